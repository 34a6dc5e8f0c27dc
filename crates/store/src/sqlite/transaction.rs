//! The [`Ledger`] on SQLite: conditions are checked in memory, changes go to the file and are staged for memory.

mod hlr;

use std::collections::VecDeque;
use std::sync::Arc;

use ffn_eirene::hlr::{Errand, HomeRecord, Profile};
use ffn_eirene::lda::{Position, Post, Roster};
use ffn_eirene::{
    Actor, Claim, FunctionCode, FunctionalNumber, Imsi, Ledger, Location, Moment, Msisdn, Notification, NumberRange,
    Record, Registration, Release, Root, Rows, Source, StoreFault, Subscriber,
};
use rusqlite::{Connection, params};

use super::column::Text;
use super::session::Session;
use super::{SEGMENT_BITS, Sequences};
use crate::memory::{ByHolder, MAX_NOTIFICATIONS, numbers_of};
use crate::sharded::Staged;
use crate::{Entry, Memory, Resident, history};

type Result<T> = std::result::Result<T, StoreFault>;

pub(crate) struct Transaction<'a> {
    session: Session<'a>,
    /// Written back by the commit alone, so that the history's ids have no gaps.
    sequences: Sequences,
    committed_sequences: &'a mut Sequences,
    memory: &'a Memory,
    now: Moment,
    actor: (String, String),
    registrations: Staged<'a, Registration>,
    claimed: ByHolder,
    subscribers: Staged<'a, Resident>,
    owners: Staged<'a, (Msisdn, Imsi)>,
    notifications: Staged<'a, Notification>,
    /// How many are pending, counted only once this transaction raises one.
    notification_count: Option<usize>,
    function_lists: Staged<'a, (Root, Vec<FunctionCode>)>,
    barred: Vec<NumberRange>,
    profiles: Staged<'a, Arc<Profile>>,
    home_records: Staged<'a, HomeRecord>,
    errands: Staged<'a, Errand>,
    errand_count: Option<usize>,
    rosters: Staged<'a, Roster>,
    positions: Staged<'a, Position>,
    /// The segment of the latest record.
    segment: Option<i64>,
    entries: VecDeque<Entry>,
    wanted_entries: usize,
}

impl<'a> Transaction<'a> {
    pub(super) fn new(
        connection: &'a Connection,
        sequences: &'a mut Sequences,
        memory: &'a Memory,
        wanted_entries: usize,
    ) -> Self {
        Self {
            session: Session(connection),
            sequences: *sequences,
            committed_sequences: sequences,
            memory,
            now: crate::now(),
            actor: Default::default(),
            registrations: Staged::new(&memory.registrations),
            claimed: ByHolder::new(),
            subscribers: Staged::new(&memory.subscribers),
            owners: Staged::new(&memory.owners),
            notifications: Staged::new(&memory.notifications),
            notification_count: None,
            function_lists: Staged::new(&memory.function_lists),
            barred: memory.barred_ranges(),
            profiles: Staged::new(&memory.profiles),
            home_records: Staged::new(&memory.home_records),
            errands: Staged::new(&memory.errands),
            errand_count: None,
            rosters: Staged::new(&memory.rosters),
            positions: Staged::new(&memory.positions),
            segment: None,
            entries: VecDeque::new(),
            wanted_entries,
        }
    }

    /// Names who asked for the changes that follow, and takes their time.
    pub(crate) fn act_for(&mut self, actor: &Actor) {
        self.actor = history::describe(actor);
        let now = crate::now();
        if now != self.now {
            (self.now, self.segment) = (now, None);
        }
    }

    pub(crate) fn has_written(&self) -> bool {
        self.session.is_open() || self.positions.changes().next().is_some()
    }

    /// Puts the changes on stable storage, and only then into memory.
    pub(crate) fn commit(self) -> Result<VecDeque<Entry>> {
        self.rosters.changes().try_for_each(|(key, row)| self.session.set(key, row))?;
        self.positions.changes().try_for_each(|(key, row)| self.session.set(key, row))?;
        if !self.session.is_open() {
            return Ok(self.entries);
        }
        self.session.run("COMMIT", [])?;
        *self.committed_sequences = self.sequences;
        // After a large import, the index in memory grows into the room that this leaves.
        drop(self.claimed);
        self.rosters.publish();
        self.positions.publish();
        self.profiles.publish();
        self.home_records.publish();
        self.owners.publish();
        self.subscribers.publish();
        self.function_lists.publish();
        *self.memory.barred.write() = self.barred;
        for (number, registration) in self.registrations.into_changes() {
            self.memory.set_registration(number, registration);
        }
        for (key, notification) in self.notifications.into_changes() {
            self.memory.set_notification(key, notification);
        }
        for (key, errand) in self.errands.into_changes() {
            self.memory.set_errand(key, errand);
        }
        Ok(self.entries)
    }

