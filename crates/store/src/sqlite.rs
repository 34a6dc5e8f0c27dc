//! The embedded database: one file, owned by one daemon.

mod backup;
mod column;
mod load;
mod reader;
mod schema;
mod session;
mod transaction;

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ffn_eirene::StoreFault;
use rusqlite::{Connection, OpenFlags};

pub(crate) use backup::space;
pub use backup::{Restored, Space, restore};
pub use reader::{Provisioned, Reader};
pub use schema::SCHEMA_VERSION;
pub(crate) use transaction::Transaction;

use crate::Memory;

/// History entries whose ids differ only in these low bits share a segment. Every index of the history starts with the
/// segment, so a commit touches a few pages of it however long the history is; a search pays one seek for each segment.
const SEGMENT_BITS: u32 = 11;

/// SQLite needs a little free space even to read. The lock file holds this much, and gives it up for the start, so that
/// a node on a full disk still starts and routes calls.
const BALLAST: u64 = 256 << 10;

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("{} is in use by another ffnd: stop that one first, or name another [store] path", .0.display())]
    InUse(PathBuf),
    #[error("{} has schema version {found}, but this ffnd knows only up to {SCHEMA_VERSION}: run a newer ffnd", path.display())]
    Newer { path: PathBuf, found: u32 },
    #[error("{} is not a store of ffnd", .0.display())]
    Foreign(PathBuf),
    #[error("cannot open {}: {source}", path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: String },
}

impl OpenError {
    /// The same error of a copy, told of its original.
    fn about(mut self, original: &Path) -> Self {
        let (Self::InUse(path)
        | Self::Foreign(path)
        | Self::Newer { path, .. }
        | Self::File { path, .. }
        | Self::Unreadable { path, .. }) = &mut self;
        original.clone_into(path);
        self
    }
}

/// The next ids to give out.
#[derive(Debug, Clone, Copy)]
struct Sequences {
    registration: i64,
    history: i64,
}

pub(crate) struct Database {
    connection: Connection,
    sequences: Sequences,
    /// Declared last, so that it is held until the connection has closed.
    _lock: File,
}

impl Database {
    pub(crate) fn open(path: &Path) -> Result<(Self, Memory), OpenError> {
        let mut lock = lock(path)?;
        // Neither step with the ballast has to succeed: it only helps on a disk that is full.
        lock.set_len(0).ok();
        let unreadable = |error: rusqlite::Error| match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::NotADatabase) => OpenError::Foreign(path.to_owned()),
            _ => OpenError::Unreadable { path: path.to_owned(), cause: error.to_string() },
        };
        let mut connection = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE).map_err(unreadable)?;
        match schema::version(&connection).map_err(unreadable)? {
            None => return Err(OpenError::Foreign(path.to_owned())),
            Some(found) if found > SCHEMA_VERSION => return Err(OpenError::Newer { path: path.to_owned(), found }),
            Some(found) => schema::prepare(&mut connection, found).map_err(unreadable)?,
        }
        let (memory, sequences) = load::load(&connection).map_err(unreadable)?;
        io::copy(&mut io::repeat(0).take(BALLAST), &mut lock).ok();
        Ok((Self { connection, sequences, _lock: lock }, memory))
    }

    /// The transaction keeps its latest `wanted_entries` history entries for [`Transaction::commit`] to return.
    pub(crate) fn transaction<'a>(&'a mut self, memory: &'a Memory, wanted_entries: usize) -> Transaction<'a> {
        Transaction::new(&self.connection, &mut self.sequences, memory, wanted_entries)
    }
}

fn connect(path: &Path, access: OpenFlags) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.busy_timeout(Duration::from_secs(2))?;
    connection.set_prepared_statement_cache_capacity(64);
    Ok(connection)
}

/// Creates the file if it is missing, and locks a second one beside it: closing any descriptor of the database itself
/// would drop SQLite's own locks.
fn lock(path: &Path) -> Result<File, OpenError> {
    let failed = |source| OpenError::File { path: path.to_owned(), source };
    let open = |path: &Path| OpenOptions::new().append(true).create(true).mode(0o600).open(path);
    if !path.exists() {
        let folder = folder_of(path);
        std::fs::create_dir_all(folder).and_then(|()| open(path)).map_err(failed)?;
        File::open(folder).and_then(|folder| folder.sync_all()).map_err(failed)?;
    }
    if path.is_dir() {
        return Err(failed(io::ErrorKind::IsADirectory.into()));
    }
    let lock = open(&with_suffix(&path.canonicalize().map_err(failed)?, "-lock")).map_err(failed)?;
    match lock.try_lock() {
        Ok(()) => Ok(lock),
        Err(TryLockError::WouldBlock) => Err(OpenError::InUse(path.to_owned())),
        Err(TryLockError::Error(source)) => Err(failed(source)),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn fault(error: rusqlite::Error) -> StoreFault {
    StoreFault(error.to_string())
}
