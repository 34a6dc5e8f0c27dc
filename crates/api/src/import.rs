//! Tables on their way in.

use std::time::Duration;

use axum::Json;
use axum::body::{Body, HttpBody};
use axum::extract::State;
use axum::http::StatusCode;
use ffn_eirene::hlr::Profile;
use ffn_eirene::lda::{Destination, Duty, Period, Post};
use ffn_eirene::provision::{self, Decision, Objection, RowObjection, Summary};
use ffn_eirene::timetable::{self, Run};
use ffn_eirene::{Actor, CallType, FunctionalNumber, Ledger, Msisdn};
use ffn_node::Settings;
use ffn_store::Store;
use ffn_tables::limits::{MAX_FILE_BYTES, MAX_PROBLEMS};
use ffn_tables::{Kind, Table};
use futures_util::StreamExt;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, timeout_at};
use utoipa::{IntoParams, ToSchema};

use crate::access::Caller;
use crate::extract::{Path, Query};
use crate::{Api, Problem, Role, blocking, profiles};

const IN_UTC: &str = "days and times count in UTC: for local time, set time_zone in [node]";
/// A client that stalls must not keep its turn for ever.
const UPLOAD_TIME: Duration = Duration::from_secs(600);
const UPLOAD_PAUSE: Duration = Duration::from_secs(30);

#[derive(Debug, Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields, default)]
#[into_params(parameter_in = Query)]
pub(crate) struct Options {
    /// Check the table and count what it would do, but change nothing.
    dry_run: bool,
    /// For `cells` and `timetable`: remove the rows that the file does not have. Runs that are on stay.
    replace: bool,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Imported {
    pub kind: String,
    pub dry_run: bool,
    pub rows: usize,
    pub added: usize,
    pub changed: usize,
    pub unchanged: usize,
    /// With `replace`.
    pub removed: usize,
    /// Registrations that lost their subscription, or went to another holder.
    pub registrations_removed: usize,
    /// What is allowed, but may be a mistake.
    pub warnings: Vec<String>,
}

/// Import a table, all or nothing
///
/// Numbers and the timetable need the role operator, all others the role admin.
#[utoipa::path(post, path = "/api/v1/import/{kind}", tag = "tables",
    params(("kind" = String, Path, description = "`subscribers`, `numbers`, `profiles`, `cells` or `timetable`"), Options),
    request_body(description = "A CSV or xlsx file", content_type = "application/octet-stream"),
    responses((status = 200, description = "What it did", body = Imported)))]
