//! `ffnd subscriber`

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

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
        /// Only those whose name, profile, IMSI or any phone number contains this
        search: Option<String>,
        #[command(flatten)]
        limit: Limit,
    },
    /// Add a subscriber, or change what is given of one. An empty value clears it
    Set(Box<Changes>),
    /// Remove the keys of a subscriber's card
    RemoveKeys { imsi: String },
    /// Forget where a subscriber is, and tell its VLR. It takes no calls until it updates its location
    CancelLocation { imsi: String },
    /// Withdraw a subscriber: cancel its location, and remove its keys and registrations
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
    /// The name of its profile
    #[arg(long)]
    profile: Option<String>,
    /// A file that holds K and then OPc in hexadecimal, or - for standard input. Other users can read a command line
    #[arg(long, value_name = "FILE")]
    keys_from: Option<PathBuf>,
}

impl Row for Subscriber {
    const HEADER: &[&str] =
        &["imsi", "msisdn", "classes", "supervisor", "fax", "data", "profile", "keys", "vlr", "name"];

    fn cells(&self) -> Vec<String> {
        let classes = [&self.classes, &self.supervisor_classes].map(|classes| or_dash(&Some(classes.clone())));
        let further = [&self.fax_msisdn, &self.data_msisdn].map(or_dash);
        let vlr = match (&self.location, &self.vlr) {
            (Some(location), _) if location.purged => format!("{} (purged)", location.vlr),
            (None, Some(heard)) => format!("{heard} (not attached)"),
            (_, vlr) => or_dash(vlr),
        };
        [self.imsi.clone(), self.msisdn.clone()]
            .into_iter()
            .chain(classes)
            .chain(further)
            .chain([self.profile.clone(), if self.has_keys { "yes" } else { "no" }.into(), vlr, self.name.clone()])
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
            Self::RemoveKeys { imsi } => node.delete(&subscribers.segment(imsi).segment("keys"), "It has no keys now."),
            Self::CancelLocation { imsi } => {
                node.delete(&subscribers.segment(imsi).segment("location"), "The location is cancelled.")
            }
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
        let (k, opc) = self.keys_from.as_deref().map(read_keys).transpose()?.unzip();
        let subscription = Subscription {
            msisdn: msisdn.context("a new subscriber needs --msisdn")?,
            fax_msisdn: self.fax_msisdn.or(earlier.fax_msisdn),
            data_msisdn: self.data_msisdn.or(earlier.data_msisdn),
            classes: self.classes.unwrap_or(earlier.classes),
            supervisor_classes: self.supervisor_classes.unwrap_or(earlier.supervisor_classes),
            name: self.name.unwrap_or(earlier.name),
            profile: self.profile,
            k,
            opc,
        };
        node.show(&node.put::<Subscriber>(&route, &subscription)?, |stored| {
            table([stored], "")?;
            let removed = stored.registrations_removed.filter(|count| *count > 0);
            removed.iter().try_for_each(|count| say(format_args!("Registrations removed with this change: {count}.")))
        })
    }
}

fn read_keys(path: &Path) -> anyhow::Result<(String, String)> {
    let mut text = String::new();
    let mut read = |source: &mut dyn Read| source.take(4096).read_to_string(&mut text);
    if path == Path::new("-") { read(&mut io::stdin()) } else { File::open(path).and_then(|mut file| read(&mut file)) }
        .with_context(|| format!("cannot read {}", path.display()))?;
    let words = text.split(|c: char| c.is_whitespace() || ",;\u{FEFF}".contains(c)).filter(|word| !word.is_empty());
    match words.collect::<Vec<_>>()[..] {
        [k, opc] => Ok((k.into(), opc.into())),
        _ => anyhow::bail!("{} should hold two words: K and OPc, of 32 hexadecimal digits each", path.display()),
    }
}
