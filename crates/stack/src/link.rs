//! One configured link: it connects again and again, or listens, until it is told to stop.

use std::cell::{Cell, RefCell};
use std::net::{IpAddr, SocketAddr};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use ffn_transport::{Association, Listener};
use tokio::sync::watch;
use tokio::task::{JoinHandle, JoinSet, spawn_local};

use crate::{Complaint, LinkConfig, LinkState, LinkStatus, PeerStatus, Reach, Stack, Traffic, channel};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
/// An association that lasted this long was a good one, so the pauses start short again.
const SETTLED: Duration = Duration::from_secs(3);
/// How many associations a listening link serves at once.
const MAX_ASSOCIATIONS: usize = 64;
/// How many lines about its state a link may log in each [`LOG_WINDOW`].
const LOG_LINES: u32 = 20;
const LOG_WINDOW: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Running,
    /// ASP Inactive: the peer is to send no more.
    Withdrawing,
    /// ASP Down, and the end of the association.
    Closing,
}

pub(crate) struct Link {
    pub(crate) config: LinkConfig,
    pub(crate) traffic: Arc<Traffic>,
    pub(crate) error: RefCell<Option<String>>,
    phase: Cell<Phase>,
    stopped: watch::Sender<bool>,
    listening_on: Cell<Option<SocketAddr>>,
    state: Cell<(LinkState, SystemTime)>,
    logged: Cell<(Instant, u32)>,
}

pub(crate) struct Handle {
    pub(crate) link: Rc<Link>,
    pub(crate) task: JoinHandle<Option<()>>,
}

impl Link {
    #[inline]
    pub(crate) fn phase(&self) -> Phase {
        self.phase.get()
    }

    /// A peer that flaps must not fill the log.
    pub(crate) fn may_log(&self, now: Instant) -> bool {
        let (start, lines) = Some(self.logged.get()).filter(|(start, _)| now < *start + LOG_WINDOW).unwrap_or((now, 0));
        self.logged.set((start, lines.saturating_add(1)));
        lines < LOG_LINES
    }

    /// Whether the other link needs a local address and port that this one has.
    pub(crate) fn holds_address_of(&self, other: &LinkConfig) -> bool {
        let overlap = |a: IpAddr, b: IpAddr| a == b || a.is_unspecified() || b.is_unspecified();
        let mut held = self.config.transport.bind.iter().copied().chain(self.listening_on.get());
        held.any(|held| {
            let mut wanted = other.transport.bind.iter().filter(|wanted| wanted.port() != 0);
            wanted.any(|wanted| wanted.port() == held.port() && overlap(wanted.ip(), held.ip()))
        })
    }

    fn status(&self, peers: Vec<PeerStatus>) -> LinkStatus {
        let waiting = if self.listening_on.get().is_some() { LinkState::Listening } else { LinkState::Connecting };
        let state = peers.iter().map(|peer| peer.state).max().unwrap_or(waiting);
        if state != self.state.get().0 {
            self.state.set((state, SystemTime::now()));
        }
        LinkStatus {
            name: self.config.name.clone(),
            transport: self.config.transport.kind,
            state,
            since: self.state.get().1,
            peers,
            listening_on: self.listening_on.get(),
            error: self.error.borrow().clone(),
            traffic: Arc::clone(&self.traffic),
        }
    }

    /// `None` if the link is told to stop first.
    async fn unless_stopped<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        let mut stopped = self.stopped.subscribe();
        tokio::select! {
            biased;
            _ = stopped.wait_for(|stopped| *stopped) => None,
            done = work => Some(done),
        }
    }
}

/// The pauses between attempts to connect.
fn back_off(longest: Duration) -> impl Iterator<Item = Duration> {
    std::iter::successors(Some(FIRST_PAUSE.min(longest)), move |pause| Some(pause.saturating_mul(2).min(longest)))
}

/// The listener of a link that listens.
pub(crate) fn bind(config: &LinkConfig) -> Result<Option<Listener>, ffn_transport::Error> {
    match &config.reach {
        Reach::Connect(_) => Ok(None),
        Reach::Listen { accept_from } => Listener::bind(&config.transport, accept_from).map(Some),
    }
}

impl Stack {
    /// The link waits for `predecessors` to end, since they may hold its addresses.
    pub(crate) fn start_link(
        &self,
        config: LinkConfig,
        listener: Option<Listener>,
        predecessors: impl Future<Output = ()> + 'static,
    ) {
        let link = Rc::new(Link {
            config,
            traffic: Arc::default(),
            error: RefCell::default(),
            phase: Cell::new(Phase::Running),
            stopped: watch::Sender::new(false),
            listening_on: Cell::new(listener.as_ref().map(Listener::local_addr)),
            state: Cell::new((LinkState::Connecting, SystemTime::now())),
            logged: Cell::new((Instant::now(), 0)),
        });
        let (stack, own) = (self.clone(), Rc::clone(&link));
        let task = spawn_local(async move {
            own.unless_stopped(predecessors).await?;
            match &own.config.reach {
                Reach::Connect(peers) => stack.keep_connecting(&own, peers).await,
                Reach::Listen { accept_from } => stack.keep_listening(&own, listener, accept_from).await,
            }
        });
        self.0.links.borrow_mut().push(Handle { link, task });
    }

