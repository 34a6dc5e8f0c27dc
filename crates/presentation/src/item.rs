//! The tags of a user-to-user element. Only tag 5 is in the SRS; the others are as Wireshark reads them.

use std::time::Duration;

use ffn_digits::Digits;

use crate::{Error, Position};

const RECEIVER_CONFIRMS: u8 = 2;
const INITIATOR_CONFIRMS: u8 = 3;
pub(crate) const NUMBER: u8 = 5;
pub(crate) const POSITION: u8 = 6;
const ENHANCED_PRESENTATION: u8 = 9;
const TEXT: u8 = 10;
const SAFETY_DEVICE_ALARM: u8 = 11;
const CONTROLLER_ALERT: u8 = 12;

const CONFIRMATION_OCTETS: u8 = 13;
const TICK: Duration = Duration::from_millis(100);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Item<'a> {
    pub tag: u8,
    pub value: &'a [u8],
    /// Tag, length if it has one, and value.
    pub(crate) octets: &'a [u8],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    /// Empty if the sender has no functional number.
    Number(Digits),
    Position(Position),
    Confirmation(Confirmation),
    /// The network's answer to a confirmation: 0 accepted, 1 repeat, 0x80 do not repeat.
    Answer(u8),
    SafetyDeviceAlarm {
        engine: Digits,
    },
    ControllerAlert {
        group_call: Digits,
    },
    /// Only [`Item::value`] is known.
    Opaque,
}

/// A mobile's report that it took part in a high-priority call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Confirmation {
    pub duration: Duration,
    pub since_end: Duration,
    /// 0 for none, then 1 to 5 for the eMLPP levels 4 to 0.
    pub priority: u8,
    /// Why it ended: 0x01 power off, 0x02 radio link error, 0x10 the user left.
    pub cause: u8,
    pub group_call: Digits,
}

impl Item<'_> {
    pub fn name(&self) -> &'static str {
        match self.tag {
            _ if is_answer(self.tag, self.value) => "answer to a confirmation",
            RECEIVER_CONFIRMS => "confirmation by a receiver",
            INITIATOR_CONFIRMS => "confirmation by the initiator",
            NUMBER => "functional number",
            POSITION => "position",
            ENHANCED_PRESENTATION => "enhanced presentation",
            TEXT => "text",
            SAFETY_DEVICE_ALARM => "driver safety device alarm",
            CONTROLLER_ALERT => "alert to a controller",
            _ => "unknown",
        }
    }

    pub fn meaning(&self) -> Result<Meaning, Error> {
        let digits = |octets| Digits::from_tbcd(octets).map_err(|_| Error::NotDigits(self.tag));
        Ok(match (self.tag, self.value) {
            (tag, &[code]) if confirms(tag) => Meaning::Answer(code),
            (tag, &[d0, d1, d2, s0, s1, s2, s3, priority, cause, ref group_call @ ..]) if confirms(tag) => {
                Meaning::Confirmation(Confirmation {
                    duration: TICK * u32::from_le_bytes([d0, d1, d2, 0]),
                    since_end: TICK * u32::from_le_bytes([s0, s1, s2, s3]),
                    priority,
                    cause,
                    group_call: digits(group_call)?,
                })
            }
            (NUMBER, value) => Meaning::Number(digits(value)?),
            (POSITION, value) => {
                let wrong = Error::TagLength { tag: POSITION, expected: Position::OCTETS, found: value.len() };
                Meaning::Position(Position::decode(value.try_into().map_err(|_| wrong)?))
            }
            (SAFETY_DEVICE_ALARM, value) => Meaning::SafetyDeviceAlarm { engine: digits(value)? },
            (CONTROLLER_ALERT, value) => Meaning::ControllerAlert { group_call: digits(value)? },
            _ => Meaning::Opaque,
        })
    }
}

fn confirms(tag: u8) -> bool {
    matches!(tag, RECEIVER_CONFIRMS | INITIATOR_CONFIRMS)
}

/// An answer has no length. It shares its tags with the confirmation, whose length is all that tells them apart.
fn is_answer(tag: u8, value: &[u8]) -> bool {
    confirms(tag) && matches!(value, &[code] if code != CONFIRMATION_OCTETS)
}

pub(crate) fn split(mut rest: &[u8]) -> impl Iterator<Item = Result<Item<'_>, Error>> {
    std::iter::from_fn(move || {
        let tag = *rest.first()?;
        let parts = first_of(std::mem::take(&mut rest));
        Some(parts.ok_or(Error::CutShort(tag)).map(|(item, after)| {
            rest = after;
            item
        }))
    })
}

fn first_of(all: &[u8]) -> Option<(Item<'_>, &[u8])> {
    let &[tag, second] = all.first_chunk()?;
    let (head, length) = if is_answer(tag, &[second]) { (1, 1) } else { (2, usize::from(second)) };
    let (octets, rest) = all.split_at_checked(head + length)?;
    Some((Item { tag, value: octets.get(head..)?, octets }, rest))
}

pub(crate) fn encode(tag: u8, value: &[u8]) -> Result<Vec<u8>, Error> {
    if is_answer(tag, value) {
        return Ok([&[tag], value].concat());
    }
    let length = u8::try_from(value.len()).map_err(|_| Error::TooLong)?;
    if confirms(tag) && length != CONFIRMATION_OCTETS {
        return Err(Error::TagLength { tag, expected: CONFIRMATION_OCTETS.into(), found: value.len() });
    }
    Ok([&[tag, length], value].concat())
}
