//! `ffnd profile`

use std::io::{self, Write};

use clap::{Args, Subcommand};
use ffn_api::Profile;
use ffn_eirene::hlr;

use super::Connection;
use super::output::{Limit, Row, columns, or_dash, printable};
use super::route::Route;

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// Show one profile
    Show { name: String },
    /// List the profiles
    List(Limit),
    /// Add a profile, or change what is given of one. An empty value clears it. The change reaches the VLRs
    Set(Box<Changes>),
    /// Remove a profile that no subscriber has
    Remove { name: String },
}

#[derive(Args)]
pub(crate) struct Changes {
    name: String,
    /// Such as "TS11 TS21 TS22 TS91 BS25 CLIP UUS1", which a new profile needs
    #[arg(long)]
    services: Option<String>,
    /// The highest eMLPP level: A, B or 0 to 4
    #[arg(long, value_name = "LEVEL")]
    max_priority: Option<String>,
    /// The level of a call that asks for none
    #[arg(long, value_name = "LEVEL")]
    default_priority: Option<String>,
    /// Voice group calls, such as "200 299"
    #[arg(long, value_name = "IDS")]
    group_ids: Option<String>,
    /// Voice broadcasts that the subscriber may start
    #[arg(long, value_name = "IDS")]
    broadcast_ids: Option<String>,
    /// Voice broadcasts that it only hears
    #[arg(long, value_name = "IDS")]
    listen_only_broadcast_ids: Option<String>,
    /// Whom the CAMEL triggers ask [default: this node]
    #[arg(long, value_name = "NUMBER")]
    scf: Option<String>,
    /// Set a CAMEL trigger on calls
    #[arg(long, value_name = "KEY")]
    call_service_key: Option<String>,
    /// Set a CAMEL trigger on short messages
    #[arg(long, value_name = "KEY")]
    sms_service_key: Option<String>,
    /// The highest to use: 2, 3 or 4 [default: 3]
    #[arg(long, value_name = "PHASE")]
    camel_phase: Option<String>,
    /// continue or release [default: continue]
    #[arg(long, value_name = "HANDLING")]
    on_scf_failure: Option<String>,
    /// usim, or sim for triplets only [default: usim]
    #[arg(long)]
    card: Option<String>,
    /// all, none, or international codes such as "033 041" [default: all]
    #[arg(long, value_name = "NETWORKS")]
    roaming: Option<String>,
}

impl Row for Profile {
    const HEADER: &[&str] = &["name", "subscribers", "priority", "groups", "roaming", "services"];

    fn cells(&self) -> Vec<String> {
        let fields = &self.fields;
        let texts = [&fields.max_priority, &fields.group_ids, &fields.roaming, &fields.services];
        [self.name.clone(), self.subscribers.to_string()]
            .into_iter()
            .chain(texts.map(|it| or_dash(&Some(it.clone()))))
            .collect()
    }
}

impl Verb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let profiles = Route::new("profiles");
        match self {
            Self::Show { name } => node.show(&node.get(&profiles.segment(name))?, describe),
            Self::List(limit) => node.show_list::<Profile>(&profiles, limit, "There is no profile."),
            Self::Set(changes) => changes.apply(node, profiles),
            Self::Remove { name } => node.delete(&profiles.segment(name), "The profile is removed."),
        }
    }
}

impl Changes {
    fn apply(self, node: &Connection, profiles: Route) -> anyhow::Result<()> {
        let route = profiles.segment(&self.name);
        let mut fields = node.find::<Profile>(&route)?.map(|found| found.fields).unwrap_or_default();
        let given = [
            self.services,
            self.max_priority,
            self.default_priority,
            self.group_ids,
            self.broadcast_ids,
            self.listen_only_broadcast_ids,
            self.scf,
            self.call_service_key,
            self.sms_service_key,
            self.camel_phase,
            self.on_scf_failure,
            self.card,
            self.roaming,
        ];
        for (field, text) in fields.each_mut().into_iter().zip(given) {
            text.into_iter().for_each(|text| *field = text);
        }
        node.show(&node.put(&route, &fields)?, describe)
    }
}

fn describe(profile: &Profile) -> anyhow::Result<()> {
    profile.warnings.iter().try_for_each(|warning| writeln!(io::stderr(), "warning: {}", printable(warning)))?;
    let texts = profile.fields.clone().each_mut().map(|text| or_dash(&Some(text.clone())));
    let head = [("name", profile.name.clone()), ("subscribers", profile.subscribers.to_string())];
    columns(
        head.into_iter().chain(hlr::Profile::FIELDS.into_iter().zip(texts)).map(|(name, text)| vec![name.into(), text]),
    )
}
