//! Addresses (5.2.5 to 5.2.9).

use ffn_sms::Address;
use rusmpp::types::COctetString;
use rusmpp::values::{Npi, Ton};

pub(crate) type Text = COctetString<1, 21>;

/// None unless it is digits, `*` and `#`, after an optional `+`. The numbering plan is taken to be E.164.
pub(crate) fn read(ton: Ton, text: &Text) -> Option<Address> {
    let (ton, number) = match text.as_str().strip_prefix('+') {
        Some("") => return None,
        Some(number) => (Ton::International, number),
        None => (ton, text.as_str()),
    };
    if number.contains(char::is_alphabetic) {
        return None;
    }
    let unknown = Address::unknown(number.parse().ok()?);
    Some(match u8::from(ton) {
        ton @ (1..=4 | 6) => Address { indicator: unknown.indicator | ton << 4, ..unknown },
        _ => unknown,
    })
}

/// Both specifications number the types and plans alike. None if it is too long.
pub(crate) fn write(address: Address) -> Option<(Ton, Npi, Text)> {
    let text = address.digits.text().as_str().parse().ok()?;
    Some(((address.indicator >> 4 & 7).into(), (address.indicator & 0x0F).into(), text))
}
