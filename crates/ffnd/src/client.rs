//! The operator's verbs. Each calls the API of a running node.

mod connection;
mod tables;

use clap::Subcommand;

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// Import a CSV or xlsx table into the running node, all or nothing
    Import(tables::Import),
}

impl Verb {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Import(import) => import.run(),
        }
    }
}
