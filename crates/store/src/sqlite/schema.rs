//! The mark and the version of the file.

use rusqlite::Connection;

use crate::schema::{SCHEMA_VERSION, steps_from};

/// "FFND".
const APPLICATION_ID: u32 = 0x4646_4E44;

/// 0 for an empty file; `None` for another program's database.
pub(super) fn version(connection: &Connection) -> rusqlite::Result<Option<u32>> {
    let pragma = |name| connection.pragma_query_value(None, name, |row| row.get::<_, i64>(0));
    if pragma("application_id")? == i64::from(APPLICATION_ID) {
        return Ok(u32::try_from(pragma("user_version")?).ok());
    }
    let is_empty: bool = connection.query_row("SELECT count(*) = 0 FROM sqlite_schema", [], |row| row.get(0))?;
    Ok(is_empty.then_some(0))
}

/// Sets the connection up for durable commits, and brings the schema from `version` to the present one.
/// The page cache is small because SQLite walks through all of it at each commit that has split a page.
pub(super) fn prepare(connection: &mut Connection, version: u32) -> rusqlite::Result<()> {
    connection.execute_batch(
        "PRAGMA journal_mode = WAL;
         PRAGMA synchronous = FULL;
         PRAGMA fullfsync = ON;
         PRAGMA journal_size_limit = 33554432;
         PRAGMA cache_size = -2048;",
    )?;
    if version == SCHEMA_VERSION {
        return Ok(());
    }
    let transaction = connection.transaction()?;
    for step in steps_from(version, include_str!("history.sql")) {
        transaction.execute_batch(step)?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", SCHEMA_VERSION)?;
    transaction.commit()
}
