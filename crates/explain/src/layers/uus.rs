//! The user-to-user element of GSM-R, and compressed OTDI.

use ffn_presentation::{Confirmation, Element, Error, Item, Meaning, Otdi, Position, Protocol};

use crate::Explanation;
use crate::fields::Fields;

const LAYER: &str = "user-to-user element";

/// A whole element, or only its contents: no protocol discriminator equals the identifier.
pub(super) fn element(octets: &[u8], out: &mut Explanation) {
    let is_whole = octets.first() == Some(&Element::IDENTIFIER);
    describe(if is_whole { Element::decode(octets) } else { Element::from_contents(octets) }, out);
}

pub(super) fn describe(element: Result<Element, Error>, out: &mut Explanation) {
    let element = match element {
        Ok(element) => element,
        Err(error) => return out.fail(LAYER, error),
    };
    out.mention("UUS");
    let fields = match (element.protocol(), element.otdi()) {
        (_, Some(otdi)) => originator("expanded OTDI", otdi, out),
        (Protocol::Tagged, _) => {
            let mut fields = Fields::of_type("user-specific");
            let items = element.items().filter_map(|read| match read {
                Ok(read) => Some(item(read, out)),
                Err(error) => {
                    out.fail(LAYER, error);
                    None
                }
            });
            fields.list("items", items.collect());
            fields.hex("data", element.information());
            fields
        }
        (Protocol::Characters, _) => {
            let mut fields = Fields::of_type("IA5 characters");
            fields.text("text", String::from_utf8_lossy(element.information()));
            fields
        }
        (Protocol::Other(discriminator), _) => {
            let mut fields = Fields::of_type(format_args!("protocol {discriminator}"));
            fields.hex("data", element.information());
            fields
        }
    };
    out.add_layer("uus", fields);
}

pub(super) fn compressed_otdi(octets: &[u8], out: &mut Explanation) {
    match Otdi::from_compressed(octets) {
        Ok(otdi) => {
            let mut fields = originator("compressed", otdi, out);
            fields.hex("expanded_element", &Element::from(otdi).encode());
            out.add_layer("otdi", fields);
        }
        Err(error) => out.fail("OTDI", error),
    }
}

fn originator(form: &str, otdi: Otdi, out: &mut Explanation) -> Fields {
    let mut fields = Fields::of_type(form);
    fields.text("digits", otdi);
    fields.optional("national_number", Some(otdi.abridged()).filter(|digits| !digits.is_empty()));
    out.mention(format_args!("OTDI {otdi}"));
    fields
}

fn item(item: Item<'_>, out: &mut Explanation) -> Fields {
    let mut fields = Fields::of_type(item.name());
    fields.number("tag", item.tag);
    let meaning = item.meaning().unwrap_or_else(|error| {
        out.fail(LAYER, error);
        Meaning::Opaque
    });
    match meaning {
        Meaning::Number(digits) if digits.is_empty() => {
            fields.text("meaning", "the sender has none");
            out.mention("no FN");
        }
        Meaning::Number(digits) => {
            fields.text("digits", digits);
            match ffn_eirene::FunctionalNumber::new(digits) {
                Ok(number) => fields.optional("meaning", ffn_presentation::meaning(number)),
                Err(invalid) => fields.text("meaning", format_args!("not a valid number: {invalid}")),
            }
            out.mention(format_args!("FN {digits}"));
        }
        Meaning::Position(read) => position(read, &mut fields),
        Meaning::Confirmation(read) => confirmation(read, &mut fields),
        Meaning::Answer(code) => {
            fields.number("code", code);
            let known = [(0, "accepted"), (1, "failed, repeat it"), (0x80, "failed, do not repeat it")];
            fields.optional("meaning", known.iter().find(|(known, _)| *known == code).map(|(_, words)| words));
        }
        Meaning::SafetyDeviceAlarm { engine } => fields.text("engine", engine),
        Meaning::ControllerAlert { group_call } => fields.text("group_call", group_call),
        Meaning::Opaque => fields.hex("data", item.value),
    }
    if !matches!(meaning, Meaning::Number(_)) {
        out.mention(format_args!("({})", item.name()));
    }
    fields
}

fn position(position: Position, fields: &mut Fields) {
    fields.text("latitude", format_args!("{}{}", position.latitude, if position.north { 'N' } else { 'S' }));
    fields.text("longitude", format_args!("{}{}", position.longitude, if position.west { 'W' } else { 'E' }));
    fields.optional("remark", position.coordinates().err());
    fields.number("height_metres", position.height_metres);
    fields.number("speed_kmh", position.speed_kmh);
    fields.number("heading_degrees", position.heading_degrees);
    fields.number("elapsed_seconds", position.elapsed_seconds);
    fields.number("distance", position.distance);
    fields.text("scale", position.scale);
}

fn confirmation(confirmation: Confirmation, fields: &mut Fields) {
    fields.number("duration_ms", confirmation.duration.as_millis() as i64);
    fields.number("since_end_ms", confirmation.since_end.as_millis() as i64);
    fields.number("priority", confirmation.priority);
    fields.optional_number("emlpp_level", 5u8.checked_sub(confirmation.priority).filter(|level| *level < 5));
    fields.number("cause", confirmation.cause);
    let causes = [(0x01, "power off"), (0x02, "radio link error"), (0x10, "the user")];
    let set: Vec<_> = causes.iter().filter(|(bit, _)| confirmation.cause & bit != 0).map(|(_, name)| *name).collect();
    fields.optional("ended_by", (!set.is_empty()).then(|| set.join(", ")));
    fields.text("group_call", confirmation.group_call);
}
