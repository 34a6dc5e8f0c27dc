//! The HLR's subscribers.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_auc::Keys;
use ffn_eirene::hlr::{self, SealedKeys};
use ffn_eirene::provision::{self, Objection, SubscriberEntry};
use ffn_eirene::{Classes, Imsi};
use ffn_node::Settings;
use ffn_store::{Memory, Provisioned};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Body, Confirmation, NoQuery, Path, Query, Split, phone};
use crate::page::Paging;
use crate::{Api, Page, Problem, Removed, Role, timestamp};

/// What an operator sets. Whatever is left out is cleared, but for the profile and the keys, which stay.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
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
    /// The name of its profile. Empty for `default`.
    pub profile: Option<String>,
    /// The card's key, in 32 hexadecimal digits. It is never shown again.
    #[schema(write_only)]
    pub k: Option<String>,
    /// The card's OPc, which goes with `k`.
    #[schema(write_only)]
    pub opc: Option<String>,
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
    pub profile: String,
    pub has_keys: bool,
    /// Where notifications go: to the VLR of its latest location update, or else of its latest USSD.
    pub vlr: Option<String>,
    /// Its latest location update. Without one, it takes no calls.
    pub location: Option<Attachment>,
    /// The SMS centres that will be alerted when it can take messages again.
    pub waiting_centres: Vec<String>,
    /// In the answer to a change: how many registrations went with a class or a number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registrations_removed: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Attachment {
    pub vlr: String,
    pub msc: String,
    /// Of the latest location update.
    #[schema(value_type = String, format = DateTime)]
    pub since: Timestamp,
    /// The VLR has since deleted its record, so the mobile counts as absent.
    pub purged: bool,
}

impl From<hlr::Attachment> for Attachment {
    fn from(hlr::Attachment { vlr, msc, since, purged, .. }: hlr::Attachment) -> Self {
        Self { vlr: vlr.to_string(), msc: msc.to_string(), since: timestamp(since), purged }
    }
}

impl Subscriber {
    fn new(Provisioned { entry, has_keys }: Provisioned, memory: &Memory) -> Self {
        let SubscriberEntry { subscriber, name, profile, .. } = entry;
        let record = memory.home_record(subscriber.imsi);
        Self {
            imsi: subscriber.imsi.to_string(),
            msisdn: subscriber.msisdn.to_string(),
            fax_msisdn: subscriber.fax_msisdn.map(|number| number.to_string()),
            data_msisdn: subscriber.data_msisdn.map(|number| number.to_string()),
            classes: subscriber.classes.to_string(),
            supervisor_classes: subscriber.supervisor_classes.to_string(),
            name,
            profile: profile.unwrap_or_default().to_string(),
            has_keys,
            location: record.attachment.map(Attachment::from),
            waiting_centres: record.waiting.iter().flat_map(|it| &it.centres).map(ToString::to_string).collect(),
            vlr: memory.location(subscriber.imsi).map(|vlr| vlr.to_string()),
            registrations_removed: None,
        }
    }
}

impl From<Subscriber> for Subscription {
    fn from(Subscriber { msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes, name, .. }: Subscriber) -> Self {
        Self { msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes, name, ..Self::default() }
    }
}

impl Subscription {
    fn into_entry(self, imsi: Imsi, settings: &Settings) -> Result<SubscriberEntry, Problem> {
        let number = |field, text: &str| phone(text).map_err(|error| Problem::bad_field(field, error));
        let further = |field, text: &Option<String>| {
            text.as_deref().filter(|text| !text.is_empty()).map(|text| number(field, text)).transpose()
        };
        let classes = |field, text: &str| text.parse::<Classes>().map_err(|error| Problem::bad_field(field, error));
        let profile = |name: &str| if name.is_empty() { Ok(Default::default()) } else { name.parse() };
        let subscriber = ffn_eirene::Subscriber {
            imsi,
            msisdn: number("msisdn", &self.msisdn)?,
            fax_msisdn: further("fax_msisdn", &self.fax_msisdn)?,
            data_msisdn: further("data_msisdn", &self.data_msisdn)?,
            classes: classes("classes", &self.classes)?,
            supervisor_classes: classes("supervisor_classes", &self.supervisor_classes)?,
        };
        Ok(SubscriberEntry {
            subscriber,
            name: ffn_tables::read_name(&self.name).map_err(|cause| Problem::bad_field("name", cause))?,
            profile: self
                .profile
                .as_deref()
                .map(profile)
                .transpose()
                .map_err(|it| Problem::bad_field("profile", it))?,
            keys: self.keys(imsi, settings)?,
        })
    }

