//! Writing M3UA messages as a pcap file.

use std::collections::HashMap;
use std::io::{self, Write};
use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::time::{SystemTime, UNIX_EPOCH};

use etherparse::{IpNumber, Ipv4Header, Ipv6Header};
use pcap_file::DataLink;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriteError, PcapWriter};

use super::sctp::{self, BEGINNING, DATA, ENDING};

/// With its headers, a chunk of this size fits an IP packet.
const MAX_CHUNK_DATA: usize = 65_000;
/// At this many directions or streams, all start anew as if their associations had restarted.
const MAX_STREAMS: usize = 1 << 16;
const HOP_LIMIT: u8 = 64;

type Direction = (SocketAddr, SocketAddr);

/// Wraps messages in made-up IP and SCTP headers, whatever really carried them, so that Wireshark reads them with no
/// preference set. It does not buffer.
#[derive(Debug)]
pub struct Writer<W: Write> {
    file: PcapWriter<W>,
    /// The verification tag and the last TSN.
    directions: HashMap<Direction, (u32, u32)>,
    /// The next stream sequence number.
    streams: HashMap<(Direction, u16), u16>,
    last_tag: u32,
}

impl<W: Write> Writer<W> {
    /// Writes the file's header.
    pub fn new(out: W) -> io::Result<Self> {
        let header = PcapHeader { datalink: DataLink::RAW, ..PcapHeader::default() };
        let file = PcapWriter::with_header(out, header).map_err(io_error)?;
        Ok(Self { file, directions: HashMap::new(), streams: HashMap::new(), last_tag: 0 })
    }

    /// Refuses an empty message, and a time before 1970 or after 2106. If only one address is IPv4, it is mapped to IPv6.
    pub fn write(
        &mut self,
        time: SystemTime,
        from: SocketAddr,
        to: SocketAddr,
        stream: u16,
        m3ua: &[u8],
    ) -> io::Result<()> {
        let time = time.duration_since(UNIX_EPOCH).map_err(|_| invalid("the time is before 1970"))?;
        let last = m3ua.len().checked_sub(1).ok_or_else(|| invalid("the message is empty"))? / MAX_CHUNK_DATA;
        let stream_sequence = self.next_in_stream((from, to), stream);
        for (index, data) in m3ua.chunks(MAX_CHUNK_DATA).enumerate() {
            let (tag, tsn) = self.next_in_direction((from, to));
            let mut chunk = vec![DATA, if index == 0 { BEGINNING } else { 0 } | if index == last { ENDING } else { 0 }];
            chunk.extend((16 + data.len() as u16).to_be_bytes());
            chunk.extend(tsn.to_be_bytes());
            chunk.extend(stream.to_be_bytes());
            chunk.extend(stream_sequence.to_be_bytes());
            chunk.extend(ffn_m3ua::PPID.to_be_bytes());
            chunk.extend(data);
            chunk.resize(chunk.len().next_multiple_of(4), 0);

            let header = (u64::from(from.port()) << 48 | u64::from(to.port()) << 32 | u64::from(tag)).to_be_bytes();
            let packet = [&header[..], &sctp::checksum(&header, &chunk), &chunk].concat();
            let frame = [ip_header(from.ip(), to.ip(), packet.len() as u16)?, packet].concat();
            let record = PcapPacket::new(time, frame.len() as u32, frame).map_err(invalid)?;
            self.file.write_packet(&record).map_err(io_error)?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(io_error)
    }

    fn next_in_stream(&mut self, direction: Direction, stream: u16) -> u16 {
        if self.streams.len() >= MAX_STREAMS {
            self.streams.clear();
            self.directions.clear();
        }
        let next = self.streams.entry((direction, stream)).or_default();
        std::mem::replace(next, next.wrapping_add(1))
    }

    /// Wireshark tells associations apart by their tags, and would take equal TSNs for retransmissions.
    fn next_in_direction(&mut self, direction: Direction) -> (u32, u32) {
        let (tag, tsn) = self.directions.entry(direction).or_insert_with(|| {
            self.last_tag = self.last_tag.checked_add(1).unwrap_or(1);
            (self.last_tag, 0)
        });
        *tsn = tsn.wrapping_add(1);
        (*tag, *tsn)
    }
}

fn ip_header(from: IpAddr, to: IpAddr, payload_length: u16) -> io::Result<Vec<u8>> {
    if let (IpAddr::V4(from), IpAddr::V4(to)) = (from.to_canonical(), to.to_canonical()) {
        let mut header =
            Ipv4Header::new(payload_length, HOP_LIMIT, IpNumber::SCTP, from.octets(), to.octets()).map_err(invalid)?;
        header.header_checksum = header.calc_header_checksum();
        return Ok(header.to_bytes().to_vec());
    }
    let header = Ipv6Header {
        payload_length,
        next_header: IpNumber::SCTP,
        hop_limit: HOP_LIMIT,
        source: as_ipv6(from).octets(),
        destination: as_ipv6(to).octets(),
        ..Ipv6Header::default()
    };
    Ok(header.to_bytes().to_vec())
}

fn as_ipv6(address: IpAddr) -> Ipv6Addr {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped(),
        IpAddr::V6(address) => address,
    }
}

fn invalid(reason: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, reason.to_string())
}

fn io_error(error: PcapWriteError) -> io::Error {
    match error {
        PcapWriteError::Io(error) | PcapWriteError::FieldWriteFailed(_, error) => error,
        PcapWriteError::Validation(error) => invalid(error),
    }
}
