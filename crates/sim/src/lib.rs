//! The network side as a tool: an [`Stp`], a [`Switch`] and a [`Radio`], the commands made of them, and the [`Demo`].
//!
//! The three run in a tokio `LocalSet`. They share the node's codecs, so they prove no interoperability.

mod capture;
mod command;
mod demo;
mod error;
mod load;
pub mod radio;
mod runtime;
pub mod stp;
pub mod switch;
mod traffic;

pub use capture::Capture;
pub use command::Command;
pub use demo::Demo;
pub use error::Error;
pub use radio::{Exchange, Radio};
pub use stp::{Stp, StpConfig};
pub use switch::{Attachment, Fault, Routed, Switch, SwitchConfig};

#[cfg(test)]
mod tests;
