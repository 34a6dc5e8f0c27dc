//! M3UA (RFC 4666).

use ffn_m3ua::{Data, Error, Kind, Message, Parameter, Tag};

use super::{Explainer, Label};
use crate::fields::{Fields, Node};
use crate::{Explanation, secrets};

const HEADER_LENGTH: usize = 8;

/// Whether these octets, however few, can be the start of a message of a known kind and under 128 KiB.
pub(crate) fn may_start(octets: &[u8]) -> bool {
    match *octets {
        [1] | [1, 0] | [1, 0, _] => true,
        [1, 0, class, kind, ref length @ ..] => {
            !matches!(Kind::from(u16::from_be_bytes([class, kind])), Kind::Unknown(_))
                && matches!(length, [] | [0] | [0, 0 | 1, ..])
                && !matches!(length, [0, 0, 0, ..8, ..])
        }
        _ => false,
    }
}

impl Explainer {
    pub(crate) fn m3ua(&mut self, octets: &[u8], out: &mut Explanation) {
        match check(octets) {
            Ok(()) => {}
            Err(Error::ParameterLength(Tag::Unknown(_))) => out.fail("M3UA", "wrong length of an unknown parameter"),
            Err(error) => out.fail("M3UA", error),
        }
        let [1, _, class, kind, ..] = *octets else { return };
        let kind = Kind::from(u16::from_be_bytes([class, kind]));
        let mut fields = Fields::of_type(kind);
        fields.text("class", kind.class());
        let mut nodes = Vec::new();
        let mut user = None;
        if kind != Kind::Data {
            out.mention(kind);
        }
        for parameter in parameters(octets) {
            match (parameter.tag, Label::of_protocol_data(parameter.value)) {
                (Tag::ProtocolData, Some(data)) if user.is_none() => user = Some(data),
                (Tag::ErrorCode | Tag::Status | Tag::AffectedPointCode | Tag::UserCause, _) => {
                    out.mention(parameter);
                    nodes.push(node(parameter));
                }
                // After a wrong length this is the rest of the payload, and may start within a vector.
                (Tag::Unknown(_), _) if kind == Kind::Data => {
                    nodes.push(Node::leaf("unknown", format_args!("{} octets", parameter.value.len())));
                }
                _ => nodes.push(node(parameter)),
            }
        }
        fields.tree("parameters", nodes);
        match user {
            Some((label, payload)) => self.user_part("m3ua", fields, label, payload, out),
            None => out.add_layer("m3ua", fields),
        }
    }
}

fn check(octets: &[u8]) -> Result<(), Error> {
    let message = Message::decode(octets)?;
    message.parameters().try_for_each(check_parameter)?;
    match message.kind {
        Kind::Unknown(_) => Err(Error::Unsupported(message.kind)),
        Kind::Data => Data::from_message(&message).map(drop),
        Kind::Error => message.require(Tag::ErrorCode).map(drop),
        Kind::Notify => message.require(Tag::Status).map(drop),
        Kind::Duna | Kind::Dava | Kind::Daud | Kind::Scon | Kind::Dupu | Kind::Drst => message.affected().map(drop),
        _ => Ok(()),
    }
}

fn check_parameter(parameter: Parameter<'_>) -> Result<(), Error> {
    match parameter.tag {
        Tag::RoutingContext => parameter.words().map(drop),
        Tag::TrafficMode | Tag::ErrorCode | Tag::Status | Tag::AspIdentifier | Tag::UserCause => {
            parameter.word().map(drop)
        }
        Tag::RoutingKey | Tag::RegistrationResult | Tag::DeregistrationResult => {
            parameter.nested().map(drop).ok_or(Error::ParameterLength(parameter.tag))
        }
        _ => Ok(()),
    }
}

/// The parameters of a message in the format that M3UA and M2UA share. Unlike the codec, this also gives what is left
/// of one that is cut short.
pub(super) fn parameters(message: &[u8]) -> impl Iterator<Item = Parameter<'_>> {
    let mut rest = message.get(HEADER_LENGTH..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (&[tag_high, tag_low, length @ ..], body) = rest.split_first_chunk::<4>()?;
        let length = usize::from(u16::from_be_bytes(length)).checked_sub(4)?;
        rest = body.get(length.next_multiple_of(4)..).unwrap_or_default();
        Some(Parameter {
            tag: u16::from_be_bytes([tag_high, tag_low]).into(),
            value: body.get(..length).unwrap_or(body),
        })
    })
}

/// RFC 4666 nests parameters one level deep, so no more is followed.
fn node(parameter: Parameter<'_>) -> Node {
    match parameter.nested() {
        Some(nested) => Node::branch(parameter.tag, nested.map(leaf).collect()),
        None => leaf(parameter),
    }
}

fn leaf(parameter: Parameter<'_>) -> Node {
    match parameter.tag {
        Tag::InfoString => Node::leaf(parameter.tag, String::from_utf8_lossy(parameter.value)),
        _ if secrets::before_vector(parameter.value).is_some() => {
            Node::leaf(parameter.tag, secrets::hex(parameter.value))
        }
        _ => Node::leaf(parameter.tag, parameter),
    }
}
