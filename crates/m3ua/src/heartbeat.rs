//! Our own heartbeat (section 4.3.4.6). Any message counts as a sign of life.

use std::time::{Duration, Instant};

use crate::outbox::Outbox;
use crate::{Event, Kind, Tag};

#[derive(Debug)]
pub(crate) struct Heartbeat {
    interval: Option<Duration>,
    due: Option<Instant>,
    unanswered: bool,
    sequence: u32,
}

impl Heartbeat {
    pub(crate) fn new(interval: Option<Duration>) -> Self {
        Self { interval, due: None, unanswered: false, sequence: 0 }
    }

    pub(crate) fn start(&mut self, now: Instant) {
        self.due = self.interval.map(|interval| now + interval);
    }

    pub(crate) fn stop(&mut self) {
        self.due = None;
    }

    #[inline]
    pub(crate) fn heard(&mut self) {
        self.unanswered = false;
    }

    pub(crate) fn poll_timeout(&self) -> Option<Instant> {
        self.due
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant, outbox: &mut Outbox) {
        if self.due.take_if(|due| *due <= now).is_none() {
            return;
        }
        if self.unanswered {
            return outbox.report(Event::HeartbeatMissed);
        }
        self.unanswered = true;
        self.sequence = self.sequence.wrapping_add(1);
        outbox.send(Kind::Beat, |message| message.words(Tag::HeartbeatData, [self.sequence]));
        self.start(now);
    }
}
