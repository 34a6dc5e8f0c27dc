//! Why a table was refused.

use std::fmt;

use crate::limits::MAX_PROBLEMS;

const QUOTED_CHARS: usize = 40;
/// A key has 32 hexadecimal digits, and no number in a table comes near that.
const KEY_LIKE_DIGITS: usize = 24;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    /// Counts from 1: the row of a workbook, or the line of a CSV file on which the row starts.
    pub row: Option<u64>,
    pub column: Option<String>,
    pub cause: String,
}

impl Problem {
    pub(crate) fn in_row(row: u32, cause: impl Into<String>) -> Self {
        Self { row: Some(row.into()), column: None, cause: cause.into() }
    }

    pub(crate) fn in_cell(row: u32, column: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..Self::in_row(row, cause) }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.row, &self.column) {
            (Some(row), Some(column)) => write!(f, "row {row}, column {column}: ")?,
            (Some(row), None) => write!(f, "row {row}: ")?,
            (None, Some(column)) => write!(f, "column {column}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

/// Displays as one line for each problem.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableError {
    /// The first [`MAX_PROBLEMS`].
    pub problems: Vec<Problem>,
    pub total: usize,
}

impl TableError {
    pub(crate) const NONE: Self = Self { problems: Vec::new(), total: 0 };

    pub(crate) fn of_file(cause: impl Into<String>) -> Self {
        Problem { row: None, column: None, cause: cause.into() }.into()
    }

    pub(crate) fn add(&mut self, problem: impl FnOnce() -> Problem) {
        self.total += 1;
        if self.problems.len() < MAX_PROBLEMS {
            self.problems.push(problem());
        }
    }

    pub(crate) fn or_ok<T>(self, value: T) -> Result<T, Self> {
        if self.total == 0 { Ok(value) } else { Err(self) }
    }
}

impl From<Problem> for TableError {
    fn from(problem: Problem) -> Self {
        Self { problems: vec![problem], total: 1 }
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, problem) in self.problems.iter().enumerate() {
            write!(f, "{}{problem}", if index == 0 { "" } else { "\n" })?;
        }
        match self.total.saturating_sub(self.problems.len()) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more, {} problems in all", self.total),
        }
    }
}

impl std::error::Error for TableError {}

/// A user's text, fit for a message and a log. What looks like a key is withheld, whichever column it has slipped into.
pub(crate) fn quote(text: &str) -> String {
    let mut runs = text.split(|c: char| !c.is_ascii_hexdigit() && !" -:".contains(c));
    if runs.any(|run| run.bytes().filter(u8::is_ascii_hexdigit).count() >= KEY_LIKE_DIGITS) {
        return "(not shown, as it may be a key)".to_owned();
    }
    let mut chars = text.chars();
    let shown: String = chars.by_ref().take(QUOTED_CHARS).collect();
    format!("{shown:?}{}", if chars.next().is_some() { "..." } else { "" })
}
