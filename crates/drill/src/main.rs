//! Failure drills against real nodes. docs/drills.md gives the method.

mod check;
mod cluster;
mod drills;
mod history;
mod load;
mod node;
mod proxy;
mod report;
mod rig;
mod small_disk;
mod sms;
mod stp;
mod system;
mod wire;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::LocalSet;

use crate::report::Report;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Drill {
    Postgres,
    Sqlite,
    FullDisk,
    Sms,
    SmsPostgres,
}

/// Breaks real nodes and their database under load, and checks all that they answered
#[derive(Parser)]
#[command(bin_name = "tests/drills/run")]
struct Options {
    /// [default: all, but with --quick not sms-postgres]
    drills: Vec<Drill>,
    /// Each fault once, and far fewer kills
    #[arg(long)]
    quick: bool,
    /// Keep the logs, and every request and answer, in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// The program to test
    #[arg(long, env = "FFND")]
    ffnd: PathBuf,
    /// Where initdb and postgres are
    #[arg(long, env = "PG_BIN", value_name = "FOLDER")]
    pg_bin: PathBuf,
}

async fn run(options: &Options, report: &mut Report) {
    let all = Drill::value_variants().iter().filter(|drill| !options.quick || **drill != Drill::SmsPostgres);
    let drills = if options.drills.is_empty() { all.copied().collect() } else { options.drills.clone() };
    for drill in drills {
        // Whatever a drill has spawned ends with its set.
        let tasks = LocalSet::new();
        let ended = match drill {
            Drill::Postgres => tasks.run_until(drills::postgres::run(options, report)).await,
            Drill::Sqlite => tasks.run_until(drills::sqlite::kills(options, report)).await,
            Drill::FullDisk => tasks.run_until(drills::sqlite::full_disk(options, report)).await,
            Drill::Sms => tasks.run_until(drills::sms::on_sqlite(options, report)).await,
            Drill::SmsPostgres => tasks.run_until(drills::sms::on_postgres(options, report)).await,
        };
        if let Err(error) = ended {
            report.judge("the drill runs to its end", [format!("{error:#}")]);
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<ExitCode> {
    let (options, mut report) = (Options::parse(), Report::default());
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    tokio::select! {
        () = run(&options, &mut report) => Ok(report.conclude()),
        _ = interrupt.recv() => anyhow::bail!("interrupted"),
        _ = terminate.recv() => anyhow::bail!("terminated"),
    }
}
