//! TCAP (Q.773).

use ffn_ber::{Reader, Tag};
use ffn_map::ApplicationContext;
use ffn_tcap::{Code, Component, DialoguePortion, Header, Message};

use super::application::{Application, Subsystems};
use super::map::{self, Role};
use super::{Explainer, ber, cap};
use crate::fields::Fields;
use crate::{Explanation, secrets};

pub(super) fn type_of(octets: &[u8]) -> Option<&'static str> {
    match octets.first()? {
        0x61 => Some("Unidirectional"),
        0x62 => Some("Begin"),
        0x64 => Some("End"),
        0x65 => Some("Continue"),
        0x67 => Some("Abort"),
        _ => None,
    }
}

pub(super) fn is_cut_short(octets: &[u8]) -> bool {
    type_of(octets).is_some() && matches!(Reader::new(octets).read(), Err(ffn_ber::Error::Truncated))
}

/// The type and the transaction ids, as far as even a damaged message has them.
pub(super) fn salvage(octets: &[u8], out: &mut Explanation) -> Fields {
    let Some(name) = type_of(octets) else { return Fields::default() };
    let mut fields = Fields::of_type(name.to_lowercase());
    out.mention(name);
    let Ok((_, elements)) = Reader::salvage(octets) else { return fields };
    for (key, tag) in [("otid", Tag::application(8)), ("dtid", Tag::application(9))] {
        if let Some(id) = elements.flatten().take(2).find(|element| element.tag == tag) {
            fields.hex(key, id.contents);
            out.mention(format_args!("{key}={}", hex::encode(id.contents)));
        }
    }
    fields
}

impl Explainer {
    pub(super) fn tcap(&mut self, octets: &[u8], subsystems: Subsystems, out: &mut Explanation) {
        let mut fields = salvage(octets, out);
        match Message::decode(octets) {
            Ok(message) => {
                let context = message.dialogue.and_then(|dialogue| dialogue.context());
                let application = self.dialogues.application(message.header, context, subsystems);
                describe(message, application, &mut fields, out);
                let length = Reader::new(octets).read().map_or(0, |element| element.raw.len());
                fields.hex("trailing_octets", octets.get(length..).unwrap_or_default());
            }
            Err(error) => {
                out.fail("TCAP", error);
                let contents = Reader::salvage(octets).ok().filter(|_| type_of(octets).is_some());
                fields.tree("elements", ber::tree(contents.map_or(octets, |(_, elements)| elements.rest()), out));
            }
        }
        out.add_layer("tcap", fields);
    }
}

fn describe(message: Message<'_>, application: Option<Application>, fields: &mut Fields, out: &mut Explanation) {
    if let Header::Abort { cause: Some(cause), .. } = message.header {
        fields.text("abort_cause", cause);
        out.mention(cause);
    }
    let application = application.or_else(|| message.components.clone().flatten().find_map(application_by_shape));
    fields.text("application", application.map_or("not known from this message", Application::name));
    if let Some(context) = message.dialogue.and_then(|dialogue| dialogue.context()) {
        fields.text("context", context);
        let named = ApplicationContext::from_name(&context).filter(|context| context.kind.name().is_some());
        fields.optional("context_name", named);
        fields.optional("context_name", ffn_cap::Context::from_name(&context));
    }
    if let Some(portion) = message.dialogue {
        fields.group("dialogue", dialogue(portion, out));
    }
    let application = application.unwrap_or(Application::Other);
    let mut components = Vec::new();
    let mut unread = message.components;
    while let (octets, Some(next)) = (unread.octets(), unread.next()) {
        components.push(match next {
            Ok(next) => component(next, application, out),
            Err(refused) => {
                out.fail("TCAP", format_args!("component {}: {}", components.len() + 1, refused.reject.problem));
                let mut fields = Fields::of_type("unreadable");
                fields.optional_number("invoke_id", refused.reject.id);
                let own = Reader::new(octets).read().map_or(octets, |element| element.raw);
                fields.tree("elements", ber::tree(own, out));
                fields
            }
        });
    }
    fields.list("components", components);
}

