//! The messages that wait in the SMS centre. No route shows their content.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::sms::{self, Content, Fate, Message, Recipient, Target};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{NoQuery, Path, Query, Split};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role, timestamp};

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct WaitingMessage {
    /// As in the history, and as its sender was told over SMPP.
    pub id: String,
    /// For a status report or receipt: the message that it is about.
    pub report_on: Option<String>,
    /// A functional number, a phone number with `+`, or `account:` and a name.
    pub to: String,
    pub calling_number: Option<String>,
    pub calling_msisdn: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub submitted: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    pub expires: Timestamp,
    pub failed_attempts: u32,
    /// Or what keeps this node from making an attempt.
    pub last_failure: Option<String>,
}

impl WaitingMessage {
    fn new(message: &Message, api: &Api) -> Self {
        let parts = &api.0.parts;
        let obstacle = match api.settings().rules.recipient_here(api.store().memory(), &message.target) {
            Some(Recipient::Account(name, _)) => {
                (!parts.smpp.can_receive(&name)).then(|| format!("account {name} is not bound to this node"))
            }
            _ => (!parts.monitor.is_active()).then(|| "this node has no active link".into()),
        };
        Self {
            id: message.id.to_string(),
            report_on: if let Content::Report { about, .. } = message.content { Some(about.to_string()) } else { None },
            to: message.target.to_string(),
            calling_number: message.calling.number.map(|number| number.to_string()),
            calling_msisdn: message.calling.msisdn.map(|msisdn| msisdn.to_string()),
            submitted: timestamp(message.submitted),
            expires: timestamp(message.expires),
            failed_attempts: message.progress.failed_attempts,
            last_failure: obstacle.or_else(|| message.progress.last_failure.clone()),
        }
    }
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    /// As the field `to` has it.
    to: Option<String>,
}

fn target(text: &str) -> Result<Target, Problem> {
    // In a query, a `+` arrives as a space.
    let target = text.replace(' ', "+").parse();
    target.map_err(|_| Problem::bad("to", "write a functional number, a phone number with +, or account:NAME"))
}

/// List the short messages that wait
#[utoipa::path(get, path = "/api/v1/messages", tag = "sms", params(Filter, Paging),
    responses((status = 200, description = "The oldest first", body = Page<WaitingMessage>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, Filter { to }): Split<Paging, Filter>,
) -> Result<Json<Page<WaitingMessage>>, Problem> {
    let (to, window, node) = (to.as_deref().map(target).transpose()?, paging.window::<i64>()?, api.clone());
    let page = api.search(move |store| {
        let mut gathered = BTreeMap::new();
        store.memory().messages.for_each(|message| {
            if to.as_ref().is_none_or(|to| message.target == *to)
                && let Some(place) = window.place(&mut gathered, message.id)
            {
                *place = Some(message);
            }
        });
        Ok(window
            .page(gathered.into_iter().filter_map(|(id, message)| Some((id, WaitingMessage::new(&*message?, &node))))))
    });
    page.await.map(Json)
}

/// Delete a short message that waits
///
/// Needs the role operator. The other parts of its text go with it. Its sender gets a report, if it asked for one. An attempt that is under way may still succeed.
#[utoipa::path(delete, path = "/api/v1/messages/{id}", tag = "sms", params(("id" = String, Path)),
    responses((status = 204, description = "It is deleted")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(id): Path<String>,
) -> Result<StatusCode, Problem> {
    let (actor, settings) = (caller.needs(Role::Operator)?, api.settings());
    let id = id.parse().map_err(|_| Problem::bad("id", "write its digits"))?;
    let deleted =
        api.store().commit(actor, move |ledger| sms::settle(ledger, &settings.rules, id, (Fate::Deleted, None), None));
    deleted.await?.then_some(StatusCode::NO_CONTENT).ok_or_else(|| Problem::not_found("no such message is waiting"))
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct DeletedMessages {
    pub deleted: usize,
}

/// Delete all that waits for one number or account
///
/// Needs the role operator, and `to`.
#[utoipa::path(delete, path = "/api/v1/messages", tag = "sms", params(Filter),
    responses((status = 200, description = "How many messages and reports that were", body = DeletedMessages)))]
pub(crate) async fn delete_all(
    State(api): State<Api>,
    caller: Caller,
    Query(Filter { to }): Query<Filter>,
) -> Result<Json<DeletedMessages>, Problem> {
    let (actor, settings, to) = (caller.needs(Role::Operator)?, api.settings(), target(&to.unwrap_or_default())?);
    let deleted = api.store().commit(actor, move |ledger| sms::delete_all(ledger, &settings.rules, &to)).await?;
    Ok(Json(DeletedMessages { deleted }))
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct SmppSession {
    pub account: String,
    pub address: String,
    pub can_send: bool,
    pub can_receive: bool,
    pub encrypted: bool,
    #[schema(value_type = String, format = DateTime)]
    pub since: Timestamp,
}

/// List the dispatcher systems that are bound to this node
#[utoipa::path(get, path = "/api/v1/smpp-sessions", tag = "sms", params(Paging),
    responses((status = 200, description = "In the order of their accounts", body = Page<SmppSession>)))]
pub(crate) async fn sessions(
    State(api): State<Api>,
    _: Caller,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<SmppSession>>, Problem> {
    let mut sessions = api.0.parts.smpp.sessions();
    sessions.sort_by(|a, b| (&a.account, a.since).cmp(&(&b.account, b.since)));
    Ok(Json(paging.window()?.by_position(sessions.into_iter().map(|session| SmppSession {
        account: session.account.to_string(),
        address: session.peer.to_string(),
        can_send: session.can_send,
        can_receive: session.can_receive,
        encrypted: session.is_encrypted,
        since: session.since,
    }))))
}
