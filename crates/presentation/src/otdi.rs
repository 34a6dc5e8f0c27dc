//! Originator-to-dispatcher information: who started a railway emergency call (FFFS 5 and 9).

use std::fmt;

use ffn_digits::Digits;
use ffn_eirene::{FunctionalNumber, InternationalCode};

use crate::Error;
use crate::unconfirmed::{self, OTDI_DIGITS};

/// Twelve decimal digits. `Element::from` expands it as the MSC does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Otdi(Digits);

impl Otdi {
    /// `None` if the number does not fit.
    pub fn of(number: FunctionalNumber) -> Option<Self> {
        Self::from_value(unconfirmed::abridge(number).to_decimal()?).ok()
    }

    /// Reads what IMMEDIATE SETUP 2 carries. Five octets can hold a 13th digit, which has no expansion.
    pub fn from_compressed(octets: &[u8]) -> Result<Self, Error> {
        let &[a, b, c, d, e] = octets else { return Err(Error::OtdiLength(octets.len())) };
        Self::from_value(u64::from_be_bytes([0, 0, 0, a, b, c, d, e]))
    }

    pub fn compressed(self) -> [u8; 5] {
        let [_, _, _, octets @ ..] = self.0.to_decimal().unwrap_or_default().to_be_bytes();
        octets
    }

    /// Without the padding, which no number can be mistaken for: no call type is 0.
    pub fn abridged(self) -> Digits {
        self.0.skip(self.0.values().take_while(|digit| *digit == 0).count())
    }

    /// The originator's number, if it is registered in `network`. OTDI itself does not say where.
    pub fn number(self, network: InternationalCode) -> Option<FunctionalNumber> {
        unconfirmed::complete(self.abridged(), network)
    }

    pub(crate) fn from_characters(octets: &[u8]) -> Result<Self, Error> {
        let digits = str::from_utf8(octets).ok().and_then(|text| text.parse::<Digits>().ok());
        digits.filter(|digits| digits.len() == OTDI_DIGITS && digits.is_decimal()).map(Self).ok_or(Error::NotOtdi)
    }

    fn from_value(value: u64) -> Result<Self, Error> {
        Digits::from_decimal(value, OTDI_DIGITS).map(Self).ok_or(Error::NotOtdi)
    }
}

impl fmt::Display for Otdi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
