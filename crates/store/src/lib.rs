//! Durable state. Reads come from memory and never wait for the disk. Changes go to one writer thread, which commits
//! them in groups and only then shows them to readers and answers the callers.

mod history;
mod memory;
mod sharded;
mod sqlite;
mod stored;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use ffn_eirene::{Actor, Ledger, Moment, Record, StoreFault};
use tokio::sync::broadcast;

pub use history::{Entry, Holding, Query};
pub use memory::{MAX_ERRANDS, MAX_NOTIFICATIONS, Memory, Resident};
pub use sqlite::{OpenError, Provisioned, Reader, Restored, SCHEMA_VERSION, Space, restore};
pub use writer::{Commit, Health, MAX_QUEUED, MAX_WAIT};
use writer::{Mode, Writer};

/// A handle to the open store. Dropping the last one finishes what is queued and closes the file.
#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    path: PathBuf,
    memory: Arc<Memory>,
    writer: Writer,
}

impl Store {
    /// Opens the file, creating it if need be, and reads it into memory.
    pub fn open(path: &Path) -> Result<Self, OpenError> {
        let (database, memory) = sqlite::Database::open(path)?;
        let memory = Arc::new(memory);
        let writer = Writer::start(database, Arc::clone(&memory))
            .map_err(|source| OpenError::File { path: path.to_owned(), source })?;
        Ok(Self(Arc::new(Shared { path: path.to_owned(), memory, writer })))
    }

    pub fn path(&self) -> &Path {
        &self.0.path
    }

    #[inline]
    pub fn memory(&self) -> &Memory {
        &self.0.memory
    }

    /// Queues a change at once; changes run in the order of these calls. The future ends when the change is on stable
    /// storage, or with an error when nothing was changed. Dropping the future does not withdraw the change.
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

    /// History entries as they are committed.
    pub fn subscribe(&self) -> broadcast::Receiver<Entry> {
        self.0.writer.subscribe()
    }

    /// A connection for searches and backups. Its calls block.
    pub fn reader(&self) -> Result<Reader, StoreFault> {
        Reader::open(self.clone())
    }

    pub fn health(&self) -> Health {
        self.0.writer.health()
    }

    pub fn space(&self) -> Space {
        sqlite::space(self.path())
    }
}

pub fn now() -> Moment {
    let since_1970 = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Moment(since_1970.as_millis().try_into().unwrap_or(i64::MAX))
}
