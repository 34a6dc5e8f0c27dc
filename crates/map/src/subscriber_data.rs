//! insertSubscriberData and deleteSubscriberData (TS 29.002 17.7.1), versions 2 and 3: the data that GSM-R needs.

mod camel;
mod deletion;

use ffn_ber::{Element, Reader, Tag, Writer};
use ffn_digits::Digits;

pub use self::camel::{Camel, Trigger};
pub use self::deletion::DeleteSubscriberDataArg;
use crate::address::{read_imsi, write_imsi};
use crate::fields::{find, list};
use crate::{AddressString, Error};

const IMSI: Tag = Tag::context(0);
const MSISDN: Tag = Tag::context(1);
const CATEGORY: Tag = Tag::context(2);
const STATUS: Tag = Tag::context(3);
const BEARER_SERVICES: Tag = Tag::context(4);
const TELESERVICES: Tag = Tag::context(6);
const SUPPLEMENTARY: Tag = Tag::context(7);
const BROADCASTS: Tag = Tag::context(11);
const GROUPS: Tag = Tag::context(12);
const CAMEL: Tag = Tag::context(13);

const SS_DATA: Tag = Tag::context(3);
const SS_STATUS: Tag = Tag::context(4);
const OVERRIDE_CATEGORY: Tag = Tag::context(1);
const EMLPP: Tag = Tag::context(4);

/// ITU-T Q.763 3.11.
const ORDINARY_SUBSCRIBER: u8 = 0x0A;
const SERVICE_GRANTED: u8 = 0;
const PROVISIONED_AND_ACTIVE: u8 = 0x05;
const OVERRIDE_DISABLED: u8 = 1;
/// CLIP and COLP, which have an override category.
const PRESENTATION_SERVICES: [u8; 2] = [0x11, 0x13];
/// Group and broadcast calls, which version 2 does not know.
const GROUP_TELESERVICES: [u8; 2] = [0x91, 0x92];
pub const EMLPP_CODE: u8 = 0xA1;

/// With the longest TCAP header and two global titles, a part of this many octets still fits one UDT.
const MAX_PART: usize = 150;

/// Everything that a VLR is told of a subscriber, or one part of it. Services are their codes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SubscriberData {
    /// Only outside location updating.
    pub imsi: Option<Digits>,
    pub msisdn: Option<AddressString>,
    pub bearer_services: Vec<u8>,
    pub teleservices: Vec<u8>,
    pub supplementary_services: Vec<u8>,
    pub priorities: Option<Priorities>,
    pub broadcasts: Vec<Broadcast>,
    /// Group ids have up to six digits.
    pub groups: Vec<Digits>,
    pub camel: Camel,
}

/// eMLPP levels: 6 is A, 5 is B, and 0 to 4 are themselves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Priorities {
    pub highest: u8,
    pub default: u8,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Broadcast {
    pub group: Digits,
    pub may_start: bool,
}

/// A field, or an item of the list with this tag.
type Piece = (Option<Tag>, Vec<u8>);

impl SubscriberData {
    /// The arguments of as many operations as it takes for each to fit one message. A VLR adds up the parts of one
    /// dialogue (8.8.1.3).
    pub fn parts(&self, version: u8) -> Vec<Vec<u8>> {
        let (pieces, mut parts) = (self.pieces(version), Vec::new());
        let mut rest = pieces.as_slice();
        while !rest.is_empty() {
            let part = |count| self.part(rest.get(..count).unwrap_or_default());
            let count = (2..=rest.len()).take_while(|count| part(*count).len() <= MAX_PART).last().unwrap_or(1);
            parts.push(part(count));
            rest = rest.get(count..).unwrap_or_default();
        }
        parts
    }

    fn part(&self, pieces: &[Piece]) -> Vec<u8> {
        written(|out| {
            out.put_constructed(Tag::SEQUENCE, |out| {
                self.imsi.iter().for_each(|imsi| write_imsi(out, IMSI, *imsi));
                for run in pieces.chunk_by(|left, right| left.0 == right.0) {
                    let write = |out: &mut Vec<u8>| run.iter().for_each(|(_, octets)| out.extend_from_slice(octets));
                    match run.first().and_then(|(list, _)| *list) {
                        Some(list) => out.put_constructed(list, write),
                        None => write(out),
                    }
                }
            });
        })
    }

