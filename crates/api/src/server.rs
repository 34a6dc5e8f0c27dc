//! Connections: how many, for how long, and with TLS or without.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::ConnectInfo;
use axum::{Extension, Router};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::{Api, Parts, router};

/// For each listening address. Further ones are closed at once, so that links never run out of descriptors.
const MAX_CONNECTIONS: usize = 256;
/// For a handshake, for a request's head, and between requests.
const PATIENCE: Duration = Duration::from_secs(15);
/// A client that stops reading must not hold an export in memory, or a backup on disk.
const UNREAD_LIMIT: Duration = Duration::from_secs(60);
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(200);

/// For the server, and for the commands that call it.
#[expect(deprecated, reason = "ring has no post-quantum key exchange, but its successor takes minutes to build")]
pub fn cryptography() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

/// A certificate chain with its key.
#[derive(Clone)]
pub struct Tls(pub TlsAcceptor);

impl Tls {
    /// No error quotes either text.
    pub fn from_pem(certificates: &[u8], key: &[u8]) -> Result<Self, String> {
        let chain: Vec<_> = CertificateDer::pem_slice_iter(certificates).collect::<Result<_, _>>().unwrap_or_default();
        if chain.is_empty() {
            return Err("the certificate file holds no PEM certificate".into());
        }
        let key = PrivateKeyDer::from_pem_slice(key).map_err(|_| "the key file holds no unencrypted PEM key")?;
        let config = ServerConfig::builder_with_provider(cryptography())
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
            .map_err(|error| format!("the certificate and the key cannot be used together: {error}"))?;
        Ok(Self(Arc::new(config).into()))
    }
}

#[derive(Clone)]
pub struct Server(Router);

impl Server {
    pub fn new(parts: Parts) -> Self {
        Self(router(Api::new(parts)))
    }

    /// Serves until the future is dropped. With `tls`, each connection gets the certificate of the moment.
    pub async fn serve(self, listener: TcpListener, tls: Option<watch::Receiver<Tls>>) {
        let room = Arc::new(Semaphore::new(MAX_CONNECTIONS));
        loop {
            let Ok((stream, peer)) = listener.accept().await else {
                tokio::time::sleep(PAUSE_AFTER_ERROR).await;
                continue;
            };
            let Ok(place) = Arc::clone(&room).try_acquire_owned() else { continue };
            // Events are small, and are wanted at once.
            stream.set_nodelay(true).ok();
            socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(UNREAD_LIMIT)).ok();
            let (routes, tls) =
                (self.0.clone().layer(Extension(ConnectInfo(peer))), tls.as_ref().map(|it| it.borrow().clone()));
            tokio::spawn(async move {
                match tls {
                    None => converse(stream, routes).await,
                    Some(Tls(acceptor)) => match tokio::time::timeout(PATIENCE, acceptor.accept(stream)).await {
                        Ok(Ok(stream)) => converse(stream, routes).await,
                        _ => tracing::debug!(%peer, "a TLS handshake failed"),
                    },
                }
                drop(place);
            });
        }
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin, routes: Router) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    if let Err(error) = http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(routes)).await {
        tracing::debug!(%error, "a connection to the API ended");
    }
}
