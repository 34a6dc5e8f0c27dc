//! The OpenAPI document: what the routes say of themselves, and what holds for all of them.

use std::sync::LazyLock;

use axum::http::header;
use axum::{Router, routing};
use utoipa::OpenApi;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Content, Ref, ResponseBuilder};

use crate::{Api, Problem};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "ffnd",
        description = "Functional addressing for GSM-R. Phone numbers, IMSIs and functional numbers are strings of digits; \
                       times are RFC 3339. A list gives `items` and, if there are more, `next`: send that as `after`. \
                       Every role may read unless a route says otherwise."
    ),
    security(("token" = [])),
    components(schemas(Problem, crate::Event, crate::Traced))
)]
struct General;

pub(crate) fn router() -> Router<Api> {
    static TEXT: LazyLock<String> = LazyLock::new(document);
    let serve = async || ([(header::CONTENT_TYPE, "application/json")], TEXT.as_str());
    Router::new().route("/api/v1/openapi.json", routing::get(serve))
}

fn document() -> String {
    let mut document = General::openapi().merge_from(crate::routes::descriptions());
    let token = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document.components.get_or_insert_default().add_security_scheme("token", token);
    let refusal = ResponseBuilder::new()
        .description(
            "400 or 422: a value cannot be used. 401: no valid token. 403: too low a role. 404: there is no such thing. \
             409: it conflicts with what is stored. 503: the store failed, or too much is asked at once. \
             504: the change may or may not have been made.",
        )
        .content("application/problem+json", Content::new(Some(Ref::from_schema_name("Problem"))))
        .build();
    for (path, item) in &mut document.paths.paths {
        for (method, operation) in
            [("get", &mut item.get), ("put", &mut item.put), ("post", &mut item.post), ("delete", &mut item.delete)]
        {
            let Some(operation) = operation else { continue };
            // The handlers' names repeat from module to module.
            let words = path.trim_start_matches("/api/v1").replace(['{', '}'], "").replace(['/', '-'], "_");
            operation.operation_id = Some(format!("{method}{words}"));
            operation.responses.responses.insert("default".into(), refusal.clone().into());
        }
    }
    document.to_json().unwrap_or_default()
}
