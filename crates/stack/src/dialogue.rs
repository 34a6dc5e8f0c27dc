//! An open dialogue, as the task that owns it sees it.

use std::future::poll_fn;
use std::rc::{Rc, Weak};
use std::task::Poll;
use std::time::{Duration, Instant};

use ffn_map::dialogue::{DialoguePdu, UserAbortReason};
use ffn_sccp::{Address, Class};
use ffn_tcap::{Abort, Code, ContextName, DialogueId, InvokeId, InvokeProblem, OperationClass, Problem, Reject, State};

use crate::route::{Path, Purpose};
use crate::table::Slot;
use crate::{Failure, Peer, Stack, Urgency};

/// ITU routing labels have four bits for the signalling link selection.
const SLS_VALUES: u8 = 16;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Indication {
    Invoke {
        id: InvokeId,
        operation: Code,
        parameter: Vec<u8>,
    },
    /// How an invocation of ours ended: with the result's parameter, which may be empty, or without.
    Outcome {
        id: InvokeId,
        outcome: Result<Vec<u8>, Failure>,
    },
    /// A Reject, of either side, that names no invocation of ours. This side's goes out with the next message.
    Rejected(Problem),
}

/// Dropping it while it is open aborts it.
pub struct Dialogue {
    stack: Stack,
    id: DialogueId,
    slot: Rc<Slot>,
    /// For the Begin.
    user_information: Vec<u8>,
    pub(crate) opening: Purpose,
}

impl Stack {
    /// Prepares a dialogue from a local subsystem. Its first message is the Begin.
    pub fn open(
        &self,
        local_ssn: u8,
        called: Address,
        context: Option<ContextName>,
        user_information: Vec<u8>,
        urgency: Urgency,
    ) -> Result<Dialogue, Failure> {
        let path = Path {
            peer: called.into(),
            local_ssn,
            class: Class { in_sequence: true, return_on_error: true },
            sls: self.0.next_sls.replace((self.0.next_sls.get() + 1) % SLS_VALUES),
            routing_context: None,
            channel: Weak::new(),
        };
        let (id, slot) = self.insert(path, urgency, |dialogues, slot| dialogues.open(context, slot, Instant::now()))?;
        slot.proposed.set(context);
        Ok(Dialogue::new(self.clone(), id, slot, user_information))
    }
}

impl Dialogue {
    pub(crate) fn new(stack: Stack, id: DialogueId, slot: Rc<Slot>, user_information: Vec<u8>) -> Self {
        Self { stack, id, slot, user_information, opening: Purpose::NewDialogue }
    }

    pub fn peer(&self) -> Peer {
        self.slot.path.borrow().peer
    }

    /// Sends a Begin or a Continue with these components, which may be none.
    pub fn send(&mut self, components: &[u8]) -> Result<(), Failure> {
        let (id, now, table) = (self.id, Instant::now(), &self.stack.0.table);
        let state = table.borrow().dialogues.state(id).ok_or_else(|| self.why_closed())?;
        let purpose = if state == State::Idle { self.opening } else { Purpose::Answer };
        let mut written = Ok(());
        self.stack.send(&self.slot.path.borrow(), purpose, |out| {
            let dialogues = &mut table.borrow_mut().dialogues;
            written = match purpose {
                Purpose::NewDialogue | Purpose::Deferrable => {
                    dialogues.begin(id, &self.user_information, components, now, out)
                }
                Purpose::Answer => dialogues.continue_(id, components, now, out),
            };
        })?;
        written.map_err(Failure::Misuse)
    }

    /// Sends a Begin with no component, and waits until the peer has accepted it.
    pub async fn establish(&mut self, timeout: Duration) -> Result<(), Failure> {
        self.send(&[])?;
        let accepted = poll_fn(|cx| {
            self.slot.waker.set(Some(cx.waker().clone()));
            match &*self.slot.closed.borrow() {
                Some(why) => Poll::Ready(Err(why.clone())),
                None if self.slot.path.borrow().peer.has_been_heard() => Poll::Ready(Ok(())),
                None => Poll::Pending,
            }
        });
        tokio::time::timeout(timeout, accepted).await.unwrap_or(Err(Failure::Timeout))
    }