/// No CAP operation has both the code and the form of one that MAP's codecs read.
fn application_by_shape(component: Component<'_>) -> Option<Application> {
    let (role, code, parameter) = match component {
        Component::Invoke(invoke) => (Role::Argument, invoke.operation, invoke.parameter),
        Component::ReturnResult(result) => (Role::Result, result.operation?, result.parameter),
        _ => return None,
    };
    let read = map::parameter(role, code, parameter, &mut Fields::default(), &mut Explanation::default());
    (read == Ok(map::Shown::Fully) || read == Ok(map::Shown::Partly)).then_some(Application::Map)
}

fn dialogue(portion: DialoguePortion<'_>, out: &mut Explanation) -> Fields {
    let mut fields = Fields::of_type(match portion {
        DialoguePortion::Request(_) => "AARQ",
        DialoguePortion::Response(_) => "AARE",
        DialoguePortion::Abort { .. } => "ABRT",
        DialoguePortion::Unidirectional(_) => "AUDT",
        DialoguePortion::UserInformation(_) => "user information",
    });
    match portion {
        DialoguePortion::Request(request) | DialoguePortion::Unidirectional(request) => {
            fields.optional("protocol_version", (!request.version_1).then_some("not 1"));
        }
        DialoguePortion::Response(response) => {
            fields.text("result", response.result);
            fields.text("diagnostic", response.diagnostic);
            if response.result != ffn_tcap::AssociateResult::Accepted {
                out.mention(format_args!("refused ({})", response.diagnostic));
            }
        }
        DialoguePortion::Abort { source, .. } => {
            fields.text("source", source);
            out.mention(format_args!("by {source}"));
        }
        DialoguePortion::UserInformation(_) => {}
    }
    match map::dialogue(portion.user_information(), out) {
        Some(pdu) => fields.group("map", pdu),
        None => fields.tree("user_information", ber::tree(portion.user_information(), out)),
    }
    fields
}

fn component(component: Component<'_>, application: Application, out: &mut Explanation) -> Fields {
    let (kind, id, role, code, parameter) = match component {
        Component::Invoke(invoke) => ("invoke", invoke.id, Role::Argument, Some(invoke.operation), invoke.parameter),
        Component::ReturnResult(result) => {
            let kind = if result.last { "result" } else { "result_not_last" };
            (kind, result.id, Role::Result, result.operation, result.parameter)
        }
        Component::ReturnError(error) => ("error", error.id, Role::Error, Some(error.error), error.parameter),
        Component::Reject(reject) => {
            let mut fields = Fields::of_type("reject");
            fields.optional_number("invoke_id", reject.id);
            fields.text("problem", reject.problem);
            out.mention(format_args!("reject ({})", reject.problem));
            return fields;
        }
    };
    let mut fields = Fields::of_type(kind);
    fields.number("invoke_id", id);
    if let Component::Invoke(invoke) = component {
        fields.optional_number("linked_id", invoke.linked_id);
    }
    out.mention(kind);
    let Some(code) = code else { return fields };
    match code {
        Code::Local(number) => fields.number("code", number),
        Code::Global(name) => fields.text("code", name),
    }
    let name = if role == Role::Error { application.error_name(code) } else { application.operation_name(code) };
    fields.optional("name", name);
    out.mention(name.map_or_else(|| code.to_string(), str::to_owned));
    let shown = match application {
        Application::Map => map::parameter(role, code, parameter, &mut fields, out),
        Application::Cap if role == Role::Argument => cap::argument(code, parameter, &mut fields, out),
        _ => Ok(map::Shown::Not),
    };
    if let Err(error) = shown {
        out.fail(application.name(), format_args!("{}: {error}", name.unwrap_or(kind)));
    }
    match shown {
        Ok(map::Shown::Fully) => {}
        _ if role == Role::Result && map::returns_keys(code) && !parameter.is_empty() => {
            fields.text("result", secrets::WITHHELD);
        }
        _ => fields.tree("parameter", ber::tree(parameter, out)),
    }
    fields
}
