//! What a supervisor or a load balancer asks. Neither needs a token.

use axum::extract::State;
use axum::http::StatusCode;

use crate::{Api, Problem};

/// Whether the process serves
#[utoipa::path(get, path = "/healthz", tag = "node", security(()), responses((status = 200, description = "It does", body = str)))]
pub(crate) async fn healthz() -> &'static str {
    "ok\n"
}

/// Whether the store is open and a link is active
#[utoipa::path(get, path = "/readyz", tag = "node", security(()), responses(
    (status = 200, description = "Both are", body = str),
    (status = 503, description = "No link is active, or the database has been unreachable for too long", body = Problem, content_type = "application/problem+json"),
))]
pub(crate) async fn readyz(State(api): State<Api>) -> Result<&'static str, Problem> {
    // The API starts only once the store is open.
    if api.store().freshness() == ffn_store::Freshness::Expired {
        return Err(Problem::expired());
    }
    let ready = api.0.parts.monitor.is_active();
    ready.then_some("ready\n").ok_or_else(|| Problem::new(StatusCode::SERVICE_UNAVAILABLE, "no link is active"))
}
