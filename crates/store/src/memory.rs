//! What is on stable storage, kept in memory for those who cannot wait.

mod mail;
mod timetable;

use std::collections::BTreeSet;
use std::sync::Arc;

use ffn_eirene::alias::{Alias, Lease, Uri, User};
use ffn_eirene::hlr::mobility::Subscription;
use ffn_eirene::hlr::{Errand, ErrandKey, HomeRecord, Profile, ProfileName};
use ffn_eirene::lda::{Position, Post, Roster};
use ffn_eirene::scp::Atlas;
use ffn_eirene::sms::{Message, Target};
use ffn_eirene::timetable::Schedule;
use ffn_eirene::{
    Directory, FunctionCode, FunctionalNumber, Imsi, Location, Msisdn, Notification, NumberRange, Registration, Root,
    Subscriber,
};
use parking_lot::{Mutex, RwLock};
use tokio::sync::{Notify, broadcast, watch};

pub use self::timetable::RunCounts;
use crate::Entry;
use crate::sharded::{Row, Shards, Table};

/// Beyond this many, a new notification is recorded as abandoned.
pub const MAX_NOTIFICATIONS: usize = 100_000;
/// The same for errands. One change of a profile raises one for each subscriber.
pub const MAX_ERRANDS: usize = 1_000_000;

/// A subscriber that falls further behind has to read the history.
const EVENT_BACKLOG: usize = 1024;

/// Ordered by holder; `None` sorts before each holder's first number.
pub(crate) type ByHolder = BTreeSet<(Msisdn, Option<FunctionalNumber>)>;

pub(crate) fn numbers_of(index: &ByHolder, holder: Msisdn) -> impl Iterator<Item = FunctionalNumber> {
    index.range((holder, None)..).take_while(move |(found, _)| *found == holder).filter_map(|(_, number)| *number)
}

impl Row for Registration {
    type Key = FunctionalNumber;

    #[inline]
    fn key(&self) -> FunctionalNumber {
        self.number
    }
}

/// A subscriber and its VLR share a row: every USSD needs both, and each look-up is a cache miss.
#[derive(Debug, Clone, Copy)]
pub struct Resident {
    pub subscriber: Subscriber,
    pub location: Option<Location>,
}

impl Row for Resident {
    type Key = Imsi;

    #[inline]
    fn key(&self) -> Imsi {
        self.subscriber.imsi
    }
}

impl Row for Notification {
    type Key = (FunctionalNumber, Msisdn);

    fn key(&self) -> Self::Key {
        (self.number, self.mobile)
    }
}

/// Work that is new, on its way to the one task that does it.
struct Raised<T> {
    items: Mutex<Vec<T>>,
    any: Notify,
}

impl<T> Raised<T> {
    fn new() -> Self {
        Self { items: Mutex::default(), any: Notify::new() }
    }

    fn push(&self, item: T) {
        self.items.lock().push(item);
        self.any.notify_one();
    }

    fn replace(&self, all: impl FnOnce() -> Vec<T>) {
        let mut items = self.items.lock();
        *items = all();
        self.any.notify_one();
    }

    async fn take(&self) -> Vec<T> {
        self.any.notified().await;
        std::mem::take(&mut self.items.lock())
    }
}

pub struct Memory {
    pub(crate) registrations: Table<Registration>,
    pub(crate) by_holder: Shards<ByHolder>,
    pub(crate) subscribers: Table<Resident>,
    pub(crate) owners: Table<(Msisdn, Imsi)>,
    pub(crate) notifications: Table<Notification>,
    pub(crate) function_lists: Table<(Root, Vec<FunctionCode>)>,
    pub(crate) barred: RwLock<Vec<NumberRange>>,
    pub(crate) profiles: Table<Arc<Profile>>,
    pub(crate) home_records: Table<HomeRecord>,
    pub(crate) errands: Table<Errand>,
    pub(crate) rosters: Table<Roster>,
    pub(crate) positions: Table<Position>,
    // Outside this crate a table can only be read.
    pub schedules: Table<Schedule>,
    run_counts: Mutex<RunCounts>,
    pub aliases: Table<Arc<Alias>>,
    pub alias_users: Table<Arc<User>>,
    pub phones: Table<(Msisdn, Uri)>,
    pub leases: Table<Lease>,
    pub messages: Table<Arc<Message>>,
    mailboxes: RwLock<mail::Mailboxes>,
    stirred: Raised<Target>,
    pub(crate) events: broadcast::Sender<Entry>,
    pub(crate) next_entry: watch::Sender<i64>,
    raised_notifications: Raised<Notification>,
    raised_errands: Raised<Errand>,
}

