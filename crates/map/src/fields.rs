//! What the parameters of several operations are read with.

use ffn_ber::{Element, Reader, Tag};

use crate::Error;

/// Marks a type that version 3 has changed beyond extension.
pub(crate) const VERSION_3: Tag = Tag::context(3);

/// The fields of such a type, and whether they are those of version 3.
pub(crate) fn enter_any_version(parameter: &[u8]) -> Result<(Reader<'_>, bool), Error> {
    let mut reader = Reader::new(parameter);
    Ok(match reader.optional(VERSION_3)? {
        Some(fields) => (fields.children()?, true),
        None => (reader.enter(Tag::SEQUENCE)?, false),
    })
}

/// The first field with this tag.
pub(crate) fn find(mut fields: Reader<'_>, tag: Tag) -> Result<Option<Element<'_>>, Error> {
    Ok(fields.find(|field| field.as_ref().map_or(true, |field| field.tag == tag)).transpose()?)
}

/// The next field, which must be an OCTET STRING of exactly this size.
pub(crate) fn fixed<const N: usize>(fields: &mut Reader<'_>) -> Result<[u8; N], Error> {
    let octets = fields.require(Tag::OCTET_STRING)?.octets()?;
    Ok(octets.as_ref().try_into().map_err(|_| ffn_ber::Error::BadValue(Tag::OCTET_STRING))?)
}

/// The items of a SEQUENCE OF.
pub(crate) fn list<'a, T>(list: &Element<'a>, read: impl Fn(Element<'a>) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    list.children()?.map(|item| read(item?)).collect()
}
