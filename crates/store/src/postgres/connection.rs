//! One connection to the primary. Its socket is served by the store's own runtime, and any thread may wait on it.

use std::collections::HashMap;
use std::error::Error;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::time::Duration;

use ffn_eirene::StoreFault;
use futures_util::stream::FuturesUnordered;
use futures_util::{StreamExt, TryStreamExt};
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{Client, Row, Statement};

use super::target::{Target, name_of};
use super::{Contact, history};
use crate::Query;
use crate::database::{Result, Source, Visit};
use crate::stored::Value;

/// A weaker synchronous_commit would acknowledge what a crash or a failover loses.
const SET_UP: &str = "SET search_path = ffnd; SET jit = off; SET statement_timeout = 0; SET lock_timeout = 0;
    SET default_transaction_isolation = 'read committed';
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') <> 'remote_apply'";
/// PostgreSQL's text cannot hold a NUL. No text has a use for this one.
const IN_PLACE_OF_NUL: &str = "\u{FFFF}";

pub(super) const LOCKED: &str = "another node keeps the database locked, as it does during an import";
/// It goes up with each promotion.
const TIMELINE: &str = "SELECT ('x' || left(pg_walfile_name(pg_current_wal_lsn()), 8))::bit(32)::bigint";

/// What it takes to make a connection.
#[derive(Clone)]
pub(super) struct Connector {
    pub(super) target: Arc<Target>,
    pub(super) runtime: Handle,
    pub(super) contact: watch::Receiver<Contact>,
    /// The highest that a host has shown. One with a lower is a primary that has been replaced.
    pub(super) timeline: Arc<AtomicI64>,
}

pub(crate) struct Connection {
    client: Arc<Client>,
    statements: Mutex<HashMap<String, Statement>>,
    connector: Connector,
    /// [`Contact::failures`] when it was made.
    born: u64,
    timeline: i64,
    /// How long a blocking call waits for the next word from the database.
    pub(super) patience: Duration,
    /// Dropping them closes the socket, even if the other end is silent.
    tasks: JoinSet<()>,
}

impl Connector {
    pub(super) async fn connect(&self, patience: Duration) -> Result<Connection> {
        let tls = self.target.trust.connector().map_err(StoreFault::new)?;
        let attempts = self.target.hosts.iter().map(async |host| {
            let attempt = async {
                let (client, socket) = host.connect(tls.clone()).await?;
                let mut tasks = JoinSet::new();
                // Whoever uses the client learns of the socket's end.
                tasks.spawn_on(async { _ = socket.await }, &self.runtime);
                client.batch_execute(SET_UP).await?;
 let timeline: i64 = client.query_typed_one(TIMELINE, &[]).await?.try_get(0)?;
 Ok((client, tasks, timeline))
            };
            within(patience, async {
                match attempt.await.map_err(fault)? {
                    (.., timeline) if timeline < self.timeline.fetch_max(timeline, SeqCst) => Err(StoreFault::new(
                        "a standby has been promoted in its place: stop it, or restart this node if it really is the one to use",
                    )),
                    connected => Ok(connected),
                }
            })
                .await
                .map_err(|it| format!("{}: {it}", name_of(host)))
        });
        let (mut attempts, mut causes) = (attempts.collect::<FuturesUnordered<_>>(), Vec::new());
        while let Some(attempt) = attempts.next().await {
            match attempt {
                Ok((client, tasks, timeline)) => {
                    let (client, connector, born) = (Arc::new(client), self.clone(), self.contact.borrow().failures);
                    return Ok(Connection {
                        client,
                        statements: Mutex::default(),
                        connector,
                        born,
                        timeline,
                        patience,
                        tasks,
                    });
                }
                Err(cause) => causes.push(cause),
            }
        }
        causes.sort();
        Err(StoreFault::new(causes.join("; ")))
    }

    /// Blocks this thread, but not beyond the moment at which the database is found to be unreachable.
    pub(super) fn wait<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let (_timers, mut contact) = (self.runtime.enter(), self.contact.clone());
        let failures = contact.borrow().failures;
        futures_executor::block_on(tokio::task::coop::unconstrained(async {
            tokio::select! {
                biased;
                done = work => done,
                lost = contact.wait_for(|contact| contact.failures != failures) => {
                    Err(StoreFault::new(lost.ok().and_then(|it| it.fault.clone()).unwrap_or("the database was lost".into())))
                }
            }
        }))
    }
}

pub(super) async fn within<T>(limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    let silent = |_| Err(StoreFault::new(format_args!("no answer within {limit:.1?}")));
    tokio::time::timeout(limit, work).await.unwrap_or_else(silent)
}

/// The server's detail is left out, since it can quote a row.
pub(super) fn fault(error: tokio_postgres::Error) -> StoreFault {
    match (error.as_db_error(), error.source()) {
        (Some(refusal), _) if *refusal.code() == SqlState::LOCK_NOT_AVAILABLE => StoreFault::new(LOCKED),
        (Some(refusal), _) => StoreFault::new(refusal.message()),
        (None, Some(cause)) => StoreFault::new(format_args!("{error}: {cause}")),
        (None, None) => StoreFault::new(error),
    }
}

