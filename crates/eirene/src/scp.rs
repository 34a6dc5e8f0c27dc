//! What the service control point tells a switch about a call or a short message, and why.

mod calls;
mod exchange;
mod short_messages;

use std::fmt;

use ffn_digits::Digits;

pub use self::calls::CallRoute;
pub use self::exchange::{BadQuestion, Finding, Question};
pub use self::short_messages::SmsRoute;
use crate::lda::{self, Area, Destination, Place, Position, Post, Roster, ShortCode, WeekTime};
use crate::network::breakout;
use crate::{CallType, Directory, FunctionalNumber, Moment, Msisdn, Network, Registration, Root, Rules, Subscriber};

/// What routing reads beyond a [`Directory`].
pub trait Atlas: Directory {
    /// The one to present first.
    fn held_by(&self, holder: Msisdn) -> Vec<Registration>;

    fn subscriber_with(&self, msisdn: Msisdn) -> Option<Subscriber>;

    fn roster(&self, post: Post) -> Option<Roster>;

    fn position(&self, train: Root) -> Option<Position>;
}

/// A call or a short message, as far as the switch has described it.
#[derive(Debug, Clone, Copy)]
pub struct Attempt<'a> {
    pub dialled: Digits,
    /// Its type says that it is a phone number, as a `+` does.
    pub is_public: bool,
    pub caller: Option<Msisdn>,
    /// That of the switch.
    pub network: &'a Network,
    pub cell: Option<Place>,
    /// In place of the caller's reported position.
    pub area: Option<Area>,
}

/// Why a call or a short message is released.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("nobody holds the number")]
    NotHeld,
    #[error("it is no valid functional number of any [[network]]")]
    Malformed,
    #[error("nobody answers this short code in this place")]
    NoController,
    #[error("the access matrix bars the call")]
    Barred,
    #[error("the destination's network has no smsc")]
    NoCentre,
    #[error("the visited FFN gave no answer")]
    NoAnswer,
}

/// A question for the FFN of the network that the caller visits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Inquiry {
    pub ffn: Digits,
    pub code: ShortCode,
    pub cell: Place,
}

enum Dialled {
    Code(ShortCode),
    Function(FunctionalNumber),
    Other,
}

enum Located {
    Here(Destination),
    Nowhere,
    /// In another network. It can be asked if it has an FFN and the cell is known.
    Abroad(Option<Inquiry>),
}

pub struct Router<'a> {
    pub rules: &'a Rules,
    pub atlas: &'a dyn Atlas,
    /// Whether this node is its network's FFN.
    pub knows_holders: bool,
    pub now: Moment,
    pub time: WeekTime,
    /// Hears each step of the reasoning.
    pub why: &'a mut dyn FnMut(fmt::Arguments<'_>),
}

impl<'a> Router<'a> {
    /// Answers another FFN.
    pub fn answer(&mut self, question: Question) -> Finding {
        let home = self.rules.networks.home();
        match question {
            Question::Code(code, place) => {
                let (dialled, cell) = (code.digits(), Some(place));
                let attempt = Attempt { dialled, is_public: false, caller: None, network: home, cell, area: None };
                // Who asks is no sign of where the cell is.
                let is_elsewhere = home.plmn.is_some() && home.plmn != place.plmn();
                let found = match self.locate(code, &attempt) {
                    _ if is_elsewhere => self.row_for(code, place, None, false),
                    Located::Here(destination) => Some(destination),
                    Located::Nowhere | Located::Abroad(_) => None,
                };
                found.map_or(Finding::Unknown, |destination| Finding::Found(self.holder_or_number(destination)))
            }
            Question::Function(number) => match self.atlas.registration(number) {
                Some(held) => Finding::Found(Destination::Phone(held.holder)),
                None if number.is_of(home.code) && home.lengths.allow(number) => Finding::NotHeld,
                None => Finding::Unknown,
            },
            Question::Phone(holder) => (self.atlas.held_by(holder).first())
                .map_or(Finding::NotHeld, |held| Finding::Found(Destination::Function(held.number))),
        }
    }

