//! The node's roles. They turn MAP and CAP dialogues into calls of `ffn-eirene`, and its answers back.

mod admission;
mod call;
mod dispatch;
mod ffn;
mod hlr;
pub mod housekeeping;
mod metrics;
mod notifier;
mod rate;
mod routing;
mod schedule;
mod scp;
mod settings;
mod smsc;
mod trace;
mod ussd;

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use ffn_eirene::{Imsi, Location, Msisdn};
use ffn_stack::{Peer, Stack, StartError};
use ffn_store::Store;
use tokio::sync::{mpsc, watch};
use tokio::task::{JoinHandle, spawn_local};

pub use metrics::{LATENCY_BOUNDS, Latency, Metrics, Task};
pub use settings::{Roles, Settings};
pub use trace::{Subject, Tracer};

/// A stand-alone FFN behaves as an HLR (TS 29.002 6.1.2), so both roles have this subsystem number.
pub const HLR_SSN: u8 = 6;
pub const SCP_SSN: u8 = ffn_cap::SSN;
const VLR_SSN: u8 = 7;
/// An SMS centre is reached as its gateway switch.
pub const MSC_SSN: u8 = 8;

/// The service on top of the stack. It lives on the signalling thread.
struct Service {
    settings: RefCell<Arc<Settings>>,
    store: Store,
    metrics: Arc<Metrics>,
    rates: RefCell<rate::Limiter>,
    /// A fair lock keeps requests in the order of their arrival: those that wait for a shared store wake in any order.
    arrivals: tokio::sync::Mutex<()>,
    /// The latest VLR of each subscriber for which one is on its way to the store.
    locating: RefCell<HashMap<Imsi, Rc<Location>>>,
    /// The main numbers of absent mobiles for which a notification has waited.
    awaited: RefCell<HashSet<Msisdn>>,
    /// Tells the notifier of a mobile that is back.
    returned: mpsc::UnboundedSender<Msisdn>,
    smpp: ffn_smpp::Server,
    /// Reused for the components of each answer.
    scratch: Cell<Vec<u8>>,
}

impl Service {
    fn settings(&self) -> Arc<Settings> {
        Arc::clone(&self.settings.borrow())
    }
}

/// A running node.
pub struct Node {
    service: Rc<Service>,
    stack: Stack,
    settings: watch::Sender<Arc<Settings>>,
    workers: [JoinHandle<()>; 4],
}

impl Node {
    /// Must be called in a tokio `LocalSet`. [`housekeeping::run`] is for the caller to start, on another thread.
    pub fn start(settings: Settings, signalling: ffn_stack::Config, store: Store) -> Result<Self, StartError> {
        let settings = Arc::new(settings);
        let (returned, back) = mpsc::unbounded_channel();
        let (smpp, submissions) = ffn_smpp::Server::new();
        let service = Rc::new(Service {
            settings: RefCell::new(Arc::clone(&settings)),
            store,
            metrics: Arc::default(),
            rates: RefCell::default(),
            arrivals: tokio::sync::Mutex::default(),
            locating: RefCell::default(),
            awaited: RefCell::default(),
            returned,
            smpp,
            scratch: Cell::default(),
        });
        let stack = Stack::start(signalling, service.clone())?;
        let settings = watch::Sender::new(settings);
        let workers = [
            spawn_local(schedule::run(notifier::Notifier { returned: back }, Rc::clone(&service), stack.clone())),
            spawn_local(schedule::run(hlr::errands::Errands, Rc::clone(&service), stack.clone())),
            spawn_local(smsc::courier::run(Rc::clone(&service), stack.clone(), settings.subscribe())),
            spawn_local(smsc::take_from_dispatchers(Rc::clone(&service), stack.clone(), submissions)),
        ];
        Ok(Self { service, stack, settings, workers })
    }

    /// Requests that are under way finish under the settings with which they began.
    pub fn reconfigure(&self, settings: Settings, signalling: ffn_stack::Config) -> Result<(), StartError> {
        self.stack.reconfigure(signalling)?;
        let settings = Arc::new(settings);
        self.service.settings.replace(Arc::clone(&settings));
        self.settings.send_replace(settings);
        Ok(())
    }

    pub fn settings(&self) -> watch::Receiver<Arc<Settings>> {
        self.settings.subscribe()
    }

    pub fn monitor(&self) -> Arc<ffn_stack::Monitor> {
        Arc::clone(self.stack.monitor())
    }

    /// It is for the caller to configure, and to give listeners.
    pub fn smpp(&self) -> &ffn_smpp::Server {
        &self.service.smpp
    }

    pub fn metrics(&self) -> Arc<Metrics> {
        Arc::clone(&self.service.metrics)
    }

    /// Lets the open dialogues finish, and closes the links.
    pub async fn shut_down(self) {
        self.service.smpp.shut_down().await;
        self.stack.shut_down(self.service.settings().answer_timeout + std::time::Duration::from_secs(1)).await;
        self.workers.iter().for_each(JoinHandle::abort);
    }
}

/// A global title says more than a point code, which may be that of the last STP.
#[inline]
fn location_of(peer: &Peer) -> Option<Location> {
    peer.title().map(Location::Title).or_else(|| peer.point_code().map(|code| Location::PointCode(code.value())))
}