pub(crate) async fn import(
    State(api): State<Api>,
    caller: Caller,
    Path(kind): Path<String>,
    Query(Options { dry_run, replace }): Query<Options>,
    body: Body,
) -> Result<Json<Imported>, Problem> {
    let kind: Kind = kind.parse().map_err(Problem::not_found)?;
    let actor =
        caller.needs(if matches!(kind, Kind::Numbers | Kind::Timetable) { Role::Operator } else { Role::Admin })?;
    if replace && !kind.can_be_replaced() {
        return Err(Problem::bad("replace", format_args!("the {kind} table cannot be replaced as a whole")));
    }
    let turn = api.table_turn().await?;
    let file = read_file(body).await?;
    // A task of its own, so that the turn lasts as long as the work even if the client leaves.
    let imported = tokio::spawn(async move {
        let (_turn, settings) = (turn, api.settings());
        let job = Job { api, actor, kind, dry_run, replace };
        match kind {
            Kind::Subscribers => {
                let sealer = settings.clone();
                let read = move || ffn_tables::read_subscribers(&file, &|imsi, keys| sealer.seal_keys(imsi, keys));
                let table = blocking(read).await??;
                let networks = &settings.rules.networks;
                let is_abroad = |number: Msisdn| {
                    networks.of_digits(number.digits()).is_none_or(|it| it.code != networks.home().code)
                };
                let warnings =
                    warn(&table, |row| row.subscriber.numbers().find(|it| is_abroad(*it)), "the home network");
                let lacks_classes = !table.has_column("classes");
                job.store(table, warnings, move |ledger, rows| {
                    if lacks_classes && let Err(objection) = provision::check_no_class_is_in_use(ledger, rows)? {
                        return Ok(Err(objection));
                    }
                    provision::import_subscribers(ledger, &settings.rules, rows)
                })
                .await
            }
            Kind::Profiles => {
                let table = blocking(move || ffn_tables::read_profiles(&file)).await??;
                if let Some(objection) = forgotten_column(&table, job.api.store()) {
                    return Err(table.locate(objection).into());
                }
                let warnings = table.rows.iter().flat_map(|row| profiles::warnings(row, &settings.rules.networks));
                let warnings = warnings.take(MAX_PROBLEMS).collect();
                job.store(table, warnings, move |ledger, rows| {
                    provision::import_profiles(ledger, &settings.rules, rows)
                })
                .await
            }
            Kind::Cells => {
                let rules = settings.clone();
                let table = blocking(move || ffn_tables::read_cells(&file, &rules.rules.networks)).await??;
                let warnings = cell_warnings(&table, &settings);
                job.store(table, warnings, move |ledger, rows| {
                    provision::import_cells(ledger, &settings.rules, rows, replace)
                })
                .await
            }
            Kind::Timetable => {
                let own = settings.clone();
                let read = move || ffn_tables::read_timetable(&file, &own.rules.networks, &own.time_zone);
                let (table, has_local_times) = blocking(read).await??;
                let is_unknown = |holder: &Msisdn| settings.rules.networks.of_digits(holder.digits()).is_none();
                let mut warnings = warn(&table, |(_, run)| Some(run.msisdn).filter(is_unknown), "any network");
                warnings.extend(unsubscribed(&table, &settings, job.api.store()));
                warnings.extend((has_local_times && settings.time_zone == TimeZone::UTC).then(|| IN_UTC.to_owned()));
                job.store(table, warnings, move |ledger, rows| timetable::import(ledger, rows, replace)).await
            }
            Kind::Numbers => {
                let rules = settings.clone();
                let table = blocking(move || ffn_tables::read_numbers(&file, &rules.rules.networks)).await??;
                let is_unknown = |holder: &Msisdn| settings.rules.networks.of_digits(holder.digits()).is_none();
                let warnings = warn(&table, |(_, holder)| Some(*holder).filter(is_unknown), "any network");
                job.store(table, warnings, provision::import_numbers).await
            }
        }
    });
    imported.await.map_err(Problem::internal)?.map(Json)
}

/// A column that is left out must not strip a fleet of its groups, or let it roam.
fn forgotten_column(table: &Table<Profile>, store: &Store) -> Option<RowObjection> {
    table.rows.iter().enumerate().find_map(|(index, row)| {
        let texts = store.memory().profile(row.name)?.texts().into_iter().zip(row.texts());
        let mut changed = Profile::FIELDS.into_iter().zip(texts).filter(|(_, (old, new))| old != new);
        let (column, _) = changed.find(|(column, _)| !table.has_column(column))?;
        Some(RowObjection { index, column, objection: Objection::ColumnLeftOut })
    })
}

/// A national number that has lost its zero in a spreadsheet is a valid number of another country.
fn warn<T>(table: &Table<T>, doubtful: impl Fn(&T) -> Option<Msisdn>, whose: &str) -> Vec<String> {
    let what = format!("starts with no prefix of {whose}; is its country code missing?");
    first_doubt(table, doubtful, &what).into_iter().collect()
}

/// A controller's line and an FRMCS user's number need no subscriber.
fn unsubscribed(table: &Table<(FunctionalNumber, Run)>, settings: &Settings, store: &Store) -> Option<String> {
    let (networks, memory) = (&settings.rules.networks, store.memory());
    let is_unknown = |(number, Run { msisdn, .. }): &(FunctionalNumber, Run)| {
        settings.roles.hlr
            && number.call_type() != CallType::Controller
            && networks.of_digits(msisdn.digits()).is_some_and(|network| network.code == networks.home().code)
            && memory.owner(*msisdn).is_none()
            && memory.phones.get(*msisdn).is_none()
    };
    first_doubt(
        table,
        |row| is_unknown(row).then_some(row.1.msisdn),
        "belongs to no subscriber, so calls to it may fail",
    )
}

