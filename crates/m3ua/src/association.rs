//! What both sides of an association do alike: transfer, errors, heartbeats and the states of the servers.

use std::collections::BTreeSet;
use std::time::Instant;

use crate::destinations::Destinations;
use crate::heartbeat::Heartbeat;
use crate::message::split_header;
use crate::outbox::Outbox;
use crate::{Class, Config, Data, Error, Event, Kind, Message, PointCode, State, Tag};

/// How much of a refused message its ERR quotes.
const DIAGNOSTIC_LENGTH: usize = 40;

/// The ASP's part in one application server.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Duty {
    Inactive,
    Active,
    /// Inactive because another ASP took over.
    Standby,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Server {
    /// `None` is the only server of an association without routing contexts.
    pub(crate) context: Option<u32>,
    pub(crate) duty: Duty,
}

impl Server {
    /// A message that names no routing context is about every server.
    fn is_among(self, named: &[u32]) -> bool {
        named.is_empty() || self.context.is_none_or(|context| named.contains(&context))
    }
}

#[derive(Debug)]
pub(crate) struct Association {
    pub(crate) config: Config,
    pub(crate) outbox: Outbox,
    pub(crate) servers: Vec<Server>,
    pub(crate) destinations: Destinations,
    pub(crate) audit_due: Option<Instant>,
    /// The point codes that we report as available.
    pub(crate) served: BTreeSet<PointCode>,
    heartbeat: Heartbeat,
    state: State,
}

impl Association {
    pub(crate) fn new(config: Config) -> Self {
        let config = config.clamped();
        Self {
            outbox: Outbox::default(),
            servers: configured_servers(&config),
            destinations: Destinations::default(),
            audit_due: None,
            served: BTreeSet::from([config.point_code]),
            heartbeat: Heartbeat::new(config.heartbeat_interval),
            state: State::Down,
            config,
        }
    }

    #[inline]
    pub(crate) fn state(&self) -> State {
        self.state
    }

    #[inline]
    pub(crate) fn active_contexts(&self) -> impl Iterator<Item = u32> {
        self.contexts(Duty::Active)
    }

    #[inline]
    pub(crate) fn contexts(&self, duty: Duty) -> impl Iterator<Item = u32> {
        self.servers.iter().filter(move |server| server.duty == duty).filter_map(|server| server.context)
    }

    pub(crate) fn has(&self, duty: Duty) -> bool {
        self.servers.iter().any(|server| server.duty == duty)
    }

    pub(crate) fn go_up(&mut self, now: Instant) {
        self.heartbeat.start(now);
        self.enter(State::Inactive);
    }

    /// The peer owes no DAVA to an ASP that is down, so what it said about destinations is forgotten.
    pub(crate) fn go_down(&mut self) {
        self.heartbeat.stop();
        self.servers = configured_servers(&self.config);
        self.enter(State::Down);
        std::mem::take(&mut self.destinations).paused().for_each(|range| self.outbox.report(Event::Resumed(range)));
    }

    /// Moves the named servers that have one of the duties `from`, and returns whether there were any.
    pub(crate) fn assign(&mut self, named: &[u32], from: &[Duty], to: Duty, now: Instant) -> bool {
        let mut moved = false;
        for server in self.servers.iter_mut().filter(|server| server.is_among(named) && from.contains(&server.duty)) {
            server.duty = to;
            moved = true;
        }
        match (self.state, self.has(Duty::Active)) {
            (State::Active, false) => self.enter(State::Inactive),
            (State::Inactive, true) => {
                self.enter(State::Active);
                self.audit_due = self.destinations.needs_audit().then_some(now);
            }
            _ => {}
        }
        moved
    }

    fn enter(&mut self, state: State) {
        self.audit_due = None;
        if std::mem::replace(&mut self.state, state) != state {
            self.outbox.report(Event::StateChanged(state));
        }
    }

