//! One association: its M3UA state, its queue of messages to send, and the task that moves them.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant, SystemTime};

use ffn_m3ua::{Asp, Data, Endpoint, Event, Gateway, PointCode, State, UnavailabilityCause};
use ffn_transport::{Association, Carrier, Inbox, Outbox};
use tokio::time::Sleep;

use crate::congestion::Congestion;
use crate::link::{Link, Phase};
use crate::{Complaint, Direction, Frame, LinkState, Monitor, PeerStatus, Side, Stack};

/// With this many octets unsent, the association gets no new dialogues.
const BUSY: usize = 512 * 1024;
/// With this many, nothing more is read from it: its peer asks faster than it listens.
const PAUSED: usize = 1024 * 1024;
/// With this many, further messages are dropped.
const FULL: usize = 4 * 1024 * 1024;
/// How long a stopping link waits for the peer to acknowledge each step.
pub(crate) const FAREWELL: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Loss {
    #[error(transparent)]
    Transport(#[from] ffn_transport::Error),
    #[error("the peer does not answer heartbeats")]
    Silent,
}

pub(crate) struct Channel {
    pub(crate) link: Rc<Link>,
    pub(crate) congestion: RefCell<Congestion>,
    carrier: Carrier,
    local: SocketAddr,
    peer: SocketAddr,
    streams: u16,
    endpoint: RefCell<Endpoint>,
    outbox: RefCell<Outbox>,
    /// Set while the task sleeps.
    waker: Cell<Option<Waker>>,
    /// ASP Inactive has been sent, and the peer may refuse DATA from then on.
    withdrawn: Cell<bool>,
    /// It was active when the node began to stop. No link will follow, so it is still offered the last answers.
    draining: Cell<bool>,
}

impl Channel {
    fn new(link: Rc<Link>, association: &Association) -> Self {
        let config = link.config.m3ua.clone();
        let endpoint = match link.config.side {
            Side::Asp => Endpoint::Asp(Asp::new(config, Instant::now())),
            Side::Server => Endpoint::Gateway(Gateway::new(config)),
        };
        Self {
            link,
            congestion: RefCell::default(),
            carrier: association.carrier(),
            local: association.local(),
            peer: association.peer(),
            streams: association.outbound_streams(),
            endpoint: RefCell::new(endpoint),
            outbox: RefCell::default(),
            waker: Cell::new(None),
            withdrawn: Cell::new(false),
            draining: Cell::new(false),
        }
    }

    pub(crate) fn status(&self) -> PeerStatus {
        let state = match self.endpoint.borrow().state() {
            State::Down => LinkState::Down,
            State::Inactive => LinkState::Inactive,
            State::Active => LinkState::Active,
        };
        PeerStatus { address: self.peer, carrier: self.carrier, state }
    }

    /// Whether it is in service towards `destination`, with room for new dialogues.
    pub(crate) fn is_fit(&self, destination: PointCode) -> bool {
        self.reaches(destination) && self.outbox.borrow().len() < BUSY
    }

    /// Whether it would still take a message of a dialogue that has begun.
    #[inline]
    pub(crate) fn would_do(&self, destination: PointCode) -> bool {
        (self.reaches(destination) || self.draining.get()) && self.outbox.borrow().len() < FULL
    }

    #[inline]
    fn reaches(&self, destination: PointCode) -> bool {
        self.endpoint.borrow().can_reach(destination) && !self.is_withdrawn()
    }

    #[inline]
    pub(crate) fn is_withdrawn(&self) -> bool {
        self.withdrawn.get()
    }

    /// Queues DATA. `label.routing_context` is that of the question, if this is an answer.
    #[inline]
    pub(crate) fn send(&self, monitor: &Monitor, label: Data<'_>, payload: impl FnOnce(&mut Vec<u8>)) {
        let endpoint = self.endpoint.borrow();
        let configured = || self.link.config.m3ua.routing_contexts.first().copied();
        let data = Data {
            routing_context: endpoint.routing_context_for(label.routing_context).or_else(configured),
            network_appearance: endpoint.network_appearance(),
            ..label
        };
        // SCCP messages are far below the one length that M3UA refuses.
        self.push(monitor, ffn_m3ua::data_stream(data.sls, self.streams), |out| _ = data.write_with(out, payload));
        self.wake();
    }

    /// The task runs after the others that are ready, so that the answers of one commit leave in one write.
    #[inline]
    pub(crate) fn wake(&self) {
        if let Some(waker) = self.waker.take() {
            wake_after_others(&waker);
        }
    }

    #[inline]
    fn push(&self, monitor: &Monitor, stream: u16, write: impl FnOnce(&mut Vec<u8>)) {
        self.link.traffic.sent.add(1);
        self.outbox.borrow_mut().push(stream, |out| {
            let start = out.len();
            write(out);
            monitor.show(|| self.frame(Direction::Sent, stream, out.get(start..).unwrap_or_default()));
        });
    }

    fn frame(&self, direction: Direction, stream: u16, octets: &[u8]) -> Frame {
        let (from, to) = if direction == Direction::Sent { (self.local, self.peer) } else { (self.peer, self.local) };
        Frame { at: SystemTime::now(), direction, from, to, stream, octets: octets.into() }
    }
}

/// Tokio's yield lets other tasks, sockets and timers have their turn first; waking directly would not.
fn wake_after_others(waker: &Waker) {
    _ = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(waker));
}

