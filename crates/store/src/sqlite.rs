//! The embedded database: one file, owned by one daemon.

mod backup;
mod schema;
mod session;
mod source;

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ffn_eirene::{Moment, StoreFault};
use rusqlite::{Connection, OpenFlags};

pub use backup::{Restored, Space, copy_into, restore, restore_into};
pub(crate) use backup::{build, copy, space};

use crate::database::{Sequences, Source};
use crate::{Memory, SCHEMA_VERSION, changes};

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
    #[error("cannot use {name}: {cause}")]
    Database { name: String, cause: String },
}

impl OpenError {
    /// The same error of a copy, told of its original.
    fn about(mut self, original: &Path) -> Self {
        let (Self::InUse(path)
        | Self::Foreign(path)
        | Self::Newer { path, .. }
        | Self::File { path, .. }
        | Self::Unreadable { path, .. }) = &mut self
        else {
            return self;
        };
        original.clone_into(path);
        self
    }
}

pub(crate) struct Sqlite {
    connection: Connection,
    sequences: Sequences,
    statements: session::Statements,
    /// The segment and time that this transaction has last noted in `history_segments`.
    noted: Option<(i64, Moment)>,
    /// Declared last, so that it is held until the connection has closed.
    _lock: File,
}

impl Sqlite {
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
        let memory = Memory::new();
        let loaded = changes::load(&connection, &memory).and_then(|()| sequences(&connection));
        let sequences = loaded.map_err(|fault| OpenError::Unreadable { path: path.to_owned(), cause: fault.cause })?;
        memory.next_entry.send_replace(sequences.history);
        io::copy(&mut io::repeat(0).take(BALLAST), &mut lock).ok();
        Ok((Self { connection, sequences, statements: Default::default(), noted: None, _lock: lock }, memory))
    }
}

fn sequences(source: &dyn Source) -> Result<Sequences, StoreFault> {
    let registration = "SELECT 1 + max(ifnull((SELECT max(sequence) FROM registrations), 0),
        ifnull((SELECT max(sequence) FROM notifications), 0), ifnull((SELECT max(sequence) FROM errands), 0))";
    let history = "SELECT max(next_id, 1 + ifnull((SELECT max(id) FROM history), 0)) FROM history_retention";
    let next = |sql| source.integer(sql, &[])?.ok_or_else(|| StoreFault::new("the table history_retention is empty"));
    Ok(Sequences { registration: next(registration)?, history: next(history)? })
}

pub(crate) fn reader(path: &Path) -> Result<Connection, StoreFault> {
    connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(fault)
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
    StoreFault::new(error)
}
