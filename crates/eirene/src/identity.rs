//! Phone numbers, IMSIs and the place where a mobile was last heard.

use std::fmt;
use std::str::FromStr;

use ffn_digits::Digits;

/// Why a text is not the kind of number that was wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub &'static str);

/// Declares a type of at most 15 decimal digits, held in one word. The type supplies `check(Digits)`.
macro_rules! decimal_word {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(std::num::NonZeroU64);

        impl $name {
            #[inline]
            pub fn new(digits: ffn_digits::Digits) -> Result<Self, $crate::Invalid> {
                if !digits.is_decimal() {
                    return Err($crate::identity::NOT_DIGITS);
                }
                Self::check(digits)?;
                digits.to_word().and_then(std::num::NonZeroU64::new).map(Self).ok_or($crate::identity::TOO_LONG)
            }

            #[inline]
            pub fn digits(self) -> ffn_digits::Digits {
                ffn_digits::Digits::from_word(self.0.get())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Invalid;

            #[inline]
            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Self::new($crate::identity::parse_digits(text)?)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.digits(), f)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}
pub(crate) use decimal_word;

pub(crate) const NOT_DIGITS: Invalid = Invalid("only the digits 0 to 9 are allowed");
pub(crate) const TOO_LONG: Invalid = Invalid("it has more than 15 digits");

#[inline]
pub(crate) fn parse_digits(text: &str) -> Result<Digits, Invalid> {
    text.parse().map_err(|error| if error == ffn_digits::Error::TooLong { TOO_LONG } else { NOT_DIGITS })
}

decimal_word! {
    /// An international E.164 number, without a plus.
    Msisdn
}

impl Msisdn {
    #[inline]
    fn check(digits: Digits) -> Result<(), Invalid> {
        match digits.get(0) {
            Some(0) => Err(Invalid("an E.164 number starts with its country code, not with 0")),
            _ if digits.len() < 5 => Err(Invalid("an E.164 number has at least 5 digits")),
            _ => Ok(()),
        }
    }
}

decimal_word! {
    /// An International Mobile Subscriber Identity (TS 23.003 2.2).
    Imsi
}

impl Imsi {
    #[inline]
    fn check(digits: Digits) -> Result<(), Invalid> {
        if digits.len() < 6 { Err(Invalid("an IMSI has 6 to 15 digits")) } else { Ok(()) }
    }
}

/// A node of a network, such as the VLR that serves a mobile.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    Title(Digits),
    /// A node that gives no global title.
    PointCode(u32),
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Title(digits) => digits.fmt(f),
            Self::PointCode(code) => write!(f, "pc:{code}"),
        }
    }
}

impl FromStr for Location {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        match text.strip_prefix("pc:") {
            Some(code) => code.parse().map(Self::PointCode).map_err(|_| NOT_DIGITS),
            None => parse_digits(text).map(Self::Title),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phone_numbers_are_international() {
        assert_eq!("4918358000001".parse::<Msisdn>().unwrap().to_string(), "4918358000001");
        for bad in ["", "4918", "018358000001", "+4918358000001", "49183#", "4918358000001234"] {
            assert!(bad.parse::<Msisdn>().is_err(), "{bad}");
        }
    }

    #[test]
    fn an_imsi_keeps_leading_zeros() {
        assert_eq!("001010000000001".parse::<Imsi>().unwrap().to_string(), "001010000000001");
        assert_eq!("26210".parse::<Imsi>(), Err(Invalid("an IMSI has 6 to 15 digits")));
    }

    #[test]
    fn locations_survive_as_text() {
        for location in [Location::PointCode(200), Location::Title("4918350000007".parse().unwrap())] {
            assert_eq!(location.to_string().parse(), Ok(location));
        }
    }
}
