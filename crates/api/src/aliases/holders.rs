//! Who holds an alias: activating, taking over and deactivating.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::alias::{self, Wish};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Activation, Alias, created_if, lifetime, read_uri};
use crate::access::Caller;
use crate::extract::{Body, NoQuery, Path, Query, parameter};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role};

/// The holders of an alias
///
/// One that does not exist has none.
#[utoipa::path(get, path = "/api/v1/aliases/{alias}/holders", tag = "aliases", params(("alias" = String, Path), Paging),
    responses((status = 200, description = "The earliest first", body = Page<Activation>)))]
pub(crate) async fn holders(
    State(api): State<Api>,
    _: Caller,
    Path(uri): Path<String>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Activation>>, Problem> {
    let holders = api.alias(&read_uri("alias", &uri)?).map(|alias| alias.holders).unwrap_or_default();
    Ok(Json(paging.window()?.by_position(holders)))
}

#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, default)]
pub struct ActivationRequest {
    /// Displace a holder if there is no room.
    pub take_over: bool,
    /// Which one. Left out, it is the one who has held the alias longest.
    pub from: Option<String>,
    /// Seconds until it ends. Activating again sets it anew.
    pub expires_in: Option<u64>,
}

/// Activate an alias for a user, or take it over
///
/// Needs the role operator. A 409 has `take_over_possible` if the same request with `take_over` would succeed.
#[utoipa::path(put, path = "/api/v1/aliases/{alias}/holders/{user}", tag = "aliases",
    params(("alias" = String, Path), ("user" = String, Path)), request_body = ActivationRequest,
    responses((status = 201, description = "It is active", body = Alias), (status = 200, description = "It was already", body = Alias)))]
pub(crate) async fn activate(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path((uri, user)): Path<(String, String)>,
    body: Result<Body<ActivationRequest>, Problem>,
) -> Result<(StatusCode, Json<Alias>), Problem> {
    let (actor, uri, user) = (caller.needs(Role::Operator)?, read_uri("alias", &uri)?, read_uri("user", &user)?);
    let (ActivationRequest { take_over, from, expires_in }, settings, own) = (body?.0, api.settings(), uri.clone());
    let wish = Wish { take_over, from: parameter("from", &from)?, lifetime: lifetime(expires_in)? };
    let activated =
        api.store().commit(actor, move |ledger| alias::activate(ledger, &settings.rules, &own, &user, &wish));
    Ok((created_if(activated.await??), Json(api.alias(&uri)?)))
}

/// Deactivate an alias for a user
///
/// Needs the role operator.
#[utoipa::path(delete, path = "/api/v1/aliases/{alias}/holders/{user}", tag = "aliases",
    params(("alias" = String, Path), ("user" = String, Path)), responses((status = 204, description = "It is inactive")))]
pub(crate) async fn deactivate(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path((uri, user)): Path<(String, String)>,
) -> Result<StatusCode, Problem> {
    let (actor, uri, user) = (caller.needs(Role::Operator)?, read_uri("alias", &uri)?, read_uri("user", &user)?);
    let settings = api.settings();
    api.store().commit(actor, move |ledger| alias::deactivate(ledger, &settings.rules, &uri, &user)).await??;
    Ok(StatusCode::NO_CONTENT)
}
