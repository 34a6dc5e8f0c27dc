//! The operations of call control (TS 29.078 6.1.1).

use ffn_ber::{Reader, Tag, Writer, wire_enum};
use ffn_digits::Digits;
use ffn_map::AddressString;

use crate::fields::{SERVICE_KEY, enter, read_address, read_imsi, write_address, write_event, write_imsi};
use crate::number::Party;
use crate::{CellId, Error, Number, location};

wire_enum! {
    /// The values of EventTypeBCSM at which a switch can start a dialogue.
    pub enum CallEvent {
        CollectedInfo = 2 => "collectedInfo",
        AnalyzedInformation = 3 => "analyzedInformation",
        RouteSelectFailure = 4 => "routeSelectFailure",
        TermAttemptAuthorized = 12 => "termAttemptAuthorized",
        TBusy = 13 => "tBusy",
        TNoAnswer = 14 => "tNoAnswer",
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct InitialDpArg {
    pub service_key: u32,
    pub called: Option<Number>,
    /// What a mobile dialled.
    pub called_bcd: Option<AddressString>,
    pub calling: Option<Number>,
    pub original_called: Option<Number>,
    pub redirecting: Option<Number>,
    /// See [`CallEvent`].
    pub event: Option<u8>,
    pub imsi: Option<Digits>,
    pub cell: Option<CellId>,
    pub vlr: Option<AddressString>,
    pub msc: Option<AddressString>,
}

impl InitialDpArg {
    const CALLED: Tag = Tag::context(2);
    const CALLING: Tag = Tag::context(3);
    const ORIGINAL_CALLED: Tag = Tag::context(12);
    const EVENT: Tag = Tag::context(28);
    const REDIRECTING: Tag = Tag::context(29);
    const IMSI: Tag = Tag::context(50);
    const LOCATION: Tag = Tag::context(52);
    const MSC: Tag = Tag::context(55);
    const CALLED_BCD: Tag = Tag::context(56);

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let (mut service_key, mut read) = (None, Self::default());
        for field in enter(parameter)? {
            let field = field?;
            match field.tag {
                SERVICE_KEY => service_key = Some(field.integer()?),
                Self::CALLED => read.called = Number::read(&field, Party::Called),
                Self::CALLING => read.calling = Number::read(&field, Party::Calling),
                Self::ORIGINAL_CALLED => read.original_called = Number::read(&field, Party::Diverting),
                Self::EVENT => read.event = field.integer().ok(),
                Self::REDIRECTING => read.redirecting = Number::read(&field, Party::Diverting),
                Self::IMSI => read.imsi = read_imsi(&field),
                Self::LOCATION => (read.vlr, read.cell) = (location::read_vlr(&field), location::read_cell(&field)),
                Self::MSC => read.msc = read_address(&field),
                Self::CALLED_BCD => read.called_bcd = read_address(&field),
                _ => {}
            }
        }
        Ok(Self { service_key: service_key.ok_or(Error::Missing("serviceKey"))?, ..read })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            out.put_integer(SERVICE_KEY, self.service_key);
            Party::Called.write(out, Self::CALLED, self.called);
            Party::Calling.write(out, Self::CALLING, self.calling);
            Party::Diverting.write(out, Self::ORIGINAL_CALLED, self.original_called);
            write_event(out, Self::EVENT, self.event);
            Party::Diverting.write(out, Self::REDIRECTING, self.redirecting);
            write_imsi(out, Self::IMSI, self.imsi);
            location::write(out, Self::LOCATION, self.vlr, self.cell);
            write_address(out, Self::MSC, self.msc);
            write_address(out, Self::CALLED_BCD, self.called_bcd);
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ConnectArg {
    pub destination: Number,
    /// Left out in writing if it has more than [`Number::MAX_PRESENTED_DIGITS`].
    pub original_called: Option<Number>,
}

impl ConnectArg {
    const DESTINATIONS: Tag = Tag::context(0);
    const ORIGINAL_CALLED: Tag = Tag::context(6);

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let (mut destination, mut original_called) = (None, None);
        for field in enter(parameter)? {
            let field = field?;
            match field.tag {
                Self::DESTINATIONS => {
                    destination = Number::read(&field.children()?.require(Tag::OCTET_STRING)?, Party::Called);
                }
                Self::ORIGINAL_CALLED => original_called = Number::read(&field, Party::Diverting),
                _ => {}
            }
        }
        Ok(Self { destination: destination.ok_or(Error::Missing("destinationRoutingAddress"))?, original_called })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_constructed(Tag::SEQUENCE, |out| {
            out.put_constructed(Self::DESTINATIONS, |out| {
                Party::Called.write(out, Tag::OCTET_STRING, Some(self.destination));
            });
            Party::Diverting.write(out, Self::ORIGINAL_CALLED, self.original_called);
        });
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReleaseCallArg {
    /// A cause value of ITU-T Q.850, below 128.
    pub cause: u8,
}

impl ReleaseCallArg {
    const WITH_EXTENSION: Tag = Tag::context(2);
    const ALL_CALL_SEGMENTS: Tag = Tag::context(0);
    const LAST_OCTET: u8 = 0x80;
    /// ITU-T coding, from the network that serves the local user (Q.850 2.2.3).
    const LOCAL_NETWORK: u8 = 0x02;

    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::new(parameter);
        let field = match reader.optional(Self::WITH_EXTENSION)? {
            Some(fields) => fields.children()?.require(Self::ALL_CALL_SEGMENTS)?,
            None => reader.require(Tag::OCTET_STRING)?,
        };
        // A recommendation may extend the octet of the location, and diagnostics may follow the value.
        let octets = field.octets()?;
        let value = octets.iter().skip_while(|octet| *octet & Self::LAST_OCTET == 0).nth(1);
        Ok(Self { cause: value.ok_or(ffn_ber::Error::BadValue(field.tag))? & !Self::LAST_OCTET })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_primitive(Tag::OCTET_STRING, &[Self::LAST_OCTET | Self::LOCAL_NETWORK, Self::LAST_OCTET | self.cause]);
    }
}
