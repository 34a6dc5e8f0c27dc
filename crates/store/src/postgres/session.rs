//! Transactions on the shared database. The nodes take turns under one lock, and each catches up before it decides.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ffn_eirene::{Moment, StoreFault};
use futures_util::future::{try_join, try_join_all};

use super::batch::Batch;
use super::connection::{Connection, Connector, LOCKED, within};
use super::replica::{Head, Mark, Replica};
use super::{Lock, PATIENCE};
use crate::Entry;
use crate::database::{Database, Result, Sequences, Source};
use crate::stored::{Layout, Stored, Value, Values, integer, text};

/// Rows in one statement. A transaction with more is large.
const MAX_BATCH: usize = 5000;
/// A node that is further behind reads the whole store.
const KEPT_COMMITS: i64 = 10_000;
const PRUNED_AT_ONCE: i64 = 2048;
/// For the answer to COMMIT, and as long again for finding out what became of it.
const COMMIT_TIMEOUTS: u32 = 5;
/// The longest wait for another node's transaction.
const LOCK_WAIT: Duration = Duration::from_secs(20);
const WAITS_FOR_STANDBY: &str = "SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event = 'SyncRep' AND query_start < clock_timestamp() - $1::interval";
/// Every statement goes by a key. A plan that was made for an empty table would be kept when it is full.
const SET_UP: &str = "SET enable_seqscan = off; SET enable_hashjoin = off;
    SET enable_mergejoin = off; SET enable_bitmapscan = off";

pub(super) struct Session {
    connector: Connector,
    replica: Arc<Replica>,
    connection: Option<Connection>,
    open: Option<Open>,
    /// The latest version that this node has seen confirmed.
    safe: i64,
}

/// The transaction that holds the lock.
struct Open {
    from: Mark,
    token: i64,
    began: Instant,
    batch: Batch,
    /// How many batches have been sent.
    parts: i64,
    has_written: bool,
    read_ahead: HashMap<&'static str, HashMap<Values, Option<Values>>>,
}

impl Session {
    pub(super) fn new(connector: Connector, replica: Arc<Replica>) -> Self {
        Self { connector, replica, connection: None, open: None, safe: -1 }
    }

    /// After any failure the connection is given up, since what state it is in cannot be known.
    fn with<T>(&mut self, work: impl FnOnce(&Connection, &mut Open) -> Result<T>) -> Result<T> {
        let (Some(connection), Some(open)) = (&self.connection, &mut self.open) else {
            return Err(StoreFault::new("the transaction has been lost"));
        };
        work(connection, open).inspect_err(|_| (self.connection, self.open) = (None, None))
    }

    fn connect(&mut self) -> Result<Connection> {
        if let Some(connection) = self.connection.take().filter(|connection| !connection.is_closed()) {
            return Ok(connection);
        }
        let mut connection = self.connector.wait(self.connector.connect(self.connector.target.timeout * 2))?;
        let (connector, patience) = (&self.connector, connection.patience);
        connector.wait(within(patience, connection.end_when_silent()))?;
        connection.wait(async { connection.batch(SET_UP).await.and(connection.prepare(Head::QUERY, &[]).await) })?;
        connection.patience = PATIENCE;
        Ok(connection)
    }

    /// Waits for the lock in slices, so that silence can be told from a long transaction of another node.
    fn lock(&mut self, give_up: Instant) -> Result<(Connection, Mark)> {
        let (timeout, key) = (self.connector.target.timeout, Lock::Writing.key());
        let begin =
            format!("BEGIN; SET LOCAL lock_timeout = {}; SELECT pg_advisory_xact_lock({key})", timeout.as_millis());
        let mut may_be_dead = self.connection.is_some();
        loop {
            let connection = self.connect()?;
            let locked =
                connection.wait(within(timeout * 2, try_join(connection.batch(&begin), Head::ask(&connection))));
            let fault = match locked {
                Ok(((), head)) => return Ok((connection, head.mark)),
                Err(fault) => fault,
            };
            if fault.cause == LOCKED {
                connection.wait(within(timeout, connection.batch("ROLLBACK")))?;
                let since = [text(format_args!("{} ms", timeout.as_millis()))];
                if <dyn Source>::integer(&connection, WAITS_FOR_STANDBY, &since)? != Some(0) {
                    return Err(StoreFault::new("the database is waiting for its synchronous standby"));
                }
                self.connection = Some(connection);
            } else if !std::mem::take(&mut may_be_dead) || self.connector.contact.borrow().fault.is_some() {
                return Err(fault);
            }
            if Instant::now() >= give_up {
                return Err(fault);
            }
        }
    }

