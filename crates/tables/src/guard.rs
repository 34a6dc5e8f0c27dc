//! Apostrophes that keep text from running as a formula or from being trimmed, and their removal.
//!
//! An apostrophe counts as a guard only where an export would have put one, so `'s-Hertogenbosch` keeps its own.

use std::borrow::Cow;

use crate::Format;

const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];
/// The digits of a key and a phone number together.
const ROW_LIKE_DIGITS: usize = 18;

/// White space, and the invisible marks that come along with pasted text.
#[inline]
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}')
}

/// Whether a later line of a cell looks like a row of a table.
pub(crate) fn holds_row(text: &str) -> bool {
    let is_row = |line: &str| {
        line.contains([',', ';', '\t']) && line.bytes().filter(u8::is_ascii_digit).count() >= ROW_LIKE_DIGITS
    };
    text.split(['\r', '\n']).skip(1).any(is_row)
}

fn guards_start(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(|c| is_blank(c) || FORMULA_STARTS.contains(&c)) || holds_row(text)
}

fn guards_end(text: &str) -> bool {
    text.trim_end_matches('\'').ends_with(is_blank)
}

/// The inside of `="0492"`, which is how a CSV file tells Excel to keep a text.
fn formula_text(text: &str) -> Option<&str> {
    text.strip_prefix("=\"")?.strip_suffix('"').filter(|inside| !inside.contains('"'))
}

pub(crate) fn add(text: &str, format: Format) -> Cow<'_, str> {
    // A workbook's text cell never runs.
    let is_inert = format == Format::Xlsx && text.starts_with(FORMULA_STARTS) && formula_text(text).is_none();
    let mark = |wanted| if wanted { "'" } else { "" };
    match (guards_start(text) && !is_inert, guards_end(text)) {
        (false, false) => text.into(),
        (start, end) => [mark(start), text, mark(end)].concat().into(),
    }
}

pub(crate) fn remove(text: &str) -> &str {
    if let Some(inside) = formula_text(text) {
        return inside;
    }
    let text = text.strip_prefix('\'').filter(|rest| guards_start(rest)).unwrap_or(text);
    text.strip_suffix('\'').filter(|rest| guards_end(rest)).unwrap_or(text)
}

/// For numbers and codes, where no apostrophe can be meant.
#[inline]
pub(crate) fn remove_any(text: &str) -> &str {
    text.strip_prefix('\'').or_else(|| formula_text(text)).map_or(text, |inside| inside.trim_matches(is_blank))
}
