//! Times of the week, by the railway's wall clock.

use std::fmt;
use std::str::FromStr;

use crate::Invalid;

const DAY: u16 = 24 * 60;
const WEEK: u16 = 7 * DAY;
const NAMES: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Minutes since midnight, up to and including 24:00.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TimeOfDay(u16);

impl TimeOfDay {
    pub const START: Self = Self(0);
    pub const END: Self = Self(DAY);
}

/// Such as `6:30`, `06:30:00` or `6:30 PM`.
impl FromStr for TimeOfDay {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let text = text.to_ascii_lowercase();
        let (clock, half) = match (text.strip_suffix("am"), text.strip_suffix("pm")) {
            (Some(clock), _) => (clock, Some(0)),
            (_, Some(clock)) => (clock, Some(12)),
            _ => (text.as_str(), None),
        };
        let read = || {
            let (hour, rest) = clock.trim().split_once(':')?;
            let minute = rest.strip_suffix(":00").unwrap_or(rest);
            let is_plain = minute.len() == 2 && hour.bytes().chain(minute.bytes()).all(|byte| byte.is_ascii_digit());
            let (hour, minute) = (u16::from(hour.parse::<u8>().ok()?), minute.parse::<u16>().ok()?);
            let hour = half.map_or(Some(hour), |half| (1..=12).contains(&hour).then_some(hour % 12 + half))?;
            (is_plain && minute < 60).then(|| hour * 60 + minute).filter(|minutes| *minutes <= DAY)
        };
        read().map(Self).ok_or(Invalid("write a time of day in whole minutes, such as 06:30 or 24:00"))
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.0 / 60, self.0 % 60)
    }
}

/// Minutes since Monday began.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct WeekTime(u16);

impl WeekTime {
    /// Monday is day 0.
    pub fn new(day: u8, hour: u8, minute: u8) -> Self {
        Self((u16::from(day % 7) * DAY + u16::from(hour) * 60 + u16::from(minute)) % WEEK)
    }
}

impl fmt::Display for WeekTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", name(self.0 / DAY), TimeOfDay(self.0 % DAY))
    }
}

fn name(day: u16) -> &'static str {
    NAMES.get(usize::from(day)).and_then(|name| name.get(..3)).unwrap_or_default()
}

/// Some days of the week, never none. The lowest bit is Monday.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Days(u8);

impl Days {
    pub const ALL: Self = Self(0x7F);

    fn has(self, day: u16) -> bool {
        day < 7 && self.0 >> day & 1 == 1
    }

    fn each(self) -> impl Iterator<Item = u16> {
        (0..7).filter(move |day| self.has(*day))
    }
}

/// English names or their first two letters and more, or 1 for Monday to 7: `mon-fri`, `sat sun`, `1-5`, `12345`.
impl FromStr for Days {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        const FORM: Invalid = Invalid("write days such as mon-fri or \"sat sun\", or 1 for Monday to 7 for Sunday");
        let text = text.to_lowercase().replace('\u{2013}', "-").replace(" - ", "-");
        if matches!(text.as_str(), "*" | "all" | "daily") {
            return Ok(Self::ALL);
        }
        let day = |word: &str| match *word.as_bytes() {
            [digit @ b'1'..=b'7'] => Ok(usize::from(digit - b'1')),
            _ => NAMES.iter().position(|name| word.len() >= 2 && name.starts_with(word)).ok_or(FORM),
        };
        let mut days = 0;
        for word in text.split([' ', ',', ';', '+', '/']).filter(|word| !word.is_empty()) {
            if word.bytes().all(|byte| byte.is_ascii_digit()) {
                word.split_inclusive(|_| true).try_for_each(|digit| day(digit).map(|day| days |= 1 << day))?;
                continue;
            }
            let (first, last) = word.split_once('-').unwrap_or((word, word));
            let (first, last) = (day(first)?, day(last)?);
            (first..=first + (last + 7 - first) % 7).for_each(|day| days |= 1 << (day % 7));
        }
        if days == 0 { Err(FORM) } else { Ok(Self(days)) }
    }
}

impl fmt::Display for Days {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let firsts = self.each().filter(|day| *day == 0 || !self.has(day - 1));
        let runs = firsts.map(|first| match (first..7).take_while(|day| self.has(*day)).last() {
            Some(last) if last > first => format!("{}-{}", name(first), name(last)),
            _ => name(first).to_owned(),
        });
        f.write_str(&runs.collect::<Vec<_>>().join(" "))
    }
}

/// It begins on each of its days. If it does not end later on that day, it ends on the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Period {
    days: Days,
    from: TimeOfDay,
    until: TimeOfDay,
}

impl Period {
    pub const ALWAYS: Self = Self { days: Days::ALL, from: TimeOfDay::START, until: TimeOfDay::END };

    pub fn new(days: Days, from: TimeOfDay, until: TimeOfDay) -> Result<Self, Invalid> {
        if from == TimeOfDay::END {
            return Err(Invalid("a period cannot start at 24:00: write 00:00, and the next day"));
        }
        Ok(Self { days, from, until: if until == TimeOfDay::START { TimeOfDay::END } else { until } })
    }

    /// Days, from and until.
    pub fn texts(self) -> [String; 3] {
        [self.days.to_string(), self.from.to_string(), self.until.to_string()]
    }

    pub fn contains(self, time: WeekTime) -> bool {
        self.starts().any(|start| (time.0 + WEEK - start.0) % WEEK < self.length())
    }

    /// A time that both have.
    pub fn overlap(self, other: Self) -> Option<WeekTime> {
        self.starts().chain(other.starts()).filter(|time| self.contains(*time) && other.contains(*time)).min()
    }

    /// The first minute after each of its stretches.
    pub fn ends(self) -> impl Iterator<Item = WeekTime> {
        self.starts().map(move |start| WeekTime((start.0 + self.length()) % WEEK))
    }

    pub(super) fn minutes_a_week(self) -> u32 {
        self.days.0.count_ones() * u32::from(self.length())
    }

    fn starts(self) -> impl Iterator<Item = WeekTime> {
        self.days.each().map(move |day| WeekTime(day * DAY + self.from.0))
    }

    fn length(self) -> u16 {
        if self.until > self.from { self.until.0 - self.from.0 } else { self.until.0 + DAY - self.from.0 }
    }
}

/// As it is displayed.
impl FromStr for Period {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let parts = text.rsplit_once(' ').and_then(|(days, times)| Some((days, times.split_once('-')?)));
        let (days, (from, until)) = parts.ok_or(Invalid("write a period such as mon-fri 06:00-22:00"))?;
        Self::new(days.parse()?, from.parse()?, until.parse()?)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}-{}", self.days, self.from, self.until)
    }
}
