//! Transactions on the file. One begins in SQLite at its first write.

use std::collections::HashMap;

use ffn_eirene::{Moment, StoreFault};
use rusqlite::{Params, ffi, params_from_iter};

use super::{SEGMENT_BITS, Sqlite, fault};
use crate::Entry;
use crate::database::{Database, Result, Sequences, Source};
use crate::stored::{Layout, Stored, Values, integer};

/// For each table, the statement that removes a row and the one that writes it.
#[derive(Default)]
pub(super) struct Statements(HashMap<(&'static str, bool), String, foldhash::fast::RandomState>);

impl Statements {
    fn of(&mut self, layout: &Layout, stays: bool) -> &str {
        self.0.entry((layout.table, stays)).or_insert_with(|| match stays {
            true => format!(
                "INSERT OR REPLACE INTO {} VALUES (?{})",
                layout.table,
                ", ?".repeat(layout.columns().count() - 1)
            ),
            false => format!("DELETE FROM {} WHERE {}", layout.table, layout.condition()),
        })
    }
}

pub(super) fn write(connection: &rusqlite::Connection, sql: &str, parameters: impl Params) -> Result<()> {
    if connection.is_autocommit() {
        run(connection, "BEGIN IMMEDIATE", []).map_err(fault)?;
    }
    run(connection, sql, parameters).map_err(fault)
}

fn run(connection: &rusqlite::Connection, sql: &str, parameters: impl Params) -> rusqlite::Result<()> {
    connection.prepare_cached(sql)?.execute(parameters).map(drop)
}

impl Database for Sqlite {
    fn begin(&mut self) -> Result<Sequences> {
        self.noted = None;
        Ok(self.sequences)
    }

    fn set(&mut self, layout: &'static Layout, row: Values, stays: bool) -> Result<()> {
        let columns = if stays { row.len() } else { layout.keys.len() };
        write(&self.connection, self.statements.of(layout, stays), params_from_iter(row.iter().take(columns)))
    }

    fn get(&mut self, layout: &'static Layout, key: Values) -> Result<Option<Values>> {
        <dyn Source>::row(&self.connection, layout, &key)
    }

    fn record(&mut self, entry: &Entry) -> Result<()> {
        let segment = entry.id >> SEGMENT_BITS;
        if self.noted.replace((segment, entry.at)) != Some((segment, entry.at)) {
            let span = "INSERT INTO history_segments VALUES (?1, ?2, ?2)
                ON CONFLICT DO UPDATE SET earliest = min(earliest, ?2), latest = max(latest, ?2)";
            write(&self.connection, span, [segment, entry.at.0])?;
        }
        let sql = "INSERT INTO history VALUES (?2, ?1, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18)";
        write(&self.connection, sql, params_from_iter([integer(segment)].into_iter().chain(entry.values())))
    }

    /// One segment at a time.
    fn prune(&mut self, cutoff: Moment) -> Result<bool> {
        let (connection, oldest) =
            (&self.connection, "SELECT segment FROM history_segments WHERE earliest < ? LIMIT 1");
        let Some(segment) = <dyn Source>::integer(connection, oldest, &[integer(cutoff.0)])? else { return Ok(false) };
        let (first, end) = (segment << SEGMENT_BITS, (segment + 1) << SEGMENT_BITS);
        write(connection, "DELETE FROM history WHERE id >= ? AND id < ? AND at < ?", [first, end, cutoff.0])?;
        write(connection, "DELETE FROM history_segments WHERE segment = ?", [segment])?;
        let span = "INSERT INTO history_segments
            SELECT segment, min(at), max(at) FROM history WHERE id >= ? AND id < ? GROUP BY segment";
        self.noted = None;
        write(connection, span, [first, end]).map(|()| true)
    }

    fn note_pruned(&mut self, cutoff: Moment, next_id: i64) -> Result<()> {
        let sql = "UPDATE history_retention SET pruned_before = max(ifnull(pruned_before, ?1), ?1), next_id = ?2";
        write(&self.connection, sql, [cutoff.0, next_id])
    }

    fn commit(&mut self, sequences: Sequences, publish: Box<dyn FnOnce() + '_>) -> Result<bool> {
        if self.connection.is_autocommit() {
            return Ok(false);
        }
        run(&self.connection, "COMMIT", []).map_err(|error| {
            // The commit is in the log file then, and a restart may find it there.
            let is_in_doubt = error.sqlite_error().is_some_and(|it| it.extended_code.get() == ffi::SQLITE_IOERR_FSYNC);
            StoreFault { is_in_doubt, ..fault(error) }
        })?;
        self.sequences = sequences;
        publish();
        Ok(true)
    }

    fn roll_back(&mut self) {
        if !self.connection.is_autocommit()
            && let Err(fault) = run(&self.connection, "ROLLBACK", [])
        {
            tracing::error!(%fault, "a transaction could not be rolled back");
        }
    }
}
