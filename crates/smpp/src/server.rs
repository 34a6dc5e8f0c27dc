//! The handle, and connections: how many, and with TLS or without.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, mpsc, oneshot, watch};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use crate::admission::{self, Lobby, Seat};
use crate::registry::{Job, Registry};
use crate::{Delivery, Session, Settings, Submission, Undelivered, deliver, session};

/// Further ones are closed at once, so that links never run out of descriptors.
pub(crate) const MAX_CONNECTIONS: u32 = 256;
/// Of all sessions together. Further ones are throttled.
const MAX_UNTAKEN_SUBMISSIONS: usize = 4096;
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(200);
const SHUTDOWN_LIMIT: Duration = Duration::from_secs(1);

pub(crate) struct Shared {
    pub(crate) settings: watch::Sender<Arc<Settings>>,
    pub(crate) submissions: mpsc::Sender<Submission>,
    pub(crate) registry: Registry,
    pub(crate) binds: watch::Sender<()>,
    is_stopping: watch::Sender<bool>,
    room: Arc<Semaphore>,
    lobby: Lobby,
}

impl Shared {
    pub(crate) async fn stopping(&self) {
        self.is_stopping.subscribe().wait_for(|is_stopping| *is_stopping).await.ok();
    }
}

#[derive(Clone)]
pub struct Server(Arc<Shared>);

impl Server {
    /// Has no account until it is configured. The submissions of one session arrive in their order.
    pub fn new() -> (Self, mpsc::Receiver<Submission>) {
        let (submissions, receiver) = mpsc::channel(MAX_UNTAKEN_SUBMISSIONS);
        let unused = Duration::from_secs(30);
        let settings = Settings { accounts: Vec::new(), window: 1, enquire_link: unused, answer_timeout: unused };
        let shared = Shared {
            settings: watch::Sender::new(Arc::new(settings)),
            submissions,
            registry: Registry::default(),
            binds: watch::Sender::new(()),
            is_stopping: watch::Sender::new(false),
            room: Arc::new(Semaphore::new(MAX_CONNECTIONS as usize)),
            lobby: Lobby::default(),
        };
        (Self(Arc::new(shared)), receiver)
    }

    /// Applies to bound sessions too. Those whose account or password has gone are closed.
    pub fn configure(&self, settings: Settings) {
        let workable = |time: Duration| time.clamp(Duration::from_millis(10), Duration::from_hours(24));
        self.0.settings.send_replace(Arc::new(Settings {
            window: settings.window.max(1),
            enquire_link: workable(settings.enquire_link),
            answer_timeout: workable(settings.answer_timeout),
            ..settings
        }));
    }

    /// Accepts until it is dropped or shut down. With `tls`, each connection gets the certificate of the moment.
    pub async fn serve(self, listener: TcpListener, tls: Option<watch::Receiver<TlsAcceptor>>) {
        loop {
            let accepted = tokio::select! {
                biased;
                () = self.0.stopping() => return,
                accepted = listener.accept() => accepted,
            };
            let Ok((stream, peer)) = accepted else {
                sleep(PAUSE_AFTER_ERROR).await;
                continue;
            };
            let peer = SocketAddr::new(peer.ip().to_canonical(), peer.port());
            let (Ok(place), Some(seat)) = (Arc::clone(&self.0.room).try_acquire_owned(), self.0.lobby.enter(peer.ip()))
            else {
                tracing::debug!(%peer, "too many SMPP connections");
                continue;
            };
            let (server, tls) = (self.clone(), tls.as_ref().map(|it| it.borrow().clone()));
            tokio::spawn(async move {
                server.converse(stream, peer, tls, seat).await;
                drop(place);
            });
        }
    }

    async fn converse(&self, stream: TcpStream, peer: SocketAddr, tls: Option<TlsAcceptor>, seat: Seat) {
        // PDUs are small, and are wanted at once.
        stream.set_nodelay(true).ok();
        let admitted = tokio::select! {
            biased;
            () = self.0.stopping() => None,
            admitted = admission::admit(&self.0, stream, peer, tls) => admitted,
        };
        drop(seat);
        if let Some((link, bound)) = admitted {
            session::run(&self.0, link, bound).await;
        }
    }

    /// Waits for room in the window of any of the account's receiving sessions, then for the answer.
    /// Needs no particular runtime. If it is dropped before there is room, or there is none by `deadline`, nothing is sent.
    pub async fn deliver(
        &self,
        account: &str,
        delivery: Delivery,
        deadline: std::time::Instant,
    ) -> Result<(), Undelivered> {
        let entrance = self.0.registry.entrance(account).ok_or(Undelivered::NotBound)?;
        let (outcome, answer) = oneshot::channel();
        entrance
            .send(Job { pdu: deliver::pdu(&delivery)?, deadline, outcome })
            .await
            .map_err(|_| Undelivered::NotBound)?;
        // A job that enters just as the queue closes is dropped only with the last entrance.
        drop(entrance);
        answer.await.unwrap_or(Err(Undelivered::NotBound))
    }

    pub fn can_receive(&self, account: &str) -> bool {
        self.0.registry.entrance(account).is_some()
    }

    /// When the latest of the account's receiving sessions was bound.
    pub fn receiving_since(&self, account: &str) -> Option<jiff::Timestamp> {
        self.0.registry.receiving_since(account)
    }

    /// Changes whenever a session binds.
    pub fn binds(&self) -> watch::Receiver<()> {
        self.0.binds.subscribe()
    }

    /// The oldest first.
    pub fn sessions(&self) -> Vec<Session> {
        self.0.registry.sessions()
    }

    /// Answers what is under way and unbinds, in a second at most.
    pub async fn shut_down(&self) {
        self.0.is_stopping.send_replace(true);
        timeout(SHUTDOWN_LIMIT, self.0.room.acquire_many(MAX_CONNECTIONS)).await.ok();
    }
}
