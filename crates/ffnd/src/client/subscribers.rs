//! `ffnd subscriber`

use anyhow::Context;
use clap::{Args, Subcommand};
use ffn_api::{Subscriber, Subscription};
use ureq::http::Method;

use super::Connection;
use super::numbers::show_removed;
use super::output::{Limit, Row, or_dash, say, table};
use super::route::Route;

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// Show one subscriber
    Show {
        #[arg(value_name = "IMSI_OR_MSISDN")]
        key: String,
    },
    /// List subscribers
    List {
        /// Only those whose name, IMSI or any phone number contains this
        search: Option<String>,
        #[command(flatten)]
        limit: Limit,
    },
    /// Add a subscriber, or change what is given of one. An empty value clears it
    Set(Changes),
    /// Withdraw a subscriber, and remove its registrations
    Remove {
        imsi: String,
        /// Remove an engine number that it holds without being asked again
        #[arg(long)]
        confirm: bool,
    },
}

#[derive(Args)]
pub(crate) struct Changes {
    imsi: String,
    /// Its phone number, which a new subscriber needs
    #[arg(long)]
    msisdn: Option<String>,
    /// Its classes of registration, such as AC
    #[arg(long)]
    classes: Option<String>,
    /// The classes in which it may force others out
    #[arg(long, value_name = "CLASSES")]
    supervisor_classes: Option<String>,
    /// What people call it
    #[arg(long)]
    name: Option<String>,
    /// The number to which fax functions are registered
    #[arg(long, value_name = "MSISDN")]
    fax_msisdn: Option<String>,
    /// The number to which data functions are registered
    #[arg(long, value_name = "MSISDN")]
    data_msisdn: Option<String>,
}

impl Row for Subscriber {
    const HEADER: &[&str] = &["imsi", "msisdn", "classes", "supervisor", "fax", "data", "vlr", "name"];

    fn cells(&self) -> Vec<String> {
        let classes = [&self.classes, &self.supervisor_classes].map(|classes| or_dash(&Some(classes.clone())));
        let further = [&self.fax_msisdn, &self.data_msisdn, &self.vlr].map(or_dash);
        [self.imsi.clone(), self.msisdn.clone()]
            .into_iter()
            .chain(classes)
            .chain(further)
            .chain([self.name.clone()])
            .collect()
    }
}

impl Verb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let subscribers = Route::new("subscribers");
        match self {
            Self::Show { key } => node.show_one(&node.get::<Subscriber>(&subscribers.segment(key))?),
            Self::List { search, limit } => node.show_list::<Subscriber>(
                &subscribers.maybe("search", search),
                limit,
                "There is no such subscriber.",
            ),
            Self::Set(changes) => changes.apply(node, subscribers),
            Self::Remove { imsi, confirm } => {
                let removed = node.confirm(Method::DELETE, subscribers.segment(&imsi), confirm)?;
                if !node.json {
                    say(format_args!("Withdrew {imsi}."))?;
                }
                show_removed(node, &removed)
            }
        }
    }
}

impl Changes {
    fn apply(self, node: &Connection, subscribers: Route) -> anyhow::Result<()> {
        let route = subscribers.segment(&self.imsi);
        let found = node.find::<Subscriber>(&route)?;
        if let Some(other) = found.as_ref().filter(|found| found.imsi != self.imsi) {
            anyhow::bail!("{} is a phone number: give its IMSI, {}", self.imsi, other.imsi);
        }
        let msisdn = self.msisdn.or_else(|| found.as_ref().map(|found| found.msisdn.clone()));
        let earlier = found.map(Subscription::from).unwrap_or_default();
        let subscription = Subscription {
            msisdn: msisdn.context("a new subscriber needs --msisdn")?,
            fax_msisdn: self.fax_msisdn.or(earlier.fax_msisdn),
            data_msisdn: self.data_msisdn.or(earlier.data_msisdn),
            classes: self.classes.unwrap_or(earlier.classes),
            supervisor_classes: self.supervisor_classes.unwrap_or(earlier.supervisor_classes),
            name: self.name.unwrap_or(earlier.name),
        };
        node.show(&node.put::<Subscriber>(&route, &subscription)?, |stored| {
            table([stored], "")?;
            let removed = stored.registrations_removed.filter(|count| *count > 0);
            removed.iter().try_for_each(|count| say(format_args!("Registrations removed with this change: {count}.")))
        })
    }
}
