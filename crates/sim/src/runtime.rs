//! What every command needs of its process: a runtime, signals and standard output.

use std::fmt::Display;
use std::io::{self, Write};

use tokio::signal::unix::{SignalKind, signal};
use tokio::task::LocalSet;

use crate::Error;

pub(crate) fn block_on(work: impl Future<Output = Result<(), Error>>) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    LocalSet::new().block_on(&runtime.map_err(Error::io("start the runtime"))?, work)
}

/// Drops `work` on SIGINT, SIGTERM or SIGHUP, so that the caller can still tidy up.
pub(crate) async fn unless_interrupted<T>(work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    let listen = |kind| signal(kind).map_err(Error::io("listen for signals"));
    let mut interrupt = listen(SignalKind::interrupt())?;
    let mut terminate = listen(SignalKind::terminate())?;
    let mut hang_up = listen(SignalKind::hangup())?;
    tokio::select! {
        biased;
        _ = interrupt.recv() => Err(Error::Interrupted),
        _ = terminate.recv() => Err(Error::Interrupted),
        _ = hang_up.recv() => Err(Error::Interrupted),
        done = work => done,
    }
}

/// Unlike `println!`, this does not panic when the reader has gone.
pub(crate) fn say(line: impl Display) -> Result<(), Error> {
    writeln!(io::stdout(), "{line}").map_err(Error::Output)
}

/// A line for the user that is no part of the result. If it cannot be written, nobody is there to miss it.
pub(crate) fn remark(line: impl Display) {
    _ = writeln!(io::stderr(), "{line}");
}
