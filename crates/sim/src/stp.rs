//! A signalling transfer point for ASPs whose routing context is their point code.

mod port;
mod relay;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt;
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use ffn_m3ua::PointCode;
use ffn_sccp::{Address, ReturnCause, Routes};
use ffn_transport::{Kind, Listener, Options};
use tokio::sync::{broadcast, watch};
use tokio::task::{JoinHandle, JoinSet, spawn_local};

use self::port::Port;
use crate::{Capture, Error};

const MAX_ASSOCIATIONS: usize = 64;
/// A listener that falls further behind misses events.
const EVENT_BACKLOG: usize = 256;
/// After a failure to accept, such as too many open files.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

pub struct StpConfig {
    pub point_code: u16,
    /// It listens on the `bind` addresses.
    pub transport: Options,
    /// The point code for each prefix of a called global title.
    pub translations: Routes<PointCode>,
    /// Gets each message twice: as it comes in, and as it goes out.
    pub capture: Option<Capture>,
}

impl StpConfig {
    /// Point code 1, without translations.
    pub fn new(kind: Kind, listen: SocketAddr) -> Self {
        let transport = Options { bind: vec![listen], ..Options::new(kind) };
        Self { point_code: 1, transport, translations: Routes::new(), capture: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    Reachable(PointCode),
    Unreachable(PointCode),
    /// An ASP became active without a routing context.
    Nameless(SocketAddr),
    Undeliverable {
        called: Address,
        cause: ReturnCause,
    },
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reachable(point_code) => write!(f, "point code {} is reachable", point_code.value()),
            Self::Unreachable(point_code) => write!(f, "point code {} is unreachable", point_code.value()),
            Self::Nameless(peer) => write!(f, "{peer} gets no traffic: set its routing context to its point code"),
            Self::Undeliverable { called, cause } => write!(f, "cannot deliver to {called}: {cause}"),
        }
    }
}

/// Dropping it drops every association, as a crash would.
pub struct Stp {
    hub: Rc<Hub>,
    address: SocketAddr,
    task: JoinHandle<()>,
}

/// What the associations share.
struct Hub {
    config: StpConfig,
    /// Every association, the one that last became active at the end.
    ports: RefCell<Vec<Rc<Port>>>,
    reachable: watch::Sender<BTreeSet<PointCode>>,
    events: broadcast::Sender<Event>,
}

impl Stp {
    pub fn start(config: StpConfig) -> Result<Self, Error> {
        let listener = Listener::bind(&config.transport, &[])?;
        let address = listener.local_addr();
        let (reachable, events) = (watch::Sender::default(), broadcast::Sender::new(EVENT_BACKLOG));
        let hub = Rc::new(Hub { config, ports: RefCell::default(), reachable, events });
        Ok(Self { task: spawn_local(Rc::clone(&hub).accept(listener)), hub, address })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Ends when an ASP is active for the point code, or else when none is.
    pub async fn until_reachable(&self, point_code: u16, wanted: bool) {
        // The sender lives as long as `self`, so the wait cannot fail.
        _ = self.hub.reachable.subscribe().wait_for(|all| all.contains(&point_code.into()) == wanted).await;
    }

    /// What happens from now on.
    pub fn events(&self) -> broadcast::Receiver<Event> {
        self.hub.events.subscribe()
    }
}

impl Drop for Stp {
    fn drop(&mut self) {
        self.task.abort();
    }
}

impl Hub {
    async fn accept(self: Rc<Self>, mut listener: Listener) {
        let mut served = JoinSet::new();
        loop {
            let accepted = listener.accept().await;
            while served.try_join_next().is_some() {}
            match accepted {
                Ok(association) if served.len() < MAX_ASSOCIATIONS => {
                    served.spawn_local(port::serve(Rc::clone(&self), association));
                }
                Ok(_) => {}
                Err(_) => tokio::time::sleep(ACCEPT_PAUSE).await,
            }
        }
    }

    fn report(&self, event: Event) {
        // Nobody need be listening.
        _ = self.events.send(event);
    }

    /// The newest ASP overrides the others, so a restarted node is reached while its dead association lingers.
    fn port_for(&self, point_code: PointCode) -> Option<Rc<Port>> {
        self.ports.borrow().iter().rev().find(|port| port.serves(point_code)).cloned()
    }

    fn remove(&self, port: &Rc<Port>) {
        self.ports.borrow_mut().retain(|other| !Rc::ptr_eq(other, port));
    }

    fn put_last(&self, port: &Rc<Port>) {
        self.remove(port);
        self.ports.borrow_mut().push(Rc::clone(port));
    }

    /// Tells the ASPs which point codes have come or gone (RFC 4666 4.5.1).
    fn announce_changes(&self) {
        let ports = self.ports.borrow();
        let now: BTreeSet<_> = ports.iter().flat_map(|port| port.point_codes()).collect();
        if *self.reachable.borrow() == now {
            return;
        }
        let before = self.reachable.send_replace(now.clone());
        for &point_code in now.symmetric_difference(&before) {
            let reachable = now.contains(&point_code);
            self.report(if reachable { Event::Reachable(point_code) } else { Event::Unreachable(point_code) });
            for port in ports.iter().filter(|port| !port.has_served(point_code)) {
                port.announce(self, point_code, reachable);
            }
        }
    }
}