    /// Deletes the entries before `cutoff` from one segment. Returns false when no segment had any.
    pub(crate) fn prune(&mut self, cutoff: Moment) -> Result<bool> {
        let oldest = "SELECT segment FROM history_segments WHERE earliest < ? LIMIT 1";
        let Some(segment) = self.session.find(oldest, [cutoff.0], |row| row.get::<_, i64>(0))? else {
            return Ok(false);
        };
        let (first, end) = (segment << SEGMENT_BITS, (segment + 1) << SEGMENT_BITS);
        self.session.write("DELETE FROM history WHERE id >= ? AND id < ? AND at < ?", [first, end, cutoff.0])?;
        self.session.write("DELETE FROM history_segments WHERE segment = ?", [segment])?;
        self.session.write(
            "INSERT INTO history_segments
             SELECT segment, min(at), max(at) FROM history WHERE id >= ? AND id < ? GROUP BY segment",
            [first, end],
        )?;
        self.session.write(
            "UPDATE history_retention SET pruned_before = max(ifnull(pruned_before, ?1), ?1), next_id = ?2",
            [cutoff.0, self.sequences.history],
        )?;
        self.segment = None;
        Ok(true)
    }

    fn disown(&mut self, subscriber: Subscriber) {
        for msisdn in subscriber.numbers() {
            // Another subscriber may have been given it already.
            if self.owners.get(msisdn) == Some((msisdn, subscriber.imsi)) {
                self.owners.remove(msisdn);
            }
        }
    }
}

fn take_next(sequence: &mut i64) -> i64 {
    std::mem::replace(sequence, sequence.saturating_add(1))
}

