//! Reads the file into memory. A row that cannot be understood stops the start: it is never skipped.

use ffn_eirene::hlr::{Errand, HomeRecord};
use ffn_eirene::{Moment, Notification, NumberRange, Registration};
use rusqlite::{Connection, Result, Row};

use super::Sequences;
use super::column::{self, SUBSCRIBER_COLUMNS, damaged, optional, required};
use crate::stored::Stored;
use crate::{Memory, Resident};

pub(super) fn load(connection: &Connection) -> Result<(Memory, Sequences)> {
    let memory = Memory::new();
    let count = |table| connection.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get::<_, u32>(0));
    let subscribers = count("subscribers")? as usize;
    memory.subscribers.reserve(subscribers);
    memory.owners.reserve(subscribers);
    memory.registrations.reserve(count("registrations")? as usize);
    each(connection, &format!("SELECT {SUBSCRIBER_COLUMNS} FROM subscribers"), |row| {
        let subscriber = column::subscriber(row)?;
        memory.subscribers.insert(Resident { subscriber, location: None });
        for msisdn in subscriber.numbers() {
            memory.owners.insert((msisdn, subscriber.imsi));
        }
        Ok(())
    })?;
    each(connection, "SELECT imsi, vlr FROM locations", |row| {
        let resident = memory.resident(required(row, 0)?).ok_or_else(|| damaged(0, "a location has no subscriber"))?;
        memory.subscribers.insert(Resident { location: Some(required(row, 1)?), ..resident });
        Ok(())
    })?;
    each(connection, "SELECT number, holder, source, since, sequence FROM registrations", |row| {
        let (number, holder, source) = (required(row, 0)?, required(row, 1)?, required(row, 2)?);
        let registration = Registration { number, holder, source, since: Moment(row.get(3)?), sequence: row.get(4)? };
        match memory.set_registration(number, Some(registration)) {
            Some(_) => Err(damaged(0, format_args!("{number} is registered twice"))),
            None => Ok(()),
        }
    })?;
    each(
        connection,
        "SELECT number, mobile, supervisor, raised, sequence, failed_attempts FROM notifications",
        |row| {
            let notification = Notification {
                number: required(row, 0)?,
                mobile: required(row, 1)?,
                supervisor: optional(row, 2)?,
                raised: Moment(row.get(3)?),
                sequence: row.get(4)?,
                failed_attempts: row.get(5)?,
            };
            memory.set_notification((notification.number, notification.mobile), Some(notification));
            Ok(())
        },
    )?;
    each(connection, "SELECT first, last FROM barred_ranges ORDER BY first, last", |row| {
        let range = NumberRange::new(required(row, 0)?, required(row, 1)?).map_err(|error| damaged(1, error))?;
        memory.barred.write().push(range);
        Ok(())
    })?;
    each(connection, "SELECT root, codes FROM function_lists", |row| {
        let codes: Result<_, _> = row.get::<_, String>(1)?.split_whitespace().map(str::parse).collect();
        memory.function_lists.insert((required(row, 0)?, codes.map_err(|error| damaged(1, error))?));
        Ok(())
    })?;
    memory.home_records.reserve(count("home_records")? as usize);
    each_stored(connection, |profile| {
        memory.profiles.insert(profile);
        Ok(())
    })?;
    each_stored(connection, |record: HomeRecord| {
        memory.profile(record.profile).ok_or_else(|| damaged(1, "a subscriber's profile does not exist"))?;
        memory.home_records.insert(record);
        Ok(())
    })?;
    each_stored(connection, |errand: Errand| {
        memory.set_errand(errand.key, Some(errand));
        Ok(())
    })?;
    each_stored(connection, |roster| {
        memory.rosters.insert(roster);
        Ok(())
    })?;
    each_stored(connection, |position| {
        memory.positions.insert(position);
        Ok(())
    })?;
    let sequences = connection.query_row(
        "SELECT 1 + max(ifnull((SELECT max(sequence) FROM registrations), 0),
                        ifnull((SELECT max(sequence) FROM notifications), 0),
                        ifnull((SELECT max(sequence) FROM errands), 0)),
                max(next_id, 1 + ifnull((SELECT max(id) FROM history), 0))
         FROM history_retention",
        [],
        |row| Ok(Sequences { registration: row.get(0)?, history: row.get(1)? }),
    )?;
    Ok((memory, sequences))
}

fn each_stored<R: Stored>(connection: &Connection, mut take: impl FnMut(R) -> Result<()>) -> Result<()> {
    let columns = R::LAYOUT.columns().collect::<Vec<_>>().join(", ");
    each(connection, &format!("SELECT {columns} FROM {}", R::LAYOUT.table), |row| take(column::stored(row)?))
}

fn each(connection: &Connection, sql: &str, mut take: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
    let mut statement = connection.prepare(sql)?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        take(row)?;
    }
    Ok(())
}
