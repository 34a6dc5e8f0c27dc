//! processUnstructuredSS-Request, unstructuredSS-Request and unstructuredSS-Notify (TS 29.002 17.6.4, 17.7.4).
//!
//! All three take a [`UssdArg`]. The first two answer with a [`UssdRes`], which the second may leave out; the third
//! answers with an empty result. The types borrow nothing and allocate nothing.

use ffn_ber::{InlineOctets, Reader, Tag, Writer};
pub use ffn_gsm7::Text;
use ffn_gsm7::{DEFAULT_SCHEME, MAX_OCTETS};

use crate::{AddressString, ApplicationContext, ContextKind, Error, ErrorCode};

pub const CONTEXT: ApplicationContext = ApplicationContext::new(ContextKind::NetworkUnstructuredSs, 2);

const MSISDN: Tag = Tag::context(0);

/// Why a text cannot be sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum TextError {
    #[error("a USSD string cannot be empty")]
    Empty,
    #[error(transparent)]
    Packing(#[from] ffn_gsm7::Error),
}

/// Why a received string is not text. It converts to the MAP error unknownAlphabet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct UnknownAlphabet(ffn_gsm7::Error);

impl From<UnknownAlphabet> for ErrorCode {
    fn from(_: UnknownAlphabet) -> Self {
        Self::UnknownAlphabet
    }
}

/// A data coding scheme and 1 to 160 octets, kept as received so that they can be relayed unchanged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UssdString {
    scheme: u8,
    octets: InlineOctets<MAX_OCTETS>,
}

impl UssdString {
    /// `None` if there are no octets or too many.
    #[inline]
    pub fn new(scheme: u8, octets: &[u8]) -> Option<Self> {
        InlineOctets::new(octets).filter(|_| !octets.is_empty()).map(|octets| Self { scheme, octets })
    }

    /// In the 7-bit default alphabet, with the scheme 0x0F.
    #[inline]
    pub fn from_text(text: &str) -> Result<Self, TextError> {
        Self::new(DEFAULT_SCHEME, &ffn_gsm7::pack(text)?).ok_or(TextError::Empty)
    }

    #[inline]
    pub fn scheme(&self) -> u8 {
        self.scheme
    }

    #[inline]
    pub fn octets(&self) -> &[u8] {
        &self.octets
    }

    /// Reads the 7-bit default alphabet and UCS2.
    #[inline]
    pub fn text(&self) -> Result<Text, UnknownAlphabet> {
        ffn_gsm7::decode(self.scheme, &self.octets).map_err(UnknownAlphabet)
    }

    #[inline]
    fn read(fields: &mut Reader<'_>) -> Result<Self, ffn_ber::Error> {
        const BAD_SIZE: ffn_ber::Error = ffn_ber::Error::BadValue(Tag::OCTET_STRING);

        let [scheme] = *fields.require(Tag::OCTET_STRING)?.octets()? else { return Err(BAD_SIZE) };
        Self::new(scheme, &fields.require(Tag::OCTET_STRING)?.octets()?).ok_or(BAD_SIZE)
    }

    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        out.put_primitive(Tag::OCTET_STRING, &[self.scheme]);
        out.put_primitive(Tag::OCTET_STRING, &self.octets);
    }
}

/// An optional field that cannot be read counts as absent: an HLR has no use for either.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UssdArg {
    pub string: UssdString,
    pub alerting_pattern: Option<u8>,
    pub msisdn: Option<AddressString>,
}

impl UssdArg {
    #[inline]
    pub fn new(string: UssdString) -> Self {
        Self { string, alerting_pattern: None, msisdn: None }
    }

    #[inline]
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let mut argument = Self::new(UssdString::read(&mut fields)?);
        for field in fields {
            let field = field?;
            match (field.tag, field.contents) {
                (Tag::OCTET_STRING, [pattern]) => argument.alerting_pattern = Some(*pattern),
                (MSISDN, _) => argument.msisdn = AddressString::read(&field).ok(),
                _ => {}
            }
        }
        Ok(argument)
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.string.write(out);
            if let Some(pattern) = self.alerting_pattern {
                out.put_primitive(Tag::OCTET_STRING, &[pattern]);
            }
            if let Some(msisdn) = self.msisdn {
                msisdn.write(out, MSISDN);
            }
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UssdRes {
    pub string: UssdString,
}

impl UssdRes {
    #[inline]
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        Ok(Self { string: UssdString::read(&mut Reader::new(parameter).enter(Tag::SEQUENCE)?)? })
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| self.string.write(out));
    }
}