    fn open(&mut self, give_up: Instant) -> Result<Mark> {
        loop {
            let (connection, mark) = self.lock(give_up)?;
            if self.replica.applied() != mark && !self.replica.follow(&connection)? {
                // Reading the whole store takes long, and the other nodes need not wait for it.
                connection.wait(connection.batch("ROLLBACK"))?;
                self.replica.catch_up(&connection)?;
                self.connection = Some(connection);
                continue;
            }
            let token = getrandom::u64().map_err(StoreFault::new)?.cast_signed();
            let (batch, read_ahead, began) = (Batch::default(), HashMap::new(), Instant::now());
            self.open = Some(Open { from: mark, token, began, batch, parts: 0, has_written: false, read_ahead });
            self.connection = Some(connection);
            return Ok(mark);
        }
    }

    /// A commit that changes nothing. Once it is safe, so is every commit before it.
    fn commit_nothing(&mut self, sequences: Sequences) -> Result<()> {
        let (from, to) = self.with(|connection, open| Ok((open.from, open.send(connection, sequences, false)?)))?;
        self.send_commit().map(|()| self.replica.advance(from, to, || {}))
    }

    fn send_commit(&mut self) -> Result<()> {
        let limit = self.connector.target.timeout * COMMIT_TIMEOUTS;
        self.with(|connection, open| {
            connection.wait(within(limit + open.began.elapsed(), connection.batch("COMMIT")))
        })?;
        self.safe = self.open.take().map_or(self.safe, |open| open.from.version + 1);
        Ok(())
    }

    /// Whether the commit was made. Under the lock, its transaction can no longer be under way.
    fn find_out(&mut self, commit: Mark, give_up: Instant) -> Result<bool> {
        let head = self.open(give_up)?;
        let sql = "SELECT token FROM log WHERE version = $1 LIMIT 1";
        let token = self.with(|connection, _| <dyn Source>::integer(connection, sql, &[integer(commit.version)]))?;
        if token.is_none() && head.version >= commit.version {
            return Err(StoreFault::new("the log has been cut"));
        }
        // It may be visible without having reached the standby.
        self.commit_nothing(head.sequences).map(|()| token == Some(commit.token))
    }

    /// After COMMIT has gone unanswered, or a large commit has to be settled.
    fn confirm(&mut self, commit: Mark) -> Result<()> {
        let timeout = self.connector.target.timeout;
        let give_up = Instant::now() + timeout * COMMIT_TIMEOUTS;
        loop {
            let found = self.find_out(commit, give_up);
            self.roll_back();
            match found {
                Ok(true) => return Ok(()),
                Ok(false) => return Err(StoreFault::new("the database lost the transaction")),
                Err(fault) if Instant::now() >= give_up => return Err(StoreFault { is_in_doubt: true, ..fault }),
                Err(_) => std::thread::sleep(timeout / 10),
            }
        }
    }

    /// For a store that is copied in: the other nodes read it whole.
    pub(super) fn commit_whole(&mut self, sequences: Sequences) -> Result<()> {
        self.with(|connection, open| {
            let version = integer(open.send(connection, sequences, false)?.version);
            connection.wait(connection.run("UPDATE log SET changes = NULL WHERE version = $1", &[version]))
        })?;
        self.send_commit().map_err(|fault| StoreFault { is_in_doubt: true, ..fault })
    }
}

impl Open {
    /// Sends the batch and its part of the log. Returns what a commit now would be.
    fn send(&mut self, connection: &Connection, sequences: Sequences, is_unsettled: bool) -> Result<Mark> {
        let (mut statements, log) = std::mem::take(&mut self.batch).into_statements();
        let (version, token) = (self.from.version + 1, self.token);
        let head = [version, self.parts, token, sequences.registration, sequences.history, is_unsettled.into()];
        let part = head.map(integer).into_iter().chain([text(log)]).collect();
        statements.push(("INSERT INTO log VALUES ($1, $2, $3, $4, $5, $6, $7)".into(), part));
        if version % (KEPT_COMMITS / 100) == 0 {
            statements.push(("DELETE FROM log WHERE version <= $1".into(), vec![integer(version - KEPT_COMMITS)]));
        }
        connection.wait(async {
            for (sql, parameters) in &statements {
                connection.prepare(sql, parameters).await?;
            }
            try_join_all(statements.iter().map(|(sql, parameters)| connection.run(sql, parameters))).await
        })?;
        self.parts += 1;
        Ok(Mark { version, token, sequences })
    }
}

