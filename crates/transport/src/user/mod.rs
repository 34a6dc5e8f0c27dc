//! User-space SCTP: dcsctp on raw IP or on UDP (RFC 6951).
//!
//! dcsctp is written for one trusted peer inside DTLS. The modules here add what an open network needs.

mod cookies;
mod endpoint;
mod engine;
mod packet;
mod router;
mod session;
#[cfg(test)]
mod tests;
mod window;
mod wire;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::future::poll_fn;
use std::io;
use std::net::SocketAddr;
use std::rc::Rc;
use std::task::{Context, Poll};

use self::endpoint::Endpoint;
use self::packet::Header;
use self::router::{Door, SharedSession};
use self::session::{Path, Session};
use crate::association::Link;
use crate::gate::Gate;
use crate::{Association, Carrier, Error, Inbox, Options, Outbox};

pub(crate) async fn connect(carrier: Carrier, options: &Options, peer: SocketAddr) -> Result<Association, Error> {
    let source = options.source_for(peer)?;
    let endpoint = match Endpoint::find(carrier, source) {
        Some(endpoint) => endpoint,
        None => Endpoint::find_or_open(carrier, wire::pin_source(source, peer)?)?,
    };
    let local = endpoint.wire.local;
    // With nobody on a local port, that same port can become our source, and we would answer our own INIT.
    if local == peer && options.sctp_ports.local == options.sctp_ports.peer {
        return Err(Error::Refused);
    }
    let incoming = Header {
        source_port: options.sctp_ports.peer.unwrap_or(peer.port()),
        destination_port: options.sctp_ports.local.unwrap_or(local.port()),
        tag: 0,
    };
    let taken = |session: &SharedSession| session.borrow().is_live() && session.borrow().path.includes(peer, incoming);
    if endpoint.router().sessions.iter().any(taken) {
        return Err(in_use(local));
    }

    let session = Rc::new(RefCell::new(Session::new(&endpoint.wire, options, Path::of(peer, incoming))));
    endpoint.router().sessions.push(Rc::clone(&session));
    let stream = Stream { session, endpoint };
    stream.with_session(Session::connect);
    poll_fn(|cx| stream.session.borrow_mut().poll_established(cx)).await?;
    Ok(stream.into_association(options))
}

#[derive(Debug)]
pub(crate) struct Acceptor {
    endpoint: Rc<Endpoint>,
    port: u16,
}

impl Acceptor {
    pub(crate) fn bind(carrier: Carrier, address: SocketAddr, gate: Gate, options: &Options) -> Result<Self, Error> {
        let endpoint = Endpoint::find_or_open(carrier, address)?;
        let port = options.sctp_ports.local.unwrap_or(endpoint.wire.local.port());
        if endpoint.router().door(port).is_some() {
            return Err(in_use(address));
        }
        let door = Door { port, options: options.clone(), gate, backlog: VecDeque::new(), acceptor: None };
        endpoint.router().doors.push(door);
        Ok(Self { endpoint, port })
    }

    pub(crate) fn local_addr(&self) -> SocketAddr {
        self.endpoint.wire.local
    }

    pub(crate) async fn accept(&self, options: &Options) -> Association {
        let session = poll_fn(|cx| {
            let mut router = self.endpoint.router();
            let Some(door) = router.door(self.port) else { return Poll::Pending };
            door.acceptor = Some(cx.waker().clone());
            door.backlog.pop_front().map_or(Poll::Pending, Poll::Ready)
        });
        Stream { session: session.await, endpoint: Rc::clone(&self.endpoint) }.into_association(options)
    }
}

impl Drop for Acceptor {
    fn drop(&mut self) {
        let mut router = self.endpoint.router();
        for door in router.doors.extract_if(.., |door| door.port == self.port) {
            door.backlog.iter().for_each(|session| session.borrow_mut().abort());
        }
        router.forget_ended();
    }
}

#[derive(Debug)]
pub(crate) struct Stream {
    session: SharedSession,
    endpoint: Rc<Endpoint>,
}

impl Stream {
    pub(crate) fn poll_receive(&mut self, cx: &mut Context<'_>, inbox: &mut Inbox) -> Poll<Result<(), Error>> {
        self.session.borrow_mut().poll_receive(cx, inbox)
    }

    pub(crate) fn poll_send(&mut self, cx: &mut Context<'_>, outbox: &mut Outbox) -> Poll<Result<(), Error>> {
        self.with_session(|session| session.poll_send(cx, outbox))
    }

    pub(crate) fn poll_start_shutdown(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Error>> {
        self.with_session(|session| session.poll_start_shutdown(cx))
    }

    /// For actions that may start a timer.
    fn with_session<T>(&self, action: impl FnOnce(&mut Session) -> T) -> T {
        let mut session = self.session.borrow_mut();
        let outcome = action(&mut session);
        self.endpoint.wake_by(session.deadline());
        outcome
    }

    fn into_association(self, options: &Options) -> Association {
        let (carrier, local) = (self.endpoint.wire.carrier(), self.endpoint.wire.local);
        let (peer, streams) = self.with_session(|session| (session.path.peer, session.outbound_streams));
        Association::new(Link::User(self), carrier, local, peer, streams, options)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.session.borrow_mut().abort();
        self.endpoint.router().forget_ended();
    }
}

fn in_use(address: SocketAddr) -> Error {
    Error::Bind { address, cause: io::ErrorKind::AddrInUse.into() }
}
