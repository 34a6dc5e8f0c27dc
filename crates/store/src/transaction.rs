//! The [`Ledger`]: conditions are checked in memory, and changes go to the database and are staged for memory.

mod hlr;
mod mail;

use std::collections::HashMap;
use std::sync::Arc;

use ffn_eirene::alias::{Alias, Lease, Uri, User};
use ffn_eirene::lda::{Position, Post, Roster};
use ffn_eirene::sms::Target;
use ffn_eirene::timetable::Schedule;
use ffn_eirene::{
    Actor, Claim, FunctionCode, FunctionalNumber, Imsi, Ledger, Location, Moment, Msisdn, Notification, NumberRange,
    Record, Registration, Release, Root, Rows, Source, Subscriber,
};

use crate::changes::Changes;
use crate::database::{Database, Result, Sequences};
use crate::memory::{ByHolder, MAX_NOTIFICATIONS, numbers_of};
use crate::stored::{Card, Fields, Named, Stored, Values, Whereabouts, text};
use crate::{Entry, Memory, history};

/// Rolls back unless it has committed.
struct Open<'a>(&'a mut dyn Database);

impl Drop for Open<'_> {
    fn drop(&mut self) {
        self.0.roll_back();
    }
}

pub(crate) struct Transaction<'a> {
    database: Open<'a>,
    /// They count only with the commit, so that the history's ids have no gaps.
    sequences: Sequences,
    changes: Changes<'a>,
    claimed: ByHolder,
    /// How many messages it has added for each target.
    posted: HashMap<Target, usize>,
    reports_posted: isize,
    now: Moment,
    actor: (String, String),
    wanted_entries: usize,
}

impl<'a> Transaction<'a> {
    pub(crate) fn begin(database: &'a mut dyn Database, memory: &'a Memory) -> Result<Self> {
        let database = Open(database);
        Ok(Self {
            sequences: database.0.begin()?,
            database,
            changes: Changes::new(memory),
            claimed: ByHolder::new(),
            posted: HashMap::new(),
            reports_posted: 0,
            now: crate::now(),
            actor: Default::default(),
            wanted_entries: memory.wanted_entries(),
        })
    }

    /// Names who asked for the changes that follow, and takes their time.
    pub(crate) fn act_for(&mut self, actor: &Actor) {
        (self.actor, self.now) = (history::describe(actor), crate::now());
        if *actor != Actor::Node {
            self.database.0.vouch();
        }
    }

    /// Puts the changes on stable storage, and only then into memory. Returns whether there were any.
    pub(crate) fn commit(self) -> Result<bool> {
        let Self { database, sequences, changes, claimed, .. } = self;
        // After a large import, the index in memory grows into the room that this leaves.
        drop(claimed);
        changes.write_plain(database.0)?;
        database.0.commit(sequences, Box::new(|| changes.publish_before(sequences.history)))
    }

    /// Deletes some of the entries before `cutoff`. Returns false when there were none.
    pub(crate) fn prune(&mut self, cutoff: Moment) -> Result<bool> {
        let database = &mut self.database.0;
        if database.prune(cutoff)? {
            database.note_pruned(cutoff, self.sequences.history).map(|()| true)
        } else {
            Ok(false)
        }
    }

    fn write<R: Stored>(&mut self, row: &R, stays: bool) -> Result<()> {
        self.database.0.set(const { &R::LAYOUT }, row.values(), stays)
    }

    /// For what memory does not have.
    fn read<R: Stored>(&mut self, key: Values) -> Result<Option<R>> {
        let row = self.database.0.get(const { &R::LAYOUT }, key)?;
        Ok(row.map(|row| R::read(&mut Fields::new(&row))).transpose()?)
    }
}

fn take_next(sequence: &mut i64) -> i64 {
    std::mem::replace(sequence, sequence.saturating_add(1))
}

