//! AddressString and IMSI (TS 29.002 17.7.8).

use std::fmt;

use ffn_ber::{Element, Tag, Writer, wire_enum};
use ffn_digits::Digits;

use crate::Error;

const NO_EXTENSION: u8 = 0x80;

wire_enum! {
    pub enum Nature {
        Unspecified = 0 => "unknown",
        International = 1 => "international",
        National = 2 => "national",
        NetworkSpecific = 3 => "network specific",
        Subscriber = 4 => "subscriber",
        Abbreviated = 6 => "abbreviated",
    }
}

wire_enum! {
    pub enum Plan {
        Unspecified = 0 => "unknown",
        E164 = 1 => "E.164",
        X121 = 3 => "X.121",
        F69 = 4 => "F.69",
        E212 = 6 => "E.212",
        National = 8 => "national",
        Private = 9 => "private",
    }
}

/// A number of up to 30 digits with its nature of address and numbering plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct AddressString {
    indicator: u8,
    pub digits: Digits,
}

impl AddressString {
    /// What an ISDN-AddressString holds. Longer ones are read; the sender of a number must keep to this.
    pub const MAX_ISDN_DIGITS: usize = 16;

    #[inline]
    pub const fn new(nature: Nature, plan: Plan, digits: Digits) -> Self {
        Self { indicator: NO_EXTENSION | (nature.value() as u8 & 7) << 4 | plan.value() as u8 & 0xF, digits }
    }

    /// 0x91.
    #[inline]
    pub const fn international(digits: Digits) -> Self {
        Self::new(Nature::International, Plan::E164, digits)
    }

    /// 0x96: an IMSI as the reference of a dialogue.
    #[inline]
    pub const fn imsi(digits: Digits) -> Self {
        Self::new(Nature::International, Plan::E212, digits)
    }

    /// 0x81: a number as it was dialled.
    #[inline]
    pub const fn unknown(digits: Digits) -> Self {
        Self::new(Nature::Unspecified, Plan::E164, digits)
    }

    #[inline]
    pub fn nature(self) -> Nature {
        i32::from(self.indicator >> 4 & 7).into()
    }

    #[inline]
    pub fn plan(self) -> Plan {
        i32::from(self.indicator & 0xF).into()
    }

    #[inline]
    pub fn read(element: &Element<'_>) -> Result<Self, Error> {
        let octets = element.octets()?;
        let (indicator, digits) = octets.split_first().ok_or(ffn_ber::Error::BadValue(element.tag))?;
        Ok(Self { indicator: indicator | NO_EXTENSION, digits: Digits::from_tbcd(digits)? })
    }

    #[inline]
    pub fn write(self, out: &mut Vec<u8>, tag: Tag) {
        out.put_primitive_with(tag, |out| {
            out.push(self.indicator);
            out.extend_from_slice(&self.digits.to_tbcd());
        });
    }
}

impl fmt::Display for AddressString {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}, {})", self.digits, self.nature(), self.plan())
    }
}

#[inline]
pub(crate) fn read_imsi(element: &Element<'_>) -> Result<Digits, Error> {
    Ok(Digits::from_tbcd(&element.octets()?)?)
}

#[inline]
pub(crate) fn write_imsi(out: &mut Vec<u8>, tag: Tag, imsi: Digits) {
    out.put_primitive(tag, &imsi.to_tbcd());
}
