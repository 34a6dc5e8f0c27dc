//! The open dialogues: who may have how many, and how messages and time-outs reach their tasks.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Waker;
use std::time::{Duration, Instant};

use ffn_map::dialogue::{DialoguePdu, ProviderAbortReason};
use ffn_tcap::{
    Abort, Checked, Closure, Component, ContextName, Diagnostic, DialogueId, Dialogues, ProviderAbort, Received,
    Response, Stray, Timeout, UserDiagnostic,
};

use crate::route::{Path, Purpose};
use crate::{Complaint, Failure, Indication, Monitor, NetworkId, Stack, Urgency};

/// Each task has shorter timers of its own; this only catches one that has none. MAP's longest is ten minutes.
const IDLE_GUARD: Duration = Duration::from_secs(11 * 60);
/// A dialogue whose peer sends more components than this ahead of its task is aborted.
const MAX_UNREAD: usize = 32;

const ABNORMAL: Failure = Failure::ProviderAbort(ProviderAbort::AbnormalDialogue);

/// What the stack and a dialogue's task share.
pub(crate) struct Slot {
    pub(crate) path: RefCell<Path>,
    network: NetworkId,
    /// The context in our Begin.
    pub(crate) proposed: Cell<Option<ContextName>>,
    pub(crate) unread: RefCell<VecDeque<Indication>>,
    pub(crate) closed: RefCell<Option<Failure>>,
    pub(crate) waker: Cell<Option<Waker>>,
}

impl Slot {
    pub(crate) fn new(path: Path, network: NetworkId) -> Rc<Self> {
        let path = RefCell::new(path);
        Rc::new(Self {
            path,
            network,
            proposed: Cell::new(None),
            unread: RefCell::default(),
            closed: RefCell::default(),
            waker: Cell::new(None),
        })
    }

    /// Returns false if there are too many.
    fn deliver(&self, indications: impl IntoIterator<Item = Indication>) -> bool {
        let mut unread = self.unread.borrow_mut();
        let room = (MAX_UNREAD + 1).saturating_sub(unread.len());
        unread.extend(indications.into_iter().take(room));
        self.wake();
        unread.len() <= MAX_UNREAD
    }

    /// Only the echo of the proposed context accepts a dialogue (TS 29.002 15.2.1).
    fn is_contradicted_by(&self, acceptance: Option<Response<'_>>) -> bool {
        acceptance.is_some_and(|response| Some(response.context) != self.proposed.get())
    }

    fn wake(&self) {
        if let Some(waker) = self.waker.take() {
            waker.wake();
        }
    }
}

pub(crate) struct Table {
    pub(crate) dialogues: Dialogues<Rc<Slot>>,
    capacity: usize,
    by_foreign_network: HashMap<u16, usize>,
    monitor: Arc<Monitor>,
}

impl Table {
    pub(crate) fn new(capacity: u32, seed: u64, monitor: Arc<Monitor>) -> Self {
        let dialogues = Dialogues::new(ffn_tcap::Config { capacity, idle_timeout: IDLE_GUARD, seed });
        Self { dialogues, capacity: capacity as usize, by_foreign_network: HashMap::new(), monitor }
    }

    /// The last sixteenth is kept for call routing. A foreign network gets a quarter, and all of them three.
    fn has_room(&self, network: NetworkId, urgency: Urgency) -> bool {
        let within =
            |open: usize, limit: usize| open < if urgency == Urgency::Call { limit } else { limit - limit / 16 };
        within(self.dialogues.len(), self.capacity)
            && match network {
                NetworkId::Home => true,
                NetworkId::Foreign(id) => {
                    within(self.by_foreign_network.get(&id).copied().unwrap_or(0), self.capacity / 4)
                        && within(self.by_foreign_network.values().sum(), self.capacity / 4 * 3)
                }
            }
    }

