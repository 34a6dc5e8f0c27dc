//! Functional aliases. An FRMCS server calls these on behalf of its users.

pub(crate) mod holders;
pub(crate) mod users;

use std::collections::BTreeMap;
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::alias::{self, Denial, MAX_HOLDERS, Terms, Uri};
use ffn_eirene::{Directory, FunctionalNumber, Rules, Source};
use ffn_store::Memory;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Body, NoQuery, Path, Query, Split, parameter};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role, timestamp};

/// In seconds: ten years.
const LIFETIMES: std::ops::RangeInclusive<u64> = 1..=3650 * 24 * 3600;

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Alias {
    pub uri: String,
    /// `mapped` to a functional number, `provisioned` by the operator, created `on_demand`, or only named in a `profile`.
    pub kind: String,
    pub functional_number: Option<String>,
    pub max_holders: u16,
    pub take_over: bool,
    pub creator: Option<String>,
    /// When it is deleted.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub until: Option<Timestamp>,
    /// The earliest first.
    pub holders: Vec<Activation>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Activation {
    pub alias: String,
    /// `tel:` and its number for a mobile that is no FRMCS user.
    pub user: String,
    /// Of a mapped alias: where calls go.
    pub msisdn: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub since: Timestamp,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub until: Option<Timestamp>,
}

impl From<&alias::Alias> for Alias {
    fn from(alias: &alias::Alias) -> Self {
        let (uri, defined) = (alias.uri.to_string(), alias.definition.as_ref());
        let creator = defined.and_then(|definition| definition.creator.as_ref()).map(Uri::to_string);
        let holders = alias.holders.iter().map(|alias::Activation { user, since, until }| Activation {
            alias: uri.clone(),
            user: user.to_string(),
            msisdn: None,
            since: timestamp(*since),
            until: until.map(timestamp),
        });
        Self {
            kind: defined.map_or("profile", |_| if creator.is_some() { "on_demand" } else { "provisioned" }).into(),
            functional_number: None,
            max_holders: alias.max_holders(),
            take_over: alias.takes_over(),
            creator,
            until: defined.and_then(|definition| definition.until).map(timestamp),
            holders: holders.collect(),
            uri,
        }
    }
}

fn mapped(memory: &Memory, uri: &Uri, (number, take_over): (FunctionalNumber, bool)) -> Alias {
    let holder = memory.registration(number).map(|held| {
        let lease = memory.leases.get(number).filter(|it| it.sequence == held.sequence && held.source == Source::Alias);
        Activation {
            alias: uri.to_string(),
            user: memory
                .phones
                .get(held.holder)
                .map_or_else(|| Uri::of_phone(held.holder), |(_, user)| user)
                .to_string(),
            msisdn: Some(held.holder.to_string()),
            since: timestamp(held.since),
            until: lease.map(|lease| timestamp(lease.until)),
        }
    });
    let (uri, kind, functional_number) = (uri.to_string(), "mapped".into(), Some(number.to_string()));
    Alias {
        uri,
        kind,
        functional_number,
        max_holders: 1,
        take_over,
        creator: None,
        until: None,
        holders: holder.into_iter().collect(),
    }
}

fn find(memory: &Memory, rules: &Rules, uri: &Uri) -> Result<Alias, Denial> {
    let stored = || memory.aliases.get(uri.clone()).map(|alias| Alias::from(&*alias));
    rules
        .number_of(uri)
        .map(|found| mapped(memory, uri, found))
        .or_else(stored)
        .ok_or_else(|| Denial::Unknown(uri.clone()))
}

impl Api {
    fn alias(&self, uri: &Uri) -> Result<Alias, Denial> {
        find(self.store().memory(), &self.settings().rules, uri)
    }
}

fn read_uri(name: &str, text: &str) -> Result<Uri, Problem> {
    text.parse().map_err(|invalid| Problem::bad(name, invalid))
}

fn lifetime(seconds: Option<u64>) -> Result<Option<Duration>, Problem> {
    if seconds.is_some_and(|seconds| !LIFETIMES.contains(&seconds)) {
        return Err(Problem::bad_field("expires_in", format_args!("write seconds, from 1 to {}", LIFETIMES.end())));
    }
    Ok(seconds.map(Duration::from_secs))
}

fn created_if(is_new: bool) -> StatusCode {
    if is_new { StatusCode::CREATED } else { StatusCode::OK }
}

impl From<Denial> for Problem {
    fn from(denial: Denial) -> Self {
        let status = match denial {
            Denial::Unknown(_) | Denial::NoProfile(_) | Denial::NotHeld(_) => StatusCode::NOT_FOUND,
            Denial::NotPermitted(_)
            | Denial::NoPolicy(_)
            | Denial::BeyondPolicy(_)
            | Denial::NotTheCreator(_)
            | Denial::Closed(_) => StatusCode::FORBIDDEN,
            Denial::NoPhone(_) | Denial::Outside(_) | Denial::NearMiss(_) | Denial::Parameters | Denial::TooMany(_) => {
                StatusCode::UNPROCESSABLE_ENTITY
            }
            Denial::TakeOverPossible(_)
            | Denial::Full(_)
            | Denial::Barred(_)
            | Denial::NotItsToEnd(_)
            | Denial::FewerThanHolders(_)
            | Denial::Mapped(_)
            | Denial::Reserved(_)
            | Denial::PhoneInUse(..) => StatusCode::CONFLICT,
        };
        Self { take_over_possible: matches!(denial, Denial::TakeOverPossible(_)), ..Self::new(status, denial) }
    }
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Search {
    /// Only those whose URI contains this.
    search: Option<String>,
}

/// List the aliases
///
/// The mapped ones are listed as numbers.
#[utoipa::path(get, path = "/api/v1/aliases", tag = "aliases", params(Search, Paging),
    responses((status = 200, description = "In the order of their URIs", body = Page<Alias>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, search): Split<Paging, Search>,
) -> Result<Json<Page<Alias>>, Problem> {
    api.page_of(paging, search, |memory| &memory.aliases, |alias| Alias::from(&**alias)).await
}

impl Api {
    async fn page_of<R: ffn_store::Row<Key = Uri> + 'static, T: Send + 'static>(
        &self,
        paging: Paging,
        Search { search }: Search,
        table: fn(&Memory) -> &ffn_store::Table<R>,
        show: fn(&R) -> T,
    ) -> Result<Json<Page<T>>, Problem> {
        let (window, search) = (paging.window::<Uri>()?, search.unwrap_or_default());
        let page = self.search(move |store| {
            let mut gathered = BTreeMap::new();
            table(store.memory()).for_each(|row| {
                if row.key().as_str().contains(&search)
                    && let Some(place) = window.place(&mut gathered, row.key())
                {
                    *place = Some(row);
                }
            });
            Ok(window.page(gathered.into_iter().filter_map(|(uri, row)| Some((uri, show(&row?))))))
        });
        page.await.map(Json)
    }
}

/// An alias and its holders
#[utoipa::path(get, path = "/api/v1/aliases/{alias}", tag = "aliases", params(("alias" = String, Path)),
    responses((status = 200, description = "The alias", body = Alias)))]
