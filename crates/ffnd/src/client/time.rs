//! Times as people type and read them, in this host's zone.

use jiff::civil::{DateTime, Time};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan, Zoned};

pub(super) const HELP: &str = "14:03, \"2026-03-01 14:03\", \"2h ago\" or RFC 3339";

pub(super) fn parse(text: &str) -> Result<Timestamp, String> {
    parse_at(text.trim(), &Zoned::now())
}

/// A time of day alone is its latest occurrence, so that 23:50 works after midnight.
fn parse_at(text: &str, now: &Zoned) -> Result<Timestamp, String> {
    let unreadable = || format!("write {HELP}");
    if let Ok(exact) = text.parse() {
        return Ok(exact);
    }
    if let Ok(span) = humantime::parse_duration(text.trim_end_matches("ago").trim_end()) {
        return now.timestamp().checked_sub(span).map_err(|_| unreadable());
    }
    let local =
        match (text.parse::<DateTime>(), Time::strptime("%H:%M:%S", text).or_else(|_| Time::strptime("%H:%M", text))) {
            (Ok(local), _) => local,
            (_, Ok(time)) => now.date().saturating_sub(i32::from(time > now.time()).days()).to_datetime(time),
            _ => return Err(unreadable()),
        };
    let clocks_changed = |_| format!("the clocks changed at {local}: add its offset, such as {local}+01:00");
    now.time_zone().to_ambiguous_timestamp(local).unambiguous().map_err(clocks_changed)
}

pub(super) fn local(time: Timestamp) -> String {
    time.to_zoned(TimeZone::system()).strftime("%Y-%m-%d %H:%M:%S %Z").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_the_local_zone_and_never_guessed() {
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let now = "2026-12-20T00:10:00+01:00".parse::<Timestamp>().unwrap().to_zoned(zone);
        for (text, expected) in [
            ("00:05", "2026-12-19T23:05:00Z"),
            ("23:50:30", "2026-12-19T22:50:30Z"),
            ("9:03", "2026-12-19T08:03:00Z"),
            ("2026-07-01 14:03", "2026-07-01T12:03:00Z"),
            ("2026-07-01", "2026-06-30T22:00:00Z"),
            ("2h ago", "2026-12-19T21:10:00Z"),
            ("2026-10-25T02:30:00+01:00", "2026-10-25T01:30:00Z"),
        ] {
            assert_eq!(parse_at(text, &now).unwrap().to_string(), expected, "{text}");
        }
        assert!(parse_at("2026-10-25 02:30", &now).unwrap_err().contains("the clocks changed"));
        for bad in ["", "yesterday", "25:00", "01/02/2026", "99999years"] {
            assert!(parse_at(bad, &now).is_err(), "{bad}");
        }
    }
}
