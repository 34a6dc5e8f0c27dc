//! `ffnd barred`, `ffnd function-list` and `ffnd notifications`

use clap::Subcommand;
use ffn_api::{BarredRange, FunctionList, NewFunctionList, PendingNotification};
use ureq::http::Method;

use super::numbers::show_removed;
use super::output::{Limit, Row, or_dash, say};
use super::route::Route;
use super::{Connection, time};

#[derive(Subcommand)]
pub(crate) enum Barred {
    /// List the barred ranges
    List(Limit),
    /// Bar the numbers from FIRST to LAST, which have the same length
    Add {
        first: String,
        last: String,
        /// Remove the registrations in the range without being asked again
        #[arg(long)]
        confirm: bool,
    },
    /// Lift the bar from a range, given exactly as it was added
    Remove { first: String, last: String },
}

impl Row for BarredRange {
    const HEADER: &[&str] = &["first", "last"];

    fn cells(&self) -> Vec<String> {
        vec![self.first.clone(), self.last.clone()]
    }
}

impl Barred {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let ranges = Route::new("barred-ranges");
        match self {
            Self::List(limit) => node.show_list::<BarredRange>(&ranges, limit, "No range is barred."),
            Self::Add { first, last, confirm } => {
                let removed = node.confirm(Method::PUT, ranges.segment(&first).segment(&last), confirm)?;
                if !node.json {
                    say(format_args!("Barred {first} to {last}."))?;
                }
                show_removed(node, &removed)
            }
            Self::Remove { first, last } => node.delete(&ranges.segment(first).segment(last), "The bar is lifted."),
        }
    }
}

#[derive(Subcommand)]
pub(crate) enum FunctionLists {
    /// List the function lists
    List(Limit),
    /// Set the list that replaces the radio's own in a bulk registration
    Set {
        /// A functional number without its function code: 049212345 is train 12345
        root: String,
        /// Two digits each. 01 is implied
        #[arg(value_name = "CODE", required = true)]
        function_codes: Vec<String>,
    },
    /// Let the radio's own list count again
    Remove { root: String },
}

impl Row for FunctionList {
    const HEADER: &[&str] = &["root", "function codes besides 01"];

    fn cells(&self) -> Vec<String> {
        vec![self.root.clone(), self.function_codes.join(" ")]
    }
}

impl FunctionLists {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let lists = Route::new("function-lists");
        match self {
            Self::List(limit) => node.show_list::<FunctionList>(&lists, limit, "There is no function list."),
            Self::Set { root, function_codes } => {
                node.show_one(&node.put::<FunctionList>(&lists.segment(root), &NewFunctionList { function_codes })?)
            }
            Self::Remove { root } => node.delete(&lists.segment(root), "The list is removed."),
        }
    }
}

impl Row for PendingNotification {
    const HEADER: &[&str] = &["number", "mobile", "forced out by", "raised", "failed attempts"];

    fn cells(&self) -> Vec<String> {
        let (number, mobile) = (self.functional_number.clone(), self.msisdn.clone());
        vec![number, mobile, or_dash(&self.supervisor), time::local(self.raised), self.failed_attempts.to_string()]
    }
}

pub(super) fn notifications(node: &Connection, limit: Limit) -> anyhow::Result<()> {
    node.show_list::<PendingNotification>(&Route::new("notifications"), limit, "No notification is pending.")
}
