//! Gives each packet on a socket to its association or listener, or refuses it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::net::SocketAddr;
use std::rc::Rc;
use std::task::Waker;

use tokio::time::Instant;

use super::cookies::{Cookie, Jar};
use super::packet::{COOKIE_ECHO, INIT, Init, Packet};
use super::session::{Path, Session, wake};
use super::wire::Wire;
use crate::gate::Gate;
use crate::listener::BACKLOG;
use crate::{Error, Options};

/// How many associations listeners may have on one socket.
const MAX_ASSOCIATIONS: usize = 256;

pub(super) type SharedSession = Rc<RefCell<Session>>;

/// A listener on one SCTP port.
#[derive(Debug)]
pub(super) struct Door {
    pub(super) port: u16,
    pub(super) options: Options,
    pub(super) gate: Gate,
    pub(super) backlog: VecDeque<SharedSession>,
    pub(super) acceptor: Option<Waker>,
}

#[derive(Debug)]
pub(super) struct Router {
    wire: Rc<Wire>,
    pub(super) sessions: Vec<SharedSession>,
    pub(super) doors: Vec<Door>,
    cookies: Jar,
    /// Logs the refusals that are no listener's.
    log: Gate,
}

impl Router {
    pub(super) fn new(wire: Rc<Wire>) -> Self {
        Self { wire, sessions: Vec::new(), doors: Vec::new(), cookies: Jar::default(), log: Gate::new(&[]) }
    }

    pub(super) fn door(&mut self, port: u16) -> Option<&mut Door> {
        self.doors.iter_mut().find(|door| door.port == port)
    }

    pub(super) fn forget_ended(&mut self) {
        self.sessions.retain(|session| session.borrow().is_live());
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.sessions.iter().filter_map(|session| session.borrow().deadline()).min()
    }

    pub(super) fn handle_timeouts(&mut self) {
        self.sessions.iter().for_each(|session| session.borrow_mut().handle_timeout());
        self.forget_ended();
    }

    pub(super) fn handle_packet(&mut self, source: SocketAddr, octets: &[u8]) {
        let Some(packet) = Packet::parse(octets).filter(Packet::is_intact) else {
            return self.log.refuse(source, "its packet is not SCTP, or is damaged");
        };
        let session = self.find(|session| session.path.has_primary(source, packet.header));
        let session = session.or_else(|| {
            self.find(|session| session.path.includes(source, packet.header) || session.is_answered_by(source, &packet))
        });
        // A handshake chunk anywhere but first would reach dcsctp unchecked.
        if packet.chunks().skip(1).any(|chunk| matches!(chunk.kind, INIT | COOKIE_ECHO)) {
            return self.log.refuse(source, "it bundled a handshake chunk behind another");
        }
        match (packet.first.kind, session) {
            (INIT, session) => self.handle_init(source, &packet, session),
            (COOKIE_ECHO, session) => self.handle_cookie_echo(source, &packet, session),
            (_, Some(session)) => session.borrow_mut().handle_packet(source, &packet),
            (_, None) => self.reject(source, &packet, "it has no association here"),
        }
    }

    fn find(&self, wanted: impl Fn(&Session) -> bool) -> Option<SharedSession> {
        self.sessions.iter().find(|session| session.borrow().is_live() && wanted(&session.borrow())).cloned()
    }

    fn handle_init(&mut self, source: SocketAddr, packet: &Packet<'_>, session: Option<SharedSession>) {
        let alone = packet.header.tag == 0 && packet.chunks().count() == 1;
        let Some(init) = Init::parse(packet.first.value).filter(|_| alone) else {
            return self.log.refuse(source, "its INIT is malformed");
        };
        let path = Path { declared: init.addresses(), ..Path::of(source, packet.header) };
        let collision = session.as_ref().is_some_and(|session| !session.borrow().is_established());
        let door = self.doors.iter_mut().find(|door| door.port == path.local_port && !collision);
        let by_listener = door.is_some();
        let answer = |session: &mut Session| {
            session.handle_packet(source, packet);
            session.issued_cookie.take()
        };
        let cookie = match (door, session) {
            (Some(door), _) => {
                if !door.gate.admit(source) {
                    return self.send_rejection(source, packet);
                }
                answer(&mut Session::new(&self.wire, &door.options, path.clone()))
            }
            (None, Some(session)) => answer(&mut session.borrow_mut()),
            (None, None) => return self.reject(source, packet, "nothing listens on its SCTP port"),
        };
        if let Some(octets) = cookie {
            self.cookies.keep(Cookie { octets, path, by_listener, issued: Instant::now() });
        }
    }

    fn handle_cookie_echo(&mut self, source: SocketAddr, packet: &Packet<'_>, session: Option<SharedSession>) {
        let echoed = packet.first.value;
        if let Some(session) = session.as_ref().filter(|session| session.borrow().cookie.as_deref() == Some(echoed)) {
            return session.borrow_mut().handle_packet(source, packet);
        }
        match (self.cookies.redeem(echoed, source, packet.header, Instant::now()), session) {
            (Some(cookie), _) if cookie.by_listener => self.admit(source, packet, cookie),
            (Some(cookie), Some(session)) => {
                let mut session = session.borrow_mut();
                session.cookie = Some(cookie.octets);
                session.path.declared = cookie.path.declared;
                session.handle_packet(source, packet);
            }
            _ => self.log.refuse(source, "its cookie is forged or stale"),
        }
    }

    fn admit(&mut self, source: SocketAddr, packet: &Packet<'_>, cookie: Cookie) {
        self.forget_ended();
        let former = self.find(|session| session.path.includes(cookie.path.peer, packet.header));
        let crowded = former.is_none() && self.sessions.len() >= MAX_ASSOCIATIONS;
        let Some(door) = self.doors.iter_mut().find(|door| door.port == cookie.path.local_port) else {
            return self.reject(source, packet, "nothing listens on its SCTP port");
        };
        if crowded || door.backlog.len() >= BACKLOG.into() {
            return self.reject(source, packet, "there are too many associations");
        }
        let mut session = Session::new(&self.wire, &door.options, cookie.path);
        session.cookie = Some(cookie.octets);
        session.handle_packet(source, packet);
        if !session.is_established() {
            return self.log.refuse(source, "its COOKIE ECHO is malformed");
        }
        if let Some(former) = former {
            former.borrow_mut().finish(|| Error::Restarted);
        }
        let session = Rc::new(RefCell::new(session));
        self.sessions.push(Rc::clone(&session));
        door.backlog.push_back(session);
        wake(&mut door.acceptor);
    }

    /// A packet that needs no answer, such as the last of a closed association, is not worth a warning either.
    fn reject(&mut self, source: SocketAddr, packet: &Packet<'_>, reason: &str) {
        if packet.rejection().is_some() {
            self.log.refuse(source, reason);
            self.send_rejection(source, packet);
        }
    }

    fn send_rejection(&self, source: SocketAddr, packet: &Packet<'_>) {
        if let Some(rejection) = packet.rejection() {
            self.wire.send(&rejection, source);
        }
    }
}