pub(super) fn storable(text: &str) -> String {
    text.replace('\0', IN_PLACE_OF_NUL)
}

/// A parameter as the driver takes it.
fn bound(value: &Value<'_>) -> (Type, Box<dyn ToSql + Send + Sync>) {
    match value {
        Value::Null => (Type::TEXT, Box::new(None::<String>)),
        Value::Integer(integer) => (Type::INT8, Box::new(*integer)),
        Value::Text(text) => (Type::TEXT, Box::new(storable(text))),
        Value::Blob(octets) => (Type::BYTEA, Box::new(octets.to_vec())),
    }
}

pub(super) fn restored(text: &str) -> Value<'_> {
    Value::Text(if text.contains(IN_PLACE_OF_NUL) { text.replace(IN_PLACE_OF_NUL, "\0").into() } else { text.into() })
}

pub(super) fn values(row: &Row) -> Result<Vec<Value<'_>>> {
    let each = row.columns().iter().enumerate().map(|(index, column)| match *column.type_() {
        Type::INT8 => row.try_get::<_, Option<i64>>(index).map(|it| it.map(Value::Integer)),
        Type::BYTEA => row.try_get::<_, Option<&[u8]>>(index).map(|it| it.map(|octets| Value::Blob(octets.into()))),
        _ => row.try_get::<_, Option<&str>>(index).map(|it| it.map(restored)),
    });
    each.map(|value| Ok(value.map_err(fault)?.unwrap_or(Value::Null))).collect()
}

impl Connection {
    /// One from before an outage may be dead without knowing it.
    pub(super) fn is_closed(&self) -> bool {
        self.client.is_closed()
            || self.born != self.connector.contact.borrow().failures
            || self.timeline < self.connector.timeline.load(SeqCst)
    }

    /// Has the server end the session, and free its locks, once this node has been silent for a few time-outs.
    pub(super) async fn end_when_silent(&mut self) -> Result<()> {
        let timeout = self.connector.target.timeout;
        let limit = (timeout * 3).as_millis();
        self.batch(&format!(
            "SET idle_session_timeout = {limit}; SET idle_in_transaction_session_timeout = {limit};
             SET tcp_user_timeout = {limit}"
        ))
        .await?;
        let client = Arc::clone(&self.client);
        let speak = async move {
            while client.batch_execute("").await.is_ok() {
                tokio::time::sleep(timeout / 2).await;
            }
        };
        self.tasks.spawn_on(speak, &self.connector.runtime);
        Ok(())
    }

    pub(super) async fn batch(&self, sql: &str) -> Result<()> {
        self.client.batch_execute(sql).await.map_err(fault)
    }

    pub(super) async fn prepare(&self, sql: &str, parameters: &[Value<'_>]) -> Result<Statement> {
        let known = self.statements.lock().get(sql).cloned();
        if let Some(statement) = known {
            return Ok(statement);
        }
        let types: Vec<_> = parameters.iter().map(|value| bound(value).0).collect();
        let statement = self.client.prepare_typed(sql, &types).await.map_err(fault)?;
        self.statements.lock().insert(sql.to_owned(), statement.clone());
        Ok(statement)
    }

    async fn start(&self, sql: &str, parameters: &[Value<'_>]) -> Result<tokio_postgres::RowStream> {
        let (statement, bound) = (self.prepare(sql, parameters).await?, parameters.iter().map(|it| bound(it).1));
        self.client.query_raw(&statement, bound.collect::<Vec<_>>()).await.map_err(fault)
    }

    /// Statements that are prepared, and polled in turn, go out together and run in that order.
    pub(super) async fn run(&self, sql: &str, parameters: &[Value<'_>]) -> Result<Vec<Row>> {
        self.start(sql, parameters).await?.try_collect().await.map_err(fault)
    }

    pub(super) fn wait<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        self.connector.wait(within(self.patience, work))
    }

    /// Whatever `read` asks is as of one moment. After an error the connection is of no more use.
    pub(super) fn in_snapshot<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let begin =
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = 0";
        self.wait(self.batch(begin))?;
        read().and_then(|found| self.wait(self.batch("COMMIT")).map(|()| found))
    }

    /// For a query that needs no time to think, and that calls are waiting for.
    pub(super) fn query_briskly(&self, sql: &str, parameters: &[Value<'_>], visit: Visit<'_>) -> Result<()> {
        self.stream(self.connector.target.timeout * 3 / 2, sql, parameters, visit)
    }

    fn stream(&self, patience: Duration, sql: &str, parameters: &[Value<'_>], visit: Visit<'_>) -> Result<()> {
        self.connector.wait(async {
            let mut rows = pin!(within(patience, self.start(sql, parameters)).await?);
            while let Some(row) = within(patience, async { rows.try_next().await.map_err(fault) }).await? {
                if !visit(&values(&row)?)? {
                    break;
                }
            }
            Ok(())
        })
    }
}

impl Source for Connection {
    fn query(&self, sql: &str, parameters: &[Value<'_>], visit: Visit<'_>) -> Result<()> {
        self.stream(self.patience, sql, parameters, visit)
    }

    fn search(&self, query: &Query, batch: usize, visit: Visit<'_>) -> Result<()> {
        history::search(self, query, batch, visit)
    }
}
