//! The network between one node and the database, which can fail.

use std::io;
use std::net::SocketAddr;
use std::rc::Rc;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Notify, watch};
use tokio::task::{spawn_local, yield_now};

/// Octets that show a delicate moment.
struct Cue {
    marker: &'static [u8],
    /// Whether they may get through before whoever waits for them can strike.
    may_pass: bool,
    seen: Notify,
}

struct Cues {
    commit: Cue,
    catch_up: Cue,
}

impl Default for Cues {
    fn default() -> Self {
        Self {
            commit: Cue { marker: b"COMMIT\0", may_pass: true, seen: Notify::new() },
            catch_up: Cue { marker: b"[\"registrations\"", may_pass: false, seen: Notify::new() },
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    #[default]
    Open,
    /// Nothing passes, not even the end of a connection. It all arrives late, as with TCP after a partition.
    Silent,
    /// Every connection is reset, old or new.
    Resetting,
}

#[derive(Default)]
pub(crate) struct Proxy {
    mode: watch::Sender<Mode>,
    resets: watch::Sender<()>,
    cues: Rc<Cues>,
}

impl Proxy {
    /// Returns the address that leads to `server`.
    pub(crate) async fn lead_to(&self, server: SocketAddr) -> io::Result<SocketAddr> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let (address, mode, resets) = (listener.local_addr()?, self.mode.subscribe(), self.resets.clone());
        let cues = Rc::clone(&self.cues);
        spawn_local(async move {
            while let Ok((mut client, _)) = listener.accept().await {
                let (mode, reset, cues) = (mode.clone(), resets.subscribe(), Rc::clone(&cues));
                spawn_local(async move {
                    relay(&mut client, server, mode, reset, &cues).await.or_else(|_| client.set_zero_linger())
                });
            }
        });
        Ok(address)
    }

    /// Ends when the node's next COMMIT has just passed, or by chance is just about to.
    pub(crate) async fn next_commit(&self) {
        self.cues.commit.seen.notified().await;
    }

    /// Ends when a row of the store's log is on its way to the node.
    pub(crate) async fn next_catch_up(&self) {
        self.cues.catch_up.seen.notified().await;
    }

    pub(crate) fn set(&self, mode: Mode) {
        self.mode.send_replace(mode);
        if mode == Mode::Resetting {
            self.reset_connections();
        }
    }

    pub(crate) fn reset_connections(&self) {
        self.resets.send_replace(());
    }
}

async fn let_pass(mode: &mut watch::Receiver<Mode>) -> io::Result<()> {
    match mode.wait_for(|mode| *mode != Mode::Silent).await.as_deref() {
        Ok(Mode::Open) => Ok(()),
        _ => Err(io::ErrorKind::ConnectionReset.into()),
    }
}

async fn relay(
    client: &mut TcpStream,
    server: SocketAddr,
    mut mode: watch::Receiver<Mode>,
    mut reset: watch::Receiver<()>,
    cues: &Cues,
) -> io::Result<()> {
    let_pass(&mut mode).await?;
    let mut server = TcpStream::connect(server).await?;
    client.set_nodelay(true).and(server.set_nodelay(true))?;
    let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());
    let ended = tokio::select! {
        biased;
        _ = reset.changed() => Err(io::ErrorKind::ConnectionReset.into()),
        ended = pump(from_client, to_server, mode.clone(), &cues.commit) => ended,
        ended = pump(from_server, to_client, mode, &cues.catch_up) => ended,
    };
    ended.inspect_err(|_| _ = server.set_zero_linger())
}

async fn pump(
    mut from: ReadHalf<'_>,
    mut to: WriteHalf<'_>,
    mut mode: watch::Receiver<Mode>,
    cue: &Cue,
) -> io::Result<()> {
    let mut buffer = Vec::with_capacity(16 * 1024);
    loop {
        buffer.clear();
        let read = from.read_buf(&mut buffer).await;
        if buffer.windows(cue.marker.len()).any(|it| it == cue.marker) {
            cue.seen.notify_waiters();
            if !(cue.may_pass && fastrand::bool()) {
                yield_now().await;
            }
        }
        let_pass(&mut mode).await?;
        if read? == 0 {
            return Ok(());
        }
        to.write_all(&buffer).await?;
    }
}
