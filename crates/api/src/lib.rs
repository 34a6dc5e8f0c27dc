//! The HTTP API and the web console. They run on threads of their own, so that nothing here can delay a call.
//!
//! Each module holds the routes of one resource and the JSON that they take and give. The command line reads the same types.

mod access;
mod aliases;
mod backup;
mod barred;
mod cells;
mod console;
mod errands;
mod export;
mod extract;
mod function_lists;
mod health;
mod history;
mod import;
mod live;
mod messages;
mod metrics;
mod notifications;
mod numbers;
mod openapi;
mod page;
mod presentation;
mod problem;
mod profiles;
mod route;
mod routes;
mod server;
mod status;
mod subscribers;
mod timetable;
mod trains;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use ffn_node::{Metrics, Settings};
use ffn_stack::Monitor;
use ffn_store::{Freshness, Reader, Store};
use jiff::Timestamp;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

pub use access::{Role, User};
pub use aliases::holders::ActivationRequest;
pub use aliases::users::{AliasProfile, AliasUser};
pub use aliases::{Activation, Alias, AliasTerms};
pub use barred::BarredRange;
pub use cells::{CellRow, Position, PositionReport};
pub use errands::{PendingErrand, Vlrs};
pub use function_lists::{FunctionList, NewFunctionList};
pub use history::{Event, Holder};
pub use import::Imported;
pub use live::Traced;
pub use messages::{DeletedMessages, SmppSession, WaitingMessage};
pub use notifications::PendingNotification;
pub use numbers::{NewHolder, Number, Removed};
pub use page::Page;
pub use presentation::{Presentation, SmsAddress};
pub use problem::Problem;
pub use profiles::{Profile, ProfileFields};
pub use route::Routed;
pub use server::{Server, Tls, cryptography};
pub use status::{Link, Status};
pub use subscribers::{Attachment, Subscriber, Subscription};
pub use timetable::Run;

/// Searches that run at once. Others wait.
const MAX_SEARCHES: usize = 4;

/// What the API shows and changes.
pub struct Parts {
    pub point_code: u16,
    pub store: Store,
    pub settings: watch::Receiver<Arc<Settings>>,
    pub monitor: Arc<Monitor>,
    pub metrics: Arc<Metrics>,
    pub smpp: ffn_smpp::Server,
    pub users: watch::Receiver<Vec<User>>,
    /// Why the latest reload was refused, if it was.
    pub reload_error: watch::Receiver<Option<String>>,
    /// What was wrong with the key file at the start or the latest reload.
    pub key_alarm: watch::Receiver<Option<String>>,
}

struct Shared {
    parts: Parts,
    started: Timestamp,
    /// A large table or a backup takes much memory or disk, so they take turns.
    table_turn: Arc<Semaphore>,
    searches: Arc<Semaphore>,
    streams: live::Limits,
}

#[derive(Clone)]
struct Api(Arc<Shared>);

impl Api {
    fn new(parts: Parts) -> Self {
        Self(Arc::new(Shared {
            parts,
            started: Timestamp::now(),
            table_turn: Arc::new(Semaphore::new(1)),
            searches: Arc::new(Semaphore::new(MAX_SEARCHES)),
            streams: live::Limits::default(),
        }))
    }

    fn store(&self) -> &Store {
        &self.0.parts.store
    }

    fn settings(&self) -> Arc<Settings> {
        Arc::clone(&self.0.parts.settings.borrow())
    }

    async fn table_turn(&self) -> Result<OwnedSemaphorePermit, Problem> {
        Arc::clone(&self.0.table_turn).acquire_owned().await.map_err(Problem::internal)
    }

    /// Runs work that goes through a whole table in memory, or to the disk.
    async fn search<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Store) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let (turn, store) = (Arc::clone(&self.0.searches).acquire_owned().await, self.store().clone());
        blocking(move || turn.map_err(Problem::internal).and_then(|_turn| work(&store))).await?
    }

    async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Reader) -> Result<T, ffn_eirene::StoreFault> + Send + 'static,
    ) -> Result<T, Problem> {
        self.search(|store| Ok(work(&store.reader()?)?)).await
    }
}

fn router(api: Api) -> Router {
    routes::router()
        .merge(openapi::router())
        .merge(console::router())
        .fallback(async || Problem::not_found("there is no such route"))
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .layer(axum::middleware::map_response(keep_private))
        .layer(axum::middleware::map_response_with_state(api.clone(), mark_stale))
        .with_state(api)
}

/// Answers hold subscribers' data and users' text: no cache keeps them, and no browser takes them for a page.
async fn keep_private(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

/// Tells a client that the answer may be from the last known state.
async fn mark_stale(State(api): State<Api>, mut response: Response) -> Response {
    if api.store().freshness() != Freshness::Current {
        response.headers_mut().insert("ffnd-stale", HeaderValue::from_static("true"));
    }
    response
}

/// Runs work that would hold up other requests.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Problem> {
    tokio::task::spawn_blocking(work).await.map_err(Problem::internal)
}

fn timestamp(moment: ffn_eirene::Moment) -> Timestamp {
    Timestamp::from_millisecond(moment.0).unwrap_or_default()
}
