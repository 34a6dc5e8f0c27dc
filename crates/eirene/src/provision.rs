//! What an operator can change. Each function checks first and changes afterwards, so a refusal leaves no trace.

mod cells;
mod numbers;
mod profiles;
mod subscribers;

pub use cells::{MAX_DUTIES, MAX_POSITIONS, MAX_POSTS, forget_positions, import_cells, remove_cells, report_position};
pub use numbers::{
    MAX_BARRED_RANGES, MAX_FUNCTION_LIST, assign, bar, expire, import_numbers, is_expired, remove, remove_all,
    set_function_list, unbar,
};
pub use profiles::{MAX_PROFILES, import_profiles, remove_profile};
pub use subscribers::{
    SubscriberEntry, cancel_location, check_no_class_is_in_use, import_subscribers, remove_keys, withdraw,
};

use crate::hlr::ProfileName;
use crate::timetable::Run;
use crate::{
    Action, CallType, FunctionalNumber, Imsi, Ledger, Msisdn, Record, Registration, Release, StoreFault, notification,
};

/// Why an operator's change was not made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Objection {
    #[error("{0} holds {1}")]
    HeldByAnother(Msisdn, FunctionalNumber),
    #[error("nobody holds {0}")]
    NotHeld(FunctionalNumber),
    #[error("{0} is in a barred range")]
    Barred(FunctionalNumber),
    #[error("{0} is a short code, which nobody can hold")]
    ShortCode(FunctionalNumber),
    /// SRS 15, 11.3.8iii.
    #[error("{0} is an engine number, whose removal has to be confirmed")]
    EngineUnconfirmed(FunctionalNumber),
    #[error("{0} registrations would be removed, which has to be confirmed")]
    RemovalUnconfirmed(usize),
    #[error("there is no subscriber {0}")]
    UnknownSubscriber(Imsi),
    #[error("{0} already belongs to subscriber {1}")]
    NumberInUse(Msisdn, Imsi),
    #[error("the table lacks this column, so the subscriber would lose its classes and with them {0}: add the column")]
    ClassesLeftOut(FunctionalNumber),
    #[error("the table lacks this column, so the stored value would be lost: add the column")]
    ColumnLeftOut,
    #[error("subscriber {0} is attached nowhere")]
    NotAttached(Imsi),
    #[error("there is no profile {0}")]
    UnknownProfile(ProfileName),
    #[error("{1} subscribers have the profile {0}: give them another first")]
    ProfileInUse(ProfileName, usize),
    #[error("the default profile can be changed, but not removed")]
    DefaultProfile,
    #[error("an earlier row has the same key and other values")]
    Repeated,
    /// With the index of the other run's row, unless that is a stored one.
    #[error("another run of {0} is on at the same time")]
    Overlap(FunctionalNumber, Run, Option<usize>),
    #[error("there may be at most {0}")]
    TooMany(usize),
}

/// An [`Objection`] to one row of a table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RowObjection {
    /// Counts from 0.
    pub index: usize,
    pub column: &'static str,
    pub objection: Objection,
}

/// What an import did.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Summary {
    pub added: usize,
    pub changed: usize,
    pub unchanged: usize,
    /// Registrations that lost their subscription, or went to another holder.
    pub registrations_removed: usize,
    /// Rows that a table which replaces all others did not have.
    pub removed: usize,
    /// What is allowed, but may be a mistake.
    pub warnings: Vec<String>,
}

/// The outer error is the store's; the inner one says why the change is not allowed.
pub type Decision<T, E = Objection> = Result<Result<T, E>, StoreFault>;

fn check_confirmed(to_remove: &[Registration], confirmed: bool) -> Result<(), Objection> {
    let engine = to_remove.iter().find(|held| !confirmed && held.number.call_type() == CallType::Engine);
    engine.map_or(Ok(()), |engine| Err(Objection::EngineUnconfirmed(engine.number)))
}

/// Ends a registration on the operator's behalf, and tells the mobile `notify`. An FRMCS user is always told.
fn take_away(
    ledger: &mut dyn Ledger,
    registration: Registration,
    action: Action,
    why: Option<&str>,
    notify: Option<Msisdn>,
) -> Result<(), StoreFault> {
    let Release::Released(ended) = ledger.release(registration.number, registration.holder)? else { return Ok(()) };
    ledger.record(Record { detail: why.map(str::to_owned), ..Record::ending(action, ended) })?;
    match notify {
        Some(mobile) => notification::raise(ledger, ended, mobile, None),
        None => notification::tell_user(ledger, ended, why.unwrap_or("the number was taken from it")),
    }
}
