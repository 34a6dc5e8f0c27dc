//! Searches and backups, on a connection of their own so that the writer never waits for them.

use std::fs::File;

use ffn_eirene::provision::SubscriberEntry;
use ffn_eirene::{Directory, FunctionalNumber, Imsi, Moment, Msisdn, Record, StoreFault};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Row, ToSql, params_from_iter};

use super::column::{self, SUBSCRIBER_COLUMNS, Text, optional, required};
use super::{SEGMENT_BITS, backup, connect, fault};
use crate::{Entry, Holding, Query, Store};

/// A subscriber as it is stored. Its entry names the profile and has no keys.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Provisioned {
    pub entry: SubscriberEntry,
    pub has_keys: bool,
}

const PROVISIONED: &str = "name, profile, sealed_keys IS NOT NULL
    FROM subscribers LEFT JOIN home_records USING (imsi) LEFT JOIN cards USING (imsi)";

pub struct Reader {
    connection: Connection,
    store: Store,
}

impl Reader {
    pub(crate) fn open(store: Store) -> Result<Self, StoreFault> {
        Ok(Self { connection: connect(store.path(), OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(fault)?, store })
    }

    pub fn subscriber(&self, imsi: Imsi) -> Result<Option<Provisioned>, StoreFault> {
        let sql = format!("SELECT {SUBSCRIBER_COLUMNS}, {PROVISIONED} WHERE imsi = ?");
        self.connection.query_row(&sql, [Text(imsi)], provisioned).optional().map_err(fault)
    }

    /// Subscribers in the order of their IMSIs; with `search`, those whose name, profile or any number contains it.
    pub fn subscribers(&self, search: &str, after: Option<Imsi>, limit: usize) -> Result<Vec<Provisioned>, StoreFault> {
        let sql = format!(
            "SELECT {SUBSCRIBER_COLUMNS}, {PROVISIONED}
             WHERE imsi > ifnull(?1, '')
               AND (?2 = '' OR instr(lower(concat_ws(' ', imsi, msisdn, fax_msisdn, data_msisdn, name, profile)), lower(?2)))
             ORDER BY imsi"
        );
        let mut statement = self.connection.prepare(&sql).map_err(fault)?;
        let rows = statement.query_map((after.map(Text), search), provisioned).map_err(fault)?;
        rows.take(limit).collect::<Result<_, _>>().map_err(fault)
    }

    /// How many subscribers have keys that were not sealed with this mark.
    pub fn keys_without_mark(&self, mark: Option<&[u8]>) -> Result<usize, StoreFault> {
        let sql = "SELECT count(sealed_keys) FROM cards WHERE ?1 IS NULL OR substr(sealed_keys, 1, length(?1)) <> ?1";
        self.connection.query_row(sql, [mark], |row| row.get::<_, u32>(0)).map(|count| count as usize).map_err(fault)
    }

    /// Every number with its holder, in order and as of one moment.
    pub fn holders(&self) -> Result<Vec<(FunctionalNumber, Msisdn)>, StoreFault> {
        let mut statement = self.connection.prepare("SELECT number, holder FROM registrations").map_err(fault)?;
        let rows = statement.query_map([], |row| Ok((required(row, 0)?, required(row, 1)?))).map_err(fault)?;
        let mut holders: Vec<_> = rows.collect::<Result<_, _>>().map_err(fault)?;
        holders.sort_unstable();
        Ok(holders)
    }

    /// Up to `limit` matching entries, the latest first.
    pub fn history(&self, query: &Query, limit: usize) -> Result<Vec<Entry>, StoreFault> {
        self.search(query, limit, |_| true).map_err(fault)
    }

    pub fn holder_at(&self, number: FunctionalNumber, at: Moment) -> Result<Holding, StoreFault> {
        if let Some(held) = self.store.memory().registration(number).filter(|held| held.since <= at) {
            return Ok(Holding::Held { holder: held.holder, since: held.since, until: None });
        }
        // The entry that ends a registration also says when it began.
        let later =
            Query { numbers: Some(number.into()), from: Some(Moment(at.0.saturating_add(1))), ..Query::default() };
        let ended =
            self.search(&later, 1, |record| record.held_since.is_some_and(|since| since <= at)).map_err(fault)?;
        if let Some(Entry { at: until, record: Record { msisdn: Some(holder), held_since: Some(since), .. }, .. }) =
            ended.first()
        {
            return Ok(Holding::Held { holder: *holder, since: *since, until: Some(*until) });
        }
        let pruned = self.connection.query_row("SELECT pruned_before FROM history_retention", [], |row| row.get(0));
        let pruned: Option<i64> = pruned.map_err(fault)?;
        Ok(pruned.map(Moment).filter(|pruned| at < *pruned).map_or(Holding::Free, Holding::Forgotten))
    }

    /// A copy of the whole store as of one moment.
    pub fn backup(&self) -> Result<File, StoreFault> {
        backup::copy(&self.connection, self.store.path())
    }

    /// SQL narrows each segment down by the best index; [`Query::matches`] decides.
    fn search(&self, query: &Query, limit: usize, also: impl Fn(&Record) -> bool) -> rusqlite::Result<Vec<Entry>> {
        let (candidates, keys) = match (query.numbers, query.msisdn) {
            (Some(range), _) => (BY_NUMBER.to_owned(), vec![range.first().to_string(), range.last().to_string()]),
            (None, Some(msisdn)) => (BY_MSISDN.to_owned(), vec![msisdn.to_string()]),
            (None, None) => (format!("id >= ?1 << {SEGMENT_BITS} AND id < (?1 + 1) << {SEGMENT_BITS}"), vec![]),
        };
        // One snapshot, and one lock instead of one for each segment.
        let snapshot = self.connection.unchecked_transaction()?;
        let mut entries_of = snapshot.prepare(&format!(
            "SELECT id, at, actor, origin, action, number, msisdn, imsi, held_since, outcome, detail, request
             FROM history WHERE {candidates} AND (?2 IS NULL OR action = ?2) ORDER BY id DESC"
        ))?;
        let mut segments = snapshot.prepare(
            "SELECT segment FROM history_segments WHERE segment <= ? AND latest >= ? AND earliest < ? ORDER BY 1 DESC",
        )?;
        let bounds = [
            query.before_id.unwrap_or(i64::MAX) >> SEGMENT_BITS,
            query.from.map_or(i64::MIN, |from| from.0),
            query.until.map_or(i64::MAX, |until| until.0),
        ];
        let (mut found, action) = (Vec::new(), query.action.map(Text));
        for segment in segments.query_map(bounds, |row| row.get::<_, i64>(0))? {
            let fixed: [&dyn ToSql; 2] = [&segment?, &action];
            let parameters = params_from_iter(fixed.into_iter().chain(keys.iter().map(|key| key as &dyn ToSql)));
            for candidate in entries_of.query_map(parameters, entry)? {
                found.extend(Some(candidate?).filter(|entry| query.matches(entry) && also(&entry.record)));
                if found.len() >= limit {
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }
}

const BY_NUMBER: &str =
    "id IN (SELECT id FROM history INDEXED BY history_by_number WHERE segment = ?1 AND number BETWEEN ?3 AND ?4)";
const BY_MSISDN: &str = "id IN (
    SELECT id FROM history INDEXED BY history_by_msisdn WHERE segment = ?1 AND msisdn = ?3 UNION ALL
    SELECT id FROM history INDEXED BY history_by_supervisor WHERE segment = ?1 AND actor = ?3 AND action = 'forced_out')";

fn provisioned(row: &Row<'_>) -> rusqlite::Result<Provisioned> {
    let (name, profile) = (row.get(6)?, Some(optional(row, 7)?.unwrap_or_default()));
    let entry = SubscriberEntry { subscriber: column::subscriber(row)?, name, profile, keys: None };
    Ok(Provisioned { entry, has_keys: row.get(8)? })
}

fn entry(row: &Row<'_>) -> rusqlite::Result<Entry> {
    let record = Record {
        action: required(row, 4)?,
        number: optional(row, 5)?,
        msisdn: optional(row, 6)?,
        imsi: optional(row, 7)?,
        held_since: row.get::<_, Option<i64>>(8)?.map(Moment),
        outcome: row.get(9)?,
        detail: row.get(10)?,
        request: row.get(11)?,
    };
    Ok(Entry { id: row.get(0)?, at: Moment(row.get(1)?), actor: row.get(2)?, origin: row.get(3)?, record })
}
