//! The argument of deleteSubscriberData.

use ffn_ber::{Reader, Tag, Writer};
use ffn_digits::Digits;

use super::{EMLPP_CODE, GROUP_TELESERVICES, IMSI, read_code};
use crate::Error;
use crate::address::{read_imsi, write_imsi};
use crate::fields::list;

const BASIC_SERVICES: Tag = Tag::context(1);
const BEARER_SERVICE: Tag = Tag::context(2);
const TELESERVICE: Tag = Tag::context(3);
const SUPPLEMENTARY: Tag = Tag::context(2);
const BROADCASTS: Tag = Tag::context(7);
const GROUPS: Tag = Tag::context(8);
const CAMEL: Tag = Tag::context(9);

/// What a VLR is to forget.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct DeleteSubscriberDataArg {
    pub imsi: Digits,
    pub bearer_services: Vec<u8>,
    pub teleservices: Vec<u8>,
    /// With [`EMLPP_CODE`] for the priorities.
    pub supplementary_services: Vec<u8>,
    pub broadcasts: bool,
    pub groups: bool,
    pub camel: bool,
}

impl DeleteSubscriberDataArg {
    /// Whether it says anything in this version.
    pub fn is_needed(&self, version: u8) -> bool {
        !super::written(|out| self.write_withdrawn(out, version)).is_empty()
    }

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let mut argument = Self { imsi: read_imsi(&fields.require(IMSI)?)?, ..Self::default() };
        for field in fields {
            let field = field?;
            match field.tag {
                BASIC_SERVICES => {
                    for (tag, code) in list(&field, |service| Ok((service.tag, read_code(service)?)))? {
                        if tag == TELESERVICE { &mut argument.teleservices } else { &mut argument.bearer_services }
                            .push(code);
                    }
                }
                SUPPLEMENTARY => argument.supplementary_services = list(&field, read_code)?,
                BROADCASTS => argument.broadcasts = true,
                GROUPS => argument.groups = true,
                CAMEL => argument.camel = true,
                _ => {}
            }
        }
        Ok(argument)
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_imsi(out, IMSI, self.imsi);
            self.write_withdrawn(out, version);
        });
    }

    fn write_withdrawn(&self, out: &mut Vec<u8>, version: u8) {
        let write = |out: &mut Vec<u8>, tag, codes: &[u8], only_in_version_3: &[u8]| {
            let known = codes.iter().filter(|code| version >= 3 || !only_in_version_3.contains(code));
            known.for_each(|code| out.put_primitive(tag, &[*code]));
        };
        out.put_unless_empty(BASIC_SERVICES, |out| {
            write(out, BEARER_SERVICE, &self.bearer_services, &[]);
            write(out, TELESERVICE, &self.teleservices, &GROUP_TELESERVICES);
        });
        out.put_unless_empty(SUPPLEMENTARY, |out| {
            write(out, Tag::OCTET_STRING, &self.supplementary_services, &[EMLPP_CODE]);
        });
        if version >= 3 {
            out.put_flag(BROADCASTS, self.broadcasts);
            out.put_flag(GROUPS, self.groups);
            out.put_flag(CAMEL, self.camel);
        }
    }
}
