//! The serving side of an association (section 4.3.4), which answers.

use std::time::Instant;

use crate::association::{Association, Duty, Server};
use crate::{Config, Data, Error, Event, Kind, Message, PointCode, State, Status, Tag, TrafficMode};

/// How many routing contexts a peer may name to a gateway that has none configured.
const MAX_LEARNT_CONTEXTS: usize = 64;

/// A signalling gateway process, or the answering IPSP of a single exchange.
///
/// It sees one association, so its NTFYs describe each application server as if this ASP were the only one.
#[derive(Debug)]
pub struct Gateway {
    association: Association,
    /// The highest state that the peer is allowed.
    ceiling: State,
    /// DATA has its own streams, so it may trail the message that ended the active state.
    was_active: bool,
}

impl Gateway {
    /// For an association that has just come up.
    pub fn new(config: Config) -> Self {
        Self { association: Association::new(config), ceiling: State::Active, was_active: false }
    }

    /// Takes one whole message and its SCTP stream (0 on TCP). Returns it if it is DATA.
    #[inline]
    pub fn handle_message<'a>(&mut self, stream: u16, bytes: &'a [u8], now: Instant) -> Option<Data<'a>> {
        let error = match self.association.receive_data(bytes, self.was_active) {
            Ok(Some(data)) => return Some(data),
            Ok(None) => self.handle_control(stream, bytes, now).err()?,
            Err(error) => error,
        };
        self.association.refuse(error, bytes);
        None
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.association.poll_timeout()
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.association.handle_timeout(now);
    }

    /// Sets the answer to a DAUD for this destination, and sends DAVA or DUNA if the peer is up.
    /// At first only the gateway's own point code is reachable.
    pub fn announce(&mut self, destination: PointCode, reachable: bool) {
        if reachable {
            self.association.served.insert(destination);
        } else {
            self.association.served.remove(&destination);
        }
        if self.state() != State::Down {
            self.association.send_ranges(if reachable { Kind::Dava } else { Kind::Duna }, &[destination.into()]);
        }
    }

    /// Takes the peer out of the active state with an ASP Inactive Ack, and refuses to let it back.
    /// DATA that still arrives is handed up.
    pub fn deactivate(&mut self, now: Instant) {
        if self.ceiling == State::Active {
            self.ceiling = State::Inactive;
        }
        if self.is_active() {
            let contexts: Vec<u32> = self.active_contexts().collect();
            self.make_inactive(&contexts, now);
        }
    }

    /// Takes the peer down with an ASP Down Ack, and refuses to let it back.
    pub fn stop(&mut self, _now: Instant) {
        self.ceiling = State::Down;
        if self.state() != State::Down {
            self.make_down();
        }
    }

    fn handle_control(&mut self, stream: u16, bytes: &[u8], now: Instant) -> Result<(), Error> {
        let Some(message) = self.association.receive_control(stream, bytes, now)? else {
            return Ok(());
        };
        match (message.kind, self.state()) {
            (Kind::AspUp, _) => self.handle_up(now)?,
            (Kind::AspDown, _) => self.make_down(),
            (Kind::AspActive, State::Inactive | State::Active) => self.handle_active(&message, now)?,
            (Kind::AspInactive, State::Inactive | State::Active) => self.make_inactive(&self.requested(&message)?, now),
            // An IPSP may notify its peer, whichever of them asked.
            (Kind::Notify, _) => {
                self.association.outbox.report(Event::Notified(message.require(Tag::Status)?.word()?.into()));
            }
            (kind, _) => return Err(Error::Unexpected(kind)),
        }
        Ok(())
    }

    fn handle_up(&mut self, now: Instant) -> Result<(), Error> {
        if self.ceiling == State::Down {
            return Err(Error::OutOfService);
        }
        self.association.outbox.send(Kind::AspUpAck, |ack| ack);
        match self.state() {
            State::Down => {
                self.association.go_up(now);
                self.notify(Status::AsInactive, &[]);
                Ok(())
            }
            State::Inactive => Ok(()),
            State::Active => {
                self.association.assign(&[], &[Duty::Active], Duty::Inactive, now);
                self.notify(Status::AsInactive, &[]);
                Err(Error::Unexpected(Kind::AspUp))
            }
        }
    }

    fn handle_active(&mut self, message: &Message<'_>, now: Instant) -> Result<(), Error> {
        if self.ceiling != State::Active {
            return Err(Error::OutOfService);
        }
        let mode = message.word(Tag::TrafficMode)?.map(TrafficMode::from);
        match (mode, self.association.config.traffic_mode) {
            (Some(mode @ TrafficMode::Unknown(_)), _) => return Err(Error::TrafficMode(mode)),
            (Some(mode), Some(ours)) if mode != ours => return Err(Error::TrafficMode(mode)),
            _ => {}
        }
        let named = self.requested(message)?;
        self.learn(&named)?;
        self.association.outbox.send(Kind::AspActiveAck, |ack| {
            ack.words(Tag::TrafficMode, mode).words(Tag::RoutingContext, named.iter().copied())
        });
        self.was_active = true;
        if self.association.assign(&named, &[Duty::Inactive], Duty::Active, now) {
            self.notify(Status::AsActive, &named);
        }
        Ok(())
    }

    /// The routing contexts in a request, all of which must be ours.
    fn requested(&self, message: &Message<'_>) -> Result<Vec<u32>, Error> {
        let named = message.routing_contexts()?;
        match named.iter().find(|context| !self.association.accepts(**context)) {
            Some(foreign) => Err(Error::RoutingContext(*foreign)),
            None => Ok(named),
        }
    }

    /// Without configured routing contexts, the peer's own are taken, so that DATA to it can carry them.
    fn learn(&mut self, named: &[u32]) -> Result<(), Error> {
        let mut servers = self.association.servers.clone();
        for &context in named {
            if servers.iter().all(|server| server.context != Some(context)) {
                servers.retain(|server| server.context.is_some());
                servers.push(Server { context: Some(context), duty: Duty::Inactive });
                if servers.len() > MAX_LEARNT_CONTEXTS {
                    return Err(Error::RoutingContext(context));
                }
            }
        }
        self.association.servers = servers;
        Ok(())
    }

    /// Nothing is queued for an ASP that may come back, so there is no AS-PENDING.
    fn make_inactive(&mut self, named: &[u32], now: Instant) {
        self.association.outbox.send(Kind::AspInactiveAck, |ack| ack.words(Tag::RoutingContext, named.iter().copied()));
        if self.association.assign(named, &[Duty::Active], Duty::Inactive, now) {
            self.notify(Status::AsInactive, named);
        }
    }

    fn make_down(&mut self) {
        self.association.outbox.send(Kind::AspDownAck, |ack| ack);
        self.association.go_down();
        self.was_active = false;
    }

    fn notify(&mut self, status: Status, named: &[u32]) {
        self.association.outbox.send(Kind::Notify, |message| {
            message.words(Tag::Status, [status]).words(Tag::RoutingContext, named.iter().copied())
        });
    }

    #[inline]
    pub(crate) fn association(&self) -> &Association {
        &self.association
    }

    #[inline]
    pub(crate) fn association_mut(&mut self) -> &mut Association {
        &mut self.association
    }
}
