//! What the HLR still has to tell VLRs and SMS centres.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::Location;
use ffn_eirene::hlr::{Errand, mobility};
use ffn_eirene::provision::Objection;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::extract::{Body, NoQuery, Query};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role, timestamp};

const MAX_FURTHER_VLRS: usize = 1000;

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct PendingErrand {
    /// `update_vlr`, `cancel_moved`, `cancel_withdrawn`, `alert_centre` or `reset`.
    pub purpose: String,
    /// The global title of the VLR or SMS centre, or `pc:` and its point code.
    pub peer: String,
    pub imsi: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub raised: Timestamp,
    pub failed_attempts: u32,
}

impl From<Errand> for PendingErrand {
    fn from(Errand { key, raised, failed_attempts, .. }: Errand) -> Self {
        let (purpose, peer, imsi) = (key.purpose.to_string(), key.peer.to_string(), key.imsi.map(|it| it.to_string()));
        Self { purpose, peer, imsi, raised: timestamp(raised), failed_attempts }
    }
}

#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Vlrs {
    /// Global titles, or `pc:` and a point code.
    pub vlrs: Vec<String>,
}

/// List the pending errands
#[utoipa::path(get, path = "/api/v1/errands", tag = "subscribers", params(Paging),
    responses((status = 200, description = "The oldest first", body = Page<PendingErrand>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<PendingErrand>>, Problem> {
    let window = paging.window::<i64>()?;
    let page = api.search(move |store| {
        let mut gathered = BTreeMap::new();
        store.memory().for_each_errand(|errand| {
            window.place(&mut gathered, errand.sequence).into_iter().for_each(|place| *place = Some(errand));
        });
        Ok(window.page(gathered.into_iter().filter_map(|(sequence, errand)| Some((sequence, errand?.into())))))
    });
    page.await.map(Json)
}

/// Send a reset to the VLRs
///
/// Needs the role admin. Each VLR that has served a subscriber, and each that the body names, then updates a mobile's
/// location at its next contact.
#[utoipa::path(post, path = "/api/v1/reset", tag = "subscribers", request_body = Vlrs,
    responses((status = 200, description = "The VLRs that will be sent it", body = Vlrs)))]
pub(crate) async fn reset(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    body: Result<Body<Vlrs>, Problem>,
) -> Result<Json<Vlrs>, Problem> {
    let (actor, Vlrs { vlrs }, settings) = (caller.needs(Role::Admin)?, body?.0, api.settings());
    if !settings.roles.hlr {
        return Err(Problem::new(StatusCode::CONFLICT, "this node is no HLR"));
    }
    if vlrs.len() > MAX_FURTHER_VLRS {
        return Err(Problem::bad_field("vlrs", Objection::TooMany(MAX_FURTHER_VLRS)));
    }
    let read = |text: &String| {
        let known =
            text.trim_start_matches('+').parse().ok().filter(|it| settings.rules.networks.of_node(*it).is_some());
        known.ok_or_else(|| Problem::bad_field("vlrs", format_args!("{text:?} is no node of a [[network]]")))
    };
    let further: Vec<Location> = vlrs.iter().map(read).collect::<Result<_, _>>()?;
    let all = api.store().commit(actor, move |ledger| mobility::reset(ledger, &further)).await?;
    Ok(Json(Vlrs { vlrs: all.iter().map(ToString::to_string).collect() }))
}