/// Serves an association until it is lost or its link stops.
pub(crate) async fn serve(stack: &Stack, link: &Rc<Link>, association: Association) -> Result<(), Loss> {
    let channel = Rc::new(Channel::new(Rc::clone(link), &association));
    link.traffic.associations.add(1);
    stack.0.channels.borrow_mut().push(Rc::clone(&channel));
    stack.publish_links();
    let mut driver =
        Driver { stack, channel, association, inbox: Inbox::new(), ahead: None, phase: Phase::Running, give_up: None };
    let mut timer = pin!(tokio::time::sleep(Duration::ZERO));
    let result = poll_fn(|cx| driver.poll(cx, timer.as_mut())).await;
    driver.channel.waker.take();
    stack.0.channels.borrow_mut().retain(|other| !Rc::ptr_eq(other, &driver.channel));
    stack.publish_links();
    if result.is_ok() {
        // A peer that does not complete the closing handshake is aborted.
        tokio::time::timeout(FAREWELL, driver.association.shutdown()).await.ok();
    }
    result
}

struct Driver<'a> {
    stack: &'a Stack,
    channel: Rc<Channel>,
    association: Association,
    inbox: Inbox,
    /// How the read of the next batch went, if that has been made already.
    ahead: Option<Result<(), ffn_transport::Error>>,
    /// How far the link's stop has been passed on to M3UA.
    phase: Phase,
    give_up: Option<Instant>,
}

