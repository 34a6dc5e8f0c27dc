//! A bound session: its two windows, its timers and its end.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use jiff::Timestamp;
use rusmpp::pdus::SubmitSmResp;
use rusmpp::{CommandId, CommandStatus, Pdu};
use secrecy::ExposeSecret;
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep_until, timeout};

use crate::admission::{Bound, authenticate};
use crate::link::{Broken, Frame, Header, Link, until};
use crate::registry::{Job, Membership};
use crate::server::Shared;
use crate::{Account, Refusal, Session, Settings, Undelivered, deliver, submit};

/// For what is under way when we end a session.
const GRACE: Duration = Duration::from_millis(600);
const TIME_TO_UNBIND: Duration = Duration::from_millis(200);
/// 5.1.4.
const MAX_SEQUENCE: u32 = 0x7FFF_FFFF;

type Verdict = Result<i64, Refusal>;

#[derive(Debug, thiserror::Error)]
enum End {
    #[error("the peer unbound")]
    Unbound(Header),
    #[error("the node stops")]
    Stopping,
    #[error("the account or its password has changed")]
    Revoked,
    #[error("it is unknown whether a message was stored")]
    InDoubt,
    #[error("a request went unanswered")]
    Silent,
    #[error(transparent)]
    Broken(#[from] Broken),
}

struct Sent {
    sequence: u32,
    at: Instant,
}

struct Conversation<'a> {
    shared: &'a Shared,
    settings: Arc<Settings>,
    session: Session,
    knows_tlvs: bool,
    link: Link,
    last_sequence: u32,
    last_heard: Instant,
    enquiry: Option<Sent>,
    submitted: Vec<(Header, oneshot::Receiver<Verdict>)>,
    /// The oldest first.
    delivering: VecDeque<(Sent, oneshot::Sender<Result<(), Undelivered>>)>,
    is_ending: bool,
}

pub(crate) async fn run(shared: &Shared, link: Link, bound: Bound) {
    let Bound { account, session, membership, knows_tlvs } = bound;
    let Session { peer, can_send, can_receive, is_encrypted, .. } = session;
    tracing::info!(account = &*account.name, %peer, can_send, can_receive, is_encrypted, "an SMPP session is bound");
    let mut conversation = Conversation {
        shared,
        settings: Arc::clone(&shared.settings.borrow()),
        session,
        knows_tlvs,
        link,
        last_sequence: 0,
        last_heard: Instant::now(),
        enquiry: None,
        submitted: Vec::new(),
        delivering: VecDeque::new(),
        is_ending: false,
    };
    let Err(reason) = conversation.serve(&account, membership).await;
    tracing::info!(account = &*account.name, %peer, %reason, "an SMPP session ends");
    conversation.take_leave(&reason).await;
    for (_, outcome) in conversation.delivering {
        outcome.send(Err(Undelivered::Temporary(format!("the session ended: {reason}")))).ok();
    }
    conversation.link.close().await;
}

