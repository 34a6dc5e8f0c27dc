//! Every route of the API.

use axum::Router;
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};
use utoipa_axum::routes;

use crate::{
    Api, aliases, backup, barred, cells, errands, export, function_lists, health, history, import, live, messages,
    metrics, notifications, numbers, presentation, profiles, route, status, subscribers, timetable, trains,
};

const ROUTES: &[fn() -> UtoipaMethodRouter<Api>] = &[
    || routes!(health::healthz),
    || routes!(health::readyz),
    || routes!(metrics::metrics),
    || routes!(status::status),
    || routes!(status::links),
    || routes!(subscribers::list),
    || routes!(subscribers::get, subscribers::put, subscribers::delete),
    || routes!(subscribers::delete_keys),
    || routes!(subscribers::delete_location),
    || routes!(profiles::list),
    || routes!(profiles::get, profiles::put, profiles::delete),
    || routes!(errands::list),
    || routes!(errands::reset),
    || routes!(numbers::list, numbers::delete_all),
    || routes!(numbers::get, numbers::put, numbers::delete),
    || routes!(history::holder),
    || routes!(presentation::get),
    || routes!(trains::list),
    || routes!(cells::get_position, cells::put_position, cells::delete_position),
    || routes!(cells::list, cells::delete),
    || routes!(route::route),
    || routes!(timetable::list),
    || routes!(timetable::delete),
    || routes!(aliases::list),
    || routes!(aliases::get, aliases::put, aliases::delete),
    || routes!(aliases::holders::holders),
    || routes!(aliases::holders::activate, aliases::holders::deactivate),
    || routes!(aliases::users::list),
    || routes!(aliases::users::get, aliases::users::put, aliases::users::delete),
    || routes!(aliases::users::aliases),
    || routes!(messages::list, messages::delete_all),
    || routes!(messages::delete),
    || routes!(messages::sessions),
    || routes!(barred::list),
    || routes!(barred::put, barred::delete),
    || routes!(function_lists::list),
    || routes!(function_lists::get, function_lists::put, function_lists::delete),
    || routes!(notifications::list),
    || routes!(history::list),
    || routes!(live::events),
    || routes!(live::trace),
    || routes!(import::import),
    || routes!(export::export),
    || routes!(backup::backup),
];

/// Drops each route's description at once: together they would leave an idle node 2 MiB larger.
pub(crate) fn router() -> Router<Api> {
    ROUTES.iter().fold(Router::new(), |all, route| all.merge(OpenApiRouter::new().routes(route())))
}

pub(crate) fn descriptions() -> utoipa::openapi::OpenApi {
    ROUTES.iter().fold(OpenApiRouter::new(), |all, route| all.routes(route())).into_openapi()
}
