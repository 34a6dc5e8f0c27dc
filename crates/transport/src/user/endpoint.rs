//! One socket with the task that reads it and runs its timers.

use std::cell::{RefCell, RefMut};
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::Pin;
use std::rc::{Rc, Weak};
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::task::{AbortHandle, spawn_local};
use tokio::time::{Instant, Sleep, sleep};

use super::router::Router;
use super::wire::Wire;
use crate::{Carrier, Error};

/// How many packets are read before other tasks get their turn.
const PACKETS_PER_TURN: usize = 64;
const IDLE: Duration = Duration::from_secs(3600);

thread_local! {
    /// Links that bind one address share its socket, as they can share a port of the kernel's SCTP.
    static OPEN: RefCell<Vec<Weak<Endpoint>>> = const { RefCell::new(Vec::new()) };
}

/// The socket closes with the last association or listener that holds this.
#[derive(Debug)]
pub(super) struct Endpoint {
    pub(super) wire: Rc<Wire>,
    router: RefCell<Router>,
    alarm: RefCell<Pin<Box<Sleep>>>,
    task: AbortHandle,
}

impl Endpoint {
    pub(super) fn find(carrier: Carrier, address: SocketAddr) -> Option<Rc<Self>> {
        let wanted = |endpoint: &Rc<Self>| endpoint.wire.carrier() == carrier && endpoint.wire.local == address;
        OPEN.with_borrow(|open| open.iter().filter_map(Weak::upgrade).find(wanted))
    }

    pub(super) fn find_or_open(carrier: Carrier, address: SocketAddr) -> Result<Rc<Self>, Error> {
        if let Some(endpoint) = Self::find(carrier, address) {
            return Ok(endpoint);
        }
        let wire = Rc::new(Wire::open(carrier, address)?);
        let endpoint = Rc::new_cyclic(|endpoint| Self {
            router: RefCell::new(Router::new(Rc::clone(&wire))),
            wire,
            alarm: RefCell::new(Box::pin(sleep(IDLE))),
            task: spawn_local(run(Weak::clone(endpoint))).abort_handle(),
        });
        OPEN.with_borrow_mut(|open| {
            open.retain(|endpoint| endpoint.strong_count() > 0);
            open.push(Rc::downgrade(&endpoint));
        });
        Ok(endpoint)
    }

    pub(super) fn router(&self) -> RefMut<'_, Router> {
        self.router.borrow_mut()
    }

    /// Makes the task run no later than `deadline`. Waking early is cheaper than moving the alarm for each packet.
    pub(super) fn wake_by(&self, deadline: Option<Instant>) {
        let mut alarm = self.alarm.borrow_mut();
        if let Some(deadline) = deadline.filter(|deadline| *deadline < alarm.deadline()) {
            alarm.as_mut().reset(deadline);
        }
    }

    fn turn(&self, cx: &mut Context<'_>, buffer: &mut [u8]) {
        let mut router = self.router();
        let drained = (0..PACKETS_PER_TURN).any(|_| {
            match self.wire.poll_receive(cx, buffer) {
                Poll::Pending => return true,
                Poll::Ready(Ok(Some((packet, source)))) => router.handle_packet(source, packet),
                Poll::Ready(Ok(None)) => {}
                Poll::Ready(Err(error)) => tracing::debug!(local = %self.wire.local, %error, "could not receive"),
            }
            false
        });
        if !drained {
            cx.waker().wake_by_ref();
        }

        self.wake_by(router.deadline());
        let mut alarm = self.alarm.borrow_mut();
        while alarm.as_mut().poll(cx).is_ready() {
            router.handle_timeouts();
            alarm.as_mut().reset(router.deadline().unwrap_or_else(|| Instant::now() + IDLE));
        }
    }
}

impl Drop for Endpoint {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn run(endpoint: Weak<Endpoint>) {
    let mut buffer = vec![0; u16::MAX.into()];
    poll_fn(|cx| {
        let Some(endpoint) = endpoint.upgrade() else { return Poll::Ready(()) };
        endpoint.turn(cx, &mut buffer);
        Poll::Pending
    })
    .await;
}