    fn keys(&self, imsi: Imsi, settings: &Settings) -> Result<Option<SealedKeys>, Problem> {
        let [k, opc] = [&self.k, &self.opc].map(|key| key.as_deref().unwrap_or(""));
        if k.is_empty() && opc.is_empty() {
            return Ok(None);
        }
        let key = |field, text: &str| text.parse().map_err(|bad| Problem::bad_field(field, bad));
        let sealed = settings.seal_keys(imsi, &Keys { k: key("k", k)?, opc: key("opc", opc)? });
        sealed.map(Some).map_err(|cause| Problem::bad_field("k", cause))
    }
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    /// Only those whose name, profile, IMSI or any phone number contains this.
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
    let found = api.read(move |reader| reader.subscribers(&search, after, wanted)).await?;
    let memory = api.store().memory();
    Ok(Json(window.page(found.into_iter().map(|it| (it.entry.subscriber.imsi, Subscriber::new(it, memory))))))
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
    one(&api, by_imsi.or_else(|| memory.owner(phone(&key).ok()?)).ok_or_else(unknown)?).await.map(Json)
}

async fn one(api: &Api, imsi: Imsi) -> Result<Subscriber, Problem> {
    let found = api.read(move |reader| reader.subscriber(imsi)).await?.ok_or(Objection::UnknownSubscriber(imsi))?;
    Ok(Subscriber::new(found, api.store().memory()))
}

/// Add or replace a subscriber
///
/// Needs the role admin. Registrations that depended on a class or a number that it loses are removed, and it is told.
/// A new MSISDN or profile is sent to its VLR.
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
    let (imsi, settings) = (ffn_tables::read_imsi(&imsi).map_err(|cause| Problem::bad("imsi", cause))?, api.settings());
    let rows = [body?.0.into_entry(imsi, &settings)?];
    let stored = api.store().commit(actor, move |ledger| provision::import_subscribers(ledger, &settings.rules, &rows));
    let summary = stored.await?.map_err(|row| match row.objection {
        unknown @ Objection::UnknownProfile(_) => Problem::bad_field("profile", unknown),
        objection => objection.into(),
    })?;
    let status = if summary.added > 0 { StatusCode::CREATED } else { StatusCode::OK };
    let registrations_removed = Some(summary.registrations_removed);
    Ok((status, Json(Subscriber { registrations_removed, ..one(&api, imsi).await? })))
}

/// Withdraw a subscriber
///
/// Needs the role admin. Its location is cancelled, and its keys and its registrations on this node are removed.
#[utoipa::path(delete, path = "/api/v1/subscribers/{imsi}", tag = "subscribers", params(("imsi" = String, Path), Confirmation),
    responses((status = 200, description = "The registrations that were ended", body = Removed)))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    Path(imsi): Path<String>,
    Query(Confirmation { confirm }): Query<Confirmation>,
) -> Result<Json<Removed>, Problem> {
    let actor = caller.needs(Role::Admin)?;
    let imsi = read_imsi(&imsi)?;
    let ended = api.store().commit(actor, move |ledger| provision::withdraw(ledger, imsi, confirm)).await??;
    Ok(Json(api.removed(ended)))
}

/// Remove a subscriber's keys
///
/// Needs the role admin. A VLR then gets no vectors for it.
#[utoipa::path(delete, path = "/api/v1/subscribers/{imsi}/keys", tag = "subscribers", params(("imsi" = String, Path)),
    responses((status = 204, description = "It has no keys now")))]
pub(crate) async fn delete_keys(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(imsi): Path<String>,
) -> Result<StatusCode, Problem> {
    let (actor, imsi) = (caller.needs(Role::Admin)?, read_imsi(&imsi)?);
    api.store().commit(actor, move |ledger| provision::remove_keys(ledger, imsi)).await??;
    Ok(StatusCode::NO_CONTENT)
}

/// Cancel a subscriber's location
///
/// Needs the role admin. The mobile takes no calls until it has updated its location again.
#[utoipa::path(delete, path = "/api/v1/subscribers/{imsi}/location", tag = "subscribers", params(("imsi" = String, Path)),
    responses((status = 204, description = "The location is forgotten, and its VLR will be told")))]
pub(crate) async fn delete_location(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(imsi): Path<String>,
) -> Result<StatusCode, Problem> {
    let (actor, imsi) = (caller.needs(Role::Admin)?, read_imsi(&imsi)?);
    api.store().commit(actor, move |ledger| provision::cancel_location(ledger, imsi)).await??;
    Ok(StatusCode::NO_CONTENT)
}

fn read_imsi(text: &str) -> Result<Imsi, Problem> {
    text.parse().map_err(|error| Problem::bad("imsi", error))
}
