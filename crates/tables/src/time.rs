//! Dates and times as spreadsheets write them. What can be read in two ways is refused.

use ffn_eirene::Moment;
use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use crate::guard;

const FORM: &str = "write a date and a time, such as 2026-03-01 14:03 or 2026-03-01T14:03:00+01:00";
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const YEARS: std::ops::RangeInclusive<i16> = 2000..=2999;

/// Also says whether the text had no offset.
pub fn read(text: &str, zone: &TimeZone) -> Result<(Moment, bool), String> {
    let text = guard::remove_any(text).replace(guard::is_blank, " ");
    let exact = |time: Timestamp| {
        let is_plausible = YEARS.contains(&zone.to_datetime(time).year());
        is_plausible.then_some((Moment(time.as_millisecond()), false)).ok_or_else(wrong_year)
    };
    if let Ok(time) = text.parse() {
        return exact(time);
    }
    let (text, offset) = split_offset(&text)?;
    let local = local(text)?;
    if let Some(offset) = offset {
        return exact(offset.to_timestamp(local).map_err(|_| FORM)?);
    }
    let (found, name) = (zone.to_ambiguous_timestamp(local), zone.iana_name().unwrap_or("the node's zone"));
    let time = match found.offset() {
        AmbiguousOffset::Unambiguous { .. } => found.unambiguous().map_err(|_| FORM)?,
        AmbiguousOffset::Gap { .. } => {
            return Err(format!("this time does not exist in {name}: the clocks skip it for daylight saving"));
        }
        AmbiguousOffset::Fold { before, .. } => {
            let example = before.to_timestamp(local).map_err(|_| FORM)?.display_with_offset(before);
            return Err(format!(
                "this time is ambiguous: it occurs twice in {name}, as daylight saving ends; add its offset, as in {example}"
            ));
        }
    };
    Ok((Moment(time.as_millisecond()), true))
}

pub(crate) fn write(moment: Moment, zone: &TimeZone) -> String {
    let time = Timestamp::from_millisecond(moment.0).unwrap_or_default();
    time.display_with_offset(zone.to_offset(time)).to_string()
}

fn wrong_year() -> String {
    format!("the year is not between {} and {}", YEARS.start(), YEARS.end())
}

/// Takes `+01:00`, `UTC` or `UTC+1` from behind the time of day.
fn split_offset(text: &str) -> Result<(&str, Option<Offset>), String> {
    let Some(colon) = text.find(':') else { return Ok((text, None)) };
    let lower = text.to_ascii_lowercase();
    let clock = lower.get(colon..).unwrap_or_default();
    let rest = clock.trim_start_matches(|it: char| it.is_ascii_digit() || ":., ".contains(it));
    let rest = rest.strip_prefix("am").or(rest.strip_prefix("pm")).unwrap_or(rest).trim_start();
    if rest.is_empty() {
        return Ok((text, None));
    }
    let signed = ["utc", "gmt", "z"].iter().find_map(|name| rest.strip_prefix(name)).unwrap_or(rest).trim();
    let offset = read_offset(signed)
        .ok_or("only an offset such as +01:00, or UTC, may follow the time: the name of a zone can mean several")?;
    Ok((text.get(..text.len() - rest.len()).unwrap_or_default().trim_end(), Some(offset)))
}

fn read_offset(text: &str) -> Option<Offset> {
    let (sign, size) = match text.split_at_checked(1) {
        None if text.is_empty() => return Some(Offset::UTC),
        Some(("+", size)) => (1, size),
        Some(("-", size)) => (-1, size),
        _ => return None,
    };
    let (hours, minutes) =
        size.split_once(':').or(size.split_at_checked(2).filter(|_| size.len() == 4)).unwrap_or((size, "0"));
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok().filter(|minutes| *minutes < 60)?);
    Offset::from_seconds(sign * (i32::from(hours) * 3600 + i32::from(minutes) * 60)).ok()
}

fn local(text: &str) -> Result<DateTime, String> {
    let Some((before, _)) = text.split_once(':') else {
        let is_serial = text.replace(',', ".").parse::<f64>().is_ok();
        let cause = if is_serial {
            "a spreadsheet shows the time as a number; format the column as date and time"
        } else {
            FORM
        };
        return Err(cause.to_owned());
    };
    let date = before.trim_end_matches(|digit: char| digit.is_ascii_digit());
    let clock = time_of_day(text.strip_prefix(date).unwrap_or_default()).ok_or(FORM)?;
    let date = read_date(date.trim_end_matches([' ', ',', 'T']))?;
    Ok(DateTime::from(date).checked_add(clock).map_err(|_| FORM)?)
}

fn time_of_day(text: &str) -> Option<SignedDuration> {
    let text = text.to_ascii_lowercase();
    let (clock, half) = match (text.strip_suffix("am"), text.strip_suffix("pm")) {
        (Some(clock), _) => (clock, Some(0)),
        (_, Some(clock)) => (clock, Some(12)),
        _ => (text.as_str(), None),
    };
    let (clock, fraction) = clock.trim().split_once(['.', ',']).unwrap_or((clock.trim(), "0"));
    let number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse::<u32>().ok())?;
    let (hour, minute, second) = match clock.split(':').map(number).collect::<Option<Vec<_>>>()?.as_slice() {
        [hour, minute] => (*hour, *minute, 0),
        [hour, minute, second] => (*hour, *minute, *second),
        _ => return None,
    };
    let hour = half.map_or(Some(hour), |half| (1..=12).contains(&hour).then_some(hour % 12 + half))?;
    let seconds = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
    let is_valid = minute < 60 && second < 60 && seconds <= 24 * 3600 && number(fraction).is_some();
    is_valid.then(|| SignedDuration::from_secs(seconds))
}

