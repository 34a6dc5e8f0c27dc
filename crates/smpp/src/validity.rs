//! The time format of 7.1.1: `YYMMDDhhmmsstnnp`.

use std::time::Duration;

use ffn_sms::Validity;
use jiff::civil::DateTime;
use jiff::tz::Offset;

/// A relative year has 365 days and a month 30.
const SECONDS: [u64; 6] = [365 * 86_400, 30 * 86_400, 86_400, 3600, 60, 1];

pub(crate) fn read(text: &str) -> Option<Validity> {
    let (sign, digits) = text.as_bytes().split_last()?;
    if !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let (clock, &[tenths, tens, units]) = digits.split_first_chunk::<12>()? else { return None };
    let number = |tens: u8, units: u8| (tens - b'0') * 10 + (units - b'0');
    let fields: Vec<u8> = clock.as_chunks().0.iter().map(|&[tens, units]| number(tens, units)).collect();
    let direction = match sign {
        b'R' => {
            let seconds = fields.iter().zip(SECONDS).map(|(count, unit)| u64::from(*count) * unit).sum();
            return Some(Validity::Relative(Duration::from_secs(seconds)));
        }
        b'+' => 1,
        b'-' => -1,
        _ => return None,
    };
    // SMPP stops at 48, but time zones go on to 14 hours.
    let quarter_hours = Some(number(tens, units)).filter(|count| *count <= 56)?;
    let offset = Offset::from_seconds(direction * 900 * i32::from(quarter_hours)).ok()?;
    let [year, month, day, hour, minute, second] = <[u8; 6]>::try_from(fields).ok()?.map(u8::cast_signed);
    let nanoseconds = i32::from(tenths - b'0') * 100_000_000;
    let local = DateTime::new(2000 + i16::from(year), month, day, hour, minute, second, nanoseconds).ok()?;
    offset.to_timestamp(local).ok().map(Validity::Until)
}
