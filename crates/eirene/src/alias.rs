//! The registry of FRMCS functional aliases (TS 23.280 10.13). An alias that maps to a functional number has no row:
//! it is that number's registration.

mod activation;
mod definition;
mod mapped;
mod mapping;
mod uri;
mod users;

use std::sync::Arc;
use std::time::Duration;

pub use self::activation::{Wish, activate, deactivate, expire};
pub use self::definition::{Terms, define, delete, yield_to_mapping};
pub use self::mapped::end_lease;
pub use self::mapping::Mapping;
pub use self::uri::{Pattern, Uri};
pub use self::users::set_profile;
use crate::{Action, FunctionalNumber, Ledger, Moment, Msisdn, Record, Rules};

/// Of each of these.
pub const MAX_ALIASES_AND_USERS: usize = 500_000;
pub const MAX_HOLDERS: u16 = 1000;
/// What one user can have active, have created, and have in its profile.
pub const MAX_FOR_A_USER: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Alias {
    pub uri: Uri,
    /// Without one it exists only while a user whose profile names it holds it, alone and with no take-over.
    pub definition: Option<Definition>,
    /// The earliest first.
    pub holders: Vec<Activation>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Definition {
    pub max_holders: u16,
    pub take_over: bool,
    pub until: Option<Moment>,
    /// Of one that was created on demand.
    pub creator: Option<Uri>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Activation {
    pub user: Uri,
    pub since: Moment,
    pub until: Option<Moment>,
}

impl Alias {
    /// Whether [`expire`] would change anything.
    pub fn is_due(&self, now: Moment) -> bool {
        let ends = self.holders.iter().map(|holder| holder.until).chain(self.definition.as_ref().map(|it| it.until));
        ends.flatten().any(|until| until <= now)
    }

    pub fn max_holders(&self) -> u16 {
        self.definition.as_ref().map_or(1, |definition| definition.max_holders)
    }

    pub fn takes_over(&self) -> bool {
        self.definition.as_ref().is_some_and(|definition| definition.take_over)
    }
}

/// An FRMCS service user of whom anything is stored.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct User {
    pub id: Uri,
    pub profile: Option<UserProfile>,
    /// Without the mapped ones.
    pub active: Vec<Uri>,
    pub created: Vec<Uri>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct UserProfile {
    /// Those that it may activate.
    pub aliases: Vec<Pattern>,
    pub take_over: bool,
    /// Where GSM-R reaches it.
    pub msisdn: Option<Msisdn>,
}

impl User {
    pub fn new(id: Uri) -> Self {
        Self { id, profile: None, active: Vec::new(), created: Vec::new() }
    }

    pub fn msisdn(&self) -> Option<Msisdn> {
        self.profile.as_ref().and_then(|profile| profile.msisdn).or(self.id.phone())
    }
}

/// When the activation of a mapped alias ends. It is void once the number has another registration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lease {
    pub number: FunctionalNumber,
    pub sequence: i64,
    pub until: Moment,
}

/// What some users may do with some aliases, whatever their profiles say.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Policy {
    pub aliases: Pattern,
    pub users: Pattern,
    pub max_holders: u16,
    pub take_over: bool,
    /// For one user.
    pub max_created: usize,
    /// Of an alias that is created under it.
    pub lifetime: Option<Duration>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Settings {
    pub mappings: Vec<Mapping>,
    pub policies: Vec<Policy>,
}

impl Rules {
    /// The number that an alias stands for, and whether it can be taken over: the number's first mapping decides that.
    pub fn number_of(&self, alias: &Uri) -> Option<(FunctionalNumber, bool)> {
        let (home, mappings) = (self.networks.home(), &self.aliases.mappings);
        let number = mappings.iter().find_map(|mapping| mapping.number(alias, home))?;
        Some((number, mappings.iter().find(|mapping| mapping.uri(number).is_some())?.take_over))
    }

    /// For an alias that stands for no number: refuses what would pass for another, and yet not be it.
    fn check_spelling(&self, alias: &Uri) -> Result<(), Denial> {
        match self.aliases.mappings.iter().find_map(|mapping| mapping.near_miss(alias, &self.networks)) {
            Some(cause) => Err(Denial::NearMiss(cause)),
            None if alias.has_sip_parameters() => Err(Denial::Parameters),
            None => Ok(()),
        }
    }

    pub fn alias_of(&self, number: FunctionalNumber) -> Option<Uri> {
        let mut mappings = self.aliases.mappings.iter().filter(|_| number.is_of(self.networks.home().code));
        mappings.find_map(|mapping| mapping.uri(number))
    }

    fn policy(&self, alias: &Uri, user: &Uri) -> Option<&Policy> {
        self.aliases.policies.iter().find(|policy| policy.aliases.matches(alias) && policy.users.matches(user))
    }

    /// `None` if the user may not activate the alias, and else whether it may take it over.
    fn rights(&self, alias: &Uri, user: &User) -> Option<bool> {
        let profile = user.profile.as_ref().filter(|it| it.aliases.iter().any(|pattern| pattern.matches(alias)));
        profile.map(|profile| profile.take_over).max(self.policy(alias, &user.id).map(|policy| policy.take_over))
    }
}

/// Why a request about an alias was not carried out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Denial {
    #[error("there is no alias {0}")]
    Unknown(Uri),
    #[error("{0} has no profile")]
    NoProfile(Uri),
    #[error("{0} does not hold the alias")]
    NotHeld(Uri),
    #[error("neither its profile nor a policy lets {0} activate this alias")]
    NotPermitted(Uri),
    #[error("no policy lets {0} create this alias")]
    NoPolicy(Uri),
    #[error("the policy allows at most {0} holders, and take-over only if it says so")]
    BeyondPolicy(u16),
    #[error("the alias was not created by {0}")]
    NotTheCreator(Uri),
    /// This and the next name the one who has held it longest.
    #[error(
        "{0} holds the alias, which has room for no more; this user can take it over, with take_over or `ffnd alias take-over`"
    )]
    TakeOverPossible(Uri),
    #[error("{0} holds the alias, which has room for no more, and this user cannot take it over")]
    Full(Uri),
    #[error("this looks like the alias of a functional number, but stands for none: {0}")]
    NearMiss(String),
    #[error("write the alias without parameters: leave out the ; and what follows it")]
    Parameters,
    #[error("{0} users hold the alias: deactivate some first")]
    FewerThanHolders(usize),
    #[error("the alias stands for {0}, so it always exists, with one holder at most")]
    Mapped(FunctionalNumber),
    #[error("{0} is barred")]
    Barred(FunctionalNumber),
    #[error("the operator has set {0}, and only `ffnd number remove` ends that")]
    Reserved(FunctionalNumber),
    #[error("{0} is closed to mobiles, and so to users: only the operator can set it")]
    Closed(FunctionalNumber),
    #[error("the user's msisdn has {0} from its radio or the operator, which expires_in cannot end: leave that out")]
    NotItsToEnd(FunctionalNumber),
    #[error("{0} starts with the prefix of no network, so calls from GSM-R may not go there")]
    Outside(Msisdn),
    #[error("calls from GSM-R could not reach {0}: give it an msisdn")]
    NoPhone(Uri),
    #[error("{0} is the msisdn of {1}")]
    PhoneInUse(Msisdn, Uri),
    #[error("there may be at most {0}")]
    TooMany(usize),
}