fn read_date(text: &str) -> Result<Date, String> {
    let text = text.to_ascii_lowercase();
    let parts: Vec<_> = text.split(['-', '.', '/', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let [first, second, third] = *parts.as_slice() else { return Err(FORM.into()) };
    let named =
        |word: &str| (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && name.starts_with(word)).map(|(it, _)| it);
    if parts.iter().any(|part| part.contains(char::is_alphabetic) && named(part).is_none()) {
        return Err(format!("a month's name is understood only in English; {FORM}"));
    }
    if parts.iter().any(|part| part.len() == 4 && part.parse().is_ok_and(|year| !YEARS.contains(&year))) {
        return Err(wrong_year());
    }
    let date = |year: &str, month: &str, day: &str| {
        let year = year.parse::<i16>().ok()?.checked_add(if year.len() == 2 { 2000 } else { 0 })?;
        Date::new(year, named(month).or(month.parse().ok())?, day.parse().ok()?).ok().filter(|_| YEARS.contains(&year))
    };
    let (day_first, month_first) = (date(third, second, first), date(third, first, second));
    let mut readings = match () {
        () if first.len() == 4 && named(first).is_none() => vec![date(first, second, third)],
        () if named(first).is_some() => vec![month_first],
        () if text.contains('.') && !text.contains('/') || named(second).is_some() => vec![day_first],
        // Without dots, a year of two digits may as well come first.
        () if third.len() == 2 => vec![day_first, month_first, date(first, second, third)],
        () => vec![day_first, month_first],
    };
    readings.retain(Option::is_some);
    readings.dedup();
    match *readings.as_slice() {
        [Some(date)] => Ok(date),
        [Some(one), Some(other), ..] => {
            Err(format!("the date is ambiguous: it may be {one} or {other}; write it in that form"))
        }
        _ => Err(format!("there is no such date; {FORM}")),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn in_berlin(text: &str) -> Result<String, String> {
        let zone = TimeZone::get("Europe/Berlin").unwrap();
        read(text, &zone).map(|(moment, _)| write(moment, &zone))
    }

    #[test]
    fn a_time_is_read_as_spreadsheets_write_it() {
        for text in [
            "2026-07-21T16:30:00Z",
            "2026-07-21 18:30:00+02:00",
            "2026-07-21T18:30",
            "2026-07-21 18:30:00.000",
            "2026/7/21 18:30",
            "21.07.2026 18:30",
            "21.7.26, 18:30",
            "21/07/2026 18:30:00",
            "21-07-2026 18:30",
            "7/21/26 6:30\u{202F}PM",
            "21-Jul-26 18:30",
            "2026-07-21 17:30 +01:00",
            "2026-07-21 16:30 UTC",
            "21.07.2026 11:00:00 -0530",
            "7/21/26 6:30 PM GMT+2",
            "July 21, 2026 6:30 pm",
        ] {
            assert_eq!(in_berlin(text).as_deref(), Ok("2026-07-21T18:30:00+02:00"), "{text}");
        }
        assert_eq!(in_berlin("3/3/2026 24:00").unwrap(), "2026-03-04T00:00:00+01:00");
        assert_eq!(in_berlin("03.04.2026 12:05 AM").unwrap(), "2026-04-03T00:05:00+02:00");
    }

    #[test]
    fn what_could_be_two_times_or_none_is_refused_with_its_cause() {
        for (text, cause) in [
            ("03/04/2026 10:00", "may be 2026-04-03 or 2026-03-04"),
            ("26-07-21 10:00", "ambiguous"),
            ("27/03/14 06:10", "may be 2014-03-27 or 2027-03-14"),
            ("0027-03-04T06:10:00Z", "the year is not between 2000 and 2999"),
            ("9027-03-04 06:10", "the year is not between"),
            ("4 März 2027 06:10", "only in English"),
            ("2027-03-04 06:10 CET", "only an offset"),
            ("2027-03-04 06:10 +01:60", "only an offset"),
            (
                "2026-10-25 02:30",
                "occurs twice in Europe/Berlin, as daylight saving ends; add its offset, as in 2026-10-25T02:30:00+02:00",
            ),
            ("2026-03-29 02:30", "does not exist"),
            ("2026-02-30 10:00", "no such date"),
            ("46224,77", "as a number"),
            ("2026-07-21", "a date and a time"),
            ("18:30", "a date and a time"),
            ("2026-07-21 24:01", "a date and a time"),
        ] {
            assert!(in_berlin(text).unwrap_err().contains(cause), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(214), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn what_is_read_is_written_so_that_it_reads_the_same(
            text in "[0-3]?[0-9][./-][01]?[0-9][./-](20)?[0-9]{2} [0-2]?[0-9]:[0-6][0-9]( ?[AP]M)?|[0-9 :./T-]{0,30}|\\PC{0,30}"
        ) {
            if let Ok(written) = in_berlin(&text) {
                prop_assert_eq!(in_berlin(&written), Ok(written));
            }
        }
    }
}
