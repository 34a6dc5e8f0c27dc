//! The invocation state machines of one dialogue (Q.774 3.2.1.1.3), and the checks that follow from them.

use std::time::Instant;

use crate::{
    Component, ComponentType, Components, ErrorProblem, InvokeId, InvokeProblem, LocalReject, Problem, Reject,
    ResultProblem,
};

/// How many Rejects of the component sublayer one message carries at most. Further faults reach only the owner.
pub const MAX_REJECTS: usize = 16;

/// A received component that fits the state of its dialogue, or the reason why it was refused.
pub type Checked<'a> = Result<Component<'a>, LocalReject>;

/// Which outcomes an operation reports: classes 1 to 4 of Q.771.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OperationClass {
    ResultOrError,
    ErrorOnly,
    ResultOnly,
    NoAnswer,
}

#[derive(Debug, Clone, Copy)]
struct Pending {
    id: InvokeId,
    class: OperationClass,
    deadline: Instant,
}

/// Allocates nothing until this side invokes an operation.
#[derive(Debug, Default)]
pub(crate) struct Invocations {
    ours: Vec<Pending>,
    /// The peer's invocations that are not answered yet.
    theirs: IdSet,
    last_id: InvokeId,
}

impl Invocations {
    /// Ids are taken in turn, so that a late answer does not meet a new invocation.
    pub(crate) fn start(&mut self, class: OperationClass, deadline: Instant) -> Option<InvokeId> {
        let mut ids = (1..=256).map(|step: i32| self.last_id.wrapping_add(step as i8));
        let id = ids.find(|id| self.class_of(*id).is_none())?;
        self.last_id = id;
        self.ours.push(Pending { id, class, deadline });
        Some(id)
    }

    /// The invocation whose timer runs out first.
    pub(crate) fn earliest(&self) -> Option<(Instant, InvokeId)> {
        self.ours.iter().map(|pending| (pending.deadline, pending.id)).min()
    }

    pub(crate) fn end_ours(&mut self, id: InvokeId) {
        self.ours.retain(|pending| pending.id != id);
    }

    fn end_theirs(&mut self, id: InvokeId) {
        self.theirs.remove(id);
    }

    /// Takes note of the answers among components that the owner sends.
    pub(crate) fn note_sent(&mut self, components: &[u8]) {
        for component in Components::new(components).flatten() {
            match component {
                Component::ReturnResult(result) if result.last => self.end_theirs(result.id),
                Component::ReturnError(error) => self.end_theirs(error.id),
                Component::Reject(Reject { id: Some(id), problem }) => match problem {
                    Problem::General(_) | Problem::Invoke(_) => self.end_theirs(id),
                    Problem::ReturnResult(_) | Problem::ReturnError(_) => self.end_ours(id),
                },
                _ => {}
            }
        }
    }

    /// Runs the state machines for one received component (Q.774 3.2.2.2).
    #[inline]
    pub(crate) fn check<'a>(&mut self, received: Checked<'a>) -> Checked<'a> {
        let checked = received.and_then(|component| self.fault_of(&component).map_or(Ok(component), Err));
        let ended = match checked {
            Ok(Component::Invoke(invoke)) => {
                self.theirs.insert(invoke.id);
                None
            }
            Ok(Component::ReturnResult(result)) => result.last.then_some(result.id),
            Ok(Component::ReturnError(error)) => Some(error.id),
            Ok(Component::Reject(reject)) => reject.ended_invocation(),
            Err(refused) => refused.ended_invocation(),
        };
        if let Some(id) = ended {
            self.end_ours(id);
        }
        checked
    }

    #[inline]
    fn fault_of(&self, component: &Component<'_>) -> Option<LocalReject> {
        use OperationClass::{ErrorOnly, NoAnswer, ResultOnly, ResultOrError};

        let (id, component, problem) = match component {
            Component::Invoke(invoke) => {
                let problem = match invoke.linked_id {
                    _ if self.theirs.contains(invoke.id) => InvokeProblem::DuplicateInvokeId,
                    Some(linked) if self.class_of(linked).is_none() => InvokeProblem::UnrecognizedLinkedId,
                    _ => return None,
                };
                (invoke.id, ComponentType::Invoke, Problem::Invoke(problem))
            }
            Component::ReturnResult(result) => {
                let problem = match self.class_of(result.id) {
                    None => ResultProblem::UnrecognizedInvokeId,
                    Some(ErrorOnly | NoAnswer) => ResultProblem::ReturnResultUnexpected,
                    Some(ResultOrError | ResultOnly) => return None,
                };
                (result.id, ComponentType::ReturnResult, Problem::ReturnResult(problem))
            }
            Component::ReturnError(error) => {
                let problem = match self.class_of(error.id) {
                    None => ErrorProblem::UnrecognizedInvokeId,
                    Some(ResultOnly | NoAnswer) => ErrorProblem::ReturnErrorUnexpected,
                    Some(ResultOrError | ErrorOnly) => return None,
                };
                (error.id, ComponentType::ReturnError, Problem::ReturnError(problem))
            }
            Component::Reject(_) => return None,
        };
        Some(LocalReject { reject: Reject { id: Some(id), problem }, component: Some(component) })
    }

    #[inline]
    fn class_of(&self, id: InvokeId) -> Option<OperationClass> {
        self.ours.iter().find(|pending| pending.id == id).map(|pending| pending.class)
    }
}

/// One bit for each invoke id.
#[derive(Debug, Default)]
struct IdSet {
    negative: u128,
    other: u128,
}

impl IdSet {
    #[inline]
    fn contains(&self, id: InvokeId) -> bool {
        (if id < 0 { self.negative } else { self.other }) & Self::bit(id) != 0
    }

    #[inline]
    fn insert(&mut self, id: InvokeId) {
        *self.half(id) |= Self::bit(id);
    }

    fn remove(&mut self, id: InvokeId) {
        *self.half(id) &= !Self::bit(id);
    }

    #[inline]
    fn half(&mut self, id: InvokeId) -> &mut u128 {
        if id < 0 { &mut self.negative } else { &mut self.other }
    }

    #[inline]
    fn bit(id: InvokeId) -> u128 {
        1 << (id & i8::MAX)
    }
}
