//! Reading the connectionless messages (Q.713 clauses 4.10, 4.11 and 4.18 to 4.21).

use std::fmt;

use crate::{AddressRef, Error, MessageType, ReturnCause};

pub(crate) const END_OF_OPTIONS: u8 = 0x00;
pub(crate) const SEGMENTATION: u8 = 0x10;
pub(crate) const IMPORTANCE: u8 = 0x12;

/// The protocol class and the return option (clause 3.6).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Class {
    /// Class 1 rather than class 0.
    pub in_sequence: bool,
    pub return_on_error: bool,
}

impl Class {
    #[inline]
    fn decode(octet: u8) -> Result<Self, Error> {
        match octet & 0xF {
            class @ (0 | 1) => Ok(Self { in_sequence: class == 1, return_on_error: octet & 0x80 != 0 }),
            class => Err(Error::Class(class)),
        }
    }

    #[inline]
    pub(crate) fn encode(self) -> u8 {
        u8::from(self.return_on_error) << 7 | u8::from(self.in_sequence)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "class {}{}", u8::from(self.in_sequence), if self.return_on_error { ", return on error" } else { "" })
    }
}

/// Where a segment stands in its message (clause 3.17).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Segmentation {
    pub first: bool,
    /// The class that the user asked for; segments themselves travel in class 1.
    pub in_sequence: bool,
    /// How many segments follow, at most 15.
    pub remaining: u8,
    /// The sender's local reference, 24 bits.
    pub reference: u32,
}

impl Segmentation {
    fn decode(value: &[u8]) -> Result<Self, Error> {
        let &[flags, low, middle, high] = value else {
            return Err(Error::Segmentation);
        };
        let reference = u32::from_le_bytes([low, middle, high, 0]);
        Ok(Self { first: flags & 0x80 != 0, in_sequence: flags & 0x40 != 0, remaining: flags & 0xF, reference })
    }

    pub(crate) fn encode(self) -> [u8; 4] {
        let [low, middle, high, _] = self.reference.to_le_bytes();
        [u8::from(self.first) << 7 | u8::from(self.in_sequence) << 6 | self.remaining & 0xF, low, middle, high]
    }
}

/// A UDT, XUDT or LUDT, or one that came back as UDTS, XUDTS or LUDTS.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Message<'a> {
    pub kind: MessageType,
    /// Class 0 without return in a message that came back.
    pub class: Class,
    /// Present exactly in a message that came back.
    pub return_cause: Option<ReturnCause>,
    pub hop_counter: Option<u8>,
    pub called: AddressRef<'a>,
    pub calling: AddressRef<'a>,
    pub data: &'a [u8],
    pub segmentation: Option<Segmentation>,
    pub importance: Option<u8>,
}

impl<'a> Message<'a> {
    #[inline]
    pub fn decode(bytes: &'a [u8]) -> Result<Self, Error> {
        let kind = MessageType::from(*bytes.first().ok_or(Error::Truncated)?);
        match kind {
            MessageType::Udt | MessageType::Udts => Self::decode_parts::<false, 1>(kind, bytes),
            MessageType::Xudt | MessageType::Xudts => Self::decode_parts::<true, 1>(kind, bytes),
            MessageType::Ludt | MessageType::Ludts => Self::decode_parts::<true, 2>(kind, bytes),
            _ => Err(Error::Unsupported(kind)),
        }
    }

    /// `EXTENDED` messages have a hop counter and options. `WIDTH` is that of the pointers and the data's length.
    #[inline]
    fn decode_parts<const EXTENDED: bool, const WIDTH: usize>(
        kind: MessageType,
        bytes: &'a [u8],
    ) -> Result<Self, Error> {
        let pointers = if EXTENDED { 3 } else { 2 };
        let variable_start = pointers + WIDTH * if EXTENDED { 4 } else { 3 };
        let Some(&[_, class_or_cause, third, ..]) = bytes.get(..variable_start) else {
            return Err(Error::Truncated);
        };
        let (class, return_cause) = match kind {
            MessageType::Udt | MessageType::Xudt | MessageType::Ludt => (Class::decode(class_or_cause)?, None),
            _ => (Class::default(), Some(class_or_cause.into())),
        };
        // A pointer counts from its own last octet.
        let follow = |index: usize| {
            let at = pointers + index * WIDTH;
            let target = at + WIDTH - 1 + number(bytes.get(at..)?, WIDTH)?;
            bytes.get(target..).filter(|_| target >= variable_start)
        };
        let part = |index, width, name| follow(index).and_then(|rest| counted(rest, width)).ok_or(Error::Pointer(name));
        let mut message = Self {
            kind,
            class,
            return_cause,
            hop_counter: EXTENDED.then_some(third),
            called: AddressRef::decode(part(0, 1, "called address")?)?,
            calling: AddressRef::decode(part(1, 1, "calling address")?)?,
            data: part(2, WIDTH, "data")?,
            segmentation: None,
            importance: None,
        };
        if EXTENDED && bytes.get(pointers + 3 * WIDTH..).and_then(|rest| number(rest, WIDTH)) != Some(0) {
            message.read_options(follow(3).ok_or(Error::Pointer("optional part"))?)?;
        }
        Ok(message)
    }

    /// Unknown options are skipped, and the closing octet may be missing.
    fn read_options(&mut self, mut options: &[u8]) -> Result<(), Error> {
        while let Some((&name, rest)) = options.split_first().filter(|(name, _)| **name != END_OF_OPTIONS) {
            let value = counted(rest, 1).ok_or(Error::Truncated)?;
            match name {
                SEGMENTATION => self.segmentation = Some(Segmentation::decode(value)?),
                IMPORTANCE => self.importance = value.first().map(|octet| octet & 7),
                _ => {}
            }
            options = rest.get(1 + value.len()..).unwrap_or_default();
        }
        Ok(())
    }

    /// The data, unless it is a later segment. In a message that came back, it tells which dialogue failed.
    #[inline]
    pub fn start_of_data(&self) -> Option<&'a [u8]> {
        self.segmentation.is_none_or(|segmentation| segmentation.first).then_some(self.data)
    }

    /// For the destination: refuses a message whose hop counter ran out on the way.
    #[inline]
    pub fn check_hop_counter(&self) -> Result<(), ReturnCause> {
        if self.hop_counter == Some(0) { Err(ReturnCause::HopCounterViolation) } else { Ok(()) }
    }

    /// For a relay: the message after one global title translation, which must leave it a hop.
    pub fn relayed(&self) -> Result<Self, ReturnCause> {
        let relayed = Self { hop_counter: self.hop_counter.map(|hops| hops.saturating_sub(1)), ..*self };
        relayed.check_hop_counter().map(|()| relayed)
    }
}

/// The little-endian number in the first `width` octets.
#[inline]
fn number(octets: &[u8], width: usize) -> Option<usize> {
    Some(octets.get(..width)?.iter().rev().fold(0, |sum, octet| sum << 8 | usize::from(*octet)))
}

/// The value after a length of `width` octets.
#[inline]
fn counted(octets: &[u8], width: usize) -> Option<&[u8]> {
    octets.get(width..width + number(octets, width)?)
}
