//! What is on stable storage, kept in memory for those who cannot wait.

use std::collections::BTreeSet;

use ffn_eirene::{
    Directory, FunctionCode, FunctionalNumber, Imsi, Location, Msisdn, Notification, NumberRange, Registration, Root,
    Subscriber,
};
use parking_lot::{Mutex, RwLock};
use tokio::sync::Notify;

use crate::sharded::{Row, Shards, Table};

/// Beyond this many, a new notification is recorded as abandoned.
pub const MAX_NOTIFICATIONS: usize = 100_000;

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

pub struct Memory {
    pub(crate) registrations: Table<Registration>,
    pub(crate) by_holder: Shards<ByHolder>,
    pub(crate) subscribers: Table<Resident>,
    pub(crate) owners: Table<(Msisdn, Imsi)>,
    pub(crate) notifications: Table<Notification>,
    pub(crate) function_lists: Table<(Root, Vec<FunctionCode>)>,
    pub(crate) barred: RwLock<Vec<NumberRange>>,
    raised: Mutex<Vec<Notification>>,
    any_raised: Notify,
}

impl Memory {
    pub(crate) fn new() -> Self {
        Self {
            registrations: Table::default(),
            by_holder: Shards::new(ByHolder::new),
            subscribers: Table::default(),
            owners: Table::default(),
            notifications: Table::default(),
            function_lists: Table::default(),
            barred: RwLock::default(),
            raised: Mutex::default(),
            any_raised: Notify::new(),
        }
    }

    /// Returns what was there.
    pub(crate) fn set_registration(&self, number: FunctionalNumber, new: Option<Registration>) -> Option<Registration> {
        let old = self.registrations.set(number, new);
        let (old_holder, new_holder) = (old.map(|old| old.holder), new.map(|new| new.holder));
        if old_holder != new_holder {
            if let Some(holder) = old_holder {
                self.by_holder.of(&holder).write().remove(&(holder, Some(number)));
            }
            if let Some(holder) = new_holder {
                self.by_holder.of(&holder).write().insert((holder, Some(number)));
            }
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

    /// Each notification once: first those found at the start, then those raised since. For one caller; cancel-safe.
    pub async fn next_notifications(&self) -> Vec<Notification> {
        self.any_raised.notified().await;
        std::mem::take(&mut self.raised.lock())
    }

    pub(crate) fn set_notification(&self, key: (FunctionalNumber, Msisdn), new: Option<Notification>) {
        let old = self.notifications.set(key, new);
        if let Some(new) = new.filter(|new| old.is_none_or(|old| old.sequence != new.sequence)) {
            self.raised.lock().push(new);
            self.any_raised.notify_one();
        }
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

    pub fn registration_count(&self) -> usize {
        self.registrations.len()
    }

    pub fn subscriber_count(&self) -> usize {
        self.subscribers.len()
    }

    pub fn notification_count(&self) -> usize {
        self.notifications.len()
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
