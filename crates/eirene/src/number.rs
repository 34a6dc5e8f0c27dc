//! The EIRENE numbering plan (SRS 15, chapter 9).

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use ffn_digits::Digits;

use crate::Invalid;
use crate::identity::{decimal_word, parse_digits};

const CODE_DIGITS: usize = 3;
/// The international code and the call type.
const HEAD_DIGITS: usize = CODE_DIGITS + 1;
const MAX_DIGITS: usize = 15;

decimal_word! {
    /// The three digits that name a railway's network, such as 049.
    InternationalCode
}

impl InternationalCode {
    fn check(digits: Digits) -> Result<(), Invalid> {
        if digits.len() == CODE_DIGITS { Ok(()) } else { Err(Invalid("an international code has three digits")) }
    }
}

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum CallType {
    ShortCode,
    Train,
    Engine,
    Coach,
    /// Shunting and maintenance teams.
    Team,
    Controller,
}

impl CallType {
    #[inline]
    fn of(number: Digits) -> Option<Self> {
        match number.get(CODE_DIGITS)? {
            1 => Some(Self::ShortCode),
            2 => Some(Self::Train),
            3 => Some(Self::Engine),
            4 => Some(Self::Coach),
            6 => Some(Self::Team),
            7 => Some(Self::Controller),
            _ => None,
        }
    }

    #[inline]
    fn function_digits(self) -> usize {
        match self {
            Self::ShortCode => 0,
            Self::Team => 4,
            _ => 2,
        }
    }

    pub(crate) fn digit(self) -> u8 {
        match self {
            Self::Team | Self::Controller => self as u8 + 2,
            _ => self as u8 + 1,
        }
    }

    /// Whether its function codes are those of FFFS table 2.
    pub fn is_on_train(self) -> bool {
        matches!(self, Self::Train | Self::Engine | Self::Coach)
    }
}

/// Two digits of a function code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionCode(u8);

impl FunctionCode {
    pub const LEAD_DRIVER: Self = Self(1);

    pub fn new(value: u8) -> Option<Self> {
        (value < 100).then_some(Self(value))
    }

    pub fn value(self) -> u8 {
        self.0
    }
}

impl FromStr for FunctionCode {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        match text.as_bytes() {
            [tens @ b'0'..=b'9', units @ b'0'..=b'9'] => Ok(Self((tens - b'0') * 10 + (units - b'0'))),
            _ => Err(Invalid("a function code has two digits")),
        }
    }
}

impl fmt::Display for FunctionCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}", self.0)
    }
}

decimal_word! {
    /// International code, call type, user number and function code. Whether the user number has a length that its
    /// network allows is for [`Lengths`] to say.
    FunctionalNumber
}

impl FunctionalNumber {
    #[inline]
    fn check(digits: Digits) -> Result<(), Invalid> {
        const SHORT: Invalid = Invalid("it is too short for a functional number");
        match CallType::of(digits) {
            None if digits.len() < HEAD_DIGITS => Err(SHORT),
            None => Err(Invalid("the digit after the international code is no call type (1, 2, 3, 4, 6 or 7)")),
            Some(call_type) if digits.len() <= HEAD_DIGITS + call_type.function_digits() => Err(SHORT),
            Some(_) => Ok(()),
        }
    }

    #[inline]
    pub fn is_of(self, code: InternationalCode) -> bool {
        self.digits().starts_with(code.digits())
    }

    #[inline]
    pub fn call_type(self) -> CallType {
        CallType::of(self.digits()).unwrap_or(CallType::ShortCode)
    }

    /// Without the international code.
    pub fn national(self) -> Digits {
        self.digits().skip(CODE_DIGITS)
    }

    /// As it is dialled from any network: 900 first.
    pub fn after_breakout(self) -> Digits {
        crate::network::breakout().join(self.digits()).unwrap_or_default()
    }

    /// The train, engine, coach or location number.
    #[inline]
    pub fn user_number(self) -> Digits {
        let digits = self.digits();
        digits.take(digits.len() - self.call_type().function_digits()).skip(HEAD_DIGITS)
    }

    /// The whole function code: two digits, or four in a team.
    #[inline]
    pub fn function_digits(self) -> Digits {
        self.digits().skip(HEAD_DIGITS + self.user_number().len())
    }

    /// The digits that decide the class of registration: the function code, or in a team its type and member.
    #[inline]
    pub fn function_code(self) -> FunctionCode {
        FunctionCode(self.function_digits().values().take(2).fold(0, |value, digit| value * 10 + digit))
    }

    /// What the numbers of one group share (FFFS table 3.1).
    pub fn root(self) -> Digits {
        self.digits().take(self.digits().len() - 2)
    }

    /// The number of another function on the same train, engine or coach.
    pub fn with_function(self, code: FunctionCode) -> Self {
        let digits = Digits::from_decimal(code.0.into(), 2).and_then(|code| self.root().join(code));
        digits.and_then(|digits| Self::new(digits).ok()).unwrap_or(self)
    }
}

/// A train, engine or coach: its functional numbers without their function code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Root(FunctionalNumber);

impl Root {
    pub fn of(number: FunctionalNumber) -> Option<Self> {
        number.call_type().is_on_train().then(|| Self(number.with_function(FunctionCode::LEAD_DRIVER)))
    }

