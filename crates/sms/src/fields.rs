//! What all TPDUs share: their first octet (TS 23.040 9.2.2), and being read from front to back.

use crate::Error;

/// TP-MTI.
pub(crate) const TYPE: u8 = 0x03;
/// TP-SRR from a mobile, TP-SRI towards it.
pub(crate) const REPORT: u8 = 0x20;
/// TP-UDHI.
pub(crate) const HEADER: u8 = 0x40;

pub(crate) fn flag(bit: u8, is_set: bool) -> u8 {
    if is_set { bit } else { 0 }
}

/// What is still to be read.
pub(crate) struct Fields<'a>(pub(crate) &'a [u8]);

impl<'a> Fields<'a> {
    /// The first octet of a TPDU of this type, and the rest.
    pub(crate) fn open(tpdu: &'a [u8], expected: u8) -> Result<(u8, Self), Error> {
        let mut fields = Self(tpdu);
        let [first] = fields.array()?;
        if first & TYPE == expected { Ok((first, fields)) } else { Err(Error::OtherType) }
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        self.take(N)?.try_into().map_err(|_| Error::Truncated)
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..count).ok_or(Error::Truncated)
    }
}
