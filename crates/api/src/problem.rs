//! Errors as problem details (RFC 9457).

use std::fmt::Display;

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use ffn_eirene::StoreFault;
use ffn_eirene::provision::Objection;
use ffn_tables::TableError;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct Problem {
    /// Always `about:blank`: the status says what kind of problem it is.
    pub r#type: String,
    pub title: String,
    pub status: u16,
    pub detail: String,
    /// The same request with `confirm=true` would be carried out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_confirmation: bool,
    /// The same request with `take_over` would be carried out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub take_over_possible: bool,
    /// The first faults of a table that was refused.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<TableFault>,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct TableFault {
    pub row: Option<u64>,
    pub column: Option<String>,
    pub cause: String,
}

impl Problem {
    pub(crate) fn new(status: StatusCode, detail: impl Display) -> Self {
        Self {
            r#type: "about:blank".into(),
            title: status.canonical_reason().unwrap_or_default().into(),
            status: status.as_u16(),
            detail: detail.to_string(),
            needs_confirmation: false,
            take_over_possible: false,
            errors: Vec::new(),
        }
    }

    /// A value in the path or the query that cannot be used.
    pub(crate) fn bad(name: &str, cause: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, format_args!("{name}: {cause}"))
    }

    /// A value in the body that cannot be used.
    pub(crate) fn bad_field(name: &str, cause: impl Display) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, format_args!("{name}: {cause}"))
    }

    pub(crate) fn not_found(detail: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    pub(crate) fn expired() -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "the database has been unreachable for longer than stale_limit")
    }

    pub(crate) fn method_not_allowed() -> Self {
        Self::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take that method")
    }

    pub(crate) fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, "a request to the API failed");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, cause)
    }
}

impl From<StoreFault> for Problem {
    fn from(fault: StoreFault) -> Self {
        if fault.is_in_doubt {
            let detail = format_args!(
                "the store did not confirm the change, which may have been made: look, or repeat it: {fault}"
            );
            return Self::new(StatusCode::GATEWAY_TIMEOUT, detail);
        }
        Self::new(StatusCode::SERVICE_UNAVAILABLE, format_args!("the store failed, and nothing was changed: {fault}"))
    }
}

impl From<Objection> for Problem {
    fn from(objection: Objection) -> Self {
        let (status, needs_confirmation) = match objection {
            Objection::NotHeld(_)
            | Objection::UnknownSubscriber(_)
            | Objection::UnknownProfile(_)
            | Objection::NotAttached(_) => (StatusCode::NOT_FOUND, false),
            Objection::ClassesLeftOut(_)
            | Objection::ColumnLeftOut
            | Objection::ShortCode(_)
            | Objection::Repeated
            | Objection::TooMany(_) => (StatusCode::UNPROCESSABLE_ENTITY, false),
            Objection::EngineUnconfirmed(_) | Objection::RemovalUnconfirmed(_) => (StatusCode::CONFLICT, true),
            Objection::HeldByAnother(..)
            | Objection::Barred(_)
            | Objection::NumberInUse(..)
            | Objection::ProfileInUse(..)
            | Objection::Overlap(..)
            | Objection::DefaultProfile => (StatusCode::CONFLICT, false),
        };
        Self { needs_confirmation, ..Self::new(status, objection) }
    }
}

impl From<TableError> for Problem {
    fn from(error: TableError) -> Self {
        let problem = Self::new(StatusCode::UNPROCESSABLE_ENTITY, &error);
        let faults =
            error.problems.into_iter().map(|it| TableFault { row: it.row, column: it.column, cause: it.cause });
        Self { errors: faults.collect(), ..problem }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response = (status, [(header::CONTENT_TYPE, "application/problem+json")], Json(self)).into_response();
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}
