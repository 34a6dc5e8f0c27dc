//! The table of open dialogues: their states, their timers and their release.

mod id;
mod receive;
mod send;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

pub use self::id::DialogueId;
use self::id::IdSource;
pub use self::receive::{Closure, Received, Stray};
use crate::abort::transaction_abort;
use crate::invocations::Invocations;
use crate::{
    AbortCause, Begin, Checked, ContextName, InvokeId, LocalReject, MAX_REJECTS, Message, OperationClass, Reject,
    TransactionId,
};

/// Longer timers are cut to this, so that no deadline overflows.
const MAX_TIMER: Duration = Duration::from_secs(365 * 24 * 3600);

#[derive(Debug, Clone, Copy)]
pub struct Config {
    /// The most dialogues that may be open at once.
    pub capacity: u32,
    /// A dialogue is released after this long without a message. The guard waits for pending invocations.
    pub idle_timeout: Duration,
    /// A random secret from which transaction ids are derived.
    pub seed: u64,
}

/// The transaction states of Q.774, with the peer's id once it is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// Opened here; the Begin is not written yet.
    Idle,
    InitSent,
    InitReceived(TransactionId),
    Active(TransactionId),
}

impl State {
    fn peer(self) -> Option<TransactionId> {
        match self {
            Self::Idle | Self::InitSent => None,
            Self::InitReceived(peer) | Self::Active(peer) => Some(peer),
        }
    }
}

/// A request of the owner that cannot be met. Nothing was written or changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum UsageError {
    #[error("the dialogue is not open")]
    NotOpen,
    #[error("the dialogue's state does not allow this message")]
    WrongState,
    #[error("all invoke ids of the dialogue are in use")]
    NoInvokeId,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Timeout<T> {
    /// An invocation was not answered in time (TC-L-CANCEL). The dialogue stays open.
    Invocation { id: DialogueId, invoke_id: InvokeId },
    /// The idle guard has released the dialogue. If the peer's id is known, `abort` is to be sent to it.
    Idle { id: DialogueId, data: T, abort: Option<Message<'static>> },
}

/// A bounded table of dialogues, each with the owner's `T`.
///
/// An initiator calls [`open`](Self::open), [`invoke`](Self::invoke) and [`begin`](Self::begin); a responder calls
/// [`accept`](Self::accept). Whatever closes a dialogue hands its `T` back, exactly once.
pub struct Dialogues<T> {
    capacity: usize,
    idle_timeout: Duration,
    ids: IdSource,
    open: FxHashMap<DialogueId, Dialogue<T>>,
    /// Exactly one entry for each dialogue: its next deadline.
    timers: BTreeSet<(Instant, DialogueId)>,
}

struct Dialogue<T> {
    state: State,
    /// `None` if the Begin had no dialogue portion.
    context: Option<ContextName>,
    invocations: Invocations,
    /// To go out with the next message.
    rejects: Vec<Reject>,
    /// The key in `timers`.
    deadline: Instant,
    data: T,
}

impl<T> Dialogue<T> {
    fn check<'a>(&mut self, component: Checked<'a>) -> Checked<'a> {
        let checked = self.invocations.check(component);
        if self.rejects.len() < MAX_REJECTS {
            self.rejects.extend(checked.err().and_then(LocalReject::for_peer));
        }
        checked
    }
}

