//! The transfer of a short message (TS 29.002 17.7.6): forwardSM of version 2, mo- and mt-ForwardSM of version 3.

use std::borrow::Cow;

use ffn_ber::{Reader, Tag, Writer};
use ffn_digits::Digits;

use crate::address::{read_imsi, write_imsi};
use crate::fields::find;
use crate::{AddressString, Error};

const IMSI: Tag = Tag::context(0);
const LMSI: Tag = Tag::context(1);
const MSISDN: Tag = Tag::context(2);
const CENTRE: Tag = Tag::context(4);
const NOBODY: Tag = Tag::context(5);

/// sm-RP-DA or sm-RP-OA.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Imsi(Digits),
    Msisdn(AddressString),
    Centre(AddressString),
    /// Also an LMSI, which means something to its VLR alone.
    None,
}

impl Party {
    fn read(fields: &mut Reader<'_>, name: &'static str) -> Result<Self, Error> {
        Ok(if let Some(imsi) = fields.optional(IMSI)? {
            Self::Imsi(read_imsi(&imsi)?)
        } else if let Some(msisdn) = fields.optional(MSISDN)? {
            Self::Msisdn(AddressString::read(&msisdn)?)
        } else if let Some(centre) = fields.optional(CENTRE)? {
            Self::Centre(AddressString::read(&centre)?)
        } else if fields.optional(LMSI)?.is_some() || fields.optional(NOBODY)?.is_some() {
            Self::None
        } else {
            return Err(Error::Missing(name));
        })
    }

    fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Imsi(imsi) => write_imsi(out, IMSI, imsi),
            Self::Msisdn(msisdn) => msisdn.write(out, MSISDN),
            Self::Centre(centre) => centre.write(out, CENTRE),
            Self::None => out.put_flag(NOBODY, true),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ForwardSmArg<'a> {
    pub destination: Party,
    pub origin: Party,
    pub tpdu: Cow<'a, [u8]>,
    /// Towards a mobile only.
    pub more_to_send: bool,
    /// Of the sender, towards a centre in version 3 only.
    pub imsi: Option<Digits>,
}

impl<'a> ForwardSmArg<'a> {
    pub fn decode(parameter: &'a [u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let destination = Party::read(&mut fields, "sm-RP-DA")?;
        let origin = Party::read(&mut fields, "sm-RP-OA")?;
        let tpdu = fields.require(Tag::OCTET_STRING)?.octets()?;
        let more_to_send = fields.optional(Tag::NULL)?.is_some();
        // Towards a mobile the same tag is smDeliveryStartTime.
        let imsi = if matches!(destination, Party::Centre(_)) { find(fields, Tag::OCTET_STRING)? } else { None };
        Ok(Self { destination, origin, tpdu, more_to_send, imsi: imsi.as_ref().map(read_imsi).transpose()? })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.destination.write(out);
            self.origin.write(out);
            out.put_primitive(Tag::OCTET_STRING, &self.tpdu);
            out.put_flag(Tag::NULL, version >= 2 && self.more_to_send);
            if let Some(imsi) = self.imsi.filter(|_| version >= 3) {
                write_imsi(out, Tag::OCTET_STRING, imsi);
            }
        });
    }
}
