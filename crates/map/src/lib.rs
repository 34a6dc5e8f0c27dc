//! The Mobile Application Part (3GPP TS 29.002): contexts, codes, dialogue PDUs and the parameters of operations.
//!
//! Each family of operations has a module. A parameter type has `decode`, which takes the whole element as TCAP
//! delivers it, and `write`, which appends it. Decoding skips unknown elements and extension containers. A decoding
//! [`Error`] calls for the Reject mistypedParameter.
//!
//! ```
//! use ffn_map::ussd::{UssdRes, UssdString};
//! use ffn_map::Operation;
//!
//! let answer = UssdRes { string: UssdString::from_text("01")? };
//! let mut components = Vec::new();
//! ffn_tcap::write_result(&mut components, 1, Operation::ProcessUnstructuredSsRequest, |out| answer.write(out));
//! assert!(components.ends_with(&[0x30, 7, 4, 1, 0x0F, 4, 2, 0xB0, 0x18]));
//! # Ok::<(), ffn_map::ussd::TextError>(())
//! ```

mod address;
pub mod authentication;
pub mod call_handling;
mod codes;
mod context;
pub mod dialogue;
pub mod errors;
mod fields;
pub mod forward_sm;
pub mod location;
pub mod roaming_number;
pub mod short_message;
pub mod subscriber_data;
pub mod ussd;

pub use address::{AddressString, Nature, Plan};
pub use codes::{ErrorCode, Operation};
pub use context::{ApplicationContext, ContextKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Ber(#[from] ffn_ber::Error),
    #[error("bad number: {0}")]
    Digits(#[from] ffn_digits::Error),
    #[error("{0} is missing")]
    Missing(&'static str),
}

#[cfg(test)]
mod tests;