pub(crate) async fn get(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(uri): Path<String>,
) -> Result<Json<Alias>, Problem> {
    Ok(Json(api.alias(&read_uri("alias", &uri)?)?))
}

#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AliasTerms {
    /// Who creates it on demand, under a policy. Left out, the operator provisions it, or makes it its own.
    pub user: Option<String>,
    /// If left out, as it is; in a new alias the policy's, or 1.
    pub max_holders: Option<u16>,
    /// If left out, as it is; in a new alias the policy's, or false.
    pub take_over: Option<bool>,
    /// Seconds until it is deleted. A policy's lifetime may shorten it. If left out, its end stays.
    pub expires_in: Option<u64>,
    /// Removes its end, unless a policy has a lifetime.
    #[serde(default)]
    pub permanent: bool,
}

/// Create or change an alias
///
/// Needs the role operator.
#[utoipa::path(put, path = "/api/v1/aliases/{alias}", tag = "aliases", params(("alias" = String, Path)),
    request_body = AliasTerms,
    responses((status = 201, description = "It is created", body = Alias), (status = 200, description = "It is changed", body = Alias)))]
pub(crate) async fn put(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(uri): Path<String>,
    body: Result<Body<AliasTerms>, Problem>,
) -> Result<(StatusCode, Json<Alias>), Problem> {
    let (actor, uri, settings) = (caller.needs(Role::Operator)?, read_uri("alias", &uri)?, api.settings());
    let AliasTerms { user, max_holders, take_over, expires_in, permanent } = body?.0;
    if max_holders.is_some_and(|count| !(1..=MAX_HOLDERS).contains(&count)) {
        return Err(Problem::bad_field("max_holders", format_args!("write a number from 1 to {MAX_HOLDERS}")));
    }
    if permanent && expires_in.is_some() {
        return Err(Problem::bad_field("permanent", "give either this or expires_in"));
    }
    let lifetime = lifetime(expires_in)?.map(Some).or(permanent.then_some(None));
    let (terms, user) = (Terms { max_holders, take_over, lifetime }, parameter("user", &user)?);
    let defined = api.store().commit(actor, move |ledger| {
        let is_new = alias::define(ledger, &settings.rules, &uri, terms, user.as_ref())?;
        Ok(is_new.and_then(|is_new| Ok((is_new, ledger.aliases().get(uri.clone()).ok_or(Denial::Unknown(uri))?))))
    });
    let (is_new, alias) = defined.await??;
    Ok((created_if(is_new), Json(Alias::from(&*alias))))
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct OnBehalf {
    /// Who asks, and must have created it. Left out, it is the operator.
    user: Option<String>,
}

/// Delete an alias
///
/// Needs the role operator. Its holders lose it.
#[utoipa::path(delete, path = "/api/v1/aliases/{alias}", tag = "aliases", params(("alias" = String, Path), OnBehalf),
    responses((status = 204, description = "It is deleted")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    Path(uri): Path<String>,
    Query(OnBehalf { user }): Query<OnBehalf>,
) -> Result<StatusCode, Problem> {
    let (actor, uri, settings) = (caller.needs(Role::Operator)?, read_uri("alias", &uri)?, api.settings());
    let user = parameter("user", &user)?;
    api.store().commit(actor, move |ledger| alias::delete(ledger, &settings.rules, &uri, user.as_ref())).await??;
    Ok(StatusCode::NO_CONTENT)
}
