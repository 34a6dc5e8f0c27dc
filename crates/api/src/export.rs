//! Tables on their way out.

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use ffn_eirene::Rules;
use ffn_store::{Query, Store};
use ffn_tables::{ExportError, Format, Kind};
use serde::Deserialize;
use utoipa::IntoParams;

use crate::access::Caller;
use crate::extract::{Path, Split};
use crate::history::Filter;
use crate::{Api, Event, Problem, blocking, cells, timetable};

const HISTORY: &str = "history";
const MAX_HISTORY_ROWS: usize = 1_000_000;
const HISTORY_COLUMNS: [&str; 17] = [
    "id",
    "at",
    "action",
    "functional_number",
    "msisdn",
    "imsi",
    "actor",
    "origin",
    "outcome",
    "detail",
    "request",
    "held_since",
    "alias",
    "user",
    "message",
    "calling_number",
    "calling_msisdn",
];

#[derive(Debug, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Options {
    /// `csv`, which is the default, or `xlsx`.
    format: Option<String>,
}

/// Export a table
///
/// All but the history import again unchanged. No export holds keys. The filters are for the history, of which one export holds at most
/// a million events.
#[utoipa::path(get, path = "/api/v1/export/{kind}", tag = "tables",
    params(("kind" = String, Path, description = "`subscribers`, `numbers`, `profiles`, `cells`, `timetable` or `history`"), Options, Filter),
    responses((status = 200, description = "The file", content(
        ("text/csv"), ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))))]
pub(crate) async fn export(
    State(api): State<Api>,
    _: Caller,
    Path(name): Path<String>,
    Split(options, filter): Split<Options, Filter>,
) -> Result<impl IntoResponse, Problem> {
    let format =
        options.format.map_or(Ok(Format::Csv), |name| name.parse()).map_err(|error| Problem::bad("format", error))?;
    let kind = (name != HISTORY).then(|| name.parse::<Kind>()).transpose();
    let kind = kind.map_err(|unknown| Problem::not_found(format_args!("{unknown}, and {HISTORY}")))?;
    if kind.is_some() && filter != Filter::default() {
        return Err(Problem::bad("query", "only the history can be filtered"));
    }
    let (query, store, turn) = (filter.query(&api)?, api.store().clone(), api.table_turn().await?);
    let settings = api.settings();
    let file = blocking(move || {
        let _turn = turn;
        match kind {
            Some(Kind::Subscribers) => subscribers(&store, format),
            Some(Kind::Numbers) => numbers(&store, format),
            Some(Kind::Profiles) => Ok(ffn_tables::write_profiles(format, &store.memory().profiles())?),
            Some(Kind::Cells) => Ok(ffn_tables::write_cells(format, &cells::rosters(&store, |_| true))?),
            Some(Kind::Timetable) => {
                Ok(ffn_tables::write_timetable(format, &timetable::schedules(store.memory()), &settings.time_zone)?)
            }
            None => history(&store, format, &query, &settings.rules),
        }
    });
    let content_type = match format {
        Format::Csv => "text/csv; charset=utf-8",
        Format::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    };
    let disposition = format!("attachment; filename=\"{}.{format}\"", kind.map_or(HISTORY, Kind::name));
    Ok(([(header::CONTENT_TYPE, content_type.to_owned()), (header::CONTENT_DISPOSITION, disposition)], file.await??))
}

fn subscribers(store: &Store, format: Format) -> Result<Vec<u8>, Problem> {
    Ok(ffn_tables::write_subscribers(
        format,
        store.reader()?.subscribers("", None, usize::MAX)?.into_iter().map(|it| it.entry),
    )?)
}

fn numbers(store: &Store, format: Format) -> Result<Vec<u8>, Problem> {
    Ok(ffn_tables::write_numbers(format, store.reader()?.holders()?.into_iter())?)
}

fn history(store: &Store, format: Format, query: &Query, rules: &Rules) -> Result<Vec<u8>, Problem> {
    let entries = store.reader()?.history(query, MAX_HISTORY_ROWS + 1)?;
    if entries.len() > MAX_HISTORY_ROWS {
        return Err(Problem::bad(
            "query",
            format_args!("more than {MAX_HISTORY_ROWS} events match: narrow it with from and until"),
        ));
    }
    let rows = entries.into_iter().rev().map(|entry| Event::new(entry, rules)).map(|event| {
        let (at, held_since) = (event.at.to_string(), event.held_since.map(|since| since.to_string()));
        [
            Some(event.id),
            Some(at),
            Some(event.action),
            event.functional_number,
            event.msisdn,
            event.imsi,
            Some(event.actor),
            Some(event.origin),
            event.outcome,
            event.detail,
            event.request,
            held_since,
            event.alias,
            event.user,
            event.message,
            event.calling_number,
            event.calling_msisdn,
        ]
        .map(Option::unwrap_or_default)
    });
    Ok(ffn_tables::write_sheet(format, &HISTORY_COLUMNS, rows)?)
}

impl From<ExportError> for Problem {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Failed(_) => Self::internal(error),
            _ => Self::new(StatusCode::UNPROCESSABLE_ENTITY, error),
        }
    }
}
