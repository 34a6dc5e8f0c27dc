//! From a frame down to its SCTP packet or TCP segment.

use std::net::{IpAddr, SocketAddr};

use etherparse::{EtherType, IpNumber, LaxNetSlice, LaxSlicedPacket, TcpSlice, TransportSlice};
use pcap_file::DataLink;

use super::sctp;

pub(super) enum Payload<'a> {
    Sctp { from: SocketAddr, to: SocketAddr, packet: &'a [u8] },
    Tcp { from: SocketAddr, to: SocketAddr, segment: TcpSlice<'a> },
    Mtp3(&'a [u8]),
    SctpInIpFragment,
    UnknownLink,
    Other,
}

pub(super) fn payload(link: DataLink, frame: &[u8]) -> Payload<'_> {
    let cooked = |protocol_at: usize, header_length: usize| {
        let protocol = u16::from_be_bytes(*frame.get(protocol_at..)?.first_chunk()?);
        Some(LaxSlicedPacket::from_ether_type(EtherType(protocol), frame.get(header_length..)?))
    };
    let sliced = match link {
        DataLink::ETHERNET => LaxSlicedPacket::from_ethernet(frame).ok(),
        DataLink::LINUX_SLL => cooked(14, 16),
        DataLink::LINUX_SLL2 => cooked(0, 20),
        DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => LaxSlicedPacket::from_ip(frame).ok(),
        DataLink::NULL | DataLink::LOOP => frame.get(4..).and_then(|packet| LaxSlicedPacket::from_ip(packet).ok()),
        DataLink::MTP3 => return Payload::Mtp3(frame),
        _ => return Payload::UnknownLink,
    };
    sliced.and_then(transport).unwrap_or(Payload::Other)
}

fn transport(sliced: LaxSlicedPacket<'_>) -> Option<Payload<'_>> {
    let (source, destination): (IpAddr, IpAddr) = match sliced.net.as_ref()? {
        LaxNetSlice::Ipv4(ip) => (ip.header().source_addr().into(), ip.header().destination_addr().into()),
        LaxNetSlice::Ipv6(ip) => (ip.header().source_addr().into(), ip.header().destination_addr().into()),
        LaxNetSlice::Arp(_) => return None,
    };
    let ip = sliced.ip_payload()?.clone();
    let packet = match sliced.transport {
        Some(TransportSlice::Tcp(segment)) => {
            let (from, to) = ((source, segment.source_port()).into(), (destination, segment.destination_port()).into());
            return Some(Payload::Tcp { from, to, segment });
        }
        // Only here must the checksum be right: a capture of plain SCTP may precede the network card that fills it in.
        Some(TransportSlice::Udp(datagram)) if sctp::has_valid_checksum(datagram.payload()) => datagram.payload(),
        _ if ip.ip_number != IpNumber::SCTP => return None,
        _ if ip.fragmented => return Some(Payload::SctpInIpFragment),
        _ => ip.payload,
    };
    let &[a, b, c, d] = packet.first_chunk()?;
    let (from, to) = ((source, u16::from_be_bytes([a, b])).into(), (destination, u16::from_be_bytes([c, d])).into());
    Some(Payload::Sctp { from, to, packet })
}
