//! USSD text (3GPP TS 23.038): the 7-bit default alphabet, its packing, and the data coding scheme.
//!
//! Only [`septets`], which serves short messages, allocates.
//!
//! ```
//! let octets = ffn_gsm7::pack("*#214#")?;
//! assert_eq!(octets.len(), 6);
//! assert_eq!(&ffn_gsm7::unpack(&octets)?, "*#214#");
//! # Ok::<(), ffn_gsm7::Error>(())
//! ```

mod alphabet;
mod coding;
mod packing;

pub use alphabet::{ESCAPE, characters, septets};
use arrayvec::{ArrayString, ArrayVec};
pub use coding::{Coding, DEFAULT_SCHEME, decode};
pub use packing::{pack, unpack};

/// The longest USSD string.
pub const MAX_OCTETS: usize = 160;
/// How many 7-bit codes fit. A character of the extension table takes two.
pub const MAX_SEPTETS: usize = MAX_OCTETS * 8 / 7;

/// Room for any USSD text: no septet takes more than two octets of UTF-8.
pub type Text = ArrayString<{ 2 * MAX_SEPTETS }>;
pub type Packed = ArrayVec<u8, MAX_OCTETS>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the text is longer than {MAX_OCTETS} octets or {MAX_SEPTETS} characters")]
    TooLong,
    #[error("{0:?} is not in the GSM 7-bit alphabet")]
    NotInAlphabet(char),
    #[error("the data coding scheme {0:#04x} is neither GSM 7-bit nor UCS2")]
    NotText(u8),
    #[error("the octets are not UCS2")]
    BadUcs2,
}

#[cfg(test)]
mod tests;
