//! Finds the header below any title, and tells which column stands where.

use super::row::{Fault, Row, Rows};
use super::{Column, Schema};
use crate::error::quote;
use crate::limits::MAX_TITLE_ROWS;
use crate::{Problem, TableError, field, guard};

/// More than a date has.
const VALUE_LIKE_DIGITS: usize = 9;

pub(super) enum Search {
    /// A row names every required column, though it may be wrong in other ways.
    Found(Result<Header, TableError>),
    Missed(Miss),
}

/// The nearest thing to a header that a search has met.
#[derive(Default)]
pub(super) struct Miss {
    known_columns: usize,
    problem: Option<Problem>,
}

impl From<Problem> for Miss {
    fn from(problem: Problem) -> Self {
        Self { known_columns: 0, problem: Some(problem) }
    }
}

impl Miss {
    pub(super) fn is_near(&self) -> bool {
        self.known_columns > 0
    }

    pub(super) fn keep_nearer(&mut self, other: Self) {
        if (other.known_columns, other.problem.is_some()) > (self.known_columns, self.problem.is_some()) {
            *self = other;
        }
    }

    /// Shows nothing of the rows that were searched: they may be data, with keys.
    pub(super) fn explain(self, schema: &Schema) -> TableError {
        self.problem.map(TableError::from).unwrap_or_else(|| {
            let required = names(schema.columns.iter().filter(|column| column.required));
            TableError::of_file(format!(
                "no header was found: a {} table is CSV or xlsx, with a row that names the columns {required}",
                schema.kind
            ))
        })
    }
}

pub(super) fn search(rows: &mut dyn Rows, schema: &Schema) -> Result<Search, Problem> {
    let mut row = Row::default();
    let mut miss = Miss::default();
    let mut first_values = None;
    for _ in 0..=MAX_TITLE_ROWS {
        if !rows.next(&mut row)? {
            break;
        }
        let known: Vec<_> = row.texts().filter_map(|(_, text)| column_named(text, schema)).collect();
        let is_named = |column: &Column| known.iter().any(|found| found.index == column.index);
        let Some(missing) = schema.columns.iter().find(|column| column.required && !is_named(column)) else {
            let cause = "this row of values stands above the header; move the header to the top";
            let misplaced = first_values.map(|number| Err(Problem::in_row(number, cause).into()));
            return Ok(Search::Found(misplaced.unwrap_or_else(|| Header::new(&row, schema))));
        };
        if !known.is_empty() {
            let (kind, columns) = (schema.kind, names(schema.columns.iter()));
            let cause = format!("the header lacks this required column; a {kind} table has the columns {columns}");
            let problem = Some(Problem::in_cell(row.number, missing.name, cause));
            miss.keep_nearer(Miss { known_columns: known.len(), problem });
        }
        if row.fault == Some(Fault::UnclosedQuote) {
            miss.keep_nearer(Problem::in_row(row.number, Fault::UnclosedQuote.to_string()).into());
        }
        first_values = first_values.or(holds_values(&row).then_some(row.number));
    }
    Ok(Search::Missed(miss))
}

/// Sorting a sheet can move its header down. The rows above it must not pass for a title.
fn holds_values(row: &Row) -> bool {
    let is_value = |digits: &str| digits.len() >= VALUE_LIKE_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit());
    let values = row.texts().filter(|(_, text)| {
        field::digits(&text.replace('+', ""), |digits| Ok::<_, String>(is_value(digits))).unwrap_or(false)
    });
    values.count() >= 2
}

fn column_named(text: &str, schema: &Schema) -> Option<Column> {
    schema.columns.iter().copied().find(|column| is_same_name(guard::remove_any(text), column.name))
}

pub(super) fn is_same_name(text: &str, name: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|&c| !guard::is_blank(c) && !"_-".contains(c)).map(|c| c.to_ascii_lowercase())
    }
    letters(text).eq(letters(name))
}

fn names<'a>(columns: impl Iterator<Item = &'a Column>) -> String {
    columns.map(|column| column.name).collect::<Vec<_>>().join(", ")
}

enum Heading {
    Known(&'static str),
    /// Is a problem as soon as the column holds a value.
    Unknown(Option<Problem>),
    Blank,
}

pub(super) struct Header {
    pub(super) row: u32,
    /// In the order of the file.
    headings: Vec<Heading>,
    /// In the order of the schema.
    positions: Vec<Option<usize>>,
}

impl Header {
    fn new(row: &Row, schema: &Schema) -> Result<Self, TableError> {
        if let Some(fault) = row.fault {
            return Err(Problem::in_row(row.number, fault.to_string()).into());
        }
        let mut header = Self { row: row.number, headings: Vec::new(), positions: vec![None; schema.columns.len()] };
        let mut problems = TableError::NONE;
        for (position, text) in row.texts() {
            header.headings.resize_with(position, || Heading::Blank);
            let Some(column) = column_named(text, schema) else {
                let known = names(schema.columns.iter());
                let cause = format!("there is no such column; rename or remove it. The columns are {known}");
                header.headings.push(Heading::Unknown(Some(Problem::in_cell(row.number, quote(text), cause))));
                continue;
            };
            header.headings.push(Heading::Known(column.name));
            if header.positions.get_mut(column.index).and_then(|slot| slot.replace(position)).is_some() {
                problems.add(|| Problem::in_cell(row.number, column.name, "the header names this column twice"));
            }
        }
        problems.or_ok(header)
    }

    pub(super) fn columns(&self) -> Vec<&'static str> {
        self.headings
            .iter()
            .filter_map(|heading| if let Heading::Known(name) = heading { Some(*name) } else { None })
            .collect()
    }

    pub(super) fn position(&self, column: Column) -> Option<usize> {
        *self.positions.get(column.index)?
    }

    /// Notes the values that no known column would take. Returns `false` if the row's cells may have shifted.
    pub(super) fn admits(&mut self, row: &Row, problems: &mut TableError) -> bool {
        for position in row.filled() {
            match self.headings.get_mut(position) {
                Some(Heading::Known(_)) => {}
                Some(Heading::Unknown(problem)) => problem.take().into_iter().for_each(|once| problems.add(|| once)),
                Some(Heading::Blank) | None => {
                    let cause = "the row has more cells than the header has names; remove the value, name its column, \
                                 or put quotes around a text that holds the separator";
                    problems.add(|| Problem::in_cell(row.number, (position + 1).to_string(), cause));
                    return false;
                }
            }
        }
        true
    }
}
