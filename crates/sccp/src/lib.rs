//! Connectionless SCCP (ITU-T Q.713 and Q.714) without I/O: addresses, messages, segmentation and management.

mod address;
mod codes;
mod error;
mod global_title;
mod management;
mod message;
mod packet;
mod reassembly;
mod routes;
mod subsystems;

pub use address::{Address, AddressRef};
pub use codes::{ManagementType, MessageType, Nature, NumberingPlan, ReturnCause};
pub use error::Error;
pub use global_title::{GlobalTitle, TitleFormat, mobile_global_title};
pub use management::{MANAGEMENT_SSN, Management, Subsystem};
pub use message::{Class, Message, Segmentation};
pub use packet::{Packet, Packets, packets};
pub use reassembly::{Reassembler, ReassemblyFailure, ReassemblyLimits};
pub use routes::Routes;
pub use subsystems::{SubsystemEvent, Subsystems};

#[cfg(test)]
mod tests;
