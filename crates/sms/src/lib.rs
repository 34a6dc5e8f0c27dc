//! The TPDUs of the short message service (3GPP TS 23.040 9.2), without I/O or a clock.
//!
//! Each has `decode`, which takes the whole of sm-RP-UI, and `write`, which appends it.
//!
//! ```
//! let submit = ffn_sms::Submit::decode(b"\x01\x07\x03\x81\x21\xf3\x00\x00\x04\xc8\x30\x9b\x0e")?;
//! assert_eq!(submit.destination.to_string(), "123");
//! assert_eq!(submit.data.text().as_deref(), Some("Halt"));
//! # Ok::<(), ffn_sms::Error>(())
//! ```

mod address;
mod fields;
mod submit;
mod terminated;
mod text;
mod time;
mod user_data;

pub use address::{Address, MAX_DIGITS};
pub use ffn_gsm7::septets;
pub use submit::Submit;
pub use terminated::{Deliver, StatusReport, Terminated};
pub use text::MAX_PARTS;
pub use time::{Stamp, Validity};
pub use user_data::{Alphabet, MAX_OCTETS, UserData};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the TPDU is of another type")]
    OtherType,
    #[error("the TPDU ends too early")]
    Truncated,
    #[error("the address is alphanumeric")]
    Alphanumeric,
    #[error("the address is not a number of at most {MAX_DIGITS} digits")]
    BadAddress,
    #[error("the time stamp is not a time")]
    BadTime,
    #[error("the validity period is not understood")]
    BadValidity,
    #[error("the length of the user data does not fit its octets and coding")]
    BadLength,
    #[error("the user data header is longer than the user data")]
    BadHeader,
    #[error("the user data is longer than {MAX_OCTETS} octets")]
    TooLong,
    #[error("the message needs more than {MAX_PARTS} parts")]
    TooManyParts,
    #[error("{0:#04x} is not a code of the GSM 7-bit alphabet")]
    NotASeptet(u8),
}

#[cfg(test)]
mod tests;
