//! provideRoamingNumber (TS 29.002 17.6.3, 17.7.3), versions 2 and 3.

use ffn_ber::{Reader, Tag, Writer};
use ffn_digits::Digits;

use crate::address::{read_imsi, write_imsi};
use crate::fields::find;
use crate::{AddressString, Error};

const IMSI: Tag = Tag::context(0);
const MSC: Tag = Tag::context(1);
const MSISDN: Tag = Tag::context(2);

const OPTIMAL_ROUTING: Tag = Tag::context(4);

/// What an HLR passes on from sendRoutingInfo, in the order of provideRoamingNumber: the two tags, whether the field is
/// constructed, its most octets, and the first version that has it.
const PASSED_ON: [(u16, u16, bool, usize, u8); 7] = [
    // networkSignalInfo, which holds the bearer capability of the single numbering scheme (FFFS 6.6).
    (10, 6, true, 256, 2),
    // suppressionOfAnnouncement
    (12, 7, false, 0, 3),
    // The gateway's address and its callReferenceNumber.
    (6, 8, false, 9, 3),
    (7, 9, false, 8, 3),
    // alertingPattern
    (14, 12, false, 1, 3),
    // additionalSignalInfo
    (17, 14, true, 256, 3),
    // callPriority, by which the VLR pre-empts.
    (29, 23, false, 1, 3),
];

/// What the gateway has said about a call.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CallDetails {
    pub wants_optimal_routing: bool,
    /// Fields of provideRoamingNumber, each with the first version that has it.
    passed_on: Vec<(u8, Vec<u8>)>,
}

impl CallDetails {
    /// From the argument of sendRoutingInfo. A field of the wrong form or size is left out.
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let mut details = Self { wants_optimal_routing: find(fields, OPTIMAL_ROUTING)?.is_some(), ..Self::default() };
        for (from, to, constructed, longest, version) in PASSED_ON {
            let fits = |field: &ffn_ber::Element<'_>| {
                field.constructed == constructed && (longest.min(1)..=longest).contains(&field.contents.len())
            };
            let Some(field) = find(fields, Tag::context(from))?.filter(fits) else { continue };
            let mut out = Vec::new();
            if constructed {
                out.put_constructed(Tag::context(to), |out| out.extend_from_slice(field.contents));
            } else {
                out.put_primitive(Tag::context(to), field.contents);
            }
            details.passed_on.push((version, out));
        }
        Ok(details)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProvideRoamingNumberArg {
    pub imsi: Digits,
    pub msc: AddressString,
    pub msisdn: Option<AddressString>,
    /// Not decoded.
    pub call: CallDetails,
}

impl ProvideRoamingNumberArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        Ok(Self {
            imsi: read_imsi(&fields.require(IMSI)?)?,
            msc: AddressString::read(&fields.require(MSC)?)?,
            msisdn: fields.optional(MSISDN)?.as_ref().map(AddressString::read).transpose()?,
            call: CallDetails::default(),
        })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_imsi(out, IMSI, self.imsi);
            self.msc.write(out, MSC);
            self.msisdn.iter().for_each(|msisdn| msisdn.write(out, MSISDN));
            let known = self.call.passed_on.iter().filter(|(since, _)| version >= *since);
            known.for_each(|(_, field)| out.extend_from_slice(field));
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RoamingNumber(pub AddressString);

impl RoamingNumber {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter);
        if let Some(result) = fields.optional(Tag::SEQUENCE)? {
            fields = result.children()?;
        }
        AddressString::read(&fields.require(Tag::OCTET_STRING)?).map(Self)
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        let number = |out: &mut Vec<u8>| self.0.write(out, Tag::OCTET_STRING);
        if version >= 3 { out.put_constructed(Tag::SEQUENCE, number) } else { number(out) }
    }
}
