//! FRMCS users: their profiles, and the aliases that they hold.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::alias::{self, Denial, Uri, User, UserProfile};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Activation, Search, created_if, read_uri};
use crate::access::Caller;
use crate::extract::{Body, NoQuery, Path, Query, Split, phone};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role};

#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, default)]
pub struct AliasProfile {
    /// Those that it may activate. `*` stands for any characters.
    pub aliases: Vec<String>,
    /// Whether it may take those over.
    pub take_over: bool,
    /// Where GSM-R reaches it. A mapped alias needs this.
    pub msisdn: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct AliasUser {
    pub user: String,
    /// Null for one that acts only under policies.
    pub profile: Option<AliasProfile>,
    /// The aliases that it has created.
    pub created: Vec<String>,
}

impl From<&User> for AliasUser {
    fn from(user: &User) -> Self {
        let profile = user.profile.as_ref().map(|profile| AliasProfile {
            aliases: profile.aliases.iter().map(ToString::to_string).collect(),
            take_over: profile.take_over,
            msisdn: profile.msisdn.map(|msisdn| msisdn.to_string()),
        });
        Self { user: user.id.to_string(), profile, created: user.created.iter().map(Uri::to_string).collect() }
    }
}

/// List the FRMCS users
#[utoipa::path(get, path = "/api/v1/alias-users", tag = "aliases", params(Search, Paging),
    responses((status = 200, description = "In the order of their URIs", body = Page<AliasUser>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, search): Split<Paging, Search>,
) -> Result<Json<Page<AliasUser>>, Problem> {
    api.page_of(paging, search, |memory| &memory.alias_users, |user| AliasUser::from(&**user)).await
}

/// An FRMCS user
#[utoipa::path(get, path = "/api/v1/alias-users/{user}", tag = "aliases", params(("user" = String, Path)),
    responses((status = 200, description = "The user", body = AliasUser)))]
pub(crate) async fn get(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(id): Path<String>,
) -> Result<Json<AliasUser>, Problem> {
    let id = read_uri("user", &id)?;
    Ok(Json(AliasUser::from(&*api.store().memory().alias_users.get(id.clone()).ok_or(Denial::NoProfile(id))?)))
}

/// Set a user's profile
///
/// Needs the role admin. The user loses the aliases that it no longer allows.
#[utoipa::path(put, path = "/api/v1/alias-users/{user}", tag = "aliases", params(("user" = String, Path)),
    request_body = AliasProfile,
    responses((status = 201, description = "It is new", body = AliasUser), (status = 200, description = "It is replaced", body = AliasUser)))]
pub(crate) async fn put(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(id): Path<String>,
    body: Result<Body<AliasProfile>, Problem>,
) -> Result<(StatusCode, Json<AliasUser>), Problem> {
    let (actor, id, given, settings) = (caller.needs(Role::Admin)?, read_uri("user", &id)?, body?.0, api.settings());
    let aliases: Result<_, _> = given.aliases.iter().map(|pattern| pattern.parse()).collect();
    let profile = UserProfile {
        aliases: aliases.map_err(|invalid| Problem::bad_field("aliases", invalid))?,
        take_over: given.take_over,
        msisdn: given
            .msisdn
            .as_deref()
            .map(phone)
            .transpose()
            .map_err(|invalid| Problem::bad_field("msisdn", invalid))?,
    };
    let stored = api.store().commit(actor, move |ledger| {
        let had_one = alias::set_profile(ledger, &settings.rules, &id, Some(profile))?;
        Ok(had_one
            .and_then(|had_one| Ok((had_one, ledger.alias_users().get(id.clone()).ok_or(Denial::NoProfile(id))?))))
    });
    let (had_one, user) = stored.await??;
    Ok((created_if(!had_one), Json(AliasUser::from(&*user))))
}

/// Remove a user's profile
///
/// Needs the role admin. The user loses the aliases that depended on it.
#[utoipa::path(delete, path = "/api/v1/alias-users/{user}", tag = "aliases", params(("user" = String, Path)),
    responses((status = 204, description = "It is removed")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(id): Path<String>,
) -> Result<StatusCode, Problem> {
    let (actor, id, settings) = (caller.needs(Role::Admin)?, read_uri("user", &id)?, api.settings());
    api.store().commit(actor, move |ledger| alias::set_profile(ledger, &settings.rules, &id, None)).await??;
    Ok(StatusCode::NO_CONTENT)
}

/// The aliases that a user holds
#[utoipa::path(get, path = "/api/v1/alias-users/{user}/aliases", tag = "aliases", params(("user" = String, Path), Paging),
    responses((status = 200, description = "The mapped ones first, as they are presented", body = Page<Activation>)))]
pub(crate) async fn aliases(
    State(api): State<Api>,
    _: Caller,
    Path(id): Path<String>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<Activation>>, Problem> {
    let (id, memory, settings) = (read_uri("user", &id)?, api.store().memory(), api.settings());
    let user = memory.alias_users.get(id.clone()).unwrap_or_else(|| User::new(id).into());
    let numbers = user.msisdn().into_iter().flat_map(|msisdn| memory.held_by(msisdn));
    let mapped = numbers.filter_map(|held| api.alias(&settings.rules.alias_of(held.number)?).ok()?.holders.pop());
    let others = user.active.iter().filter_map(|uri| memory.aliases.get(uri.clone()));
    let own =
        others.flat_map(|alias| super::Alias::from(&*alias).holders).filter(|holder| holder.user == user.id.as_str());
    Ok(Json(paging.window()?.by_position(mapped.chain(own))))
}