    /// The cell says more than the switch, which two railways may share.
    fn visited<'n>(&self, attempt: &Attempt<'n>) -> &'n Network
    where
        'a: 'n,
    {
        attempt.cell.and_then(|cell| self.rules.networks.of_plmn(cell.plmn()?)).unwrap_or(attempt.network)
    }

    fn is_home(&self, network: &Network) -> bool {
        network.code == self.rules.networks.home().code
    }

    fn is_kept_here(&self, number: FunctionalNumber) -> bool {
        self.knows_holders && number.is_of(self.rules.networks.home().code)
    }

    /// A number without an international code is one of the network that the caller is in (TS 103 418 5.3).
    fn read(&self, attempt: &Attempt<'_>) -> Dialled {
        let (digits, visited) = (attempt.dialled, self.visited(attempt));
        let international = digits.strip_prefix(breakout()).unwrap_or(digits);
        if let Some(code) =
            international.strip_prefix(visited.code.digits()).and_then(ShortCode::new).or(ShortCode::new(digits))
        {
            return Dialled::Code(code);
        }
        // No country code starts with 0, so that can only be an international code.
        let is_phone_number = attempt.is_public && digits.get(0) != Some(0)
            || Msisdn::new(digits).is_ok_and(|msisdn| self.atlas.subscriber_with(msisdn).is_some());
        let number = self.rules.networks.dialled_in(visited, digits);
        let number = number.filter(|number| !is_phone_number && number.call_type() != CallType::ShortCode);
        number.map_or(Dialled::Other, Dialled::Function)
    }

    /// Abroad only a row that names that network counts: a default would put a driver through to another country.
    fn locate(&mut self, code: ShortCode, attempt: &Attempt<'_>) -> Located {
        let visited = self.visited(attempt);
        let is_home = self.is_home(visited);
        let place = attempt.cell.or(visited.plmn.map(Place::of_network)).unwrap_or_default();
        let area = attempt.area.or_else(|| self.reported_area(attempt.caller?));
        if place.plmn().is_some_and(|plmn| visited.plmn != Some(plmn)) {
            (self.why)(format_args!("no [[network]] has the cell's plmn, so the switch's counts: {}", visited.code));
        }
        if let Some(destination) = self.row_for(code, place, area, is_home) {
            return Located::Here(destination);
        }
        if !is_home {
            (self.why)(format_args!("the place is in network {}", visited.code));
            let cell = attempt.cell.filter(|cell| cell.parts().iter().all(Option::is_some));
            return Located::Abroad(visited.ffn.zip(cell).map(|(ffn, cell)| Inquiry { ffn, code, cell }));
        }
        let Some(default) = code.and_fall_back().find_map(|code| self.rules.places.defaults.get(&code)) else {
            (self.why)(format_args!("the code has no default"));
            return Located::Nowhere;
        };
        (self.why)(format_args!("the default for the code is {default}"));
        Located::Here(*default)
    }

    fn row_for(&mut self, code: ShortCode, place: Place, mut area: Option<Area>, is_home: bool) -> Option<Destination> {
        let time = self.time;
        for post in lda::posts(code, place, area) {
            if let Some(area) = area.take_if(|_| post.area.is_none()) {
                (self.why)(format_args!("no valid row has {code} for area {area}"));
            }
            let Some(roster) = self.atlas.roster(post) else { continue };
            match roster.at(time) {
                _ if !is_home && post.place.plmn().is_none() => {
                    (self.why)(format_args!("the rows for {post} do not count abroad, as they name no MNC"));
                }
                Some(lda::Duty { period, destination }) => {
                    (self.why)(format_args!("the row for {post}, {period}, names {destination}"));
                    return Some(destination);
                }
                None => (self.why)(format_args!("no row for {post} is valid on {time}")),
            }
        }
        (self.why)(format_args!("no valid row has {code} for {place} or a place around it"));
        None
    }

    /// The latest report on any of the caller's trains.
    fn reported_area(&mut self, caller: Msisdn) -> Option<Area> {
        let trains = self.numbers_of(caller).into_iter().filter_map(Root::of);
        let latest = trains.filter_map(|train| self.atlas.position(train)).max_by_key(|position| position.at)?;
        let (is_fresh, age) = (self.rules.places.is_fresh(&latest, self.now), self.now.since(latest.at).as_secs());
        let train = latest.train.lead_driver().user_number();
        let verdict = if is_fresh { "" } else { ", which is too long ago" };
        (self.why)(format_args!("train {train} was in area {} {age} s ago{verdict}", latest.area));
        is_fresh.then_some(latest.area)
    }

    /// Those of a mobile, under any of its phone numbers.
    fn numbers_of(&self, mobile: Msisdn) -> Vec<FunctionalNumber> {
        let phones = self.atlas.subscriber_with(mobile).map_or(vec![mobile], |it| it.numbers().collect());
        phones.into_iter().flat_map(|phone| self.atlas.held_by(phone)).map(|held| held.number).collect()
    }

    fn holder(&mut self, number: FunctionalNumber) -> Option<Msisdn> {
        let holder = self.atlas.registration(number).map(|held| held.holder);
        match holder {
            Some(holder) => (self.why)(format_args!("{holder} holds {number}")),
            None => (self.why)(format_args!("nobody holds {number}")),
        }
        holder
    }

    /// The fixed network routes a controller's number that nobody holds.
    fn holder_or_number(&mut self, destination: Destination) -> Destination {
        match destination {
            Destination::Function(number) if self.is_kept_here(number) => {
                self.holder(number).map_or(destination, Destination::Phone)
            }
            other => other,
        }
    }
}
