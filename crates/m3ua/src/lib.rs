//! M3UA (RFC 4666) without I/O: the codec, and both sides of an association.
//!
//! An [`Endpoint`] lives as long as its association. Its owner passes it each message with `handle_message`, calls
//! `handle_timeout` at the time that `poll_timeout` names, and after any call drains `poll_transmit` and
//! `poll_event`. The owner writes DATA itself, with [`Data::write_with`].

mod asp;
mod association;
mod codes;
mod config;
mod data;
mod destinations;
mod endpoint;
mod error;
mod event;
mod gateway;
mod heartbeat;
mod message;
mod network_management;
mod outbox;
mod point_code;
mod writer;

pub use asp::Asp;
pub use codes::{Class, ErrorCode, Kind, Status, Tag, TrafficMode, UnavailabilityCause};
pub use config::Config;
pub use data::{Data, data_stream};
pub use endpoint::Endpoint;
pub use error::Error;
pub use event::{Event, State};
pub use gateway::Gateway;
pub use message::{Message, Parameter, Parameters};
pub use point_code::{Affected, InvalidPointCode, PointCode};
pub use writer::Writer;

/// The SCTP payload protocol identifier of M3UA.
pub const PPID: u32 = 3;

#[cfg(test)]
mod tests;
