//! `ffnd route`, `ffnd cell` and `ffnd position`

use clap::{Args, Subcommand};
use ffn_api::{CellRow, Position, PositionReport, Routed};

use super::output::{Limit, Row, or_dash, printable, say};
use super::route::Route;
use super::{Connection, time};

#[derive(Args)]
pub(crate) struct Explain {
    /// A short code, a functional number, or a phone number with +
    dialled: String,
    /// MCC-MNC-LAC-CI in decimal, such as 262-10-6699-15437
    #[arg(long)]
    cell: Option<String>,
    /// The international code of the switch's network, for a cell whose plmn is not configured [default: home]
    #[arg(long, value_name = "CODE")]
    network: Option<String>,
    /// In place of the reported position of the caller's train
    #[arg(long)]
    area: Option<String>,
    /// For the access matrix, and the position of its train
    #[arg(long, value_name = "MSISDN")]
    caller: Option<String>,
    /// 14:03 or "2026-03-01 14:03" in the node's zone, or RFC 3339 [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
    /// A short message instead of a call
    #[arg(long)]
    sms: bool,
}

impl Explain {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let route = Route::new("route").with("dialled", &self.dialled).with("sms", self.sms).maybe("cell", self.cell);
        let route = route.maybe("network", self.network);
        let routed: Routed =
            node.get(&route.maybe("area", self.area).maybe("caller", self.caller).maybe("at", self.at))?;
        node.show(&routed, |routed| {
            say(format_args!("{} on {}: {}", printable(&self.dialled), routed.local_time, verdict(routed)))?;
            routed.reasons.iter().try_for_each(|reason| say(format_args!("  {}", printable(reason))))
        })
    }
}

fn verdict(routed: &Routed) -> String {
    let to = if routed.instruction == "ask" { " the visited FFN" } else { " to" };
    let parts = [
        (to, &routed.destination),
        (" as", &routed.functional_number),
        (" through SMS centre", &routed.sms_centre),
        (", as", &routed.cause),
    ];
    let given = parts.into_iter().filter_map(|(words, value)| Some(format!("{words} {}", value.as_ref()?)));
    routed.instruction.clone() + &given.collect::<String>()
}

#[derive(Subcommand)]
pub(crate) enum Cells {
    /// List the rows. `ffnd import cells` sets them
    List {
        /// Only those for this place and the places within and around it, such as 262-10-6699
        cell: Option<String>,
        #[arg(long)]
        short_code: Option<String>,
        #[arg(long)]
        area: Option<String>,
        #[command(flatten)]
        limit: Limit,
    },
    /// Remove the rows of one short code in one place
    Remove {
        /// As the rows have it
        cell: String,
        short_code: String,
        #[arg(long)]
        area: Option<String>,
    },
}

impl Row for CellRow {
    const HEADER: &[&str] = &["cell", "area", "code", "when", "functional number", "phone number"];

    fn cells(&self) -> Vec<String> {
        let when = format!("{} {}-{}", self.days, self.from, self.until);
        let [area, number, phone] = [&self.area, &self.functional_number, &self.phone_number].map(or_dash);
        vec![self.cell.clone(), area, self.short_code.clone(), when, number, phone]
    }
}

impl Cells {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let rows =
            |cell, code, area| Route::new("cells").maybe("cell", cell).maybe("short_code", code).maybe("area", area);
        match self {
            Self::List { cell, short_code, area, limit } => {
                node.show_list::<CellRow>(&rows(cell, short_code, area), limit, "There is no such row.")
            }
            Self::Remove { cell, short_code, area } => {
                node.delete(&rows(Some(cell), Some(short_code), area), "The rows are removed.")
            }
        }
    }
}

#[derive(Args)]
pub(crate) struct Locate {
    /// Its number, such as 12345
    train: String,
    /// Report that it is there now
    area: Option<String>,
    /// Let its cell count again
    #[arg(long, conflicts_with = "area")]
    forget: bool,
}

impl Row for Position {
    const HEADER: &[&str] = &["train", "area", "at", "counts"];

    fn cells(&self) -> Vec<String> {
        vec![self.train.clone(), self.area.clone(), time::local(self.at), if self.fresh { "yes" } else { "no" }.into()]
    }
}

impl Locate {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let route = Route::new("trains").segment(self.train).segment("position");
        match self.area {
            _ if self.forget => node.delete(&route, "The train has no position."),
            Some(area) => node.show_one::<Position>(&node.put(&route, &PositionReport { area, at: None })?),
            None => node.show_one::<Position>(&node.get(&route)?),
        }
    }
}
