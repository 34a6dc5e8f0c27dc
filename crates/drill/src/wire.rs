//! Requests as SCCP messages, and what a node's messages mean.

use anyhow::{Context, Result, bail, ensure};
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::ussd::{self, UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::{Address, Class, GlobalTitle, MANAGEMENT_SSN};
use ffn_tcap::{Component, DialoguePortion, Header, Invoke, Message, TransactionId, write_invoke, write_result};

use crate::history::{Answer, Mobile, Number, Request, Side};

pub(crate) const SERVICE_TITLE: &str = "4918350000001";
pub(crate) const SWITCH_TITLE: &str = "4918350000007";
pub(crate) const HLR_SSN: u8 = 6;
pub(crate) const VLR_SSN: u8 = 7;
pub(crate) const MSC_SSN: u8 = 8;

pub(crate) enum Heard {
    Answer(TransactionId, Answer),
    Notification { number: Number, mobile: Mobile, acknowledgement: Vec<u8> },
    Nothing,
}

fn address(title: &str, ssn: u8) -> Result<Address> {
    Ok(Address::on_title(GlobalTitle::e164(title.parse()?), ssn, None))
}

/// From the switch. Segments carry the `reference`.
pub(crate) fn packets((to, ssn): (&str, u8), from_ssn: u8, tcap: &[u8], reference: u32) -> Result<Vec<Vec<u8>>> {
    let (called, calling) = (address(to, ssn)?, address(SWITCH_TITLE, from_ssn)?);
    let class = Class { in_sequence: false, return_on_error: false };
    Ok(ffn_sccp::packets(called.view(), calling.view(), class, tcap, reference)?.map(|it| it.to_vec()).collect())
}

fn unitdata(to: &str, from_ssn: u8, tcap: &[u8]) -> Result<Vec<u8>> {
    packets((to, HLR_SSN), from_ssn, tcap, 0)?.pop().context("no packet")
}

pub(crate) fn begin(to: &str, otid: TransactionId, number: Number, request: Request) -> Result<Vec<u8>> {
    let (header, mut tcap) = (Header::Begin { otid }, Vec::new());
    let (sender, text) = match request {
        Request::Register(mobile) => (mobile, format!("**214*{number}***#")),
        Request::Deregister(mobile) => (mobile, format!("##214*{number}***#")),
        Request::ForceOut(holder) => (Mobile::SUPERVISOR, format!("##214*{number}*88*{}*#", holder.msisdn())),
        Request::Interrogate => (Mobile::SUPERVISOR, format!("*#214*{number}***#")),
        Request::Route => {
            let dialled = AddressString::unknown(number.to_string().parse()?);
            let argument = SendRoutingInfoArg::basic_call(dialled, AddressString::international(SWITCH_TITLE.parse()?));
            let context = ApplicationContext::new(ContextKind::LocationInfoRetrieval, 3).name();
            header.write(&mut tcap, Some(&DialoguePortion::request(context, &[])), |out| {
                write_invoke(out, 1, Operation::SendRoutingInfo, |out| argument.write(out, 3));
            });
            return unitdata(to, MSC_SSN, &tcap);
        }
    };
    let argument = UssdArg::new(UssdString::from_text(&text)?);
    let destination = Some(AddressString::imsi(sender.imsi().parse()?));
    let opening = DialoguePdu::Open(Open { destination, origination: None }).to_user_information();
    header.write(&mut tcap, Some(&DialoguePortion::request(ussd::CONTEXT.name(), &opening)), |out| {
        write_invoke(out, 1, Operation::ProcessUnstructuredSsRequest, |out| argument.write(out));
    });
    unitdata(to, VLR_SSN, &tcap)
}

pub(crate) fn hear(node: Side, octets: &[u8]) -> Result<Heard> {
    let sccp = ffn_sccp::Message::decode(octets)?;
    if sccp.called.ssn() == Some(MANAGEMENT_SSN) {
        return Ok(Heard::Nothing);
    }
    let message = Message::decode(sccp.data)?;
    let components = message.components.map(Result::ok).collect::<Option<Vec<_>>>().context("a broken component")?;
    Ok(match (message.header, components.as_slice()) {
        (header @ Header::Abort { .. }, []) => {
            header.dtid().map_or(Heard::Nothing, |id| Heard::Answer(id, Answer::Abort))
        }
        (Header::End { dtid }, [component]) => Heard::Answer(dtid, answer(component)?),
        (Header::Begin { otid }, [Component::Invoke(invoke)]) => {
            // Behind a load-sharing STP, the answer would reach the wrong node half of the time.
            ensure!(sccp.calling.digits() == Some(node.title().parse()?), "a dialogue not from the node's own title");
            let open = Open::decode(message.dialogue.context("no dialogue portion")?.user_information())?;
            notification(node, otid, open, invoke)?
        }
        other => bail!("{other:?}"),
    })
}

fn answer(component: &Component<'_>) -> Result<Answer> {
    let holder = |msisdn: &str| {
        Mobile::all().find(|it| it.msisdn() == msisdn).map_or_else(|| Answer::Other(msisdn.into()), Answer::Holder)
    };
    Ok(match component {
        Component::ReturnError(error) => match ErrorCode::of(error.error) {
            Some(ErrorCode::SystemFailure) => Answer::SystemFailure,
            Some(ErrorCode::UnknownSubscriber) => Answer::Free,
            other => Answer::Other(format!("{other:?}")),
        },
        Component::ReturnResult(it) if it.operation.and_then(Operation::of) == Some(Operation::SendRoutingInfo) => {
            match SendRoutingInfoRes::decode(it.parameter)?.routing {
                RoutingInfo::Forwarding { to, .. } => holder(&to.digits.to_string()),
                other => Answer::Other(format!("{other:?}")),
            }
        }
        Component::ReturnResult(result) => {
            let text = UssdRes::decode(result.parameter)?.string.text()?;
            match text.split_once(' ').unwrap_or((&text, "")) {
                ("01", _) => Answer::Registered,
                ("02", _) => Answer::Removed,
                ("03", msisdn) => holder(msisdn),
                ("61", _) => Answer::Taken,
                ("62", _) => Answer::Free,
                ("63", _) => Answer::NotTheHolder,
                _ => Answer::Other(text.to_string()),
            }
        }
        other => Answer::Other(format!("{other:?}")),
    })
}

fn notification(node: Side, dtid: TransactionId, open: Open, invoke: &Invoke<'_>) -> Result<Heard> {
    let operation = Operation::UnstructuredSsNotify;
    ensure!(Operation::of(invoke.operation) == Some(operation), "{invoke:?}");
    let text = UssdArg::decode(invoke.parameter)?.string.text()?;
    let ending = format!("*88*{}*#", Mobile::SUPERVISOR.msisdn());
    let number = text.strip_prefix("##214*").and_then(|rest| Number::parse(rest.strip_suffix(&ending)?));
    let imsi = open.destination.context("a notification for nobody")?.digits.to_string();
    let mut tcap = Vec::new();
    Header::End { dtid }.write(&mut tcap, Some(&DialoguePortion::accept(ussd::CONTEXT.name())), |out| {
        write_result(out, invoke.id, operation, |_| {});
    });
    Ok(Heard::Notification {
        number: number.with_context(|| format!("the notification {text}"))?,
        mobile: Mobile::all().find(|it| it.imsi() == imsi).with_context(|| format!("a notification for {imsi}"))?,
        acknowledgement: unitdata(node.title(), VLR_SSN, &tcap)?,
    })
}
