//! Load: as many requests as a node will take, or a fixed rate of them, with every answer checked.
//!
//! It drives one association by itself, with no task and no dialogue for a request, so that it costs less than the node.

mod exchange;
mod flight;
mod population;
mod report;

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use ffn_m3ua::{Asp, Data, Endpoint, Event, Gateway, PointCode};
use ffn_sccp::Address;
use ffn_stack::{LinkConfig, Reach};
use ffn_transport::{Association, Inbox, Listener, Outbox};
use tokio::time::Sleep;

use self::exchange::Exchanges;
pub(crate) use self::exchange::{Kind, Mix};
use self::flight::Flight;
pub(crate) use self::flight::MAX_IN_FLIGHT;
pub(crate) use self::population::{MAX_KEYS, Population};
pub(crate) use self::report::Report;
use crate::runtime::remark;
use crate::{Error, SwitchConfig};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Pace {
    /// This many requests are always in flight.
    Window(u32),
    /// This many are sent each second, whatever has been answered.
    Rate(u32),
}

pub(crate) struct Plan {
    pub(crate) switch: SwitchConfig,
    pub(crate) node: Address,
    pub(crate) population: Population,
    pub(crate) mix: Mix,
    pub(crate) pace: Pace,
    pub(crate) warm_up: Duration,
    pub(crate) duration: Duration,
    pub(crate) seed: u64,
}

pub(crate) async fn run(plan: Plan) -> Result<Report, Error> {
    let limit = plan.switch.timeout;
    let [link] = &plan.switch.links()[..] else { return Err(Error::Failed("load takes one --connect".into())) };
    let no_link = |_| Error::NoLink { limit, cause: "no peer completed the M3UA handshake".into() };
    let mut wire = tokio::time::timeout(limit, Wire::open(link)).await.map_err(no_link)??;

    let dpc = plan.switch.node_point_code.map_or(link.peer_point_code, PointCode::from);
    let routing_context = wire.endpoint.routing_context();
    let label =
        Data { routing_context, opc: plan.switch.point_code.into(), dpc, si: Data::SCCP, ni: 2, ..Data::default() };
    let start = Instant::now();
    let mut run = Run {
        exchanges: Exchanges::new(&plan, label),
        report: Report::new(&plan, wire.association.carrier()),
        flight: Flight::default(),
        wire: &mut wire,
        pace: plan.pace,
        sent: 0,
        start,
        measured: start + plan.warm_up..start + plan.warm_up + plan.duration,
        give_up: start + plan.warm_up + plan.duration + limit,
    };
    let (cpu_before, mut timer) = (cpu_time(), pin!(tokio::time::sleep(Duration::ZERO)));
    poll_fn(|cx| run.poll(cx, timer.as_mut())).await?;
    let mut report = run.report;
    report.finish(run.flight.len(), cpu_time().saturating_sub(cpu_before).div_duration_f64(start.elapsed()));
    wire.association.shutdown().await;
    Ok(report)
}

fn cpu_time() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

/// An association whose M3UA is in service.
struct Wire {
    association: Association,
    endpoint: Endpoint,
    inbox: Inbox,
    outbox: Outbox,
}

impl Wire {
    async fn open(link: &LinkConfig) -> Result<Self, Error> {
        let (association, endpoint) = match &link.reach {
            Reach::Connect(peers) => {
                let association = ffn_transport::connect(&link.transport, peers).await?;
                (association, Endpoint::Asp(Asp::new(link.m3ua.clone(), Instant::now())))
            }
            Reach::Listen { accept_from } => {
                let mut listener = Listener::bind(&link.transport, accept_from)?;
                remark(format_args!("waiting for a node to connect to {}", listener.local_addr()));
                (listener.accept().await?, Endpoint::Gateway(Gateway::new(link.m3ua.clone())))
            }
        };
        let mut wire = Self { association, endpoint, inbox: Inbox::new(), outbox: Outbox::new() };
        loop {
            wire.attend_m3ua()?;
            poll_fn(|cx| wire.association.poll_send(cx, &mut wire.outbox)).await?;
            if wire.endpoint.is_active() {
                return Ok(wire);
            }
            poll_fn(|cx| wire.association.poll_receive(cx, &mut wire.inbox)).await?;
            while let Some((stream, octets)) = wire.inbox.next_message()? {
                wire.endpoint.handle_message(stream, octets, Instant::now());
            }
        }
    }

