//! The text of the file, and errors that point into it. No error quotes a line, which might hold a secret.

use std::fmt::{self, Display};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

const MAX_BYTES: u64 = 4 << 20;

/// What is wrong with a key such as `link[2].name`, and how to mend it.
#[derive(Debug)]
pub(super) struct Fault {
    key: String,
    message: String,
}

impl Fault {
    pub(super) fn new(key: impl Display, message: impl Display) -> Self {
        Self { key: key.to_string(), message: message.to_string() }
    }
}

pub(super) fn require(holds: bool, key: impl Display, message: impl Display) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(key, message)) }
}

/// The entries of an array of tables, each with its key. They count from 1.
pub(super) fn entries<'a, T>(name: &'a str, tables: &'a [T]) -> impl Iterator<Item = (String, &'a T)> {
    (1..).zip(tables).map(move |(number, table): (usize, _)| (format!("{name}[{number}]"), table))
}

#[derive(Debug)]
pub(crate) struct Error {
    path: PathBuf,
    line: Option<usize>,
    key: Option<String>,
    message: String,
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.line.iter().try_for_each(|line| write!(f, ":{line}"))?;
        self.key.iter().try_for_each(|key| write!(f, ": {}", key.escape_debug()))?;
        write!(f, ": {}", self.message.replace(char::is_control, " "))
    }
}

impl std::error::Error for Error {}

#[derive(Clone)]
pub(super) struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    pub(super) fn new(path: &Path, text: &str) -> Self {
        Self { path: path.to_owned(), text: text.trim_start_matches('\u{FEFF}').to_owned() }
    }

    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let failed = |line, message| Error { path: path.to_owned(), line, key: None, message };
        let mut octets = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut octets))
            .map_err(|error| failed(None, format!("cannot read the configuration: {error}")))?;
        if octets.len() as u64 > MAX_BYTES {
            return Err(failed(None, format!("a configuration has at most {} MiB", MAX_BYTES >> 20)));
        }
        let text = str::from_utf8(&octets).map_err(|error| {
            failed(Some(line_at(&octets, error.valid_up_to())), "this is not UTF-8: save the file as UTF-8".into())
        })?;
        Ok(Self::new(path, text))
    }

    /// Relative paths start at the file's folder.
    pub(super) fn resolve(&self, path: &Path) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(path)
    }

    pub(super) fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        toml::from_str(&self.text).map_err(|error| {
            let start = error.span().filter(|span| span.end > 0).map(|span| span.start);
            let around = self.keys().into_iter().filter(|(_, span)| start.is_some_and(|start| span.contains(&start)));
            let message =
                error.message().replace("unknown field", "unknown key").replace("missing field", "add the key");
            Error {
                path: self.path.clone(),
                line: start.map(|start| line_at(self.text.as_bytes(), start)),
                key: around.map(|(key, _)| key).max_by_key(String::len),
                message,
            }
        })
    }

    /// A key that is absent is shown at its table.
    pub(super) fn locate(&self, Fault { key, message }: Fault) -> Error {
        let leads_to_it =
            |known: &str| key.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']));
        let nearest =
            self.keys().into_iter().filter(|(known, _)| leads_to_it(known)).max_by_key(|(known, _)| known.len());
        let line = nearest.map(|(_, span)| line_at(self.text.as_bytes(), span.start));
        Error { path: self.path.clone(), line, key: Some(key), message }
    }

    /// Every key that can be read, with where it and its value stand.
    fn keys(&self) -> Vec<(String, Range<usize>)> {
        let mut keys = Vec::new();
        collect(DeTable::parse_recoverable(&self.text).0.get_ref(), "", &mut keys);
        keys
    }
}

/// The parser has limited the depth.
fn collect(table: &DeTable<'_>, prefix: &str, keys: &mut Vec<(String, Range<usize>)>) {
    for (name, value) in table {
        let key = format!("{prefix}{}", name.get_ref());
        match value.get_ref() {
            DeValue::Table(inner) => collect(inner, &format!("{key}."), keys),
            DeValue::Array(items) => {
                for (key, item) in entries(&key, items) {
                    if let DeValue::Table(inner) = item.get_ref() {
                        collect(inner, &format!("{key}."), keys);
                        keys.push((key, item.span()));
                    }
                }
            }
            _ => {}
        }
        keys.push((key, name.span().start.min(value.span().start)..name.span().end.max(value.span().end)));
    }
}

fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|octet| **octet == b'\n').count()
}
