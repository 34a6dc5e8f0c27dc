//! MAP (TS 29.002): the dialogue PDUs, and the parameters that have a codec.

use ffn_ber::Reader;
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::DialoguePdu;
use ffn_map::errors::UserError;
use ffn_map::ussd::{UssdArg, UssdRes, UssdString};
use ffn_map::{Error, ErrorCode, Operation};
use ffn_tcap::Code;

use super::{follow_me, hlr, sms};
use crate::Explanation;
use crate::fields::Fields;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Argument,
    Result,
    Error,
}

/// How much of a parameter was put into words. Codecs skip the fields that the node has no use for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shown {
    Fully,
    Partly,
    Not,
}

/// `None` if the user information has no MAP PDU that can be read.
pub(super) fn dialogue(user_information: &[u8], out: &mut Explanation) -> Option<Fields> {
    let pdu = DialoguePdu::decode(user_information).inspect_err(|error| out.fail("MAP dialogue", error)).ok()??;
    let (name, reason) = match pdu {
        DialoguePdu::Open(_) => ("MAP-OPEN", None),
        DialoguePdu::Accept => ("MAP-ACCEPT", None),
        DialoguePdu::Close => ("MAP-CLOSE", None),
        DialoguePdu::Refuse { reason, .. } => ("MAP-REFUSE", Some(reason.to_string())),
        DialoguePdu::UserAbort(reason) => ("MAP-U-ABORT", Some(reason.to_string())),
        DialoguePdu::ProviderAbort(reason) => ("MAP-P-ABORT", Some(reason.to_string())),
    };
    let mut fields = Fields::of_type(name);
    if let Some(reason) = reason {
        out.mention(format_args!("{name} {reason}"));
        fields.text("reason", reason);
    }
    match pdu {
        DialoguePdu::Open(open) => {
            fields.optional("destination_reference", open.destination);
            fields.optional("origination_reference", open.origination);
        }
        DialoguePdu::Refuse { alternative, .. } => fields.optional("alternative_context", alternative),
        _ => {}
    }
    Some(fields)
}

pub(super) fn parameter(
    role: Role,
    code: Code,
    octets: &[u8],
    fields: &mut Fields,
    out: &mut Explanation,
) -> Result<Shown, Error> {
    use Operation::{ProcessUnstructuredSsRequest, SendRoutingInfo, UnstructuredSsNotify, UnstructuredSsRequest};

    let Some(operation) = Operation::of(code) else { return Ok(Shown::Not) };
    match (role, operation) {
        (Role::Result | Role::Error, _) if octets.is_empty() => Ok(Shown::Not),
        (Role::Error, _) => error_cause(code, octets, fields),
        (Role::Argument, ProcessUnstructuredSsRequest | UnstructuredSsRequest | UnstructuredSsNotify) => {
            let argument = UssdArg::decode(octets)?;
            let meaning = if operation == UnstructuredSsNotify { follow_me::notification } else { follow_me::request };
            ussd(&argument.string, meaning, fields, out);
            fields.optional("msisdn", argument.msisdn);
            fields.optional_number("alerting_pattern", argument.alerting_pattern);
            let optional = usize::from(argument.msisdn.is_some()) + usize::from(argument.alerting_pattern.is_some());
            Ok(shown(octets, 2 + optional))
        }
        (Role::Result, ProcessUnstructuredSsRequest | UnstructuredSsRequest) => {
            let meaning = if operation == UnstructuredSsRequest { |_: &str| None } else { follow_me::answer };
            ussd(&UssdRes::decode(octets)?.string, meaning, fields, out);
            Ok(shown(octets, 2))
        }
        (Role::Argument, SendRoutingInfo) => {
            let argument = SendRoutingInfoArg::decode(octets)?;
            fields.text("msisdn", argument.msisdn);
            fields.text("interrogation_type", argument.interrogation);
            let has_gateway = !argument.gateway.digits.is_empty();
            fields.optional("gateway", has_gateway.then_some(argument.gateway));
            out.mention(argument.msisdn.digits);
            Ok(shown(octets, if has_gateway { 3 } else { 1 }))
        }
        (Role::Result, SendRoutingInfo) => routing_result(octets, fields, out),
        (Role::Argument, Operation::MoForwardSm | Operation::MtForwardSm) => sms::forward(octets, fields, out),
        _ => hlr::parameter(role, operation, octets, fields, out),
    }
}

/// Whether the result of this operation can hold authentication vectors or a cipher key.
pub(super) fn returns_keys(code: Code) -> bool {
    use Operation::{SendAuthenticationInfo, SendIdentification, SendParameters};

    matches!(Operation::of(code), Some(SendAuthenticationInfo | SendIdentification | SendParameters))
}

/// Whether the parameter has more than the `read` fields.
fn shown(octets: &[u8], read: usize) -> Shown {
    match Reader::new(octets).read().and_then(|element| element.children()) {
        Ok(children) if children.count() <= read => Shown::Fully,
        _ => Shown::Partly,
    }
}

fn ussd(string: &UssdString, meaning: fn(&str) -> Option<String>, fields: &mut Fields, out: &mut Explanation) {
    fields.text("data_coding_scheme", format_args!("{:#04x}", string.scheme()));
    let Ok(text) = string.text() else { return fields.hex("ussd_octets", string.octets()) };
    let text = text.to_string();
    fields.text("ussd", &text);
    out.mention(format_args!("\"{text}\""));
    if let Some(meaning) = meaning(&text) {
        out.mention(format_args!("({meaning})"));
        fields.text("follow_me", meaning);
    }
}

fn routing_result(octets: &[u8], fields: &mut Fields, out: &mut Explanation) -> Result<Shown, Error> {
    let result = match SendRoutingInfoRes::decode(octets) {
        // In version 3 every field is optional, and CAMEL data may stand in for the number.
        Err(Error::Missing(_)) => return Ok(Shown::Not),
        other => other?,
    };
    fields.text("imsi", result.imsi);
    match result.routing {
        RoutingInfo::RoamingNumber(number) => {
            fields.text("roaming_number", number);
            out.mention(format_args!("roaming number {}", number.digits));
        }
        RoutingInfo::Forwarding { to, options } => {
            fields.text("forwarded_to", to);
            fields.optional("forwarding_reason", options.map(|options| options.reason()));
            fields.optional("forwarding_options", options.map(|options| format!("{:#04x}", options.0)));
            out.mention(format_args!("forwarded to {}", to.digits));
        }
    }
    Ok(shown(octets, 2))
}

fn error_cause(code: Code, octets: &[u8], fields: &mut Fields) -> Result<Shown, Error> {
    let Some(code) = ErrorCode::of(code) else { return Ok(Shown::Not) };
    match UserError::decode(code, octets)? {
        UserError::RoamingNotAllowed(cause) => fields.text("cause", cause),
        UserError::SmDeliveryFailure(cause) => fields.text("cause", cause),
        UserError::PwRegistrationFailure(cause) => fields.text("cause", cause),
        UserError::Plain(_) => return Ok(Shown::Not),
    }
    Ok(shown(octets, 1))
}
