//! Time stamps (TS 23.040 9.2.3.11) and validity periods (9.2.3.12).

use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::Error;
use crate::fields::Fields;

const QUARTER_HOUR: i32 = 15 * 60;
const MAX_QUARTERS: i32 = 79;
const WEST: u8 = 0x08;

/// TP-VPF, in its place in the first octet.
const FORMAT: u8 = 0x18;
const ENHANCED: u8 = 0x08;
const RELATIVE: u8 = 0x10;
const ABSOLUTE: u8 = 0x18;

/// The formats within the enhanced one (9.2.3.12.3).
const NOT_GIVEN: u8 = 0;
const AS_RELATIVE: u8 = 1;
const SECONDS: u8 = 2;
const HOURS_MINUTES_SECONDS: u8 = 3;
const EXTENDED: u8 = 0x80;

/// On the wire: whole seconds of the years 2000 to 2099, and whole quarters of an hour from UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    pub time: Timestamp,
    pub offset: Offset,
}

impl Stamp {
    pub(crate) fn read(fields: &mut Fields<'_>) -> Result<Self, Error> {
        Self::from_octets(fields.array()?).ok_or(Error::BadTime)
    }

    fn from_octets([local @ .., zone]: [u8; 7]) -> Option<Self> {
        let [year, month, day, hour, minute, second] = local.map(from_semi_octets);
        let local = DateTime::new(2000 + i16::from(year?), month?, day?, hour?, minute?, second?, 0).ok()?;
        let quarters = i32::from(from_semi_octets(zone & !WEST)?);
        let offset = offset_of(if zone & WEST == 0 { quarters } else { -quarters });
        Some(Self { time: offset.to_timestamp(local).ok()?, offset })
    }

    /// An offset that cannot be written gives way to one that can, at the same instant.
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        let quarters = (self.offset.seconds() / QUARTER_HOUR).clamp(-MAX_QUARTERS, MAX_QUARTERS);
        let local = offset_of(quarters).to_datetime(self.time);
        let year = local.year().rem_euclid(100) as i8;
        let parts = [year, local.month(), local.day(), local.hour(), local.minute(), local.second()];
        out.extend(parts.map(|part| to_semi_octets(part as u8)));
        out.push(to_semi_octets(quarters.unsigned_abs() as u8) | if quarters < 0 { WEST } else { 0 });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Validity {
    Relative(Duration),
    Until(Timestamp),
}

impl Validity {
    pub(crate) fn read(first: u8, fields: &mut Fields<'_>) -> Result<Option<Self>, Error> {
        Ok(match first & FORMAT {
            RELATIVE => Some(Self::after(fields.array().map(|[code]| relative_seconds(code))?)),
            ABSOLUTE => Some(Self::Until(
                Stamp::read(fields)
                    .map_err(|error| match error {
                        Error::BadTime => Error::BadValidity,
                        other => other,
                    })?
                    .time,
            )),
            ENHANCED => enhanced_seconds(fields.array()?)?.map(Self::after),
            _ => None,
        })
    }

    fn after(seconds: u64) -> Self {
        Self::Relative(Duration::from_secs(seconds))
    }

    /// Returns TP-VPF. A period that no format holds is rounded up, to 63 weeks at most.
    pub(crate) fn write(self, out: &mut Vec<u8>) -> u8 {
        let seconds = match self {
            Self::Relative(period) => period.as_secs(),
            Self::Until(time) => {
                // In the first and last hours of the century, UTC may lie in another.
                let quarters = match Offset::UTC.to_datetime(time).year() {
                    ..2000 => MAX_QUARTERS,
                    2000..2100 => 0,
                    2100.. => -MAX_QUARTERS,
                };
                Stamp { time, offset: offset_of(quarters) }.write(out);
                return ABSOLUTE;
            }
        };
        let code = (0..u8::MAX).find(|code| relative_seconds(*code) >= seconds).unwrap_or(u8::MAX);
        if relative_seconds(code) == seconds || seconds >= 100 * 3600 {
            out.push(code);
            return RELATIVE;
        }
        let parts = [seconds / 3600, seconds / 60 % 60, seconds % 60];
        let [hours, minutes, seconds] = parts.map(|part| to_semi_octets(part as u8));
        out.extend([HOURS_MINUTES_SECONDS, hours, minutes, seconds, 0, 0, 0]);
        ENHANCED
    }
}

fn offset_of(quarters: i32) -> Offset {
    Offset::from_seconds(quarters * QUARTER_HOUR).unwrap_or(Offset::UTC)
}

fn relative_seconds(code: u8) -> u64 {
    let code = u64::from(code);
    60 * match code {
        0..=143 => (code + 1) * 5,
        144..=167 => 12 * 60 + (code - 143) * 30,
        168..=196 => (code - 166) * 24 * 60,
        _ => (code - 192) * 7 * 24 * 60,
    }
}

fn enhanced_seconds(octets: [u8; 7]) -> Result<Option<u64>, Error> {
    let [indicator, ..] = octets;
    // The period follows the last octet of the indicator.
    let mut period = octets.into_iter().skip_while(|octet| octet & EXTENDED != 0).skip(1);
    let seconds = match indicator & 7 {
        NOT_GIVEN => return Ok(None),
        AS_RELATIVE => period.next().map(relative_seconds),
        SECONDS => period.next().filter(|seconds| *seconds != 0).map(u64::from),
        HOURS_MINUTES_SECONDS => [100, 60, 60].into_iter().try_fold(0, |sum, limit| {
            Some(sum * 60 + from_semi_octets(period.next()?).filter(|part| *part < limit)? as u64)
        }),
        _ => None,
    };
    seconds.map(Some).ok_or(Error::BadValidity)
}

fn from_semi_octets(octet: u8) -> Option<i8> {
    let (tens, units) = (octet & 0xF, octet >> 4);
    (tens < 10 && units < 10).then(|| (tens * 10 + units) as i8)
}

fn to_semi_octets(value: u8) -> u8 {
    ((value % 10) << 4) | (value / 10)
}
