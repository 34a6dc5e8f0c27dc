//! Operators' tables: read as people and spreadsheets save them, and written so that they read back the same.
//!
//! Reading and writing take seconds for a large table, so an async caller runs them on a blocking thread.

mod cells;
mod error;
mod export;
mod field;
mod guard;
pub mod limits;
mod numbers;
mod profiles;
mod sheet;
mod subscribers;
mod time;
mod timetable;

use std::fmt;
use std::str::FromStr;

use ffn_eirene::provision::{Objection, RowObjection};
use jiff::tz::TimeZone;

pub use cells::{read_cells, write_cells};
pub use error::{Problem, TableError};
pub use export::{ExportError, Format, write_sheet};
pub use numbers::{read_numbers, write_numbers};
pub use profiles::{read_profiles, write_profiles};
pub use subscribers::{Seal, read_imsi, read_name, read_subscribers, write_subscribers};
pub use time::read as read_time;
pub use timetable::{read_timetable, write_timetable};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Subscribers,
    Numbers,
    Profiles,
    Cells,
    Timetable,
}

impl Kind {
    pub const ALL: [Self; 5] = [Self::Subscribers, Self::Numbers, Self::Profiles, Self::Cells, Self::Timetable];

    /// Whether an import can remove the rows that it does not have.
    pub fn can_be_replaced(self) -> bool {
        matches!(self, Self::Cells | Self::Timetable)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Subscribers => "subscribers",
            Self::Numbers => "numbers",
            Self::Profiles => "profiles",
            Self::Cells => "cells",
            Self::Timetable => "timetable",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("there is no such kind of table; the kinds are {}", Kind::ALL.map(Kind::name).join(", "))]
pub struct UnknownKind;

impl FromStr for Kind {
    type Err = UnknownKind;

    fn from_str(text: &str) -> Result<Self, UnknownKind> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(text)).ok_or(UnknownKind)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The rows of a file, each of them valid by itself.
#[derive(Debug, Clone)]
pub struct Table<T> {
    pub rows: Vec<T>,
    /// The code page that a file which is not Unicode was taken to be in. Only free text depends on the guess.
    pub guessed_encoding: Option<&'static str>,
    row_numbers: Vec<u32>,
    columns: Vec<&'static str>,
}

impl<T> Table<T> {
    pub fn has_column(&self, name: &str) -> bool {
        self.columns.contains(&name)
    }

    /// The number under which an editor or a spreadsheet shows one of `rows`.
    pub fn row_number(&self, index: usize) -> Option<u64> {
        self.row_numbers.get(index).copied().map(u64::from)
    }

    /// Says where in the file the row stands that the store objects to. It still does once `rows` has been taken.
    pub fn locate(&self, objection: RowObjection) -> TableError {
        self.locate_in(objection, &TimeZone::UTC)
    }

    /// The same, with any times in `zone`.
    pub fn locate_in(&self, RowObjection { index, column, objection }: RowObjection, zone: &TimeZone) -> TableError {
        let cause = match objection {
            Objection::Overlap(_, other, row) => {
                format!("{objection}: {}", timetable::describe(&other, row.and_then(|row| self.row_number(row)), zone))
            }
            _ => objection.to_string(),
        };
        Problem { row: self.row_number(index), column: Some(column.to_owned()), cause }.into()
    }
}
