//! Named profiles. Tables, the API and the store all hold one as the same text fields.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;
use ffn_digits::Digits;

use super::services::{items, joined};
use super::{Service, Services};
use crate::{InternationalCode, Invalid, Msisdn, Networks};

/// TS 29.002 17.7.1, for group calls and for broadcasts each.
const MAX_GROUPS: usize = 50;
const MAX_ROAMING_NETWORKS: usize = 1000;
/// The lowest that has short messages.
const DEFAULT_PHASE: u8 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProfileName(ArrayString<28>);

impl Default for ProfileName {
    fn default() -> Self {
        Self(ArrayString::from("default").unwrap_or_default())
    }
}

impl FromStr for ProfileName {
    type Err = Invalid;

    /// Letter case does not count.
    fn from_str(text: &str) -> Result<Self, Invalid> {
        let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
        let mut name = ArrayString::from(text).ok().filter(|_| is_plain).ok_or(Invalid(
            "a profile's name starts with a letter, and has up to 28 letters from a to z, digits and . _ -",
        ))?;
        name.make_ascii_lowercase();
        Ok(Self(name))
    }
}

impl fmt::Display for ProfileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// eMLPP levels, the highest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumString)]
#[strum(ascii_case_insensitive)]
pub enum Priority {
    A,
    B,
    #[strum(serialize = "0")]
    Zero,
    #[strum(serialize = "1")]
    One,
    #[strum(serialize = "2")]
    Two,
    #[strum(serialize = "3")]
    Three,
    #[strum(serialize = "4")]
    Four,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Card {
    #[default]
    Usim,
    /// It is authenticated with triplets only.
    Sim,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Camel {
    /// `None` for the node itself.
    pub scf: Option<Msisdn>,
    pub call_service_key: Option<u32>,
    pub sms_service_key: Option<u32>,
    /// The highest to use for calls.
    pub phase: u8,
    pub release_on_failure: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Roaming {
    Anywhere,
    /// And always at home.
    In(BTreeSet<InternationalCode>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Profile {
    pub name: ProfileName,
    pub services: Services,
    /// The highest that the subscriber may ask for, and the one that it gets unasked.
    pub priorities: Option<(Priority, Priority)>,
    pub groups: BTreeSet<Digits>,
    pub broadcasts: BTreeSet<Digits>,
    pub listen_only_broadcasts: BTreeSet<Digits>,
    pub camel: Camel,
    pub card: Card,
    pub roaming: Roaming,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {cause}")]
pub struct BadProfile {
    pub field: &'static str,
    pub cause: String,
}

impl Default for Profile {
    /// What `default` is until the operator changes it.
    fn default() -> Self {
        use Service::{Clip, Colp, Cw, Hold, Mpty, Ts11, Ts12, Ts21, Ts22, Uus1};

        Self {
            name: ProfileName::default(),
            services: [Ts11, Ts12, Ts21, Ts22, Clip, Colp, Hold, Cw, Mpty, Uus1].into_iter().collect(),
            priorities: None,
            groups: BTreeSet::new(),
            broadcasts: BTreeSet::new(),
            listen_only_broadcasts: BTreeSet::new(),
            camel: Camel {
                scf: None,
                call_service_key: None,
                sms_service_key: None,
                phase: DEFAULT_PHASE,
                release_on_failure: false,
            },
            card: Card::default(),
            roaming: Roaming::Anywhere,
        }
    }
}

impl Profile {
    /// Beside the name.
    pub const FIELDS: [&str; 13] = [
        "services",
        "max_priority",
        "default_priority",
        "group_ids",
        "broadcast_ids",
        "listen_only_broadcast_ids",
        "scf",
        "call_service_key",
        "sms_service_key",
        "camel_phase",
        "on_scf_failure",
        "card",
        "roaming",
    ];

    /// From the texts of [`Self::FIELDS`]. All but the first may be empty.
    pub fn parse(name: ProfileName, texts: [&str; 13]) -> Result<Self, BadProfile> {
        let mut pairs = Self::FIELDS.into_iter().zip(texts).map(|(name, text)| Field { name, text: text.trim() });
        let [services, highest, usual, groups, broadcasts, listen, scf, calls, sms, phase, failure, card, roaming] =
            std::array::from_fn(|_| pairs.next().unwrap_or_default());
        let known = format!("list some of {}, or write none", Services::LISTED);
        let listed = services.read(&known, |it: &Services| it.without(Services::LISTED) == Services::default())?;
        let profile = Self {
            name,
            services: listed.ok_or_else(|| services.fault(known))?,
            priorities: read_priorities(highest, usual)?,
            groups: groups.group_ids()?,
            broadcasts: broadcasts.group_ids()?,
            listen_only_broadcasts: listen.group_ids()?,
            camel: read_camel(scf, calls, sms, phase, failure)?,
            card: card.read("write usim or sim", |_| true)?.unwrap_or_default(),
            roaming: roaming.roaming()?,
        };
        let (has, all_broadcasts) = (|service| profile.services.has(service), profile.all_broadcasts().count());
        groups.require(profile.groups.is_empty() || has(Service::Ts91), "group calls need TS91 among the services")?;
        let named = if profile.broadcasts.is_empty() { listen } else { broadcasts };
        named.require(all_broadcasts == 0 || has(Service::Ts92), "broadcasts need TS92 among the services")?;
        listen.require(profile.broadcasts.is_disjoint(&profile.listen_only_broadcasts), "an id is in both lists")?;
        listen.require(all_broadcasts <= MAX_GROUPS, format!("both lists together have at most {MAX_GROUPS} ids"))?;
        Ok(profile)
    }

    /// In the order of [`Self::FIELDS`].
    pub fn texts(&self) -> [String; 13] {
        let Camel { scf, call_service_key, sms_service_key, phase, release_on_failure } = self.camel;
        [
            self.services.to_string(),
            joined(self.priorities.map(|(highest, _)| highest)),
            joined(self.priorities.map(|(_, usual)| usual)),
            joined(&self.groups),
            joined(&self.broadcasts),
            joined(&self.listen_only_broadcasts),
            joined(scf),
            joined(call_service_key),
            joined(sms_service_key),
            phase.to_string(),
            if release_on_failure { "release" } else { "continue" }.to_owned(),
            self.card.to_string(),
            match &self.roaming {
                Roaming::Anywhere => "all".to_owned(),
                Roaming::In(codes) if codes.is_empty() => "none".to_owned(),
                Roaming::In(codes) => joined(codes),
            },
        ]
    }

    /// Each with whether the subscriber may start it.
    pub fn all_broadcasts(&self) -> impl Iterator<Item = (Digits, bool)> {
        self.broadcasts.iter().map(|id| (*id, true)).chain(self.listen_only_broadcasts.iter().map(|id| (*id, false)))
    }

    /// Everything that a VLR keeps until it is told to delete it.
    pub fn held_by_vlr(&self) -> Services {
        let implied = [
            (Service::Emlpp, self.priorities.is_some()),
            (Service::Groups, !self.groups.is_empty()),
            (Service::Broadcasts, self.all_broadcasts().next().is_some()),
            (Service::CallTrigger, self.camel.call_service_key.is_some()),
            (Service::SmsTrigger, self.camel.sms_service_key.is_some()),
        ];
        self.services.with(implied.into_iter().filter_map(|(service, is_set)| is_set.then_some(service)).collect())
    }

    pub(crate) fn is_the_same_to_a_vlr(&self, other: &Self) -> bool {
        self.services == other.services
            && (self.priorities, self.camel) == (other.priorities, other.camel)
            && self.groups == other.groups
            && self.all_broadcasts().eq(other.all_broadcasts())
    }

    pub fn may_roam_in(&self, networks: &Networks, network: InternationalCode) -> bool {
        match &self.roaming {
            Roaming::Anywhere => true,
            Roaming::In(codes) => network == networks.home().code || codes.contains(&network),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Field<'a> {
    name: &'static str,
    text: &'a str,
}

impl Field<'_> {
    fn fault(self, cause: impl Into<String>) -> BadProfile {
        BadProfile { field: self.name, cause: cause.into() }
    }

    fn require(self, holds: bool, cause: impl Into<String>) -> Result<(), BadProfile> {
        if holds { Ok(()) } else { Err(self.fault(cause)) }
    }

    /// `None` if it is empty.
    fn read<T: FromStr>(self, mend: &str, is_valid: impl Fn(&T) -> bool) -> Result<Option<T>, BadProfile> {
        let value = || self.text.parse().ok().filter(is_valid).ok_or_else(|| self.fault(mend));
        (!self.text.is_empty()).then(value).transpose()
    }

    fn set<T: FromStr + Ord>(
        self,
        limit: usize,
        mend: &str,
        is_valid: impl Fn(&T) -> bool,
    ) -> Result<BTreeSet<T>, BadProfile> {
        self.require(items(self.text).count() <= limit, format!("there may be at most {limit}"))?;
        items(self.text).filter_map(|text| Self { text, ..self }.read(mend, &is_valid).transpose()).collect()
    }

    fn group_ids(self) -> Result<BTreeSet<Digits>, BadProfile> {
        let mend = "write group ids of up to six digits, with spaces between them, such as 200 299";
        self.set(MAX_GROUPS, mend, |id: &Digits| id.is_decimal() && id.len() <= 6)
    }

    fn roaming(self) -> Result<Roaming, BadProfile> {
        let mend = "write all, none, or international codes of three digits with their zeros, such as 033 041";
        Ok(match self.text.to_ascii_lowercase().as_str() {
            "" | "all" | "*" => Roaming::Anywhere,
            "none" => Roaming::In(BTreeSet::new()),
            _ => Roaming::In(self.set(MAX_ROAMING_NETWORKS, mend, |_| true)?),
        })
    }
}

fn read_priorities(highest: Field<'_>, usual: Field<'_>) -> Result<Option<(Priority, Priority)>, BadProfile> {
    let level = |field: Field<'_>| field.read::<Priority>("write A, B, 0, 1, 2, 3 or 4", |_| true);
    match (level(highest)?, level(usual)?) {
        (None, Some(_)) => Err(highest.fault("a default priority needs this too")),
        (Some(most), Some(default)) if default < most => Err(usual.fault("it is higher than max_priority")),
        (most, default) => Ok(most.map(|most| (most, default.unwrap_or(Priority::Four)))),
    }
}

fn read_camel(
    scf: Field<'_>,
    calls: Field<'_>,
    sms: Field<'_>,
    phase: Field<'_>,
    failure: Field<'_>,
) -> Result<Camel, BadProfile> {
    let key = |field: Field<'_>| field.read("write a number from 0 to 2147483647", |key| i32::try_from(*key).is_ok());
    let handling = failure.text.to_ascii_lowercase();
    failure.require(["", "continue", "release"].contains(&handling.as_str()), "write continue or release")?;
    let digits: String = scf.text.trim_start_matches('+').chars().filter(|c| !" -".contains(*c)).collect();
    Ok(Camel {
        scf: Field { text: &digits, ..scf }.read("write an E.164 number, or nothing for this node", |_| true)?,
        call_service_key: key(calls)?,
        sms_service_key: key(sms)?,
        phase: phase.read("write 2, 3 or 4", |phase| (2..=4).contains(phase))?.unwrap_or(DEFAULT_PHASE),
        release_on_failure: handling == "release",
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::seeded;

    fn parse(changes: &[(&str, &str)]) -> Result<Profile, BadProfile> {
        let text = |field| changes.iter().find(|(name, _)| *name == field).map(|(_, text)| *text);
        let texts = Profile::FIELDS.map(|field| text(field).unwrap_or(if field == "services" { "TS11" } else { "" }));
        Profile::parse("Cab".parse().unwrap(), texts)
    }

    #[test]
    fn a_profile_is_read_as_people_write_it_and_written_in_one_way() {
        let texts = [
            "uus1, ts92;ts91 TS11",
            "b",
            "",
            "299,200",
            "201",
            "7",
            "+49 1835-1",
            "0",
            "9",
            "",
            "Release",
            "SIM",
            "041 033",
        ];
        let profile = Profile::parse("Cab".parse().unwrap(), texts).unwrap();
        let tidy = [
            "TS11 TS91 TS92 UUS1",
            "B",
            "4",
            "200 299",
            "201",
            "7",
            "4918351",
            "0",
            "9",
            "3",
            "release",
            "sim",
            "033 041",
        ];
        assert_eq!((profile.name.to_string(), profile.texts()), ("cab".into(), tidy.map(String::from)));
        assert_eq!(Profile::parse(profile.name, tidy), Ok(profile));
    }

    #[test]
    fn a_fault_names_its_field() {
        let many = joined(0..51);
        for (changes, field) in [
            (&[("services", "")][..], "services"),
            (&[("services", "TS99")], "services"),
            (&[("services", "GROUPS")], "services"),
            (&[("default_priority", "2")], "max_priority"),
            (&[("max_priority", "2"), ("default_priority", "0")], "default_priority"),
            (&[("group_ids", "200")], "group_ids"),
            (&[("services", "TS91"), ("group_ids", "200.299")], "group_ids"),
            (&[("services", "TS91"), ("group_ids", &many)], "group_ids"),
            (&[("listen_only_broadcast_ids", "200")], "listen_only_broadcast_ids"),
            (&[("call_service_key", "2147483648")], "call_service_key"),
            (&[("camel_phase", "1")], "camel_phase"),
            (&[("on_scf_failure", "retry")], "on_scf_failure"),
            (&[("roaming", "33")], "roaming"),
        ] {
            assert_eq!(parse(changes).unwrap_err().field, field, "{changes:?}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn whatever_is_taken_reads_back_the_same(field in 0..13usize, text in "[0-9]{1,3}|[ ,0-9]{0,9}|\\PC{0,6}|none") {
            if let Ok(profile) = parse(&[(Profile::FIELDS[field], &text), ("services", "TS91 TS92")]) {
                let texts = profile.texts();
                prop_assert_eq!(Profile::parse(profile.name, texts.each_ref().map(String::as_str)), Ok(profile));
            }
        }
    }
}