fn first_doubt<T>(table: &Table<T>, doubtful: impl Fn(&T) -> Option<Msisdn>, what: &str) -> Option<String> {
    let mut found = table.rows.iter().enumerate().filter_map(|(index, row)| Some((index, doubtful(row)?)));
    let (index, first) = found.next()?;
    let (row, further) = (table.row_number(index).unwrap_or_default(), found.count());
    let more = if further > 0 { format!(" and {further} more") } else { String::new() };
    Some(format!("row {row}{more}: {first} {what}"))
}

fn cell_warnings(table: &Table<(Post, Duty)>, settings: &Settings) -> Vec<String> {
    let unknown = |(_, duty): &(Post, Duty)| match duty.destination {
        Destination::Phone(number) if settings.rules.networks.of_digits(number.digits()).is_none() => Some(number),
        _ => None,
    };
    let mut warnings = warn(table, unknown, "any network");
    if settings.time_zone == TimeZone::UTC && table.rows.iter().any(|(_, duty)| duty.period != Period::ALWAYS) {
        warnings.push(IN_UTC.into());
    }
    warnings
}

async fn read_file(body: Body) -> Result<Vec<u8>, Problem> {
    let too_large = || {
        Problem::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format_args!("a table may have at most {} MiB", MAX_FILE_BYTES >> 20),
        )
    };
    let announced = usize::try_from(body.size_hint().lower()).ok().filter(|size| *size <= MAX_FILE_BYTES);
    let (mut file, mut chunks) = (Vec::with_capacity(announced.ok_or_else(too_large)?), body.into_data_stream());
    let give_up = Instant::now() + UPLOAD_TIME;
    loop {
        match timeout_at(give_up.min(Instant::now() + UPLOAD_PAUSE), chunks.next()).await {
            Ok(None) => return Ok(file),
            Ok(Some(Ok(chunk))) if file.len() + chunk.len() > MAX_FILE_BYTES => return Err(too_large()),
            Ok(Some(Ok(chunk))) => file.extend_from_slice(&chunk),
            Ok(Some(Err(error))) => return Err(Problem::new(StatusCode::BAD_REQUEST, error)),
            Err(_) => return Err(Problem::new(StatusCode::REQUEST_TIMEOUT, "the upload took too long")),
        }
    }
}

struct Job {
    api: Api,
    actor: Actor,
    kind: Kind,
    dry_run: bool,
    replace: bool,
}

impl Job {
    async fn store<T: Send + 'static>(
        self,
        mut table: Table<T>,
        mut warnings: Vec<String>,
        apply: impl FnOnce(&mut dyn Ledger, &[T]) -> Decision<Summary, RowObjection> + Send + 'static,
    ) -> Result<Imported, Problem> {
        let Self { api, actor, kind, dry_run, replace } = self;
        if replace && table.rows.is_empty() {
            return Err(Problem::bad_field("replace", "the table has no rows, and would remove all"));
        }
        let taken = std::mem::take(&mut table.rows);
        let rows = taken.len();
        let change = move |ledger: &mut dyn Ledger| apply(ledger, &taken);
        let stored = if dry_run { api.store().rehearse(actor, change) } else { api.store().commit(actor, change) };
        let Summary { added, changed, unchanged, registrations_removed, removed, warnings: further } =
            stored.await?.map_err(|objection| table.locate_in(objection, &api.settings().time_zone))?;
        tracing::info!(%kind, dry_run, added, changed, unchanged, registrations_removed, "imported a table");
        warnings.extend(further);
        warnings.extend(table.guessed_encoding.map(|name| format!("the file is not Unicode, and was read as {name}")));
        let kind = kind.to_string();
        Ok(Imported { kind, dry_run, rows, added, changed, unchanged, removed, registrations_removed, warnings })
    }
}
