//! A database that several nodes share. docs/redundancy.md gives the guarantees.
//!
//! Each node keeps the store in memory. Writers take turns under a lock, and add each commit to a log in the same
//! transaction. Before a request reads memory, the node asks for the latest commit and applies the log up to it.

mod batch;
mod connection;
mod history;
mod replica;
mod session;
mod target;
mod tls;
mod watch;

use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use ffn_eirene::StoreFault;
use tokio::runtime::Runtime;

use self::connection::{Connection, Connector};
use self::replica::{Head, Replica};
use self::session::Session;
pub use self::target::Target;
use self::watch::{Demand, Watch};
use crate::database::{Database, Result, Sequences, Source};
use crate::{Duty, Freshness, Memory, SCHEMA_VERSION, copy, schema, sqlite};

/// The longest wait for a database that is known to be reachable, as behind another node's import.
const PATIENCE: Duration = Duration::from_secs(60);
/// For a connection that no call waits for.
const CONNECT_TIME: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy)]
enum Lock {
    Writing,
    Timers,
    Signalling,
}

impl Lock {
    /// "FFND", and a number.
    fn key(self) -> i64 {
        (0x4646_4E44 << 8) + self as i64
    }
}

/// What the node knows of the database.
#[derive(Debug, Clone)]
struct Contact {
    /// Requests up to this one may read memory.
    ticket: u64,
    /// When it last asked and got an answer.
    at: Instant,
    /// By [`Duty`].
    duties: [bool; 2],
    /// Why the database is unreachable.
    fault: Option<String>,
    failures: u64,
    /// When it last became reachable.
    regained: Instant,
}

/// Its threads end with it, whichever thread drops it.
struct Threads(Option<Runtime>);

impl Drop for Threads {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Runtime::shutdown_background);
    }
}

pub(crate) struct Cluster {
    connector: Connector,
    demand: Arc<Demand>,
    _threads: Threads,
}

/// A connection to a database whose schema is up to date.
struct Prepared {
    connection: Connection,
    connector: Connector,
    contact: tokio::sync::watch::Sender<Contact>,
    threads: Threads,
}

fn prepare(target: &Target) -> Result<Prepared> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).thread_name("store").enable_all().build();
    let runtime = runtime.map_err(StoreFault::new)?;
    let first = Contact {
        ticket: 0,
        at: Instant::now(),
        duties: [false; 2],
        fault: None,
        failures: 0,
        regained: Instant::now(),
    };
    let (contact, hearing) = tokio::sync::watch::channel(first);
    let connector = Connector {
        target: Arc::new(target.clone()),
        runtime: runtime.handle().clone(),
        contact: hearing,
        timeline: Arc::default(),
    };
    let threads = Threads(Some(runtime));
    let connection = reader(&connector)?;
    migrate(&connection).map(|()| Prepared { connection, connector, contact, threads })
}

fn reader(connector: &Connector) -> Result<Connection> {
    let mut connection = connector.wait(connector.connect(CONNECT_TIME))?;
    connection.patience = PATIENCE;
    Ok(connection)
}

/// Under the writers' lock, so that nodes can start together, and while others run.
fn migrate(connection: &Connection) -> Result<()> {
    let ask = |sql: &str| <dyn Source>::integer(connection, sql, &[]).map(Option::unwrap_or_default);
    let fit = "current_setting('server_version_num')::int >= 140000 AND current_setting('server_encoding') = 'UTF8'";
    if ask(&format!("SELECT count(*) WHERE {fit}"))? == 0 {
        return Err(StoreFault::new("it takes PostgreSQL 14 or later, and a database in UTF8"));
    }
    let version =
        || match ask("SELECT count(*) FROM pg_tables WHERE schemaname = 'ffnd' AND tablename = 'schema_version'")? {
            0 => Ok(0),
            _ => ask("SELECT version FROM ffnd.schema_version").and_then(|found| {
                u32::try_from(found).ok().filter(|found| *found <= SCHEMA_VERSION).ok_or_else(|| other_schema(found))
            }),
        };
    if version()? == SCHEMA_VERSION {
        return Ok(());
    }
    let run = |sql: &str| connection.wait(connection.batch(sql));
    run(&format!("BEGIN; SELECT pg_advisory_xact_lock({})", Lock::Writing.key()))?;
    if ask("SELECT count(*) FROM pg_namespace WHERE nspname = 'ffnd'")? == 0 {
        run("CREATE SCHEMA ffnd")?;
    }
    schema::steps_from(version()?, include_str!("postgres/own.sql")).try_for_each(|step| run(&translated(step)))?;
    run(&format!("UPDATE schema_version SET version = {SCHEMA_VERSION}; COMMIT"))
}

