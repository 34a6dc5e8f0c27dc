//! How a row of memory is laid out in a database, whichever one it is.

mod alias;
mod follow_me;
mod hlr;
mod lda;
mod sms;
mod timetable;

use std::borrow::Cow;
use std::fmt::Display;
use std::str::FromStr;

use ffn_eirene::StoreFault;

pub(crate) use self::follow_me::{FunctionList, Named, Whereabouts};
pub(crate) use self::hlr::{Card, Counter};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Value<'a> {
    Null,
    Integer(i64),
    Text(Cow<'a, str>),
    Blob(Cow<'a, [u8]>),
}

impl Value<'_> {
    pub(crate) fn to_static(&self) -> Value<'static> {
        match self {
            Self::Null => Value::Null,
            Self::Integer(integer) => Value::Integer(*integer),
            Self::Text(text) => Value::Text(text.to_string().into()),
            Self::Blob(octets) => Value::Blob(octets.to_vec().into()),
        }
    }
}

pub(crate) type Values = Vec<Value<'static>>;

pub(crate) fn text(value: impl Display) -> Value<'static> {
    Value::Text(value.to_string().into())
}

pub(crate) fn optional_text(value: Option<impl Display>) -> Value<'static> {
    value.map_or(Value::Null, text)
}

pub(crate) fn integer(value: impl Into<i64>) -> Value<'static> {
    Value::Integer(value.into())
}

pub(crate) fn optional_integer(value: Option<impl Into<i64>>) -> Value<'static> {
    value.map_or(Value::Null, integer)
}

pub(crate) struct Layout {
    pub(crate) table: &'static str,
    pub(crate) keys: &'static [&'static str],
    pub(crate) others: &'static [&'static str],
}

impl Layout {
    pub(crate) fn columns(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.keys.iter().chain(self.others).copied()
    }

    pub(crate) fn select(&self) -> String {
        format!("SELECT {} FROM {}", self.columns().collect::<Vec<_>>().join(", "), self.table)
    }

    /// That the keys are the first parameters.
    pub(crate) fn condition(&self) -> String {
        let each: Vec<_> = self.keys.iter().zip(1..).map(|(key, place): (_, u8)| format!("{key} = ${place}")).collect();
        each.join(" AND ")
    }
}

pub(crate) trait Stored: Sized {
    const LAYOUT: Layout;

    fn values(&self) -> Values;

    /// From all columns, in their order.
    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage>;
}

/// Why a stored row cannot be understood.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Damage(pub(crate) String);

impl Damage {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

impl From<Damage> for StoreFault {
    fn from(damage: Damage) -> Self {
        Self::new(damage)
    }
}

/// The columns of one row that have not been read yet.
pub(crate) struct Fields<'a>(std::slice::Iter<'a, Value<'a>>);

impl<'a> Fields<'a> {
    pub(crate) fn new(values: &'a [Value<'a>]) -> Self {
        Self(values.iter())
    }

    /// Text as it is, in which empty is not null.
    pub(crate) fn free_text(&mut self) -> Result<Option<String>, Damage> {
        let is_null = self.0.as_slice().first() == Some(&Value::Null);
        self.str().map(|text| (!is_null).then(|| text.to_owned()))
    }

    pub(crate) fn blob(&mut self) -> Result<&'a [u8], Damage> {
        match self.0.next() {
            Some(Value::Blob(octets)) => Ok(octets),
            _ => Err(Damage::new("octets are missing")),
        }
    }

    /// Empty for a null.
    pub(crate) fn str(&mut self) -> Result<&'a str, Damage> {
        match self.0.next() {
            Some(Value::Text(text)) => Ok(text),
            Some(Value::Null) => Ok(""),
            other => Err(Damage::new(format_args!("{other:?} is no text"))),
        }
    }

    pub(crate) fn optional<T: FromStr<Err: Display>>(&mut self) -> Result<Option<T>, Damage> {
        Some(self.str()?).filter(|text| !text.is_empty()).map(parse).transpose()
    }

    pub(crate) fn required<T: FromStr<Err: Display>>(&mut self) -> Result<T, Damage> {
        parse(self.str()?)
    }

    /// Values with spaces between them.
    pub(crate) fn list<T: FromStr<Err: Display>>(&mut self) -> Result<Vec<T>, Damage> {
        self.str()?.split_whitespace().map(parse).collect()
    }

    pub(crate) fn optional_integer<T: TryFrom<i64, Error: Display>>(&mut self) -> Result<Option<T>, Damage> {
        match self.0.next() {
            Some(Value::Integer(value)) => T::try_from(*value).map(Some).map_err(Damage::new),
            Some(Value::Null) => Ok(None),
            other => Err(Damage::new(format_args!("{other:?} is no integer"))),
        }
    }

    pub(crate) fn integer<T: TryFrom<i64, Error: Display>>(&mut self) -> Result<T, Damage> {
        self.optional_integer()?.ok_or_else(|| Damage::new("an integer is missing"))
    }

    pub(crate) fn flag(&mut self) -> Result<bool, Damage> {
        Ok(self.optional_integer::<i64>()? == Some(1))
    }
}

fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T, Damage> {
    text.parse().map_err(|cause| Damage::new(format_args!("{text:?}: {cause}")))
}

pub(crate) fn list(items: impl IntoIterator<Item = impl ToString>) -> Value<'static> {
    text(items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" "))
}

pub(crate) fn lines(items: impl Iterator<Item = String>) -> Value<'static> {
    Value::Text(items.collect::<Vec<_>>().join("\n").into())
}