impl Ledger for Transaction<'_> {
    fn now(&self) -> Moment {
        self.now
    }

    fn record(&mut self, mut record: Record) -> Result<()> {
        record.name_user(|holder| self.changes.phones.get(holder).map(|(_, user)| user));
        let (id, (actor, origin)) = (take_next(&mut self.sequences.history), self.actor.clone());
        let (entry, entries) = (Entry { id, at: self.now, actor, origin, record }, &mut self.changes.entries);
        self.database.0.record(&entry)?;
        if self.wanted_entries > 0 {
            if entries.len() == self.wanted_entries {
                entries.pop_front();
            }
            entries.push_back(entry);
        }
        Ok(())
    }

    fn claim(&mut self, number: FunctionalNumber, holder: Msisdn, source: Source) -> Result<Claim> {
        if let Some(held) = self.changes.registrations.get(number) {
            return Ok(Claim::Taken(held));
        }
        let sequence = take_next(&mut self.sequences.registration);
        let registration = Registration { number, holder, source, since: self.now, sequence };
        self.write(&registration, true)?;
        self.changes.registrations.insert(registration);
        self.claimed.insert((holder, Some(number)));
        Ok(Claim::Granted)
    }

    fn release(&mut self, number: FunctionalNumber, holder: Msisdn) -> Result<Release> {
        let Some(held) = self.changes.registrations.get(number) else { return Ok(Release::Free) };
        if held.holder != holder {
            return Ok(Release::HeldByAnother(held.holder));
        }
        self.write(&held, false)?;
        self.changes.registrations.remove(number);
        Ok(Release::Released(held))
    }

    fn registration(&mut self, number: FunctionalNumber) -> Result<Option<Registration>> {
        Ok(self.changes.registrations.get(number))
    }

    fn held_by(&mut self, holder: Msisdn) -> Result<Vec<Registration>> {
        let mut numbers = self.changes.memory.numbers_of(holder);
        numbers.extend(numbers_of(&self.claimed, holder));
        numbers.sort();
        numbers.dedup();
        let current = numbers.into_iter().filter_map(|number| self.changes.registrations.get(number));
        Ok(current.filter(|held| held.holder == holder).collect())
    }

    fn held_in(&mut self, range: NumberRange) -> Result<Vec<Registration>> {
        let mut held = Vec::new();
        self.changes.registrations.for_each(|found| held.extend(range.contains(found.number).then_some(found)));
        held.sort_by_key(|found| found.number);
        Ok(held)
    }

    fn subscriber(&mut self, imsi: Imsi) -> Result<Option<Subscriber>> {
        Ok(self.changes.subscribers.get(imsi).map(|resident| resident.subscriber))
    }

    fn owner(&mut self, msisdn: Msisdn) -> Result<Option<Imsi>> {
        Ok(self.changes.owners.get(msisdn).map(|(_, imsi)| imsi))
    }

    fn read_ahead(&mut self, subscribers: &mut dyn Iterator<Item = Imsi>) -> Result<()> {
        let keys: Vec<_> = subscribers.map(|imsi| imsi.to_string()).collect();
        [&Named::LAYOUT, &Card::LAYOUT].into_iter().try_for_each(|layout| self.database.0.read_ahead(layout, &keys))
    }

    fn put_subscriber(&mut self, subscriber: Subscriber, name: &str) -> Result<bool> {
        let imsi = subscriber.imsi;
        if self.subscriber(imsi)? != Some(subscriber) {
            self.changes.set_subscriber(imsi, Some(subscriber));
        } else if self.read(vec![text(imsi)])?.is_some_and(|Named(_, stored)| stored == name) {
            return Ok(false);
        }
        self.write(&Named(subscriber, name.to_owned()), true).map(|()| true)
    }

    fn remove_subscriber(&mut self, imsi: Imsi) -> Result<()> {
        let Some(resident) = self.changes.subscribers.get(imsi) else { return Ok(()) };
        self.remove_location(imsi)?;
        self.changes.set_subscriber(imsi, None);
        self.write(&Named(resident.subscriber, String::new()), false)
    }

    fn put_location(&mut self, imsi: Imsi, location: Location) -> Result<bool> {
        if self.changes.subscribers.get(imsi).is_none_or(|resident| resident.location == Some(location)) {
            return Ok(false);
        }
        self.write(&Whereabouts(imsi, location), true)?;
        Ok(self.changes.set_location(imsi, Some(location)))
    }

    fn remove_location(&mut self, imsi: Imsi) -> Result<()> {
        let Some(location) = self.changes.subscribers.get(imsi).and_then(|it| it.location) else { return Ok(()) };
        self.changes.set_location(imsi, None);
        self.write(&Whereabouts(imsi, location), false)
    }

    fn put_notification(&mut self, notification: Notification) -> Result<bool> {
        let pending = &mut self.changes.notifications;
        if pending.get((notification.number, notification.mobile)).is_none() && pending.count() >= MAX_NOTIFICATIONS {
            return Ok(false);
        }
        pending.insert(notification);
        self.write(&notification, true).map(|()| true)
    }

    fn notification(&mut self, number: FunctionalNumber, mobile: Msisdn) -> Result<Option<Notification>> {
        Ok(self.changes.notifications.get((number, mobile)))
    }

    fn remove_notification(&mut self, number: FunctionalNumber, mobile: Msisdn) -> Result<()> {
        let Some(pending) = self.notification(number, mobile)? else { return Ok(()) };
        self.changes.notifications.remove((number, mobile));
        self.write(&pending, false)
    }

    fn barred_ranges(&mut self) -> Result<&[NumberRange]> {
        Ok(&self.changes.barred)
    }

    fn set_barred(&mut self, range: NumberRange, barred: bool) -> Result<bool> {
        if self.changes.set_barred(range, barred) { self.write(&range, barred).map(|()| true) } else { Ok(false) }
    }

    fn function_list(&mut self, root: Root) -> Result<Option<Vec<FunctionCode>>> {
        Ok(self.changes.function_lists.get(root).map(|(_, codes)| codes))
    }

    fn set_function_list(&mut self, root: Root, codes: Option<Vec<FunctionCode>>) -> Result<()> {
        self.changes.function_lists.set(root, codes.map(|codes| (root, codes)));
        Ok(())
    }

    fn rosters(&mut self) -> &mut dyn Rows<Post, Roster> {
        &mut self.changes.rosters
    }

    fn positions(&mut self) -> &mut dyn Rows<Root, Position> {
        &mut self.changes.positions
    }

    fn schedules(&mut self) -> &mut dyn Rows<FunctionalNumber, Schedule> {
        &mut self.changes.schedules
    }

    fn aliases(&mut self) -> &mut dyn Rows<Uri, Arc<Alias>> {
        &mut self.changes.aliases
    }

    fn alias_users(&mut self) -> &mut dyn Rows<Uri, Arc<User>> {
        &mut self.changes.alias_users
    }

    fn phones(&mut self) -> &mut dyn Rows<Msisdn, (Msisdn, Uri)> {
        &mut self.changes.phones
    }

    fn leases(&mut self) -> &mut dyn Rows<FunctionalNumber, Lease> {
        &mut self.changes.leases
    }
}
