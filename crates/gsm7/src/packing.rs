//! USSD packing of 7-bit characters (TS 23.038 6.1.2.3).

use crate::alphabet::{self, Code, ESCAPE};
use crate::{Error, MAX_OCTETS, Packed, Text};

const CR: u8 = b'\r';

/// Seven spare bits at the end are filled with CR, since zeros would read as `@`. A CR of the text that would be
/// taken for such padding is doubled, which means the same as one.
#[inline]
pub fn pack(text: &str) -> Result<Packed, Error> {
    let mut packer = Packer::default();
    // Eight characters that have their ASCII codes are seven whole octets.
    let groups = text.as_bytes().as_chunks::<8>().0.iter();
    let mut done = 0;
    for group in groups.take_while(|group| group.iter().all(|octet| alphabet::is_ascii(*octet))) {
        let [octets @ .., _] = group.iter().rev().fold(0, |bits, septet| bits << 7 | u64::from(*septet)).to_le_bytes();
        packer.octets.try_extend_from_slice(&octets).map_err(|_| Error::TooLong)?;
        done += group.len();
    }
    for character in text.get(done..).unwrap_or_default().chars() {
        match alphabet::code_of(character).ok_or(Error::NotInAlphabet(character))? {
            Code::Basic(septet) => packer.push(septet)?,
            Code::Extended(septet) => packer.push(ESCAPE).and_then(|()| packer.push(septet))?,
        }
    }
    if packer.pending_bits == 1 || packer.pending_bits == 0 && text.ends_with('\r') {
        packer.push(CR)?;
    }
    if packer.pending_bits > 0 {
        packer.flush()?;
    }
    Ok(packer.octets)
}

/// A final CR that ends on an octet boundary is padding, and is removed.
#[inline]
pub fn unpack(octets: &[u8]) -> Result<Text, Error> {
    if octets.len() > MAX_OCTETS {
        return Err(Error::TooLong);
    }
    let padded = octets.len().is_multiple_of(7) && octets.last().is_some_and(|last| last >> 1 == CR);
    let mut all = [[0; 8]; MAX_OCTETS.div_ceil(7)];
    all.iter_mut().zip(octets.chunks(7)).for_each(|(group, chunk)| *group = septets(chunk));
    let septets = all.as_flattened().get(..octets.len() * 8 / 7 - usize::from(padded)).unwrap_or_default();
    if septets.iter().all(|septet| alphabet::is_ascii(*septet))
        && let Ok(plain) = str::from_utf8(septets)
    {
        return Text::from(plain).map_err(|_| Error::TooLong);
    }
    let mut text = Text::new();
    for character in alphabet::characters(septets) {
        text.try_push(character).map_err(|_| Error::TooLong)?;
    }
    Ok(text)
}

/// The eight septets of seven octets, or of part of seven.
#[inline]
fn septets(chunk: &[u8]) -> [u8; 8] {
    let bits = chunk.iter().rev().fold(0, |bits, octet| bits << 8 | u64::from(*octet));
    std::array::from_fn(|index| (bits >> (7 * index)) as u8 & 0x7F)
}

#[derive(Default)]
struct Packer {
    octets: Packed,
    pending: u16,
    pending_bits: u8,
}

impl Packer {
    #[inline]
    fn push(&mut self, septet: u8) -> Result<(), Error> {
        self.pending |= u16::from(septet) << self.pending_bits;
        self.pending_bits += 7;
        if self.pending_bits >= 8 { self.flush() } else { Ok(()) }
    }

    #[inline]
    fn flush(&mut self) -> Result<(), Error> {
        self.octets.try_push(self.pending as u8).map_err(|_| Error::TooLong)?;
        self.pending >>= 8;
        self.pending_bits = self.pending_bits.saturating_sub(8);
        Ok(())
    }
}
