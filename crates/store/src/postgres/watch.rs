//! Keeps in touch with the database: asks for its latest commit whenever a request waits, and holds this node's duties.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use ffn_eirene::StoreFault;
use tokio::sync::{Notify, oneshot, watch};

use super::connection::{Connection, Connector, within};
use super::replica::{Head, Replica};
use super::{Contact, Lock, PATIENCE};
use crate::database::Result;
use crate::stored::integer;

/// Without any request, the database is asked this often in one time-out.
const PROBES: u32 = 5;

/// What the rest of the node wants.
#[derive(Default)]
pub(super) struct Demand {
    /// Counts the requests that have waited for current state.
    pub(super) tickets: AtomicU64,
    pub(super) any: Notify,
    pub(super) can_signal: AtomicBool,
}

type Errand = oneshot::Sender<Result<()>>;

pub(super) struct Watch {
    connector: Connector,
    replica: Arc<Replica>,
    demand: Arc<Demand>,
    contact: watch::Sender<Contact>,
    follower: mpsc::Sender<Errand>,
    connection: Option<Connection>,
    /// The locks of [`Self::connection`]: for timers, and for signalling.
    held: [bool; 2],
    next_claim: Instant,
    /// The catching up that is under way for an unsettled commit.
    following: Option<oneshot::Receiver<Result<()>>>,
}

impl Watch {
    pub(super) fn start(
        connector: Connector,
        replica: Arc<Replica>,
        demand: Arc<Demand>,
        contact: watch::Sender<Contact>,
    ) -> std::io::Result<()> {
        let (follower, errands) = mpsc::channel();
        let (own_connector, own_replica) = (connector.clone(), Arc::clone(&replica));
        std::thread::Builder::new()
            .name("store".into())
            .spawn(move || follow(&own_connector, &own_replica, &errands))?;
        let (runtime, next_claim) = (connector.runtime.clone(), Instant::now());
        let (connection, held, following) = (None, [false; 2], None);
        runtime.spawn(
            Self { connector, replica, demand, contact, follower, connection, held, next_claim, following }.run(),
        );
        Ok(())
    }

    async fn run(mut self) {
        let pause = self.connector.target.timeout / PROBES;
        loop {
            let (ticket, asked) = (self.demand.tickets.load(SeqCst), Instant::now());
            match self.round().await {
                Ok(()) => {
                    self.contact.send_modify(|contact| {
                        if contact.fault.take().is_some() {
                            tracing::info!("the database is reachable again");
                            contact.regained = Instant::now();
                        }
                        (contact.ticket, contact.at, contact.duties) = (ticket, asked.max(contact.at), self.held);
                    });
                    tokio::time::timeout(pause, self.demand.any.notified()).await.ok();
                }
                Err(StoreFault { cause, .. }) => {
                    (self.connection, self.held) = (None, [false; 2]);
                    self.contact.send_modify(|contact| {
                        if contact.fault.is_none() {
                            tracing::error!(%cause, "the database is unreachable: changes fail, calls still route");
                        }
                        (contact.fault, contact.duties) = (Some(cause), self.held);
                        contact.failures += 1;
                    });
                    tokio::time::sleep(pause).await;
                }
            }
        }
    }

    /// Afterwards memory has every change that was acknowledged when this began.
    async fn round(&mut self) -> Result<()> {
        let before = self.replica.applied();
        let Head { mark, is_unsettled } = self.probe().await?;
        let applied = self.replica.applied();
        if applied == mark || before.version <= mark.version && mark.version < applied.version {
            return Ok(());
        }
        let is_next = is_unsettled && applied.version + 1 == mark.version;
        if is_next
            && self.following.as_mut().is_some_and(|it| it.try_recv() == Err(oneshot::error::TryRecvError::Empty))
        {
            return Ok(());
        }
        let (errand, mut done) = oneshot::channel();
        self.follower.send(errand).map_err(StoreFault::new)?;
        if is_next {
            self.following = Some(done);
            return Ok(());
        }
        // The database may go silent meanwhile, and only a probe can tell that from a long log.
        loop {
            if let Ok(done) = tokio::time::timeout(self.connector.target.timeout / PROBES, &mut done).await {
                return done.map_err(StoreFault::new)?;
            }
            let asked = Instant::now();
            self.probe().await?;
            self.contact.send_if_modified(|contact| {
                if contact.fault.is_none() {
                    (contact.at, contact.duties) = (asked, self.held);
                }
                false
            });
        }
    }

    async fn probe(&mut self) -> Result<Head> {
        let (timeout, was_connected) = (self.connector.target.timeout, self.connection.is_some());
        // Nobody waits for a node that is out of touch already, and a busy server is slow to take a connection.
        let limit = if self.contact.borrow().fault.is_some() { timeout * 3 } else { timeout };
        let ask = async {
            match self.ask(limit).await {
                Err(_) if was_connected => self.ask(limit).await,
                answer => answer,
            }
        };
        within(limit, ask).await
    }

    async fn ask(&mut self, patience: Duration) -> Result<Head> {
        let connection = match self.connection.take().filter(|connection| !connection.is_closed()) {
            Some(connection) => connection,
            None => {
                (self.held, self.next_claim) = ([false; 2], Instant::now());
                let mut connection = self.connector.connect(patience.mul_f32(0.9)).await?;
                connection.end_when_silent().await.map(|()| connection)?
            }
        };
        if Instant::now() >= self.next_claim {
            self.claim(&connection).await?;
        }
        let head = Head::ask(&connection).await?;
        self.connection = Some(connection);
        Ok(head)
    }

    /// A lock lasts as long as the session, which the server ends when this node has died or gone silent.
    async fn claim(&mut self, connection: &Connection) -> Result<()> {
        self.next_claim = Instant::now() + self.connector.target.timeout / PROBES;
        let wishes = [(Lock::Timers, true), (Lock::Signalling, self.demand.can_signal.load(SeqCst))];
        for (held, (lock, is_wanted)) in self.held.iter_mut().zip(wishes).filter(|(held, wish)| **held != wish.1) {
            let sql = if is_wanted { "SELECT pg_try_advisory_lock($1)" } else { "SELECT pg_advisory_unlock($1)" };
            let answer = connection.run(sql, &[integer(lock.key())]).await?;
            *held = is_wanted && answer.first().is_some_and(|row| row.try_get(0).unwrap_or(false));
        }
        Ok(())
    }
}

/// On a thread of its own, since applying an import takes seconds.
fn follow(connector: &Connector, replica: &Replica, errands: &mpsc::Receiver<Errand>) {
    let mut kept: Option<Connection> = None;
    for errand in errands {
        let timeout = connector.target.timeout;
        // One that has been idle may have died unnoticed, and calls are waiting.
        let proven = kept.take().filter(|it| !it.is_closed() && it.wait(within(timeout / 2, it.batch(""))).is_ok());
        let connected = proven.map_or_else(|| connector.wait(connector.connect(timeout * 2)), Ok);
        let done = connected.and_then(|mut connection| {
            connection.patience = PATIENCE;
            replica.catch_up(&connection).map(|()| kept = Some(connection))
        });
        errand.send(done).ok();
    }
}
