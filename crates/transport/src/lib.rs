//! Carries M3UA messages over the kernel's SCTP, user-space SCTP (on raw IP or UDP) or TCP.
//!
//! [`connect`] and [`Listener`] make an [`Association`], which fills an [`Inbox`] and empties an [`Outbox`].
//! Everything here must run inside a tokio `LocalSet`.

mod association;
mod error;
mod gate;
mod inbox;
mod kernel;
mod listener;
mod options;
mod outbox;
mod tcp;
#[cfg(test)]
mod tests;
mod user;

pub use association::{Association, connect};
pub use error::Error;
pub use inbox::Inbox;
pub use listener::Listener;
pub use options::{Carrier, Kind, Options, SctpPorts, Timers};
pub use outbox::Outbox;

/// The longest message, in octets, that is sent or received.
pub const MAX_MESSAGE: usize = 65_536;

/// The SCTP payload protocol identifier of M3UA (RFC 4666 section 7.1).
const M3UA_PPID: u32 = 3;
