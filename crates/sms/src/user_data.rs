//! User data (TS 23.040 9.2.3.16, 9.2.3.24) and its coding scheme (TS 23.038 clause 4).

use std::fmt;

use crate::Error;
use crate::fields::{Fields, HEADER};

/// The most user data in one TPDU, with its header.
pub const MAX_OCTETS: usize = 140;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    Gsm7,
    /// 8-bit data, or compressed text.
    Octets,
    Ucs2,
}

impl Alphabet {
    /// Reserved codings count as the default alphabet, as the specification tells a receiver.
    pub fn of(scheme: u8) -> Self {
        match scheme {
            0x00..=0x7F if scheme & 0x20 != 0 || scheme & 0x0C == 0x04 => Self::Octets,
            0x00..=0x7F if scheme & 0x0C == 0x08 => Self::Ucs2,
            0xE0..=0xEF => Self::Ucs2,
            0xF0..=0xFF if scheme & 0x04 != 0 => Self::Octets,
            _ => Self::Gsm7,
        }
    }

    /// The size of what TP-UDL counts.
    fn bits(self) -> usize {
        if self == Self::Gsm7 { 7 } else { 8 }
    }

    /// What a header of this many octets adds to TP-UDL, with its fill bits.
    fn units(self, octets: usize) -> usize {
        (octets * 8).div_ceil(self.bits())
    }

    /// The longest body that fits behind so many octets.
    pub(crate) fn room(self, taken: usize) -> usize {
        (MAX_OCTETS * 8 / self.bits()).saturating_sub(self.units(taken))
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct UserData {
    /// TP-PID.
    pub protocol: u8,
    /// TP-DCS.
    pub scheme: u8,
    pub has_header: bool,
    /// TP-UDL: septets or octets, with the header.
    pub length: u8,
    /// TP-UD.
    pub octets: Vec<u8>,
}

impl UserData {
    pub fn alphabet(&self) -> Alphabet {
        Alphabet::of(self.scheme)
    }

    /// The message class, if the scheme gives one. 0 is shown at once.
    pub fn class(&self) -> Option<u8> {
        (self.scheme & 0x90 == 0x10 || self.scheme >= 0xF0).then_some(self.scheme & 3)
    }

    /// The header without its length octet, and the body, in which 7-bit text has one septet in each octet.
    pub fn split(&self) -> (&[u8], Vec<u8>) {
        let taken = self.header_octets();
        let positions = self.alphabet().units(taken)..usize::from(self.length);
        let body = match self.alphabet() {
            Alphabet::Gsm7 => positions.map_while(|position| septet_at(&self.octets, position)).collect(),
            Alphabet::Octets | Alphabet::Ucs2 => self.octets.get(positions).unwrap_or_default().to_vec(),
        };
        (self.octets.get(1..taken).unwrap_or_default(), body)
    }

    /// The inverse of [`Self::split`]. An empty header is none.
    pub fn join(protocol: u8, scheme: u8, header: &[u8], body: &[u8]) -> Result<Self, Error> {
        let (alphabet, has_header) = (Alphabet::of(scheme), !header.is_empty());
        let taken = header.len() + usize::from(has_header);
        if taken > MAX_OCTETS || body.len() > alphabet.room(taken) {
            return Err(Error::TooLong);
        }
        let mut octets = if has_header { [&[header.len() as u8], header].concat() } else { Vec::new() };
        let start = alphabet.units(taken);
        match alphabet {
            Alphabet::Gsm7 => pack(&mut octets, start, body)?,
            Alphabet::Ucs2 if !body.len().is_multiple_of(2) => return Err(Error::BadLength),
            Alphabet::Octets | Alphabet::Ucs2 => octets.extend_from_slice(body),
        }
        Ok(Self { protocol, scheme, has_header, length: (start + body.len()) as u8, octets })
    }

    /// Reads TP-UDL and TP-UD, with which a TPDU ends.
    pub(crate) fn read(first: u8, [protocol, scheme]: [u8; 2], mut fields: Fields<'_>) -> Result<Self, Error> {
        let [length] = fields.array()?;
        let alphabet = Alphabet::of(scheme);
        if usize::from(length) > alphabet.room(0) {
            return Err(Error::TooLong);
        }
        if fields.0.len() != (usize::from(length) * alphabet.bits()).div_ceil(8) {
            return Err(Error::BadLength);
        }
        let data = Self { protocol, scheme, has_header: first & HEADER != 0, length, octets: fields.0.to_vec() };
        let body = usize::from(length).checked_sub(alphabet.units(data.header_octets())).ok_or(Error::BadHeader)?;
        if alphabet == Alphabet::Ucs2 && !body.is_multiple_of(2) { Err(Error::BadLength) } else { Ok(data) }
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.push(self.length);
        out.extend_from_slice(&self.octets);
    }

    /// With the length octet.
    fn header_octets(&self) -> usize {
        if self.has_header { 1 + self.octets.first().copied().map_or(0, usize::from) } else { 0 }
    }
}

/// Shows no content, which must stay out of logs.
impl fmt::Debug for UserData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("UserData")
            .field("protocol", &self.protocol)
            .field("scheme", &self.scheme)
            .field("has_header", &self.has_header)
            .field("length", &self.length)
            .finish_non_exhaustive()
    }
}

fn septet_at(octets: &[u8], position: usize) -> Option<u8> {
    let (index, shift) = (position * 7 / 8, position * 7 % 8);
    let pair = [*octets.get(index)?, octets.get(index + 1).copied().unwrap_or(0)];
    Some((u16::from_le_bytes(pair) >> shift) as u8 & 0x7F)
}

/// TS 23.038 6.1.2.1, from the septet `start` on. Spare bits are zero.
fn pack(octets: &mut Vec<u8>, start: usize, septets: &[u8]) -> Result<(), Error> {
    octets.resize(((start + septets.len()) * 7).div_ceil(8), 0);
    for (position, &septet) in (start..).zip(septets) {
        if septet > 0x7F {
            return Err(Error::NotASeptet(septet));
        }
        let bits = (u16::from(septet) << (position * 7 % 8)).to_le_bytes();
        octets.iter_mut().skip(position * 7 / 8).zip(bits).for_each(|(octet, bits)| *octet |= bits);
    }
    Ok(())
}
