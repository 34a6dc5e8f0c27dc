//! The timetable's runs, and how each stands.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::timetable::{self, Schedule, Standing};
use ffn_eirene::{Directory, FunctionalNumber};
use ffn_store::{Memory, RunCounts};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use strum::VariantNames;
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Path, Query, Split, parameter, phone};
use crate::page::Paging;
use crate::{Api, Page, Problem, Role, timestamp};

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Run {
    pub functional_number: String,
    #[schema(value_type = String, format = DateTime)]
    pub from: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    pub until: Timestamp,
    pub msisdn: String,
    /// `planned`, `active`, `conflict`, `vacated` or `over`.
    pub state: String,
    /// In a conflict: who holds the number instead.
    pub holder: Option<String>,
}

/// Runs are listed by their start, and then by their number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cursor(i64, FunctionalNumber);

impl FromStr for Cursor {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (from, number) = text.split_once('_').ok_or(())?;
        Ok(Self(from.parse().map_err(drop)?, number.parse().map_err(drop)?))
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_{}", self.0, self.1)
    }
}

#[derive(Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct TimetableStatus {
    pub runs: usize,
    pub active: usize,
    pub conflicts: usize,
}

pub(crate) fn status(memory: &Memory) -> TimetableStatus {
    let RunCounts { runs, active, conflicts } = memory.run_counts();
    TimetableStatus { runs, active, conflicts }
}

/// In the order of their numbers.
pub(crate) fn schedules(memory: &Memory) -> Vec<Schedule> {
    let mut all = Vec::new();
    memory.schedules.for_each(|schedule| all.push(schedule));
    all.sort_unstable_by_key(|schedule| schedule.number);
    all
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Filter {
    /// Any function of this train.
    train: Option<String>,
    msisdn: Option<String>,
    state: Option<String>,
}

/// List the runs of the timetable
///
/// A run stays for a day after its end.
#[utoipa::path(get, path = "/api/v1/timetable", tag = "timetable", params(Filter, Paging),
    responses((status = 200, description = "In the order of their starts", body = Page<Run>)))]
pub(crate) async fn list(
    State(api): State<Api>,
    _: Caller,
    Split(paging, filter): Split<Paging, Filter>,
) -> Result<Json<Page<Run>>, Problem> {
    let train = filter.train.as_deref().map(|train| api.train(train)).transpose()?;
    let msisdn = filter.msisdn.as_deref().map(phone).transpose().map_err(|error| Problem::bad("msisdn", error))?;
    let unknown = |_| Problem::bad("state", format_args!("write one of {}", Standing::VARIANTS.join(", ")));
    let (state, window) = (parameter::<Standing>("state", &filter.state).map_err(unknown)?, paging.window::<Cursor>()?);
    let page = api.search(move |store| {
        let (mut gathered, memory, now) = (BTreeMap::new(), store.memory(), ffn_store::now());
        memory.schedules.for_each(|Schedule { number, runs }| {
            let holder = memory.registration(number).map(|held| held.holder);
            let is_wanted = |run: &&timetable::Run| {
                train.is_none_or(|train| train.numbers().contains(number))
                    && msisdn.is_none_or(|msisdn| run.msisdn == msisdn)
                    && state.is_none_or(|state| run.standing(holder, now) == state)
            };
            for run in runs.iter().filter(is_wanted) {
                if let Some(place) = window.place(&mut gathered, Cursor(run.from.0, number)) {
                    *place = Some((*run, holder));
                }
            }
        });
        Ok(window.page(gathered.into_iter().filter_map(|(cursor, found)| {
            let ((run, holder), functional_number) = (found?, cursor.1.to_string());
            let (standing, from, until) = (run.standing(holder, now), timestamp(run.from), timestamp(run.until));
            let holder = holder.filter(|_| standing == Standing::Conflict).map(|holder| holder.to_string());
            let (msisdn, state) = (run.msisdn.to_string(), standing.to_string());
            Some((cursor, Run { functional_number, from, until, msisdn, state, holder }))
        })))
    });
    page.await.map(Json)
}

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Which {
    /// Only the run that starts then: a time as in the table.
    from: Option<String>,
}

/// Remove the runs of a number
///
/// Needs the role operator. A registration that the timetable has made for one of them ends.
#[utoipa::path(delete, path = "/api/v1/timetable/{functional_number}", tag = "timetable",
    params(("functional_number" = String, Path), Which), responses((status = 204, description = "They are removed")))]
pub(crate) async fn delete(
    State(api): State<Api>,
    caller: Caller,
    Path(number): Path<String>,
    Query(Which { from }): Query<Which>,
) -> Result<StatusCode, Problem> {
    let (actor, number) = (caller.needs(Role::Operator)?, api.any_number(&number)?);
    let from = from.map(|from| api.local_moment("from", &from)).transpose()?;
    match api.store().commit(actor, move |ledger| timetable::remove(ledger, number, from)).await? {
        0 => Err(Problem::not_found(format_args!("the timetable has no such run of {number}"))),
        _ => Ok(StatusCode::NO_CONTENT),
    }
}
