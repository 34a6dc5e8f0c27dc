//! Searches of the history on PostgreSQL.

use crate::database::{Result, Source, Visit};
use crate::stored::{Fields, Stored, integer, text};
use crate::{Entry, Query};

const SMALLEST_PAGE: usize = 100;
const LARGEST_PAGE: usize = 10_000;

/// In pages, since the database sends all that a query finds whether it is wanted or not.
pub(super) fn search(source: &dyn Source, query: &Query, batch: usize, visit: Visit<'_>) -> Result<()> {
    let conditions = [
        ("(msisdn = ? OR calling_msisdn = ? OR action = 'forced_out' AND actor = ?)", query.msisdn.map(text)),
        ("alias = ?", query.alias.as_ref().map(text)),
        ("alias_user = ?", query.user.as_ref().map(text)),
        ("message = ?", query.message.map(integer)),
        ("message >= ?", query.only_messages.then(|| integer(0))),
        ("action = ?", query.action.map(text)),
        ("at >= ?", query.from.map(|from| integer(from.0))),
        ("at < ?", query.until.map(|until| integer(until.0))),
    ];
    let (mut sql, mut parameters) = (format!("{} WHERE id < $1", Entry::LAYOUT.select()), Vec::new());
    if let Some(range) = query.numbers {
        parameters.extend([text(range.first()), text(range.last())]);
        sql += " AND (number BETWEEN $2 AND $3 OR calling_number BETWEEN $2 AND $3)";
    }
    for (condition, value) in conditions.into_iter().filter_map(|(condition, value)| Some((condition, value?))) {
        parameters.push(value);
        sql += &format!(" AND {}", condition.replace('?', &format!("${}", parameters.len() + 1)));
    }
    let page = batch.clamp(SMALLEST_PAGE, LARGEST_PAGE);
    sql += &format!(" ORDER BY id DESC LIMIT {page}");
    let (mut before, mut wants_more) = (query.before_id.unwrap_or(i64::MAX), true);
    loop {
        let mut count = 0;
        source.query(&sql, &[&[integer(before)], parameters.as_slice()].concat(), &mut |row| {
            (before, count, wants_more) = (Fields::new(row).integer()?, count + 1, visit(row)?);
            Ok(wants_more)
        })?;
        if count < page || !wants_more {
            return Ok(());
        }
    }
}