impl Database for Session {
    fn begin(&mut self) -> Result<Sequences> {
        if let Some(cause) = &self.connector.contact.borrow().fault {
            return Err(StoreFault::new(format_args!("the database is unreachable: {cause}")));
        }
        self.open(Instant::now() + LOCK_WAIT).map(|mark| mark.sequences)
    }

    fn set(&mut self, layout: &'static Layout, row: Values, stays: bool) -> Result<()> {
        self.with(|connection, open| {
            let key: Values = row.iter().take(layout.keys.len()).cloned().collect();
            open.read_ahead.get_mut(layout.table).map(|rows| rows.remove(&key));
            open.batch.set(layout, key, row, stays);
            open.has_written = true;
            if open.batch.len() >= MAX_BATCH {
                open.send(connection, open.from.sequences, true)?;
            }
            Ok(())
        })
    }

    fn get(&mut self, layout: &'static Layout, key: Values) -> Result<Option<Values>> {
        self.with(|connection, open| {
            let ahead = || open.read_ahead.get(layout.table)?.get(&key).cloned();
            open.batch.get(layout, &key).or_else(ahead).map_or_else(|| <dyn Source>::row(connection, layout, &key), Ok)
        })
    }

    fn read_ahead(&mut self, layout: &'static Layout, keys: &[String]) -> Result<()> {
        self.with(|connection, open| {
            // What the batch has is newer than what the database would say.
            let unchanged = keys.iter().map(|key| vec![text(key)]).filter(|key| open.batch.get(layout, key).is_none());
            let mut rows: HashMap<_, _> = unchanged.map(|key| (key, None)).collect();
            let sql = format!("{} WHERE {} = ANY (string_to_array($1, ' '))", layout.select(), layout.keys.concat());
            connection.query(&sql, &[text(keys.join(" "))], &mut |row| {
                let row: Values = row.iter().map(Value::to_static).collect();
                rows.entry(row.iter().take(1).cloned().collect()).and_modify(|found| *found = Some(row));
                Ok(true)
            })?;
            open.read_ahead.insert(layout.table, rows);
            Ok(())
        })
    }

    fn record(&mut self, entry: &Entry) -> Result<()> {
        self.set(&Entry::LAYOUT, entry.values(), true)
    }

    fn prune(&mut self, cutoff: Moment) -> Result<bool> {
        let sql =
            "DELETE FROM history WHERE id IN (SELECT id FROM history WHERE at < $1 ORDER BY at LIMIT $2) RETURNING id";
        let parameters = [cutoff.0, PRUNED_AT_ONCE].map(integer);
        self.with(|connection, _| Ok(!connection.wait(connection.run(sql, &parameters))?.is_empty()))
    }

    fn note_pruned(&mut self, cutoff: Moment, next_id: i64) -> Result<()> {
        let sql = "UPDATE history_retention SET pruned_before = greatest(pruned_before, $1), next_id = $2";
        self.with(|connection, open| {
            open.has_written = true;
            connection.wait(connection.run(sql, &[cutoff.0, next_id].map(integer))).map(drop)
        })
    }

    /// What this node has only read may be visible without having reached the standby.
    fn vouch(&mut self) {
        let safe = self.safe;
        self.open.iter_mut().for_each(|open| open.has_written |= open.from.version != safe);
    }

    /// The other nodes need time for a large commit. Calls there do not wait for it while it is unsettled, so it is
    /// acknowledged only after a pause, and a further commit that settles it.
    fn commit(&mut self, sequences: Sequences, publish: Box<dyn FnOnce() + '_>) -> Result<bool> {
        let sent = self.with(|connection, open| {
            let pause = (open.parts > 0).then(|| open.began.elapsed() / 2);
            let to = open.has_written.then(|| open.send(connection, sequences, pause.is_some())).transpose()?;
            Ok(to.map(|to| (open.from, to, pause)))
        });
        let Some((from, to, pause)) = sent? else { return Ok(false) };
        if self.send_commit().is_ok() {
            self.replica.advance(from, to, publish);
            let Some(pause) = pause else { return Ok(true) };
            std::thread::sleep(pause.min(Duration::from_secs(10)));
        }
        self.confirm(to).map(|()| true)
    }

    fn roll_back(&mut self) {
        if self.open.is_some() {
            self.with(|connection, _| connection.wait(connection.batch("ROLLBACK"))).ok();
            self.open = None;
        }
    }
}
