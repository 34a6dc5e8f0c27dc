//! The transaction portion (Q.773 4.2.1).

use std::fmt;

use ffn_ber::{Element, Error, InlineOctets, Reader, Tag, Writer, wire_enum};

use crate::{Components, DialoguePortion};

const UNIDIRECTIONAL: Tag = Tag::application(1);
const BEGIN: Tag = Tag::application(2);
const END: Tag = Tag::application(4);
const CONTINUE: Tag = Tag::application(5);
const ABORT: Tag = Tag::application(7);
const OTID: Tag = Tag::application(8);
const DTID: Tag = Tag::application(9);
const ABORT_CAUSE: Tag = Tag::application(10);
const DIALOGUE_PORTION: Tag = Tag::application(11);
const COMPONENT_PORTION: Tag = Tag::application(12);

wire_enum! {
    /// Why a transaction sublayer aborted.
    pub enum AbortCause {
        UnrecognizedMessageType = 0 => "unrecognizedMessageType",
        UnrecognizedTransactionId = 1 => "unrecognizedTransactionID",
        BadlyFormattedTransactionPortion = 2 => "badlyFormattedTransactionPortion",
        IncorrectTransactionPortion = 3 => "incorrectTransactionPortion",
        ResourceLimitation = 4 => "resourceLimitation",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("{0} is not a TCAP message type")]
    MessageType(Tag),
    #[error("bad transaction portion: {0}")]
    Transaction(Error),
    #[error("bad dialogue portion: {1}")]
    Dialogue(Header, Error),
}

/// One to four octets, of which the number counts too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TransactionId(InlineOctets<4>);

impl TransactionId {
    #[inline]
    pub fn new(octets: &[u8]) -> Option<Self> {
        match *octets {
            [] => None,
            [a, b, c, d] => Some(Self(InlineOctets::from_array([a, b, c, d]))),
            _ => InlineOctets::new(octets).map(Self),
        }
    }

    #[inline]
    pub fn octets(&self) -> &[u8] {
        &self.0
    }

    #[inline]
    fn read(element: Element<'_>) -> Result<Self, Error> {
        Self::new(&element.octets()?).ok_or(Error::BadValue(element.tag))
    }
}

impl From<u32> for TransactionId {
    #[inline]
    fn from(value: u32) -> Self {
        Self(InlineOctets::from_array(value.to_be_bytes()))
    }
}

impl fmt::Display for TransactionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The message type with its transaction ids: `otid` is the sender's, `dtid` the receiver's.
/// Only a transaction sublayer's Abort has a `cause`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Header {
    Unidirectional,
    Begin { otid: TransactionId },
    Continue { otid: TransactionId, dtid: TransactionId },
    End { dtid: TransactionId },
    Abort { dtid: TransactionId, cause: Option<AbortCause> },
}

impl Header {
    #[inline]
    pub fn otid(self) -> Option<TransactionId> {
        match self {
            Self::Begin { otid } | Self::Continue { otid, .. } => Some(otid),
            _ => None,
        }
    }

    #[inline]
    pub fn dtid(self) -> Option<TransactionId> {
        match self {
            Self::Continue { dtid, .. } | Self::End { dtid } | Self::Abort { dtid, .. } => Some(dtid),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unidirectional => "Unidirectional",
            Self::Begin { .. } => "Begin",
            Self::Continue { .. } => "Continue",
            Self::End { .. } => "End",
            Self::Abort { .. } => "Abort",
        }
    }

    /// Appends a whole message. It has no component portion if `components` appends nothing.
    #[inline]
    pub fn write(
        self,
        out: &mut Vec<u8>,
        dialogue: Option<&DialoguePortion<'_>>,
        components: impl FnOnce(&mut Vec<u8>),
    ) {
        out.put_constructed(self.tag(), |out| {
            if let Some(otid) = self.otid() {
                out.put_primitive(OTID, otid.octets());
            }
            if let Some(dtid) = self.dtid() {
                out.put_primitive(DTID, dtid.octets());
            }
            if let Self::Abort { cause: Some(cause), .. } = self {
                out.put_integer(ABORT_CAUSE, cause.value());
            } else if let Some(dialogue) = dialogue {
                out.put_constructed(DIALOGUE_PORTION, |out| dialogue.write(out));
            }
            if !matches!(self, Self::Abort { .. }) {
                out.put_unless_empty(COMPONENT_PORTION, components);
            }
        });
    }