    /// Sends an Invoke. Its [`Indication::Outcome`] comes within `timeout`.
    pub fn invoke(
        &mut self,
        operation: impl Into<Code>,
        timeout: Duration,
        parameter: impl FnOnce(&mut Vec<u8>),
    ) -> Result<InvokeId, Failure> {
        let class = OperationClass::ResultOrError;
        let started = self.stack.0.table.borrow_mut().dialogues.invoke(self.id, class, timeout, Instant::now());
        let id = started.map_err(|misuse| self.slot.closed.borrow().clone().unwrap_or(Failure::Misuse(misuse)))?;
        self.stack.arm_timer();
        let mut component = Vec::new();
        ffn_tcap::write_invoke(&mut component, id, operation, parameter);
        self.send(&component).map(|()| id)
    }

    /// Invokes an operation, and waits for its outcome.
    pub async fn ask(
        &mut self,
        operation: impl Into<Code>,
        timeout: Duration,
        parameter: impl FnOnce(&mut Vec<u8>),
    ) -> Result<Vec<u8>, Failure> {
        let id = self.invoke(operation, timeout, parameter)?;
        self.outcome_of(id).await
    }

    /// Waits for the outcome of an invocation. Operations that the peer invokes meanwhile are rejected.
    pub async fn outcome_of(&mut self, invocation: InvokeId) -> Result<Vec<u8>, Failure> {
        let mut rejected = None;
        loop {
            match self.next().await.map_err(|closed| rejected.map_or(closed, Failure::Rejected))? {
                Indication::Outcome { id, outcome } if id == invocation => return outcome,
                Indication::Invoke { id, .. } => {
                    let mut reject = Vec::new();
                    Reject::invoke(id, InvokeProblem::UnrecognizedOperation).write(&mut reject);
                    self.tell(&reject);
                }
                Indication::Rejected(problem)
                | Indication::Outcome { outcome: Err(Failure::Rejected(problem)), .. } => {
                    rejected = Some(problem);
                    self.tell(&[]);
                }
                Indication::Outcome { .. } => {}
            }
        }
    }

    /// The next thing heard, or, once all is heard, why the dialogue is over. Cancel-safe.
    pub async fn next(&mut self) -> Result<Indication, Failure> {
        poll_fn(|cx| {
            if let Some(indication) = self.slot.unread.borrow_mut().pop_front() {
                return Poll::Ready(Ok(indication));
            }
            self.slot.waker.set(Some(cx.waker().clone()));
            self.slot.closed.borrow().clone().map_or(Poll::Pending, |why| Poll::Ready(Err(why)))
        })
        .await
    }

    /// What has been heard and not yet taken.
    pub fn unread(&mut self) -> impl Iterator<Item = Indication> + use<> {
        self.slot.unread.take().into_iter()
    }

    /// Ends the dialogue with these components, unless the peer has closed it already.
    pub fn end(self, components: &[u8]) {
        self.stack.close(self.id, Failure::Ended, |dialogues, out| dialogues.end(self.id, components, out));
    }

    pub fn abort(self, reason: Abort<'_>) {
        self.stack.close(self.id, Failure::UserAbort, |dialogues, out| dialogues.abort(self.id, reason, out));
    }

    /// Sends Rejects if it can. The outcome that is awaited may already be here, behind a closing message.
    fn tell(&mut self, rejects: &[u8]) {
        _ = self.send(rejects);
    }

    fn why_closed(&self) -> Failure {
        self.slot.closed.borrow().clone().unwrap_or(Failure::Ended)
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        self.stack.close(self.id, Failure::UserAbort, |dialogues, out| {
            let reason = DialoguePdu::UserAbort(UserAbortReason::UserSpecific).to_user_information();
            dialogues.abort(self.id, Abort::User(&reason), out)
        });
    }
}
