//! The CAMEL Application Part (3GPP TS 29.078), phases 2 to 4: what it takes to route a call or a short message.
//!
//! A parameter type has `decode`, which takes the whole element as TCAP delivers it, and `write`, which appends it.
//! Decoding skips unknown elements, and an optional field that cannot be read counts as absent. A decoding [`Error`]
//! calls for the Reject mistypedParameter. What is written is valid in every phase that has the operation.
//!
//! ```
//! use ffn_cap::ReleaseCallArg;
//!
//! let mut parameter = Vec::new();
//! ReleaseCallArg { cause: 21 }.write(&mut parameter);
//! assert_eq!(parameter, [4, 2, 0x82, 0x95]);
//! assert_eq!(ReleaseCallArg::decode(&parameter)?.cause, 21);
//! # Ok::<(), ffn_cap::Error>(())
//! ```

pub mod access;
mod call;
mod cell;
mod codes;
mod context;
mod fields;
mod location;
mod number;
mod short_message;

pub use call::{CallEvent, ConnectArg, InitialDpArg, ReleaseCallArg};
pub use cell::CellId;
pub use codes::{ErrorCode, Operation};
pub use context::{Context, Service};
pub use ffn_map::Error;
pub use number::{Number, NumberNature};
pub use short_message::{ConnectSmsArg, InitialDpSmsArg, ReleaseSmsArg, SmsEvent};

/// The subsystem number of CAP (TS 23.003 8.2).
pub const SSN: u8 = 146;

#[cfg(test)]
mod tests;
