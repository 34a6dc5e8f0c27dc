//! Functional numbers and their holders.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_digits::Digits;
use ffn_eirene::provision::{self, Objection};
use ffn_eirene::{Directory, FunctionalNumber, Registration, Rules};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Body, NoQuery, Path, Query, Split, phone};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role, timestamp};

/// A registration in force.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Number {
    pub functional_number: String,
    /// The holder.
    pub msisdn: String,
    /// `train`, `engine`, `coach`, `team` or `controller`.
    pub call_type: String,
    /// The train, engine, coach or location number.
    pub user_number: String,
    pub function_code: String,
    /// What the function code stands for, where EIRENE says.
    pub function: Option<String>,
    /// `mobile`, `operator`, `timetable` or `alias`.
    pub source: String,
    #[schema(value_type = String, format = DateTime)]
    pub since: Timestamp,
    /// Its FRMCS alias, by the first mapping that fits.
    pub alias: Option<String>,
}

impl Number {
    pub(crate) fn new(Registration { number, holder, source, since, .. }: Registration, rules: &Rules) -> Self {
        Self {
            functional_number: number.to_string(),
            msisdn: holder.to_string(),
            call_type: number.call_type().to_string(),
            user_number: number.user_number().to_string(),
            function_code: number.function_digits().to_string(),
            function: number.function_name().map(str::to_owned),
            source: source.to_string(),
            since: timestamp(since),
            alias: rules.alias_of(number).map(|alias| alias.to_string()),
        }
    }
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewHolder {
    pub msisdn: String,
}

/// The registrations that a change has ended.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Removed {
    pub items: Vec<Number>,
}

impl Api {
    fn shown(&self, held: Registration) -> Number {
        Number::new(held, &self.settings().rules)
    }

    pub(crate) fn removed(&self, ended: Vec<Registration>) -> Removed {
        Removed { items: ended.into_iter().map(|held| self.shown(held)).collect() }
    }
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    /// Only this holder's, the number to present first.
    msisdn: Option<String>,
    /// Only the functions of this train.
    train: Option<String>,
    /// Only numbers that start so, international code included.
    prefix: Option<String>,
}

/// List the numbers that are held
#[utoipa::path(get, path = "/api/v1/numbers", tag = "numbers", params(Filter, Paging),
    responses((status = 200, description = "In the order of the numbers, unless `msisdn` is given", body = Page<Number>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, filter): Split<Paging, Filter>,
) -> Result<Json<Page<Number>>, Problem> {
    let train = filter.train.as_deref().map(|train| api.train(train)).transpose()?;
    let prefix: Digits =
        filter.prefix.as_deref().unwrap_or("").parse().map_err(|error| Problem::bad("prefix", error))?;
    let is_wanted = move |held: &Registration| {
        held.number.digits().starts_with(prefix) && train.is_none_or(|train| train.numbers().contains(held.number))
    };
    if let Some(msisdn) = &filter.msisdn {
        let holder = phone(msisdn).map_err(|error| Problem::bad("msisdn", error))?;
        let held = api.store().memory().held_by(holder).into_iter().filter(is_wanted);
        return Ok(Json(paging.window()?.by_position(held.map(|held| api.shown(held)))));
    }
    let (window, settings) = (paging.window::<FunctionalNumber>()?, api.settings());
    let page = api.search(move |store| {
        let mut gathered = BTreeMap::new();
        store.memory().for_each_registration(|held| {
            if let Some(place) = is_wanted(&held).then(|| window.place(&mut gathered, held.number)).flatten() {
                *place = Some(held);
            }
        });
        Ok(window.page(
            gathered.into_iter().filter_map(|(number, held)| Some((number, Number::new(held?, &settings.rules)))),
        ))
    });
    page.await.map(Json)
}

/// Who holds a number
#[utoipa::path(get, path = "/api/v1/numbers/{functional_number}", tag = "numbers",
    params(("functional_number" = String, Path, description = "In any form in which it can be dialled")),
    responses((status = 200, description = "Its registration", body = Number)))]