    #[inline]
    fn attend_m3ua(&mut self) -> Result<(), Error> {
        while let Some(message) = self.endpoint.poll_transmit() {
            self.outbox.push(0, |out| out.extend_from_slice(&message));
        }
        match std::iter::from_fn(|| self.endpoint.poll_event()).find(|event| matches!(event, Event::PeerError(_))) {
            Some(event) => Err(Error::Failed(event.to_string())),
            None => Ok(()),
        }
    }
}

struct Run<'a> {
    wire: &'a mut Wire,
    exchanges: Exchanges,
    flight: Flight,
    report: Report,
    pace: Pace,
    sent: u64,
    start: Instant,
    /// Answers that arrive in this time count towards rate and latency. All are checked.
    measured: std::ops::Range<Instant>,
    give_up: Instant,
}

impl Run<'_> {
    fn poll(&mut self, cx: &mut Context<'_>, mut timer: Pin<&mut Sleep>) -> Poll<Result<(), Error>> {
        loop {
            let received = self.wire.association.poll_receive(cx, &mut self.wire.inbox)?.is_ready();
            if received {
                self.take_answers(cx, Instant::now())?;
            }
            let now = Instant::now();
            self.ask(cx, now)?;
            if now >= self.give_up || now >= self.measured.end && self.flight.len() == 0 {
                return Poll::Ready(Ok(()));
            }
            if !received {
                let due = self.next_due(now).into();
                if timer.deadline() != due {
                    timer.as_mut().reset(due);
                }
                std::task::ready!(timer.as_mut().poll(cx));
            }
        }
    }

    fn take_answers(&mut self, cx: &mut Context<'_>, now: Instant) -> Result<(), Error> {
        let is_measured = self.measured.contains(&now);
        while let Some((stream, octets)) = self.wire.inbox.next_message()? {
            let Some(data) = self.wire.endpoint.handle_message(stream, octets, now) else { continue };
            match self.exchanges.check(data.payload, &mut self.flight) {
                Ok((request, verdict)) => {
                    self.report.count(request.kind, verdict, is_measured.then(|| now - request.sent))
                }
                Err(stray) => self.report.count_wrong(format!("no request is open for {stray}")),
            }
            // The node works on one half of a window while this works on the other.
            if matches!(self.pace, Pace::Window(size) if self.flight.len() == size as usize / 2 && size > 1) {
                self.ask(cx, Instant::now())?;
            }
        }
        self.wire.attend_m3ua()
    }

    fn ask(&mut self, cx: &mut Context<'_>, now: Instant) -> Result<(), Error> {
        let due = match self.pace {
            _ if now >= self.measured.end => 0,
            Pace::Window(size) => u64::from(size).saturating_sub(self.flight.len() as u64),
            Pace::Rate(rate) => {
                (((now - self.start).as_secs_f64() * f64::from(rate)) as u64 + 1).saturating_sub(self.sent)
            }
        };
        let room = due.min((MAX_IN_FLIGHT as usize - self.flight.len()) as u64);
        for _ in 0..room {
            let streams = self.wire.association.outbound_streams();
            self.exchanges.ask(now, &mut self.flight, &mut self.wire.outbox, streams)?;
        }
        self.sent += due;
        self.report.not_sent += due - room;
        _ = self.wire.association.poll_send(cx, &mut self.wire.outbox)?;
        Ok(())
    }

    fn next_due(&self, now: Instant) -> Instant {
        match self.pace {
            _ if now >= self.measured.end => self.give_up,
            Pace::Window(_) => self.measured.end,
            Pace::Rate(rate) => {
                self.measured.end.min(self.start + Duration::from_secs_f64(self.sent as f64 / f64::from(rate)))
            }
        }
    }
}
