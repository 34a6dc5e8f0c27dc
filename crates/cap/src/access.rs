//! The two elements of the A interface from which a switch learns the cell and the short code of a call (FIS for
//! location dependent addressing, 6.1). They are not BER: each is an identifier, a length and the contents.

use ffn_digits::Digits;
use ffn_map::AddressString;

use crate::{CellId, Error};

/// The Cell Identifier of COMPLETE LAYER 3 INFORMATION (FIS table 1, TS 48.008 3.2.2.17).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CellIdentifier {
    /// The form that the FIS recommends. Without a CI it names no cell, and is written as [`Self::NoCell`].
    Global(CellId),
    InArea {
        lac: u16,
        ci: u16,
    },
    Local {
        ci: u16,
    },
    NoCell,
}

impl CellIdentifier {
    const IDENTIFIER: u8 = 0x05;
    const DISCRIMINATOR_BITS: u8 = 0x0F;

    /// The discriminators for a handover to other radio systems are refused.
    pub fn decode(element: &[u8]) -> Result<Self, Error> {
        Self::read(element).ok_or(Error::Missing("a valid cell identifier"))
    }

    fn read(element: &[u8]) -> Option<Self> {
        let (discriminator, value) = contents(element, Self::IDENTIFIER)?.split_first()?;
        match (discriminator & Self::DISCRIMINATOR_BITS, value) {
            (0, _) => CellId::from_octets(value).filter(|cell| cell.ci.is_some()).map(Self::Global),
            (1, &[lac_high, lac_low, high, low]) => {
                Some(Self::InArea { lac: u16::from_be_bytes([lac_high, lac_low]), ci: u16::from_be_bytes([high, low]) })
            }
            (2, &[high, low]) => Some(Self::Local { ci: u16::from_be_bytes([high, low]) }),
            (3, []) => Some(Self::NoCell),
            _ => None,
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let mut open = |discriminator, length: u8| out.extend([Self::IDENTIFIER, 1 + length, discriminator]);
        match *self {
            Self::Global(cell) if cell.ci.is_some() => {
                open(0, 7);
                cell.write(out);
            }
            Self::InArea { lac, ci } => {
                open(1, 4);
                out.extend([lac, ci].into_iter().flat_map(u16::to_be_bytes));
            }
            Self::Local { ci } => {
                open(2, 2);
                out.extend(ci.to_be_bytes());
            }
            Self::Global(_) | Self::NoCell => open(3, 0),
        }
    }
}

/// The Called Party BCD Number of SETUP (FIS table 2, TS 24.008 10.5.4.7).
///
/// A short code is [`AddressString::unknown`], and its contents have the length 3, as in the table. The 4 in the text
/// below the table is a mistake.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CalledPartyBcdNumber(pub AddressString);

impl CalledPartyBcdNumber {
    const IDENTIFIER: u8 = 0x5E;
    const NO_EXTENSION: u8 = 0x80;

    pub fn decode(element: &[u8]) -> Result<Self, Error> {
        let contents = contents(element, Self::IDENTIFIER).ok_or(Error::Missing("a whole called party BCD number"))?;
        let (indicator, digits) = contents.split_first().ok_or(Error::Missing("the type of number"))?;
        let (nature, plan) = (i32::from(indicator >> 4 & 7), i32::from(indicator & 0xF));
        Ok(Self(AddressString::new(nature.into(), plan.into(), Digits::from_tbcd(digits)?)))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let digits = self.0.digits.to_tbcd();
        let indicator = Self::NO_EXTENSION | (self.0.nature().value() << 4 | self.0.plan().value()) as u8;
        out.extend([Self::IDENTIFIER, 1 + digits.len() as u8, indicator]);
        out.extend_from_slice(&digits);
    }
}

/// What follows the element in its message is ignored.
fn contents(element: &[u8], identifier: u8) -> Option<&[u8]> {
    let (&[found, length], rest) = element.split_first_chunk()?;
    rest.get(..length.into()).filter(|_| found == identifier)
}
