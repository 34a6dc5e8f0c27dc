//! `ffnd sim ussd` and `ffnd sim call`: one question, one answer.

use ffn_digits::Digits;
use ffn_eirene::{BulkSyntax, Imsi, Msisdn};
use serde_json::{Value, json};

use super::link::Link;
use super::output::{Output, exchange_json, map_error, unanswered};
use super::value;
use crate::switch::Paged;
use crate::{Error, Exchange, Fault, Routed};

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("sender").required(true))]
pub(super) struct Ussd {
    /// Such as '**214*04921234501***#'
    #[arg(value_parser = value::ussd_text)]
    string: String,
    /// Send it as the VLR of this subscriber
    #[arg(long, group = "sender")]
    imsi: Option<Imsi>,
    /// Send it as the HLR of this subscriber, to ask a stand-alone FFN
    #[arg(long, value_name = "MSISDN", group = "sender", value_parser = value::msisdn)]
    from_hlr: Option<Msisdn>,
    /// Address the HLR by an E.214 title made from the IMSI, such as 26210=491835
    #[arg(long, value_name = "MCCMNC=CCNDC", conflicts_with = "from_hlr", value_parser = value::mobile_title)]
    e214: Option<(Digits, Digits)>,
    #[command(flatten)]
    link: Link,
}

impl Ussd {
    pub(super) async fn run(self) -> Result<(), Error> {
        let Self { string, imsi, from_hlr, e214, link } = self;
        let node = imsi.map_or(Ok(link.node()), |imsi| link.hlr_of(imsi, e214))?;
        link.with_switch(async |switch| {
            let reply = match (imsi, from_hlr) {
                (Some(imsi), _) => switch.ussd(node, imsi, &string).await,
                (None, Some(initiator)) => switch.ussd_from_hlr(node, initiator, &string).await,
                (None, None) => return Err(Error::Failed("give --imsi or --from-hlr".to_owned())),
            };
            let exchange = Exchange::new(string, reply, &BulkSyntax::default());
            conclude(&link.output, &exchange.result(), &exchange_json(&exchange), exchange.reply.as_ref().err())
        })
        .await
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct Call {
    /// The dialled number, such as 04921234501
    #[arg(value_parser = value::digits)]
    number: Digits,
    /// The version of sendRoutingInfo to try first
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..=3))]
    map_version: u8,
    /// Go on to the number that the call is forwarded to, until there is a roaming number
    #[arg(long)]
    follow: bool,
    #[command(flatten)]
    link: Link,
}

impl Call {
    pub(super) async fn run(self) -> Result<(), Error> {
        let Self { number, map_version, follow, link } = self;
        link.with_switch(async |switch| {
            if !follow {
                return report_leg(&link.output, number, &switch.call(link.node(), number, map_version).await);
            }
            let mut called = number;
            for leg in switch.follow(link.node(), number, map_version).await {
                report_leg(&link.output, called, &leg)?;
                match leg {
                    Ok(Routed { to, forwarded: true, .. }) => called = to,
                    Ok(Routed { to, .. }) => {
                        let Some(Paged { imsi, .. }) = switch.ring(to) else { return Ok(()) };
                        let json = json!({"event": "paged", "imsi": imsi.to_string()});
                        return link.output.print(format_args!("this switch pages {imsi}"), &json);
                    }
                    Err(_) => return Ok(()),
                }
            }
            Err(Error::Failed("the call is forwarded too often".to_owned()))
        })
        .await
    }
}

fn report_leg(output: &Output, number: Digits, result: &Result<Routed, Fault>) -> Result<(), Error> {
    let (routed, fault) = (result.as_ref().ok(), result.as_ref().err());
    let destination = |forwarded| routed.filter(|it| it.forwarded == forwarded).map(|it| it.to.to_string());
    let json = json!({
        "event": "call",
        "number": number.to_string(),
        "forwarded_to": destination(true),
        "roaming_number": destination(false),
        "map_version": routed.map(|routed| routed.version),
        "map_error": map_error(fault),
        "failure": unanswered(fault).map(ToString::to_string),
    });
    let text = match &result {
        Ok(routed) => format!("{routed} (MAP version {})", routed.version),
        Err(fault) => fault.to_string(),
    };
    conclude(output, &text, &json, fault)
}

/// Any answer is a success, also a refusal or an error of MAP or CAP.
pub(super) fn conclude(output: &Output, text: &str, json: &Value, fault: Option<&Fault>) -> Result<(), Error> {
    match unanswered(fault) {
        None => output.print(text, json),
        Some(fault) => output.print_json(json).and(Err(fault.clone().into())),
    }
}
