//! Durable state. Reads come from memory and never wait for the disk. Changes go to one writer thread, which commits
//! them in groups and only then shows them to readers and answers the callers.

mod changes;
mod copy;
mod database;
mod history;
mod memory;
mod postgres;
mod reader;
mod schema;
mod sharded;
mod sqlite;
mod stored;
mod transaction;
mod writer;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use ffn_eirene::{Actor, Ledger, Moment, Record, StoreFault};
pub use history::{Entry, Holding, Query};
pub use memory::{MAX_ERRANDS, MAX_NOTIFICATIONS, Memory, Resident, RunCounts};
use postgres::Cluster;
pub use postgres::Target;
pub use reader::{Provisioned, Reader};
pub use schema::SCHEMA_VERSION;
pub use sharded::{Row, Table};
pub use sqlite::{OpenError, Restored, Space, copy_into, restore, restore_into};
use tokio::sync::{broadcast, watch};
pub use writer::{Commit, Health, MAX_QUEUED, MAX_WAIT};
use writer::{Mode, Writer};

/// Where a store is kept.
#[derive(Clone, PartialEq, Eq)]
pub enum Site {
    File(PathBuf),
    Shared(Target),
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Shared(target) => target.fmt(f),
        }
    }
}

/// How far memory can be believed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Freshness {
    Current,
    /// The database is unreachable. Routing a call from the last known state is better than routing none.
    Stale,
    /// It has been so for too long.
    Expired,
}

/// Work that only one of the nodes on a store does at a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    Timers,
    /// Notifications and errands.
    Signalling,
}

/// A handle to the open store. Dropping the last one finishes what is queued and closes it.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    /// Declared first, as it needs the backing until it has finished.
    writer: Writer,
    backing: Backing,
    memory: Arc<Memory>,
}

enum Backing {
    File(PathBuf),
    Shared(Cluster),
}

impl Store {
    /// Opens the file, creating it if need be, and reads it into memory.
    pub fn open(path: &Path) -> Result<Self, OpenError> {
        Self::open_at(&Site::File(path.to_owned()))
    }

    pub fn open_at(site: &Site) -> Result<Self, OpenError> {
        let failed = |cause: String| OpenError::Database { name: site.to_string(), cause };
        let (backing, database, memory) = match site {
            Site::File(path) => {
                let (database, memory) = sqlite::Sqlite::open(path)?;
                (Backing::File(path.clone()), Box::new(database) as Box<dyn database::Database>, Arc::new(memory))
            }
            Site::Shared(target) => {
                let (cluster, database, memory) = Cluster::open(target).map_err(|fault| failed(fault.cause))?;
                (Backing::Shared(cluster), database, memory)
            }
        };
        let writer = Writer::start(database, Arc::clone(&memory)).map_err(|error| failed(error.to_string()))?;
        Ok(Self(Arc::new(Shared { writer, backing, memory })))
    }

    /// Where other nodes share the store, [`Self::catch_up`] comes before reading this.
    #[inline]
    pub fn memory(&self) -> &Memory {
        &self.0.memory
    }

    #[inline]
    pub fn is_shared(&self) -> bool {
        self.cluster().is_some()
    }

    #[inline]
    fn cluster(&self) -> Option<&Cluster> {
        match &self.0.backing {
            Backing::File(_) => None,
            Backing::Shared(cluster) => Some(cluster),
        }
    }

    /// With [`Freshness::Current`], memory has every change that any node had acknowledged when this was first polled.
    /// Callers that wait together go on in no particular order.
    pub async fn catch_up(&self) -> Freshness {
        match self.cluster() {
            Some(cluster) => cluster.catch_up().await,
            None => Freshness::Current,
        }
    }

    /// As far as is known without asking.
    pub fn freshness(&self) -> Freshness {
        self.cluster().map_or(Freshness::Current, Cluster::freshness)
    }

    /// Why the shared database is unreachable, if it is.
    pub fn unreachable(&self) -> Option<String> {
        self.cluster()?.fault()
    }

    pub fn owns(&self, duty: Duty) -> bool {
        self.cluster().is_none_or(|cluster| cluster.owns(duty))
    }

    /// A node with no link in service leaves [`Duty::Signalling`] to another.
    pub fn offer_signalling(&self, is_able: bool) {
        self.cluster().into_iter().for_each(|cluster| cluster.offer_signalling(is_able));
    }

    /// Queues a change at once; changes run in the order of these calls. The future ends when the change is on stable
    /// storage, or with an error that says whether anything may have changed. Dropping the future does not withdraw the change.
    pub fn commit<T, F>(&self, actor: Actor, change: F) -> Commit<T>
    where
        T: Send + 'static,
        F: FnOnce(&mut dyn Ledger) -> Result<T, StoreFault> + Send + 'static,
    {
        self.0.writer.submit(actor, Mode::Change, move |transaction| change(transaction))
    }

    /// Runs a change to learn its result, and takes it back.
    pub fn rehearse<T, F>(&self, actor: Actor, change: F) -> Commit<T>
    where
        T: Send + 'static,
        F: FnOnce(&mut dyn Ledger) -> Result<T, StoreFault> + Send + 'static,
    {
        self.0.writer.submit(actor, Mode::Rehearsal, move |transaction| change(transaction))
    }

    /// Adds a record that goes with no change. Under overload these give way to changes, and are counted as lost.
    pub fn note(&self, actor: Actor, record: Record) {
        drop(self.0.writer.submit(actor, Mode::Note, move |transaction| transaction.record(record)));
    }

    /// Deletes the history before `cutoff`, in steps so that changes never wait long.
    pub async fn prune_history(&self, cutoff: Moment) -> Result<(), StoreFault> {
        while self.0.writer.submit(Actor::Node, Mode::Change, move |transaction| transaction.prune(cutoff)).await? {}
        Ok(())
    }

    /// The id that the history's next entry gets. It moves after [`Self::subscribe`] has been given a commit's entries.
    pub fn next_entry(&self) -> watch::Receiver<i64> {
        self.0.memory.next_entry.subscribe()
    }

    /// History entries as they are committed. Of a large commit, or one that had begun, some are left out: ids have no other gaps.
    pub fn subscribe(&self) -> broadcast::Receiver<Entry> {
        self.0.memory.events.subscribe()
    }

    /// A connection for searches and backups. Its calls block.
    pub fn reader(&self) -> Result<Reader, StoreFault> {
        Reader::open(self.clone())
    }

    pub fn health(&self) -> Health {
        let health = self.0.writer.health(self.cluster().map(Cluster::regained));
        Health { fault: self.unreachable().map(StoreFault::new).or(health.fault), ..health }
    }

    /// `None` for a shared database, which has its own monitoring.
    pub fn space(&self) -> Option<Space> {
        match &self.0.backing {
            Backing::File(path) => Some(sqlite::space(path)),
            Backing::Shared(_) => None,
        }
    }
}

pub fn now() -> Moment {
    let since_1970 = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Moment(since_1970.as_millis().try_into().unwrap_or(i64::MAX))
}
