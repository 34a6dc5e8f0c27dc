//! Ordered, named values. The text and the JSON are both made from them, so the two say the same.

use std::fmt::{self, Display, Write};

use serde::{Serialize, Serializer};

/// The key of the field that heads its group in the text.
const TYPE: &str = "type";

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Fields(Vec<(&'static str, Value)>);

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
enum Value {
    Text(String),
    Number(i64),
    Group(Fields),
    List(Vec<Fields>),
    Tree(Vec<Node>),
}

/// A parameter or BER element. Its name comes from the wire and may repeat, so it cannot be a key.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Node {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<Node>,
}

impl Node {
    pub(crate) fn leaf(name: impl Display, value: impl Display) -> Self {
        Self { name: name.to_string(), value: Some(value.to_string()), children: Vec::new() }
    }

    pub(crate) fn branch(name: impl Display, children: Vec<Self>) -> Self {
        Self { name: name.to_string(), value: None, children }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        line(f, depth, &self.name, self.value.as_deref())?;
        self.children.iter().try_for_each(|child| child.write(f, depth + 1))
    }
}

impl Fields {
    pub(crate) fn of_type(name: impl Display) -> Self {
        Self(vec![(TYPE, Value::Text(name.to_string()))])
    }

    pub(crate) fn text(&mut self, key: &'static str, value: impl Display) {
        self.0.push((key, Value::Text(value.to_string())));
    }

    pub(crate) fn optional(&mut self, key: &'static str, value: Option<impl Display>) {
        self.0.extend(value.map(|value| (key, Value::Text(value.to_string()))));
    }

    pub(crate) fn number(&mut self, key: &'static str, value: impl Into<i64>) {
        self.0.push((key, Value::Number(value.into())));
    }

    pub(crate) fn optional_number(&mut self, key: &'static str, value: Option<impl Into<i64>>) {
        self.0.extend(value.map(|value| (key, Value::Number(value.into()))));
    }

    pub(crate) fn flags<const N: usize>(&mut self, key: &'static str, flags: [(bool, &str); N]) {
        self.joined(key, flags.into_iter().filter_map(|(is_set, name)| is_set.then_some(name)));
    }

    pub(crate) fn joined(&mut self, key: &'static str, items: impl Iterator<Item = impl Display>) {
        let items: Vec<_> = items.map(|item| item.to_string()).collect();
        self.optional(key, (!items.is_empty()).then(|| items.join(", ")));
    }

    /// Left out if there are no octets.
    pub(crate) fn hex(&mut self, key: &'static str, octets: &[u8]) {
        self.optional(key, (!octets.is_empty()).then(|| crate::secrets::hex(octets)));
    }

    pub(crate) fn group(&mut self, key: &'static str, fields: Self) {
        self.0.push((key, Value::Group(fields)));
    }

    pub(crate) fn list(&mut self, key: &'static str, items: Vec<Self>) {
        self.0.push((key, Value::List(items)));
    }

    /// Left out if there are no nodes.
    pub(crate) fn tree(&mut self, key: &'static str, nodes: Vec<Node>) {
        if !nodes.is_empty() {
            self.0.push((key, Value::Tree(nodes)));
        }
    }

    pub(crate) fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize, heading: &str) -> fmt::Result {
        let (kind, rest) = match self.0.split_first() {
            Some(((TYPE, Value::Text(kind)), rest)) => (Some(kind.as_str()), rest),
            _ => (None, self.0.as_slice()),
        };
        line(f, depth, heading, kind)?;
        rest.iter().try_for_each(|(key, value)| value.write(f, depth + 1, &key.replace('_', " ")))
    }
}

impl Value {
    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize, label: &str) -> fmt::Result {
        match self {
            Self::Text(text) => line(f, depth, label, Some(text)),
            Self::Number(number) => line(f, depth, label, Some(&number.to_string())),
            Self::Group(fields) => fields.write(f, depth, label),
            Self::List(items) => items.iter().try_for_each(|item| item.write(f, depth, label.trim_end_matches('s'))),
            Self::Tree(nodes) => {
                line(f, depth, label, None)?;
                nodes.iter().try_for_each(|node| node.write(f, depth + 1))
            }
        }
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

fn line(f: &mut fmt::Formatter<'_>, depth: usize, label: &str, value: Option<&str>) -> fmt::Result {
    write!(f, "{:indent$}{label}", "", indent = 2 * depth)?;
    match value {
        Some(value) if !value.is_empty() => writeln!(f, ": {}", Escaped(value)),
        _ => writeln!(f),
    }
}

/// Text that cannot steer a terminal, start a line of its own or turn the direction of writing.
pub(crate) struct Escaped<'a>(pub(crate) &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '"' | '\'' => f.write_char(character),
            _ => character.escape_debug().fmt(f),
        })
    }
}
