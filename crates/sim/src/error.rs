//! Why a command or the demo failed.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crate::Fault;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot {doing}: {cause}")]
    Io { doing: &'static str, cause: io::Error },
    #[error("cannot write {}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
    #[error("cannot write to standard output")]
    Output(#[source] io::Error),
    #[error(transparent)]
    Transport(#[from] ffn_transport::Error),
    #[error(transparent)]
    Start(#[from] ffn_stack::StartError),
    #[error("no link came into service within {limit:?}: {cause}")]
    NoLink { limit: Duration, cause: String },
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("interrupted")]
    Interrupted,
    /// What came back is not what had to.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub(crate) fn io(doing: &'static str) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { doing, cause }
    }
}
