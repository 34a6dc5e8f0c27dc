use std::future::poll_fn;
use std::net::SocketAddr;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::time::timeout;

use crate::{Carrier, Error, Inbox, Options, Outbox, kernel, tcp, user};

/// Connects to one peer. Kernel SCTP takes the addresses as one multi-homed peer; the other carriers try them in
/// turn. Takes at most [`Options::connect_timeout`] for each address.
pub async fn connect(options: &Options, peers: &[SocketAddr]) -> Result<Association, Error> {
    options.validate()?;
    let mut failure = Error::InvalidOptions("there is no address to connect to");
    let carrier = options.kind.carrier()?;
    if carrier == Carrier::KernelSctp && !peers.is_empty() {
        let limit = options.connect_timeout.saturating_mul(peers.len().try_into().unwrap_or(u32::MAX));
        return attempt(limit, kernel::connect(options, peers)).await;
    }
    for &peer in peers {
        let outcome = match carrier {
            Carrier::Tcp => attempt(options.connect_timeout, tcp::connect(options, peer)).await,
            _ => attempt(options.connect_timeout, user::connect(carrier, options, peer)).await,
        };
        match outcome {
            Ok(association) => return Ok(association),
            Err(error) => failure = error,
        }
        tracing::debug!(%peer, %failure, "could not connect");
    }
    Err(failure)
}

async fn attempt(
    limit: Duration,
    connect: impl Future<Output = Result<Association, Error>>,
) -> Result<Association, Error> {
    match timeout(limit, connect).await {
        Ok(Err(Error::Lost)) | Err(_) => Err(Error::ConnectTimeout),
        Ok(outcome) => outcome,
    }
}

/// A connection to one peer. Dropping it tells the peer at once, and may lose what is in flight.
#[derive(Debug)]
pub struct Association {
    link: Link,
    carrier: Carrier,
    local: SocketAddr,
    peer: SocketAddr,
    outbound_streams: u16,
    shutdown_limit: Duration,
}

#[derive(Debug)]
pub(crate) enum Link {
    Kernel(kernel::Stream),
    User(user::Stream),
    Tcp(tcp::Stream),
}

impl Association {
    pub(crate) fn new(
        link: Link,
        carrier: Carrier,
        local: SocketAddr,
        peer: SocketAddr,
        outbound_streams: u16,
        options: &Options,
    ) -> Self {
        let plain = |address: SocketAddr| match address.ip().to_canonical() {
            ip if ip.is_ipv4() => SocketAddr::new(ip, address.port()),
            _ => address,
        };
        let shutdown_limit = options.timers.rto_max.saturating_mul(2);
        Self { link, carrier, local: plain(local), peer: plain(peer), outbound_streams, shutdown_limit }
    }

    pub fn carrier(&self) -> Carrier {
        self.carrier
    }

    /// The peer's primary address.
    pub fn peer(&self) -> SocketAddr {
        self.peer
    }

    pub fn local(&self) -> SocketAddr {
        self.local
    }

    /// How many streams the peer lets us send on: 1 on TCP. A message for a higher stream takes one that exists.
    pub fn outbound_streams(&self) -> u16 {
        self.outbound_streams
    }

    /// Adds a bounded batch of octets to `inbox`. On TCP they need not complete a message.
    pub fn poll_receive(&mut self, cx: &mut Context<'_>, inbox: &mut Inbox) -> Poll<Result<(), Error>> {
        match &mut self.link {
            Link::Kernel(link) => link.poll_receive(cx, inbox),
            Link::User(link) => link.poll_receive(cx, inbox),
            Link::Tcp(link) => link.poll_receive(cx, inbox),
        }
    }

    /// Sends as much as the peer takes. Ready once `outbox` is empty.
    pub fn poll_send(&mut self, cx: &mut Context<'_>, outbox: &mut Outbox) -> Poll<Result<(), Error>> {
        if outbox.is_empty() {
            return Poll::Ready(Ok(()));
        }
        match &mut self.link {
            Link::Kernel(link) => link.poll_send(cx, outbox),
            Link::User(link) => link.poll_send(cx, outbox),
            Link::Tcp(link) => link.poll_send(cx, outbox),
        }
    }

    /// Delivers what `poll_send` has taken, then closes, discarding further input. Gives up after twice `rto_max`.
    pub async fn shutdown(mut self) {
        let _ = timeout(self.shutdown_limit, self.close_and_drain()).await;
    }

    async fn close_and_drain(&mut self) -> Result<(), Error> {
        let mut discarded = Inbox::new();
        let mut started = false;
        loop {
            poll_fn(|cx| {
                started = started || self.poll_start_shutdown(cx)?.is_ready();
                self.poll_receive(cx, &mut discarded)
            })
            .await?;
            discarded.clear();
        }
    }

    fn poll_start_shutdown(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Error>> {
        match &mut self.link {
            Link::Kernel(link) => Poll::Ready(link.start_shutdown()),
            Link::User(link) => link.poll_start_shutdown(cx),
            Link::Tcp(link) => Poll::Ready(link.start_shutdown()),
        }
    }
}
