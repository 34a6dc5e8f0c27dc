//! `ffnd errands` and `ffnd reset`

use clap::Args;
use ffn_api::{PendingErrand, Vlrs};
use ureq::http::Method;

use super::output::{Limit, Row, or_dash, say};
use super::route::Route;
use super::{Connection, time};

impl Row for PendingErrand {
    const HEADER: &[&str] = &["errand", "to", "imsi", "raised", "failed attempts"];

    fn cells(&self) -> Vec<String> {
        let (purpose, peer) = (self.purpose.clone(), self.peer.clone());
        vec![purpose, peer, or_dash(&self.imsi), time::local(self.raised), self.failed_attempts.to_string()]
    }
}

pub(super) fn list(node: &Connection, limit: Limit) -> anyhow::Result<()> {
    node.show_list::<PendingErrand>(&Route::new("errands"), limit, "No errand is pending.")
}

#[derive(Args)]
pub(crate) struct Reset {
    /// Further VLRs, at which the node knows no subscriber
    #[arg(value_name = "GLOBAL_TITLE")]
    vlrs: Vec<String>,
}

impl Reset {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let body = serde_json::to_vec(&Vlrs { vlrs: self.vlrs })?;
        node.show(&node.ask::<Vlrs>(Method::POST, &Route::new("reset"), body)?, |Vlrs { vlrs }| match vlrs.as_slice() {
            [] => say("No VLR is known: name those that are to get a reset."),
            all => say(format_args!("A reset is on its way to {}.", all.join(", "))),
        })
    }
}
