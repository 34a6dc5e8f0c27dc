//! From a new connection to a bound session.

use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bytes::BytesMut;
use jiff::Timestamp;
use rusmpp::decode::{Decode, DecodeError};
use rusmpp::pdus::{BindReceiverResp, BindTransceiverResp, BindTransmitterResp};
use rusmpp::types::COctetString;
use rusmpp::values::InterfaceVersion;
use rusmpp::{CommandId, CommandStatus, Pdu};
use secrecy::ExposeSecret;
use subtle::{Choice, ConstantTimeEq};
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep, timeout_at};
use tokio_rustls::TlsAcceptor;

use crate::link::{Broken, Frame, Link};
use crate::registry::{MAX_SESSIONS_PER_ACCOUNT, Membership};
use crate::server::Shared;
use crate::{Account, Session, Settings};

/// The TLS handshake included.
const TIME_TO_BIND: Duration = Duration::from_secs(10);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(1);
/// With the pause, this bounds how fast one host can guess. Nor can it take all connections.
pub(crate) const MAX_UNBOUND_PER_HOST: usize = 16;
/// SMPP allows a name 15 characters and a password 8. Many clients send more, which is safer.
const MAX_CREDENTIAL: usize = 64;
const SYSTEM_ID: &str = "ffnd";

type Credential = COctetString<1, { MAX_CREDENTIAL + 1 }>;

/// The hosts of the connections that have not bound yet.
#[derive(Clone, Default)]
pub(crate) struct Lobby(Arc<Mutex<Vec<IpAddr>>>);

pub(crate) struct Seat(Lobby, IpAddr);

impl Lobby {
    pub(crate) fn enter(&self, host: IpAddr) -> Option<Seat> {
        let mut hosts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (hosts.iter().filter(|it| **it == host).count() < MAX_UNBOUND_PER_HOST).then(|| {
            hosts.push(host);
            Seat(self.clone(), host)
        })
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut hosts = self.0.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = hosts.iter().position(|host| *host == self.1) {
            hosts.swap_remove(index);
        }
    }
}

pub(crate) struct Bound {
    pub(crate) account: Account,
    pub(crate) session: Session,
    pub(crate) membership: Membership,
    /// Optional parameters are not for a peer older than 3.4 (3.4).
    pub(crate) knows_tlvs: bool,
}

pub(crate) async fn admit(
    shared: &Shared,
    stream: TcpStream,
    peer: SocketAddr,
    tls: Option<TlsAcceptor>,
) -> Option<(Link, Bound)> {
    let deadline = Instant::now() + TIME_TO_BIND;
    let mut link = match &tls {
        None => Link::new(Box::new(stream)),
        Some(acceptor) => {
            let Ok(Ok(stream)) = timeout_at(deadline, acceptor.accept(stream)).await else {
                tracing::debug!(%peer, "a TLS handshake for SMPP failed");
                return None;
            };
            Link::new(Box::new(stream))
        }
    };
    match timeout_at(deadline, await_bind(&mut link)).await {
        Ok(Ok(request)) => {
            let header = request.header;
            if let Some(bound) = bind(shared, request, peer, tls.is_some()) {
                link.send(header.sequence, acceptance(&bound));
                shared.binds.send_replace(());
                return Some((link, bound));
            }
            sleep(PAUSE_AFTER_FAILURE).await;
            link.answer(header, CommandStatus::EsmeRbindfail);
        }
        Ok(Err(error)) => tracing::debug!(%peer, %error, "an SMPP connection ended before it bound"),
        Err(_) => tracing::debug!(%peer, "an SMPP connection did not bind in time"),
    }
    link.close().await;
    None
}

async fn await_bind(link: &mut Link) -> Result<Frame, Broken> {
    loop {
        let frame = link.next(TIME_TO_BIND).await?;
        match frame.header.id {
            CommandId::BindReceiver | CommandId::BindTransmitter | CommandId::BindTransceiver => return Ok(frame),
            CommandId::EnquireLink => link.answer(frame.header, CommandStatus::EsmeRok),
            _ => link.decline(frame.header, false),
        }
    }
}

fn bind(shared: &Shared, request: Frame, peer: SocketAddr, is_encrypted: bool) -> Option<Bound> {
    let Ok((name, password, version)) = read_bind(request.body) else {
        tracing::warn!(%peer, "an SMPP bind is malformed");
        return None;
    };
    let settings = Arc::clone(&shared.settings.borrow());
    let Some(account) = authenticate(&settings, name.as_str(), password.as_str()) else {
        // An unknown name may be a password in the wrong field.
        let account = settings.accounts.iter().map(|it| &*it.name).find(|known| *known == name.as_str());
        tracing::warn!(%peer, account, "an SMPP bind has a wrong name or password");
        return None;
    };
    let session = Session {
        account: Arc::clone(&account.name),
        peer,
        can_send: request.header.id != CommandId::BindReceiver,
        can_receive: request.header.id != CommandId::BindTransmitter,
        is_encrypted,
        since: Timestamp::now(),
    };
    let Some(membership) = shared.registry.join(session.clone()) else {
        tracing::warn!(%peer, account = &*account.name, "an SMPP account has {MAX_SESSIONS_PER_ACCOUNT} sessions already");
        return None;
    };
    Some(Bound { account: account.clone(), session, membership, knows_tlvs: version >= 0x34 })
}

/// Name, password and interface version. The address range is of no use: the node routes by account.
fn read_bind(mut body: BytesMut) -> Result<(Credential, Credential, u8), DecodeError> {
    let (name, _) = Credential::decode(&mut body)?;
    let (password, _) = Credential::decode(&mut body)?;
    let _system_type = Credential::decode(&mut body)?;
    Ok((name, password, u8::decode(&mut body)?.0))
}

/// Takes as long for an unknown name as for a password that is wrong in any place or length.
pub(crate) fn authenticate<'a>(settings: &'a Settings, name: &str, password: &str) -> Option<&'a Account> {
    settings.accounts.iter().fold(None, |found, account| {
        let matches = same(&account.name, name) & same(account.password.expose_secret(), password);
        if matches.into() { Some(account) } else { found }
    })
}

fn same(ours: &str, theirs: &str) -> Choice {
    let padded = |text: &str| {
        let mut octets = text.bytes();
        [0; MAX_CREDENTIAL].map(|padding| octets.next().unwrap_or(padding))
    };
    padded(ours).ct_eq(&padded(theirs)) & ours.len().ct_eq(&theirs.len())
}

fn acceptance(bound: &Bound) -> Pdu {
    let (name, version) =
        (SYSTEM_ID.parse().unwrap_or_default(), bound.knows_tlvs.then_some(InterfaceVersion::Smpp3_4));
    match (bound.session.can_send, bound.session.can_receive) {
        (true, true) => BindTransceiverResp::new(name, version).into(),
        (true, false) => BindTransmitterResp::new(name, version).into(),
        (false, _) => BindReceiverResp::new(name, version).into(),
    }
}
