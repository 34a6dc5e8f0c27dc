//! Where a call or a short message would go, and why. The node's own code decides, and nothing is sent.

use axum::Json;
use axum::extract::State;
use ffn_digits::Digits;
use ffn_eirene::scp::{Attempt, CallRoute, Inquiry, SmsRoute};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Query, parameter, phone};
use crate::{Api, Problem, timestamp};

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Case {
    /// A short code, a functional number in any form in which it can be dialled, or a phone number with `+`.
    dialled: String,
    /// MCC-MNC-LAC-CI in decimal.
    cell: Option<String>,
    /// The international code of the switch's network, for a cell whose `plmn` is not configured. Home if left out.
    network: Option<String>,
    /// In place of the caller's reported position.
    area: Option<String>,
    /// An MSISDN, for the access matrix and the position of its train.
    caller: Option<String>,
    /// RFC 3339, or a date and time in the node's zone. It chooses among rows; holders and positions are those of now.
    at: Option<String>,
    /// A short message instead of a call.
    sms: Option<bool>,
}

#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct Routed {
    /// `connect`, `continue`, `release`, or `ask` if the visited FFN decides.
    pub instruction: String,
    /// A functional number, or a phone number with `+`. For a short message only where it is rewritten.
    pub destination: Option<String>,
    /// What the called party's switch is told was dialled.
    pub functional_number: Option<String>,
    pub sms_centre: Option<String>,
    /// Why it is released.
    pub cause: Option<String>,
    /// The time that counted, in the node's zone.
    pub local_time: String,
    pub reasons: Vec<String>,
}

impl Routed {
    fn new(instruction: &str) -> Self {
        Self { instruction: instruction.to_owned(), ..Self::default() }
    }
}

impl From<CallRoute> for Routed {
    fn from(route: CallRoute) -> Self {
        match route {
            CallRoute::Connect { to, function } => Self {
                destination: Some(to.to_string()),
                functional_number: function.map(|number| number.to_string()),
                ..Self::new("connect")
            },
            CallRoute::Continue => Self::new("continue"),
            CallRoute::Release(cause) => Self { cause: Some(cause.to_string()), ..Self::new("release") },
        }
    }
}

impl From<SmsRoute> for Routed {
    fn from(route: SmsRoute) -> Self {
        match route {
            SmsRoute::Connect { centre, address } => Self {
                destination: address.map(|it| format!("{}{}", if it.is_international { "+" } else { "" }, it.digits)),
                sms_centre: centre.map(|centre| centre.to_string()),
                ..Self::new("connect")
            },
            SmsRoute::Continue => CallRoute::Continue.into(),
            SmsRoute::Release(cause) => CallRoute::Release(cause).into(),
        }
    }
}

impl From<Inquiry> for Routed {
    fn from(inquiry: Inquiry) -> Self {
        Self { destination: Some(format!("+{}", inquiry.ffn)), ..Self::new("ask") }
    }
}

/// Explain where a call or a short message would go
#[utoipa::path(get, path = "/api/v1/route", tag = "places", params(Case),
    responses((status = 200, description = "What a switch would be told", body = Routed)))]
pub(crate) async fn route(
    State(api): State<Api>,
    _: Caller,
    Query(case): Query<Case>,
) -> Result<Json<Routed>, Problem> {
    let (settings, now) = (api.settings(), ffn_store::now());
    let at = case.at.as_deref().map_or(Ok(now), |text| api.local_moment("at", text))?;
    // In a query, a `+` arrives as a space.
    let digits = case.dialled.replace(['+', ' ', '-'], "").parse::<Digits>().ok().filter(|digits| !digits.is_empty());
    let code = parameter("network", &case.network)?;
    let network = settings.rules.networks.iter().find(|network| code.is_none_or(|code| network.code == code));
    let attempt = Attempt {
        dialled: digits.ok_or_else(|| Problem::bad("dialled", "write up to 30 digits"))?,
        is_public: case.dialled.starts_with(['+', ' ']),
        caller: case.caller.as_deref().map(phone).transpose().map_err(|invalid| Problem::bad("caller", invalid))?,
        network: network.ok_or_else(|| Problem::bad("network", "no [[network]] has this code"))?,
        cell: parameter("cell", &case.cell)?,
        area: parameter("area", &case.area)?,
    };
    let mut reasons = Vec::new();
    reasons.extend((!settings.roles.scp).then(|| "no switch can ask this node, as it lacks the role scp".to_owned()));
    let mut hear = |reason: std::fmt::Arguments<'_>| reasons.push(reason.to_string());
    let mut router = settings.router(api.store().memory(), at, &mut hear);
    router.now = now;
    let routed = match case.sms {
        Some(true) => router.short_message(&attempt).map_or_else(Routed::from, Routed::from),
        _ => router.call(&attempt).map_or_else(Routed::from, Routed::from),
    };
    let local_time = timestamp(at).to_zoned(settings.time_zone.clone()).strftime("%a %Y-%m-%d %H:%M %Z").to_string();
    Ok(Json(Routed { local_time, reasons, ..routed }))
}
