//! The HLR's share of the short message service (TS 29.002 17.6.5, 17.7.6), versions 2 and 3.

use ffn_ber::{Reader, Tag, Writer, wire_enum};
use ffn_digits::Digits;

use crate::address::{read_imsi, write_imsi};
use crate::fields::find;
use crate::{AddressString, Error};

const MSISDN: Tag = Tag::context(0);
const PRIORITY: Tag = Tag::context(1);
const CENTRE: Tag = Tag::context(2);
const DELIVERY_NOT_INTENDED: Tag = Tag::context(10);
const LOCATION: Tag = Tag::context(0);
const MSC: Tag = Tag::context(1);
const OUTCOME_IS_FOR_GPRS: Tag = Tag::context(3);
const IMSI: Tag = Tag::context(0);

wire_enum! {
    pub enum DeliveryOutcome {
        MemoryCapacityExceeded = 0 => "memoryCapacityExceeded",
        AbsentSubscriber = 1 => "absentSubscriber",
        SuccessfulTransfer = 2 => "successfulTransfer",
    }
}

wire_enum! {
    pub enum AlertReason {
        MsPresent = 0 => "ms-Present",
        MemoryAvailable = 1 => "memoryAvailable",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RoutingInfoForSmArg {
    pub msisdn: AddressString,
    /// sm-RP-PRI: the centre will try even if the mobile has been marked as not reachable.
    pub priority: bool,
    pub centre: AddressString,
    /// Else it only wants to know the IMSI or the network.
    pub will_deliver: bool,
}

impl RoutingInfoForSmArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        Ok(Self {
            msisdn: AddressString::read(&fields.require(MSISDN)?)?,
            priority: fields.require(PRIORITY)?.integer::<i8>()? != 0,
            centre: AddressString::read(&fields.require(CENTRE)?)?,
            will_deliver: find(fields, DELIVERY_NOT_INTENDED)?.is_none(),
        })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.msisdn.write(out, MSISDN);
            out.put_primitive(PRIORITY, &[if self.priority { 0xFF } else { 0 }]);
            self.centre.write(out, CENTRE);
            if version >= 3 && !self.will_deliver {
                out.put_integer(DELIVERY_NOT_INTENDED, 0);
            }
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RoutingInfoForSmRes {
    pub imsi: Digits,
    pub msc: AddressString,
}

impl RoutingInfoForSmRes {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let imsi = read_imsi(&fields.require(Tag::OCTET_STRING)?)?;
        Ok(Self { imsi, msc: AddressString::read(&fields.enter(LOCATION)?.require(MSC)?)? })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_imsi(out, Tag::OCTET_STRING, self.imsi);
            out.put_constructed(LOCATION, |out| self.msc.write(out, MSC));
        });
    }
}

/// What the HLR adds to its answer to sendRoutingInfoForSM.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct InformServiceCentreArg {
    /// The number under which the centre will be alerted, if it is not the one that it asked for.
    pub stored_msisdn: Option<AddressString>,
    pub centre_not_included: bool,
    pub not_reachable: bool,
    pub memory_full: bool,
}

impl InformServiceCentreArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let stored_msisdn = fields.optional(Tag::OCTET_STRING)?.as_ref().map(AddressString::read).transpose()?;
        let status = fields.optional(Tag::BIT_STRING)?.and_then(|bits| bits.contents.get(1)).copied().unwrap_or(0);
        let [centre_not_included, not_reachable, memory_full] = [0x80, 0x40, 0x20].map(|bit| status & bit != 0);
        Ok(Self { stored_msisdn, centre_not_included, not_reachable, memory_full })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let flags = [self.centre_not_included, self.not_reachable, self.memory_full];
        let status = flags.into_iter().fold(0, |status, flag| status << 1 | u8::from(flag)) << 5;
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.stored_msisdn.iter().for_each(|msisdn| msisdn.write(out, Tag::OCTET_STRING));
            out.put_primitive(Tag::BIT_STRING, &[2, status]);
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReportDeliveryStatusArg {
    pub msisdn: AddressString,
    pub centre: AddressString,
    pub outcome: DeliveryOutcome,
    pub is_for_gprs: bool,
}

impl ReportDeliveryStatusArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let (AlertServiceCentreArg { msisdn, centre }, mut fields) = AlertServiceCentreArg::read(parameter)?;
        let outcome = fields.require(Tag::ENUMERATED)?.named()?;
        Ok(Self { msisdn, centre, outcome, is_for_gprs: find(fields, OUTCOME_IS_FOR_GPRS)?.is_some() })
    }

    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.msisdn.write(out, Tag::OCTET_STRING);
            self.centre.write(out, Tag::OCTET_STRING);
            out.put_integer(Tag::ENUMERATED, self.outcome.value());
            out.put_flag(OUTCOME_IS_FOR_GPRS, version >= 3 && self.is_for_gprs);
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReportDeliveryStatusRes {
    pub stored_msisdn: Option<AddressString>,
}

impl ReportDeliveryStatusRes {
    /// Version 2 gives the number alone.
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter);
        let mut fields = if parameter.first() == Some(&0x30) { fields.enter(Tag::SEQUENCE)? } else { fields };
        Ok(Self { stored_msisdn: fields.optional(Tag::OCTET_STRING)?.as_ref().map(AddressString::read).transpose()? })
    }

    /// Without a number there is no result.
    pub fn write(&self, out: &mut Vec<u8>, version: u8) {
        let number = |out: &mut Vec<u8>| self.stored_msisdn.iter().for_each(|it| it.write(out, Tag::OCTET_STRING));
        if version >= 3 { out.put_unless_empty(Tag::SEQUENCE, number) } else { number(out) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReadyForSmArg {
    pub imsi: Digits,
    pub reason: AlertReason,
}

impl ReadyForSmArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        Ok(Self { imsi: read_imsi(&fields.require(IMSI)?)?, reason: fields.require(Tag::ENUMERATED)?.named()? })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_imsi(out, IMSI, self.imsi);
            out.put_integer(Tag::ENUMERATED, self.reason.value());
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AlertServiceCentreArg {
    pub msisdn: AddressString,
    pub centre: AddressString,
}

impl AlertServiceCentreArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        Self::read(parameter).map(|(argument, _)| argument)
    }

    fn read(parameter: &[u8]) -> Result<(Self, Reader<'_>), Error> {
        let mut fields = Reader::new(parameter).enter(Tag::SEQUENCE)?;
        let mut address = || AddressString::read(&fields.require(Tag::OCTET_STRING)?);
        Ok((Self { msisdn: address()?, centre: address()? }, fields))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            self.msisdn.write(out, Tag::OCTET_STRING);
            self.centre.write(out, Tag::OCTET_STRING);
        });
    }
}
