//! The values of cells, and what spreadsheets do to them.

use std::fmt::Display;

use ffn_eirene::hlr::ProfileName;
use ffn_eirene::{FunctionalNumber, Msisdn, Networks};

use crate::guard::{self, is_blank};

pub(crate) const FORMAT_AS_TEXT: &str = "format the column as text and enter the values again from their source";

/// More than any number has, so that the number's own type gets to refuse it.
const DIGIT_ROOM: usize = 20;

pub(crate) fn phone_number(text: &str) -> Result<Msisdn, String> {
    let text = guard::remove_any(text);
    digits(text.strip_prefix('+').map_or(text, |rest| rest.trim_start_matches(is_blank)), str::parse)
}

pub(crate) fn home_number(text: &str, networks: &Networks) -> Result<FunctionalNumber, String> {
    digits(text, |digits| {
        networks.home_number(digits).map_err(|cause| {
            let lost_zeros = ["0", "00"].iter().any(|zeros| networks.home_number(&format!("{zeros}{digits}")).is_ok());
            if lost_zeros { format!("{cause}; {FORMAT_AS_TEXT}") } else { cause }
        })
    })
}

/// Anything that parses itself. What a spreadsheet has done to it says more than the parser can.
pub(crate) fn parsed<T: std::str::FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    let text = guard::remove_any(text);
    text.parse().map_err(|invalid| damage(text).unwrap_or_else(|| format!("{invalid}")))
}

pub(crate) fn profile_name(text: &str) -> Result<ProfileName, String> {
    guard::remove_any(text).parse().map_err(|invalid| format!("{invalid}"))
}

/// A list of numbers with commas and no spaces is refused too: a spreadsheet writes one amount just so.
pub(crate) fn undamaged(text: &str) -> Result<String, String> {
    match damage(text) {
        Some(cause) if has_thousands(text) => Err(format!("{cause}; write a list with spaces between its numbers")),
        Some(cause) => Err(cause),
        None => Ok(without_zero_fraction(text).to_owned()),
    }
}

/// Hands `parse` a number without the spaces and hyphens between its digits.
pub(crate) fn digits<T, E: Display>(text: &str, parse: impl FnOnce(&str) -> Result<T, E>) -> Result<T, String> {
    let text = guard::remove_any(text);
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return parse(text).map_err(|invalid| invalid.to_string());
    }
    if let Some(cause) = damage(text) {
        return Err(cause);
    }
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return Err("it has none of the digits 0 to 9; where there is no number, leave the cell empty".to_owned());
    }
    let kept = without_zero_fraction(text).chars().filter(|&c| !is_blank(c) && !is_hyphen(c));
    let mut room = [0; DIGIT_ROOM];
    let mut length = 0;
    for (slot, c) in room.iter_mut().zip(kept) {
        *slot = if c.is_ascii() { c as u8 } else { b'?' };
        length += 1;
    }
    let compact = room.get(..length).and_then(|bytes| str::from_utf8(bytes).ok()).unwrap_or(text);
    parse(compact).map_err(|invalid| invalid.to_string())
}

fn is_hyphen(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2013}' | '\u{2212}')
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A whole number that passed through floating point keeps every digit.
fn without_zero_fraction(text: &str) -> &str {
    match text.split_once(['.', ',']) {
        Some((whole, "0" | "00")) if is_digits(whole) && !whole.starts_with('0') => whole,
        _ => text,
    }
}

fn damage(text: &str) -> Option<String> {
    let cause = if is_scientific(text) {
        "a spreadsheet has turned it into scientific notation, which drops digits"
    } else if is_date(text) {
        "a spreadsheet has turned it into a date"
    } else if text.starts_with('#') {
        "a spreadsheet has put an error mark in place of the value"
    } else if text.strip_prefix(is_hyphen).is_some_and(is_digits) {
        "it is negative, as happens when a spreadsheet takes hyphens for subtractions"
    } else if has_thousands(text) {
        "a spreadsheet has formatted it as an amount"
    } else {
        return None;
    };
    Some(format!("{cause}; {FORMAT_AS_TEXT}"))
}

fn is_scientific(text: &str) -> bool {
    text.split_once(['E', 'e']).is_some_and(|(mantissa, exponent)| {
        mantissa.splitn(2, ['.', ',']).all(is_digits) && is_digits(exponent.trim_start_matches(['+', '-']))
    })
}

fn is_date(text: &str) -> bool {
    let is_day = |part: &str| part.len() <= 2 && part.parse().is_ok_and(|day: u8| (1..=31).contains(&day));
    let is_year = |part: &str| matches!(part.len(), 2 | 4) && is_digits(part);
    let date = text.split_once([' ', 'T']).filter(|(_, time)| time.contains(':')).map_or(text, |(date, _)| date);
    let mut parts = date.split(['-', '.', '/']);
    let (Some(first), Some(middle), Some(last), None) = (parts.next(), parts.next(), parts.next(), parts.next()) else {
        return false;
    };
    is_day(middle) && (is_year(first) && is_day(last) || is_day(first) && is_year(last))
}

fn has_thousands(text: &str) -> bool {
    text.split_once(['.', ',']).is_some_and(|(first, rest)| {
        is_digits(first) && rest.split(['.', ',']).all(|group| group.len() == 3 && is_digits(group))
    })
}
