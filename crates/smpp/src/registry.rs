//! Who is bound, and the queue from which an account's receiving sessions take their deliveries.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rusmpp::pdus::DeliverSm;
use tokio::sync::{mpsc, oneshot};

use crate::{Session, Undelivered};

pub(crate) const MAX_SESSIONS_PER_ACCOUNT: usize = 8;

pub(crate) struct Job {
    pub(crate) pdu: DeliverSm,
    pub(crate) deadline: std::time::Instant,
    /// Dropped only if the PDU was never sent.
    pub(crate) outcome: oneshot::Sender<Result<(), Undelivered>>,
}

/// Goes with the last session that holds it, which tells everyone who waits.
#[derive(Clone)]
struct Queue {
    entrance: mpsc::Sender<Job>,
    exit: Arc<tokio::sync::Mutex<mpsc::Receiver<Job>>>,
}

#[derive(Default)]
struct Table {
    last_key: u64,
    sessions: BTreeMap<u64, (Session, Option<Queue>)>,
}

impl Table {
    fn of(&self, account: &str) -> impl Iterator<Item = &Option<Queue>> {
        self.sessions.values().filter(move |(session, _)| &*session.account == account).map(|(_, queue)| queue)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Registry(Arc<Mutex<Table>>);

impl Registry {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// None if the account has all the sessions it may have.
    pub(crate) fn join(&self, session: Session) -> Option<Membership> {
        let mut table = self.table();
        if table.of(&session.account).count() >= MAX_SESSIONS_PER_ACCOUNT {
            return None;
        }
        let queue = session.can_receive.then(|| {
            table.of(&session.account).flatten().next().cloned().unwrap_or_else(|| {
                let (entrance, exit) = mpsc::channel(16);
                Queue { entrance, exit: Arc::new(exit.into()) }
            })
        });
        table.last_key += 1;
        let key = table.last_key;
        table.sessions.insert(key, (session, queue.clone()));
        Some(Membership { registry: self.clone(), key, queue })
    }

    pub(crate) fn entrance(&self, account: &str) -> Option<mpsc::Sender<Job>> {
        self.table().of(account).flatten().next().map(|queue| queue.entrance.clone())
    }

    pub(crate) fn receiving_since(&self, account: &str) -> Option<jiff::Timestamp> {
        let table = self.table();
        let own = table.sessions.values().filter(|(session, queue)| &*session.account == account && queue.is_some());
        own.map(|(session, _)| session.since).max()
    }

    pub(crate) fn sessions(&self) -> Vec<Session> {
        self.table().sessions.values().map(|(session, _)| session.clone()).collect()
    }
}

/// A session is listed for as long as it holds this.
pub(crate) struct Membership {
    registry: Registry,
    key: u64,
    queue: Option<Queue>,
}

impl Membership {
    /// None for a transmitter. Cancel-safe; sessions that wait take turns.
    pub(crate) async fn next_job(&self) -> Option<Job> {
        self.queue.as_ref()?.exit.lock().await.recv().await
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        self.registry.table().sessions.remove(&self.key);
    }
}
