//! Location management and fault recovery (TS 29.002 17.6.1, 17.7.1), versions 2 and 3.
//!
//! Decoding takes either version. Writing takes the version of the dialogue and sends only its fields.

use ffn_ber::{Element, Reader, Tag, Writer, wire_enum};
use ffn_digits::Digits;

use crate::address::{read_imsi, write_imsi};
use crate::fields::{VERSION_3, enter_any_version, find};
use crate::{AddressString, Error};

const MSC: Tag = Tag::context(1);
const VLR_CAPABILITY: Tag = Tag::context(6);
const CAMEL_PHASES: Tag = Tag::context(0);
const PURGING_VLR: Tag = Tag::context(0);
const FREEZE_TMSI: Tag = Tag::context(0);

wire_enum! {
    pub enum CancellationType {
        UpdateProcedure = 0 => "updateProcedure",
        SubscriptionWithdraw = 1 => "subscriptionWithdraw",
    }
}

/// The CAMEL phases that a VLR supports. The lowest bit is phase 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CamelPhases(pub u8);

impl CamelPhases {
    pub const ALL: Self = Self(0xF);

    /// From what follows the mandatory fields of an argument. A capability that cannot be read counts as none.
    fn read(rest: Reader<'_>) -> Result<Self, Error> {
        let phases = find(rest, VLR_CAPABILITY)?.and_then(|it| find(it.children().ok()?, CAMEL_PHASES).ok()?);
        Ok(match phases.map(|phases| phases.contents) {
            Some([unused @ ..8, bits]) => Self((bits >> unused << unused).reverse_bits() & Self::ALL.0),
            Some([_, bits, _, ..]) => Self(bits.reverse_bits() & Self::ALL.0),
            _ => Self(0),
        })
    }

    fn write(self, out: &mut Vec<u8>, version: u8) {
        if version >= 3 && self.0 != 0 {
            out.put_constructed(VLR_CAPABILITY, |out| out.put_primitive(CAMEL_PHASES, &[4, self.0.reverse_bits()]));
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UpdateLocationArg {
    pub imsi: Digits,
    pub msc: AddressString,
    pub vlr: AddressString,
    pub camel_phases: CamelPhases,
}

impl UpdateLocationArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        Ok(Self {
            imsi: read_imsi(&fields.require(Tag::OCTET_STRING)?)?,
            msc: AddressString::read(&fields.require(MSC)?)?,
            vlr: AddressString::read(&fields.require(Tag::OCTET_STRING)?)?,
            camel_phases: CamelPhases::read(fields)?,
        })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_imsi(out, Tag::OCTET_STRING, self.imsi);
            self.msc.write(out, MSC);
            self.vlr.write(out, Tag::OCTET_STRING);
            self.camel_phases.write(out, version);
        });
    }
}

/// The result of updateLocation, and the argument of reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HlrNumber(pub AddressString);

impl HlrNumber {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        AddressString::read(&Reader::new(parameter).enter(Tag::SEQUENCE)?.require(Tag::OCTET_STRING)?).map(Self)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| self.0.write(out, Tag::OCTET_STRING));
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RestoreDataArg {
    pub imsi: Digits,
    pub camel_phases: CamelPhases,
}

impl RestoreDataArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        Ok(Self { imsi: read_imsi(&fields.require(Tag::OCTET_STRING)?)?, camel_phases: CamelPhases::read(fields)? })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_imsi(out, Tag::OCTET_STRING, self.imsi);
            self.camel_phases.write(out, version);
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RestoreDataRes {
    pub hlr: AddressString,
    /// Short messages wait for the mobile, so the VLR is to report when it hears from it.
    pub not_reachable: bool,
}

impl RestoreDataRes {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let not_reachable = find(Reader::new(parameter).enter(Tag::SEQUENCE)?, Tag::NULL)?.is_some();
        Ok(Self { hlr: HlrNumber::decode(parameter)?.0, not_reachable })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.hlr.write(out, Tag::OCTET_STRING);
            out.put_flag(Tag::NULL, self.not_reachable);
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CancelLocationArg {
    pub imsi: Digits,
    /// Version 2 has none.
    pub kind: Option<CancellationType>,
}

impl CancelLocationArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter);
        if let Some(argument) = fields.optional(VERSION_3)? {
            fields = argument.children()?;
        }
        let imsi = read_identity(&fields.read()?)?;
        Ok(Self { imsi, kind: fields.optional(Tag::ENUMERATED)?.map(|kind| kind.named()).transpose()? })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        if version < 3 {
            return write_imsi(out, Tag::OCTET_STRING, self.imsi);
        }
        out.put_constructed(VERSION_3, |out| {
            write_imsi(out, Tag::OCTET_STRING, self.imsi);
            self.kind.iter().for_each(|kind| out.put_integer(Tag::ENUMERATED, kind.value()));
        });
    }
}

/// An IMSI, alone or with an LMSI.
fn read_identity(identity: &Element<'_>) -> Result<Digits, Error> {
    match identity.tag {
        Tag::OCTET_STRING => read_imsi(identity),
        Tag::SEQUENCE => read_imsi(&identity.children()?.require(Tag::OCTET_STRING)?),
        _ => Err(Error::Missing("identity")),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PurgeMsArg {
    pub imsi: Digits,
    /// An SGSN names none.
    pub vlr: Option<AddressString>,
}

impl PurgeMsArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let (mut fields, is_version_3) = enter_any_version(parameter)?;
        let imsi = read_imsi(&fields.require(Tag::OCTET_STRING)?)?;
        let vlr = fields.optional(if is_version_3 { PURGING_VLR } else { Tag::OCTET_STRING })?;
        Ok(Self { imsi, vlr: vlr.as_ref().map(AddressString::read).transpose()? })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        let (argument, vlr) = if version >= 3 { (VERSION_3, PURGING_VLR) } else { (Tag::SEQUENCE, Tag::OCTET_STRING) };
        out.put_constructed(argument, |out| {
            write_imsi(out, Tag::OCTET_STRING, self.imsi);
            self.vlr.iter().for_each(|number| number.write(out, vlr));
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PurgeMsRes {
    pub freeze_tmsi: bool,
}

impl PurgeMsRes {
    /// Version 2 has no result.
    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        if version >= 3 {
            out.put_constructed(Tag::SEQUENCE, |out| out.put_flag(FREEZE_TMSI, self.freeze_tmsi));
        }
    }
}
