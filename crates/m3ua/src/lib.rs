//! M3UA (RFC 4666) without I/O: the codec, and both sides of an association.

mod codes;
mod data;
mod error;
mod message;
mod point_code;
mod writer;

pub use codes::{Class, ErrorCode, Kind, Status, Tag, TrafficMode, UnavailabilityCause};
pub use data::{Data, data_stream};
pub use error::Error;
pub use message::{Message, Parameter, Parameters};
pub use point_code::{Affected, InvalidPointCode, PointCode};
pub use writer::Writer;

/// The SCTP payload protocol identifier of M3UA.
pub const PPID: u32 = 3;
