//! M3UA straight on TCP.

use std::io;
use std::net::{Shutdown, SocketAddr};
use std::pin::{Pin, pin};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncReadExt, AsyncWrite};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

use crate::association::Link;
use crate::gate::Gate;
use crate::listener::BACKLOG;
use crate::{Association, Carrier, Error, Inbox, Options, Outbox, Timers};

pub(crate) async fn connect(options: &Options, peer: SocketAddr) -> Result<Association, Error> {
    let stream = bound_socket(options.source_for(peer)?)?.connect(peer).await?;
    // With nobody listening on a local port, the kernel can pick that same port as the source.
    if stream.local_addr()? == peer {
        return Err(Error::Refused);
    }
    Ok(associate(stream, peer, options)?)
}

pub(crate) fn listen(address: SocketAddr) -> Result<TcpListener, Error> {
    bound_socket(address)?.listen(BACKLOG.into()).map_err(|cause| Error::Bind { address, cause })
}

pub(crate) async fn accept(listener: &TcpListener, gate: &mut Gate, options: &Options) -> Result<Association, Error> {
    loop {
        let (stream, peer) = listener.accept().await?;
        if !gate.admit(peer) {
            continue;
        }
        match associate(stream, peer, options) {
            Ok(association) => return Ok(association),
            Err(error) => gate.refuse(peer, &error.to_string()),
        }
    }
}

fn bound_socket(address: SocketAddr) -> Result<TcpSocket, Error> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address).map_err(|cause| Error::Bind { address, cause })?;
    Ok(socket)
}

fn associate(stream: TcpStream, peer: SocketAddr, options: &Options) -> io::Result<Association> {
    tune(&stream, &options.timers)?;
    let local = stream.local_addr()?;
    Ok(Association::new(Link::Tcp(Stream(stream)), Carrier::Tcp, local, peer, 1, options))
}

/// Makes TCP notice a dead peer about as soon as SCTP would.
fn tune(stream: &TcpStream, timers: &Timers) -> io::Result<()> {
    // Keep-alive counts in whole seconds.
    let interval = timers.heartbeat_interval.max(Duration::from_secs(1));
    let probes = timers.association_max_retransmits.into();
    let socket = SockRef::from(stream);
    socket.set_tcp_nodelay(true)?;
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(interval).with_interval(interval).with_retries(probes))?;
    socket.set_tcp_user_timeout(Some(timers.patience()))
}

#[derive(Debug)]
pub(crate) struct Stream(TcpStream);

impl Stream {
    /// Tokio takes a short read as proof that the socket is empty, so no read ends in `EAGAIN`.
    pub(crate) fn poll_receive(&mut self, cx: &mut Context<'_>, inbox: &mut Inbox) -> Poll<Result<(), Error>> {
        let count = ready!(pin!(self.0.read_buf(inbox.room())).poll(cx))?;
        Poll::Ready(if count == 0 { Err(Error::Closed) } else { Ok(()) })
    }

    pub(crate) fn poll_send(&mut self, cx: &mut Context<'_>, outbox: &mut Outbox) -> Poll<Result<(), Error>> {
        while !outbox.is_empty() {
            match ready!(Pin::new(&mut self.0).poll_write(cx, outbox.unsent()))? {
                0 => return Poll::Ready(Err(Error::Closed)),
                count => outbox.consume(count),
            }
        }
        Poll::Ready(Ok(()))
    }

    pub(crate) fn start_shutdown(&mut self) -> Result<(), Error> {
        Ok(SockRef::from(&self.0).shutdown(Shutdown::Write)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_timers_reach_the_socket() {
        let listener = listen("127.0.0.1:0".parse().unwrap()).unwrap();
        let stream = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        tune(&stream, &Timers { heartbeat_interval: Duration::from_secs(3), ..Timers::default() }).unwrap();
        let socket = SockRef::from(&stream);
        assert!(socket.tcp_nodelay().unwrap() && socket.keepalive().unwrap());
        assert_eq!(socket.tcp_keepalive_interval().unwrap(), Duration::from_secs(3));
        assert_eq!(socket.tcp_user_timeout().unwrap(), Some(Duration::from_secs(6)));
    }
}