fn about(action: Action, alias: &Uri, user: Option<&Uri>) -> Record {
    Record { alias: Some(alias.clone()), user: user.cloned(), ..Record::new(action) }
}

fn user_of(ledger: &mut dyn Ledger, id: &Uri) -> User {
    ledger.alias_users().get(id.clone()).map_or_else(|| User::new(id.clone()), Arc::unwrap_or_clone)
}

/// Who holds the mapped aliases of a phone number.
fn user_with(ledger: &mut dyn Ledger, msisdn: Msisdn) -> Uri {
    ledger.phones().get(msisdn).map_or_else(|| Uri::of_phone(msisdn), |(_, user)| user)
}

fn change_user(ledger: &mut dyn Ledger, id: &Uri, change: impl FnOnce(&mut User)) {
    let mut user = user_of(ledger, id);
    change(&mut user);
    ledger.alias_users().set(id.clone(), (user != User::new(id.clone())).then(|| user.into()));
}

fn alias_of(ledger: &mut dyn Ledger, uri: &Uri) -> Alias {
    let blank = || Alias { uri: uri.clone(), definition: None, holders: Vec::new() };
    ledger.aliases().get(uri.clone()).map_or_else(blank, Arc::unwrap_or_clone)
}

fn put_alias(ledger: &mut dyn Ledger, alias: Alias) {
    let exists = alias.definition.is_some() || !alias.holders.is_empty();
    ledger.aliases().set(alias.uri.clone(), exists.then(|| alias.into()));
}

fn has_room(ledger: &mut dyn Ledger, alias: Option<&Uri>, user: Option<&Uri>) -> Result<(), Denial> {
    let is_full = alias.is_some_and(|alias| {
        ledger.aliases().get(alias.clone()).is_none() && ledger.aliases().count() >= MAX_ALIASES_AND_USERS
    }) || user.is_some_and(|user| {
        ledger.alias_users().get(user.clone()).is_none() && ledger.alias_users().count() >= MAX_ALIASES_AND_USERS
    });
    if is_full { Err(Denial::TooMany(MAX_ALIASES_AND_USERS)) } else { Ok(()) }
}