    /// A train by its running number. Numbers under `shortest` digits are padded with zeros (SRS 15, 9.6).
    pub fn train(code: InternationalCode, number: &str, shortest: usize) -> Result<Self, Invalid> {
        format!("{code}2{number:0>shortest$}").parse()
    }

    pub fn lead_driver(self) -> FunctionalNumber {
        self.0
    }

    /// Every number with this root.
    pub fn numbers(self) -> NumberRange {
        NumberRange { first: self.0.with_function(FunctionCode(0)), last: self.0.with_function(FunctionCode(99)) }
    }
}

impl FromStr for Root {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let number = FunctionalNumber::new(parse_digits(&format!("{text}01"))?)?;
        Self::of(number).ok_or(Invalid("it names no train, engine or coach"))
    }
}

impl fmt::Display for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.root().fmt(f)
    }
}

impl fmt::Debug for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Functional numbers of one length, from `first` to `last`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct NumberRange {
    first: FunctionalNumber,
    last: FunctionalNumber,
}

impl NumberRange {
    pub fn new(first: FunctionalNumber, last: FunctionalNumber) -> Result<Self, Invalid> {
        if first.digits().len() != last.digits().len() {
            return Err(Invalid("the first and the last number of a range have the same length"));
        }
        if first > last {
            return Err(Invalid("the first number of the range comes after the last"));
        }
        Ok(Self { first, last })
    }

    pub fn first(self) -> FunctionalNumber {
        self.first
    }

    pub fn last(self) -> FunctionalNumber {
        self.last
    }

    #[inline]
    pub fn contains(self, number: FunctionalNumber) -> bool {
        (self.first..=self.last).contains(&number) && number.digits().len() == self.first.digits().len()
    }
}

impl From<FunctionalNumber> for NumberRange {
    fn from(number: FunctionalNumber) -> Self {
        Self { first: number, last: number }
    }
}

impl fmt::Display for NumberRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.first, self.last)
    }
}

/// How many digits a network's user numbers have, by call type.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lengths([RangeInclusive<usize>; 6]);

impl Default for Lengths {
    /// SRS 15, 9.6.
    fn default() -> Self {
        Self([3..=3, 5..=8, 8..=8, 9..=9, 5..=5, 5..=5])
    }
}

impl Lengths {
    #[inline]
    pub fn of(&self, call_type: CallType) -> RangeInclusive<usize> {
        self.0.get(call_type as usize).cloned().unwrap_or(0..=0)
    }

    pub fn set(&mut self, call_type: CallType, lengths: RangeInclusive<usize>) -> Result<(), Invalid> {
        if lengths.is_empty() || *lengths.start() == 0 {
            return Err(Invalid("the shortest length is at least 1, and no more than the longest"));
        }
        if *lengths.end() > MAX_DIGITS - HEAD_DIGITS - call_type.function_digits() {
            return Err(Invalid("with its codes the functional number would have more than 15 digits"));
        }
        if let Some(slot) = self.0.get_mut(call_type as usize) {
            *slot = lengths;
        }
        Ok(())
    }

    #[inline]
    pub fn allow(&self, number: FunctionalNumber) -> bool {
        self.of(number.call_type()).contains(&number.user_number().len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::number;

    #[test]
    fn fffs_5_2_2_a_number_is_code_type_root_and_branch() {
        for (text, call_type, user, function, root) in [
            ("04921234501", CallType::Train, "12345", "01", "049212345"),
            ("04931234567807", CallType::Engine, "12345678", "07", "049312345678"),
            ("049480123456710", CallType::Coach, "801234567", "10", "0494801234567"),
            ("0496123455401", CallType::Team, "12345", "5401", "04961234554"),
            ("04971234502", CallType::Controller, "12345", "02", "049712345"),
        ] {
            let number = number(text);
            assert_eq!(number.call_type(), call_type);
            assert_eq!(number.user_number().to_string(), user);
            assert_eq!(number.function_digits().to_string(), function);
            assert_eq!(number.root().to_string(), root);
            assert!(Lengths::default().allow(number));
        }
    }

    #[test]
    fn leading_zeros_count() {
        assert_ne!(number("04921234501"), number("049201234501"));
    }

    #[test]
    fn malformed_numbers_are_refused() {
        for bad in ["", "049", "049212", "04951234501", "04981234501", "0492123450x", "0492123456789001"] {
            assert!(bad.parse::<FunctionalNumber>().is_err(), "{bad}");
        }
    }

    #[test]
    fn lengths_can_be_changed_within_15_digits() {
        let (short, long) = (number("0492123401"), number("086200711234501"));
        let mut lengths = Lengths::default();
        assert!(!lengths.allow(short) && !lengths.allow(long));
        lengths.set(CallType::Train, 4..=9).unwrap();
        assert!(lengths.allow(short) && lengths.allow(long));
        assert!(lengths.set(CallType::Train, 4..=10).is_err());
        assert!(lengths.set(CallType::Train, 0..=5).is_err());
    }

    #[test]
    fn a_train_does_not_cover_longer_train_numbers() {
        let train = Root::train("049".parse().unwrap(), "123", 5).unwrap();
        assert_eq!(train.lead_driver(), number("04920012301"));
        assert!(train.numbers().contains(number("04920012399")));
        assert!(!train.numbers().contains(number("049200123401")));
    }
}
