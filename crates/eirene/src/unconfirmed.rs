//! Values that could not be checked against their specification. docs/conformance.md lists them.

use crate::{FunctionalNumber, Msisdn};

/// TS 23.094 outcome code: another mobile holds the number.
pub const HELD_BY_ANOTHER: u8 = 61;
/// TS 23.094 outcome code: the number is not registered to this MSISDN.
pub const NOT_THE_HOLDER: u8 = 63;
/// TS 23.094 outcome code: the string cannot be parsed.
pub const INSUFFICIENT_INFORMATION: u8 = 81;

/// What opens a bulk list. The FIS that fixes the syntax (E 12 T 6001) was not available.
pub const BULK_KEYWORD: &str = "BULK";
/// What stands between the fields of a bulk list and of its answer.
pub const BULK_SEPARATOR: char = ' ';

/// What stands before the cell in a question to another FFN. TS 103 418 6.1 names the tag, and no separator.
pub const CELL_TAG: &str = "CGI:";

/// The text that tells a mobile of its removal. `*88*` stays for an operator's removal too: one cab radio looks for it.
pub fn notification_text(number: FunctionalNumber, supervisor: Option<Msisdn>) -> String {
    format!("##214*{number}*88*{}*#", supervisor.map(Msisdn::digits).unwrap_or_default())
}
