//! Statements within one transaction of the file.

use ffn_eirene::StoreFault;
use rusqlite::{Connection, OptionalExtension, Params, Row, params_from_iter};

use super::fault;
use crate::stored::Stored;

type Result<T> = std::result::Result<T, StoreFault>;

/// Begins in the database at its first write, and rolls back unless committed.
pub(super) struct Session<'a>(pub(super) &'a Connection);

impl Session<'_> {
    pub(super) fn is_open(&self) -> bool {
        !self.0.is_autocommit()
    }

    pub(super) fn write(&self, sql: &str, parameters: impl Params) -> Result<usize> {
        if !self.is_open() {
            self.run("BEGIN IMMEDIATE", [])?;
        }
        self.run(sql, parameters)
    }

    pub(super) fn run(&self, sql: &str, parameters: impl Params) -> Result<usize> {
        self.0.prepare_cached(sql).and_then(|mut statement| statement.execute(parameters)).map_err(fault)
    }

    pub(super) fn find<T>(
        &self,
        sql: &str,
        parameters: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        self.0.prepare_cached(sql).and_then(|mut it| it.query_row(parameters, read)).optional().map_err(fault)
    }

    /// Sets or removes a row.
    pub(super) fn set<R: Stored>(&self, key: R::Key, row: Option<&R>) -> Result<()> {
        let (table, mut values) = (R::LAYOUT.table, R::key_values(key));
        let sql = match row {
            Some(row) => {
                values.extend(row.other_values());
                format!("INSERT OR REPLACE INTO {table} VALUES (?{})", ", ?".repeat(values.len() - 1))
            }
            None => format!("DELETE FROM {table} WHERE {} = ?", R::LAYOUT.keys.join(" = ? AND ")),
        };
        self.write(&sql, params_from_iter(&values)).map(drop)
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        if self.is_open()
            && let Err(fault) = self.run("ROLLBACK", [])
        {
            tracing::error!(%fault, "a transaction could not be rolled back");
        }
    }
}