impl Memory {
    pub(crate) fn new() -> Self {
        let profiles = Table::default();
        profiles.insert(Arc::default());
        Self {
            registrations: Table::default(),
            by_holder: Shards::new(ByHolder::new),
            subscribers: Table::default(),
            owners: Table::default(),
            notifications: Table::default(),
            function_lists: Table::default(),
            barred: RwLock::default(),
            profiles,
            home_records: Table::default(),
            errands: Table::default(),
            rosters: Table::default(),
            positions: Table::default(),
            schedules: Table::default(),
            run_counts: Mutex::default(),
            aliases: Table::default(),
            alias_users: Table::default(),
            phones: Table::default(),
            leases: Table::default(),
            messages: Table::default(),
            mailboxes: RwLock::default(),
            stirred: Raised::new(),
            events: broadcast::Sender::new(EVENT_BACKLOG),
            next_entry: watch::Sender::new(0),
            raised_notifications: Raised::new(),
            raised_errands: Raised::new(),
        }
    }

    /// How many of a commit's latest history entries anyone would hear.
    pub(crate) fn wanted_entries(&self) -> usize {
        if self.events.receiver_count() > 0 { EVENT_BACKLOG } else { 0 }
    }

    /// Has all pending notifications come out of [`Self::next_notifications`] once more, for a node that takes them over.
    pub fn raise_notifications(&self) {
        self.raised_notifications.replace(|| self.notifications());
    }

    /// The same for errands.
    pub fn raise_errands(&self) {
        self.raised_errands.replace(|| {
            let mut pending = Vec::new();
            self.errands.for_each(|errand| pending.push(errand));
            pending
        });
    }

    /// Returns what was there.
    pub(crate) fn set_registration(&self, number: FunctionalNumber, new: Option<Registration>) -> Option<Registration> {
        let old = self.registrations.set(number, new);
        let (old_holder, new_holder) = (old.map(|old| old.holder), new.map(|new| new.holder));
        if old_holder != new_holder {
            self.count_holder(number, old_holder, new_holder);
            if let Some(holder) = old_holder {
                self.by_holder.of(&holder).write().remove(&(holder, Some(number)));
            }
            if let Some(holder) = new_holder {
                self.by_holder.of(&holder).write().insert((holder, Some(number)));
            }
            self.stir(Target::Function(number));
        }
        old
    }

    pub(crate) fn numbers_of(&self, holder: Msisdn) -> Vec<FunctionalNumber> {
        numbers_of(&self.by_holder.of(&holder).read(), holder).collect()
    }

    /// A holder's registrations, the one to present first.
    pub fn held_by(&self, holder: Msisdn) -> Vec<Registration> {
        let found = self.numbers_of(holder).into_iter().filter_map(|number| self.registration(number));
        let mut held: Vec<_> = found.filter(|registration| registration.holder == holder).collect();
        held.sort_by_key(Registration::presentation_order);
        held
    }

    /// In no order.
    pub fn for_each_registration(&self, visit: impl FnMut(Registration)) {
        self.registrations.for_each(visit);
    }

    #[inline]
    pub fn resident(&self, imsi: Imsi) -> Option<Resident> {
        self.subscribers.get(imsi)
    }

    pub fn subscriber(&self, imsi: Imsi) -> Option<Subscriber> {
        self.resident(imsi).map(|resident| resident.subscriber)
    }

    /// The subscriber that has this among its phone numbers.
    #[inline]
    pub fn owner(&self, msisdn: Msisdn) -> Option<Imsi> {
        self.owners.get(msisdn).map(|(_, imsi)| imsi)
    }

    #[inline]
    pub fn location(&self, imsi: Imsi) -> Option<Location> {
        self.resident(imsi)?.location
    }

    pub fn notification(&self, number: FunctionalNumber, mobile: Msisdn) -> Option<Notification> {
        self.notifications.get((number, mobile))
    }

    /// The pending notifications, that of the oldest registration first.
    pub fn notifications(&self) -> Vec<Notification> {
        let mut pending = Vec::new();
        self.notifications.for_each(|notification| pending.push(notification));
        pending.sort_by_key(|notification| notification.sequence);
        pending
    }

