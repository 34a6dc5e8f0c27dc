//! Digit strings that fit in two registers, and the two ways in which SS7 packs them into octets.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

/// The characters for the values 0 to 15 (TS 29.002 TBCD-STRING; 15 occurs only in global titles).
const ALPHABET: &[u8; 16] = b"0123456789*#abcf";
const LENGTH_BITS: u128 = 0xFF;
const LOW_NIBBLES: u128 = u128::MAX / 0x11;
/// The highest bit of every nibble.
const TOP_BITS: u128 = u128::MAX / 0xF * 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("more than {} digits", Digits::MAX)]
    TooLong,
    #[error("{0:?} is not a digit")]
    NotADigit(char),
    #[error("a filler stands between digits")]
    InnerFiller,
}

/// Up to 30 digits. Leading zeros count, and the order is that of text.
///
/// The digits are nibbles from the top down; the lowest octet is their number. Aligned as a word, it adds no padding to
/// the tables that hold a million of them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(Rust, packed(8))]
pub struct Digits(u128);

impl Digits {
    pub const MAX: usize = 30;
    pub const EMPTY: Self = Self(0);

    /// Reads MAP digits, which are padded with F.
    #[inline]
    pub fn from_tbcd(octets: &[u8]) -> Result<Self, Error> {
        let padded = Self::from_signals(octets, false)?;
        let fillers = padded.nibbles() & padded.nibbles() << 1;
        let fillers = fillers & fillers << 2 & TOP_BITS;
        let length = (fillers.leading_zeros() as usize / 4).min(padded.len());
        if fillers.count_ones() as usize != padded.len() - length {
            return Err(Error::InnerFiller);
        }
        Ok(padded.take(length))
    }

    /// Reads the address signals of a global title or an ISUP number, which are padded with 0 and flagged as odd.
    #[inline]
    pub fn from_signals(octets: &[u8], odd: bool) -> Result<Self, Error> {
        if octets.len() > Self::MAX / 2 {
            return Err(Error::TooLong);
        }
        // In registers: a wide load of octets that were just stored one by one would stall.
        let block = octets.iter().fold(0u128, |block, octet| block << 8 | u128::from(*octet));
        let block = block.unbounded_shl(128 - 8 * octets.len() as u32);
        let length = (octets.len() * 2).saturating_sub(usize::from(odd));
        Ok(Self::new(swap_nibbles(block), length))
    }

    /// `value` in decimal, padded with zeros to `width`. `None` if it does not fit.
    #[inline]
    pub fn from_decimal(mut value: u64, width: usize) -> Option<Self> {
        let mut nibbles = 0;
        for _ in 0..width {
            nibbles = nibbles >> 4 | u128::from(value % 10) << 124;
            value /= 10;
        }
        (value == 0 && width <= Self::MAX).then(|| Self::new(nibbles, width))
    }

    #[inline]
    pub fn to_tbcd(self) -> Octets {
        self.pack(self.nibbles() | !top_nibbles(self.len()))
    }

    #[inline]
    pub fn to_signals(self) -> Octets {
        self.pack(self.nibbles())
    }

    /// The digits as one word that sorts as they do, if there are at most 15.
    #[inline]
    pub fn to_word(self) -> Option<u64> {
        (self.len() <= 15).then(|| (self.0 >> 64) as u64 | self.len() as u64)
    }

    #[inline]
    pub fn from_word(word: u64) -> Self {
        Self::new(u128::from(word) << 64, (word & 0xF) as usize)
    }

