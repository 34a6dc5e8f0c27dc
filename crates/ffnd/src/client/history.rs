//! `ffnd history`

use std::io::{self, Write};

use clap::Args;
use clap::builder::PossibleValuesParser;
use ffn_api::Event;
use jiff::Timestamp;
use strum::VariantNames;

use super::output::{Limit, Row, note_if_more, or_dash, printable, say, table};
use super::route::Route;
use super::{Connection, time};

#[derive(Args)]
pub(crate) struct Filter {
    /// Only this functional number
    #[arg(long, value_name = "FN", conflicts_with = "train")]
    number: Option<String>,
    /// Only the functions of this train
    #[arg(long, value_name = "NUMBER")]
    train: Option<String>,
    /// Only this mobile
    #[arg(long)]
    msisdn: Option<String>,
    /// Only this alias
    #[arg(long, value_name = "URI", conflicts_with_all = ["number", "train"])]
    alias: Option<String>,
    /// Only this FRMCS user
    #[arg(long, value_name = "URI")]
    alias_user: Option<String>,
    /// Only the records of short messages
    #[arg(long)]
    sms: bool,
    /// Only those of this short message
    #[arg(long, value_name = "ID")]
    message: Option<String>,
    /// Only this kind of event
    #[arg(long, value_parser = PossibleValuesParser::new(ffn_eirene::Action::VARIANTS))]
    action: Option<String>,
    #[arg(long, value_name = "TIME", value_parser = time::parse, help = time::HELP)]
    from: Option<Timestamp>,
    /// As --from, and not included
    #[arg(long, value_name = "TIME", value_parser = time::parse)]
    until: Option<Timestamp>,
}

impl Filter {
    pub(super) fn add_to(self, route: Route) -> Route {
        route
            .maybe("functional_number", self.number)
            .maybe("train", self.train)
            .maybe("msisdn", self.msisdn)
            .maybe("alias", self.alias)
            .maybe("user", self.alias_user)
            .maybe("sms", self.sms.then_some(true))
            .maybe("message", self.message)
            .maybe("action", self.action)
            .maybe("from", self.from)
            .maybe("until", self.until)
    }
}

#[derive(Args)]
pub(crate) struct Search {
    #[command(flatten)]
    filter: Filter,
    /// Print events as they happen, until interrupted
    #[arg(long, short, conflicts_with_all = ["from", "until", "limit"])]
    follow: bool,
    #[command(flatten)]
    limit: Limit,
}

impl Row for Event {
    const HEADER: &[&str] = &["time", "event", "number", "mobile", "by", "via", "why"];

    fn cells(&self) -> Vec<String> {
        let request = self.request.as_ref().map(|request| format!("({request})"));
        let outcome = self.outcome.as_ref().map(|outcome| format!("{outcome}:"));
        let callers: Vec<_> = [&self.calling_number, &self.calling_msisdn].into_iter().flatten().cloned().collect();
        let id = self.message.as_ref().map(|id| format!("message {id} ")).unwrap_or_default();
        let from = (!callers.is_empty()).then(|| format!("{id}from {}", callers.join("/")));
        let is_itself = self.msisdn.as_ref() == Some(&self.actor);
        vec![
            time::local(self.at),
            self.action.clone(),
            or_dash(&self.functional_number.clone().or(self.alias.clone())),
            or_dash(
                &self
                    .user
                    .clone()
                    .or(self.msisdn.clone())
                    .or_else(|| self.imsi.as_ref().map(|imsi| format!("IMSI {imsi}"))),
            ),
            if is_itself { "itself".into() } else { or_dash(&Some(self.actor.clone())) },
            or_dash(&Some(self.origin.clone())),
            [from, outcome, self.detail.clone(), request].into_iter().flatten().collect::<Vec<_>>().join(" "),
        ]
    }
}

impl Search {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        if self.follow {
            let mut events = node.follow::<Event>(&self.filter.add_to(Route::new("events")), "history")?;
            writeln!(io::stderr(), "Following the history. Ctrl-C ends it.")?;
            return events
                .try_for_each(|event| node.show(&event?, |event| say(printable(event.cells().join("  ").trim_end()))));
        }
        let page = node.list::<Event>(&self.filter.add_to(Route::new("history")), self.limit.limit as usize)?;
        // At a terminal the latest belongs at the bottom, next to the prompt.
        node.show(&page, |page| {
            note_if_more(page).and_then(|()| table(page.items.iter().rev(), "The history has no such event."))
        })
    }
}
