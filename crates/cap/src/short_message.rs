//! The operations of SMS control (TS 29.078 7.1). An alphanumeric address counts as absent.

use ffn_ber::{Reader, Tag, Writer, wire_enum};
use ffn_digits::Digits;
use ffn_map::AddressString;

use crate::fields::{SERVICE_KEY, enter, read_address, read_imsi, write_address, write_event, write_imsi};
use crate::{CellId, Error, location};

const DESTINATION: Tag = Tag::context(1);

wire_enum! {
    /// The values of EventTypeSMS at which a switch can start a dialogue.
    pub enum SmsEvent {
        CollectedInfo = 1 => "sms-CollectedInfo",
        DeliveryRequested = 11 => "sms-DeliveryRequested",
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct InitialDpSmsArg {
    pub service_key: u32,
    pub destination: Option<AddressString>,
    pub calling: Option<AddressString>,
    /// See [`SmsEvent`].
    pub event: Option<u8>,
    pub imsi: Option<Digits>,
    /// Read from the location information of an MSC or of an SGSN, and written as that of an MSC.
    pub cell: Option<CellId>,
    pub smsc: Option<AddressString>,
}

impl InitialDpSmsArg {
    const CALLING: Tag = Tag::context(2);
    const EVENT: Tag = Tag::context(3);
    const IMSI: Tag = Tag::context(4);
    const MSC_LOCATION: Tag = Tag::context(5);
    const GPRS_LOCATION: Tag = Tag::context(6);
    const SMSC: Tag = Tag::context(7);

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let (mut service_key, mut read) = (None, Self::default());
        for field in enter(parameter)? {
            let field = field?;
            match field.tag {
                SERVICE_KEY => service_key = Some(field.integer()?),
                DESTINATION => read.destination = read_address(&field),
                Self::CALLING => read.calling = read_address(&field),
                Self::EVENT => read.event = field.integer().ok(),
                Self::IMSI => read.imsi = read_imsi(&field),
                Self::MSC_LOCATION => read.cell = location::read_cell(&field).or(read.cell),
                Self::GPRS_LOCATION => read.cell = read.cell.or_else(|| location::read_gprs_cell(&field)),
                Self::SMSC => read.smsc = read_address(&field),
                _ => {}
            }
        }
        Ok(Self { service_key: service_key.ok_or(Error::Missing("serviceKey"))?, ..read })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            out.put_integer(SERVICE_KEY, self.service_key);
            write_address(out, DESTINATION, self.destination);
            write_address(out, Self::CALLING, self.calling);
            write_event(out, Self::EVENT, self.event);
            write_imsi(out, Self::IMSI, self.imsi);
            location::write(out, Self::MSC_LOCATION, None, self.cell);
            write_address(out, Self::SMSC, self.smsc);
        });
    }
}

/// A field that is absent stays as the sender gave it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ConnectSmsArg {
    pub destination: Option<AddressString>,
    pub smsc: Option<AddressString>,
}

impl ConnectSmsArg {
    const SMSC: Tag = Tag::context(2);

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut read = Self::default();
        for field in enter(parameter)? {
            let field = field?;
            match field.tag {
                DESTINATION => read.destination = read_address(&field),
                Self::SMSC => read.smsc = read_address(&field),
                _ => {}
            }
        }
        Ok(read)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            write_address(out, DESTINATION, self.destination);
            write_address(out, Self::SMSC, self.smsc);
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReleaseSmsArg {
    /// An RP cause (TS 24.011 8.2.5.4).
    pub cause: u8,
}

impl ReleaseSmsArg {
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let field = Reader::new(parameter).require(Tag::OCTET_STRING)?;
        Ok(Self { cause: *field.octets()?.first().ok_or(ffn_ber::Error::BadValue(field.tag))? })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_primitive(Tag::OCTET_STRING, &[self.cause]);
    }
}
