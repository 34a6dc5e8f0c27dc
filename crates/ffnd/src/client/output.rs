//! Printing: tables for people, JSON for scripts.

use std::fmt::Display;
use std::io::{self, Write};

use clap::Args;
use ffn_api::Page;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tabwriter::TabWriter;
use ureq::http::Method;

use super::Connection;
use super::route::Route;

#[derive(Args, Clone, Copy)]
pub(crate) struct Limit {
    /// Show at most this many
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) limit: u32,
}

/// Something that is shown as one line of a table.
pub(super) trait Row {
    const HEADER: &[&str];

    fn cells(&self) -> Vec<String>;
}

/// Names and USSD strings come from others, and must not steer the terminal.
pub(super) fn printable(text: &str) -> String {
    let steers = |character: char| {
        character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().map(|it| if steers(it) { it.escape_default().to_string() } else { it.to_string() }).collect()
}

pub(super) fn or_dash(value: &Option<String>) -> String {
    value.clone().filter(|value| !value.is_empty()).unwrap_or_else(|| "-".into())
}

pub(super) fn say(line: impl Display) -> anyhow::Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}

/// Lines of cells, in columns.
pub(super) fn columns(lines: impl IntoIterator<Item = Vec<String>>) -> anyhow::Result<()> {
    let mut out = TabWriter::new(io::stdout().lock()).padding(2);
    for cells in lines {
        let cells: Vec<_> = cells.iter().map(|cell| printable(cell)).collect();
        writeln!(out, "{}", cells.join("\t").trim_end())?;
    }
    Ok(out.flush()?)
}

pub(super) fn table<'a, T: Row + 'a>(rows: impl IntoIterator<Item = &'a T>, if_empty: &str) -> anyhow::Result<()> {
    let mut lines = rows.into_iter().map(Row::cells).peekable();
    if lines.peek().is_none() {
        return say(if_empty);
    }
    columns(std::iter::once(T::HEADER.iter().map(|title| title.to_uppercase()).collect()).chain(lines))
}

pub(super) fn note_if_more<T>(page: &Page<T>) -> anyhow::Result<()> {
    Ok(page
        .next
        .iter()
        .try_for_each(|_| writeln!(io::stderr(), "There are more: narrow the search, or raise --limit."))?)
}

impl Connection {
    /// Prints `value` as one line of JSON if that was asked for, and else as `for_people` does.
    pub(super) fn show<T: Serialize>(
        &self,
        value: &T,
        for_people: impl FnOnce(&T) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        if self.json { say(serde_json::to_string(value)?) } else { for_people(value) }
    }

    pub(super) fn delete(&self, route: &Route, done: &str) -> anyhow::Result<()> {
        self.send(Method::DELETE, route, ())?;
        self.show(&serde_json::json!({}), |_| say(done))
    }

    pub(super) fn show_one<T: Row + Serialize>(&self, row: &T) -> anyhow::Result<()> {
        self.show(row, |row| table([row], ""))
    }

    pub(super) fn show_list<T: Row + Serialize + DeserializeOwned>(
        &self,
        route: &Route,
        Limit { limit }: Limit,
        if_empty: &str,
    ) -> anyhow::Result<()> {
        self.show(&self.list::<T>(route, limit as usize)?, |page| {
            table(&page.items, if_empty).and_then(|()| note_if_more(page))
        })
    }
}
