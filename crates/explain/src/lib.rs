//! Explains M3UA, SCCP, TCAP, MAP and Follow Me messages layer by layer, from hex or from a capture file.
//!
//! [`decode`] is the whole of `ffnd decode`. [`explain`] takes one message, and [`capture`] reads and writes files.
//!
//! ```
//! let octets = ffn_explain::parse_hex("67 06 49 01 07 4a 01 01")?;
//! let explanation = ffn_explain::explain(&octets, None);
//! assert_eq!(explanation.summary(), "Abort dtid=07 unrecognizedTransactionID");
//! assert_eq!(explanation.fault(), None);
//! # Ok::<(), ffn_explain::HexError>(())
//! ```

pub mod capture;
mod command;
mod error;
mod explanation;
mod fields;
mod hex_text;
mod layers;
mod secrets;
#[cfg(test)]
mod tests;

pub use command::decode;
pub use error::Error;
pub use explanation::Explanation;
pub use hex_text::{HexError, parse_hex};
pub use layers::{Layer, UnknownLayer, explain};
