//! The registrations of trains, train by train.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use ffn_eirene::{CallType, Registration, Root};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::Split;
use crate::page::Paging;
use crate::{Api, Number, Page, Problem};

#[derive(Debug, Serialize, ToSchema)]
pub(crate) struct Train {
    /// The running number, with its leading zeros.
    train: String,
    /// In the order of their codes.
    functions: Vec<Number>,
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    /// Only trains whose number starts with these digits, with or without its leading zeros.
    prefix: Option<String>,
}

/// List the trains that have a function registered
#[utoipa::path(get, path = "/api/v1/trains", tag = "numbers", params(Filter, Paging),
    responses((status = 200, description = "In the order of their numbers", body = Page<Train>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, filter): Split<Paging, Filter>,
) -> Result<Json<Page<Train>>, Problem> {
    let prefix = filter.prefix.as_deref().unwrap_or("").parse().map_err(|error| Problem::bad("prefix", error))?;
    let (window, settings) = (paging.window::<Root>()?, api.settings());
    let page = api.search(move |store| {
        let mut gathered = BTreeMap::<_, Vec<Registration>>::new();
        store.memory().for_each_registration(|held| {
            let train = held.number.user_number();
            let unpadded = train.skip(train.values().take_while(|digit| *digit == 0).count());
            if held.number.call_type() == CallType::Train
                && (train.starts_with(prefix) || unpadded.starts_with(prefix))
                && let Some(functions) = Root::of(held.number).and_then(|root| window.place(&mut gathered, root))
            {
                functions.push(held);
            }
        });
        Ok(window.page(gathered.into_iter().map(|(root, mut functions)| {
            functions.sort_by_key(|held| held.number);
            let functions = functions.into_iter().map(|held| Number::new(held, &settings.rules)).collect();
            (root, Train { train: root.lead_driver().user_number().to_string(), functions })
        })))
    });
    page.await.map(Json)
}
