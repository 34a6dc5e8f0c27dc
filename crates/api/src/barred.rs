//! Ranges of numbers that nobody can hold.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::{NumberRange, provision};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::extract::{Confirmation, NoQuery, Path, Query};
use crate::page::Paging;
use crate::{Api, Page, Problem, Removed, Role};

/// Numbers of one length, both ends included.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct BarredRange {
    pub first: String,
    pub last: String,
}

/// List the barred ranges
#[utoipa::path(get, path = "/api/v1/barred-ranges", tag = "numbers", params(Paging),
    responses((status = 200, description = "In the order of their first numbers", body = Page<BarredRange>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<BarredRange>>, Problem> {
    let ranges = api.store().memory().barred_ranges().into_iter();
    let shown = ranges.map(|range| BarredRange { first: range.first().to_string(), last: range.last().to_string() });
    Ok(Json(paging.window()?.by_position(shown)))
}

/// Bar a range
///
/// Needs the role admin. If numbers in it are held, it needs confirmation too; their holders lose them and are told.
#[utoipa::path(put, path = "/api/v1/barred-ranges/{first}/{last}", tag = "numbers",
    params(("first" = String, Path), ("last" = String, Path), Confirmation),
    responses((status = 200, description = "The registrations that were ended", body = Removed)))]
pub(crate) async fn put(
    State(api): State<Api>,
    caller: Caller,
    Path((first, last)): Path<(String, String)>,
    Query(Confirmation { confirm }): Query<Confirmation>,
) -> Result<Json<Removed>, Problem> {
    let actor = caller.needs(Role::Admin)?;
    let range =
        NumberRange::new(api.own_number(&first)?, api.own_number(&last)?).map_err(|bad| Problem::bad("last", bad))?;
    let ended = api.store().commit(actor, move |ledger| provision::bar(ledger, range, confirm)).await??;
    Ok(Json(api.removed(ended)))
}

/// Lift the bar from a range
///
/// Needs the role admin, and the range exactly as it was barred.
#[utoipa::path(delete, path = "/api/v1/barred-ranges/{first}/{last}", tag = "numbers",
    params(("first" = String, Path), ("last" = String, Path)),
    responses((status = 204, description = "It is lifted")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path((first, last)): Path<(String, String)>,
) -> Result<StatusCode, Problem> {
    let actor = caller.needs(Role::Admin)?;
    let range = first
        .parse()
        .and_then(|first| NumberRange::new(first, last.parse()?))
        .map_err(|bad| Problem::bad("range", bad))?;
    let was_barred = api.store().commit(actor, move |ledger| provision::unbar(ledger, range)).await?;
    was_barred
        .then_some(StatusCode::NO_CONTENT)
        .ok_or_else(|| Problem::not_found(format_args!("{range} is no barred range")))
}
