//! The DATA message (section 3.3.1), which is read and written without allocation.

use crate::message::Parameters;
use crate::{Error, Kind, Message, PointCode, Tag, Writer};

/// An MTP3 user's message with its routing label.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Data<'a> {
    pub routing_context: Option<u32>,
    pub network_appearance: Option<u32>,
    pub opc: PointCode,
    pub dpc: PointCode,
    /// Service indicator: the user part, such as [`Data::SCCP`].
    pub si: u8,
    /// Network indicator.
    pub ni: u8,
    /// Message priority.
    pub mp: u8,
    /// Signalling link selection.
    pub sls: u8,
    pub payload: &'a [u8],
}

impl<'a> Data<'a> {
    /// The service indicator of SCCP.
    pub const SCCP: u8 = 3;

    pub fn from_message(message: &Message<'a>) -> Result<Self, Error> {
        match message.kind {
            Kind::Data => Self::from_body(message.body),
            other => Err(Error::Unexpected(other)),
        }
    }

    #[inline]
    pub(crate) fn from_body(body: &'a [u8]) -> Result<Self, Error> {
        let (mut routing_context, mut network_appearance, mut protocol_data) = (None, None, None);
        let mut parameters = Parameters(body);
        while let Some(parameter) = parameters.try_next()? {
            match parameter.tag {
                Tag::ProtocolData => protocol_data = Some(parameter.value),
                Tag::RoutingContext => routing_context = Some(parameter.word()?),
                Tag::NetworkAppearance => network_appearance = Some(parameter.word()?),
                _ => {}
            }
        }
        let protocol_data = protocol_data.ok_or(Error::MissingParameter(Tag::ProtocolData))?;
        let (&[_, o1, o2, o3, _, d1, d2, d3, si, ni, mp, sls], payload) =
            protocol_data.split_first_chunk().ok_or(Error::ParameterLength(Tag::ProtocolData))?;
        let opc = PointCode::from_low_bits(u32::from_be_bytes([0, o1, o2, o3]));
        let dpc = PointCode::from_low_bits(u32::from_be_bytes([0, d1, d2, d3]));
        Ok(Self { routing_context, network_appearance, opc, dpc, si, ni, mp, sls, payload })
    }

    /// Appends the message. Fails, leaving `out` as it was, only if the payload exceeds 65,519 octets.
    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) -> Result<(), Error> {
        self.write_with(out, |out| out.extend_from_slice(self.payload))
    }

    /// Like [`write`](Self::write), but `payload` appends the payload in place and `self.payload` is not used.
    #[inline]
    pub fn write_with(&self, out: &mut Vec<u8>, payload: impl FnOnce(&mut Vec<u8>)) -> Result<(), Error> {
        let [_, o1, o2, o3] = self.opc.value().to_be_bytes();
        let [_, d1, d2, d3] = self.dpc.value().to_be_bytes();
        Writer::new(out, Kind::Data)
            .words(Tag::NetworkAppearance, self.network_appearance)
            .words(Tag::RoutingContext, self.routing_context)
            .parameter(Tag::ProtocolData, |out| {
                out.extend_from_slice(&[0, o1, o2, o3, 0, d1, d2, d3, self.si, self.ni, self.mp, self.sls]);
                payload(out);
            })
            .finish()
    }
}

/// The SCTP stream for DATA with this SLS. Stream 0 is for management, unless it is the only one.
#[inline]
pub fn data_stream(sls: u8, outbound_streams: u16) -> u16 {
    match outbound_streams {
        0 | 1 => 0,
        streams => 1 + u16::from(sls) % (streams - 1),
    }
}
