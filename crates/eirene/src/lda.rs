//! Location dependent addressing: which controller a short code means, here and now (FRS 7, 11.4; SRS 15, 11.7).

mod period;
mod place;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use ffn_digits::Digits;

pub use self::period::{Days, Period, TimeOfDay, WeekTime};
pub use self::place::{Area, Place, Plmn};
use crate::identity::parse_digits;
use crate::{CallType, FunctionalNumber, Invalid, Moment, Msisdn, Root};

/// Four digits, of which the first is 1 (SRS 15, 9.8).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShortCode(u16);

impl ShortCode {
    pub const PRIMARY_CONTROLLER: Self = Self(1200);

    pub fn new(digits: Digits) -> Option<Self> {
        let value = digits.to_decimal().filter(|value| digits.len() == 4 && (1000..2000).contains(value))?;
        value.try_into().ok().map(Self)
    }

    pub fn digits(self) -> Digits {
        Digits::from_decimal(self.0.into(), 4).unwrap_or_default()
    }

    /// Itself, and then its plain form. Only from 12XX to 15XX is XX a finer position: 1612 is no kind of 1600.
    pub fn and_fall_back(self) -> impl Iterator<Item = Self> + Clone {
        let plain = Self(self.0 / 100 * 100);
        std::iter::once(self).chain(Some(plain).filter(|plain| *plain != self && (1200..=1500).contains(&plain.0)))
    }
}

impl FromStr for ShortCode {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        parse_digits(text).ok().and_then(Self::new).ok_or(Invalid("a short code has four digits, and starts with 1"))
    }
}

impl fmt::Display for ShortCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Phone(Msisdn),
    Function(FunctionalNumber),
}

impl Destination {
    pub fn function(number: FunctionalNumber) -> Result<Self, Invalid> {
        let is_code = number.call_type() == CallType::ShortCode;
        if is_code { Err(Invalid("a short code cannot lead to another")) } else { Ok(Self::Function(number)) }
    }

    /// The digits of the functional number, and those of the phone number.
    pub fn either(self) -> (Option<String>, Option<String>) {
        match self {
            Self::Function(number) => (Some(number.to_string()), None),
            Self::Phone(number) => (None, Some(number.to_string())),
        }
    }
}

/// A phone number has a `+`.
impl FromStr for Destination {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        text.strip_prefix('+').map_or_else(|| text.parse().map(Self::Function), |phone| phone.parse().map(Self::Phone))
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Phone(number) => write!(f, "+{number}"),
            Self::Function(number) => number.fmt(f),
        }
    }
}

/// A short code in one place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Post {
    pub place: Place,
    /// Then it counts only for trains that the track side reports there.
    pub area: Option<Area>,
    pub code: ShortCode,
}

impl fmt::Display for Post {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.code, self.place)?;
        self.area.iter().try_for_each(|area| write!(f, ", area {area}"))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Duty {
    pub period: Period,
    pub destination: Destination,
}

/// The rows of the `cells` table that share a post.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Roster {
    pub post: Post,
    /// The shortest period first, since an exception is shorter than its rule.
    duties: Arc<[Duty]>,
}

impl Roster {
    pub fn new(post: Post, mut duties: Vec<Duty>) -> Self {
        duties.sort_by_key(|duty| (duty.period.minutes_a_week(), duty.period));
        Self { post, duties: duties.into() }
    }

    /// Of two that overlap, the earlier one wins.
    pub fn duties(&self) -> &[Duty] {
        &self.duties
    }

    pub fn at(&self, time: WeekTime) -> Option<Duty> {
        self.duties.iter().copied().find(|duty| duty.period.contains(time))
    }
}

/// Where the track side last saw a train (SRS 15, 11.7.5).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub train: Root,
    pub area: Area,
    pub at: Moment,
}

/// What the operator has decided beside the `cells` table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Policy {
    /// For a place in the home network that has no row.
    pub defaults: BTreeMap<ShortCode, Destination>,
    pub position_lifetime: Duration,
}

impl Default for Policy {
    fn default() -> Self {
        Self { defaults: BTreeMap::new(), position_lifetime: Duration::from_secs(60) }
    }
}

impl Policy {
    pub fn is_fresh(&self, position: &Position, now: Moment) -> bool {
        position.at > now.before(self.position_lifetime)
    }
}

/// The posts that may serve a call, in the order in which they are tried.
pub fn posts(code: ShortCode, place: Place, area: Option<Area>) -> impl Iterator<Item = Post> {
    let areas = area.into_iter().map(Some).chain([None]);
    areas.flat_map(move |area| {
        place.and_wider().flat_map(move |place| code.and_fall_back().map(move |code| Post { place, area, code }))
    })
}

#[cfg(test)]
mod tests;
