use std::collections::VecDeque;

use bytes::{Buf, BytesMut};

use crate::{Error, MAX_MESSAGE};

const HEADER: usize = 8;

/// About as many octets as one call of `poll_receive` adds.
pub(crate) const BATCH: usize = 64 * 1024;

/// What one association has received. [`clear`](Self::clear) it before it serves another.
#[derive(Debug, Default)]
pub struct Inbox {
    octets: BytesMut,
    /// How many octets at the front have been handed up.
    handed: usize,
    /// The stream and length of each message whose bounds SCTP gave. Empty on TCP.
    bounds: VecDeque<(u16, usize)>,
}

impl Inbox {
    pub fn new() -> Self {
        Self::default()
    }

    /// The next whole message and its stream.
    ///
    /// A message from SCTP comes as it was sent, whatever its length field says, so it may be shorter than a
    /// header; one longer than [`MAX_MESSAGE`] is cut to that. On TCP an impossible length is [`Error::Framing`].
    pub fn next_message(&mut self) -> Result<Option<(u16, &[u8])>, Error> {
        let rest = self.octets.get(self.handed..).unwrap_or_default();
        let (stream, length) = match (self.bounds.pop_front(), rest.first_chunk::<HEADER>()) {
            (Some(bounds), _) => bounds,
            (None, Some(header)) => (0, declared_length(header)?),
            (None, None) => return Ok(None),
        };
        let Some(message) = rest.get(..length) else { return Ok(None) };
        self.handed += length;
        Ok(Some((stream, message)))
    }

    pub fn clear(&mut self) {
        self.octets.clear();
        self.bounds.clear();
        self.handed = 0;
    }

    /// Adds a message whose bounds are known.
    pub(crate) fn push(&mut self, stream: u16, message: &[u8]) {
        let message = message.get(..MAX_MESSAGE).unwrap_or(message);
        self.reclaim();
        self.octets.extend_from_slice(message);
        self.bounds.push_back((stream, message.len()));
    }

    /// The buffer for a byte stream to append to, with room for a batch.
    pub(crate) fn room(&mut self) -> &mut BytesMut {
        self.reclaim();
        if self.octets.capacity() - self.octets.len() < BATCH / 4 {
            self.octets.reserve(BATCH);
        }
        &mut self.octets
    }

    fn reclaim(&mut self) {
        if self.handed == self.octets.len() {
            self.octets.clear();
        } else {
            self.octets.advance(self.handed);
        }
        self.handed = 0;
    }
}

fn declared_length(&[_, _, _, _, length @ ..]: &[u8; HEADER]) -> Result<usize, Error> {
    let length = u32::from_be_bytes(length);
    usize::try_from(length).ok().filter(|length| (HEADER..=MAX_MESSAGE).contains(length)).ok_or(Error::Framing(length))
}
