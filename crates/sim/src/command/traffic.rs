//! `ffnd sim traffic`.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use ffn_eirene::{Imsi, InternationalCode, Msisdn};
use serde_json::json;

use super::link::Link;
use super::value;
use crate::Error;
use crate::traffic::{self, Plan, TRAINS};

#[derive(Debug, clap::Args)]
#[command(after_help = "The numbers stay registered afterwards: use a test node.")]
pub(super) struct Arguments {
    /// A subscriber with class A, who registers every number
    #[arg(long)]
    imsi: Imsi,
    /// That subscriber's number, to which calls must be forwarded
    #[arg(long, value_parser = value::msisdn)]
    msisdn: Msisdn,
    /// How long to keep it up
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = value::duration)]
    duration: Duration,
    /// Registrations a second, and as many calls; at most 500
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=500))]
    rate: u32,
    /// Of the numbers to register
    #[arg(long, value_name = "IC", default_value = "049")]
    international_code: InternationalCode,
    /// The first of the eight-digit train numbers [default: a random one]
    #[arg(long, value_name = "NUMBER", value_parser = clap::value_parser!(u64).range(..TRAINS))]
    first_train: Option<u64>,
    #[command(flatten)]
    link: Link,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<(), Error> {
        let Self { imsi, msisdn, duration, rate, international_code: code, first_train, link } = self;
        let first_train = first_train.unwrap_or_else(|| RandomState::new().hash_one(()) % TRAINS);
        let plan = Plan { node: link.node(), imsi, msisdn, code, first_train, rate, duration };
        link.with_switch(async |switch| {
            let report = traffic::run(switch, plan).await?;
            let printed = link.output.print(&report, &json!(report));
            report.complaint().map_or(printed, |complaint| Err(Error::Failed(complaint)))
        })
        .await
    }
}
