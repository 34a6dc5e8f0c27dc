//! The function codes that an enhanced bulk registration gives a train.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::{FunctionCode, Root, provision};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::extract::{Body, NoQuery, Path, Query};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role};

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct FunctionList {
    /// A functional number without its function code: `049212345` is train 12345.
    pub root: String,
    /// Besides 01, which is implied.
    pub function_codes: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewFunctionList {
    /// At most 40, of two digits each.
    pub function_codes: Vec<String>,
}

impl FunctionList {
    fn new(root: Root, codes: &[FunctionCode]) -> Self {
        Self { root: root.to_string(), function_codes: codes.iter().map(ToString::to_string).collect() }
    }
}

fn root(api: &Api, text: &str) -> Result<Root, Problem> {
    let stored = text.parse().ok().filter(|root| api.store().memory().function_list(*root).is_some());
    let home = api.settings().rules.networks.home().code;
    stored.or_else(|| Root::of(api.own_number(&format!("{text}01")).ok()?)).ok_or_else(|| {
        Problem::bad("root", format_args!("write a functional number without its function code, such as {home}212345"))
    })
}

fn absent(root: Root) -> Problem {
    Problem::not_found(format_args!("{root} has no function list"))
}

/// List the function lists
#[utoipa::path(get, path = "/api/v1/function-lists", tag = "numbers", params(Paging),
    responses((status = 200, description = "In the order of their roots", body = Page<FunctionList>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<FunctionList>>, Problem> {
    let window = paging.window::<Root>()?;
    let page = api.search(move |store| {
        let mut gathered = BTreeMap::new();
        store.memory().for_each_function_list(|root, codes| {
            if let Some(place) = window.place(&mut gathered, root) {
                *place = codes;
            }
        });
        Ok(window.page(gathered.into_iter().map(|(root, codes)| (root, FunctionList::new(root, &codes)))))
    });
    page.await.map(Json)
}

/// One function list
#[utoipa::path(get, path = "/api/v1/function-lists/{root}", tag = "numbers", params(("root" = String, Path)),
    responses((status = 200, description = "The list", body = FunctionList)))]
pub(crate) async fn get(
    State(api): State<Api>,
    _: Caller,
    _: NoQuery,
    Path(text): Path<String>,
) -> Result<Json<FunctionList>, Problem> {
    let root = root(&api, &text)?;
    Ok(Json(FunctionList::new(root, &api.store().memory().function_list(root).ok_or_else(|| absent(root))?)))
}

/// Set a function list
///
/// Needs the role operator. From now on it replaces the list in a bulk registration of this train.
#[utoipa::path(put, path = "/api/v1/function-lists/{root}", tag = "numbers", params(("root" = String, Path)),
    request_body = NewFunctionList,
    responses(
        (status = 201, description = "It was added", body = FunctionList),
        (status = 200, description = "It was replaced", body = FunctionList)))]
pub(crate) async fn put(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(text): Path<String>,
    body: Result<Body<NewFunctionList>, Problem>,
) -> Result<(StatusCode, Json<FunctionList>), Problem> {
    let (actor, root) = (caller.needs(Role::Operator)?, root(&api, &text)?);
    let codes: Result<Vec<FunctionCode>, _> = body?.0.function_codes.iter().map(|code| code.parse()).collect();
    let codes = codes.map_err(|error| Problem::bad_field("function_codes", error))?;
    let set = api.store().commit(actor, move |ledger| {
        Ok((provision::set_function_list(ledger, root, Some(&codes))?, ledger.function_list(root)?))
    });
    let (existed, stored) = set.await?;
    let status = if existed? { StatusCode::OK } else { StatusCode::CREATED };
    Ok((status, Json(FunctionList::new(root, &stored.unwrap_or_default()))))
}

/// Remove a function list
///
/// Needs the role operator.
#[utoipa::path(delete, path = "/api/v1/function-lists/{root}", tag = "numbers", params(("root" = String, Path)),
    responses((status = 204, description = "It is removed")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    _: NoQuery,
    Path(text): Path<String>,
) -> Result<StatusCode, Problem> {
    let (actor, root) = (caller.needs(Role::Operator)?, root(&api, &text)?);
    let existed = api.store().commit(actor, move |ledger| provision::set_function_list(ledger, root, None)).await??;
    existed.then_some(StatusCode::NO_CONTENT).ok_or_else(|| absent(root))
}
