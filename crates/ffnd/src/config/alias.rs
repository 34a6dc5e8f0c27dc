//! `[alias]`

use ffn_eirene::CallType;
use ffn_eirene::alias::{self, MAX_FOR_A_USER, MAX_HOLDERS};
use serde::Deserialize;

use super::source::{Fault, entries, require};
use super::value::{Choice, Span};

/// Each request is compared with all of them.
const MAX_ENTRIES: usize = 100;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Section {
    mapping: Vec<Mapping>,
    policy: Vec<Policy>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Mapping {
    uri: String,
    call_type: Option<Choice<CallType>>,
    take_over: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Policy {
    aliases: String,
    users: String,
    max_holders: Option<u16>,
    #[serde(default)]
    take_over: bool,
    max_created: Option<usize>,
    lifetime: Option<Span>,
}

impl Section {
    pub(super) fn build(&self) -> Result<alias::Settings, Fault> {
        let is_short = self.mapping.len().max(self.policy.len()) <= MAX_ENTRIES;
        require(is_short, "alias", format_args!("there may be at most {MAX_ENTRIES} mappings, and as many policies"))?;
        let mappings = entries("alias.mapping", &self.mapping).map(|(key, Mapping { uri, call_type, take_over })| {
            let built = alias::Mapping::new(uri, call_type.map(|choice| choice.0), take_over.unwrap_or(true));
            built.map_err(|invalid| Fault::new(format_args!("{key}.uri"), invalid))
        });
        let policies = entries("alias.policy", &self.policy).map(|(key, policy)| policy.build(&key));
        Ok(alias::Settings {
            mappings: mappings.collect::<Result<_, _>>()?,
            policies: policies.collect::<Result<_, _>>()?,
        })
    }
}

impl Policy {
    fn build(&self, key: &str) -> Result<alias::Policy, Fault> {
        let pattern =
            |text: &str, field| text.parse().map_err(|invalid| Fault::new(format_args!("{key}.{field}"), invalid));
        let (max_holders, max_created) = (self.max_holders.unwrap_or(1), self.max_created.unwrap_or(10));
        let mend = format_args!("write a number from 1 to {MAX_HOLDERS}");
        require((1..=MAX_HOLDERS).contains(&max_holders), format_args!("{key}.max_holders"), mend)?;
        let mend = format_args!("write a number from 0 to {MAX_FOR_A_USER}");
        require(max_created <= MAX_FOR_A_USER, format_args!("{key}.max_created"), mend)?;
        Ok(alias::Policy {
            aliases: pattern(&self.aliases, "aliases")?,
            users: pattern(&self.users, "users")?,
            max_holders,
            take_over: self.take_over,
            max_created,
            lifetime: self.lifetime.as_ref().map(|span| span.0),
        })
    }
}