    #[inline]
    fn tag(self) -> Tag {
        match self {
            Self::Unidirectional => UNIDIRECTIONAL,
            Self::Begin { .. } => BEGIN,
            Self::Continue { .. } => CONTINUE,
            Self::End { .. } => END,
            Self::Abort { .. } => ABORT,
        }
    }

    #[inline]
    fn read(tag: Tag, fields: &mut Reader<'_>) -> Result<Self, Error> {
        let mut id = |tag| TransactionId::read(fields.require(tag)?);
        Ok(match tag {
            BEGIN => Self::Begin { otid: id(OTID)? },
            CONTINUE => Self::Continue { otid: id(OTID)?, dtid: id(DTID)? },
            END => Self::End { dtid: id(DTID)? },
            ABORT => Self::Abort {
                dtid: id(DTID)?,
                cause: fields.optional(ABORT_CAUSE)?.map(|cause| cause.named()).transpose()?,
            },
            _ => Self::Unidirectional,
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message<'a> {
    pub header: Header,
    pub dialogue: Option<DialoguePortion<'a>>,
    pub components: Components<'a>,
}

impl<'a> Message<'a> {
    /// Reads the transaction and dialogue portions. Components are read as they are asked for, and octets after the
    /// message are ignored.
    #[inline]
    pub fn decode(octets: &'a [u8]) -> Result<Self, DecodeError> {
        let message = Reader::new(octets).read().map_err(DecodeError::Transaction)?;
        if !message.constructed || !matches!(message.tag, UNIDIRECTIONAL | BEGIN | END | CONTINUE | ABORT) {
            return Err(DecodeError::MessageType(message.tag));
        }
        let (header, dialogue, components) = Self::split(message).map_err(DecodeError::Transaction)?;
        let dialogue = match dialogue {
            Some(portion) => {
                Some(DialoguePortion::read(portion).map_err(|error| DecodeError::Dialogue(header, error))?)
            }
            None => None,
        };
        Ok(Self { header, dialogue, components })
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        self.header.write(out, self.dialogue.as_ref(), |out| out.extend_from_slice(self.components.octets()));
    }

    #[inline]
    fn split(message: Element<'a>) -> Result<(Header, Option<Element<'a>>, Components<'a>), Error> {
        let mut fields = message.children()?;
        let header = Header::read(message.tag, &mut fields)?;
        let dialogue = match header {
            Header::Abort { cause: Some(_), .. } => None,
            _ => fields.optional(DIALOGUE_PORTION)?,
        };
        let components = match header {
            Header::Abort { .. } => None,
            Header::Unidirectional => Some(fields.require(COMPONENT_PORTION)?),
            _ => fields.optional(COMPONENT_PORTION)?,
        };
        let components = components.map_or(Ok(&[][..]), |portion| portion.children().map(|reader| reader.rest()))?;
        fields.finish()?;
        Ok((header, dialogue, Components::new(components)))
    }
}

/// The ids that can be derived from a damaged or truncated message, as far as its type has them (Q.774 3.3.4).
#[derive(Debug, Default)]
pub(crate) struct DerivedIds {
    pub(crate) otid: Option<TransactionId>,
    pub(crate) dtid: Option<TransactionId>,
}

impl DerivedIds {
    pub(crate) fn of(octets: &[u8]) -> Self {
        let Ok((tag, fields)) = Reader::salvage(octets) else { return Self::default() };
        let find = |id| TransactionId::read(fields.flatten().take(2).find(|field| field.tag == id)?).ok();
        match tag {
            UNIDIRECTIONAL => Self::default(),
            BEGIN => Self { otid: find(OTID), dtid: None },
            END | ABORT => Self { otid: None, dtid: find(DTID) },
            // Without the sender's id the message is only discarded.
            _ => find(OTID).map(|otid| Self { otid: Some(otid), dtid: find(DTID) }).unwrap_or_default(),
        }
    }
}
