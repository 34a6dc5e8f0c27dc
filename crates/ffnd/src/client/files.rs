//! `ffnd import`, `ffnd export` and `ffnd backup`. Progress is shown only at a terminal.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::Args;
use ffn_api::Imported;
use ffn_tables::limits::MAX_FILE_BYTES;
use ffn_tables::{Format, Kind};
use indicatif::{HumanBytes, ProgressBar, ProgressFinish, ProgressStyle};
use ureq::SendBody;
use ureq::http::Method;

use super::output::{printable, say};
use super::route::Route;
use super::{Connection, history};

const STANDARD_STREAM: &str = "-";
const FILE_TIME: Option<Duration> = Some(Duration::from_secs(3600));

#[derive(Args)]
pub(crate) struct Import {
    /// subscribers, numbers, profiles, cells or timetable
    kind: Kind,
    /// A CSV or xlsx file, or - for standard input
    file: PathBuf,
    /// Check the table and count what it would do, but change nothing
    #[arg(long)]
    dry_run: bool,
    /// For cells and timetable: remove the rows that the file does not have. Runs that are on stay
    #[arg(long)]
    replace: bool,
}

impl Import {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let name = self.file.display();
        let table = self.read().with_context(|| format!("cannot read {name}"))?;
        ensure!(table.len() <= MAX_FILE_BYTES, "{name} has more than {} MiB: split it", MAX_FILE_BYTES >> 20);
        let progress = Progress::start();
        progress.transfer("Sending", table.len() as u64);
        let mut upload = progress
            .0
            .wrap_read(table.as_slice())
            .chain(AtEnd(|| progress.wait("The node checks and stores the rows")));
        let route = Route::new("import").segment(self.kind).with("dry_run", self.dry_run);
        let route = route.with("replace", self.replace).within(FILE_TIME);
        let imported = node.ask(Method::POST, &route, SendBody::from_reader(&mut upload));
        progress.0.finish_and_clear();
        node.show(&imported.with_context(|| format!("{name} was not imported"))?, report)
    }

    fn read(&self) -> io::Result<Vec<u8>> {
        let source: Box<dyn Read> = if self.file == Path::new(STANDARD_STREAM) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(&self.file)?)
        };
        let mut table = Vec::new();
        source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut table).map(|_| table)
    }
}

fn report(imported: &Imported) -> anyhow::Result<()> {
    let Imported { kind, added, changed, unchanged, registrations_removed: removed, .. } = imported;
    imported.warnings.iter().try_for_each(|warning| writeln!(io::stderr(), "warning: {}", printable(warning)))?;
    let removed = if kind.parse().is_ok_and(Kind::can_be_replaced) {
        format!("{} removed", imported.removed)
    } else {
        format!("{removed} registrations removed")
    };
    say(format_args!("{kind}: {added} added, {changed} changed, {unchanged} unchanged, {removed}"))?;
    if imported.dry_run { say("This was a dry run: nothing was changed.") } else { Ok(()) }
}

#[derive(Args)]
pub(crate) struct Export {
    #[arg(value_parser = ["subscribers", "numbers", "profiles", "cells", "timetable", "history"])]
    kind: String,
    /// Where to write, or - for standard output
    #[arg(default_value = STANDARD_STREAM)]
    file: PathBuf,
    /// csv or xlsx [default: by the file's name, else csv]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten, next_help_heading = "For the history")]
    filter: history::Filter,
}

impl Export {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let format = self.format.or_else(|| self.file.extension()?.to_str()?.to_lowercase().parse().ok());
        download(node, &self.filter.add_to(Route::new("export").segment(self.kind).maybe("format", format)), &self.file)
    }
}

#[derive(Args)]
pub(crate) struct Backup {
    /// Where to write, or - for standard output
    file: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Backup {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let name = self.file.display();
        ensure!(self.force || !self.file.is_file(), "{name} exists: choose another name, or add --force");
        download(node, &Route::new("backup"), &self.file)
    }
}

/// A slip of the hand must not overwrite a store, or its write-ahead log. Every store has a lock file beside it.
pub(super) fn check_is_no_store(path: &Path) -> anyhow::Result<()> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let name = real.to_string_lossy();
    let stems = ["", "-wal", "-shm", "-lock"].into_iter().filter_map(|suffix| name.strip_suffix(suffix));
    let is_store = stems.into_iter().any(|stem| Path::new(&format!("{stem}-lock")).exists());
    ensure!(!is_store, "{} belongs to the store of a node: write elsewhere", path.display());
    Ok(())
}

/// The file appears whole or not at all, and only its owner can read it.
fn download(node: &Connection, route: &Route, path: &Path) -> anyhow::Result<()> {
    let name = path.display();
    let fetch = |out: &mut dyn Write| -> anyhow::Result<u64> {
        let progress = Progress::start();
        progress.wait("The node prepares the file");
        let body = node.send(Method::GET, &route.clone().within(FILE_TIME), ())?.into_body();
        progress.transfer("Receiving", body.content_length().unwrap_or_default());
        io::copy(&mut progress.0.wrap_read(body.into_reader()), out)
            .with_context(|| format!("{name} was not written whole"))
    };
    if path == Path::new(STANDARD_STREAM) {
        ensure!(!node.json, "--json reports on a file that was written: name one");
        return fetch(&mut io::stdout().lock()).map(drop);
    }
    check_is_no_store(path)?;
    let cannot_write = || format!("cannot write {name}");
    // A device or a pipe is written to, not replaced.
    if path.exists() && !path.is_file() {
        return fetch(&mut File::create(path).with_context(cannot_write)?).map(drop);
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path)).with_context(cannot_write)?;
    let folder = target.parent().unwrap_or(&target);
    let mut file = tempfile::Builder::new().prefix(".ffnd-").tempfile_in(folder).with_context(cannot_write)?;
    let bytes = fetch(&mut file)?;
    let kept = file.as_file().sync_all().and_then(|()| Ok(file.persist(&target)?));
    kept.and_then(|_| File::open(folder)?.sync_all()).with_context(cannot_write)?;
    node.show(&serde_json::json!({ "file": name.to_string(), "bytes": bytes }), |_| {
        say(format_args!("Wrote {name}, {}.", HumanBytes(bytes)))
    })
}

struct Progress(ProgressBar);

impl Progress {
    fn start() -> Self {
        let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(bar)
    }

    fn transfer(&self, what: &'static str, bytes: u64) {
        self.0.set_length(bytes);
        self.restyle(what, "{msg} {wide_bar} {bytes}/{total_bytes}");
    }

    fn wait(&self, what: &'static str) {
        self.restyle(what, "{spinner} {msg} ({elapsed})");
    }

    fn restyle(&self, what: &'static str, template: &str) {
        self.0.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()));
        self.0.set_message(what);
    }
}

/// An empty reader that tells when it is reached.
struct AtEnd<F>(F);

impl<F: Fn()> Read for AtEnd<F> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0();
        Ok(0)
    }
}
