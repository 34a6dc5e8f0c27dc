//! `ffnd sim dial`: a mobile's call or short message, put to the node by CAMEL.

use clap::value_parser;
use ffn_cap::{CellId, Service};
use ffn_eirene::{Imsi, Msisdn};
use ffn_map::AddressString;
use ffn_map::subscriber_data::Trigger;
use serde_json::json;

use super::ask::conclude;
use super::link::Link;
use super::output::{cap_error, unanswered};
use super::value;
use crate::Error;
use crate::switch::{Attempt, Dialled, Instruction};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// As it is dialled, such as 1200, 21234501 or +4918358000002
    #[arg(value_parser = value::dialled)]
    number: Dialled,
    /// Where the mobile is, such as 262-10-6699-15437. Without the CI, only the location area is known
    #[arg(long, value_name = "MCC-MNC-LAC-CI", value_parser = value::cell)]
    cell: Option<CellId>,
    /// Send a short message instead of calling
    #[arg(long)]
    sms: bool,
    /// The mobile's own number
    #[arg(long, default_value = "4918358000001", value_parser = value::msisdn)]
    msisdn: Msisdn,
    /// The mobile's IMSI, if the switch is to name it
    #[arg(long)]
    imsi: Option<Imsi>,
    /// The phase of CAP. A short message takes at least 3
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u8).range(2..=4))]
    camel_phase: u8,
    /// The service key of the trigger
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(..=i64::from(i32::MAX)))]
    service_key: u32,
    #[command(flatten)]
    link: Link,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<(), Error> {
        let Self { number, cell, sms, msisdn, imsi, camel_phase: phase, service_key, link } = self;
        let scf = AddressString::international(link.node_title);
        let trigger = Trigger { scf, service_key, phase, release_on_failure: true };
        let attempt = Attempt { service: if sms { Service::Sms } else { Service::Call }, number, msisdn, imsi, cell };
        link.with_switch(async |switch| {
            let result = switch.trigger(trigger, attempt).await;
            let (instruction, fault) = (result.as_ref().ok(), result.as_ref().err());
            let shown =
                |field: fn(&Instruction) -> Option<Dialled>| instruction.and_then(field).map(|it| it.to_string());
            let json = json!({
                "event": if sms { "sms" } else { "dial" },
                "number": number.to_string(),
                "instruction": instruction.map(|it| it.operation.to_string()),
                "destination": shown(|it| it.destination),
                "original_called": shown(|it| it.original_called),
                "smsc": shown(|it| it.smsc),
                "cause": instruction.and_then(|it| it.cause),
                "cap_error": cap_error(fault),
                "failure": unanswered(fault).map(ToString::to_string),
            });
            let text = result.as_ref().map_or_else(ToString::to_string, ToString::to_string);
            conclude(&link.output, &text, &json, fault)
        })
        .await
    }
}
