//! The running signalling stack: links, SCCP routing, timers, and dialogues as `async` code.
//!
//! It all lives on one thread, in a tokio `LocalSet`. A link's task reads a batch of messages, hands each Begin to the
//! [`Service`] in place, and writes the answers in a batch. Other threads watch through the [`Monitor`].

mod backlog;
mod channel;
mod config;
mod congestion;
mod dialogue;
mod failure;
mod incoming;
mod lifecycle;
mod link;
mod monitor;
mod receive;
mod request;
mod route;
mod table;

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::Instant;

use ffn_sccp::{Reassembler, Subsystems};
use tokio::sync::Notify;

pub use config::{Config, LinkConfig, Reach, Side};
pub use dialogue::{Dialogue, Indication};
pub use failure::Failure;
pub use incoming::{Incoming, Urgency};
pub use lifecycle::StartError;
pub use monitor::{Complaint, Counter, Direction, Frame, LinkState, LinkStatus, Monitor, PeerStatus, Tap, Traffic};
pub use request::{Answer, Request};
pub use route::Peer;

/// A network as the [`Service`] tells them apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum NetworkId {
    Home,
    /// It gets only a share of the dialogue table.
    Foreign(u16),
}

/// What runs on top of the stack.
pub trait Service {
    /// `None` for a stranger. A dialogue hears only from the network with which it began.
    fn network_of(&self, peer: &Peer) -> Option<NetworkId>;

    /// A peer opens a dialogue. This must not block: whatever waits goes through [`Incoming::keep`] into a task.
    fn begin(self: Rc<Self>, incoming: Incoming<'_>);
}

/// A handle to the stack. It runs until [`Stack::shut_down`].
#[derive(Clone)]
pub struct Stack(Rc<Inner>);

struct Inner {
    config: RefCell<Config>,
    service: Rc<dyn Service>,
    monitor: Arc<Monitor>,
    links: RefCell<Vec<link::Handle>>,
    /// Links that a reload has removed or replaced. Each lives until it has closed.
    leaving: RefCell<Vec<Weak<link::Link>>>,
    /// Every association that is up.
    channels: RefCell<Vec<Rc<channel::Channel>>>,
    subsystems: RefCell<Subsystems>,
    reassembler: RefCell<Reassembler<ffn_m3ua::PointCode>>,
    table: RefCell<table::Table>,
    backlog: RefCell<backlog::Backlog>,
    /// Reused for each TCAP message that is written.
    scratch: Cell<Vec<u8>>,
    next_sls: Cell<u8>,
    next_reference: Cell<u32>,
    stopping: Cell<bool>,
    /// When the timer task will next wake.
    armed: Cell<Option<Instant>>,
    rearm: Notify,
}

impl Stack {
    pub fn monitor(&self) -> &Arc<Monitor> {
        &self.0.monitor
    }
}
