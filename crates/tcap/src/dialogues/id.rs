//! Our own transaction ids.

use std::fmt;
use std::hash::{DefaultHasher, Hasher};

use crate::TransactionId;
use crate::message::DerivedIds;

/// Names an entry of the table. It is also our transaction id on the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DialogueId(u32);

impl DialogueId {
    /// The dialogue that sent a Begin or Continue which SCCP has returned. The start of the message is enough.
    pub fn of_returned(octets: &[u8]) -> Option<Self> {
        Self::of(DerivedIds::of(octets).otid?)
    }

    pub(super) fn of(id: TransactionId) -> Option<Self> {
        id.octets().try_into().ok().map(u32::from_be_bytes).map(Self)
    }
}

impl From<DialogueId> for TransactionId {
    fn from(id: DialogueId) -> Self {
        id.0.into()
    }
}

impl fmt::Display for DialogueId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

/// A counter under a keyed permutation: an id does not reveal the next, and none recurs before all 2³² are used.
pub(super) struct IdSource {
    keyed: DefaultHasher,
    counter: u32,
}

impl IdSource {
    const FEISTEL_ROUNDS: u32 = 6;

    pub(super) fn new(seed: u64) -> Self {
        let mut keyed = DefaultHasher::new();
        keyed.write_u64(seed);
        Self { keyed, counter: 0 }
    }

    pub(super) fn next_id(&mut self) -> DialogueId {
        self.counter = self.counter.wrapping_add(1);
        DialogueId((0..Self::FEISTEL_ROUNDS).fold(self.counter, |block, round| {
            let (left, right) = (block >> 16, block & 0xFFFF);
            let mut hasher = self.keyed.clone();
            hasher.write_u32(round << 16 | right);
            right << 16 | (left ^ hasher.finish() as u32) & 0xFFFF
        }))
    }
}
