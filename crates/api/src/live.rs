//! Server-sent events: the history as it is written, and the signalling of one number or mobile.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::sse::{self, Sse};
use axum::response::{IntoResponse, Response};
use ffn_node::{Subject, Tracer};
use ffn_stack::{Direction, Frame};
use ffn_store::Entry;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use tokio::sync::broadcast::error::TryRecvError;
use tokio::sync::{Semaphore, mpsc};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Query, phone};
use crate::history::Filter;
use crate::{Api, Event, Problem, Role};

const MAX_EVENT_STREAMS: usize = 64;
/// A stream that is further behind than this many events is told to search for itself.
const MAX_GAP: i64 = 100_000;
const GAP_STEP: i64 = 5000;
/// Each trace decodes all of the node's traffic once more.
const MAX_TRACES: usize = 4;
/// A comment this often finds a client that has gone, and keeps proxies from closing the stream.
const KEEP_ALIVE: Duration = Duration::from_secs(5);

pub(crate) struct Limits {
    events: Arc<Semaphore>,
    traces: Arc<Semaphore>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { events: Arc::new(Semaphore::new(MAX_EVENT_STREAMS)), traces: Arc::new(Semaphore::new(MAX_TRACES)) }
    }
}

type Sender = mpsc::Sender<sse::Event>;

/// Runs `produce` until it ends, the client leaves, or its token is withdrawn.
fn stream<F: Future<Output = Option<()>> + Send + 'static>(
    api: Api,
    caller: Caller,
    room: Arc<Semaphore>,
    produce: impl FnOnce(Sender) -> F,
) -> Result<Response, Problem> {
    let full = |_| Problem::new(StatusCode::SERVICE_UNAVAILABLE, "too many streams of this kind are open");
    let place = room.try_acquire_owned().map_err(full)?;
    let (sender, mut receiver) = mpsc::channel(64);
    let producer = produce(sender.clone());
    tokio::spawn(async move {
        let watch = async {
            let mut users = api.0.parts.users.clone();
            while caller.is_still_known(&api) {
                // A client that does not read has enough waiting already.
                sender.try_send(sse::Event::default().comment("")).ok();
                if let Ok(Err(_)) = tokio::time::timeout(KEEP_ALIVE, users.changed()).await {
                    break;
                }
            }
        };
        tokio::select! { _ = producer => {}, () = watch => {}, () = sender.closed() => {} }
        drop(place);
    });
    Ok(Sse::new(futures_util::stream::poll_fn(move |cx| {
        receiver.poll_recv(cx).map(|event| event.map(Ok::<_, Infallible>))
    }))
    .into_response())
}

async fn send(sender: &Sender, name: &str, data: impl Serialize) -> Option<()> {
    sender.send(sse::Event::default().event(name).json_data(data).ok()?).await.ok()
}

/// Follow the history live
///
/// Each `history` event holds an Event. `missed` says how many, matching or not, were passed over: search the history for the gap.
#[utoipa::path(get, path = "/api/v1/events", tag = "history", params(Filter),
    responses((status = 200, description = "Server-sent events", content_type = "text/event-stream", body = str)))]
pub(crate) async fn events(
    State(api): State<Api>,
    caller: Caller,
    Query(filter): Query<Filter>,
) -> Result<Response, Problem> {
    let (mut next_entry, room) = (api.store().next_entry(), Arc::clone(&api.0.streams.events));
    let (query, mut next) = (filter.query(&api)?, *next_entry.borrow_and_update());
    let (mut entries, own) = (api.store().subscribe(), api.clone());
    stream(api, caller, room, |sender| async move {
        let follower = Follower { api: own, query, sender };
        loop {
            // Read first: whatever is before it and has not been broadcast by now never will be.
            let end = *next_entry.borrow_and_update();
            loop {
                tokio::task::coop::consume_budget().await;
                match entries.try_recv() {
                    Ok(entry) => {
                        follower.fill(std::mem::replace(&mut next, entry.id + 1)..entry.id).await?;
                        follower.tell(entry).await?;
                    }
                    Err(TryRecvError::Lagged(_)) => {}
                    Err(TryRecvError::Empty) => break,
                    Err(TryRecvError::Closed) => return None,
                }
            }
            follower.fill(next..end).await?;
            next = next.max(end);
            next_entry.changed().await.ok()?;
        }
    })
}

struct Follower {
    api: Api,
    query: ffn_store::Query,
    sender: Sender,
}

impl Follower {
    async fn tell(&self, entry: Entry) -> Option<()> {
        if self.query.matches(&entry) {
            send(&self.sender, "history", Event::new(entry, &self.api.settings().rules)).await?;
        }
        Some(())
    }

    /// Sends from the history what was not broadcast, or else `missed`.
    async fn fill(&self, mut gap: Range<i64>) -> Option<()> {
        while (1..=MAX_GAP).contains(&(gap.end - gap.start)) {
            let (step, query) = (gap.start..gap.end.min(gap.start + GAP_STEP), self.query.clone());
            let end = step.end;
            let Ok(Some(entries)) = self.api.read(move |reader| reader.between(step, &query)).await else { break };
            for entry in entries {
                self.tell(entry).await?;
            }
            gap.start = end;
        }
        if gap.is_empty() { Some(()) } else { send(&self.sender, "missed", gap.end - gap.start).await }
    }
}

/// One M3UA message.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Traced {
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// By this node; else received.
    pub sent: bool,
    /// IP address and port.
    pub from: String,
    pub to: String,
    pub stream: u16,
    pub hex: String,
}

impl From<Frame> for Traced {
    fn from(frame: Frame) -> Self {
        Self {
            at: frame.at.try_into().unwrap_or_default(),
            sent: frame.direction == Direction::Sent,
            from: frame.from.to_string(),
            to: frame.to.to_string(),
            stream: frame.stream,
            hex: hex::encode(frame.octets),
        }
    }
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Wanted {
    /// A functional number, an MSISDN or an IMSI.
    subject: String,
}

/// Follow the signalling of one number or mobile
///
/// Needs the role operator. Each `frame` event holds a Traced. `missed` gives how many messages passed unexamined.
#[utoipa::path(get, path = "/api/v1/trace", tag = "history", params(Wanted),
    responses((status = 200, description = "Server-sent events", content_type = "text/event-stream", body = str)))]
pub(crate) async fn trace(
    State(api): State<Api>,
    caller: Caller,
    Query(Wanted { subject }): Query<Wanted>,
) -> Result<Response, Problem> {
    caller.needs(Role::Operator)?;
    let digits = phone(&subject).map(|number| number.digits()).ok().or_else(|| subject.parse().ok());
    let digits = digits.filter(|digits| digits.is_decimal() && digits.len() >= 4);
    let digits = digits.ok_or_else(|| Problem::bad("subject", "write a functional number, an MSISDN or an IMSI"))?;
    tracing::info!(user = &*caller.name, "a trace begins");
    let mut tracer = Tracer::new(Subject::new(digits, &api.settings().rules.networks, api.store().memory()));
    let (mut tap, room) = (api.0.parts.monitor.tap(), Arc::clone(&api.0.streams.traces));
    stream(api, caller, room, |sender| async move {
        loop {
            match tap.next().await {
                Ok(frame) => {
                    for frame in tracer.sift(frame) {
                        send(&sender, "frame", Traced::from(frame)).await?;
                    }
                }
                Err(missed) => send(&sender, "missed", missed).await?,
            }
        }
    })
}
