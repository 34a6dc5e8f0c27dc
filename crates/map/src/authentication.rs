//! sendAuthenticationInfo (TS 29.002 17.6.1, 17.7.1), versions 2 and 3.

use ffn_auc::{Auts, Quintuplet, Rand, Triplet};
use ffn_ber::{Element, Reader, Tag, Writer};
use ffn_digits::Digits;

use crate::Error;
use crate::address::{read_imsi, write_imsi};
use crate::fields::{VERSION_3, enter_any_version, fixed, list};

const IMSI: Tag = Tag::context(0);
const NODE_TYPE: Tag = Tag::context(3);
const TRIPLETS: Tag = Tag::context(0);
const QUINTUPLETS: Tag = Tag::context(1);

pub const MAX_VECTORS: u8 = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SendAuthenticationInfoArg {
    pub imsi: Digits,
    /// From 1 to [`MAX_VECTORS`]. Version 2 names no number, and takes them all.
    pub vectors: u8,
    /// The challenge that the card found stale, and its answer.
    pub resynchronisation: Option<(Rand, Auts)>,
    /// Else for an SGSN, an MME or a server.
    pub is_for_vlr: bool,
}

impl SendAuthenticationInfoArg {
    pub fn new(imsi: Digits, vectors: u8) -> Self {
        Self { imsi, vectors, resynchronisation: None, is_for_vlr: true }
    }

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::new(parameter);
        if let Some(imsi) = reader.optional(Tag::OCTET_STRING)? {
            return Ok(Self::new(read_imsi(&imsi)?, MAX_VECTORS));
        }
        let mut fields = reader.enter(Tag::SEQUENCE)?;
        let imsi = read_imsi(&fields.require(IMSI)?)?;
        let mut argument = Self::new(imsi, fields.require(Tag::INTEGER)?.integer::<u8>()?.clamp(1, MAX_VECTORS));
        for field in fields {
            let field = field?;
            match field.tag {
                Tag::SEQUENCE => {
                    let mut parts = field.children()?;
                    argument.resynchronisation = Some((fixed(&mut parts)?, fixed(&mut parts)?));
                }
                // 17.7.1: the values 6 to 15 count as a VLR.
                NODE_TYPE => argument.is_for_vlr = matches!(field.integer::<i64>()?, 0 | 6..=15),
                _ => {}
            }
        }
        Ok(argument)
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        if version < 3 {
            return write_imsi(out, Tag::OCTET_STRING, self.imsi);
        }
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_imsi(out, IMSI, self.imsi);
            out.put_integer(Tag::INTEGER, self.vectors);
            self.resynchronisation.iter().for_each(|(rand, auts)| write_strings(out, &[rand, auts]));
            out.put_integer(NODE_TYPE, u8::from(!self.is_for_vlr));
        });
    }
}

/// The result. It holds session keys.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Vectors {
    Triplets(Vec<Triplet>),
    /// Only in version 3.
    Quintuplets(Vec<Quintuplet>),
}

impl Vectors {
    /// A result without vectors has no triplets. XRES must have Milenage's eight octets.
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        match find_list(parameter)? {
            Some(sets) if sets.tag == QUINTUPLETS && !sets.contents.is_empty() => {
                list(&sets, read_quintuplet).map(Self::Quintuplets)
            }
            Some(sets) => list(&sets, read_triplet).map(Self::Triplets),
            None => Ok(Self::Triplets(Vec::new())),
        }
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        let sets = |out: &mut Vec<u8>| match self {
            Self::Triplets(all) => all.iter().for_each(|it| write_strings(out, &[&it.rand, &it.sres, &it.kc])),
            Self::Quintuplets(all) => {
                all.iter().for_each(|it| write_strings(out, &[&it.rand, &it.xres, &it.ck, &it.ik, &it.autn]));
            }
        };
        match self {
            _ if version < 3 => out.put_unless_empty(Tag::SEQUENCE, sets),
            Self::Triplets(_) => out.put_constructed(VERSION_3, |out| out.put_unless_empty(TRIPLETS, sets)),
            Self::Quintuplets(_) => out.put_constructed(VERSION_3, |out| out.put_unless_empty(QUINTUPLETS, sets)),
        }
    }

    /// The parts of a result that only the VLR may see: every field of a vector but RAND and AUTN.
    pub fn secrets(parameter: &[u8]) -> Result<Vec<&[u8]>, Error> {
        let Some(sets) = find_list(parameter)? else { return Ok(Vec::new()) };
        let fields = list(&sets, |set| list(&set, |field| Ok(field.contents)))?;
        Ok(fields.into_iter().flat_map(|set| set.into_iter().skip(1).take(3)).collect())
    }
}

fn find_list(parameter: &[u8]) -> Result<Option<Element<'_>>, Error> {
    if parameter.is_empty() {
        return Ok(None);
    }
    Ok(match enter_any_version(parameter)? {
        (mut fields, true) => fields.next().transpose()?.filter(|first| [TRIPLETS, QUINTUPLETS].contains(&first.tag)),
        (_, false) => Some(Reader::new(parameter).read()?),
    })
}

fn read_triplet(set: Element<'_>) -> Result<Triplet, Error> {
    let fields = &mut set.children()?;
    Ok(Triplet { rand: fixed(fields)?, sres: fixed(fields)?, kc: fixed(fields)? })
}

fn read_quintuplet(set: Element<'_>) -> Result<Quintuplet, Error> {
    let fields = &mut set.children()?;
    let (rand, xres) = (fixed(fields)?, fixed(fields)?);
    Ok(Quintuplet { rand, xres, ck: fixed(fields)?, ik: fixed(fields)?, autn: fixed(fields)? })
}

fn write_strings(out: &mut Vec<u8>, strings: &[&[u8]]) {
    out.put_constructed(Tag::SEQUENCE, |out| strings.iter().for_each(|it| out.put_primitive(Tag::OCTET_STRING, it)));
}
