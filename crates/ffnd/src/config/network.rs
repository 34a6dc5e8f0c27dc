//! `[[network]]`

use std::collections::BTreeMap;

use ffn_digits::Digits;
use ffn_eirene::{CallType, Imsi, InternationalCode, Lengths, Network, Networks, lda};
use ffn_node::Roles;
use serde::Deserialize;

use super::node;
use super::source::{Fault, entries, require};
use super::value::{Code, Length, List, Number, OrOff, Plmn, PointCode, Rate};

/// Every caller's title is compared with each prefix.
const MAX_PREFIXES: usize = 1000;
/// Far above any railway's signalling, and a small part of what the node can serve.
const DEFAULT_FOREIGN_RATE: u32 = 10_000;
/// The MCC and MNC of test networks.
const TEST_PLMN: &str = "00101";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Section {
    international_code: Code,
    plmn: Option<Plmn>,
    prefixes: List<Number>,
    #[serde(default)]
    point_codes: List<PointCode>,
    ffn: Option<Number>,
    smsc: Option<Number>,
    max_rate: Option<OrOff<Rate>>,
    #[serde(default)]
    lengths: LengthsSection,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LengthsSection {
    train: Option<Length>,
    engine: Option<Length>,
    coach: Option<Length>,
    team: Option<Length>,
    controller: Option<Length>,
}

pub(super) struct Built {
    pub(super) networks: Networks,
    pub(super) max_rates: BTreeMap<InternationalCode, u32>,
    /// The home network's MCC and MNC, and then zeros.
    pub(super) dummy_imsi: Imsi,
}

pub(super) fn build(sections: &[Section], node: &node::Section, roles: Roles) -> Result<Built, Fault> {
    let home_code = node.international_code.0;
    let (mut all, mut max_rates) = (Vec::<Network>::new(), BTreeMap::new());
    for (key, section) in entries("network", sections) {
        let network = section.build(&key, &all)?;
        let is_home = network.code == home_code;
        let mend = "this node is no FFN, so name the global title of the network's, or add \"ffn\" to node.roles";
        require(!is_home || roles.ffn || network.ffn.is_some(), format_args!("{key}.ffn"), mend)?;
        let default_rate = (!is_home).then_some(DEFAULT_FOREIGN_RATE);
        let rate = section.max_rate.as_ref().map_or(default_rate, |given| given.0.as_ref().map(|rate| rate.0));
        max_rates.extend(rate.map(|rate| (network.code, rate)));
        all.push(network);
    }
    let prefixes: usize = all.iter().map(|network| network.prefixes.len()).sum();
    require(prefixes <= MAX_PREFIXES, "network", format_args!("there may be at most {MAX_PREFIXES} prefixes in all"))?;
    let no_home = || Fault::new("node.international_code", format_args!("add a [[network]] with the code {home_code}"));
    let index = all.iter().position(|network| network.code == home_code).ok_or_else(no_home)?;
    let plmn = sections.get(index).and_then(|home| home.plmn.as_ref()).map_or(TEST_PLMN.into(), |it| it.0.to_string());
    let dummy_imsi = format!("{plmn:0<15}").parse().map_err(|invalid| Fault::new("node.dummy_imsi", invalid))?;
    let networks = Networks::new(all.remove(index), all);
    for (key, section) in entries("network", sections) {
        let mend = "answers from it would be ignored: add its start to a network's prefixes";
        let is_known = section.ffn.as_ref().is_none_or(|ffn| networks.of_digits(ffn.0).is_some());
        require(is_known, format_args!("{key}.ffn"), mend)?;
        let is_served_here = roles.ffn && section.international_code.0 == home_code;
        let is_other = is_served_here
            || section
                .ffn
                .as_ref()
                .is_none_or(|ffn| *ffn != node.global_title && Some(ffn) != node.service_title.as_ref());
        require(is_other, format_args!("{key}.ffn"), "this is the node's own title: write that of the network's FFN")?;
    }
    Ok(Built { networks, max_rates, dummy_imsi })
}

impl Section {
    fn build(&self, key: &str, earlier: &[Network]) -> Result<Network, Fault> {
        let code = self.international_code.0;
        let prefixes: Vec<Digits> = self.prefixes.0.iter().map(|prefix| prefix.0).collect();
        let point_codes: Vec<u32> = self.point_codes.0.iter().map(|code| code.0.into()).collect();
        let check = |holds, field, mend: &dyn std::fmt::Display| require(holds, format_args!("{key}.{field}"), mend);
        check(!prefixes.is_empty(), "prefixes", &"name how its global titles and phone numbers start")?;
        let number = |digits: Digits| digits.to_decimal().and_then(|value| u16::try_from(value).ok());
        let plmn = self.plmn.as_ref().and_then(|it| Some(lda::Plmn(number(it.0.take(3))?, number(it.0.skip(3))?)));
        for other in earlier {
            check(other.code != code, "international_code", &"another network has this code: join the two")?;
            let mend = format_args!("network {} has the same: it can belong to only one", other.code);
            check(!prefixes.iter().any(|prefix| other.prefixes.contains(prefix)), "prefixes", &mend)?;
            check(!point_codes.iter().any(|code| other.point_codes.contains(code)), "point_codes", &mend)?;
            check(plmn.is_none() || other.plmn != plmn, "plmn", &mend)?;
        }
        let ffn = self.ffn.as_ref().map(|ffn| ffn.0);
        let smsc = self.smsc.as_ref().map(|smsc| smsc.0);
        Ok(Network { code, prefixes, point_codes, ffn, smsc, plmn, lengths: self.lengths.build(key)? })
    }
}

impl LengthsSection {
    fn build(&self, key: &str) -> Result<Lengths, Fault> {
        let mut lengths = Lengths::default();
        for (call_type, given) in [
            (CallType::Train, &self.train),
            (CallType::Engine, &self.engine),
            (CallType::Coach, &self.coach),
            (CallType::Team, &self.team),
            (CallType::Controller, &self.controller),
        ] {
            let set = given.iter().try_for_each(|given| lengths.set(call_type, given.0.clone()));
            set.map_err(|invalid| Fault::new(format_args!("{key}.lengths.{call_type}"), invalid))?;
        }
        Ok(lengths)
    }
}
