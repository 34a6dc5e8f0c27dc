//! The numbers of ISUP (ITU-T Q.763 3.9, 3.10, 3.39, 3.44).

use std::fmt;

use ffn_ber::{Element, Tag, Writer, wire_enum};
use ffn_digits::Digits;

const ODD: u8 = 0x80;
const PLAN_E164: u8 = 0x10;
const PRESENTATION_BITS: u8 = 0x0C;
const ADDRESS_NOT_AVAILABLE: u8 = 0x08;
const NETWORK_PROVIDED: u8 = 0x03;
/// ST, the end of pulsing.
const STOP: u8 = 0xF;

wire_enum! {
    pub enum NumberNature {
        Subscriber = 1 => "subscriber",
        Unspecified = 2 => "unknown",
        National = 3 => "national",
        International = 4 => "international",
    }
}

/// Written in the plan E.164, and with its presentation allowed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Number {
    pub nature: NumberNature,
    pub digits: Digits,
}

/// Decides what the second octet means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Party {
    Called,
    Calling,
    /// The original called party, or a redirecting one.
    Diverting,
}

impl Number {
    /// What CAP lets a calling, original called or redirecting number hold. A longer one is read, but not written: the
    /// receiver could reject the whole operation for it.
    pub const MAX_PRESENTED_DIGITS: usize = 16;

    pub const fn international(digits: Digits) -> Self {
        Self { nature: NumberNature::International, digits }
    }

    /// `None` if it is damaged, has no digits or is marked as not available.
    pub(crate) fn read(field: &Element<'_>, party: Party) -> Option<Self> {
        let octets = field.octets().ok()?;
        let ([first, second], signals) = octets.split_first_chunk()?;
        if party != Party::Called && second & PRESENTATION_BITS == ADDRESS_NOT_AVAILABLE {
            return None;
        }
        let signals = Digits::from_signals(signals, first & ODD != 0).ok()?;
        let last = (0..signals.len()).rfind(|index| signals.get(*index) != Some(STOP))?;
        Some(Self { nature: i32::from(first & !ODD).into(), digits: signals.take(last + 1) })
    }
}

impl Party {
    pub(crate) fn write(self, out: &mut Vec<u8>, tag: Tag, number: Option<Number>) {
        let fits = |number: &Number| self == Self::Called || number.digits.len() <= Number::MAX_PRESENTED_DIGITS;
        let Some(Number { nature, digits }) = number.filter(fits) else { return };
        let odd = if digits.len() % 2 == 1 { ODD } else { 0 };
        let screening = if self == Self::Calling { NETWORK_PROVIDED } else { 0 };
        out.put_primitive_with(tag, |out| {
            out.extend_from_slice(&[odd | nature.value() as u8 & !ODD, PLAN_E164 | screening]);
            out.extend_from_slice(&digits.to_signals());
        });
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.digits, self.nature)
    }
}
