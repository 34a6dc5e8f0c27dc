//! Domain values in text columns.

use std::fmt::Display;
use std::str::FromStr;

use ffn_eirene::Subscriber;
use rusqlite::types::{Assign, Null, Type, ValueRef};
use rusqlite::{Error, Result, Row, ToSql};

use crate::stored::{Fields, Stored, Value};

/// Binds a value as the text that it displays.
pub(super) struct Text<T>(pub(super) T);

impl<T: Display> ToSql for Text<T> {
    fn to_sql(&self, parameter: Assign<'_>) -> Result<()> {
        self.0.to_string().to_sql(parameter)
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self, parameter: Assign<'_>) -> Result<()> {
        match self {
            Self::Null => Null.to_sql(parameter),
            Self::Integer(integer) => integer.to_sql(parameter),
            Self::Text(text) => text.as_ref().to_sql(parameter),
        }
    }
}

/// A row with the columns of its layout.
pub(super) fn stored<R: Stored>(row: &Row<'_>) -> Result<R> {
    let value = |(column, _)| match row.get_ref(column)? {
        ValueRef::Null => Ok(Value::Null),
        ValueRef::Integer(integer) => Ok(Value::Integer(integer)),
        other => other.as_str().map(|text| Value::Text(text.into())).map_err(|error| damaged(column, error)),
    };
    let values: Vec<_> = R::LAYOUT.columns().enumerate().map(value).collect::<Result<_>>()?;
    R::read(&mut Fields::new(&values)).map_err(|damage| damaged(0, format_args!("in {}: {damage}", R::LAYOUT.table)))
}

pub(super) fn damaged(column: usize, cause: impl Display) -> Error {
    Error::FromSqlConversionFailure(column, Type::Text, cause.to_string().into())
}

pub(super) fn optional<T: FromStr<Err: Display>>(row: &Row<'_>, column: usize) -> Result<Option<T>> {
    let text = row.get_ref(column)?.as_str_or_null().map_err(|error| damaged(column, error))?;
    text.map(|text| text.parse().map_err(|error| damaged(column, format_args!("{text:?}: {error}")))).transpose()
}

pub(super) fn required<T: FromStr<Err: Display>>(row: &Row<'_>, column: usize) -> Result<T> {
    optional(row, column)?.ok_or_else(|| damaged(column, "it is empty"))
}

pub(super) const SUBSCRIBER_COLUMNS: &str = "imsi, msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes";

/// A row that starts with [`SUBSCRIBER_COLUMNS`].
pub(super) fn subscriber(row: &Row<'_>) -> Result<Subscriber> {
    Ok(Subscriber {
        imsi: required(row, 0)?,
        msisdn: required(row, 1)?,
        fax_msisdn: optional(row, 2)?,
        data_msisdn: optional(row, 3)?,
        classes: required(row, 4)?,
        supervisor_classes: required(row, 5)?,
    })
}
