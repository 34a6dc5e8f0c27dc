use std::collections::VecDeque;

use crate::MAX_MESSAGE;

/// What one association has yet to send. The caller bounds it, by watching [`len`](Self::len).
#[derive(Debug, Default)]
pub struct Outbox {
    octets: Vec<u8>,
    /// How many octets at the front have been sent.
    sent: usize,
    /// The stream and unsent length of each message.
    bounds: VecDeque<(u16, usize)>,
}

impl Outbox {
    pub fn new() -> Self {
        Self::default()
    }

    /// Queues the one message that `write` appends. The vector it is given may hold earlier messages.
    ///
    /// Appending nothing queues nothing. A message over [`MAX_MESSAGE`] is logged and left out.
    pub fn push(&mut self, stream: u16, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.octets.len();
        write(&mut self.octets);
        match self.octets.len().saturating_sub(start) {
            0 => {}
            length @ ..=MAX_MESSAGE => self.bounds.push_back((stream, length)),
            length => {
                tracing::error!(length, limit = MAX_MESSAGE, "a message is too long to send");
                self.octets.truncate(start);
            }
        }
    }

    /// The octets not yet sent.
    pub fn len(&self) -> usize {
        self.unsent().len()
    }

    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// Forgets everything. For use between associations: TCP may be in the middle of a message.
    pub fn clear(&mut self) {
        self.octets.clear();
        self.bounds.clear();
        self.sent = 0;
    }

    pub(crate) fn unsent(&self) -> &[u8] {
        self.octets.get(self.sent..).unwrap_or_default()
    }

    /// The next message, and its stream out of `streams`. One that is too high wraps around, sparing stream 0.
    pub(crate) fn front(&self, streams: u16) -> Option<(u16, &[u8])> {
        let &(wanted, length) = self.bounds.front()?;
        let stream = if wanted == 0 || streams < 2 { 0 } else { 1 + (wanted - 1) % (streams - 1) };
        Some((stream, self.unsent().get(..length)?))
    }

    pub(crate) fn consume(&mut self, mut count: usize) {
        if count >= self.len() {
            return self.clear();
        }
        self.sent += count;
        while let Some((_, length)) = self.bounds.front_mut() {
            if count < *length {
                *length -= count;
                break;
            }
            count -= *length;
            self.bounds.pop_front();
        }
        // Moving no more than was sent keeps the cost for each octet constant.
        if self.sent >= self.len() {
            self.octets.drain(..self.sent);
            self.sent = 0;
        }
    }
}
