//! What a request says, with every refusal as problem details.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use ffn_eirene::{CallType, Directory, FunctionalNumber, Invalid, Moment, Msisdn, Root};
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use crate::{Api, Problem};

const MAX_BODY: usize = 64 * 1024;
const BODY_TIME: Duration = Duration::from_secs(30);

pub(crate) struct Path<T>(pub(crate) T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|path| Self(path.0)).map_err(|refusal| Problem::new(refusal.status(), refusal.body_text()))
    }
}

pub(crate) struct Query<T>(pub(crate) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        parse_query(parts.uri.query().unwrap_or("")).map(Self)
    }
}

/// A query in two parts: the parameters that `A` declares, and the others. Serde's `flatten` would let a mistyped
/// filter pass unnoticed.
pub(crate) struct Split<A, B>(pub(crate) A, pub(crate) B);

impl<A: DeserializeOwned + IntoParams + Send, B: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Split<A, B> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let declared = A::into_params(|| None);
        let is_declared = |pair: &&str| declared.iter().any(|known| pair.split('=').next() == Some(&known.name));
        let (first, second): (Vec<_>, Vec<_>) = parts.uri.query().unwrap_or("").split('&').partition(is_declared);
        Ok(Self(parse_query(&first.join("&"))?, parse_query(&second.join("&"))?))
    }
}

fn parse_query<T: DeserializeOwned>(query: &str) -> Result<T, Problem> {
    let uri = format!("/?{query}").parse().map_err(|error| Problem::bad("query", error))?;
    let parsed = axum::extract::Query::try_from_uri(&uri);
    parsed.map(|parsed| parsed.0).map_err(|refusal| Problem::new(refusal.status(), refusal.body_text()))
}

/// The body as JSON, whatever type the client gave it. None is an empty object.
pub(crate) struct Body<T>(pub(crate) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Result<Self, Problem> {
        let too_large =
            |_| Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format_args!("a body has at most {MAX_BODY} bytes"));
        let read = tokio::time::timeout(BODY_TIME, axum::body::to_bytes(request.into_body(), MAX_BODY)).await;
        let octets = read
            .map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body took too long"))?
            .map_err(too_large)?;
        let body = axum::Json::from_bytes(if octets.is_empty() { b"{}" } else { &octets });
        body.map(|body| Self(body.0)).map_err(|refusal| Problem::new(refusal.status(), refusal.body_text()))
    }
}

/// A phone number as people write it. In a query, a `+` arrives as a space.
pub(crate) fn phone(text: &str) -> Result<Msisdn, Invalid> {
    text.trim().trim_start_matches('+').replace([' ', '-'], "").parse()
}

pub(crate) fn moment(name: &str, text: &str) -> Result<Moment, Problem> {
    let time = text.parse::<Timestamp>().or_else(|_| text.replace(' ', "+").parse());
    let mend = |_| Problem::bad(name, "write a time with its offset, such as 2026-03-01T14:03:00+01:00");
    time.map(|time| Moment(time.as_millisecond())).map_err(mend)
}

pub(crate) fn parameter<T: FromStr<Err: Display>>(name: &str, text: &Option<String>) -> Result<Option<T>, Problem> {
    text.as_deref().map(str::parse).transpose().map_err(|invalid| Problem::bad(name, invalid))
}

impl Api {
    /// As [`moment`], or as in a table, or without an offset in the node's zone. A time of day alone is today's.
    pub(crate) fn local_moment(&self, name: &str, text: &str) -> Result<Moment, Problem> {
        moment(name, text).or_else(|_| {
            let zone = self.settings().time_zone.clone();
            let today = |time| zone.to_datetime(Timestamp::now()).date().to_datetime(time);
            let local = text.parse().or_else(|_| jiff::civil::Time::strptime("%H:%M", text).map(today));
            let Ok(local) = local else {
                return ffn_tables::read_time(text, &zone)
                    .map(|(time, _)| time)
                    .map_err(|cause| Problem::bad(name, cause));
            };
            let time = zone.to_ambiguous_timestamp(local).unambiguous();
            let time = time.map_err(|_| Problem::bad(name, "the clocks change at that time: add its offset"))?;
            Ok(Moment(time.as_millisecond()))
        })
    }

    /// A number of this node, with its international code. One that is held counts even if the lengths have changed since.
    pub(crate) fn own_number(&self, text: &str) -> Result<FunctionalNumber, Problem> {
        let held = text.parse().ok().filter(|number| self.store().memory().registration(*number).is_some());
        let well_formed = || self.settings().rules.networks.home_number(text);
        held.map_or_else(well_formed, Ok).map_err(|cause| Problem::bad("functional_number", cause))
    }

    /// A number to look up: of any network, and in any form in which it can be dialled.
    pub(crate) fn any_number(&self, text: &str) -> Result<FunctionalNumber, Problem> {
        self.own_number(text).or_else(|problem| {
            let dialled = text.parse().ok().and_then(|digits| self.settings().rules.networks.dialled(digits));
            dialled.or_else(|| text.parse().ok().filter(|_| text.starts_with('0'))).ok_or(problem)
        })
    }

    /// A train of this node, by its running number.
    pub(crate) fn train(&self, text: &str) -> Result<Root, Problem> {
        let settings = self.settings();
        let home = settings.rules.networks.home();
        let root = Root::train(home.code, text, *home.lengths.of(CallType::Train).start());
        root.ok().filter(|_| !text.is_empty()).ok_or_else(|| Problem::bad("train", "write its number, such as 12345"))
    }
}

#[derive(Debug, Default, serde::Deserialize, IntoParams)]
#[serde(deny_unknown_fields, default)]
#[into_params(parameter_in = Query)]
pub(crate) struct Confirmation {
    /// Goes ahead with a change that was refused with `needs_confirmation`.
    pub(crate) confirm: bool,
}

/// For a route that takes no parameter: one such as `dry_run` must not be ignored.
pub(crate) type NoQuery = Query<Nothing>;

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Nothing {}