pub(crate) async fn get(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(number): Path<String>,
) -> Result<Json<Number>, Problem> {
    let number = api.any_number(&number)?;
    Ok(Json(api.shown(api.store().memory().registration(number).ok_or(Objection::NotHeld(number))?)))
}

/// Give a free number to a holder
///
/// Needs the role operator. 409 if another holds it.
#[utoipa::path(put, path = "/api/v1/numbers/{functional_number}", tag = "numbers",
    params(("functional_number" = String, Path, description = "With its international code")),
    request_body = NewHolder,
    responses(
        (status = 201, description = "It is registered", body = Number),
        (status = 200, description = "This holder had it already", body = Number)))]
pub(crate) async fn put(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(number): Path<String>,
    body: Result<Body<NewHolder>, Problem>,
) -> Result<(StatusCode, Json<Number>), Problem> {
    let (actor, number) = (caller.needs(Role::Operator)?, api.own_number(&number)?);
    let holder = phone(&body?.0.msisdn).map_err(|error| Problem::bad_field("msisdn", error))?;
    let assign = api
        .store()
        .commit(actor, move |ledger| Ok((provision::assign(ledger, number, holder)?, ledger.registration(number)?)));
    let (is_new, held) = assign.await?;
    let status = if is_new? { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, Json(api.shown(held.ok_or(Objection::NotHeld(number))?))))
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Removal {
    /// The holder. With one number it is optional, and guards against removing a holder that has changed meanwhile.
    msisdn: Option<String>,
    /// Whether the radio is told; true if left out. An FRMCS user always is.
    notify: Option<bool>,
    /// Needed to remove an engine number.
    confirm: Option<bool>,
}

impl Removal {
    fn holder(&self) -> Result<Option<ffn_eirene::Msisdn>, Problem> {
        self.msisdn.as_deref().map(phone).transpose().map_err(|error| Problem::bad("msisdn", error))
    }

    /// Whether to notify, and whether it is confirmed.
    fn flags(&self) -> (bool, bool) {
        (self.notify.unwrap_or(true), self.confirm.unwrap_or(false))
    }
}

/// Take a number from its holder
///
/// Needs the role operator.
#[utoipa::path(delete, path = "/api/v1/numbers/{functional_number}", tag = "numbers",
    params(("functional_number" = String, Path, description = "With its international code"), Removal),
    responses((status = 200, description = "The registration that was ended", body = Number)))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    Path(number): Path<String>,
    Query(removal): Query<Removal>,
) -> Result<Json<Number>, Problem> {
    let (actor, number, holder) = (caller.needs(Role::Operator)?, api.own_number(&number)?, removal.holder()?);
    let (notify, confirmed) = removal.flags();
    let ended = api.store().commit(actor, move |ledger| provision::remove(ledger, number, holder, notify, confirmed));
    Ok(Json(api.shown(ended.await??)))
}

/// Take every number from one mobile
///
/// Needs the role operator, and `msisdn`. A subscriber's fax and data numbers count as the same mobile.
#[utoipa::path(delete, path = "/api/v1/numbers", tag = "numbers", params(Removal),
    responses((status = 200, description = "What was ended, which may be nothing", body = Removed)))]
pub(crate) async fn delete_all(
    State(api): State<Api>,
    caller: Caller,
    Query(removal): Query<Removal>,
) -> Result<Json<Removed>, Problem> {
    let actor = caller.needs(Role::Operator)?;
    let mobile = removal.holder()?.ok_or_else(|| Problem::bad("msisdn", "name the mobile whose numbers are to go"))?;
    let (notify, confirmed) = removal.flags();
    let ended = api.store().commit(actor, move |ledger| provision::remove_all(ledger, mobile, notify, confirmed));
    Ok(Json(api.removed(ended.await??)))
}
