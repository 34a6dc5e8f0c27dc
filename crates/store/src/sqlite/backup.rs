//! Copies of the store: taking one while the node runs, and putting one in place while it does not.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use ffn_eirene::hlr::mobility;
use ffn_eirene::{Actor, StoreFault};
use rusqlite::{Connection, OpenFlags};

use super::{OpenError, Sqlite, connect, fault, folder_of, lock, session, with_suffix};
use crate::database::{Database, Sequences, Source};
use crate::stored::text;
use crate::transaction::Transaction;
use crate::{Memory, Target, postgres};

/// What a backup leaves free for the node's own writes.
const RESERVE: u64 = 64 << 20;
/// Beyond this a card would refuse the step (TS 33.102 C.2.1 suggests 2^28).
const MAX_SKIPPED: i64 = 1 << 27;

/// Bytes on disk.
#[derive(Debug, Clone, Copy)]
pub struct Space {
    pub used: u64,
    pub free: Option<u64>,
}

pub(crate) fn space(path: &Path) -> Space {
    let size = |suffix| fs::metadata(with_suffix(path, suffix)).map_or(0, |file| file.len());
    let free = rustix::fs::statvfs(path).ok().map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize));
    Space { used: size("") + size("-wal"), free }
}

/// The copy is made beside the store, and has no name any more when it is returned.
pub(crate) fn copy(connection: &dyn Source, path: &Path) -> Result<File, StoreFault> {
    let Space { used, free } = space(path);
    if free.is_some_and(|free| free < used + RESERVE) {
        return Err(StoreFault::new(format!("a backup needs {} MiB free beside the store", (used + RESERVE) >> 20)));
    }
    let failed = |error: io::Error| StoreFault::new(format!("cannot write a copy beside the store: {error}"));
    let copy = tempfile::Builder::new().prefix(".backup-").tempfile_in(folder_of(path)).map_err(failed)?;
    let target = std::path::absolute(copy.path()).map_err(failed)?;
    connection.query("VACUUM INTO ?", &[text(target.display())], &mut |_| Ok(false))?;
    copy.reopen().map_err(failed)
}

/// A file with the store of another database. It is made in the temporary folder, and has no name when it is returned.
pub(crate) fn build(source: &dyn Source, sequences: Sequences) -> Result<File, StoreFault> {
    let workshop = tempfile::tempdir().map_err(StoreFault::new)?;
    let path = workshop.path().join("backup.db");
    let (mut database, _) = Sqlite::open(&path).map_err(StoreFault::new)?;
    crate::copy::copy(source, &mut database, sequences.history)?;
    database.commit(sequences, Box::new(|| {}))?;
    database.connection.execute_batch("PRAGMA journal_mode = DELETE").map_err(fault)?;
    drop(database);
    File::open(path).map_err(StoreFault::new)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Restored {
    pub subscribers: usize,
    pub registrations: usize,
    /// How many VLRs will be sent a reset.
    pub resets: usize,
    /// Where the store that was replaced is now.
    pub previous: Option<PathBuf>,
}

impl Restored {
    fn of(memory: &Memory) -> Self {
        Self {
            subscribers: memory.subscriber_count(),
            registrations: memory.registration_count(),
            resets: 0,
            previous: None,
        }
    }
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> OpenError + use<> {
    let path = path.to_owned();
    move |source| OpenError::File { path, source }
}

fn open_backup(backup: &Path) -> Result<File, OpenError> {
    let source = File::open(backup).map_err(failed(backup))?;
    if source.metadata().map_err(failed(backup))?.len() == 0 {
        return Err(OpenError::Foreign(backup.to_owned()));
    }
    if fs::metadata(with_suffix(backup, "-wal")).is_ok_and(|log| log.len() > 0) {
        let cause = "its latest changes are in the -wal file beside it: start and stop a node on it first".into();
        return Err(OpenError::Unreadable { path: backup.to_owned(), cause });
    }
    Ok(source)
}

/// Makes a backup the store at `path`, once it has been read whole. The store that was there is kept under another name.
/// With `reset`, the VLRs are then asked to report their mobiles again.
pub fn restore(backup: &Path, path: &Path, reset: bool) -> Result<Restored, OpenError> {
    let mut source = open_backup(backup)?;
    let is_new = !path.exists();
    let _lock = lock(path)?;
    let path = &path.canonicalize().map_err(failed(path))?;
    // Before anything can fail, or the node could not open what is left.
    give_to_owner_of(if is_new { folder_of(path) } else { path }, path)
        .and_then(|()| give_to_owner_of(path, &with_suffix(path, "-lock")))
        .map_err(failed(path))?;
    let workshop = tempfile::Builder::new().prefix(".restore-").tempdir_in(folder_of(path)).map_err(failed(path))?;
    let mut copy = tempfile::NamedTempFile::new_in(workshop.path()).map_err(failed(path))?;
    io::copy(&mut source, &mut copy).and_then(|_| copy.as_file().sync_all()).map_err(failed(path))?;
    let copy = copy.into_temp_path();
    let restored = prepare(&copy, path, reset).map_err(|error| error.about(backup))?;

    let previous = replace(path, &copy).map_err(failed(path))?;
    Ok(Restored { previous, ..restored })
}

/// Copies the store of a node that is stopped into an empty database. The file stays.
pub fn copy_into(path: &Path, target: &Target) -> Result<Restored, OpenError> {
    fs::metadata(path).map_err(failed(path))?;
    let (database, memory) = Sqlite::open(path)?;
    let restored = Restored::of(&memory);
    drop(memory);
    let filled = postgres::fill(target, &database.connection, database.sequences);
    filled.map(|()| restored).map_err(|fault| {
        let doubt = if fault.is_in_doubt { "; the copy may have been made, and a second try will tell" } else { "" };
        OpenError::Database { name: target.to_string(), cause: fault.cause + doubt }
    })
}

/// As [`restore`], into an empty database.
pub fn restore_into(backup: &Path, target: &Target, reset: bool) -> Result<Restored, OpenError> {
    let workshop = tempfile::tempdir().map_err(failed(&std::env::temp_dir()))?;
    let path = workshop.path().join("restored.db");
    let restored = restore(backup, &path, reset)?;
    copy_into(&path, target).map(|_| restored)
}

/// Root restores for the node's user. Anyone else cannot give a file away, and has no need to.
fn give_to_owner_of(model: &Path, file: &Path) -> io::Result<()> {
    let owner = fs::metadata(model)?;
    std::os::unix::fs::chown(file, Some(owner.uid()), Some(owner.gid())).ok();
    Ok(())
}

/// Checks the copy, and makes up for what has happened since it was taken as far as that can be done.
fn prepare(copy: &Path, replaced: &Path, reset: bool) -> Result<Restored, OpenError> {
    let (mut database, memory) = Sqlite::open(copy)?;
    let unreadable = |cause| OpenError::Unreadable { path: copy.to_owned(), cause };
    let verdict = database.connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0));
    match verdict.unwrap_or_else(|error| error.to_string()) {
        verdict if verdict == "ok" => {}
        cause => return Err(unreadable(cause)),
    }
    // It may well be damaged: that is what a restore is for.
    keep_counters(&database.connection, replaced).ok();
    let mut catch_up = || {
        skip_counters(&database.connection)?;
        let mut transaction = Transaction::begin(&mut database, &memory)?;
        transaction.act_for(&Actor::Node);
        let resets = if reset { mobility::reset(&mut transaction, &[])?.len() } else { 0 };
        transaction.commit()?;
        // Only the file itself is moved into place.
        database.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)").map(|()| resets).map_err(fault)
    };
    let resets = catch_up().map_err(|fault: StoreFault| unreadable(fault.cause))?;
    Ok(Restored { resets, ..Restored::of(&memory) })
}

