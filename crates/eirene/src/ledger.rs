//! What the rules need from a store.

use std::cmp::Reverse;

use crate::{
    CallType, FunctionCode, FunctionalNumber, Imsi, Location, Moment, Msisdn, Notification, NumberRange, Record, Root,
    Subscriber,
};

/// The store could not do its work. Nothing was changed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct StoreFault(pub String);

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Source {
    Mobile,
    Operator,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Registration {
    pub number: FunctionalNumber,
    pub holder: Msisdn,
    pub source: Source,
    pub since: Moment,
    /// Orders registrations even when the clock is set back.
    pub sequence: i64,
}

impl Registration {
    /// Sorts a holder's numbers with the one to present first: trains before all others, then the latest.
    pub fn presentation_order(&self) -> impl Ord + use<> {
        (self.number.call_type() != CallType::Train, Reverse(self.sequence))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Granted,
    Taken(Registration),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Release {
    Released(Registration),
    Free,
    HeldByAnother(Msisdn),
}

/// The state that is on stable storage. It answers at once.
pub trait Directory {
    fn registration(&self, number: FunctionalNumber) -> Option<Registration>;
    fn is_barred(&self, number: FunctionalNumber) -> bool;
}

/// One transaction: it sees its own changes, and nobody else does before they are on stable storage.
pub trait Ledger {
    fn now(&self) -> Moment;
    fn record(&mut self, record: Record) -> Result<(), StoreFault>;

    /// Registers the number if it is free.
    fn claim(&mut self, number: FunctionalNumber, holder: Msisdn, source: Source) -> Result<Claim, StoreFault>;
    /// Removes the registration if `holder` has it.
    fn release(&mut self, number: FunctionalNumber, holder: Msisdn) -> Result<Release, StoreFault>;
    fn registration(&mut self, number: FunctionalNumber) -> Result<Option<Registration>, StoreFault>;
    fn held_by(&mut self, holder: Msisdn) -> Result<Vec<Registration>, StoreFault>;
    fn held_in(&mut self, range: NumberRange) -> Result<Vec<Registration>, StoreFault>;

    fn subscriber(&mut self, imsi: Imsi) -> Result<Option<Subscriber>, StoreFault>;
    /// The subscriber that has this among its phone numbers.
    fn owner(&mut self, msisdn: Msisdn) -> Result<Option<Imsi>, StoreFault>;
    /// Returns whether anything changed.
    fn put_subscriber(&mut self, subscriber: Subscriber, name: &str) -> Result<bool, StoreFault>;
    fn remove_subscriber(&mut self, imsi: Imsi) -> Result<(), StoreFault>;
    /// Returns whether anything changed.
    fn put_location(&mut self, imsi: Imsi, location: Location) -> Result<bool, StoreFault>;

    /// Replaces the one for the same number and mobile. Returns false if too many are pending.
    fn put_notification(&mut self, notification: Notification) -> Result<bool, StoreFault>;
    fn notification(&mut self, number: FunctionalNumber, mobile: Msisdn) -> Result<Option<Notification>, StoreFault>;
    fn remove_notification(&mut self, number: FunctionalNumber, mobile: Msisdn) -> Result<(), StoreFault>;

    fn barred_ranges(&mut self) -> Result<&[NumberRange], StoreFault>;
    /// Returns whether anything changed.
    fn set_barred(&mut self, range: NumberRange, barred: bool) -> Result<bool, StoreFault>;

    /// The further function codes provisioned for enhanced bulk registration.
    fn function_list(&mut self, root: Root) -> Result<Option<Vec<FunctionCode>>, StoreFault>;
    fn set_function_list(&mut self, root: Root, codes: Option<Vec<FunctionCode>>) -> Result<(), StoreFault>;

    fn is_barred(&mut self, number: FunctionalNumber) -> Result<bool, StoreFault> {
        Ok(self.barred_ranges()?.iter().any(|range| range.contains(number)))
    }
}
