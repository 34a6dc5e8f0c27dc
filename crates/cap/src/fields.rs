//! What the parameters of several operations are read and written with.

use ffn_ber::{Element, Reader, Tag, Writer};
use ffn_digits::Digits;
use ffn_map::{AddressString, Nature};

use crate::Error;

pub(crate) const SERVICE_KEY: Tag = Tag::context(0);
/// The address is text in the 7-bit alphabet, not digits (TS 23.040 9.1.2.5).
const ALPHANUMERIC: Nature = Nature::Unknown(5);

pub(crate) fn enter(parameter: &[u8]) -> Result<Reader<'_>, Error> {
    Ok(Reader::new(parameter).enter(Tag::SEQUENCE)?)
}

pub(crate) fn read_address(field: &Element<'_>) -> Option<AddressString> {
    AddressString::read(field).ok().filter(|address| address.nature() != ALPHANUMERIC)
}

pub(crate) fn write_address(out: &mut Vec<u8>, tag: Tag, address: Option<AddressString>) {
    if let Some(address) = address {
        address.write(out, tag);
    }
}

pub(crate) fn read_imsi(field: &Element<'_>) -> Option<Digits> {
    Digits::from_tbcd(&field.octets().ok()?).ok().filter(|imsi| !imsi.is_empty())
}

pub(crate) fn write_imsi(out: &mut Vec<u8>, tag: Tag, imsi: Option<Digits>) {
    if let Some(imsi) = imsi {
        out.put_primitive(tag, &imsi.to_tbcd());
    }
}

pub(crate) fn write_event(out: &mut Vec<u8>, tag: Tag, event: Option<u8>) {
    if let Some(event) = event {
        out.put_integer(tag, event);
    }
}