    fn pieces(&self, version: u8) -> Vec<Piece> {
        let code = |list| move |code: &u8| (Some(list), written(|out| out.put_primitive(Tag::OCTET_STRING, &[*code])));
        let is_known = |code: &&u8| version >= 3 || !GROUP_TELESERVICES.contains(code);
        let mut pieces = Vec::from_iter(self.msisdn.map(|msisdn| (None, written(|out| write_basics(out, msisdn)))));
        pieces.extend(self.bearer_services.iter().map(code(BEARER_SERVICES)));
        pieces.extend(self.teleservices.iter().filter(is_known).map(code(TELESERVICES)));
        pieces.extend(self.supplementary_services.iter().map(|code| (Some(SUPPLEMENTARY), service_data(*code))));
        if version >= 3 {
            pieces.extend(self.priorities.map(|it| (Some(SUPPLEMENTARY), written(|out| it.write(out)))));
            pieces.extend(self.broadcasts.iter().map(|it| (Some(BROADCASTS), group_data(it.group, it.may_start))));
            pieces.extend(self.groups.iter().map(|group| (Some(GROUPS), group_data(*group, false))));
            let camel = written(|out| out.put_unless_empty(CAMEL, |out| self.camel.write(out)));
            pieces.extend((!camel.is_empty()).then_some((None, camel)));
        }
        pieces
    }

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut data = Self::default();
        data.add(parameter).map(|()| data)
    }

    /// Adds a further part of the same dialogue.
    pub fn add(&mut self, parameter: &[u8]) -> Result<(), Error> {
        for field in Reader::new(parameter).enter(Tag::SEQUENCE)? {
            let field = field?;
            match field.tag {
                IMSI => self.imsi = Some(read_imsi(&field)?),
                MSISDN => self.msisdn = Some(AddressString::read(&field)?),
                BEARER_SERVICES => self.bearer_services.extend(list(&field, read_code)?),
                TELESERVICES => self.teleservices.extend(list(&field, read_code)?),
                SUPPLEMENTARY => field.children()?.try_for_each(|service| self.add_service(service?))?,
                BROADCASTS => self.broadcasts.extend(list(&field, read_group)?),
                GROUPS => self.groups.extend(list(&field, |data| read_group(data).map(|it| it.group))?),
                CAMEL => self.camel.add(&field)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn add_service(&mut self, service: Element<'_>) -> Result<(), Error> {
        let mut fields = service.children()?;
        match service.tag {
            SS_DATA => self.supplementary_services.push(read_code(fields.require(Tag::OCTET_STRING)?)?),
            EMLPP => {
                let mut level = || fields.require(Tag::INTEGER)?.integer();
                self.priorities = Some(Priorities { highest: level()?, default: level()? });
            }
            _ => {}
        }
        Ok(())
    }
}

impl Priorities {
    fn write(self, out: &mut Vec<u8>) {
        out.put_constructed(EMLPP, |out| {
            [self.highest, self.default].into_iter().for_each(|level| out.put_integer(Tag::INTEGER, level))
        });
    }
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out);
    out
}

fn write_basics(out: &mut Vec<u8>, msisdn: AddressString) {
    msisdn.write(out, MSISDN);
    out.put_primitive(CATEGORY, &[ORDINARY_SUBSCRIBER]);
    out.put_integer(STATUS, SERVICE_GRANTED);
}

fn service_data(code: u8) -> Vec<u8> {
    written(|out| {
        out.put_constructed(SS_DATA, |out| {
            out.put_primitive(Tag::OCTET_STRING, &[code]);
            out.put_primitive(SS_STATUS, &[PROVISIONED_AND_ACTIVE]);
            if PRESENTATION_SERVICES.contains(&code) {
                out.put_integer(OVERRIDE_CATEGORY, OVERRIDE_DISABLED);
            }
        });
    })
}

fn group_data(group: Digits, may_start_broadcast: bool) -> Vec<u8> {
    let id: Vec<u8> = group.to_tbcd().iter().copied().chain([0xFF; 3]).take(3).collect();
    written(|out| {
        out.put_constructed(Tag::SEQUENCE, |out| {
            out.put_primitive(Tag::OCTET_STRING, &id);
            out.put_flag(Tag::NULL, may_start_broadcast);
        });
    })
}

fn read_group(data: Element<'_>) -> Result<Broadcast, Error> {
    let mut fields = data.children()?;
    let id = fields.require(Tag::OCTET_STRING)?.octets()?;
    if id.len() > 3 {
        return Err(ffn_ber::Error::BadValue(Tag::OCTET_STRING).into());
    }
    let group = Digits::from_tbcd(&id)?;
    Ok(Broadcast { group, may_start: find(fields, Tag::NULL)?.is_some() })
}

/// Further octets are reserved.
fn read_code(code: Element<'_>) -> Result<u8, Error> {
    Ok(*code.octets()?.first().ok_or(ffn_ber::Error::BadValue(code.tag))?)
}
