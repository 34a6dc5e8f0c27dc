//! CAP (TS 29.078): the arguments that route a call or a short message.

use ffn_cap::{
    CallEvent, ConnectArg, ConnectSmsArg, Error, InitialDpArg, InitialDpSmsArg, Operation, ReleaseCallArg,
    ReleaseSmsArg, SmsEvent,
};
use ffn_tcap::Code;

use super::map::Shown;
use crate::Explanation;
use crate::fields::Fields;

pub(super) fn argument(code: Code, octets: &[u8], fields: &mut Fields, out: &mut Explanation) -> Result<Shown, Error> {
    let mut again = Vec::new();
    match Operation::of(code) {
        Some(Operation::InitialDp) => {
            let argument = InitialDpArg::decode(octets)?;
            initial_dp(&argument, fields, out);
            argument.write(&mut again);
        }
        Some(Operation::InitialDpSms) => {
            let argument = InitialDpSmsArg::decode(octets)?;
            initial_dp_sms(&argument, fields, out);
            argument.write(&mut again);
        }
        Some(Operation::Connect) => {
            let argument = ConnectArg::decode(octets)?;
            fields.text("destination", argument.destination);
            fields.optional("original_called", argument.original_called);
            out.mention(argument.destination.digits);
            argument.write(&mut again);
        }
        Some(Operation::ConnectSms) => {
            let argument = ConnectSmsArg::decode(octets)?;
            fields.optional("destination", argument.destination);
            fields.optional("smsc", argument.smsc);
            mention(out, "to", argument.destination.map(|number| number.digits));
            mention(out, "through", argument.smsc.map(|number| number.digits));
            argument.write(&mut again);
        }
        Some(Operation::ReleaseCall) => {
            let argument = ReleaseCallArg::decode(octets)?;
            cause(argument.cause, fields, out);
            argument.write(&mut again);
        }
        Some(Operation::ReleaseSms) => {
            let argument = ReleaseSmsArg::decode(octets)?;
            cause(argument.cause, fields, out);
            argument.write(&mut again);
        }
        _ => return Ok(Shown::Not),
    }
    // The codecs skip fields and flags at any depth, and only writing again tells whether they did.
    Ok(if again == octets { Shown::Fully } else { Shown::Partly })
}

fn initial_dp(argument: &InitialDpArg, fields: &mut Fields, out: &mut Explanation) {
    fields.number("service_key", argument.service_key);
    fields.optional("event", argument.event.map(|event| CallEvent::from(i32::from(event))));
    fields.optional("called", argument.called);
    fields.optional("called_bcd", argument.called_bcd);
    fields.optional("calling", argument.calling);
    fields.optional("original_called", argument.original_called);
    fields.optional("redirecting", argument.redirecting);
    fields.optional("imsi", argument.imsi);
    fields.optional("cell", argument.cell);
    fields.optional("vlr", argument.vlr);
    fields.optional("msc", argument.msc);
    mention(out, "from", argument.calling.map(|number| number.digits));
    let dialled = argument.called_bcd.map(|number| number.digits);
    mention(out, "to", dialled.or(argument.called.map(|number| number.digits)));
    mention(out, "in", argument.cell);
}

fn initial_dp_sms(argument: &InitialDpSmsArg, fields: &mut Fields, out: &mut Explanation) {
    fields.number("service_key", argument.service_key);
    fields.optional("event", argument.event.map(|event| SmsEvent::from(i32::from(event))));
    fields.optional("destination", argument.destination);
    fields.optional("calling", argument.calling);
    fields.optional("imsi", argument.imsi);
    fields.optional("cell", argument.cell);
    fields.optional("smsc", argument.smsc);
    mention(out, "from", argument.calling.map(|number| number.digits));
    mention(out, "to", argument.destination.map(|number| number.digits));
    mention(out, "in", argument.cell);
}

fn cause(value: u8, fields: &mut Fields, out: &mut Explanation) {
    fields.number("cause", value);
    mention(out, "cause", Some(value));
}

fn mention(out: &mut Explanation, word: &str, value: Option<impl std::fmt::Display>) {
    if let Some(value) = value {
        out.mention(format_args!("{word} {value}"));
    }
}
