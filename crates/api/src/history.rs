//! What happened, and who held a number when.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::alias::Uri;
use ffn_eirene::{Action, Rules};
use ffn_store::{Entry, Holding};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use strum::VariantNames;
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Path, Query, Split, moment, parameter, phone};
use crate::page::Paging;
use crate::{Api, Page, Problem, timestamp};

/// How far ahead of the node's clock a client's "now" may be.
const CLOCK_DIFFERENCE: std::time::Duration = std::time::Duration::from_secs(60);

/// A change or a refusal.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Event {
    /// Digits, growing with each event.
    pub id: String,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// Such as `registered`, `forced_out` or `refused`.
    pub action: String,
    pub functional_number: Option<String>,
    /// The mobile concerned: the holder, or the one that was refused.
    pub msisdn: Option<String>,
    pub imsi: Option<String>,
    /// Who asked: an MSISDN, `user:NAME`, `account:NAME` or `node`. Empty for a mobile that could not be identified.
    pub actor: String,
    /// From where: a global title, `pc:` and a point code, or an IP address.
    pub origin: String,
    /// What the mobile was told, where that was no plain success: an outcome code or a MAP error.
    pub outcome: Option<String>,
    /// Why, or what exactly.
    pub detail: Option<String>,
    /// The USSD string, where it was refused or relayed.
    pub request: Option<String>,
    /// Also that of `functional_number`, by the mapping of today.
    pub alias: Option<String>,
    /// The FRMCS user concerned.
    pub user: Option<String>,
    /// The id of a short message. `functional_number` and `msisdn` are then the called party's.
    pub message: Option<String>,
    pub calling_number: Option<String>,
    pub calling_msisdn: Option<String>,
    /// Where this ends a registration: when that began.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub held_since: Option<Timestamp>,
}

impl Event {
    pub(crate) fn new(Entry { id, at, actor, origin, record }: Entry, rules: &Rules) -> Self {
        let calling = record.message.as_ref().map(|message| message.calling).unwrap_or_default();
        Self {
            message: record.message.and_then(|message| message.id).map(|id| id.to_string()),
            calling_number: calling.number.map(|number| number.to_string()),
            calling_msisdn: calling.msisdn.map(|msisdn| msisdn.to_string()),
            alias: record.alias.or_else(|| rules.alias_of(record.number?)).map(|alias| alias.to_string()),
            user: record.user.map(|user| user.to_string()),
            id: id.to_string(),
            at: timestamp(at),
            action: record.action.to_string(),
            functional_number: record.number.map(|number| number.to_string()),
            msisdn: record.msisdn.map(|msisdn| msisdn.to_string()),
            imsi: record.imsi.map(|imsi| imsi.to_string()),
            actor,
            origin,
            outcome: record.outcome,
            detail: record.detail,
            request: record.request,
            held_since: record.held_since.map(timestamp),
        }
    }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    functional_number: Option<String>,
    /// Any function of this train.
    train: Option<String>,
    /// The mobile concerned, the supervisor that forced another out, or the sender of a message.
    msisdn: Option<String>,
    alias: Option<String>,
    /// An FRMCS user.
    user: Option<String>,
    /// Only the records of short messages.
    sms: Option<bool>,
    /// The id of one.
    message: Option<String>,
    action: Option<String>,
    /// RFC 3339.
    from: Option<String>,
    /// RFC 3339; not included.
    until: Option<String>,
}

impl Filter {
    pub(crate) fn query(&self, api: &Api) -> Result<ffn_store::Query, Problem> {
        let numbers = match (&self.functional_number, &self.train) {
            (Some(_), Some(_)) => return Err(Problem::bad("train", "give either this or functional_number")),
            (Some(number), None) => Some(api.any_number(number)?.into()),
            (None, Some(train)) => Some(api.train(train)?.numbers()),
            (None, None) => None,
        };
        let alias: Option<Uri> = parameter("alias", &self.alias)?;
        if alias.is_some() && numbers.is_some() {
            return Err(Problem::bad("alias", "give either this or a number"));
        }
        let mapped =
            alias.as_ref().and_then(|alias| api.settings().rules.number_of(alias)).map(|(number, _)| number.into());
        let unknown_action = |_| Problem::bad("action", format_args!("write one of {}", Action::VARIANTS.join(", ")));
        Ok(ffn_store::Query {
            numbers: numbers.or(mapped),
            alias: alias.filter(|_| mapped.is_none()),
            only_messages: self.sms == Some(true),
            message: parameter("message", &self.message)?,
            user: parameter("user", &self.user)?,
            msisdn: self.msisdn.as_deref().map(phone).transpose().map_err(|error| Problem::bad("msisdn", error))?,
            action: self.action.as_deref().map(str::parse).transpose().map_err(unknown_action)?,
            from: self.from.as_deref().map(|time| moment("from", time)).transpose()?,
            until: self.until.as_deref().map(|time| moment("until", time)).transpose()?,
            before_id: None,
        })
    }
}

/// Search the history
#[utoipa::path(get, path = "/api/v1/history", tag = "history", params(Filter, Paging),
    responses((status = 200, description = "The latest first", body = Page<Event>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, filter): Split<Paging, Filter>,
) -> Result<Json<Page<Event>>, Problem> {
    let window = paging.window::<i64>()?;
    let (query, wanted) = (ffn_store::Query { before_id: window.after, ..filter.query(&api)? }, window.wanted());
    let entries = api.read(move |reader| reader.history(&query, wanted)).await?;
    let settings = api.settings();
    Ok(Json(window.page(entries.into_iter().map(|entry| (entry.id, Event::new(entry, &settings.rules))))))
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Holder {
    pub functional_number: String,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// Null if nobody held it.
    pub msisdn: Option<String>,
    /// When that registration began, or was last renewed.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub since: Option<Timestamp>,
    /// When it ended or was next renewed. Null while it is in force.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub until: Option<Timestamp>,
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct When {
    /// RFC 3339, not in the future.
    at: String,
}

/// Who held a number at a given time
///
/// 410 if the history no longer reaches back so far.
#[utoipa::path(get, path = "/api/v1/numbers/{functional_number}/holder", tag = "history",
    params(("functional_number" = String, Path), When),
    responses((status = 200, description = "The holder, or that there was none", body = Holder)))]
pub(crate) async fn holder(
    State(api): State<Api>,
    _: Caller,
    Path(number): Path<String>,
    Query(When { at }): Query<When>,
) -> Result<Json<Holder>, Problem> {
    let (number, at) = (api.any_number(&number)?, moment("at", &at)?);
    if !number.is_of(api.settings().rules.networks.home().code) {
        return Err(Problem::bad("functional_number", "only the FFN of its international code knows its holders"));
    }
    if at.before(CLOCK_DIFFERENCE) > ffn_store::now() {
        return Err(Problem::bad("at", "this is in the future"));
    }
    let (msisdn, since, until) = match api.read(move |reader| reader.holder_at(number, at)).await? {
        Holding::Held { holder, since, until } => {
            (Some(holder.to_string()), Some(timestamp(since)), until.map(timestamp))
        }
        Holding::Free => (None, None, None),
        Holding::Forgotten(before) => {
            let detail = format!("the history before {} has been deleted", timestamp(before));
            return Err(Problem::new(StatusCode::GONE, detail));
        }
    };
    Ok(Json(Holder { functional_number: number.to_string(), at: timestamp(at), msisdn, since, until }))
}