impl Ledger for Transaction<'_> {
    fn now(&self) -> Moment {
        self.now
    }

    fn record(&mut self, record: Record) -> Result<()> {
        let id = take_next(&mut self.sequences.history);
        let segment = id >> SEGMENT_BITS;
        if self.segment.replace(segment) != Some(segment) {
            self.session.write(
                "INSERT INTO history_segments VALUES (?1, ?2, ?2)
                 ON CONFLICT DO UPDATE SET earliest = min(earliest, ?2), latest = max(latest, ?2)",
                [segment, self.now.0],
            )?;
        }
        let (actor, origin) = &self.actor;
        self.session.write(
            "INSERT INTO history VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                id,
                segment,
                self.now.0,
                actor,
                origin,
                <&str>::from(record.action),
                record.number.map(Text),
                record.msisdn.map(Text),
                record.imsi.map(Text),
                record.held_since.map(|since| since.0),
                record.outcome,
                record.detail,
                record.request,
            ],
        )?;
        if self.wanted_entries > 0 {
            if self.entries.len() == self.wanted_entries {
                self.entries.pop_front();
            }
            self.entries.push_back(Entry { id, at: self.now, actor: actor.clone(), origin: origin.clone(), record });
        }
        Ok(())
    }

    fn claim(&mut self, number: FunctionalNumber, holder: Msisdn, source: Source) -> Result<Claim> {
        if let Some(held) = self.registrations.get(number) {
            return Ok(Claim::Taken(held));
        }
        let sequence = take_next(&mut self.sequences.registration);
        self.session.write(
            "INSERT INTO registrations VALUES (?, ?, ?, ?, ?)",
            params![sequence, Text(number), Text(holder), <&str>::from(source), self.now.0],
        )?;
        self.registrations.insert(Registration { number, holder, source, since: self.now, sequence });
        self.claimed.insert((holder, Some(number)));
        Ok(Claim::Granted)
    }

    fn release(&mut self, number: FunctionalNumber, holder: Msisdn) -> Result<Release> {
        let Some(held) = self.registrations.get(number) else { return Ok(Release::Free) };
        if held.holder != holder {
            return Ok(Release::HeldByAnother(held.holder));
        }
        self.session.write("DELETE FROM registrations WHERE sequence = ?", [held.sequence])?;
        self.registrations.remove(number);
        Ok(Release::Released(held))
    }

    fn registration(&mut self, number: FunctionalNumber) -> Result<Option<Registration>> {
        Ok(self.registrations.get(number))
    }

    fn held_by(&mut self, holder: Msisdn) -> Result<Vec<Registration>> {
        let mut numbers = self.memory.numbers_of(holder);
        numbers.extend(numbers_of(&self.claimed, holder));
        numbers.sort();
        numbers.dedup();
        let current = numbers.into_iter().filter_map(|number| self.registrations.get(number));
        Ok(current.filter(|held| held.holder == holder).collect())
    }

    fn held_in(&mut self, range: NumberRange) -> Result<Vec<Registration>> {
        let mut held = Vec::new();
        self.registrations.for_each(|found| held.extend(range.contains(found.number).then_some(found)));
        held.sort_by_key(|found| found.number);
        Ok(held)
    }

    fn subscriber(&mut self, imsi: Imsi) -> Result<Option<Subscriber>> {
        Ok(self.subscribers.get(imsi).map(|resident| resident.subscriber))
    }

    fn owner(&mut self, msisdn: Msisdn) -> Result<Option<Imsi>> {
        Ok(self.owners.get(msisdn).map(|(_, imsi)| imsi))
    }

    fn put_subscriber(&mut self, subscriber: Subscriber, name: &str) -> Result<bool> {
        let Subscriber { imsi, msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes } = subscriber;
        let resident = self.subscribers.get(imsi);
        let (earlier, location) = (resident.map(|it| it.subscriber), resident.and_then(|it| it.location));
        let written = if earlier == Some(subscriber) {
            self.session.write("UPDATE subscribers SET name = ?1 WHERE imsi = ?2 AND name <> ?1", (name, Text(imsi)))?
        } else {
            let (fax, data) = (fax_msisdn.map(Text), data_msisdn.map(Text));
            earlier.into_iter().for_each(|earlier| self.disown(earlier));
            subscriber.numbers().for_each(|number| self.owners.insert((number, imsi)));
            self.subscribers.insert(Resident { subscriber, location });
            self.session.write(
                "INSERT OR REPLACE INTO subscribers VALUES (?, ?, ?, ?, ?, ?, ?)",
                (Text(imsi), Text(msisdn), fax, data, Text(classes), Text(supervisor_classes), name),
            )?
        };
        Ok(written > 0)
    }

    fn remove_subscriber(&mut self, imsi: Imsi) -> Result<()> {
        let Some(subscriber) = self.subscriber(imsi)? else { return Ok(()) };
        self.session.write("DELETE FROM subscribers WHERE imsi = ?", [Text(imsi)])?;
        self.session.write("DELETE FROM locations WHERE imsi = ?", [Text(imsi)])?;
        self.disown(subscriber);
        self.subscribers.remove(imsi);
        Ok(())
    }

    fn put_location(&mut self, imsi: Imsi, location: Location) -> Result<bool> {
        let Some(resident) = self.subscribers.get(imsi).filter(|it| it.location != Some(location)) else {
            return Ok(false);
        };
        self.session.write("INSERT OR REPLACE INTO locations VALUES (?, ?)", (Text(imsi), Text(location)))?;
        self.subscribers.insert(Resident { location: Some(location), ..resident });
        Ok(true)
    }

    fn put_notification(&mut self, notification: Notification) -> Result<bool> {
        let Notification { number, mobile, supervisor, raised, sequence, failed_attempts } = notification;
        if self.notifications.get((number, mobile)).is_none_or(|pending| pending.sequence != sequence) {
            let count = self.notification_count.get_or_insert_with(|| self.memory.notification_count());
            if *count >= MAX_NOTIFICATIONS {
                return Ok(false);
            }
            *count += 1;
        }
        self.session.write(
            "INSERT OR REPLACE INTO notifications VALUES (?, ?, ?, ?, ?, ?)",
            (Text(number), Text(mobile), supervisor.map(Text), raised.0, sequence, failed_attempts),
        )?;
        self.notifications.insert(notification);
        Ok(true)
    }

    fn notification(&mut self, number: FunctionalNumber, mobile: Msisdn) -> Result<Option<Notification>> {
        Ok(self.notifications.get((number, mobile)))
    }

    fn remove_notification(&mut self, number: FunctionalNumber, mobile: Msisdn) -> Result<()> {
        if self.notifications.get((number, mobile)).is_some() {
            let sql = "DELETE FROM notifications WHERE number = ? AND mobile = ?";
            self.session.write(sql, (Text(number), Text(mobile)))?;
            self.notifications.remove((number, mobile));
        }
        Ok(())
    }

    fn barred_ranges(&mut self) -> Result<&[NumberRange]> {
        Ok(&self.barred)
    }

    fn set_barred(&mut self, range: NumberRange, barred: bool) -> Result<bool> {
        let sql = match (self.barred.binary_search(&range), barred) {
            (Err(index), true) => {
                self.barred.insert(index, range);
                "INSERT INTO barred_ranges VALUES (?, ?)"
            }
            (Ok(index), false) => {
                self.barred.remove(index);
                "DELETE FROM barred_ranges WHERE first = ? AND last = ?"
            }
            _ => return Ok(false),
        };
        self.session.write(sql, [Text(range.first()), Text(range.last())])?;
        Ok(true)
    }

    fn rosters(&mut self) -> &mut dyn Rows<Post, Roster> {
        &mut self.rosters
    }

    fn positions(&mut self) -> &mut dyn Rows<Root, Position> {
        &mut self.positions
    }

    fn function_list(&mut self, root: Root) -> Result<Option<Vec<FunctionCode>>> {
        Ok(self.function_lists.get(root).map(|(_, codes)| codes))
    }

    fn set_function_list(&mut self, root: Root, codes: Option<Vec<FunctionCode>>) -> Result<()> {
        match codes {
            Some(codes) => {
                let text = codes.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
                self.session.write("INSERT OR REPLACE INTO function_lists VALUES (?, ?)", (Text(root), text))?;
                self.function_lists.insert((root, codes));
            }
            None => {
                self.session.write("DELETE FROM function_lists WHERE root = ?", [Text(root)])?;
                self.function_lists.remove(root);
            }
        }
        Ok(())
    }
}
