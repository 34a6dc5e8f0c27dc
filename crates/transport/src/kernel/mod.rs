//! The kernel's SCTP, in the one-to-one style.
//!
//! Such a socket takes the calls of any stream socket, so tokio's TCP types serve to wait on it.

mod sockopt;
mod stream;

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, Protocol, SockRef, Socket, Type};
use tokio::net::{TcpListener, TcpStream};

pub(crate) use self::stream::Stream;
use crate::association::Link;
use crate::gate::Gate;
use crate::listener::BACKLOG;
use crate::options::{require, share_a_port};
use crate::{Association, Carrier, Error, Options};

/// Whether the kernel has SCTP. Asking loads the module, where that is allowed.
pub(crate) fn is_present() -> io::Result<bool> {
    match Socket::new(Domain::IPV4, Type::STREAM, Some(Protocol::SCTP)) {
        Ok(_) => Ok(true),
        Err(error) if matches!(error.raw_os_error(), Some(libc::EPROTONOSUPPORT | libc::ESOCKTNOSUPPORT)) => Ok(false),
        Err(error) => Err(error),
    }
}

pub(crate) async fn connect(options: &Options, peers: &[SocketAddr]) -> Result<Association, Error> {
    require(share_a_port(peers), "all addresses of a multi-homed peer must have the same port")?;
    let socket = open(options, peers)?;
    sockopt::start_connecting(&socket, peers)?;
    let socket = TcpStream::from_std(socket.into())?;
    socket.writable().await?;
    if let Some(error) = socket.take_error()? {
        return Err(error.into());
    }
    let peer = socket.peer_addr().map_err(|_| Error::Refused)?;
    Ok(associate(socket, peer, options)?)
}

#[derive(Debug)]
pub(crate) struct Acceptor(TcpListener);

impl Acceptor {
    pub(crate) fn bind(address: SocketAddr, options: &Options) -> Result<Self, Error> {
        let socket = open(options, &[])?;
        socket.listen(BACKLOG.into()).map_err(|cause| Error::Bind { address, cause })?;
        Ok(Self(TcpListener::from_std(socket.into())?))
    }

    pub(crate) fn port(&self) -> io::Result<u16> {
        Ok(self.0.local_addr()?.port())
    }

    pub(crate) async fn accept(&self, gate: &mut Gate, options: &Options) -> Result<Association, Error> {
        loop {
            let (socket, peer) = self.0.accept().await?;
            // Only the address it came from counts: a peer can declare any others.
            if !gate.admit(peer) {
                SockRef::from(&socket).set_linger(Some(Duration::ZERO))?;
                continue;
            }
            match associate(socket, peer, options) {
                Ok(association) => return Ok(association),
                Err(error) => gate.refuse(peer, &format!("its association could not be taken up: {error}")),
            }
        }
    }
}

/// A tuned socket on the local addresses, of a family that also suits `peers`.
fn open(options: &Options, peers: &[SocketAddr]) -> Result<Socket, Error> {
    let ipv6 = options.bind.iter().chain(peers).any(SocketAddr::is_ipv6);
    let socket = Socket::new(if ipv6 { Domain::IPV6 } else { Domain::IPV4 }, Type::STREAM, Some(Protocol::SCTP))?;
    socket.set_nonblocking(true)?;
    socket.set_reuse_address(true)?;
    sockopt::tune(&socket, options)?;
    if let Some((&first, others)) = options.bind.split_first() {
        socket.bind(&first.into()).map_err(|cause| Error::Bind { address: first, cause })?;
        for &address in others {
            sockopt::add_local_address(&socket, address).map_err(|cause| Error::Bind { address, cause })?;
        }
    }
    Ok(socket)
}

fn associate(socket: TcpStream, peer: SocketAddr, options: &Options) -> io::Result<Association> {
    let local = socket.local_addr()?;
    let stream = Stream::new(socket)?;
    let streams = stream.outbound_streams;
    Ok(Association::new(Link::Kernel(stream), Carrier::KernelSctp, local, peer, streams, options))
}