impl Driver<'_> {
    /// One batch in, one batch out. Between batches it yields, so that no link can starve another.
    fn poll(&mut self, cx: &mut Context<'_>, mut timer: Pin<&mut Sleep>) -> Poll<Result<(), Loss>> {
        self.channel.waker.take();
        let paused = self.channel.outbox.borrow().len() >= PAUSED;
        let received = !paused && self.ahead.take().map_or_else(|| self.receive(cx), Poll::Ready)?.is_ready();
        let now = Instant::now();
        if received {
            self.handle_batch(now)?;
        }
        self.follow_phase(now);
        if self.channel.endpoint.borrow().poll_timeout().is_some_and(|due| due <= now) {
            self.channel.endpoint.borrow_mut().handle_timeout(now);
        }
        attend_m3ua(self.stack, &self.channel, now)?;
        let all_sent = self.association.poll_send(cx, &mut self.channel.outbox.borrow_mut())?.is_ready();

        let is_down = self.channel.endpoint.borrow().state() == State::Down;
        if self.give_up.is_some_and(|give_up| give_up <= now || all_sent && is_down) {
            return Poll::Ready(Ok(()));
        }
        let due = self.channel.endpoint.borrow().poll_timeout().into_iter().chain(self.give_up).min();
        // A timer that is early only costs a poll, so it is not moved for every message.
        let timer_ran_out = due.map(tokio::time::Instant::from_std).is_some_and(|due| {
            if due < timer.deadline() || timer.deadline().into_std() <= now {
                timer.as_mut().reset(due);
            }
            timer.as_mut().poll(cx).is_ready()
        });
        // Asking for more costs no system call when there is none, which a yield would.
        if received && let Poll::Ready(more) = self.receive(cx) {
            self.ahead = Some(more);
        }
        let may_read = self.channel.outbox.borrow().len() < PAUSED;
        if timer_ran_out || may_read && (paused || self.ahead.is_some()) {
            wake_after_others(cx.waker());
        }
        self.channel.waker.set(Some(cx.waker().clone()));
        Poll::Pending
    }

    fn receive(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), ffn_transport::Error>> {
        self.association.poll_receive(cx, &mut self.inbox)
    }

    fn handle_batch(&mut self, now: Instant) -> Result<(), Loss> {
        let (stack, channel) = (self.stack, &self.channel);
        while let Some((stream, octets)) = self.inbox.next_message()? {
            channel.link.traffic.received.add(1);
            stack.0.monitor.show(|| channel.frame(Direction::Received, stream, octets));
            let data = channel.endpoint.borrow_mut().handle_message(stream, octets, now);
            match data {
                Some(data) => stack.receive(channel, data, now),
                None => attend_m3ua(stack, channel, now)?,
            }
        }
        Ok(())
    }

    fn follow_phase(&mut self, now: Instant) {
        let phase = self.channel.link.phase();
        if phase == self.phase {
            return;
        }
        let mut endpoint = self.channel.endpoint.borrow_mut();
        if self.phase == Phase::Running {
            self.channel.withdrawn.set(true);
            self.channel.draining.set(endpoint.is_active() && self.stack.0.stopping.get());
            endpoint.deactivate(now);
        }
        if phase == Phase::Closing {
            self.channel.draining.set(false);
            endpoint.stop(now);
            self.give_up = Some(now + FAREWELL);
        }
        self.phase = phase;
    }
}

/// Sends what M3UA has queued, and acts on what it reports.
#[inline]
fn attend_m3ua(stack: &Stack, channel: &Channel, now: Instant) -> Result<(), Loss> {
    while let Some(message) = channel.endpoint.borrow_mut().poll_transmit() {
        channel.push(&stack.0.monitor, 0, |out| out.extend_from_slice(&message));
    }
    std::iter::from_fn(|| channel.endpoint.borrow_mut().poll_event())
        .try_for_each(|event| handle_event(stack, channel, event, now))
}

fn handle_event(stack: &Stack, channel: &Channel, event: Event, now: Instant) -> Result<(), Loss> {
    let (link, peer) = (&channel.link.config.name, channel.peer);
    let complain = |kind| stack.0.monitor.complain(kind, format_args!("link {link}, peer {peer}: {event}"));
    match event {
        Event::HeartbeatMissed => return Err(Loss::Silent),
        Event::StateChanged(state) => {
            if channel.link.may_log(now) {
                tracing::info!(link, %peer, "{event}");
            }
            if state == State::Active {
                channel.link.error.take();
            }
            stack.publish_links();
        }
        Event::Notified(_) => tracing::debug!(link, %peer, "{event}"),
        Event::PeerError(_) => {
            complain(Complaint::M3ua);
            channel.link.error.replace(Some(event.to_string()));
            stack.publish_links();
        }
        Event::Refused(_) => complain(Complaint::M3ua),
        Event::Paused(_) => complain(Complaint::Network),
        Event::Congested { affected, level } => {
            complain(Complaint::Network);
            channel.congestion.borrow_mut().report(affected, level, now);
        }
        Event::Resumed(affected) => {
            if channel.link.may_log(now) {
                tracing::info!(link, %peer, "{event}");
            }
            stack.0.subsystems.borrow_mut().handle_resume(|point_code| affected.contains(point_code.into()));
            stack.attend_sccp(None);
        }
        Event::UserPartUnavailable { point_code, user, cause } => {
            complain(Complaint::Network);
            // Q.714 5.2.2: an SCCP that is not equipped is not tested.
            if let Some(point_code) = point_code.to_itu()
                && user == u16::from(Data::SCCP)
                && cause != UnavailabilityCause::Unequipped
            {
                stack.0.subsystems.borrow_mut().handle_sccp_unavailable(point_code, now);
                stack.attend_sccp(None);
            }
        }
    }
    Ok(())
}
