//! `ffnd`: functional addressing for GSM-R. This crate is the command line, the configuration and the wiring.

mod client;
mod config;
mod daemon;
mod key_alarm;
mod logging;
mod manual;
mod supervisor;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use ffn_store::{Restored, Site};

/// Functional addressing for GSM-R: Follow Me Function Node, HLR, SCP and SMS centre
#[derive(Parser)]
#[command(name = "ffnd", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start two railways' nodes and an STP on loopback, and play the service step by step
    Demo(ffn_sim::Demo),
    /// Run the node. SIGTERM drains and stops it, SIGHUP reloads the configuration
    Run(ConfigFile),
    /// Check a configuration file, and the files that it names
    Check(ConfigFile),
    #[command(flatten)]
    Operate(Box<client::Verb>),
    /// Put a backup in place of the store of a node that is stopped. The old store is kept beside it; a database has to be empty
    Restore {
        /// A file from `ffnd backup`
        backup: PathBuf,
        /// Do not have the VLRs report their mobiles again, though locations since the backup are lost
        #[arg(long)]
        no_reset: bool,
        #[command(flatten)]
        file: ConfigFile,
    },
    /// Copy the SQLite store of a node that is stopped into the empty PostgreSQL database of the configuration
    CopyStore {
        /// The SQLite file, which stays as it is
        store: PathBuf,
        #[command(flatten)]
        file: ConfigFile,
    },
    /// Explain signalling messages, layer by layer
    Decode {
        /// Hexadecimal octets, a pcap or pcapng file, a text file of hexadecimal octets, or - for standard input
        input: String,
        /// The outermost layer of hexadecimal input: m3ua, sccp, tcap, uus (user-to-user element) or otdi (compressed) [default: guessed]
        #[arg(long)]
        layer: Option<ffn_explain::Layer>,
        /// Print one JSON object for each message
        #[arg(long)]
        json: bool,
    },
    /// Play the network side: an STP, a switch, a cab radio or test traffic
    Sim(Box<ffn_sim::Command>),
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write a man page for each command into a folder
    Man { folder: PathBuf },
}

#[derive(Args)]
struct ConfigFile {
    /// The node's configuration
    #[arg(long, short, value_name = "FILE", env = "FFND_CONFIG", default_value = config::DEFAULT_PATH)]
    config: PathBuf,
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    // The status of these is a verdict on what they played, which a closed output cuts short.
    let only_prints = !matches!(command, Command::Demo(_) | Command::Sim(_));
    match run(command) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read the output has seen enough, as `head` does.
        Err(error)
            if only_prints && error.chain().filter_map(|it| it.downcast_ref::<io::Error>()).any(is_broken_pipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            // With standard error gone too, the exit status is all that is left.
            writeln!(io::stderr(), "ffnd: {error:#}").ok();
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Demo(demo) => Ok(demo.run()?),
        Command::Sim(tool) => Ok(tool.run()?),
        Command::Run(file) => {
            ffn_sim::Demo::bind_to_parent()?;
            daemon::run(&file.config)
        }
        Command::Check(file) => check(&file.config),
        Command::Restore { backup, no_reset, file } => restore(&backup, &file.config, !no_reset),
        Command::CopyStore { store, file } => copy_store(&store, &file.config),
        Command::Completions { shell } => manual::completions(Cli::command(), shell),
        Command::Man { folder } => manual::pages(Cli::command(), &folder),
        Command::Operate(verb) => verb.run(),
        Command::Decode { input, layer, json } => {
            Ok(ffn_explain::decode(&input, layer, json, &mut io::stdout().lock())?)
        }
    }
}

fn check(path: &Path) -> anyhow::Result<()> {
    let config = config::Config::load(path)?;
    config.check_key_file()?;
    config.load_smpp_secrets()?;
    config.unlock_store()?;
    for warning in config.load_secrets(config::MissingToken::Leave)?.warnings {
        writeln!(io::stderr(), "warning: {warning}")?;
    }
    Ok(writeln!(io::stdout(), "{} is valid", path.display())?)
}

fn copy_store(path: &Path, config: &Path) -> anyhow::Result<()> {
    let site = config::Config::load(config)?.unlock_store()?;
    let Site::Shared(target) = &site else {
        anyhow::bail!("name the database in {}, as url in [store]", config.display())
    };
    report(&site, ffn_store::copy_into(path, target)?)?;
    let key_file = path.with_extension("key");
    if key_file.exists() {
        writeln!(
            io::stdout(),
            "Cards' keys need {}: copy it to each node, and name it as key_file in [hlr].",
            key_file.display()
        )?;
    }
    Ok(())
}

fn restore(backup: &Path, config: &Path, reset: bool) -> anyhow::Result<()> {
    let site = config::Config::load(config)?.unlock_store()?;
    let restored = match &site {
        Site::File(path) => ffn_store::restore(backup, path, reset)?,
        Site::Shared(target) => ffn_store::restore_into(backup, target, reset)?,
    };
    report(&site, restored)
}

fn report(site: &Site, Restored { subscribers, registrations, resets, previous }: Restored) -> anyhow::Result<()> {
    writeln!(io::stdout(), "{site} now has {subscribers} subscribers and {registrations} registrations.")?;
    if resets > 0 {
        let plural = if resets == 1 { "" } else { "s" };
        writeln!(io::stdout(), "When the node starts, it sends a reset to {resets} VLR{plural}.")?;
    }
    Ok(previous.iter().try_for_each(|previous| writeln!(io::stdout(), "The old store is {}.", previous.display()))?)
}
