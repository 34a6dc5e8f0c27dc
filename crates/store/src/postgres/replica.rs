//! This node's memory as a copy of the database, and the log that keeps it so.

use std::sync::Arc;

use ffn_eirene::StoreFault;
use parking_lot::Mutex;
use serde_json::Value as Json;

use super::connection::{Connection, restored, storable, values};
use crate::changes::{self, Changes};
use crate::database::{Result, Sequences};
use crate::stored::{Fields, Stored, Value, integer};
use crate::{Entry, Memory, SCHEMA_VERSION};

/// A commit, and with it the state that it leaves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Mark {
    pub(super) version: i64,
    pub(super) token: i64,
    pub(super) sequences: Sequences,
}

impl Mark {
    fn read(fields: &mut Fields<'_>) -> Result<Self> {
        let (version, token) = (fields.integer()?, fields.integer()?);
        Ok(Self {
            version,
            token,
            sequences: Sequences { registration: fields.integer()?, history: fields.integer()? },
        })
    }
}

/// The latest commit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Head {
    pub(super) mark: Mark,
    /// It is large, and nobody has been told of it yet.
    pub(super) is_unsettled: bool,
}

impl Head {
    pub(super) const QUERY: &str = "SELECT version, token, next_sequence, next_entry, is_unsettled,
        (SELECT version FROM schema_version) AS schema FROM log ORDER BY version DESC, part DESC LIMIT 1";

    pub(super) async fn ask(connection: &Connection) -> Result<Self> {
        let rows = connection.run(Self::QUERY, &[]).await?;
        let row = values(rows.first().ok_or_else(|| StoreFault::new("the table log is empty"))?)?;
        let fields = &mut Fields::new(&row);
        let head = Self { mark: Mark::read(fields)?, is_unsettled: fields.flag()? };
        match fields.integer()? {
            SCHEMA_VERSION => Ok(head),
            other => Err(super::other_schema(other)),
        }
    }
}

pub(super) struct Replica {
    pub(super) memory: Arc<Memory>,
    applied: Mutex<Mark>,
    /// Held by whoever changes memory.
    turn: Mutex<()>,
}

impl Replica {
    pub(super) fn load(connection: &Connection) -> Result<Self> {
        let memory = Arc::new(Memory::new());
        let head = connection.in_snapshot(|| {
            let head = connection.wait(Head::ask(connection))?;
            changes::load(connection, &memory).map(|()| head)
        })?;
        memory.next_entry.send_replace(head.mark.sequences.history);
        Ok(Self { memory, applied: Mutex::new(head.mark), turn: Mutex::default() })
    }

    pub(super) fn applied(&self) -> Mark {
        *self.applied.lock()
    }

    /// For this node's own commit, unless that has come through the log meanwhile.
    pub(super) fn advance(&self, from: Mark, to: Mark, publish: impl FnOnce()) {
        let _turn = self.turn.lock();
        if self.applied() == from {
            publish();
            *self.applied.lock() = to;
        }
    }

    /// Afterwards memory has every commit that the database had when this began.
    pub(super) fn catch_up(&self, connection: &Connection) -> Result<()> {
        let _turn = self.turn.lock();
        let (changes, to) = match self.follow_log(connection)? {
            Some(followed) => followed,
            None => {
                tracing::warn!("the database's log does not go on from this node's state: reading the whole store");
                connection.in_snapshot(|| {
                    let head = connection.wait(Head::ask(connection))?;
                    Ok((changes::reload(connection, &self.memory)?, head.mark))
                })?
            }
        };
        self.publish(connection, changes, to)
    }

    /// The same if the log is enough for it. Returns whether it was.
    pub(super) fn follow(&self, connection: &Connection) -> Result<bool> {
        let _turn = self.turn.lock();
        let Some((changes, to)) = self.follow_log(connection)? else { return Ok(false) };
        self.publish(connection, changes, to).map(|()| true)
    }

    fn publish(&self, connection: &Connection, mut changes: Changes<'_>, to: Mark) -> Result<()> {
        let from = self.applied();
        let wanted = i64::try_from(self.memory.wanted_entries()).unwrap_or(0);
        let ids = from.sequences.history.max(to.sequences.history - wanted)..to.sequences.history;
        if !ids.is_empty() {
            connection.query_briskly(&Entry::select_between(), &[ids.start, ids.end].map(integer), &mut |row| {
                changes.entries.push_back(Entry::read(&mut Fields::new(row))?);
                Ok(true)
            })?;
        }
        changes.publish_before(to.sequences.history);
        *self.applied.lock() = to;
        Ok(())
    }

    /// `None` if the log no longer has the commit that memory is at: it has been cut, or the database is not the one that it was.
    fn follow_log(&self, connection: &Connection) -> Result<Option<(Changes<'_>, Mark)>> {
        let sql = "SELECT version, token, next_sequence, next_entry, CASE WHEN version > $1 THEN changes ELSE '[]' END
            FROM log WHERE version >= $1 ORDER BY version, part";
        let (from, mut changes, mut reached) = (self.applied(), Changes::new(&self.memory), None);
        connection.query_briskly(sql, &[integer(from.version)], &mut |row| {
            let fields = &mut Fields::new(row);
            let (mark, json) = (Mark::read(fields)?, fields.str()?);
            let follows = reached.is_some() || (mark.version, mark.token) == (from.version, from.token);
            reached = Some(mark).filter(|_| follows && !json.is_empty());
            reached.map_or(Ok(false), |_| apply(&mut changes, json).map(|()| true))
        })?;
        Ok(reached.map(|mark| (changes, mark)))
    }
}

/// As PostgreSQL reads a column from JSON.
pub(super) fn to_json(value: &Value<'_>) -> Json {
    match value {
        Value::Null => Json::Null,
        Value::Integer(integer) => (*integer).into(),
        Value::Text(text) => storable(text).into(),
        Value::Blob(octets) => format!("\\x{}", hex::encode(octets)).into(),
    }
}

fn apply(changes: &mut Changes<'_>, json: &str) -> Result<()> {
    // Reading the column has already put each NUL back, which JSON does not allow as it is.
    let rows: Vec<(String, bool, Vec<Json>)> =
        serde_json::from_str(&storable(json)).map_err(|_| StoreFault::new("the table log is damaged"))?;
    rows.iter().try_for_each(|(table, stays, columns)| {
        let row: Vec<_> = (columns.iter())
            .map(|column| column.as_str().map(restored).or(column.as_i64().map(Value::Integer)).unwrap_or(Value::Null))
            .collect();
        changes.apply(table, &row, *stays)
    })
}
