//! `ffnd sms`

use clap::Subcommand;
use ffn_api::{DeletedMessages, SmppSession, WaitingMessage};
use ureq::http::Method;

use super::output::{Limit, Row, or_dash, say};
use super::route::Route;
use super::{Connection, time};

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// List the messages that wait. `ffnd history --sms` has the records of all
    List {
        /// Only those for this functional number, phone number with +, or account:NAME
        to: Option<String>,
        #[command(flatten)]
        limit: Limit,
    },
    /// Delete a message that waits
    Delete { id: String },
    /// Delete all that waits for a functional number, a phone number with +, or account:NAME
    DeleteAll { to: String },
    /// List the dispatcher systems that are bound to this node
    Sessions(Limit),
}

impl Row for WaitingMessage {
    const HEADER: &[&str] = &["id", "to", "what", "expires", "failed attempts", "why"];

    fn cells(&self) -> Vec<String> {
        let from = || format!("from {}", or_dash(&self.calling_number.clone().or(self.calling_msisdn.clone())));
        let what = self.report_on.as_ref().map_or_else(from, |about| format!("report on {about}"));
        let (expires, attempts) = (time::local(self.expires), self.failed_attempts.to_string());
        vec![self.id.clone(), self.to.clone(), what, expires, attempts, or_dash(&self.last_failure)]
    }
}

impl Row for SmppSession {
    const HEADER: &[&str] = &["account", "address", "bound as", "tls", "since"];

    fn cells(&self) -> Vec<String> {
        let bound = match (self.can_send, self.can_receive) {
            (true, true) => "transceiver",
            (true, false) => "transmitter",
            (false, _) => "receiver",
        };
        let tls = if self.encrypted { "yes" } else { "no" };
        vec![self.account.clone(), self.address.clone(), bound.into(), tls.into(), time::local(self.since)]
    }
}

impl Verb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let messages = Route::new("messages");
        match self {
            Self::List { to, limit } => {
                node.show_list::<WaitingMessage>(&messages.maybe("to", to), limit, "No message waits.")
            }
            Self::Delete { id } => node.delete(&messages.segment(id), "The message is deleted."),
            Self::DeleteAll { to } => {
                let done: DeletedMessages = node.ask(Method::DELETE, &messages.with("to", to), ())?;
                node.show(&done, |done| say(format_args!("Messages deleted: {}", done.deleted)))
            }
            Self::Sessions(limit) => {
                node.show_list::<SmppSession>(&Route::new("smpp-sessions"), limit, "Nobody is bound.")
            }
        }
    }
}
