//! The ASP side of an association (section 4.3.4), which asks and repeats until it is answered.

use std::time::Instant;

use crate::association::{Association, Duty};
use crate::{Config, Data, Error, Event, Kind, Message, State, Status, Tag};

/// An application server process, or the asking IPSP of a single exchange. It works its way to ASP-ACTIVE and,
/// until told to stop, back there.
#[derive(Debug)]
pub struct Asp {
    association: Association,
    goal: State,
    /// The request that leads towards the goal, and when to send it again.
    request: Option<(Kind, Instant)>,
    /// A gateway that keeps throwing us out gets one attempt in each T(ack), and none before this time.
    next_recovery: Instant,
}

impl Asp {
    /// For an association that has just come up. ASP Up is queued at once.
    pub fn new(config: Config, now: Instant) -> Self {
        let association = Association::new(config);
        let mut asp = Self { association, goal: State::Active, request: None, next_recovery: now };
        asp.advance(now);
        asp
    }

    /// Takes one whole message and its SCTP stream (0 on TCP). Returns it if it is DATA.
    #[inline]
    pub fn handle_message<'a>(&mut self, stream: u16, bytes: &'a [u8], now: Instant) -> Option<Data<'a>> {
        // DATA has its own streams, so it may overtake ASP Active Ack or trail ASP Inactive Ack.
        let error = match self.association.receive_data(bytes, self.state() != State::Down) {
            Ok(Some(data)) => return Some(data),
            Ok(None) => self.handle_control(stream, bytes, now).err()?,
            Err(error) => error,
        };
        self.association.refuse(error, bytes);
        None
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.association.poll_timeout().into_iter().chain(self.request.map(|(_, due)| due)).min()
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.association.handle_timeout(now);
        if self.request.take_if(|(_, due)| *due <= now).is_some() {
            self.advance(now);
        }
    }

    /// Sends ASP Inactive if active. DATA that still arrives is handed up, but gateways take none after this.
    pub fn deactivate(&mut self, now: Instant) {
        if self.goal == State::Active {
            self.goal = State::Inactive;
            self.advance(now);
        }
    }

    /// Sends ASP Down if up. The owner closes the association at [`State::Down`], or when its patience ends.
    pub fn stop(&mut self, now: Instant) {
        self.goal = State::Down;
        self.advance(now);
    }

    fn handle_control(&mut self, stream: u16, bytes: &[u8], now: Instant) -> Result<(), Error> {
        let Some(message) = self.association.receive_control(stream, bytes, now)? else {
            return Ok(());
        };
        match (message.kind, self.state()) {
            (Kind::Notify, _) => self.handle_notify(&message, now)?,
            (Kind::AspUpAck, State::Down) => self.association.go_up(now),
            // The answer to a repeated request.
            (Kind::AspUpAck, State::Inactive) | (Kind::AspDownAck, State::Down) => {}
            (Kind::AspUpAck, State::Active) => {
                self.association.assign(&[], &[Duty::Active], Duty::Inactive, now);
                self.recover(now);
                return Err(Error::Unexpected(Kind::AspUpAck));
            }
            (Kind::AspDownAck, _) => {
                self.association.go_down();
                self.recover(now);
            }
            (Kind::AspActiveAck, State::Inactive | State::Active) => {
                let named = self.association.named_contexts(&message)?;
                self.association.assign(&named, &[Duty::Inactive, Duty::Standby], Duty::Active, now);
            }
            (Kind::AspInactiveAck, State::Inactive | State::Active) => {
                let named = self.association.named_contexts(&message)?;
                if self.association.assign(&named, &[Duty::Active], Duty::Inactive, now) {
                    self.recover(now);
                }
            }
            (kind, _) => return Err(Error::Unexpected(kind)),
        }
        self.advance(now);
        Ok(())
    }

    /// An ASP that was overridden waits until it is needed: asking at once would override the other in turn.
    fn handle_notify(&mut self, message: &Message<'_>, now: Instant) -> Result<(), Error> {
        let status = message.require(Tag::Status)?.word()?.into();
        let named = self.association.named_contexts(message)?;
        self.association.outbox.report(Event::Notified(status));
        let (from, to): (&[Duty], _) = match status {
            Status::AlternateAspActive => (&[Duty::Active, Duty::Inactive], Duty::Standby),
            Status::AsPending | Status::AsInactive | Status::InsufficientResources => {
                (&[Duty::Standby], Duty::Inactive)
            }
            _ => return Ok(()),
        };
        if self.state() != State::Down {
            self.association.assign(&named, from, to, now);
        }
        Ok(())
    }

    fn next_request(&self) -> Option<Kind> {
        match (self.goal, self.state()) {
            (State::Active, State::Down) => Some(Kind::AspUp),
            (State::Active, _) => self.association.has(Duty::Inactive).then_some(Kind::AspActive),
            (State::Inactive, State::Active) => Some(Kind::AspInactive),
            (State::Down, State::Inactive | State::Active) => Some(Kind::AspDown),
            _ => None,
        }
    }

    /// Sends the next request, unless it is already waiting for its answer or its turn.
    fn advance(&mut self, now: Instant) {
        let next = self.next_request();
        if next == self.request.map(|(kind, _)| kind) {
            return;
        }
        self.request = next.map(|kind| (kind, now + self.association.config.ack_timeout));
        let Some(kind) = next else { return };
        let duty = if kind == Kind::AspActive { Duty::Inactive } else { Duty::Active };
        let contexts: Vec<u32> = self.association.contexts(duty).collect();
        let Association { config, outbox, .. } = &mut self.association;
        outbox.send(kind, |message| match kind {
            Kind::AspUp => message.words(Tag::AspIdentifier, config.asp_id),
            Kind::AspActive => {
                message.words(Tag::TrafficMode, config.traffic_mode).words(Tag::RoutingContext, contexts)
            }
            Kind::AspInactive => message.words(Tag::RoutingContext, contexts),
            _ => message,
        });
    }

    /// After the gateway lowered our state.
    fn recover(&mut self, now: Instant) {
        if self.goal == State::Active && now < self.next_recovery {
            self.request = self.next_request().map(|kind| (kind, self.next_recovery));
        } else {
            self.next_recovery = now + self.association.config.ack_timeout;
            self.advance(now);
        }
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
