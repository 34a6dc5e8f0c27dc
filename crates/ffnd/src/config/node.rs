//! `[node]`

use ffn_node::{HLR_SSN, MSC_SSN, Roles, SCP_SSN};
use ffn_sccp::TitleFormat;
use serde::Deserialize;

use super::source::{Fault, require};
use super::value::{Choice, Code, ImsiValue, List, NetworkIndicator, Number, PointCode, Zone};

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
enum Role {
    Hlr,
    Ffn,
    Scp,
    Smsc,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Section {
    point_code: PointCode,
    pub(super) global_title: Number,
    pub(super) service_title: Option<Number>,
    pub(super) international_code: Code,
    roles: List<Choice<Role>>,
    network_indicator: Option<NetworkIndicator>,
    global_title_format: Option<u8>,
    translation_type: Option<u8>,
    numbering_plan: Option<u8>,
    nature_of_address: Option<u8>,
    max_dialogues: Option<u32>,
    pub(super) dummy_imsi: Option<ImsiValue>,
    pub(super) time_zone: Option<Zone>,
}

impl Section {
    pub(super) fn roles(&self) -> Result<Roles, Fault> {
        require(!self.roles.0.is_empty(), "node.roles", "name one or more of \"hlr\", \"ffn\", \"scp\" and \"smsc\"")?;
        let has = |role| self.roles.0.iter().any(|given| given.0 == role);
        Ok(Roles { hlr: has(Role::Hlr), ffn: has(Role::Ffn), scp: has(Role::Scp), smsc: has(Role::Smsc) })
    }

    /// Without links and routes.
    pub(super) fn signalling(&self) -> Result<ffn_stack::Config, Fault> {
        let roles = self.roles()?;
        let subsystems = [Some(HLR_SSN), roles.scp.then_some(SCP_SSN), roles.smsc.then_some(MSC_SSN)]
            .into_iter()
            .flatten()
            .collect();
        let defaults = ffn_stack::Config::new(self.point_code.0, self.global_title.0, subsystems);
        let max_dialogues = self.max_dialogues.unwrap_or(defaults.max_dialogues);
        require((16..=1_000_000).contains(&max_dialogues), "node.max_dialogues", "write a number from 16 to 1000000")?;
        Ok(ffn_stack::Config {
            network_indicator: self.network_indicator.as_ref().map_or(defaults.network_indicator, |given| given.0),
            title_format: self.title_format()?,
            max_dialogues,
            ..defaults
        })
    }

    /// Q.713 3.4.2.3.
    fn title_format(&self) -> Result<TitleFormat, Fault> {
        let translation_type = self.translation_type.unwrap_or(0);
        let (plan, nature) = (self.numbering_plan.unwrap_or(1), self.nature_of_address.unwrap_or(4));
        require(plan < 16, "node.numbering_plan", "write a number from 0 to 15; E.164 is 1")?;
        require(nature < 128, "node.nature_of_address", "write a number from 0 to 127; international is 4")?;
        let (numbering_plan, nature) = (plan.into(), nature.into());
        match self.global_title_format.unwrap_or(4) {
            1 => Ok(TitleFormat::One { nature }),
            2 => Ok(TitleFormat::Two { translation_type }),
            3 => Ok(TitleFormat::Three { translation_type, numbering_plan }),
            4 => Ok(TitleFormat::Four { translation_type, numbering_plan, nature }),
            _ => Err(Fault::new("node.global_title_format", "write a number from 1 to 4")),
        }
    }
}
