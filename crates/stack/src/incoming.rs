//! A dialogue that a peer has just opened.

use std::time::Instant;

use ffn_tcap::{Abort, Begin};

use crate::route::{Path, Purpose};
use crate::{Dialogue, Failure, Peer, Stack};

/// What is refused last when the dialogue table fills up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Ordinary,
    /// A call is waiting to be routed.
    Call,
}

/// It borrows from the receive buffer. Answering it at once leaves no state behind.
#[must_use = "a Begin is never met with silence"]
pub struct Incoming<'a> {
    pub begin: Begin<'a>,
    /// When its batch of messages was read.
    pub received: Instant,
    pub stack: &'a Stack,
    path: Path,
}

impl<'a> Incoming<'a> {
    #[inline]
    pub(crate) fn new(stack: &'a Stack, path: Path, begin: Begin<'a>, received: Instant) -> Self {
        Self { begin, received, stack, path }
    }

    #[inline]
    pub fn peer(&self) -> &Peer {
        &self.path.peer
    }

    /// The local subsystem that was called.
    pub fn ssn(&self) -> u8 {
        self.path.local_ssn
    }

    /// Ends the dialogue with these components. A failure to send is counted, here and below.
    #[inline]
    pub fn end(self, components: &[u8]) {
        _ = self
            .stack
            .send(&self.path, Purpose::Answer, |out| self.begin.end(out, |out| out.extend_from_slice(components)));
    }

    pub fn abort(self, reason: Abort<'_>) {
        _ = self.stack.send(&self.path, Purpose::Answer, |out| self.begin.abort(out, reason));
    }

    /// Keeps the dialogue open for an answer that has to wait. The Begin's own components are not delivered again.
    /// After a failure it is still to be answered.
    pub fn keep(&self, urgency: Urgency) -> Result<Dialogue, Failure> {
        let accept = |dialogues: &mut ffn_tcap::Dialogues<_>, slot| dialogues.accept(&self.begin, slot, self.received);
        let (id, slot) = self.stack.insert(self.path.clone(), urgency, accept)?;
        Ok(Dialogue::new(self.stack.clone(), id, slot, Vec::new()))
    }
}
