//! A copy of the store, taken while the node runs.

use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use tokio_util::io::ReaderStream;

use crate::access::Caller;
use crate::extract::NoQuery;
use crate::{Api, Problem, Role, blocking};

const CHUNK: usize = 256 * 1024;

/// Take a backup
///
/// Needs the role admin. The answer is a whole store as of one moment, for `ffnd restore`.
#[utoipa::path(get, path = "/api/v1/backup", tag = "tables",
    responses((status = 200, description = "An SQLite file", content_type = "application/vnd.sqlite3")))]
pub(crate) async fn backup(State(api): State<Api>, caller: Caller, _: NoQuery) -> Result<impl IntoResponse, Problem> {
    caller.needs(Role::Admin)?;
    let (store, turn) = (api.store().clone(), api.table_turn().await?);
    let copy = blocking(move || {
        let _turn = turn;
        store.reader()?.backup()
    });
    let file = tokio::fs::File::from_std(copy.await??);
    let length = file.metadata().await.map_err(Problem::internal)?.len();
    tracing::info!(user = &*caller.name, bytes = length, "a backup was taken");
    let headers =
        [(header::CONTENT_TYPE, "application/vnd.sqlite3".to_owned()), (header::CONTENT_LENGTH, length.to_string())];
    Ok((headers, Body::from_stream(ReaderStream::with_capacity(file, CHUNK))))
}
