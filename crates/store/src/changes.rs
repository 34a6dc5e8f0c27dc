//! Changes on their way into memory: those of a transaction, of another node, or of a store that is being read.

use std::collections::VecDeque;
use std::sync::Arc;

use ffn_eirene::alias::{Alias, Lease, Uri, User};
use ffn_eirene::hlr::{Errand, HomeRecord, Profile};
use ffn_eirene::lda::{Position, Roster};
use ffn_eirene::sms::Message;
use ffn_eirene::timetable::Schedule;
use ffn_eirene::{Imsi, Location, Msisdn, Notification, NumberRange, Registration, StoreFault, Subscriber};

use crate::database::{Database, Result, Source};
use crate::sharded::{Row, Staged};
use crate::stored::{Damage, Fields, FunctionList, Layout, Named, Stored, Value, Whereabouts};
use crate::{Entry, Memory, Resident};

/// A store that is read at the start goes into memory in steps, so that it is never there twice.
const LOAD_STEP: usize = 256;

/// Declares [`Changes`]. Memory has the tables in `plain` just as the database does.
macro_rules! changes {
    (plain { $($table:ident: $row:ty,)* } indexed { $($indexed:ident: $indexed_row:ty => $set:ident,)* }) => {
        pub(crate) struct Changes<'a> {
            pub(crate) memory: &'a Memory,
            pub(crate) subscribers: Staged<'a, Resident>,
            pub(crate) owners: Staged<'a, (Msisdn, Imsi)>,
            pub(crate) barred: Vec<NumberRange>,
            pub(crate) messages: Staged<'a, Arc<Message>>,
            $(pub(crate) $table: Staged<'a, $row>,)*
            $(pub(crate) $indexed: Staged<'a, $indexed_row>,)*
            /// For those who follow the history.
            pub(crate) entries: VecDeque<Entry>,
        }

        /// The tables that memory has. A subscriber comes before its location.
        pub(crate) const IN_MEMORY: &[&Layout] =
            &[&Named::LAYOUT, &Whereabouts::LAYOUT, &NumberRange::LAYOUT, &<Arc<Message>>::LAYOUT, $(&<$row>::LAYOUT,)* $(&<$indexed_row>::LAYOUT,)*];

        impl<'a> Changes<'a> {
            pub(crate) fn new(memory: &'a Memory) -> Self {
                Self {
                    memory,
                    subscribers: Staged::new(&memory.subscribers),
                    owners: Staged::new(&memory.owners),
                    barred: memory.barred_ranges(),
                    messages: Staged::new(&memory.messages),
                    $($table: Staged::new(&memory.$table),)*
                    $($indexed: Staged::new(&memory.$indexed),)*
                    entries: VecDeque::new(),
                }
            }

            /// Starts from an empty store.
            fn clear(&mut self) {
                self.subscribers.clear();
                self.owners.clear();
                self.barred.clear();
                self.messages.clear();
                $(self.$table.clear();)*
                $(self.$indexed.clear();)*
                self.profiles.insert(Arc::default());
            }

            /// Takes a row that the database has been given or has lost.
            pub(crate) fn apply(&mut self, table: &str, row: &[Value<'_>], stays: bool) -> Result<()> {
                let fields = &mut Fields::new(row);
                let applied = match table {
                    $(_ if table == <$indexed_row>::LAYOUT.table => apply_to(&mut self.$indexed, fields, stays),)*
                    $(_ if table == <$row>::LAYOUT.table => apply_to(&mut self.$table, fields, stays),)*
                    _ => self.apply_to_others(table, fields, stays),
                };
                applied.map_err(|damage| StoreFault::new(format_args!("in {table}: {damage}")))
            }

            /// Writes what has changed in the plain tables and the timetable. The others are written as they change.
            pub(crate) fn write_plain(&self, database: &mut dyn Database) -> Result<()> {
                $(write(&self.$table, database)?;)*
                write(&self.schedules, database)
            }

            /// Each row changes in one step, so no reader sees a number as free that was only renewed.
            pub(crate) fn publish(self) {
                $(self.$table.publish();)*
                self.owners.publish();
                self.subscribers.publish();
                *self.memory.barred.write() = self.barred;
                $(for (key, row) in self.$indexed.into_changes() {
                    self.memory.$set(key, row);
                })*
                self.memory.set_messages(self.messages.into_changes().collect());
                for entry in self.entries {
                    // The last subscriber may have left meanwhile.
                    self.memory.events.send(entry).ok();
                }
            }
        }
    };
}

changes! {
    plain {
        profiles: Arc<Profile>,
        home_records: HomeRecord,
        function_lists: FunctionList,
        rosters: Roster,
        positions: Position,
        aliases: Arc<Alias>,
        alias_users: Arc<User>,
        phones: (Msisdn, Uri),
        leases: Lease,
    }
    indexed {
        schedules: Schedule => set_schedule,
        registrations: Registration => set_registration,
        notifications: Notification => set_notification,
        errands: Errand => set_errand,
    }
}

fn write<R: Row + Stored>(table: &Staged<'_, R>, database: &mut dyn Database) -> Result<()> {
    table.differences().try_for_each(|(row, stays)| database.set(const { &R::LAYOUT }, row.values(), stays))
}

fn apply_to<R: Row + Stored>(
    table: &mut Staged<'_, R>,
    fields: &mut Fields<'_>,
    stays: bool,
) -> std::result::Result<(), Damage> {
    R::read(fields).map(|row| table.set(row.key(), stays.then_some(row)))
}

impl Changes<'_> {
    /// Publishes a commit, after which the history's next id is `next_entry`.
    pub(crate) fn publish_before(self, next_entry: i64) {
        let memory = self.memory;
        self.publish();
        memory.next_entry.send_replace(next_entry);
    }

    fn apply_to_others(
        &mut self,
        table: &str,
        fields: &mut Fields<'_>,
        stays: bool,
    ) -> std::result::Result<(), Damage> {
        if table == Named::LAYOUT.table {
            let Named(subscriber, _) = Named::read(fields)?;
            self.set_subscriber(subscriber.imsi, stays.then_some(subscriber));
        } else if table == Whereabouts::LAYOUT.table {
            let Whereabouts(imsi, location) = Whereabouts::read(fields)?;
            if !self.set_location(imsi, stays.then_some(location)) && stays {
                return Err(Damage::new("a location has no subscriber"));
            }
        } else if table == NumberRange::LAYOUT.table {
            self.set_barred(NumberRange::read(fields)?, stays);
        } else if table == <Arc<Message>>::LAYOUT.table {
            apply_to(&mut self.messages, fields, stays)?;
        } else {
            return Err(Damage::new("there is no such table"));
        }
        Ok(())
    }

    pub(crate) fn set_subscriber(&mut self, imsi: Imsi, subscriber: Option<Subscriber>) {
        let earlier = self.subscribers.get(imsi);
        for msisdn in earlier.iter().flat_map(|resident| resident.subscriber.numbers()) {
            // Another subscriber may have been given it already.
            if self.owners.get(msisdn) == Some((msisdn, imsi)) {
                self.owners.remove(msisdn);
            }
        }
        subscriber.iter().flat_map(Subscriber::numbers).for_each(|number| self.owners.insert((number, imsi)));
        let location = earlier.and_then(|resident| resident.location);
        self.subscribers.set(imsi, subscriber.map(|subscriber| Resident { subscriber, location }));
    }

    /// Returns false if there is no such subscriber.
    pub(crate) fn set_location(&mut self, imsi: Imsi, location: Option<Location>) -> bool {
        let resident = self.subscribers.get(imsi);
        resident.map(|resident| self.subscribers.insert(Resident { location, ..resident })).is_some()
    }

    /// Returns whether anything changed.
    pub(crate) fn set_barred(&mut self, range: NumberRange, barred: bool) -> bool {
        match (self.barred.binary_search(&range), barred) {
            (Err(index), true) => self.barred.insert(index, range),
            (Ok(index), false) => _ = self.barred.remove(index),
            _ => return false,
        }
        true
    }
}

/// Reads a whole store into an empty memory. A row that cannot be understood stops this: it is never skipped.
pub(crate) fn load(source: &dyn Source, memory: &Memory) -> Result<()> {
    let count = |layout: &Layout| {
        let count = source.integer(&format!("SELECT count(*) FROM {}", layout.table), &[])?;
        Ok::<_, StoreFault>(count.and_then(|count| usize::try_from(count).ok()).unwrap_or(0))
    };
    let (subscribers, registrations) = (count(&Named::LAYOUT)?, count(&Registration::LAYOUT)?);
    memory.subscribers.reserve(subscribers);
    memory.owners.reserve(subscribers);
    memory.registrations.reserve(registrations);
    memory.home_records.reserve(count(&HomeRecord::LAYOUT)?);
    let mut changes = Changes::new(memory);
    read_all(source, &mut changes, LOAD_STEP)?;
    changes.publish();
    if memory.registration_count() != registrations {
        let twice = "SELECT number FROM registrations GROUP BY number HAVING count(*) > 1";
        let refuse =
            |row: &[Value<'_>]| Err(StoreFault::new(format_args!("{} is registered twice", Fields::new(row).str()?)));
        source.query(twice, &[], &mut { refuse })?;
    }
    let mut is_whole = true;
    memory.for_each_home_record(|record| is_whole &= memory.profile(record.profile).is_some());
    is_whole.then_some(()).ok_or_else(|| StoreFault::new("a subscriber's profile does not exist"))
}

/// What makes a memory that is in use the same as the store.
pub(crate) fn reload<'a>(source: &dyn Source, memory: &'a Memory) -> Result<Changes<'a>> {
    let mut changes = Changes::new(memory);
    changes.clear();
    read_all(source, &mut changes, usize::MAX).map(|()| changes)
}

/// Publishes after each `step` rows.
fn read_all(source: &dyn Source, changes: &mut Changes<'_>, step: usize) -> Result<()> {
    let mut count = 0_usize;
    IN_MEMORY.iter().try_for_each(|layout| {
        source.query(&layout.select(), &[], &mut |row| {
            changes.apply(layout.table, row, true)?;
            count += 1;
            if count.is_multiple_of(step) {
                let next = Changes { barred: changes.barred.clone(), ..Changes::new(changes.memory) };
                std::mem::replace(changes, next).publish();
            }
            Ok(true)
        })
    })
}
