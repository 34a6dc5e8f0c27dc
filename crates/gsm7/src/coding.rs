//! The cell broadcast data coding scheme (TS 23.038 clause 5), which USSD shares.

use std::fmt;

use crate::{Error, MAX_OCTETS, Text, unpack};

/// The 7-bit default alphabet, language unspecified.
pub const DEFAULT_SCHEME: u8 = 0x0F;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    Gsm7,
    /// The text follows two letters that name its language, and a CR.
    Gsm7AfterLanguage,
    EightBit,
    Ucs2,
    /// The text follows two octets that name its language.
    Ucs2AfterLanguage,
    /// Compressed, behind a user data header, or defined by another protocol.
    Unknown,
}

impl Coding {
    /// Reserved values count as the default alphabet, as the specification tells a receiver.
    #[inline]
    pub fn of(scheme: u8) -> Self {
        match scheme {
            0x10 => Self::Gsm7AfterLanguage,
            0x11 => Self::Ucs2AfterLanguage,
            0x40..=0x5F if scheme & 0x0C == 0x04 => Self::EightBit,
            0x40..=0x5F if scheme & 0x0C == 0x08 => Self::Ucs2,
            0x60..=0x7F | 0x90..=0x9F | 0xD0..=0xEF => Self::Unknown,
            0xF4..=0xF7 | 0xFC..=0xFF => Self::EightBit,
            _ => Self::Gsm7,
        }
    }
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gsm7 => "GSM 7-bit",
            Self::Gsm7AfterLanguage => "GSM 7-bit with language prefix",
            Self::EightBit => "8-bit data",
            Self::Ucs2 => "UCS2",
            Self::Ucs2AfterLanguage => "UCS2 with language prefix",
            Self::Unknown => "unknown",
        })
    }
}

/// The text of a USSD string, without any language prefix.
#[inline]
pub fn decode(scheme: u8, octets: &[u8]) -> Result<Text, Error> {
    match Coding::of(scheme) {
        Coding::Gsm7 => unpack(octets),
        Coding::Gsm7AfterLanguage => unpack(octets).and_then(without_language),
        Coding::Ucs2 => decode_ucs2(octets),
        Coding::Ucs2AfterLanguage => decode_ucs2(octets.get(2..).ok_or(Error::BadUcs2)?),
        Coding::EightBit | Coding::Unknown => Err(Error::NotText(scheme)),
    }
}

/// A text that lacks the announced prefix is kept whole.
fn without_language(text: Text) -> Result<Text, Error> {
    match text.split_once('\r') {
        Some((language, rest)) if language.chars().count() == 2 => Text::from(rest).map_err(|_| Error::TooLong),
        _ => Ok(text),
    }
}

/// Handsets send UTF-16 under this name, so surrogate pairs are read too.
fn decode_ucs2(octets: &[u8]) -> Result<Text, Error> {
    if octets.len() > MAX_OCTETS {
        return Err(Error::TooLong);
    }
    let (units, []) = octets.as_chunks() else { return Err(Error::BadUcs2) };
    let mut text = Text::new();
    for character in char::decode_utf16(units.iter().copied().map(u16::from_be_bytes)) {
        text.try_push(character.map_err(|_| Error::BadUcs2)?).map_err(|_| Error::TooLong)?;
    }
    Ok(text)
}
