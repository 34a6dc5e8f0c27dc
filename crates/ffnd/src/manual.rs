//! Shell completions and man pages, made from the command line's own definition.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Context;

pub(crate) fn completions(mut command: clap::Command, shell: clap_complete::Shell) -> anyhow::Result<()> {
    // Into memory first: the generator panics when it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "ffnd", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub(crate) fn pages(command: clap::Command, folder: &Path) -> anyhow::Result<()> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(command, folder))
        .with_context(|| format!("cannot write into {}", folder.display()))
}
