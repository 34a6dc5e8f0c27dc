//! `ffnd import`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use ffn_api::Imported;
use ffn_tables::Kind;
use ureq::http::Method;

use super::connection::Target;

#[derive(Args)]
pub(crate) struct Import {
    /// subscribers or numbers
    kind: Kind,
    /// A CSV or xlsx file
    file: PathBuf,
    /// Check the table and count what it would do, but change nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    target: Target,
}

impl Import {
    pub(super) fn run(self) -> anyhow::Result<()> {
        let name = self.file.display();
        let file = std::fs::read(&self.file).with_context(|| format!("cannot read {name}"))?;
        let route = format!("import/{}?dry_run={}", self.kind, self.dry_run);
        let answer =
            self.target.connect()?.send(Method::POST, &route, file).with_context(|| format!("{name} was not imported"));
        let imported: Imported = serde_json::from_reader(answer?.into_body().into_reader())?;
        if self.target.json {
            return Ok(writeln!(io::stdout(), "{}", serde_json::to_string(&imported)?)?);
        }
        let Imported { kind, added, changed, unchanged, registrations_removed: removed, .. } = imported;
        Ok(writeln!(
            io::stdout(),
            "{kind}: {added} added, {changed} changed, {unchanged} unchanged, {removed} registrations removed"
        )?)
    }
}
