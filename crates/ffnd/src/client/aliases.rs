//! `ffnd alias` and `ffnd alias-user`

use clap::{Args, Subcommand};
use ffn_api::{Activation, ActivationRequest, Alias, AliasProfile, AliasTerms, AliasUser};

use super::output::{Limit, Row, or_dash};
use super::route::Route;
use super::{Connection, time};

#[derive(Subcommand)]
pub(crate) enum Verb {
    /// List the aliases that map to no functional number
    List(Search),
    /// Show an alias
    Show { alias: String },
    /// Show who holds an alias
    Holders { alias: String },
    /// Create an alias, or change it. What is left out stays as it is
    Create {
        alias: String,
        /// The user who creates it on demand, under a policy [default: the operator]
        #[arg(long, value_name = "URI")]
        by: Option<String>,
        /// [for a new alias: the policy's, or 1]
        #[arg(long, value_name = "N")]
        max_holders: Option<u16>,
        /// Whether it can be taken over [for a new alias: the policy's, or false]
        #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
        take_over: Option<bool>,
        #[command(flatten)]
        end: End,
        /// Remove its end
        #[arg(long, conflicts_with = "expires_in")]
        permanent: bool,
    },
    /// Delete an alias. Its holders lose it
    Delete {
        alias: String,
        /// The user who asks, and must have created it [default: the operator]
        #[arg(long, value_name = "URI")]
        by: Option<String>,
    },
    /// Activate an alias for a user
    Activate(Holding),
    /// Activate an alias, and displace a holder if there is no room
    TakeOver {
        #[command(flatten)]
        holding: Holding,
        /// Whom to displace [default: the one who has held it longest]
        #[arg(long, value_name = "URI")]
        from: Option<String>,
    },
    /// Deactivate an alias for a user
    Deactivate {
        alias: String,
        #[arg(value_name = "USER")]
        holder: String,
    },
}

#[derive(Args)]
pub(crate) struct Search {
    /// Only those whose URI contains this
    search: Option<String>,
    #[command(flatten)]
    limit: Limit,
}

#[derive(Args)]
pub(crate) struct End {
    /// End it after this time, such as 8h
    #[arg(long, value_name = "TIME", value_parser = |text: &str| humantime::parse_duration(text).map(|span| span.as_secs()))]
    expires_in: Option<u64>,
}

#[derive(Args)]
pub(crate) struct Holding {
    alias: String,
    #[arg(value_name = "USER")]
    holder: String,
    #[command(flatten)]
    end: End,
}

impl Row for Alias {
    const HEADER: &[&str] = &["alias", "kind", "take-over", "limit", "holders"];

    fn cells(&self) -> Vec<String> {
        let origin = self.functional_number.iter().chain(&self.creator);
        let kind = origin.fold(self.kind.clone(), |kind, origin| format!("{kind}: {origin}"));
        let holders: Vec<_> = self.holders.iter().map(|holder| holder.user.as_str()).collect();
        vec![
            self.uri.clone(),
            kind,
            yes_or_no(self.take_over),
            self.max_holders.to_string(),
            or_dash(&Some(holders.join(" "))),
        ]
    }
}

impl Row for Activation {
    const HEADER: &[&str] = &["alias", "user", "since", "until"];

    fn cells(&self) -> Vec<String> {
        vec![self.alias.clone(), self.user.clone(), time::local(self.since), or_dash(&self.until.map(time::local))]
    }
}

fn yes_or_no(flag: bool) -> String {
    if flag { "yes" } else { "no" }.to_owned()
}

const ALL_HOLDERS: Limit = Limit { limit: 1000 };

impl Verb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let one = |alias| Route::new("aliases").segment(alias);
        let activate = |Holding { alias, holder, end }, take_over, from| {
            let request = ActivationRequest { take_over, from, expires_in: end.expires_in };
            node.show_one::<Alias>(&node.put(&one(alias).segment("holders").segment(holder), &request)?)
        };
        match self {
            Self::List(Search { search, limit }) => node.show_list::<Alias>(
                &Route::new("aliases").maybe("search", search),
                limit,
                "There is no such alias.",
            ),
            Self::Show { alias } => node.show_one::<Alias>(&node.get(&one(alias))?),
            Self::Holders { alias } => {
                let route = one(alias);
                // A slip in the name must not read as a free alias.
                node.get::<Alias>(&route)?;
                node.show_list::<Activation>(&route.segment("holders"), ALL_HOLDERS, "Nobody holds it.")
            }
            Self::Create { alias, by, max_holders, take_over, end, permanent } => {
                let terms = AliasTerms { user: by, max_holders, take_over, expires_in: end.expires_in, permanent };
                node.show_one::<Alias>(&node.put(&one(alias), &terms)?)
            }
            Self::Delete { alias, by } => node.delete(&one(alias).maybe("user", by), "The alias is deleted."),
            Self::Activate(holding) => activate(holding, false, None),
            Self::TakeOver { holding, from } => activate(holding, true, from),
            Self::Deactivate { alias, holder } => {
                node.delete(&one(alias).segment("holders").segment(holder), "It is deactivated.")
            }
        }
    }
}

#[derive(Subcommand)]
pub(crate) enum UserVerb {
    /// List the users
    List(Search),
    /// Show a user's profile
    Show { id: String },
    /// Show the aliases that a user holds
    Aliases { id: String },
    /// Set a user's whole profile
    Set {
        id: String,
        /// Those that it may activate; * stands for any characters
        aliases: Vec<String>,
        /// Where GSM-R reaches it, which mapped aliases need
        #[arg(long)]
        msisdn: Option<String>,
        /// Let it take those aliases over
        #[arg(long)]
        take_over: bool,
    },
    /// Remove a user's profile
    Remove { id: String },
}

impl Row for AliasUser {
    const HEADER: &[&str] = &["user", "msisdn", "take-over", "may activate"];

    fn cells(&self) -> Vec<String> {
        let profile = self.profile.as_ref();
        let cells = [
            profile.and_then(|it| it.msisdn.clone()),
            profile.map(|it| yes_or_no(it.take_over)),
            profile.map(|it| it.aliases.join(" ")),
        ];
        [self.user.clone()].into_iter().chain(cells.iter().map(or_dash)).collect()
    }
}

impl UserVerb {
    pub(super) fn run(self, node: &Connection) -> anyhow::Result<()> {
        let users = Route::new("alias-users");
        match self {
            Self::List(Search { search, limit }) => {
                node.show_list::<AliasUser>(&users.maybe("search", search), limit, "There is no such user.")
            }
            Self::Show { id } => node.show_one::<AliasUser>(&node.get(&users.segment(id))?),
            Self::Aliases { id } => node.show_list::<Activation>(
                &users.segment(id).segment("aliases"),
                ALL_HOLDERS,
                "The user holds no alias.",
            ),
            Self::Set { id, aliases, msisdn, take_over } => {
                node.show_one::<AliasUser>(&node.put(&users.segment(id), &AliasProfile { aliases, take_over, msisdn })?)
            }
            Self::Remove { id } => node.delete(&users.segment(id), "The profile is removed."),
        }
    }
}
