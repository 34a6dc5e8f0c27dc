//! The socket under user-space SCTP: UDP or raw IP.

use std::io;
use std::net::{self, SocketAddr};
use std::task::{Context, Poll, ready};

use socket2::{Domain, Protocol, SockRef, Socket, Type};
use tokio::io::ReadBuf;
use tokio::net::UdpSocket;

use crate::{Carrier, Error};

/// Room for several full windows. The kernel may grant less.
const SOCKET_BUFFER: usize = 2 << 20;

/// An SCTP packet and its source, whose port on raw IP is the SCTP port.
type Arrival<'a> = (&'a [u8], SocketAddr);

#[derive(Debug)]
pub(super) struct Wire {
    /// A raw socket takes the same calls as a UDP one.
    socket: UdpSocket,
    /// On raw IP nothing allots SCTP ports, so processes keep apart by holding the UDP port of the same number.
    reservation: Option<net::UdpSocket>,
    pub(super) local: SocketAddr,
}

impl Wire {
    pub(super) fn open(carrier: Carrier, address: SocketAddr) -> Result<Self, Error> {
        let cannot_bind = |cause| Error::Bind { address, cause };
        let udp = net::UdpSocket::bind(address).map_err(cannot_bind)?;
        let local = udp.local_addr()?;
        let (socket, reservation) = if carrier == Carrier::UserSctpOnIp {
            let raw = Socket::new(Domain::for_address(address), Type::RAW, Some(Protocol::SCTP))
                .map_err(Error::SctpUnavailable)?;
            raw.bind(&with_port(address, 0).into()).map_err(cannot_bind)?;
            (raw, Some(udp))
        } else {
            (udp.into(), None)
        };
        socket.set_nonblocking(true)?;
        socket.set_recv_buffer_size(SOCKET_BUFFER)?;
        socket.set_send_buffer_size(SOCKET_BUFFER)?;
        Ok(Self { socket: UdpSocket::from_std(socket.into())?, reservation, local })
    }

    pub(super) fn carrier(&self) -> Carrier {
        if self.is_raw() { Carrier::UserSctpOnIp } else { Carrier::UserSctpOnUdp }
    }

    /// A packet that cannot be sent counts as lost, and SCTP sends it again.
    pub(super) fn send(&self, packet: &[u8], to: SocketAddr) {
        let to = if self.is_raw() { with_port(to, 0) } else { to };
        if let Err(error) = SockRef::from(&self.socket).send_to(packet, &to.into()) {
            tracing::debug!(%to, %error, "could not send a packet");
        }
    }

    /// `None` stands for a packet that is meant for someone else.
    pub(super) fn poll_receive<'a>(
        &self,
        cx: &mut Context<'_>,
        buffer: &'a mut [u8],
    ) -> Poll<io::Result<Option<Arrival<'a>>>> {
        let mut filled = ReadBuf::new(buffer);
        let source = ready!(self.socket.poll_recv_from(cx, &mut filled))?;
        let length = filled.filled().len();
        let datagram = buffer.get(..length).unwrap_or_default();
        Poll::Ready(Ok(if self.is_raw() { self.unwrap_raw(datagram, source) } else { Some((datagram, source)) }))
    }

    /// A raw socket gets the packets of every SCTP port, and on IPv4 their IP header too.
    fn unwrap_raw<'a>(&self, datagram: &'a [u8], source: SocketAddr) -> Option<Arrival<'a>> {
        let ip_header = if source.is_ipv4() { usize::from(datagram.first()? & 0x0f) * 4 } else { 0 };
        let packet = datagram.get(ip_header..)?;
        let &[s0, s1, d0, d1] = packet.first_chunk()?;
        (u16::from_be_bytes([d0, d1]) == self.local.port())
            .then(|| (packet, with_port(source, u16::from_be_bytes([s0, s1]))))
    }

    fn is_raw(&self) -> bool {
        self.reservation.is_some()
    }
}

/// Replaces a wildcard by the address that leads to `peer`, which a single-homed association must keep.
pub(super) fn pin_source(source: SocketAddr, peer: SocketAddr) -> io::Result<SocketAddr> {
    if !source.ip().is_unspecified() {
        return Ok(source);
    }
    let probe = net::UdpSocket::bind(with_port(source, 0))?;
    probe.connect(peer)?;
    Ok(with_port(probe.local_addr()?, source.port()))
}

fn with_port(mut address: SocketAddr, port: u16) -> SocketAddr {
    address.set_port(port);
    address
}
