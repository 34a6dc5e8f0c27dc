use std::fmt;
use std::str::FromStr;

const BITS: u8 = 24;
const MAX: u32 = (1 << BITS) - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a point code is a number up to {MAX}, or zone-area-point up to 7-255-7")]
pub struct InvalidPointCode;

/// The address of a signalling point: 14 bits in ITU networks, and at most 24 in any.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointCode(u32);

impl PointCode {
    #[inline]
    pub const fn new(value: u32) -> Option<Self> {
        if value <= MAX { Some(Self(value)) } else { None }
    }

    #[inline]
    pub const fn value(self) -> u32 {
        self.0
    }

    /// The value, if it fits the 14 bits that ITU SCCP has for it.
    #[inline]
    pub fn to_itu(self) -> Option<u16> {
        u16::try_from(self.0).ok().filter(|value| *value < 1 << 14)
    }

    #[inline]
    pub(crate) fn from_low_bits(word: u32) -> Self {
        Self(word & MAX)
    }
}

impl From<u16> for PointCode {
    #[inline]
    fn from(value: u16) -> Self {
        Self(value.into())
    }
}

impl FromStr for PointCode {
    type Err = InvalidPointCode;

    fn from_str(text: &str) -> Result<Self, InvalidPointCode> {
        let number = |part: &str| part.parse().ok().filter(|_| !part.starts_with('+'));
        let parts: Option<Vec<u32>> = text.splitn(3, '-').map(number).collect();
        match parts.as_deref() {
            Some(&[value @ 0..=MAX]) => Ok(Self(value)),
            Some(&[zone @ 0..=7, area @ 0..=255, point @ 0..=7]) => Ok(Self(zone << 11 | area << 3 | point)),
            _ => Err(InvalidPointCode),
        }
    }
}

impl fmt::Display for PointCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A point code whose lowest `mask` bits are wildcards (section 3.4.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Affected {
    pub point_code: PointCode,
    pub mask: u8,
}

impl Affected {
    #[inline]
    pub fn contains(self, point_code: PointCode) -> bool {
        (self.point_code.0 ^ point_code.0) >> self.mask.min(BITS) == 0
    }

    /// Whether every point code of `other` is one of these.
    pub fn covers(self, other: Self) -> bool {
        self.mask.min(BITS) >= other.mask.min(BITS) && self.contains(other.point_code)
    }
}

impl From<PointCode> for Affected {
    #[inline]
    fn from(point_code: PointCode) -> Self {
        Self { point_code, mask: 0 }
    }
}

impl From<u32> for Affected {
    fn from(word: u32) -> Self {
        Self { point_code: PointCode::from_low_bits(word), mask: (word >> BITS) as u8 }
    }
}

impl From<Affected> for u32 {
    fn from(affected: Affected) -> Self {
        u32::from(affected.mask) << BITS | affected.point_code.0
    }
}

impl fmt::Display for Affected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wildcards = (1 << self.mask.min(BITS)) - 1;
        match wildcards {
            0 => self.point_code.fmt(f),
            _ => write!(f, "{} to {}", self.point_code.0 & !wildcards, self.point_code.0 | wildcards),
        }
    }
}
