//! As much of the SCTP packet format (RFC 9260 section 3) as it takes to sort packets before dcsctp sees them.

use std::iter;
use std::net::IpAddr;

pub(super) const DATA: u8 = 0;
pub(super) const INIT: u8 = 1;
pub(super) const INIT_ACK: u8 = 2;
pub(super) const SACK: u8 = 3;
pub(super) const HEARTBEAT_ACK: u8 = 5;
pub(super) const ABORT: u8 = 6;
pub(super) const SHUTDOWN_ACK: u8 = 8;
pub(super) const ERROR: u8 = 9;
pub(super) const COOKIE_ECHO: u8 = 10;
pub(super) const COOKIE_ACK: u8 = 11;
pub(super) const SHUTDOWN_COMPLETE: u8 = 14;

/// The T bit of ABORT and SHUTDOWN COMPLETE: the packet bears the tag of the one it answers.
pub(super) const TAG_REFLECTED: u8 = 1;

const IPV4_ADDRESS: [u8; 2] = [0, 5];
const IPV6_ADDRESS: [u8; 2] = [0, 6];
const STATE_COOKIE: [u8; 2] = [0, 7];

/// How many of a multi-homed peer's addresses are kept.
const MAX_ADDRESSES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) source_port: u16,
    pub(super) destination_port: u16,
    pub(super) tag: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Chunk<'a> {
    pub(super) kind: u8,
    pub(super) flags: u8,
    pub(super) value: &'a [u8],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Packet<'a> {
    pub(super) header: Header,
    pub(super) first: Chunk<'a>,
    pub(super) octets: &'a [u8],
    body: &'a [u8],
}

impl<'a> Packet<'a> {
    /// Reads the header and the first chunk. See also [`is_intact`](Self::is_intact).
    pub(super) fn parse(octets: &'a [u8]) -> Option<Self> {
        let (&[s0, s1, d0, d1, tag @ .., _, _, _, _], body) = octets.split_first_chunk::<12>()?;
        let header = Header {
            source_port: u16::from_be_bytes([s0, s1]),
            destination_port: u16::from_be_bytes([d0, d1]),
            tag: u32::from_be_bytes(tag),
        };
        Some(Self { header, first: chunks(body).next()?, octets, body })
    }

    /// Whether the checksum is right and the chunks fill the packet.
    pub(super) fn is_intact(&self) -> bool {
        let filled: usize = self.chunks().map(|chunk| 4 + chunk.value.len().next_multiple_of(4)).sum();
        filled >= self.body.len() && self.octets.get(8..12) == Some(&checksum(self.octets))
    }

    pub(super) fn chunks(&self) -> impl Iterator<Item = Chunk<'a>> + use<'a> {
        chunks(self.body)
    }

    pub(super) fn has(&self, kind: u8) -> bool {
        self.chunks().any(|chunk| chunk.kind == kind)
    }

    /// The answer to a packet that belongs to no association (RFC 9260 section 8.4), if it gets one.
    pub(super) fn rejection(&self) -> Option<Vec<u8>> {
        let (kind, flags, tag) = match self.first.kind {
            _ if self.has(ABORT) => return None,
            INIT => (ABORT, 0, Init::parse(self.first.value)?.tag),
            _ if self.header.tag == 0 => return None,
            _ if self.has(SHUTDOWN_ACK) => (SHUTDOWN_COMPLETE, TAG_REFLECTED, self.header.tag),
            _ if self.has(SHUTDOWN_COMPLETE) || self.has(COOKIE_ACK) || self.has(ERROR) => return None,
            _ => (ABORT, TAG_REFLECTED, self.header.tag),
        };
        let header =
            Header { source_port: self.header.destination_port, destination_port: self.header.source_port, tag };
        Some(Builder::new(header).add(Chunk { kind, flags, value: &[] }).finish())
    }
}

/// The value of an INIT or INIT ACK chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Init<'a> {
    pub(super) tag: u32,
    parameters: &'a [u8],
}

impl<'a> Init<'a> {
    /// Refuses a tag of zero, and zero streams in either direction.
    pub(super) fn parse(value: &'a [u8]) -> Option<Self> {
        let (&[tag @ .., _, _, _, _, o0, o1, i0, i1, _, _, _, _], parameters) = value.split_first_chunk::<16>()?;
        let tag = u32::from_be_bytes(tag);
        (tag != 0 && [o0, o1] != [0, 0] && [i0, i1] != [0, 0]).then_some(Self { tag, parameters })
    }

    pub(super) fn addresses(&self) -> Vec<IpAddr> {
        let address = |(kind, value): ([u8; 2], &[u8])| match kind {
            IPV4_ADDRESS => <[u8; 4]>::try_from(value).ok().map(IpAddr::from),
            IPV6_ADDRESS => <[u8; 16]>::try_from(value).ok().map(IpAddr::from),
            _ => None,
        };
        items(self.parameters).filter_map(address).take(MAX_ADDRESSES).collect()
    }

    pub(super) fn cookie(&self) -> Option<&'a [u8]> {
        items(self.parameters).find_map(|(kind, value)| (kind == STATE_COOKIE).then_some(value))
    }
}

pub(super) struct Builder(Vec<u8>);

impl Builder {
    pub(super) fn new(header: Header) -> Self {
        let mut octets = Vec::with_capacity(64);
        octets.extend(header.source_port.to_be_bytes());
        octets.extend(header.destination_port.to_be_bytes());
        octets.extend(header.tag.to_be_bytes());
        octets.extend([0; 4]);
        Self(octets)
    }

    /// Every chunk is a few octets long or comes out of another packet, so its length fits.
    pub(super) fn add(mut self, chunk: Chunk<'_>) -> Self {
        self.0.extend([chunk.kind, chunk.flags]);
        self.0.extend(u16::try_from(4 + chunk.value.len()).unwrap_or(u16::MAX).to_be_bytes());
        self.0.extend_from_slice(chunk.value);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
        self
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        let checksum = checksum(&self.0);
        if let Some(field) = self.0.get_mut(8..12) {
            field.copy_from_slice(&checksum);
        }
        self.0
    }
}

fn checksum(packet: &[u8]) -> [u8; 4] {
    let parts = [packet.get(..8), Some(&[0; 4]), packet.get(12..)];
    parts.into_iter().flatten().fold(0, crc32c::crc32c_append).to_le_bytes()
}

fn chunks(body: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    items(body).map(|([kind, flags], value)| Chunk { kind, flags, value })
}

/// Chunks and parameters have one layout: two octets of type, a length, a value, and padding to four octets.
fn items(mut rest: &[u8]) -> impl Iterator<Item = ([u8; 2], &[u8])> {
    iter::from_fn(move || {
        let &[k0, k1, l0, l1] = rest.first_chunk()?;
        let length = usize::from(u16::from_be_bytes([l0, l1]));
        let value = rest.get(4..length)?;
        rest = rest.get(length.next_multiple_of(4)..).unwrap_or_default();
        Some(([k0, k1], value))
    })
}
