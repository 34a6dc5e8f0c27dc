//! `[scp]`

use std::time::Duration;

use ffn_eirene::Networks;
use ffn_eirene::access::{Matrix, Party, Permission};
use ffn_eirene::lda::Destination;
use ffn_node::Settings;
use serde::Deserialize;

use super::source::{Fault, entries, require};
use super::value::{Choice, List, Phone, Short, Span, span_within};

/// A switch waits for 20 seconds at most (TS 23.078, Tssf).
const FFN_TIMEOUT: (Duration, Duration) = (Duration::from_millis(10), Duration::from_secs(20));
const POSITION_LIFETIME: (Duration, Duration) = (Duration::from_millis(10), Duration::from_secs(24 * 3600));

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Section {
    ffn_timeout: Option<Span>,
    position_lifetime: Option<Span>,
    default: Vec<FallBack>,
    access: Option<Access>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FallBack {
    short_code: Short,
    functional_number: Option<String>,
    phone_number: Option<Phone>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Access {
    open: Choice<Permission>,
    #[serde(default)]
    rule: Vec<Rule>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Rule {
    from: List<Choice<Party>>,
    to: List<Choice<Party>>,
    allow: Choice<Permission>,
}

impl Section {
    pub(super) fn apply(&self, settings: &mut Settings) -> Result<(), Fault> {
        let timeout = self.ffn_timeout.as_ref();
        settings.inquiry_timeout = span_within(timeout, settings.inquiry_timeout, FFN_TIMEOUT, "scp.ffn_timeout")?;
        let (rules, lifetime) = (&mut settings.rules, self.position_lifetime.as_ref());
        rules.places.position_lifetime =
            span_within(lifetime, rules.places.position_lifetime, POSITION_LIFETIME, "scp.position_lifetime")?;
        for (key, fall_back) in entries("scp.default", &self.default) {
            let destination = fall_back.destination(&key, &rules.networks)?;
            let is_new = rules.places.defaults.insert(fall_back.short_code.0, destination).is_none();
            require(is_new, format_args!("{key}.short_code"), "another default has this code: keep one of them")?;
        }
        require(
            self.access.is_none() || settings.roles.scp,
            "scp.access",
            "it bars no call without \"scp\" in node.roles",
        )?;
        rules.access = self.access.as_ref().map(Access::matrix).transpose()?;
        Ok(())
    }
}

impl FallBack {
    fn destination(&self, key: &str, networks: &Networks) -> Result<Destination, Fault> {
        match (&self.functional_number, &self.phone_number) {
            (Some(text), None) => (networks.home_number(text))
                .and_then(|number| Destination::function(number).map_err(|invalid| invalid.to_string()))
                .map_err(|cause| Fault::new(format_args!("{key}.functional_number"), cause)),
            (None, Some(phone)) => Ok(Destination::Phone(phone.0)),
            _ => Err(Fault::new(key, "write either functional_number or phone_number")),
        }
    }
}

impl Access {
    fn matrix(&self) -> Result<Matrix, Fault> {
        let mut matrix = Matrix::new(self.open.0);
        for (key, Rule { from, to, allow }) in entries("scp.access.rule", &self.rule) {
            let can_be_called = to.0.iter().all(|party| party.0 != Party::Unregistered);
            require(can_be_called, format_args!("{key}.to"), "only a caller can be \"unregistered\"")?;
            from.0.iter().for_each(|from| to.0.iter().for_each(|to| matrix.set(from.0, to.0, allow.0)));
        }
        Ok(matrix)
    }
}