    pub(crate) fn advance(&self, link: &Rc<Link>, phase: Phase) {
        link.phase.set(phase.max(link.phase()));
        link.stopped.send_replace(true);
        self.0.channels.borrow().iter().filter(|channel| Rc::ptr_eq(&channel.link, link)).for_each(|own| own.wake());
    }

    pub(crate) fn publish_links(&self) {
        let (links, channels) = (self.0.links.borrow(), self.0.channels.borrow());
        let statuses = links.iter().map(|Handle { link, .. }| {
            let own = channels.iter().filter(|channel| Rc::ptr_eq(&channel.link, link));
            link.status(own.map(|channel| channel.status()).collect())
        });
        self.0.monitor.links.send_replace(statuses.collect());
    }

    async fn keep_connecting(&self, link: &Rc<Link>, peers: &[SocketAddr]) -> Option<()> {
        let mut pauses = back_off(link.config.max_retry_pause);
        loop {
            match link.unless_stopped(ffn_transport::connect(&link.config.transport, peers)).await? {
                Ok(association) => {
                    let start = Instant::now();
                    self.serve(link, association).await;
                    if start.elapsed() >= SETTLED {
                        pauses = back_off(link.config.max_retry_pause);
                    }
                }
                Err(error) => {
                    let peers = peers.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
                    self.note_failure(link, format!("cannot connect to {peers}: {error}"));
                }
            }
            link.unless_stopped(tokio::time::sleep(pauses.next()?)).await?;
        }
    }

    async fn keep_listening(&self, link: &Rc<Link>, bound: Option<Listener>, accept_from: &[IpAddr]) -> Option<()> {
        let pause = || link.unless_stopped(tokio::time::sleep(link.config.max_retry_pause));
        let mut bound = bound.map_or_else(|| Listener::bind(&link.config.transport, accept_from), Ok);
        let mut listener = loop {
            match bound {
                Ok(listener) => break listener,
                Err(error) => self.note_failure(link, error.to_string()),
            }
            pause().await?;
            bound = Listener::bind(&link.config.transport, accept_from);
        };
        let name = &link.config.name;
        tracing::info!(link = name, transport = %link.config.transport.kind, "listening on {}", listener.local_addr());
        link.listening_on.set(Some(listener.local_addr()));
        self.publish_links();

        let mut served = JoinSet::new();
        while let Some(accepted) = link.unless_stopped(listener.accept()).await {
            while served.try_join_next().is_some() {}
            match accepted {
                Ok(association) if served.len() >= MAX_ASSOCIATIONS => self.0.monitor.complain(
                    Complaint::Association,
                    format_args!("link {name} refuses {}: it has {MAX_ASSOCIATIONS} peers already", association.peer()),
                ),
                Ok(association) => {
                    let (stack, link) = (self.clone(), Rc::clone(link));
                    served.spawn_local(async move { stack.serve(&link, association).await });
                }
                Err(error) => {
                    self.note_failure(link, format!("cannot accept: {error}"));
                    pause().await;
                }
            }
        }
        drop(listener);
        while served.join_next().await.is_some() {}
        Some(())
    }

    async fn serve(&self, link: &Rc<Link>, association: Association) {
        let (peer, carrier) = (association.peer(), association.carrier());
        if link.may_log(Instant::now()) {
            tracing::info!(link = link.config.name, %peer, "association up over {carrier}");
        }
        if let Err(loss) = channel::serve(self, link, association).await
            && link.phase() == Phase::Running
        {
            link.error.take();
            self.note_failure(link, format!("lost the association with {peer}: {loss}"));
        }
    }

    /// The same failure again and again is logged once.
    fn note_failure(&self, link: &Link, failure: String) {
        if link.error.borrow().as_ref() != Some(&failure) {
            if link.may_log(Instant::now()) {
                tracing::warn!(link = link.config.name, transport = %link.config.transport.kind, "{failure}");
            }
            link.error.replace(Some(failure));
            self.publish_links();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pause_doubles_up_to_its_limit() {
        let pauses = |limit| back_off(Duration::from_millis(limit)).take(7).map(|pause| pause.as_millis());
        assert!(pauses(1000).eq([50, 100, 200, 400, 800, 1000, 1000]));
        assert!(pauses(10).eq([10; 7]));
    }
}
