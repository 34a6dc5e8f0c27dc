//! Address fields (TS 23.040 9.1.2.5).

use std::fmt;

use ffn_digits::Digits;

use crate::Error;
use crate::fields::Fields;

/// Longer addresses are refused on reading; whoever makes an address must keep to this.
pub const MAX_DIGITS: usize = 20;

const TYPE_OF_NUMBER: u8 = 0x70;
const INTERNATIONAL: u8 = 0x10;
const NATIONAL: u8 = 0x20;
const ALPHANUMERIC: u8 = 0x50;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Address {
    /// The type of number and the numbering plan.
    pub indicator: u8,
    pub digits: Digits,
}

impl Address {
    pub const fn international(digits: Digits) -> Self {
        Self { indicator: 0x91, digits }
    }

    /// A number as it was dialled.
    pub const fn unknown(digits: Digits) -> Self {
        Self { indicator: 0x81, digits }
    }

    pub const fn is_international(self) -> bool {
        self.indicator & TYPE_OF_NUMBER == INTERNATIONAL
    }

    pub const fn is_national(self) -> bool {
        self.indicator & TYPE_OF_NUMBER == NATIONAL
    }

    pub(crate) fn read(fields: &mut Fields<'_>) -> Result<Self, Error> {
        let [length, indicator] = fields.array()?;
        let length = usize::from(length);
        if indicator & TYPE_OF_NUMBER == ALPHANUMERIC {
            return Err(Error::Alphanumeric);
        }
        if length > MAX_DIGITS {
            return Err(Error::BadAddress);
        }
        // Some senders count the filler, and some fill with 0.
        let digits = Digits::from_tbcd(fields.take(length.div_ceil(2))?).map_err(|_| Error::BadAddress)?;
        Ok(Self { indicator, digits: digits.take(length) })
    }

    pub(crate) fn write(self, out: &mut Vec<u8>) {
        out.extend([self.digits.len() as u8, self.indicator]);
        out.extend_from_slice(&self.digits.to_tbcd());
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_international() { f.pad(&format!("+{}", self.digits)) } else { self.digits.fmt(f) }
    }
}
