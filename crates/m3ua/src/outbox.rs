//! What waits for the owner, within bounds.

use std::collections::VecDeque;

use crate::{Event, Kind, Writer};

/// Beyond this, new messages are dropped: the timers of either side repeat what matters.
const MAX_OCTETS: usize = 128 * 1024;
/// Beyond this, the oldest event is dropped, so that the last state change is always told.
const MAX_EVENTS: usize = 2048;

#[derive(Debug, Default)]
pub(crate) struct Outbox {
    transmits: VecDeque<Vec<u8>>,
    octets: usize,
    events: VecDeque<Event>,
}

impl Outbox {
    pub(crate) fn send(&mut self, kind: Kind, parameters: impl FnOnce(Writer<'_>) -> Writer<'_>) {
        let mut message = Vec::new();
        if parameters(Writer::new(&mut message, kind)).finish().is_ok() && self.octets + message.len() <= MAX_OCTETS {
            self.octets += message.len();
            self.transmits.push_back(message);
        }
    }

    pub(crate) fn report(&mut self, event: Event) {
        if self.events.len() == MAX_EVENTS {
            self.events.pop_front();
        }
        self.events.push_back(event);
    }

    #[inline]
    pub(crate) fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        self.transmits.pop_front().inspect(|message| self.octets -= message.len())
    }

    #[inline]
    pub(crate) fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }
}