    fn count(&mut self, network: NetworkId, change: isize) {
        if let NetworkId::Foreign(id) = network {
            let open = self.by_foreign_network.entry(id).or_default();
            *open = open.saturating_add_signed(change);
        }
        self.monitor.open_dialogues.store(self.dialogues.len(), Relaxed);
    }
}

type Insert = Result<DialogueId, Rc<Slot>>;

impl Stack {
    /// The one way into the table.
    pub(crate) fn insert(
        &self,
        path: Path,
        urgency: Urgency,
        insert: impl FnOnce(&mut Dialogues<Rc<Slot>>, Rc<Slot>) -> Insert,
    ) -> Result<(DialogueId, Rc<Slot>), Failure> {
        if self.0.stopping.get() {
            return Err(Failure::Stopping);
        }
        let network = self.0.service.network_of(&path.peer).ok_or(Failure::UnknownNetwork)?;
        let mut table = self.0.table.borrow_mut();
        if !table.has_room(network, urgency) {
            self.0.monitor.complain(Complaint::Overload, format_args!("no room for a dialogue with {}", path.peer));
            return Err(Failure::Overload);
        }
        let slot = Slot::new(path, network);
        let id = insert(&mut table.dialogues, Rc::clone(&slot)).map_err(|_| Failure::Overload)?;
        table.count(network, 1);
        drop(table);
        self.arm_timer();
        Ok((id, slot))
    }

    /// Follows every way out of the table.
    fn closed(&self, slot: &Slot, why: Failure) {
        self.0.table.borrow_mut().count(slot.network, -1);
        slot.closed.replace(Some(why));
        slot.wake();
    }

    /// Closes a dialogue without a message.
    pub(crate) fn release(&self, id: DialogueId, why: Failure) {
        let released = self.0.table.borrow_mut().dialogues.release(id);
        if let Some(slot) = released {
            self.closed(&slot, why);
        }
    }

    /// Closes a dialogue with the End or Abort that `write` appends.
    pub(crate) fn close(
        &self,
        id: DialogueId,
        why: Failure,
        write: impl FnOnce(&mut Dialogues<Rc<Slot>>, &mut Vec<u8>) -> Option<Rc<Slot>>,
    ) {
        let Some(slot) = self.0.table.borrow().dialogues.get(id).cloned() else { return };
        // A failure has been counted, and the peer's own timer is all that is left.
        _ = self
            .send(&slot.path.borrow(), Purpose::Answer, |out| _ = write(&mut self.0.table.borrow_mut().dialogues, out));
        self.closed(&slot, why);
    }

    pub(crate) fn abort_all(&self) {
        let ids: Vec<_> = self.0.table.borrow().dialogues.ids().collect();
        for id in ids {
            self.close(id, Failure::Stopping, |dialogues, out| dialogues.abort(id, Abort::ResourceLimitation, out));
        }
    }

    /// Any message but a valid Begin.
    pub(crate) fn receive_in_dialogue(&self, path: Path, octets: &[u8], now: Instant) {
        let network = self.0.service.network_of(&path.peer);
        let received = self.0.table.borrow_mut().dialogues.receive(octets, now, |slot| Some(slot.network) == network);
        let answer = match received {
            Received::Begin(_) => None,
            Received::Continue { id, acceptance, components } => {
                return self.continued(id, path, acceptance, components);
            }
            Received::Closed { data: slot, closure, answer, .. } => {
                if let Closure::LocalAbort(cause) = closure {
                    self.0
                        .monitor
                        .complain(Complaint::Tcap, format_args!("aborted a dialogue with {}: {cause}", path.peer));
                }
                self.closed(&slot, deliver_last(&slot, closure));
                answer
            }
            Received::Stray { reason, answer } => {
                let kind = if matches!(reason, Stray::NotAdmitted(_)) { Complaint::Stranger } else { Complaint::Tcap };
                self.0.monitor.complain(kind, format_args!("from {}: {reason}", path.peer));
                answer
            }
        };
        if let Some(answer) = answer {
            _ = self.send(&path, Purpose::Answer, |out| answer.write(out));
        }
    }

