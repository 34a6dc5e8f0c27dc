//! The methods that both sides have, and the type that is either.

use std::time::Instant;

use crate::association::Association;
use crate::{Asp, Data, Event, Gateway, PointCode, State};

/// One side of an association, whichever it is.
#[derive(Debug)]
pub enum Endpoint {
    Asp(Asp),
    Gateway(Gateway),
}

macro_rules! either {
    ($endpoint:expr, $side:ident => $call:expr) => {
        match $endpoint {
            Endpoint::Asp($side) => $call,
            Endpoint::Gateway($side) => $call,
        }
    };
}

impl Endpoint {
    /// Takes one whole message and its SCTP stream (0 on TCP). Returns it if it is DATA.
    #[inline]
    pub fn handle_message<'a>(&mut self, stream: u16, bytes: &'a [u8], now: Instant) -> Option<Data<'a>> {
        either!(self, side => side.handle_message(stream, bytes, now))
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_timeout(&self) -> Option<Instant> {
        either!(self, side => side.poll_timeout())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        either!(self, side => side.handle_timeout(now));
    }

    /// The first step of a graceful stop, done when the state is no longer [`State::Active`].
    pub fn deactivate(&mut self, now: Instant) {
        either!(self, side => side.deactivate(now));
    }

    /// The second step of a graceful stop, done when the state is [`State::Down`].
    pub fn stop(&mut self, now: Instant) {
        either!(self, side => side.stop(now));
    }

    #[inline]
    fn association(&self) -> &Association {
        either!(self, side => side.association())
    }

    #[inline]
    fn association_mut(&mut self) -> &mut Association {
        either!(self, side => side.association_mut())
    }
}

macro_rules! common_methods {
    ($($side:ty),*) => {$(
        impl $side {
            /// The next message to send, always on stream 0.
            #[inline]
            pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
                self.association_mut().outbox.poll_transmit()
            }

            #[inline]
            pub fn poll_event(&mut self) -> Option<Event> {
                self.association_mut().outbox.poll_event()
            }

            #[inline]
            pub fn state(&self) -> State {
                self.association().state()
            }

            /// Whether DATA may be sent.
            #[inline]
            pub fn is_active(&self) -> bool {
                self.state() == State::Active
            }

            /// Whether DATA may be sent, and the peer has not paused this destination.
            #[inline]
            pub fn can_reach(&self, destination: PointCode) -> bool {
                self.is_active() && !self.association().destinations.is_paused(destination)
            }

            #[inline]
            pub fn active_contexts(&self) -> impl Iterator<Item = u32> {
                self.association().active_contexts()
            }

            /// The routing context to send with: the first that is active.
            #[inline]
            pub fn routing_context(&self) -> Option<u32> {
                self.active_contexts().next()
            }

            /// The routing context to answer with: that of the question, if it is active.
            #[inline]
            pub fn routing_context_for(&self, received: Option<u32>) -> Option<u32> {
                self.active_contexts().find(|context| Some(*context) == received).or_else(|| self.routing_context())
            }

            /// The network appearance to send with.
            #[inline]
            pub fn network_appearance(&self) -> Option<u32> {
                self.association().config.network_appearance
            }
        }
    )*};
}

common_methods!(Asp, Gateway, Endpoint);
