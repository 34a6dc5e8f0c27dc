//! Putting segments together (Q.714 clause 4.1.1.2), within bounds of time, count and memory.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::time::{Duration, Instant};

use crate::{Address, Message, ReturnCause, Segmentation};

/// The most data in an XUDT. A longer first segment, in a LUDT, sets the size for its message.
const SEGMENT_OCTETS: usize = 255;
const MAX_TIMEOUT: Duration = Duration::from_secs(3600);
/// Beyond this many that the owner has not collected, further failures are not told.
const MAX_FAILURES: usize = 4096;

/// At either bound a new message is refused, and those under way go on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReassemblyLimits {
    /// T(reassembly), from the first segment to the last; at most an hour.
    pub timeout: Duration,
    pub messages: usize,
    /// Reserved for all unfinished messages: 255 for each segment announced.
    pub octets: usize,
}

impl Default for ReassemblyLimits {
    fn default() -> Self {
        Self { timeout: Duration::from_secs(10), messages: 1024, octets: 2 << 20 }
    }
}

/// A message that will never be whole.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReassemblyFailure<Opc = u16> {
    pub opc: Opc,
    pub calling: Address,
    pub cause: ReturnCause,
    /// The XUDTS to send back, if the sender asked for one. It holds the first segment, if that arrived.
    pub returned: Option<Vec<u8>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Key<Opc> {
    opc: Opc,
    calling: Address,
    reference: u32,
}

#[derive(Debug)]
struct Partial {
    /// The first segment, ready to go back.
    returned: Option<Vec<u8>>,
    data: Vec<u8>,
    reserved: usize,
    remaining: u8,
    deadline: Instant,
}

/// `Opc` is whatever the owner knows the sending signalling point by.
#[derive(Debug)]
pub struct Reassembler<Opc = u16> {
    limits: ReassemblyLimits,
    partials: HashMap<Key<Opc>, Partial>,
    octets: usize,
    /// No deadline is earlier than this.
    next_sweep: Option<Instant>,
    failures: VecDeque<ReassemblyFailure<Opc>>,
}

impl<Opc: Copy + Eq + Hash> Reassembler<Opc> {
    pub fn new(limits: ReassemblyLimits) -> Self {
        let limits = ReassemblyLimits { timeout: limits.timeout.min(MAX_TIMEOUT), ..limits };
        Self { limits, partials: HashMap::new(), octets: 0, next_sweep: None, failures: VecDeque::new() }
    }

    /// Takes any message, and returns the user's data once it is whole; that of an unsegmented one is borrowed.
    ///
    /// Messages that came back are not put together: the first segment is returned at once, and others are dropped.
    #[inline]
    pub fn handle_message<'a>(&mut self, opc: Opc, message: &Message<'a>, now: Instant) -> Option<Cow<'a, [u8]>> {
        match message.segmentation {
            Some(segmentation) if message.return_cause.is_none() => {
                self.handle_segment(opc, message, segmentation, now).map(Cow::Owned)
            }
            _ => message.start_of_data().map(Cow::Borrowed),
        }
    }

    #[inline]
    pub fn poll_failure(&mut self) -> Option<ReassemblyFailure<Opc>> {
        self.failures.pop_front()
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    #[inline]
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.next_sweep.filter(|_| !self.partials.is_empty())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if self.next_sweep.is_none_or(|due| now < due) {
            return;
        }
        let late: Vec<_> = self.partials.extract_if(|_, partial| partial.deadline <= now).collect();
        for (key, partial) in late {
            self.octets -= partial.reserved;
            self.fail(key, ReturnCause::ErrorInMessageTransport, partial.returned);
        }
        self.next_sweep = self.partials.values().map(|partial| partial.deadline).min();
    }

    /// How many messages are unfinished.
    pub fn pending(&self) -> usize {
        self.partials.len()
    }

    fn handle_segment(
        &mut self,
        opc: Opc,
        message: &Message<'_>,
        segmentation: Segmentation,
        now: Instant,
    ) -> Option<Vec<u8>> {
        const BROKEN: ReturnCause = ReturnCause::ErrorInMessageTransport;
        let key = Key { opc, calling: message.calling.into(), reference: segmentation.reference };
        let back = |cause| message.returned(cause).map(|packet| packet.to_vec());
        let earlier = self.partials.remove(&key).inspect(|partial| self.octets -= partial.reserved);
        let mut partial = match (earlier, segmentation.first) {
            (earlier, true) => {
                // The sender has given the reference to a new message, as after a restart.
                if let Some(earlier) = earlier {
                    self.fail(key, BROKEN, earlier.returned);
                }
                let deadline = now + self.limits.timeout;
                let remaining = segmentation.remaining;
                let reserved = message.data.len().max(SEGMENT_OCTETS) * (usize::from(remaining) + 1);
                Partial { returned: back(BROKEN), data: Vec::new(), reserved, remaining, deadline }
            }
            (Some(partial), false)
                if now < partial.deadline
                    && partial.remaining.checked_sub(1) == Some(segmentation.remaining)
                    && partial.data.len() + message.data.len() <= partial.reserved =>
            {
                Partial { remaining: segmentation.remaining, ..partial }
            }
            (earlier, false) => {
                self.fail(key, BROKEN, earlier.map_or_else(|| back(BROKEN), |partial| partial.returned));
                return None;
            }
        };
        partial.data.extend_from_slice(message.data);
        if partial.remaining == 0 {
            return Some(partial.data);
        }
        let full = self.partials.len() >= self.limits.messages || self.octets + partial.reserved > self.limits.octets;
        if segmentation.first && full {
            self.fail(key, ReturnCause::CannotReassemble, back(ReturnCause::CannotReassemble));
            return None;
        }
        self.octets += partial.reserved;
        self.next_sweep = Some(self.poll_timeout().map_or(partial.deadline, |due| due.min(partial.deadline)));
        self.partials.insert(key, partial);
        None
    }

    fn fail(&mut self, key: Key<Opc>, cause: ReturnCause, returned: Option<Vec<u8>>) {
        if self.failures.len() < MAX_FAILURES {
            self.failures.push_back(ReassemblyFailure { opc: key.opc, calling: key.calling, cause, returned });
        }
    }
}
