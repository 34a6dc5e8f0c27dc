//! `ffnd sim sms`, and the options and output that `ffnd sim radio` shares with it.

use std::time::Duration;

use ffn_cap::CellId;
use ffn_digits::Digits;
use ffn_sms::UserData;
use serde_json::json;

use super::ask::conclude;
use super::attach;
use super::link::Link;
use super::output::{Output, cap_error, map_error, unanswered};
use super::radio::Sim;
use super::value;
use crate::radio::{Received, Sending, Sent, status_meaning};
use crate::switch::Dialled;
use crate::{Error, Fault, Radio};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// As it is dialled, such as 21234501, 1200 or +4918358000002
    #[arg(value_parser = value::dialled)]
    number: Dialled,
    /// A long one is sent in parts
    #[arg(value_parser = value::sms_text)]
    text: String,
    #[command(flatten)]
    sim: Sim,
    #[command(flatten)]
    origin: Origin,
    /// The version of MAP to try first
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u8).range(2..=3))]
    map_version: u8,
    /// How long to wait for the status report
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = value::duration)]
    wait: Duration,
    #[command(flatten)]
    link: Link,
}

#[derive(Debug, clap::Args)]
pub(super) struct Origin {
    /// The SMS centre on the SIM, which CAMEL may overrule [default: the node's global title]
    #[arg(long, value_name = "DIGITS", value_parser = value::digits)]
    smsc: Option<Digits>,
    /// Where the mobile is, for a message to a short code, such as 262-10-6699-15437
    #[arg(long, value_name = "MCC-MNC-LAC-CI", value_parser = value::cell)]
    cell: Option<CellId>,
}

impl Origin {
    pub(super) fn sending(&self, link: &Link) -> Sending {
        Sending { centre: self.smsc.unwrap_or(link.node_title), cell: self.cell }
    }
}

impl Arguments {
    pub(super) async fn run(self) -> Result<(), Error> {
        let Self { number, text, sim, origin, map_version, wait, link } = self;
        let (config, output) = (sim.cab(&link)?, &link.output);
        link.with_switch(async |switch| {
            let radio = Radio::new(switch, config);
            // The report comes to where the HLR has the mobile.
            if let refused @ Err(_) = radio.attach(map_version).await {
                return attach::report(output, &refused);
            }
            let sent = radio.send_message(number, &text, origin.sending(&link)).await;
            report(output, number, &sent)?;
            let Ok(accepted) = sent.result else { return Ok(()) };
            let reported = tokio::time::timeout(wait, async {
                loop {
                    let received = radio.next_received().await;
                    print_received(output, &received)?;
                    if matches!(received, Received::Report(report) if report.reference == accepted.reference) {
                        return Ok(());
                    }
                }
            });
            let late = |_| Error::Failed(format!("no report within {wait:?}; `ffnd sms list` shows what waits"));
            reported.await.map_err(late)?
        })
        .await
    }
}

pub(super) fn report(output: &Output, number: Dialled, Sent { instruction, result }: &Sent) -> Result<(), Error> {
    let (accepted, fault) = (result.as_ref().ok(), result.as_ref().err());
    let json = json!({
        "event": "submit",
        "number": number.to_string(),
        "instruction": instruction.map(|it| it.operation.to_string()),
        "destination": instruction.and_then(|it| it.destination).map(|it| it.to_string()),
        "accepted_by": accepted.map(|it| format!("+{}", it.centre)),
        "reference": accepted.map(|it| it.reference),
        "map_version": accepted.map(|it| it.version),
        "map_error": map_error(fault),
        "cause": if let Some(Fault::MessageRefused(cause)) = fault { Some(cause.to_string()) } else { None },
        "cap_error": cap_error(fault),
        "failure": unanswered(fault).map(ToString::to_string),
    });
    let answer = result.as_ref().map_or_else(ToString::to_string, ToString::to_string);
    let asked = instruction.map(|instruction| format!("{instruction}\n")).unwrap_or_default();
    conclude(output, &(asked + &answer), &json, fault)
}

pub(super) fn print_received(output: &Output, received: &Received) -> Result<(), Error> {
    let json = match received {
        Received::Message(message) => json!({
            "event": "message",
            "originator": message.originator.to_string(),
            "text": message.text(),
            "data": message.text().is_none().then(|| hex::encode(message.octets())),
            "class": message.parts.first().and_then(UserData::class),
            "parts": message.parts.len(),
        }),
        Received::Report(report) => json!({
            "event": "report",
            "recipient": report.recipient.to_string(),
            "reference": report.reference,
            "status": report.status,
            "meaning": status_meaning(report.status),
        }),
    };
    output.print(received, &json)
}
