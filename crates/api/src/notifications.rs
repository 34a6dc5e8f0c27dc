//! Notifications that a mobile has not acknowledged yet.

use axum::Json;
use axum::extract::State;
use ffn_eirene::Notification;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::extract::Query;
use crate::page::Paging;
use crate::{Api, Page, Problem, timestamp};

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct PendingNotification {
    pub functional_number: String,
    /// The mobile that lost the number.
    pub msisdn: String,
    /// The mobile that forced it out, if one did.
    pub supervisor: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub raised: Timestamp,
    pub failed_attempts: u32,
}

impl From<Notification> for PendingNotification {
    fn from(pending: Notification) -> Self {
        Self {
            functional_number: pending.number.to_string(),
            msisdn: pending.mobile.to_string(),
            supervisor: pending.supervisor.map(|supervisor| supervisor.to_string()),
            raised: timestamp(pending.raised),
            failed_attempts: pending.failed_attempts,
        }
    }
}

/// List the pending notifications
#[utoipa::path(get, path = "/api/v1/notifications", tag = "numbers", params(Paging),
    responses((status = 200, description = "That of the oldest registration first", body = Page<PendingNotification>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<PendingNotification>>, Problem> {
    let window = paging.window::<i64>()?;
    let page = api.search(move |store| {
        let pending = store.memory().notifications().into_iter();
        let later = pending.filter(|pending| window.after.is_none_or(|after| pending.sequence > after));
        Ok(window.page(later.map(|pending| (pending.sequence, pending.into()))))
    });
    page.await.map(Json)
}
