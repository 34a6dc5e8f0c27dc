//! `ffnd sim load`.

use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use ffn_eirene::{Imsi, InternationalCode, Msisdn};

use super::link::Link;
use super::value;
use crate::Error;
use crate::load::{self, MAX_IN_FLIGHT, MAX_KEYS, Mix, Pace, Plan, Population};
use crate::runtime::unless_interrupted;

#[derive(Debug, clap::Args)]
#[command(after_help = "The node needs the tables of --write-tables, and keeps what is registered: use a test node.")]
pub(super) struct Arguments {
    /// Operations, with weights if you like: route=8,interrogate=1,register=1,renew=1
    #[arg(long, default_value = "route")]
    mix: Mix,
    /// Keep this many requests in flight
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = value_parser!(u32).range(1..=i64::from(MAX_IN_FLIGHT)))]
    window: u32,
    /// Instead, send this many a second, whatever has been answered
    #[arg(long, value_name = "N", conflicts_with = "window", value_parser = value_parser!(u32).range(1..=10_000_000))]
    rate: Option<u32>,
    /// How long to measure
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = value::duration)]
    duration: Duration,
    /// How long to run before that
    #[arg(long, value_name = "TIME", default_value = "1s", value_parser = value::duration)]
    warm_up: Duration,
    /// How many subscribers there are, each holding one train
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = value_parser!(u32).range(1..=i64::from(MAX_KEYS)))]
    keys: u32,
    /// The first subscriber's IMSI; the others count up from it
    #[arg(long, value_name = "IMSI", default_value = "262101000000000")]
    first_imsi: Imsi,
    /// The first subscriber's phone number
    #[arg(long, value_name = "MSISDN", default_value = "4918351000000", value_parser = value::msisdn)]
    first_msisdn: Msisdn,
    /// Of the numbers
    #[arg(long, value_name = "IC", default_value = "049")]
    international_code: InternationalCode,
    /// Makes the choice of keys repeatable [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Only write subscribers.csv and numbers.csv for the node to import
    #[arg(long, value_name = "FOLDER")]
    write_tables: Option<PathBuf>,
    #[command(flatten)]
    link: Link,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<(), Error> {
        let population = Population::new(self.keys, self.first_imsi, self.first_msisdn, self.international_code)?;
        if let Some(folder) = &self.write_tables {
            return population.write_tables(folder);
        }
        if self.link.output.wants_capture() {
            return Err(Error::Failed("load writes no --pcap, which would be the limit; use ffnd trace".into()));
        }
        let plan = Plan {
            switch: self.link.config(),
            node: self.link.node(),
            population,
            mix: self.mix,
            pace: self.rate.map_or(Pace::Window(self.window), Pace::Rate),
            warm_up: self.warm_up,
            duration: self.duration,
            seed: self.seed.unwrap_or_else(|| fastrand::u64(..)),
        };
        let report = unless_interrupted(load::run(plan)).await?;
        let printed = self.link.output.print(&report, &report.json());
        report.complaint().map_or(printed, |complaint| Err(Error::Failed(complaint)))
    }
}
