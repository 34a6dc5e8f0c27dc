//! Dispatcher systems, and the numbers that are theirs.

use std::str::FromStr;
use std::sync::Arc;

use ffn_digits::Digits;

use super::{Policy, Target};
use crate::Invalid;

/// A functional number, or a phone number with `+`. A final `*` stands for any digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NumberPattern {
    digits: Digits,
    is_phone: bool,
    is_open: bool,
}

impl NumberPattern {
    fn matches(self, target: &Target) -> bool {
        let digits = match target {
            Target::Function(number) if !self.is_phone => number.digits(),
            Target::Phone(number) if self.is_phone => number.digits(),
            _ => return false,
        };
        digits == self.digits || self.is_open && digits.starts_with(self.digits)
    }

    /// Whether it can match a number that starts so.
    pub fn may_be_function_of(self, code: Digits) -> bool {
        self.is_phone || self.digits.starts_with(code)
    }
}

impl FromStr for NumberPattern {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let (is_phone, is_open) = (text.starts_with('+'), text.ends_with('*'));
        let bare = text.strip_prefix('+').unwrap_or(text);
        let digits = bare.strip_suffix('*').unwrap_or(bare).parse::<Digits>().ok();
        let digits = digits.filter(|digits| digits.is_decimal() && (1..=15).contains(&digits.len()));
        digits.map(|digits| Self { digits, is_phone, is_open }).ok_or(Invalid("it has 1 to 15 digits"))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Account {
    pub name: Arc<str>,
    /// It may send from these, and gets what is sent to them.
    pub numbers: Vec<NumberPattern>,
}

impl Policy {
    /// The account with the longest pattern for a number, or the first of several.
    pub fn account_of(&self, target: &Target) -> Option<&Account> {
        let fit =
            |account: &Account| account.numbers.iter().filter(|it| it.matches(target)).map(|it| it.digits.len()).max();
        let fitting = self.accounts.iter().rev().filter_map(|account| Some((fit(account)?, account)));
        fitting.max_by_key(|(length, _)| *length).map(|(_, account)| account)
    }

    pub fn permits(&self, name: &str, source: &Target) -> bool {
        let mut own =
            self.accounts.iter().filter(|account| &*account.name == name).flat_map(|account| &account.numbers);
        own.any(|pattern| pattern.matches(source))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_pattern_receives_and_any_may_send() {
        let account = |name: &str, numbers: &[&str]| Account {
            name: name.into(),
            numbers: numbers.iter().map(|it| it.parse().unwrap()).collect(),
        };
        let accounts = vec![account("all", &["0497*", "+4918357*"]), account("desk", &["04971234501"])];
        let policy = Policy { accounts, ..Policy::default() };
        let receiver = |text: &str| policy.account_of(&text.parse().unwrap()).map(|account| &*account.name);
        let targets = ["04971234501", "04971234502", "+4918357000001", "04921234501", "+4918358000001"];
        assert_eq!(targets.map(receiver), [Some("desk"), Some("all"), Some("all"), None, None]);
        assert!(
            policy.permits("all", &targets[0].parse().unwrap())
                && !policy.permits("desk", &targets[1].parse().unwrap())
        );
        assert!(["", "*", "+", "04*1", "++49"].iter().all(|bad| bad.parse::<NumberPattern>().is_err()));
    }
}
