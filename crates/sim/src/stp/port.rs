//! One ASP's association with the STP.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use ffn_m3ua::{Data, Gateway, PointCode, State};
use ffn_sccp::ReturnCause;
use ffn_transport::{Association, Inbox, Outbox};

use super::{Event, Hub};

/// With this many octets unsent, further messages for the ASP are not queued.
const FULL: usize = 1024 * 1024;

pub(super) struct Port {
    local: SocketAddr,
    peer: SocketAddr,
    streams: u16,
    gateway: RefCell<Gateway>,
    /// The point codes for which the ASP was last active. It is told nothing about itself.
    own: RefCell<BTreeSet<PointCode>>,
    outbox: RefCell<Outbox>,
    waker: Cell<Option<Waker>>,
}

/// Serves an association until it ends.
pub(super) async fn serve(hub: Rc<Hub>, mut association: Association) {
    let mut gateway = Gateway::new(ffn_m3ua::Config::new(hub.config.point_code.into()));
    hub.reachable.borrow().iter().for_each(|point_code| gateway.announce(*point_code, true));
    let port = Rc::new(Port {
        local: association.local(),
        peer: association.peer(),
        streams: association.outbound_streams(),
        gateway: RefCell::new(gateway),
        own: RefCell::default(),
        outbox: RefCell::default(),
        waker: Cell::new(None),
    });
    hub.put_last(&port);
    let mut inbox = Inbox::new();
    // However it ends, the ASP is gone.
    _ = poll_fn(|cx| port.poll(&hub, &mut association, &mut inbox, cx)).await;
    hub.remove(&port);
    hub.announce_changes();
}

impl Port {
    pub(super) fn point_codes(&self) -> BTreeSet<PointCode> {
        self.gateway.borrow().active_contexts().filter_map(PointCode::new).collect()
    }

    pub(super) fn serves(&self, point_code: PointCode) -> bool {
        self.gateway.borrow().active_contexts().any(|context| context == point_code.value())
    }

    pub(super) fn has_served(&self, point_code: PointCode) -> bool {
        self.own.borrow().contains(&point_code)
    }

    pub(super) fn announce(&self, hub: &Hub, point_code: PointCode, reachable: bool) {
        self.gateway.borrow_mut().announce(point_code, reachable);
        self.send_management(hub);
    }

    pub(super) fn send(&self, hub: &Hub, data: Data<'_>) -> Result<(), ReturnCause> {
        let routing_context = self.gateway.borrow().routing_context_for(Some(data.dpc.value()));
        let data = Data { routing_context, network_appearance: None, ..data };
        // A payload that M3UA has brought here fits M3UA again.
        self.push(hub, ffn_m3ua::data_stream(data.sls, self.streams), |out| _ = data.write(out))
    }

    fn send_management(&self, hub: &Hub) {
        while let Some(message) = self.gateway.borrow_mut().poll_transmit() {
            // The ASP's timers repeat what matters.
            _ = self.push(hub, 0, |out| out.extend_from_slice(&message));
        }
    }

    fn push(&self, hub: &Hub, stream: u16, write: impl FnOnce(&mut Vec<u8>)) -> Result<(), ReturnCause> {
        let mut outbox = self.outbox.borrow_mut();
        if outbox.len() >= FULL {
            return Err(ReturnCause::NetworkCongestion);
        }
        outbox.push(stream, |out| {
            let start = out.len();
            write(out);
            if let Some(capture) = &hub.config.capture {
                capture.record(self.local, self.peer, stream, out.get(start..).unwrap_or_default());
            }
        });
        if let Some(waker) = self.waker.take() {
            waker.wake();
        }
        Ok(())
    }

    /// One batch in, one batch out. The gateway sends no heartbeats, so it has no timers.
    fn poll(
        self: &Rc<Self>,
        hub: &Hub,
        association: &mut Association,
        inbox: &mut Inbox,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), ffn_transport::Error>> {
        self.waker.take();
        if association.poll_receive(cx, inbox)?.is_ready() {
            while let Some((stream, octets)) = inbox.next_message()? {
                self.handle_message(hub, stream, octets);
            }
            // There may be more, but the other associations come first.
            _ = pin!(tokio::task::yield_now()).poll(cx);
        }
        _ = association.poll_send(cx, &mut self.outbox.borrow_mut())?;
        self.waker.set(Some(cx.waker().clone()));
        Poll::Pending
    }

    fn handle_message(self: &Rc<Self>, hub: &Hub, stream: u16, octets: &[u8]) {
        if let Some(capture) = &hub.config.capture {
            capture.record(self.peer, self.local, stream, octets);
        }
        let data = self.gateway.borrow_mut().handle_message(stream, octets, Instant::now());
        if let Some(data) = data {
            return hub.relay(self, data);
        }
        self.send_management(hub);
        for event in std::iter::from_fn(|| self.gateway.borrow_mut().poll_event()) {
            if event == ffn_m3ua::Event::StateChanged(State::Active) {
                hub.put_last(self);
                self.own.replace(self.point_codes());
                if self.own.borrow().is_empty() {
                    hub.report(Event::Nameless(self.peer));
                }
            }
        }
        hub.announce_changes();
    }
}
