//! `ffnd number` and `ffnd train`

use std::collections::BTreeMap;

use clap::{Args, Subcommand};
use ffn_api::{Event, Holder, NewHolder, Number, Presentation, Removed, Subscriber};
use jiff::Timestamp;
use serde::Serialize;
use ureq::http::Method;

use super::output::{Limit, Row, columns, or_dash, say, table};
use super::route::Route;
use super::{Connection, time};

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// Show who holds a number, now or at an earlier time
    Show {
        number: String,
        #[arg(long, value_name = "TIME", value_parser = time::parse, help = time::HELP)]
        at: Option<Timestamp>,
    },
    /// List the numbers that are held
    List {
        /// Only this holder's, the number to present first
        #[arg(long)]
        msisdn: Option<String>,
        /// Only this train's
        #[arg(long, value_name = "NUMBER")]
        train: Option<String>,
        /// Only numbers that start so
        #[arg(long, value_name = "DIGITS")]
        prefix: Option<String>,
        #[command(flatten)]
        limit: Limit,
    },
    /// Show the number that is presented for a phone, and how it is sent
    Present { msisdn: String },
    /// Give a free number to a holder
    Set { number: String, msisdn: String },
    /// Take a number from its holder
    Remove {
        number: String,
        #[command(flatten)]
        how: Removal,
    },
    /// Take every number from one mobile
    RemoveAll {
        msisdn: String,
        #[command(flatten)]
        how: Removal,
    },
}

#[derive(Args)]
pub(crate) struct Removal {
    /// Do not tell the mobile
    #[arg(long)]
    no_notify: bool,
    /// Remove an engine number without being asked again
    #[arg(long)]
    confirm: bool,
}

impl Row for Number {
    const HEADER: &[&str] = &["number", "function", "holder", "since", "set by"];

    fn cells(&self) -> Vec<String> {
        let function = format!(
            "{} {}, {}",
            self.call_type,
            self.user_number,
            self.function.as_ref().unwrap_or(&self.function_code)
        );
        vec![
            self.functional_number.clone(),
            function,
            self.msisdn.clone(),
            time::local(self.since),
            self.source.clone(),
        ]
    }
}

pub(super) fn show_removed(node: &Connection, removed: &Removed) -> anyhow::Result<()> {
    node.show(removed, |removed| match removed.items.as_slice() {
        [] => say("No registration was removed."),
        items => items.iter().try_for_each(say_removed),
    })
}

fn say_removed(ended: &Number) -> anyhow::Result<()> {
    say(format_args!("Removed {} from {}.", ended.functional_number, ended.msisdn))
}

impl Verb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let numbers = Route::new("numbers");
        match self {
            Self::Show { number, at: None } => node.show_one(&node.get::<Number>(&numbers.segment(number))?),
            Self::Show { number, at: Some(at) } => {
                node.show(&node.get(&numbers.segment(number).segment("holder").with("at", at))?, say_holder)
            }
            Self::List { msisdn, train, prefix, limit } => {
                let route = numbers.maybe("msisdn", msisdn).maybe("train", train).maybe("prefix", prefix);
                node.show_list::<Number>(&route, limit, "No such number is held.")
            }
            Self::Present { msisdn } => {
                node.show(&node.get(&Route::new("presentation").segment(msisdn))?, say_presentation)
            }
            Self::Set { number, msisdn } => {
                node.show_one(&node.put::<Number>(&numbers.segment(number), &NewHolder { msisdn })?)
            }
            Self::Remove { number, how } => {
                let route = numbers.segment(number).with("notify", !how.no_notify);
                node.show(&node.confirm(Method::DELETE, route, how.confirm)?, say_removed)
            }
            Self::RemoveAll { msisdn, how } => {
                let route = numbers.with("msisdn", msisdn).with("notify", !how.no_notify);
                show_removed(node, &node.confirm(Method::DELETE, route, how.confirm)?)
            }
        }
    }
}

fn say_presentation(shown: &Presentation) -> anyhow::Result<()> {
    let sender = &shown.sms_originator;
    let lines = [
        ("Functional number", or_dash(&shown.functional_number)),
        ("Display", shown.display.clone()),
        ("User-to-user element", shown.user_to_user.clone()),
        ("Compressed OTDI", or_dash(&shown.compressed_otdi)),
        ("SMS originator", format!("{} (type {})", sender.digits, sender.type_of_number)),
    ];
    columns(lines.map(|(name, value)| vec![name.into(), value]))
}

fn say_holder(holder: &Holder) -> anyhow::Result<()> {
    let (number, at) = (&holder.functional_number, time::local(holder.at));
    let (Some(msisdn), Some(since)) = (&holder.msisdn, holder.since) else {
        return say(format_args!("Nobody held {number} at {at}."));
    };
    let until = holder.until.map_or("now".into(), time::local);
    say(format_args!("{msisdn} held {number} at {at}, from {} until {until}.", time::local(since)))
}

#[derive(Args)]
pub(crate) struct Train {
    /// Its running number, such as 12345
    train: String,
    /// How many of the latest events to show
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
}

#[derive(Serialize)]
struct TrainReport {
    functions: Vec<Number>,
    /// The holders that are subscribers of this node, by the number under which they hold.
    subscribers: BTreeMap<String, Subscriber>,
    /// The latest first.
    history: Vec<Event>,
}

impl Train {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let functions: Vec<Number> = node.list(&Route::new("numbers").with("train", &self.train), usize::MAX)?.items;
        let mut subscribers = BTreeMap::new();
        for holder in functions.iter().map(|held| &held.msisdn).collect::<std::collections::BTreeSet<_>>() {
            subscribers
                .extend(node.find(&Route::new("subscribers").segment(holder))?.map(|found| (holder.clone(), found)));
        }
        let history = node.list(&Route::new("history").with("train", &self.train), self.limit as usize)?.items;
        node.show(&TrainReport { functions, subscribers, history }, |report| {
            let lines = report.functions.iter().map(|held| {
                let name = report.subscribers.get(&held.msisdn).map(|subscriber| subscriber.name.clone());
                let (number, holder) = (held.functional_number.clone(), held.msisdn.clone());
                vec![number, or_dash(&held.function), holder, or_dash(&name), time::local(held.since)]
            });
            if report.functions.is_empty() {
                say(format_args!("Nobody is registered on train {}.", self.train))?;
            } else {
                columns(
                    [["NUMBER", "FUNCTION", "HOLDER", "NAME", "SINCE"].map(String::from).to_vec()]
                        .into_iter()
                        .chain(lines),
                )?;
            }
            say("")?;
            table(report.history.iter().rev(), "The history has nothing on it.")
        })
    }
}