impl<T> Dialogues<T> {
    pub fn new(config: Config) -> Self {
        Self {
            capacity: config.capacity as usize,
            idle_timeout: config.idle_timeout,
            ids: IdSource::new(config.seed),
            open: FxHashMap::default(),
            timers: BTreeSet::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    fn is_full(&self) -> bool {
        self.len() >= self.capacity
    }

    /// The open dialogues, in no order.
    pub fn ids(&self) -> impl Iterator<Item = DialogueId> {
        self.open.keys().copied()
    }

    pub fn get(&self, id: DialogueId) -> Option<&T> {
        self.open.get(&id).map(|dialogue| &dialogue.data)
    }

    pub fn state(&self, id: DialogueId) -> Option<State> {
        self.open.get(&id).map(|dialogue| dialogue.state)
    }

    /// Makes an entry for a dialogue that this side will begin. A full table hands `data` back.
    pub fn open(&mut self, context: Option<ContextName>, data: T, now: Instant) -> Result<DialogueId, T> {
        self.insert(State::Idle, context, data, now)
    }

    /// Makes an entry for a Begin whose answer must wait. Nothing is sent yet. A full table hands `data` back.
    pub fn accept(&mut self, begin: &Begin<'_>, data: T, now: Instant) -> Result<DialogueId, T> {
        let id = self.insert(State::InitReceived(begin.otid), begin.context, data, now)?;
        if let Some(dialogue) = self.open.get_mut(&id) {
            // The owner reads the same verdicts from `begin`.
            begin.unchecked_components().for_each(|component| _ = dialogue.check(component));
        }
        Ok(id)
    }

    /// Allocates an invoke id and starts its timer. The owner writes the Invoke and passes it to the next message.
    pub fn invoke(
        &mut self,
        id: DialogueId,
        class: OperationClass,
        timeout: Duration,
        now: Instant,
    ) -> Result<InvokeId, UsageError> {
        let invoke_id = self.entry(id)?.invocations.start(class, after(now, timeout)).ok_or(UsageError::NoInvokeId)?;
        self.restart_timer(id, now);
        Ok(invoke_id)
    }

    /// Closes a dialogue without a message: the prearranged end.
    pub fn release(&mut self, id: DialogueId) -> Option<T> {
        self.remove(id).map(|dialogue| dialogue.data)
    }

    /// When [`handle_timeout`](Self::handle_timeout) next has something to do.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.timers.first().map(|(deadline, _)| *deadline)
    }

    /// Handles one timer that has run out. Call it until it returns `None`.
    pub fn handle_timeout(&mut self, now: Instant) -> Option<Timeout<T>> {
        let &(_, id) = self.timers.first().filter(|(deadline, _)| *deadline <= now)?;
        let invocations = &mut self.open.get_mut(&id)?.invocations;
        if let Some((_, invoke_id)) = invocations.earliest() {
            invocations.end_ours(invoke_id);
            self.restart_timer(id, now);
            return Some(Timeout::Invocation { id, invoke_id });
        }
        let dialogue = self.remove(id)?;
        let abort = dialogue.state.peer().map(|peer| transaction_abort(peer, AbortCause::ResourceLimitation));
        Some(Timeout::Idle { id, data: dialogue.data, abort })
    }

    fn insert(&mut self, state: State, context: Option<ContextName>, data: T, now: Instant) -> Result<DialogueId, T> {
        if self.is_full() {
            return Err(data);
        }
        let mut id = self.ids.next_id();
        while self.open.contains_key(&id) {
            id = self.ids.next_id();
        }
        let deadline = after(now, self.idle_timeout);
        let invocations = Invocations::default();
        self.open.insert(id, Dialogue { state, context, invocations, rejects: Vec::new(), deadline, data });
        self.timers.insert((deadline, id));
        Ok(id)
    }

    fn entry(&mut self, id: DialogueId) -> Result<&mut Dialogue<T>, UsageError> {
        self.open.get_mut(&id).ok_or(UsageError::NotOpen)
    }

    /// After any activity: waits for the earliest invocation, or else starts the idle guard anew.
    fn restart_timer(&mut self, id: DialogueId, now: Instant) {
        let Some(dialogue) = self.open.get_mut(&id) else { return };
        let deadline = dialogue.invocations.earliest().map_or_else(|| after(now, self.idle_timeout), |(at, _)| at);
        if deadline != dialogue.deadline {
            self.timers.remove(&(dialogue.deadline, id));
            self.timers.insert((deadline, id));
            dialogue.deadline = deadline;
        }
    }

    /// The one way out of the table.
    fn remove(&mut self, id: DialogueId) -> Option<Dialogue<T>> {
        let dialogue = self.open.remove(&id)?;
        self.timers.remove(&(dialogue.deadline, id));
        Some(dialogue)
    }
}

fn after(now: Instant, timeout: Duration) -> Instant {
    now.checked_add(timeout.min(MAX_TIMER)).unwrap_or(now)
}