/// Skips every sequence number that may have been used since the copy was taken. Going by the clock, four a second,
/// it also skips what an earlier restore of the same copy has used.
fn skip_counters(connection: &Connection) -> Result<(), StoreFault> {
    // A card that is not in the copy was not served before the copy's latest event.
    let new_cards = "INSERT INTO counters SELECT '', 0, 0, ifnull(max(latest), 0) FROM history_segments WHERE true
        ON CONFLICT DO NOTHING";
    session::write(connection, new_cards, [])?;
    let sql = "UPDATE counters SET counter = counter + min(1024 + max(?1 - counted_at, 0) / 250, ?2), counted_at = ?1";
    session::write(connection, sql, [crate::now().0, MAX_SKIPPED])
}

/// The store that is replaced knows best which sequence numbers have been used.
fn keep_counters(connection: &Connection, replaced: &Path) -> rusqlite::Result<()> {
    let (old, writing) = (connect(replaced, OpenFlags::SQLITE_OPEN_READ_ONLY)?, connection.unchecked_transaction()?);
    let mut rows = old.prepare("SELECT imsi, fingerprint, counter, counted_at FROM counters")?;
    let mut keep = connection
        .prepare("INSERT INTO counters VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET counter = max(counter, ?3)")?;
    for row in rows.query_map([], |row| <(String, i64, i64, i64)>::try_from(row))?.map_while(Result::ok) {
        keep.execute(row)?;
    }
    writing.commit()
}

/// At no moment is there no store at `path`, which a node would take for a first start.
fn replace(path: &Path, copy: &Path) -> io::Result<Option<PathBuf>> {
    let has_content = fs::metadata(path)?.len() > 0;
    let previous = has_content.then(|| with_suffix(path, &format!(".before-restore-{}", crate::now().0)));
    if let Some(previous) = &previous {
        fs::hard_link(path, previous)?;
    }
    // A write-ahead log that stayed would be played into the restored file.
    for suffix in ["-wal", "-shm"] {
        let moved = match &previous {
            Some(previous) => fs::rename(with_suffix(path, suffix), with_suffix(previous, suffix)),
            None => fs::remove_file(with_suffix(path, suffix)),
        };
        moved.or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
    }
    give_to_owner_of(path, copy)?;
    fs::rename(copy, path)?;
    File::open(folder_of(path))?.sync_all()?;
    Ok(previous)
}