    fn continued(&self, id: DialogueId, heard: Path, acceptance: Option<Response<'_>>, components: Vec<Checked<'_>>) {
        let Some(slot) = self.0.table.borrow().dialogues.get(id).cloned() else { return };
        let mut path = slot.path.borrow_mut();
        // Q.774 3.2.1.2: only the first answer may name another address than the one asked.
        if !path.peer.has_been_heard() {
            path.peer = heard.peer;
        }
        if path.channel.strong_count() == 0 {
            (path.channel, path.routing_context) = (heard.channel, heard.routing_context);
        }
        drop(path);
        if slot.is_contradicted_by(acceptance) {
            self.0
                .monitor
                .complain(Complaint::Map, format_args!("{} accepts a context that was not proposed", heard.peer));
            let reason = DialoguePdu::ProviderAbort(ProviderAbortReason::AbnormalDialogue).to_user_information();
            self.close(id, ABNORMAL, |dialogues, out| dialogues.abort(id, Abort::User(&reason), out));
        } else if !slot.deliver(components.into_iter().filter_map(indication)) {
            self.close(id, Failure::Overload, |dialogues, out| dialogues.abort(id, Abort::ResourceLimitation, out));
        }
    }

    pub(crate) fn expire_dialogues(&self, now: Instant) {
        for timeout in std::iter::from_fn(|| self.0.table.borrow_mut().dialogues.handle_timeout(now)) {
            match timeout {
                Timeout::Invocation { id, invoke_id } => {
                    if let Some(slot) = self.0.table.borrow().dialogues.get(id) {
                        slot.deliver([Indication::Outcome { id: invoke_id, outcome: Err(Failure::Timeout) }]);
                    }
                }
                Timeout::Idle { data: slot, abort, .. } => {
                    _ = self
                        .send(&slot.path.borrow(), Purpose::Answer, |out| abort.iter().for_each(|it| it.write(out)));
                    self.closed(&slot, Failure::Timeout);
                }
            }
        }
    }
}

/// Hands over the components of a closing message, and says how the dialogue ended.
fn deliver_last(slot: &Slot, closure: Closure<'_>) -> Failure {
    match closure {
        Closure::End { acceptance, .. } if slot.is_contradicted_by(acceptance) => ABNORMAL,
        Closure::End { components, .. } => {
            slot.deliver(components.into_iter().filter_map(indication));
            Failure::Ended
        }
        Closure::Refused(response) => {
            let not_supported = response.diagnostic == Diagnostic::User(UserDiagnostic::ContextNotSupported);
            Failure::Refused { offered: not_supported.then_some(response.context) }
        }
        Closure::UserAbort { .. } => Failure::UserAbort,
        Closure::ProviderAbort(cause) | Closure::LocalAbort(cause) => Failure::ProviderAbort(cause),
    }
}

/// `None` for a part of a segmented result, which no operation that we invoke has.
fn indication(component: Checked<'_>) -> Option<Indication> {
    let failed = |id, failure| Indication::Outcome { id, outcome: Err(failure) };
    let rejected = |ended: Option<_>, problem| match ended {
        Some(id) => failed(id, Failure::Rejected(problem)),
        None => Indication::Rejected(problem),
    };
    Some(match component {
        Ok(Component::Invoke(invoke)) => {
            Indication::Invoke { id: invoke.id, operation: invoke.operation, parameter: invoke.parameter.to_vec() }
        }
        Ok(Component::ReturnResult(result)) if !result.last => return None,
        Ok(Component::ReturnResult(result)) => {
            Indication::Outcome { id: result.id, outcome: Ok(result.parameter.to_vec()) }
        }
        Ok(Component::ReturnError(error)) => {
            failed(error.id, Failure::Error { code: error.error, parameter: error.parameter.to_vec() })
        }
        Ok(Component::Reject(reject)) => rejected(reject.ended_invocation(), reject.problem),
        Err(refused) => rejected(refused.ended_invocation(), refused.reject.problem),
    })
}