    /// The notifications that were raised since the last call. For one caller; cancel-safe.
    pub async fn next_notifications(&self) -> Vec<Notification> {
        self.raised_notifications.take().await
    }

    pub(crate) fn set_notification(&self, key: (FunctionalNumber, Msisdn), new: Option<Notification>) {
        let old = self.notifications.set(key, new);
        if let Some(new) = new.filter(|new| old.is_none_or(|old| old.sequence != new.sequence)) {
            self.raised_notifications.push(new);
        }
    }

    pub fn profile(&self, name: ProfileName) -> Option<Arc<Profile>> {
        self.profiles.get(name)
    }

    /// In the order of their names.
    pub fn profiles(&self) -> Vec<Arc<Profile>> {
        let mut profiles = Vec::new();
        self.profiles.for_each(|profile| profiles.push(profile));
        profiles.sort_by_key(|profile| profile.name);
        profiles
    }

    pub fn home_record(&self, imsi: Imsi) -> HomeRecord {
        self.home_records.get(imsi).unwrap_or_else(|| HomeRecord::new(imsi))
    }

    /// In no order, and without the subscribers that have the default profile and have never attached.
    pub fn for_each_home_record(&self, visit: impl FnMut(HomeRecord)) {
        self.home_records.for_each(visit);
    }

    pub fn subscription(&self, imsi: Imsi) -> Option<Subscription> {
        Some(Subscription {
            msisdn: self.subscriber(imsi)?.msisdn,
            profile: self.profile(self.home_record(imsi).profile)?,
        })
    }

    pub fn errand(&self, key: ErrandKey) -> Option<Errand> {
        self.errands.get(key)
    }

    /// In no order.
    pub fn for_each_errand(&self, visit: impl FnMut(Errand)) {
        self.errands.for_each(visit);
    }

    /// As [`Self::next_notifications`].
    pub async fn next_errands(&self) -> Vec<Errand> {
        self.raised_errands.take().await
    }

    pub(crate) fn set_errand(&self, key: ErrandKey, new: Option<Errand>) {
        let old = self.errands.set(key, new);
        if let Some(new) = new.filter(|new| old.is_none_or(|old| old.sequence != new.sequence)) {
            self.raised_errands.push(new);
        }
    }

    pub fn errand_count(&self) -> usize {
        self.errands.count()
    }

    pub fn barred_ranges(&self) -> Vec<NumberRange> {
        self.barred.read().clone()
    }

    pub fn function_list(&self, root: Root) -> Option<Vec<FunctionCode>> {
        self.function_lists.get(root).map(|(_, codes)| codes)
    }

    /// In no order.
    pub fn for_each_function_list(&self, mut visit: impl FnMut(Root, Vec<FunctionCode>)) {
        self.function_lists.for_each(|(root, codes)| visit(root, codes));
    }

    /// In no order.
    pub fn for_each_roster(&self, visit: impl FnMut(Roster)) {
        self.rosters.for_each(visit);
    }

    /// In no order, and also those that are no longer fresh.
    pub fn for_each_position(&self, visit: impl FnMut(Position)) {
        self.positions.for_each(visit);
    }

    pub fn registration_count(&self) -> usize {
        self.registrations.count()
    }

    pub fn subscriber_count(&self) -> usize {
        self.subscribers.count()
    }

    pub fn notification_count(&self) -> usize {
        self.notifications.count()
    }
}

impl Directory for Memory {
    #[inline]
    fn registration(&self, number: FunctionalNumber) -> Option<Registration> {
        self.registrations.get(number)
    }

    #[inline]
    fn is_barred(&self, number: FunctionalNumber) -> bool {
        self.barred.read().iter().any(|range| range.contains(number))
    }
}

impl Atlas for Memory {
    fn held_by(&self, holder: Msisdn) -> Vec<Registration> {
        self.held_by(holder)
    }

    fn subscriber_with(&self, msisdn: Msisdn) -> Option<Subscriber> {
        self.subscriber(self.owner(msisdn)?)
    }

    fn roster(&self, post: Post) -> Option<Roster> {
        self.rosters.get(post)
    }

    fn position(&self, train: Root) -> Option<Position> {
        self.positions.get(train)
    }
}