    /// The digits as a number, if they are decimal and fit.
    #[inline]
    pub fn to_decimal(self) -> Option<u64> {
        self.values()
            .try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit < 10).then_some(digit)?.into()))
    }

    #[inline]
    pub fn len(self) -> usize {
        (self.0 & LENGTH_BITS) as usize
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn is_decimal(self) -> bool {
        let nibbles = self.nibbles();
        nibbles & (nibbles << 1 | nibbles << 2) & TOP_BITS == 0
    }

    /// The value of the digit at `index`.
    #[inline]
    pub fn get(self, index: usize) -> Option<u8> {
        (index < self.len()).then(|| (self.0 >> (124 - 4 * index)) as u8 & 0xF)
    }

    #[inline]
    pub fn values(self) -> impl Iterator<Item = u8> {
        (0..self.len()).filter_map(move |index| self.get(index))
    }

    /// The digits as text, without allocation.
    #[inline]
    pub fn text(self) -> Text {
        let mut ascii = [0; 32];
        for (pair, octet) in ascii.as_chunks_mut().0.iter_mut().zip(self.0.to_be_bytes()).take(self.len().div_ceil(2)) {
            *pair =
                [octet >> 4, octet & 0xF].map(|value| ALPHABET.get(usize::from(value)).copied().unwrap_or_default());
        }
        Text { ascii, length: self.len() }
    }

    /// The first `count` digits, or all if there are fewer.
    #[inline]
    pub fn take(self, count: usize) -> Self {
        Self::new(self.0, count.min(self.len()))
    }

    /// What follows the first `count` digits.
    #[inline]
    pub fn skip(self, count: usize) -> Self {
        let count = count.min(self.len());
        Self::new(self.0 << (4 * count), self.len() - count)
    }

    #[inline]
    pub fn starts_with(self, prefix: Self) -> bool {
        self.take(prefix.len()) == prefix
    }

    #[inline]
    pub fn strip_prefix(self, prefix: Self) -> Option<Self> {
        self.starts_with(prefix).then(|| self.skip(prefix.len()))
    }

    /// These digits followed by `tail`, if they fit.
    #[inline]
    pub fn join(self, tail: Self) -> Option<Self> {
        let length = self.len() + tail.len();
        (length <= Self::MAX).then(|| Self::new(self.nibbles() | tail.nibbles() >> (4 * self.len()), length))
    }

    #[inline]
    fn new(nibbles: u128, length: usize) -> Self {
        Self(nibbles & top_nibbles(length) | length as u128)
    }

    #[inline]
    fn nibbles(self) -> u128 {
        self.0 & !LENGTH_BITS
    }

    #[inline]
    fn pack(self, nibbles: u128) -> Octets {
        Octets { block: swap_nibbles(nibbles).to_be_bytes(), length: self.len().div_ceil(2) }
    }
}

#[inline]
fn top_nibbles(count: usize) -> u128 {
    !(u128::MAX >> (4 * count.min(Digits::MAX)))
}

#[inline]
fn swap_nibbles(block: u128) -> u128 {
    (block & LOW_NIBBLES) << 4 | block >> 4 & LOW_NIBBLES
}

impl FromStr for Digits {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut nibbles = 0u128;
        for (index, character) in text.chars().enumerate() {
            let value = match character {
                '0'..='9' => character as u8 - b'0',
                '*' => 10,
                '#' => 11,
                'a'..='c' => character as u8 - b'a' + 12,
                _ => return Err(Error::NotADigit(character)),
            };
            if index == Self::MAX {
                return Err(Error::TooLong);
            }
            nibbles = nibbles << 4 | u128::from(value);
        }
        Ok(Self::new(nibbles.unbounded_shl(128 - 4 * text.len() as u32), text.len()))
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text().as_str())
    }
}

impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

/// Digits as ASCII.
#[derive(Debug, Clone, Copy)]
pub struct Text {
    ascii: [u8; 32],
    length: usize,
}

impl Text {
    #[inline]
    pub fn as_str(&self) -> &str {
        self.ascii.get(..self.length).and_then(|ascii| str::from_utf8(ascii).ok()).unwrap_or_default()
    }
}

/// Digits packed two to an octet.
#[derive(Debug, Clone, Copy)]
pub struct Octets {
    block: [u8; 16],
    length: usize,
}

impl Deref for Octets {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.block.get(..self.length).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests;
