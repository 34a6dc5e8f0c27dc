//! What the rules need from a store.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::alias::{Alias, Lease, Uri, User};
use crate::hlr::{Errand, ErrandKey, HomeRecord, Profile, ProfileName, SealedKeys};
use crate::lda::{Position, Post, Roster};
use crate::sms::{Message, Target};
use crate::timetable::Schedule;
use crate::{
    CallType, FunctionCode, FunctionalNumber, Imsi, Location, Moment, Msisdn, Notification, NumberRange, Record, Root,
    Subscriber,
};

/// The store could not do its work.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct StoreFault {
    pub cause: String,
    /// The change may have been made all the same. Otherwise nothing was changed.
    pub is_in_doubt: bool,
}

impl StoreFault {
    pub fn new(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), is_in_doubt: false }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Source {
    Mobile,
    Operator,
    Timetable,
    /// An FRMCS user has activated its alias.
    Alias,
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

/// A table within a transaction.
pub trait Rows<K, R> {
    fn get(&self, key: K) -> Option<R>;

    /// `None` removes the row.
    fn set(&mut self, key: K, row: Option<R>);

    fn count(&mut self) -> usize;

    /// In no order.
    fn for_each(&self, visit: &mut dyn FnMut(R));
}

/// One transaction: it sees its own changes, and nobody else does before they are on stable storage.
pub trait Ledger: HomeLedger + MailLedger {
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
    /// Announces changes to these subscribers, so that a distant store can read what it needs in one go.
    fn read_ahead(&mut self, subscribers: &mut dyn Iterator<Item = Imsi>) -> Result<(), StoreFault>;

    /// Returns whether anything changed.
    fn put_subscriber(&mut self, subscriber: Subscriber, name: &str) -> Result<bool, StoreFault>;
    fn remove_subscriber(&mut self, imsi: Imsi) -> Result<(), StoreFault>;
    /// Returns whether anything changed.
    fn put_location(&mut self, imsi: Imsi, location: Location) -> Result<bool, StoreFault>;
    fn remove_location(&mut self, imsi: Imsi) -> Result<(), StoreFault>;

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

    fn rosters(&mut self) -> &mut dyn Rows<Post, Roster>;

    fn positions(&mut self) -> &mut dyn Rows<Root, Position>;

    fn schedules(&mut self) -> &mut dyn Rows<FunctionalNumber, Schedule>;

    fn aliases(&mut self) -> &mut dyn Rows<Uri, Arc<Alias>>;

    fn alias_users(&mut self) -> &mut dyn Rows<Uri, Arc<User>>;

    /// Which FRMCS user has a phone number.
    fn phones(&mut self) -> &mut dyn Rows<Msisdn, (Msisdn, Uri)>;

    fn leases(&mut self) -> &mut dyn Rows<FunctionalNumber, Lease>;

    fn is_barred(&mut self, number: FunctionalNumber) -> Result<bool, StoreFault> {
        Ok(self.barred_ranges()?.iter().any(|range| range.contains(number)))
    }
}

/// The part of a [`Ledger`] that only the home location register needs.
pub trait HomeLedger {
    /// The default profile always exists.
    fn profile(&mut self, name: ProfileName) -> Result<Option<Arc<Profile>>, StoreFault>;
    fn profile_count(&mut self) -> Result<usize, StoreFault>;
    fn set_profile(&mut self, name: ProfileName, profile: Option<Arc<Profile>>) -> Result<(), StoreFault>;

    fn home_record(&mut self, imsi: Imsi) -> Result<HomeRecord, StoreFault>;
    /// Does nothing for an IMSI that is not provisioned.
    fn put_home_record(&mut self, record: HomeRecord) -> Result<(), StoreFault>;
    /// Leaves out those that are as [`HomeRecord::new`] makes them.
    fn for_each_home_record(&mut self, visit: &mut dyn FnMut(HomeRecord)) -> Result<(), StoreFault>;

    fn keys(&mut self, imsi: Imsi) -> Result<Option<SealedKeys>, StoreFault>;
    /// Returns whether anything changed.
    fn set_keys(&mut self, imsi: Imsi, keys: Option<&SealedKeys>) -> Result<bool, StoreFault>;
    /// The first of `count` counters for sequence numbers, above `above` and above all that this card was ever given.
    /// A card is an IMSI and the fingerprint of its keys: a new one would refuse the step to where its predecessor was.
    fn take_counters(&mut self, card: (Imsi, u32), count: u8, above: u64) -> Result<u64, StoreFault>;

    /// Higher than that of any stored errand.
    fn next_sequence(&mut self) -> i64;
    fn errand(&mut self, key: ErrandKey) -> Result<Option<Errand>, StoreFault>;
    /// Replaces the one with the same key. Returns false if too many are pending.
    fn put_errand(&mut self, errand: Errand) -> Result<bool, StoreFault>;
    fn remove_errand(&mut self, key: ErrandKey) -> Result<(), StoreFault>;
}

/// The part of a [`Ledger`] that only the SMS centre needs.
pub trait MailLedger {
    /// The id that the next record gets. It is never used again.
    fn next_record(&self) -> i64;

    fn message(&mut self, id: i64) -> Option<Arc<Message>>;

    /// Replaces the one with the same id, whose target is the same.
    fn put_message(&mut self, message: Message) -> Result<(), StoreFault>;

    fn remove_message(&mut self, id: i64) -> Result<Option<Arc<Message>>, StoreFault>;

    /// With the reports.
    fn message_count(&mut self) -> usize;

    fn report_count(&mut self) -> usize;

    /// Those that this transaction has removed still count.
    fn mailbox_size(&mut self, target: &Target) -> usize;

    /// As of the start of this transaction.
    fn mailbox(&mut self, target: &Target, limit: usize) -> Vec<i64>;

    /// The same for the messages that wait for an alert under this number.
    fn awaiting(&mut self, mobile: Msisdn) -> Vec<i64>;
}
