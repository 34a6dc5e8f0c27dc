//! `ffnd timetable`

use clap::Subcommand;
use clap::builder::PossibleValuesParser;
use ffn_api::{Run, Status};
use ffn_eirene::timetable::Standing;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use strum::VariantNames;

use super::Connection;
use super::output::{Limit, Row, note_if_more, table};
use super::route::Route;

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// List the runs, in the node's time zone. `ffnd import timetable` sets them
    List {
        #[arg(long, value_name = "NUMBER")]
        train: Option<String>,
        #[arg(long)]
        msisdn: Option<String>,
        #[arg(long, value_parser = PossibleValuesParser::new(Standing::VARIANTS))]
        state: Option<String>,
        #[command(flatten)]
        limit: Limit,
    },
    /// Remove the runs of a functional number
    Remove {
        number: String,
        /// Only the one that starts then: "2026-03-01 14:03" in the node's zone, or with its offset as `list` shows it
        #[arg(long, value_name = "TIME")]
        from: Option<String>,
    },
}

/// Its times are in the node's zone and exact, so that `remove --from` takes them with or without their offset.
struct Shown<'a>(&'a Run, &'a TimeZone);

impl Row for Shown<'_> {
    const HEADER: &'static [&'static str] = &["number", "from", "until", "mobile", "state"];

    fn cells(&self) -> Vec<String> {
        let Self(run, zone) = *self;
        let time = |time: Timestamp| time.to_zoned(zone.clone()).strftime("%Y-%m-%d %H:%M:%S%.f%:z").to_string();
        let state = run.holder.iter().fold(run.state.clone(), |state, holder| format!("{state} with {holder}"));
        vec![run.functional_number.clone(), time(run.from), time(run.until), run.msisdn.clone(), state]
    }
}

impl Verb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let runs = Route::new("timetable");
        match self {
            Self::List { train, msisdn, state, limit } => {
                let route = runs.maybe("train", train).maybe("msisdn", msisdn).maybe("state", state);
                node.show(&node.list::<Run>(&route, limit.limit as usize)?, |page| {
                    let zone =
                        TimeZone::get(&node.get::<Status>(&Route::new("status"))?.time_zone).unwrap_or(TimeZone::UTC);
                    let shown: Vec<_> = page.items.iter().map(|run| Shown(run, &zone)).collect();
                    table(&shown, "There is no such run.").and_then(|()| note_if_more(page))
                })
            }
            Self::Remove { number, from } => {
                node.delete(&runs.segment(number).maybe("from", from), "The runs are removed.")
            }
        }
    }
}
