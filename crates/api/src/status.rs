//! How the node is doing.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use ffn_stack::LinkStatus;
use ffn_store::{Duty, Freshness};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::extract::{NoQuery, Query};
use crate::page::Paging;
use crate::timetable::{self, TimetableStatus};
use crate::{Api, Page, Problem};

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Status {
    pub version: String,
    #[schema(value_type = String, format = DateTime)]
    pub started: Timestamp,
    /// The node's clock.
    #[schema(value_type = String, format = DateTime)]
    pub now: Timestamp,
    /// Whether a link is active.
    pub ready: bool,
    pub point_code: u16,
    /// The service's, where nodes share one.
    pub global_title: String,
    pub international_code: String,
    pub roles: Vec<String>,
    /// Of the times of day in tables.
    pub time_zone: String,
    /// Who asks.
    pub user: String,
    pub user_role: String,
    /// Why the latest reload was refused, so that the file is not what runs. Null if it was taken.
    pub reload_error: Option<String>,
    /// Why some or all cards cannot be authenticated, as of the start or the latest reload.
    pub key_alarm: Option<String>,
    pub links: Vec<Link>,
    pub store: StoreStatus,
    pub timetable: TimetableStatus,
    pub open_dialogues: usize,
    /// Since the start: for each operation, how often each outcome occurred.
    pub operations: BTreeMap<String, BTreeMap<String, u64>>,
    /// Since the start: signalling that was refused, dropped or not sent, by kind.
    pub signalling_faults: BTreeMap<String, u64>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct StoreStatus {
    /// Why the latest commit failed. Null while the store can be written.
    pub fault: Option<String>,
    /// Whether other nodes may use the same database.
    pub shared: bool,
    /// Why that database is unreachable.
    pub unreachable: Option<String>,
    /// Whether it has been so for longer than `stale_limit`, so that calls fail too.
    pub expired: bool,
    /// Whether this is the node that sends notifications and runs errands.
    pub owns_signalling: bool,
    /// Whether this is the node that does the timed work.
    pub owns_timers: bool,
    pub subscribers: usize,
    pub registrations: usize,
    /// Without the mapped ones.
    pub aliases: usize,
    /// With reports.
    pub waiting_messages: usize,
    pub pending_notifications: usize,
    pub pending_errands: usize,
    /// Changes that wait for the disk.
    pub queued: usize,
    /// Null for a shared database, and so is the next.
    pub bytes: Option<u64>,
    /// On its file system.
    pub free_bytes: Option<u64>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Link {
    pub name: String,
    pub transport: String,
    /// `connecting`, `listening`, `down`, `inactive` or `active`.
    pub state: String,
    #[schema(value_type = String, format = DateTime)]
    pub since: Timestamp,
    pub peers: Vec<LinkPeer>,
    /// Why it is not active, as far as that is known.
    pub error: Option<String>,
    /// M3UA messages.
    pub received: u64,
    pub sent: u64,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct LinkPeer {
    pub address: String,
    /// What really carries the association, such as `kernel SCTP`.
    pub carrier: String,
    pub state: String,
}

impl From<LinkStatus> for Link {
    fn from(link: LinkStatus) -> Self {
        let peers = link.peers.iter().map(|peer| LinkPeer {
            address: peer.address.to_string(),
            carrier: peer.carrier.to_string(),
            state: peer.state.to_string(),
        });
        Self {
            transport: link.transport.to_string(),
            state: link.state.to_string(),
            since: link.since.try_into().unwrap_or_default(),
            peers: peers.collect(),
            received: link.traffic.received.get(),
            sent: link.traffic.sent.get(),
            name: link.name,
            error: link.error,
        }
    }
}

/// The state of the node, its links and its store
#[utoipa::path(get, path = "/api/v1/status", tag = "node", responses((status = 200, description = "The state", body = Status)))]
pub(crate) async fn status(State(api): State<Api>, caller: Caller, _: NoQuery) -> Json<Status> {
    let (parts, settings) = (&api.0.parts, api.settings());
    let (memory, health, space) = (parts.store.memory(), parts.store.health(), parts.store.space());
    let mut operations = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (task, outcome, count) in parts.metrics.outcomes().into_iter().filter(|(.., count)| *count > 0) {
        operations.entry(<&str>::from(task).to_owned()).or_default().insert(outcome, count);
    }
    let roles = [
        ("hlr", settings.roles.hlr),
        ("ffn", settings.roles.ffn),
        ("scp", settings.roles.scp),
        ("smsc", settings.roles.smsc),
    ];
    Json(Status {
        version: env!("CARGO_PKG_VERSION").into(),
        started: api.0.started,
        now: Timestamp::now(),
        ready: parts.monitor.is_active(),
        point_code: parts.point_code,
        global_title: settings.global_title.to_string(),
        international_code: settings.rules.networks.home().code.to_string(),
        roles: roles.into_iter().filter(|(_, has)| *has).map(|(role, _)| role.to_owned()).collect(),
        time_zone: settings.time_zone.iana_name().unwrap_or("UTC").to_owned(),
        user: caller.name.to_string(),
        user_role: caller.role.to_string(),
        reload_error: parts.reload_error.borrow().clone(),
        key_alarm: parts.key_alarm.borrow().clone(),
        links: parts.monitor.links().into_iter().map(Link::from).collect(),
        store: StoreStatus {
            fault: health.fault.map(|fault| fault.to_string()),
            shared: parts.store.is_shared(),
            unreachable: parts.store.unreachable(),
            expired: parts.store.freshness() == Freshness::Expired,
            owns_signalling: parts.store.owns(Duty::Signalling),
            owns_timers: parts.store.owns(Duty::Timers),
            subscribers: memory.subscriber_count(),
            registrations: memory.registration_count(),
            aliases: memory.aliases.count(),
            waiting_messages: memory.messages.count(),
            pending_notifications: memory.notification_count(),
            pending_errands: memory.errand_count(),
            queued: health.queued,
            bytes: space.map(|space| space.used),
            free_bytes: space.and_then(|space| space.free),
        },
        timetable: timetable::status(memory),
        open_dialogues: parts.monitor.open_dialogues(),
        operations,
        signalling_faults: parts
            .monitor
            .complaints()
            .map(|(kind, count)| (<&str>::from(kind).to_owned(), count))
            .collect(),
    })
}

/// List the links
#[utoipa::path(get, path = "/api/v1/links", tag = "node", params(Paging),
    responses((status = 200, description = "Each link with its peers", body = Page<Link>)))]
pub(crate) async fn links(
    State(api): State<Api>,
    _: Caller,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Link>>, Problem> {
    Ok(Json(paging.window()?.by_position(api.0.parts.monitor.links().into_iter().map(Link::from))))
}
