//! GSUP in IPA frames, as far as a USSD request and a location update need it.

use anyhow::{Context, Result};
use ffn_digits::Digits;

pub const CONTROL: u8 = 0xFE;
pub const PING: u8 = 0x00;
pub const PONG: u8 = 0x01;
pub const IDENTITY_REQUEST: u8 = 0x04;
const IDENTITY_RESPONSE: u8 = 0x05;
pub const IDENTITY_ACK: u8 = 0x06;

pub const OSMO: u8 = 0xEE;
pub const GSUP: u8 = 0x05;
pub const UPDATE_LOCATION: u8 = 0x04;
pub const UPDATE_LOCATION_RESULT: u8 = 0x06;
pub const INSERT_DATA: u8 = 0x10;
pub const INSERT_DATA_RESULT: u8 = 0x12;
pub const PROCESS_SS: u8 = 0x20;
pub const PROCESS_SS_RESULT: u8 = 0x22;

pub const IMSI: u8 = 0x01;
pub const MSISDN: u8 = 0x08;
pub const CIRCUIT_DOMAIN: (u8, &[u8]) = (0x28, &[2]);
pub const SESSION_ID: u8 = 0x30;
pub const SESSION_BEGIN: (u8, &[u8]) = (0x31, &[1]);
pub const SS_INFO: u8 = 0x35;

/// Splits off the first frame, from its stream octet on, if all of it has arrived.
pub fn next_frame(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = octets.split_first_chunk()?;
    rest.split_at_checked(1 + usize::from(u16::from_be_bytes(*length)))
}

pub fn write_frame(out: &mut Vec<u8>, stream: u8, payload: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend([0, 0, stream]);
    payload(out);
    let length = (out.len() - start - 3) as u16;
    out[start..start + 2].copy_from_slice(&length.to_be_bytes());
}

pub fn write_identity(out: &mut Vec<u8>, name: &str) {
    const UNIT_ID: u8 = 0x08;
    const SERIAL_NUMBER: u8 = 0x00;
    const UNIT_NAME: u8 = 0x01;

    write_frame(out, CONTROL, |out| {
        out.push(IDENTITY_RESPONSE);
        for (tag, text) in [(UNIT_ID, "0/0/0"), (SERIAL_NUMBER, name), (UNIT_NAME, name)] {
            out.extend([0, text.len() as u8 + 2, tag]);
            out.extend(text.bytes().chain([0]));
        }
    });
}

pub fn write_message(out: &mut Vec<u8>, kind: u8, imsi: Digits, elements: &[(u8, &[u8])]) {
    write_frame(out, OSMO, |out| {
        out.extend([GSUP, kind]);
        for (tag, value) in [(IMSI, &imsi.to_tbcd()[..])].iter().chain(elements) {
            out.extend([*tag, value.len() as u8]);
            out.extend_from_slice(value);
        }
    });
}

pub fn element(mut elements: &[u8], wanted: u8) -> Result<&[u8]> {
    loop {
        let (&[tag, length], rest) =
            elements.split_first_chunk().with_context(|| format!("element {wanted:#04x} is missing"))?;
        let (value, rest) = rest.split_at_checked(length.into()).context("an element is cut short")?;
        if tag == wanted {
            return Ok(value);
        }
        elements = rest;
    }
}
