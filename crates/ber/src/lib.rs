//! The Basic Encoding Rules (ITU-T X.690), as far as TCAP and its users need them.
//!
//! [`Reader`] borrows from its input and takes every form that BER allows. [`Writer`] appends to a `Vec<u8>` and
//! writes only the shortest definite form.
//!
//! ```
//! use ffn_ber::{Reader, Tag, Writer};
//!
//! let mut out = Vec::new();
//! out.put_constructed(Tag::SEQUENCE, |out| out.put_integer(Tag::context(1), -2));
//! assert_eq!(out, [0x30, 3, 0x81, 1, 0xFE]);
//!
//! let mut fields = Reader::new(&out).enter(Tag::SEQUENCE)?;
//! assert_eq!(fields.require(Tag::context(1))?.integer::<i8>()?, -2);
//! # Ok::<(), ffn_ber::Error>(())
//! ```

mod inline;
mod object_id;
mod reader;
mod tag;
mod wire_enum;
mod writer;

pub use asn1_rs::Class;
pub use inline::InlineOctets;
pub use object_id::ObjectId;
pub use reader::{Element, MAX_DEPTH, Reader};
pub use tag::Tag;
pub use writer::Writer;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("an element runs past the end of the data")]
    Truncated,
    #[error("an element has an invalid tag or length")]
    BadHeader,
    #[error("elements are nested more than {MAX_DEPTH} deep")]
    TooDeep,
    #[error("element {0} is missing")]
    Missing(Tag),
    #[error("element {0} is not expected here")]
    Unexpected(Tag),
    #[error("element {0} is primitive where it must be constructed, or the reverse")]
    WrongForm(Tag),
    #[error("element {0} has an invalid size or value")]
    BadValue(Tag),
}

impl Error {
    /// Whether the octets are not BER at all, as opposed to BER of another type than the one expected.
    pub fn breaks_encoding_rules(self) -> bool {
        matches!(self, Self::Truncated | Self::BadHeader | Self::TooDeep)
    }
}

#[cfg(test)]
mod tests;
