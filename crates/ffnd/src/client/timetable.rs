//! `ffnd timetable`

use clap::Subcommand;
use clap::builder::PossibleValuesParser;
use ffn_api::Run;
use ffn_eirene::timetable::Standing;
use strum::VariantNames;

use super::output::{Limit, Row};
use super::route::Route;
use super::{Connection, time};

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// List the runs. `ffnd import timetable` sets them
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
        /// Only the one that starts then: "2026-03-01 14:03" in the node's zone, or RFC 3339
        #[arg(long, value_name = "TIME")]
        from: Option<String>,
    },
}

impl Row for Run {
    const HEADER: &[&str] = &["number", "from", "until", "mobile", "state"];

    fn cells(&self) -> Vec<String> {
        let state = self.holder.iter().fold(self.state.clone(), |state, holder| format!("{state} with {holder}"));
        vec![
            self.functional_number.clone(),
            time::local(self.from),
            time::local(self.until),
            self.msisdn.clone(),
            state,
        ]
    }
}

impl Verb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let runs = Route::new("timetable");
        match self {
            Self::List { train, msisdn, state, limit } => {
                let route = runs.maybe("train", train).maybe("msisdn", msisdn).maybe("state", state);
                node.show_list::<Run>(&route, limit, "There is no such run.")
            }
            Self::Remove { number, from } => {
                node.delete(&runs.segment(number).maybe("from", from), "The runs are removed.")
            }
        }
    }
}
