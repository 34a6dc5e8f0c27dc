//! Just enough of the A interface to find a user-to-user element: call control (TS 24.008) in BSSAP in an SCCP DT1.

use ffn_presentation::Element;

use super::sccp::pointed_at;
use super::uus;
use crate::Explanation;
use crate::fields::Fields;

const DT1: u8 = 0x06;
const DT1_POINTER: usize = 5;
const DIRECT_TRANSFER: u8 = 0x01;
const CALL_CONTROL: u8 = 0x03;
const EXTENDED_TRANSACTION: u8 = 0x70;
/// The only element of these messages that has a value of its own octet and no length.
const SIGNAL: u8 = 0x34;

/// What stands before a message's optional elements, with a length and no identifier.
#[derive(Clone, Copy)]
enum Mandatory {
    Nothing,
    UserUser,
    Other,
}

/// Adds nothing unless this is one of the messages that can carry the element.
pub(super) fn call_control(sccp: &[u8], out: &mut Explanation) {
    let Some((kind, elements)) = message(sccp) else { return };
    let (name, mandatory) = match kind {
        0x01 => ("ALERTING", Mandatory::Nothing),
        0x03 => ("PROGRESS", Mandatory::Other),
        0x05 => ("SETUP", Mandatory::Nothing),
        0x07 => ("CONNECT", Mandatory::Nothing),
        0x10 => ("USER INFORMATION", Mandatory::UserUser),
        0x25 => ("DISCONNECT", Mandatory::Other),
        0x2A => ("RELEASE COMPLETE", Mandatory::Nothing),
        0x2D => ("RELEASE", Mandatory::Nothing),
        _ => return,
    };
    out.add_layer("dtap", Fields::of_type(name));
    out.mention(name);
    match user_user(mandatory, elements) {
        Ok(Some(contents)) => uus::describe(Element::from_contents(contents), out),
        Ok(None) => {}
        Err(fault) => out.fail("DTAP", fault),
    }
}

/// Its type and elements. A segment has another length than BSSAP announces, and so is passed over.
fn message(sccp: &[u8]) -> Option<(u8, &[u8])> {
    let data = pointed_at(sccp, DT1_POINTER).filter(|_| sccp.first() == Some(&DT1))?;
    let [DIRECT_TRANSFER, _link, rest @ ..] = data else { return None };
    let Ok(([head, rest @ ..], [])) = counted(rest) else { return None };
    let rest = rest.get(usize::from(head & EXTENDED_TRANSACTION == EXTENDED_TRANSACTION)..)?;
    let (kind, elements) = rest.split_first()?;
    // The two highest bits are a sequence number.
    (head & 0x0F == CALL_CONTROL).then_some((kind & 0x3F, elements))
}

fn user_user(mandatory: Mandatory, elements: &[u8]) -> Result<Option<&[u8]>, &'static str> {
    let mut rest = match mandatory {
        Mandatory::Nothing => elements,
        Mandatory::UserUser => return Ok(Some(counted(elements)?.0)),
        Mandatory::Other => counted(elements)?.1,
    };
    loop {
        rest = match rest {
            [] => return Ok(None),
            [Element::IDENTIFIER, after @ ..] => return Ok(Some(counted(after)?.0)),
            [0x80..=0xFF, after @ ..] | [SIGNAL, _, after @ ..] => after,
            [_, after @ ..] => counted(after)?.1,
        };
    }
}

/// The value behind a length, and what follows it.
fn counted(octets: &[u8]) -> Result<(&[u8], &[u8]), &'static str> {
    let parts = octets.split_first().and_then(|(&length, rest)| rest.split_at_checked(length.into()));
    parts.ok_or("an element is cut short")
}
