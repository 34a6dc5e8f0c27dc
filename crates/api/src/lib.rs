//! The HTTP API. It runs on threads of its own, so that nothing here can delay a call.

mod access;
mod extract;
mod health;
mod import;
mod problem;

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use ffn_node::{Metrics, Settings};
use ffn_stack::Monitor;
use ffn_store::Store;
use tokio::sync::{Semaphore, watch};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use access::{Role, User};
pub use import::Imported;
pub use problem::Problem;

/// What the API shows and changes.
pub struct Parts {
    pub store: Store,
    pub settings: watch::Receiver<Arc<Settings>>,
    pub monitor: Arc<Monitor>,
    pub metrics: Arc<Metrics>,
    pub users: watch::Receiver<Vec<User>>,
}

struct Shared {
    parts: Parts,
    /// A large table takes much memory, so they take turns.
    table_turn: Arc<Semaphore>,
}

#[derive(Clone)]
struct Api(Arc<Shared>);

impl Api {
    fn store(&self) -> &Store {
        &self.0.parts.store
    }

    fn settings(&self) -> Arc<Settings> {
        Arc::clone(&self.0.parts.settings.borrow())
    }
}

fn router(parts: Parts) -> Router {
    let (router, _) = OpenApiRouter::new()
        .routes(routes!(health::healthz))
        .routes(routes!(health::readyz))
        .routes(routes!(import::import))
        .split_for_parts();
    router
        .fallback(async || Problem::not_found("there is no such route"))
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .with_state(Api(Arc::new(Shared { parts, table_turn: Arc::new(Semaphore::new(1)) })))
}

/// Serves until the future is dropped.
pub async fn serve(listener: tokio::net::TcpListener, parts: Parts) -> std::io::Result<()> {
    axum::serve(listener, router(parts).into_make_service_with_connect_info::<SocketAddr>()).await
}

/// Runs work that would hold up other requests.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Problem> {
    tokio::task::spawn_blocking(work).await.map_err(Problem::internal)
}
