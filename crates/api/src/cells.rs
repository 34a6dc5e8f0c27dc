//! The `cells` table, and the positions of trains.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::lda::{self, Duty, Place, Post, Roster};
use ffn_eirene::scp::Atlas;
use ffn_eirene::{Ledger, provision};
use ffn_store::Store;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Body, NoQuery, Path, Query, Split, moment, parameter};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role, timestamp};

/// How far ahead of the node's clock the track side's may be.
const CLOCK_DIFFERENCE: Duration = Duration::from_secs(5);

/// A row of the table.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct CellRow {
    /// MCC-MNC-LAC-CI in decimal, with `*` for any.
    pub cell: String,
    pub area: Option<String>,
    pub short_code: String,
    pub days: String,
    pub from: String,
    pub until: String,
    pub functional_number: Option<String>,
    pub phone_number: Option<String>,
}

impl CellRow {
    fn new(Post { place, area, code }: Post, duty: &Duty) -> Self {
        let ([days, from, until], (functional_number, phone_number)) = (duty.period.texts(), duty.destination.either());
        let (cell, area, short_code) = (place.to_string(), area.map(|area| area.to_string()), code.to_string());
        Self { cell, area, short_code, days, from, until, functional_number, phone_number }
    }
}

/// In the order of their posts.
pub(crate) fn rosters(store: &Store, is_wanted: impl Fn(Post) -> bool) -> Vec<Roster> {
    let mut rosters = Vec::new();
    store.memory().for_each_roster(|roster| rosters.extend(is_wanted(roster.post).then_some(roster)));
    rosters.sort_unstable_by_key(|roster| roster.post);
    rosters
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    /// MCC-MNC-LAC-CI in decimal. What is `*` or left out at the end stands for any.
    cell: Option<String>,
    area: Option<String>,
    short_code: Option<String>,
}

/// List the rows of the cells table
///
/// `cell` gives the rows for that place, and for those within and around it.
#[utoipa::path(get, path = "/api/v1/cells", tag = "places", params(Filter, Paging),
    responses((status = 200, description = "In the order of their cells", body = Page<CellRow>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, filter): Split<Paging, Filter>,
) -> Result<Json<Page<CellRow>>, Problem> {
    let place: Place = parameter("cell", &filter.cell)?.unwrap_or_default();
    let (area, code) = (parameter("area", &filter.area)?, parameter("short_code", &filter.short_code)?);
    let is_wanted = move |post: Post| {
        (post.place.lies_in(place) || place.lies_in(post.place))
            && (area.is_none() || post.area == area)
            && code.is_none_or(|code| post.code == code)
    };
    let window = paging.window()?;
    let page = api.search(move |store| {
        let rosters = rosters(store, is_wanted);
        let rows = rosters.iter().flat_map(|roster| roster.duties().iter().map(|duty| CellRow::new(roster.post, duty)));
        Ok(window.by_position(rows))
    });
    page.await.map(Json)
}

/// Remove the rows of one short code in one place
///
/// Needs the role admin, `short_code`, and `cell` and `area` exactly as the rows have them.
#[utoipa::path(delete, path = "/api/v1/cells", tag = "places", params(Filter),
    responses((status = 204, description = "They are removed")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    Query(filter): Query<Filter>,
) -> Result<StatusCode, Problem> {
    let actor = caller.needs(Role::Admin)?;
    let missing = |name| Problem::bad(name, "name it as the rows have it");
    let post = Post {
        place: parameter("cell", &filter.cell)?.ok_or_else(|| missing("cell"))?,
        area: parameter("area", &filter.area)?,
        code: parameter("short_code", &filter.short_code)?.ok_or_else(|| missing("short_code"))?,
    };
    match api.store().commit(actor, move |ledger| provision::remove_cells(ledger, post)).await? {
        0 => Err(Problem::not_found(format_args!("there is no row for {post}"))),
        _ => Ok(StatusCode::NO_CONTENT),
    }
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PositionReport {
    /// As the column `area` of the cells table names it.
    pub area: String,
    /// When the train was there, in RFC 3339. Now, if left out.
    pub at: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Position {
    pub train: String,
    pub area: String,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// Whether it still counts.
    pub fresh: bool,
}

impl Api {
    fn show_position(&self, position: lda::Position) -> Json<Position> {
        Json(Position {
            train: position.train.lead_driver().user_number().to_string(),
            area: position.area.to_string(),
            at: timestamp(position.at),
            fresh: self.settings().rules.places.is_fresh(&position, ffn_store::now()),
        })
    }
}

/// Where a train was last reported
#[utoipa::path(get, path = "/api/v1/trains/{train}/position", tag = "places", params(("train" = String, Path)),
    responses((status = 200, description = "The latest report", body = Position)))]
pub(crate) async fn get_position(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(train): Path<String>,
) -> Result<Json<Position>, Problem> {
    let position = api.store().memory().position(api.train(&train)?);
    Ok(api.show_position(position.ok_or_else(|| Problem::not_found("the train has no position"))?))
}

/// Report where a train is
///
/// Needs the role operator. While the report is fresh, the rows for its area come before those for the cell.
#[utoipa::path(put, path = "/api/v1/trains/{train}/position", tag = "places", params(("train" = String, Path)),
    request_body = PositionReport,
    responses((status = 200, description = "The latest report, which may be another", body = Position)))]
pub(crate) async fn put_position(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(train): Path<String>,
    body: Result<Body<PositionReport>, Problem>,
) -> Result<Json<Position>, Problem> {
    let (actor, train, report, now) = (caller.needs(Role::Operator)?, api.train(&train)?, body?.0, ffn_store::now());
    let area = report.area.parse().map_err(|invalid| Problem::bad_field("area", invalid))?;
    let at = report.at.map_or(Ok(now), |at| moment("at", &at))?;
    if at.before(CLOCK_DIFFERENCE) > now {
        return Err(Problem::bad_field("at", "this is in the future"));
    }
    let position = lda::Position { train, area, at: at.min(now) };
    let stored = api.store().commit(actor, move |ledger| Ok(provision::report_position(ledger, position)));
    Ok(api.show_position(stored.await??))
}

/// Forget where a train is
///
/// Needs the role operator. The cell counts again.
#[utoipa::path(delete, path = "/api/v1/trains/{train}/position", tag = "places", params(("train" = String, Path)),
    responses((status = 204, description = "It has no position")))]
pub(crate) async fn delete_position(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(train): Path<String>,
) -> Result<StatusCode, Problem> {
    let (actor, train) = (caller.needs(Role::Operator)?, api.train(&train)?);
    let forget = move |ledger: &mut dyn Ledger| {
        ledger.positions().set(train, None);
        Ok(StatusCode::NO_CONTENT)
    };
    Ok(api.store().commit(actor, forget).await?)
}
