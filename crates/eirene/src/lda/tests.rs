use proptest::prelude::*;

use super::*;
use crate::fixtures::seeded;

fn period(text: &str) -> Period {
    text.parse().unwrap()
}

#[test]
fn posts_are_tried_from_the_finest_place_to_the_widest() {
    let tried = |code: &str, area: Option<&str>| {
        let all = posts(code.parse().unwrap(), "262-10-7-8".parse().unwrap(), area.map(|it| it.parse().unwrap()));
        all.map(|post| post.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(
        tried("1201", None)[..5],
        ["1201 in 262-10-7-8", "1200 in 262-10-7-8", "1201 in 262-10-7-*", "1200 in 262-10-7-*", "1201 in 262-10-*-*"]
    );
    assert_eq!(tried("1200", Some("Yard"))[4..6], ["1200 in *-*-*-*, area yard", "1200 in 262-10-7-8"]);
    assert!(tried("1612", None).iter().all(|post| post.starts_with("1612")));
}

#[test]
fn a_place_is_read_as_people_write_it() {
    assert_eq!("262-1-7".parse::<Place>().unwrap().to_string(), "262-01-7-*");
    for bad in ["", "262-10-*-8", "262-10-7-8-9", "1000-1", "262-10-65536", "262-10-1A2B", "+262"] {
        assert!(bad.parse::<Place>().is_err(), "{bad}");
    }
}

#[test]
fn days_and_times_are_read_as_people_write_them() {
    for (text, days) in [
        ("Mon - Fri", "mon-fri"),
        ("12345", "mon-fri"),
        ("1-5", "mon-fri"),
        ("Sa,Su", "sat-sun"),
        ("friday-monday", "mon fri-sun"),
        ("daily", "mon-sun"),
    ] {
        assert_eq!(text.parse::<Days>().unwrap().to_string(), days);
    }
    assert!(["", "0", "8", "s", "mon-", "Di"].iter().all(|bad| bad.parse::<Days>().is_err()));
    for (text, time) in [("6:30", "06:30"), ("22:00:00", "22:00"), ("12:05 AM", "00:05"), ("12:00:00 pm", "12:00")] {
        assert_eq!(text.parse::<TimeOfDay>().unwrap().to_string(), time);
    }
    let bad = ["24:01", "6", "6:5", "6:60", "06:30:15", "0.25", "13:00 pm", "+6:00"];
    assert!(bad.iter().all(|bad| bad.parse::<TimeOfDay>().is_err()));
}

#[test]
fn a_night_belongs_to_the_day_on_which_it_begins() {
    let night = period("sun 22:00-06:00");
    let times = [(6, 21, 59), (6, 22, 0), (0, 5, 59), (0, 6, 0), (6, 3, 0)];
    assert_eq!(times.map(|(d, h, m)| night.contains(WeekTime::new(d, h, m))), [false, true, true, false, false]);
    assert_eq!(night.overlap(period("mon 05:00-07:00")).unwrap().to_string(), "mon 05:00");
    assert_eq!(night.overlap(period("mon-sun 06:00-22:00")), None);
    assert_eq!(period("daily 00:00-00:00"), Period::ALWAYS);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn whatever_is_read_is_written_so_that_it_reads_the_same(
        text in "[1-7a-z,-]{1,4} [0-2]?[0-9]:[0-6][0-9]-[0-2]?[0-9]:[0-5][0-9]|[0-9*-]{1,12}|\\PC{0,45}"
    ) {
        if let Ok(read) = text.parse::<Period>() {
            prop_assert_eq!(read.to_string().parse(), Ok(read));
        }
        if let Ok(read) = text.parse::<Place>() {
            prop_assert_eq!(read.to_string().parse(), Ok(read));
        }
        if let Ok(read) = text.parse::<Area>() {
            prop_assert_eq!(read.to_string().parse(), Ok(read));
        }
    }
}