impl Conversation<'_> {
    async fn serve(&mut self, account: &Account, membership: Membership) -> Result<std::convert::Infallible, End> {
        let mut settings = self.shared.settings.subscribe();
        // They may have changed since the password was checked.
        settings.mark_changed();
        let mut stopping = pin!(self.shared.stopping());
        loop {
            let has_room = self.delivering.len() < self.settings.window;
            let enquiry_due = match &self.enquiry {
                Some(sent) => sent.at + self.settings.answer_timeout,
                None => self.last_heard + self.settings.enquire_link,
            };
            let answer_due = self.delivering.front().map(|(sent, _)| sent.at + self.settings.answer_timeout);
            // The peer comes last: it alone can be ready without end.
            tokio::select! {
                biased;
                () = &mut stopping => return Err(End::Stopping),
                Ok(()) = settings.changed() => {
                    self.settings = Arc::clone(&settings.borrow_and_update());
                    authenticate(&self.settings, &account.name, account.password.expose_secret()).ok_or(End::Revoked)?;
                }
                (request, verdict) = next_verdict(&mut self.submitted) => self.answer(request, verdict)?,
                Some(job) = membership.next_job(), if has_room => self.deliver(job),
                () = until(answer_due) => return Err(End::Silent),
                () = sleep_until(enquiry_due) => match self.enquiry {
                    Some(_) => return Err(End::Silent),
                    None => self.enquiry = Some(self.request(Pdu::EnquireLink)),
                },
                frame = self.link.next(self.settings.answer_timeout) => self.receive(frame?)?,
            }
        }
    }

    fn receive(&mut self, frame: Frame) -> Result<(), End> {
        self.last_heard = Instant::now();
        let header = frame.header;
        match header.id {
            CommandId::SubmitSm if self.session.can_send => {
                if let Err(status) = self.submit(frame) {
                    tracing::debug!(account = &*self.session.account, ?status, "a submit_sm is refused");
                    self.link.answer(header, status);
                }
            }
            CommandId::EnquireLink => self.link.answer(header, CommandStatus::EsmeRok),
            CommandId::Unbind => return Err(End::Unbound(header)),
            CommandId::DeliverSmResp | CommandId::EnquireLinkResp | CommandId::GenericNack => {
                let is_answered = |sent: &Sent| sent.sequence == header.sequence;
                self.enquiry.take_if(|sent| is_answered(sent));
                if header.id != CommandId::EnquireLinkResp
                    && let Some(index) = self.delivering.iter().position(|(sent, _)| is_answered(sent))
                {
                    self.settle(index, deliver::outcome(header));
                }
            }
            _ => self.link.decline(header, self.session.can_send),
        }
        Ok(())
    }

    /// Never waits, because the answers to our own requests come in behind it.
    fn submit(&mut self, frame: Frame) -> Result<(), CommandStatus> {
        if self.is_ending || self.submitted.len() >= self.settings.window {
            return Err(CommandStatus::EsmeRthrottled);
        }
        let (reply, verdict) = oneshot::channel();
        let submission = submit::read(frame.body, &self.session, Timestamp::now(), reply)?;
        self.shared.submissions.try_send(submission).map_err(|error| match error {
            TrySendError::Full(_) => CommandStatus::EsmeRthrottled,
            TrySendError::Closed(_) => CommandStatus::EsmeRsyserr,
        })?;
        self.submitted.push((frame.header, verdict));
        Ok(())
    }

    fn answer(&mut self, request: Header, verdict: Verdict) -> Result<(), End> {
        match verdict {
            Ok(id) => self.link.send(request.sequence, SubmitSmResp::new(deliver::message_id(id), Vec::new())),
            Err(Refusal::Source) => self.link.answer(request, CommandStatus::EsmeRinvsrcadr),
            Err(Refusal::Destination) => self.link.answer(request, CommandStatus::EsmeRinvdstadr),
            Err(Refusal::QueueFull) => self.link.answer(request, CommandStatus::EsmeRmsgqful),
            Err(Refusal::System) => self.link.answer(request, CommandStatus::EsmeRsyserr),
            Err(Refusal::InDoubt) => return Err(End::InDoubt),
        }
        Ok(())
    }

    fn deliver(&mut self, Job { mut pdu, deadline, outcome }: Job) {
        if outcome.is_closed() || deadline < std::time::Instant::now() {
            outcome.send(Err(Undelivered::Temporary("there is no room in its window".into()))).ok();
            return;
        }
        if !self.knows_tlvs {
            pdu.clear_tlvs();
        }
        let sent = self.request(pdu.into());
        self.delivering.push_back((sent, outcome));
    }

    fn settle(&mut self, index: usize, result: Result<(), Undelivered>) {
        if let Some((_, outcome)) = self.delivering.remove(index) {
            outcome.send(result).ok();
        }
    }

    fn request(&mut self, pdu: Pdu) -> Sent {
        self.last_sequence = self.last_sequence % MAX_SEQUENCE + 1;
        self.link.send(self.last_sequence, pdu);
        Sent { sequence: self.last_sequence, at: Instant::now() }
    }

    /// Whatever stays unanswered is sent again by one side or the other, and so may arrive twice.
    async fn take_leave(&mut self, reason: &End) {
        self.is_ending = true;
        match reason {
            End::Silent | End::Broken(_) => {}
            End::Unbound(request) => {
                timeout(self.settings.answer_timeout, self.go_on_while(|it| !it.submitted.is_empty())).await.ok();
                self.link.answer(*request, CommandStatus::EsmeRok);
            }
            End::InDoubt => {
                timeout(GRACE, self.go_on_while(Self::is_busy)).await.ok();
            }
            End::Stopping | End::Revoked => {
                timeout(GRACE, self.go_on_while(Self::is_busy)).await.ok();
                self.request(Pdu::Unbind);
                timeout(TIME_TO_UNBIND, self.go_on_while(|_| true)).await.ok();
            }
        }
    }

    fn is_busy(&self) -> bool {
        !self.submitted.is_empty() || !self.delivering.is_empty()
    }

    /// Or until the peer has gone.
    async fn go_on_while(&mut self, condition: fn(&Self) -> bool) {
        while condition(self) {
            tokio::select! {
                (request, verdict) = next_verdict(&mut self.submitted) => {
                    self.answer(request, verdict).ok();
                }
                frame = self.link.next(self.settings.answer_timeout) => {
                    let Some(frame) = frame.ok().filter(|it| it.header.id != CommandId::UnbindResp) else { return };
                    if let Err(End::Unbound(request)) = self.receive(frame) {
                        self.link.answer(request, CommandStatus::EsmeRok);
                    }
                }
            }
        }
    }
}

/// Takes the first submission that has been decided. Cancel-safe.
async fn next_verdict(submitted: &mut Vec<(Header, oneshot::Receiver<Verdict>)>) -> (Header, Verdict) {
    poll_fn(|context| {
        for (index, (_, verdict)) in submitted.iter_mut().enumerate() {
            if let Poll::Ready(verdict) = Pin::new(verdict).poll(context) {
                return Poll::Ready((submitted.remove(index).0, verdict.unwrap_or(Err(Refusal::InDoubt))));
            }
        }
        Poll::Pending
    })
    .await
}