    /// `Ok(None)` is any well-framed message but DATA, to be passed to [`receive_control`](Self::receive_control).
    #[inline]
    pub(crate) fn receive_data<'a>(&mut self, bytes: &'a [u8], expected: bool) -> Result<Option<Data<'a>>, Error> {
        self.heartbeat.heard();
        let (Kind::Data, body) = split_header(bytes)? else {
            return Ok(None);
        };
        let data = Data::from_body(body)?;
        if !expected {
            return Err(Error::Unexpected(Kind::Data));
        }
        self.check_appearance(data.network_appearance)?;
        if let Some(context) = data.routing_context.filter(|context| !self.accepts(*context)) {
            return Err(Error::RoutingContext(context));
        }
        // Some gateways never send DAVA, but traffic from a destination shows that it is back.
        if self.destinations.is_paused(data.opc) {
            self.set_paused(data.opc.into(), false);
        }
        Ok(Some(data))
    }

    /// Deals with what is the same on both sides, and returns NTFY and the ASP maintenance messages.
    pub(crate) fn receive_control<'a>(
        &mut self,
        stream: u16,
        bytes: &'a [u8],
        now: Instant,
    ) -> Result<Option<Message<'a>>, Error> {
        let message = Message::decode(bytes)?;
        match (message.kind.class(), message.kind) {
            (_, kind @ Kind::Unknown(_)) | (Class::RoutingKeyManagement, kind) => return Err(Error::Unsupported(kind)),
            (_, Kind::Error) => self.outbox.report(Event::PeerError(message.require(Tag::ErrorCode)?.word()?.into())),
            (_, Kind::Beat) => self.outbox.send(Kind::BeatAck, |ack| {
                message.parameters().fold(ack, |ack, parameter| ack.octets(parameter.tag, parameter.value))
            }),
            (_, Kind::BeatAck) => {}
            (Class::NetworkManagement, _) => self.handle_network_management(&message, now)?,
            (Class::Management | Class::StateMaintenance, kind) if stream != 0 => {
                return Err(Error::Stream(kind, stream));
            }
            _ => return Ok(Some(message)),
        }
        Ok(None)
    }

    #[cold]
    pub(crate) fn refuse(&mut self, error: Error, bytes: &[u8]) {
        self.outbox.report(Event::Refused(error));
        // However broken, an ERR gets no ERR: the two sides would never stop.
        if bytes.get(2..4) == Some(&u16::from(Kind::Error).to_be_bytes()) {
            return;
        }
        self.outbox.send(Kind::Error, |message| {
            let message = message.words(Tag::ErrorCode, [error.code()]);
            let message = match error {
                Error::RoutingContext(context) => message.words(Tag::RoutingContext, [context]),
                Error::NetworkAppearance(appearance) => message.words(Tag::NetworkAppearance, [appearance]),
                _ => message,
            };
            message.octets(Tag::DiagnosticInformation, bytes.get(..DIAGNOSTIC_LENGTH).unwrap_or(bytes))
        });
    }

    #[inline]
    pub(crate) fn accepts(&self, context: u32) -> bool {
        self.config.routing_contexts.is_empty() || self.config.routing_contexts.contains(&context)
    }

    /// The routing contexts in a message, of which at least one must be ours.
    pub(crate) fn named_contexts(&self, message: &Message<'_>) -> Result<Vec<u32>, Error> {
        let named = message.routing_contexts()?;
        match named.first() {
            Some(first) if !named.iter().any(|context| self.accepts(*context)) => Err(Error::RoutingContext(*first)),
            _ => Ok(named),
        }
    }

    #[inline]
    pub(crate) fn check_appearance(&self, appearance: Option<u32>) -> Result<(), Error> {
        match (appearance, self.config.network_appearance) {
            (Some(theirs), Some(ours)) if theirs != ours => Err(Error::NetworkAppearance(theirs)),
            _ => Ok(()),
        }
    }

    pub(crate) fn poll_timeout(&self) -> Option<Instant> {
        self.heartbeat.poll_timeout().into_iter().chain(self.audit_due).min()
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) {
        self.heartbeat.handle_timeout(now, &mut self.outbox);
        if self.audit_due.is_some_and(|due| due <= now) {
            self.audit(now);
        }
    }
}

fn configured_servers(config: &Config) -> Vec<Server> {
    let server = |context| Server { context, duty: Duty::Inactive };
    match config.routing_contexts.as_slice() {
        [] => vec![server(None)],
        contexts => contexts.iter().copied().map(Some).map(server).collect(),
    }
}
