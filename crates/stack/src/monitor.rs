//! What other threads can see of the stack: counters, the state of each link, and the messages themselves.

use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Instant, SystemTime};

use ffn_transport::{Carrier, Kind};
use strum::{EnumCount, IntoEnumIterator};
use tokio::sync::{broadcast, watch};

/// Each kind of complaint reaches the log at most once in this many seconds.
const LOG_PAUSE_SECONDS: u64 = 5;
/// A tap that falls further behind is told how many frames it missed.
const TAP_BACKLOG: usize = 8192;

/// A counter that only the signalling thread adds to, which spares it a locked instruction.
#[derive(Debug, Default)]
pub struct Counter(AtomicU64);

impl Counter {
    #[inline]
    pub fn add(&self, amount: u64) {
        self.0.store(self.get().wrapping_add(amount), Relaxed);
    }

    #[inline]
    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// Traffic that was refused, dropped or not sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumCount, strum::EnumIter, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Complaint {
    /// An M3UA message was refused, by this node or by the peer.
    M3ua,
    /// DATA for another point code, user part or subsystem.
    NotForUs,
    Sccp,
    Reassembly,
    /// The network brought a message of ours back.
    Returned,
    Tcap,
    /// An unserved context or operation, or a parameter that cannot be read.
    Map,
    /// The caller belongs to no configured network, or not to that of the dialogue.
    Stranger,
    RateLimit,
    Overload,
    /// No link could take a message.
    Undeliverable,
    /// The network reports congestion, or a destination or subsystem that is out of service.
    Network,
    /// An association was refused or lost.
    Association,
}

#[derive(Debug, Default)]
struct Tally {
    count: Counter,
    logged: AtomicU64,
    next_log_second: AtomicU64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum LinkState {
    Connecting,
    Listening,
    /// The association is up, but M3UA is not.
    Down,
    Inactive,
    Active,
}

/// M3UA messages of one link since it was configured.
#[derive(Debug, Default)]
pub struct Traffic {
    pub received: Counter,
    pub sent: Counter,
    pub associations: Counter,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PeerStatus {
    pub address: SocketAddr,
    pub carrier: Carrier,
    pub state: LinkState,
}

#[derive(Debug, Clone)]
pub struct LinkStatus {
    pub name: String,
    pub transport: Kind,
    /// That of the most advanced association.
    pub state: LinkState,
    pub since: SystemTime,
    pub peers: Vec<PeerStatus>,
    /// Where a listening link is bound.
    pub listening_on: Option<SocketAddr>,
    /// Why the latest association failed, or what the peer last objected to. Cleared when the link becomes active.
    pub error: Option<String>,
    pub traffic: Arc<Traffic>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Received,
    Sent,
}

/// One M3UA message as it passed.
#[derive(Debug, Clone)]
pub struct Frame {
    pub at: SystemTime,
    pub direction: Direction,
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub stream: u16,
    pub octets: Arc<[u8]>,
}

#[derive(Debug)]
pub struct Monitor {
    started: Instant,
    complaints: [Tally; Complaint::COUNT],
    pub(crate) open_dialogues: AtomicUsize,
    pub(crate) links: watch::Sender<Vec<LinkStatus>>,
    taps: AtomicUsize,
    frames: std::sync::OnceLock<broadcast::Sender<Frame>>,
}

impl Monitor {
    pub(crate) fn new() -> Self {
        Self {
            started: Instant::now(),
            complaints: Default::default(),
            open_dialogues: AtomicUsize::new(0),
            links: watch::Sender::new(Vec::new()),
            taps: AtomicUsize::new(0),
            frames: std::sync::OnceLock::new(),
        }
    }

    pub fn links(&self) -> Vec<LinkStatus> {
        self.links.borrow().clone()
    }

    pub fn is_active(&self) -> bool {
        any_active(&self.links.borrow())
    }

    /// Ends when the links are as `wanted` says.
    pub async fn until(&self, wanted: impl Fn(&[LinkStatus]) -> bool) {
        // The sender lives as long as `self`, so the wait cannot fail.
        self.links.subscribe().wait_for(|links| wanted(links)).await.ok();
    }

    pub async fn until_active(&self) {
        self.until(any_active).await;
    }

    pub fn open_dialogues(&self) -> usize {
        self.open_dialogues.load(Relaxed)
    }

    pub fn complaints(&self) -> impl Iterator<Item = (Complaint, u64)> {
        Complaint::iter().zip(&self.complaints).map(|(kind, tally)| (kind, tally.count.get()))
    }

    /// Counts a complaint, and logs it unless one of its kind was logged a moment ago. For the signalling thread only.
    #[cold]
    pub fn complain(&self, kind: Complaint, what: fmt::Arguments<'_>) {
        let Some(tally) = self.complaints.get(kind as usize) else { return };
        tally.count.add(1);
        let second = self.started.elapsed().as_secs();
        if second >= tally.next_log_second.load(Relaxed) {
            tally.next_log_second.store(second + LOG_PAUSE_SECONDS, Relaxed);
            let unlogged = tally.count.get() - tally.logged.swap(tally.count.get(), Relaxed) - 1;
            tracing::warn!(kind = <&str>::from(kind), similar_not_logged = unlogged, "{what}");
        }
    }

    /// Copies every message to the caller from now on.
    pub fn tap(self: &Arc<Self>) -> Tap {
        let frames = self.frames.get_or_init(|| broadcast::Sender::new(TAP_BACKLOG)).subscribe();
        self.taps.fetch_add(1, Relaxed);
        Tap { frames, monitor: Arc::clone(self) }
    }

    #[inline]
    pub(crate) fn show(&self, frame: impl FnOnce() -> Frame) {
        if self.taps.load(Relaxed) > 0
            && let Some(frames) = self.frames.get()
        {
            // The last tap may be closing.
            frames.send(frame()).ok();
        }
    }
}

fn any_active(links: &[LinkStatus]) -> bool {
    links.iter().any(|link| link.state == LinkState::Active)
}

pub struct Tap {
    frames: broadcast::Receiver<Frame>,
    monitor: Arc<Monitor>,
}

impl Tap {
    /// The next frame, or how many were missed. Cancel-safe.
    pub async fn next(&mut self) -> Result<Frame, u64> {
        match self.frames.recv().await {
            Ok(frame) => Ok(frame),
            Err(broadcast::error::RecvError::Lagged(missed)) => Err(missed),
            Err(broadcast::error::RecvError::Closed) => std::future::pending().await,
        }
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        self.monitor.taps.fetch_sub(1, Relaxed);
    }
}
