//! Queries on SQLite.

use ffn_eirene::StoreFault;
use rusqlite::types::{Assign, Null, ValueRef};
use rusqlite::{Connection, ToSql, params_from_iter};

use super::{SEGMENT_BITS, fault};
use crate::database::{Result, Source, Visit};
use crate::stored::{Fields, Stored, Value, integer, optional_text, text};
use crate::{Entry, Query};

const BY_NUMBER: &str = "SELECT id FROM history INDEXED BY history_by_number WHERE segment = ?1 AND number BETWEEN ?3 AND ?4
    UNION ALL SELECT id FROM history INDEXED BY history_by_calling_number WHERE segment = ?1 AND calling_number BETWEEN ?3 AND ?4";
const BY_MSISDN: &str = "SELECT id FROM history INDEXED BY history_by_msisdn WHERE segment = ?1 AND msisdn = ?3
    UNION ALL SELECT id FROM history INDEXED BY history_by_supervisor WHERE segment = ?1 AND actor = ?3 AND action = 'forced_out'
    UNION ALL SELECT id FROM history INDEXED BY history_by_calling_msisdn WHERE segment = ?1 AND calling_msisdn = ?3";

impl ToSql for Value<'_> {
    fn to_sql(&self, parameter: Assign<'_>) -> rusqlite::Result<()> {
        match self {
            Self::Null => Null.to_sql(parameter),
            Self::Integer(integer) => integer.to_sql(parameter),
            Self::Text(text) => text.as_ref().to_sql(parameter),
            Self::Blob(octets) => octets.as_ref().to_sql(parameter),
        }
    }
}

fn value(column: ValueRef<'_>) -> Result<Value<'_>> {
    match column {
        ValueRef::Null => Ok(Value::Null),
        ValueRef::Integer(integer) => Ok(Value::Integer(integer)),
        ValueRef::Blob(octets) => Ok(Value::Blob(octets.into())),
        other => other.as_str().map(|text| Value::Text(text.into())).map_err(StoreFault::new),
    }
}

impl Source for Connection {
    fn query(&self, sql: &str, parameters: &[Value<'_>], visit: Visit<'_>) -> Result<()> {
        let mut statement = self.prepare_cached(sql).map_err(fault)?;
        let columns = statement.column_count();
        let mut rows = statement.query(params_from_iter(parameters)).map_err(fault)?;
        while let Some(row) = rows.next().map_err(fault)? {
            let mut values = Vec::with_capacity(columns);
            for column in 0..columns {
                values.push(value(row.get_ref(column).map_err(fault)?)?);
            }
            if !visit(&values)? {
                break;
            }
        }
        Ok(())
    }

    /// Goes through the segments, each by the best index.
    fn search(&self, query: &Query, _: usize, visit: Visit<'_>) -> Result<()> {
        let in_segment = format!("id >= ?1 << {SEGMENT_BITS} AND id < (?1 + 1) << {SEGMENT_BITS}");
        let (candidates, keys) = match (query.numbers, query.msisdn) {
            (Some(range), _) => (format!("id IN ({BY_NUMBER})"), vec![text(range.first()), text(range.last())]),
            (None, Some(msisdn)) => (format!("id IN ({BY_MSISDN})"), vec![text(msisdn)]),
            _ if let Some(alias) = &query.alias => (format!("alias = ?3 AND {in_segment}"), vec![text(alias)]),
            _ if let Some(user) = &query.user => (format!("alias_user = ?3 AND {in_segment}"), vec![text(user)]),
            _ if let Some(id) = query.message => (format!("message = ?3 AND {in_segment}"), vec![integer(id)]),
            _ if query.only_messages => (format!("+message IS NOT NULL AND {in_segment}"), vec![]),
            _ => (in_segment, vec![]),
        };
        let entries =
            format!("{} WHERE {candidates} AND (?2 IS NULL OR action = ?2) ORDER BY id DESC", Entry::LAYOUT.select());
        let segments =
            "SELECT segment FROM history_segments WHERE segment <= ? AND latest >= ? AND earliest < ? ORDER BY 1 DESC";
        let bounds = [
            query.before_id.unwrap_or(i64::MAX) >> SEGMENT_BITS,
            query.from.map_or(i64::MIN, |from| from.0),
            query.until.map_or(i64::MAX, |until| until.0),
        ];
        // While this statement runs, all others see its snapshot.
        self.query(segments, &bounds.map(integer), &mut |row| {
            let fixed = [integer(Fields::new(row).integer::<i64>()?), optional_text(query.action)];
            let mut wants_more = true;
            self.query(&entries, &[&fixed, keys.as_slice()].concat(), &mut |entry| {
                wants_more = visit(entry)?;
                Ok(wants_more)
            })?;
            Ok(wants_more)
        })
    }
}