/// From SQLite's dialect. Text sorts by its bytes in both, and only SQLite's history has segments.
fn translated(step: &str) -> String {
    let words = [
        (", WITHOUT ROWID", ""),
        (" STRICT", ""),
        ("(segment, ", "("),
        ("INTEGER", "BIGINT"),
        ("BLOB", "BYTEA"),
        ("TEXT", "TEXT COLLATE \"C\""),
    ];
    words.into_iter().fold(step.to_owned(), |step, (theirs, ours)| step.replace(theirs, ours))
}

fn other_schema(found: impl std::fmt::Display) -> StoreFault {
    StoreFault::new(format_args!(
        "it has schema version {found}, but this ffnd knows only up to {SCHEMA_VERSION}: run a newer ffnd"
    ))
}

impl Cluster {
    pub(crate) fn open(target: &Target) -> Result<(Self, Box<dyn Database>, Arc<Memory>)> {
        let Prepared { connection, connector, contact, threads } = prepare(target)?;
        let (replica, demand) = (Arc::new(Replica::load(&connection)?), Arc::<Demand>::default());
        Watch::start(connector.clone(), Arc::clone(&replica), Arc::clone(&demand), contact).map_err(StoreFault::new)?;
        let (memory, session) = (Arc::clone(&replica.memory), Session::new(connector.clone(), replica));
        Ok((Self { connector, demand, _threads: threads }, Box::new(session), memory))
    }

    pub(crate) fn reader(&self) -> Result<Connection> {
        self.fault().map_or_else(|| reader(&self.connector), |cause| Err(StoreFault::new(cause)))
    }

    pub(crate) fn backup(&self) -> Result<File> {
        let connection = self.reader()?;
        connection.in_snapshot(|| sqlite::build(&connection, connection.wait(Head::ask(&connection))?.mark.sequences))
    }

    /// Why the database is unreachable.
    pub(crate) fn fault(&self) -> Option<String> {
        self.connector.contact.borrow().fault.clone()
    }

    pub(crate) fn regained(&self) -> Instant {
        self.connector.contact.borrow().regained
    }

    /// Without asking the database.
    pub(crate) fn freshness(&self) -> Freshness {
        let contact = self.connector.contact.borrow();
        match self.connector.target.stale_limit {
            _ if contact.fault.is_none() => Freshness::Current,
            Some(limit) if contact.at.elapsed() > limit => Freshness::Expired,
            _ => Freshness::Stale,
        }
    }

    pub(crate) async fn catch_up(&self) -> Freshness {
        let (ticket, mut contact) = (self.demand.tickets.fetch_add(1, SeqCst) + 1, self.connector.contact.clone());
        self.demand.any.notify_one();
        let is_served =
            contact.wait_for(|it| it.ticket >= ticket || it.fault.is_some()).await.map(|it| it.ticket >= ticket);
        match (is_served, self.freshness()) {
            (Ok(true), _) => Freshness::Current,
            (_, Freshness::Current) => Freshness::Stale,
            (_, otherwise) => otherwise,
        }
    }

    /// The server keeps a silent node's locks for three time-outs, so after two this node gives its duties up first.
    pub(crate) fn owns(&self, duty: Duty) -> bool {
        let contact = self.connector.contact.borrow();
        contact.duties.get(duty as usize) == Some(&true) && contact.at.elapsed() < self.connector.target.timeout * 2
    }

    pub(crate) fn offer_signalling(&self, is_able: bool) {
        self.demand.can_signal.store(is_able, SeqCst);
    }
}

/// Copies a whole store into a database that has none.
pub(crate) fn fill(target: &Target, source: &dyn Source, sequences: Sequences) -> Result<()> {
    let Prepared { connection, connector, contact: _contact, threads: _threads } = prepare(target)?;
    let replica = Arc::new(Replica::load(&connection)?);
    let mut session = Session::new(connector, replica);
    if session.begin()? != (Sequences { registration: 1, history: 1 }) {
        return Err(StoreFault::new("it holds a store already, and nothing is overwritten: name an empty database"));
    }
    copy::copy(source, &mut session, sequences.history)?;
    session.commit_whole(sequences)
}
