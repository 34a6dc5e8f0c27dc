//! The HLR's subscribers.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::provision::{self, Profile};
use ffn_eirene::{Classes, Imsi};
use ffn_store::Memory;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Body, Confirmation, NoQuery, Path, Query, Split, phone};
use crate::page::Paging;
use crate::{Api, Page, Problem, Removed, Role};

/// What an operator sets. Whatever is left out is cleared.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Subscription {
    pub msisdn: String,
    pub fax_msisdn: Option<String>,
    pub data_msisdn: Option<String>,
    /// Classes of registration, such as `AC`.
    #[serde(default)]
    pub classes: String,
    /// The classes in which it may force others out.
    #[serde(default)]
    pub supervisor_classes: String,
    #[serde(default)]
    pub name: String,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Subscriber {
    pub imsi: String,
    pub msisdn: String,
    pub fax_msisdn: Option<String>,
    pub data_msisdn: Option<String>,
    pub classes: String,
    pub supervisor_classes: String,
    pub name: String,
    /// Where its latest USSD came from.
    pub vlr: Option<String>,
    /// In the answer to a change: how many registrations went with a class or a number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registrations_removed: Option<usize>,
}

impl Subscriber {
    fn new(Profile { subscriber, name }: Profile, memory: &Memory) -> Self {
        Self {
            imsi: subscriber.imsi.to_string(),
            msisdn: subscriber.msisdn.to_string(),
            fax_msisdn: subscriber.fax_msisdn.map(|number| number.to_string()),
            data_msisdn: subscriber.data_msisdn.map(|number| number.to_string()),
            classes: subscriber.classes.to_string(),
            supervisor_classes: subscriber.supervisor_classes.to_string(),
            name,
            vlr: memory.location(subscriber.imsi).map(|vlr| vlr.to_string()),
            registrations_removed: None,
        }
    }
}

impl From<Subscriber> for Subscription {
    fn from(Subscriber { msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes, name, .. }: Subscriber) -> Self {
        Self { msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes, name }
    }
}

impl Subscription {
    fn into_profile(self, imsi: Imsi) -> Result<Profile, Problem> {
        let number = |field, text: &str| phone(text).map_err(|error| Problem::bad_field(field, error));
        let further = |field, text: &Option<String>| {
            text.as_deref().filter(|text| !text.is_empty()).map(|text| number(field, text)).transpose()
        };
        let classes = |field, text: &str| text.parse::<Classes>().map_err(|error| Problem::bad_field(field, error));
        let subscriber = ffn_eirene::Subscriber {
            imsi,
            msisdn: number("msisdn", &self.msisdn)?,
            fax_msisdn: further("fax_msisdn", &self.fax_msisdn)?,
            data_msisdn: further("data_msisdn", &self.data_msisdn)?,
            classes: classes("classes", &self.classes)?,
            supervisor_classes: classes("supervisor_classes", &self.supervisor_classes)?,
        };
        Ok(Profile {
            subscriber,
            name: ffn_tables::read_name(&self.name).map_err(|cause| Problem::bad_field("name", cause))?,
        })
    }
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    /// Only those whose name, IMSI or any phone number contains this.
    search: Option<String>,
}

/// List subscribers
#[utoipa::path(get, path = "/api/v1/subscribers", tag = "subscribers", params(Filter, Paging),
    responses((status = 200, description = "In the order of their IMSIs", body = Page<Subscriber>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, filter): Split<Paging, Filter>,
) -> Result<Json<Page<Subscriber>>, Problem> {
    let window = paging.window::<Imsi>()?;
    let (search, after, wanted) = (filter.search.unwrap_or_default(), window.after, window.wanted());
    let found = api.read(move |reader| reader.profiles(&search, after, wanted)).await?;
    let memory = api.store().memory();
    Ok(Json(window.page(found.into_iter().map(|profile| (profile.subscriber.imsi, Subscriber::new(profile, memory))))))
}

/// One subscriber
#[utoipa::path(get, path = "/api/v1/subscribers/{imsi}", tag = "subscribers",
    params(("imsi" = String, Path, description = "The IMSI, or here also one of its phone numbers")),
    responses((status = 200, description = "The subscriber", body = Subscriber)))]
pub(crate) async fn get(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(key): Path<String>,
) -> Result<Json<Subscriber>, Problem> {
    let memory = api.store().memory();
    let by_imsi = key.parse().ok().filter(|imsi| memory.subscriber(*imsi).is_some());
    let unknown = || Problem::not_found("no subscriber has this IMSI or phone number");
    let imsi = by_imsi.or_else(|| memory.owner(phone(&key).ok()?)).ok_or_else(unknown)?;
    let profile = api.read(move |reader| reader.profile(imsi)).await?.ok_or_else(unknown)?;
    Ok(Json(Subscriber::new(profile, memory)))
}

/// Add or replace a subscriber
///
/// Needs the role admin. Registrations that depended on a class or a number that it loses are removed, and it is told.
#[utoipa::path(put, path = "/api/v1/subscribers/{imsi}", tag = "subscribers", params(("imsi" = String, Path)),
    request_body = Subscription,
    responses(
        (status = 201, description = "It was added", body = Subscriber),
        (status = 200, description = "It was replaced", body = Subscriber)))]
pub(crate) async fn put(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(imsi): Path<String>,
    body: Result<Body<Subscription>, Problem>,
) -> Result<(StatusCode, Json<Subscriber>), Problem> {
    let actor = caller.needs(Role::Admin)?;
    let profile = body?.0.into_profile(ffn_tables::read_imsi(&imsi).map_err(|cause| Problem::bad("imsi", cause))?)?;
    let (settings, rows) = (api.settings(), [profile.clone()]);
    let stored = api.store().commit(actor, move |ledger| provision::import_subscribers(ledger, &settings.rules, &rows));
    let summary = stored.await?.map_err(|row| row.objection)?;
    let status = if summary.added > 0 { StatusCode::CREATED } else { StatusCode::OK };
    let registrations_removed = Some(summary.registrations_removed);
    Ok((status, Json(Subscriber { registrations_removed, ..Subscriber::new(profile, api.store().memory()) })))
}

/// Withdraw a subscriber
///
/// Needs the role admin. Its registrations on this node are removed.
#[utoipa::path(delete, path = "/api/v1/subscribers/{imsi}", tag = "subscribers", params(("imsi" = String, Path), Confirmation),
    responses((status = 200, description = "The registrations that were ended", body = Removed)))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    Path(imsi): Path<String>,
    Query(Confirmation { confirm }): Query<Confirmation>,
) -> Result<Json<Removed>, Problem> {
    let actor = caller.needs(Role::Admin)?;
    let imsi = imsi.parse().map_err(|error| Problem::bad("imsi", error))?;
    let ended = api.store().commit(actor, move |ledger| provision::withdraw(ledger, imsi, confirm)).await??;
    Ok(Json(ended.into_iter().collect()))
}
