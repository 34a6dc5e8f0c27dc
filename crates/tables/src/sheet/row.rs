//! One row of either format, in buffers that serve for the next row too.

use std::ops::Range;

use crate::Problem;
use crate::field::FORMAT_AS_TEXT;
use crate::guard::is_blank;
use crate::limits::{MAX_CELL_BYTES, MAX_COLUMNS};

pub(super) trait Rows {
    /// Fills `row` with the next row that is not empty, or returns `false`. Nothing can be read after an error.
    fn next(&mut self, row: &mut Row) -> Result<bool, Problem>;
}

/// What is wrong with a row as a whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(super) enum Fault {
    #[error("a quote is opened and not closed, so the cell swallows what follows; close or remove the quote")]
    UnclosedQuote,
    #[error("a cell goes on after its closing quote; put the whole cell in quotes, and double the quotes within it")]
    StrayQuote,
    #[error("a cell is longer than {MAX_CELL_BYTES} bytes")]
    LongCell,
    #[error("the row has more than {MAX_COLUMNS} columns")]
    Wide,
}

/// Why a workbook's cell has no usable value.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(super) enum Spoilt {
    #[error("the spreadsheet has turned it into a date or time; {FORMAT_AS_TEXT}")]
    Date,
    #[error("the cell holds a spreadsheet error such as #N/A; mend the formula or enter the value")]
    Error,
    #[error("the cell holds a formula that was never calculated; open the workbook in a spreadsheet and save it")]
    Uncalculated,
    #[error("it is stored as a number of more than 15 digits, which a spreadsheet rounds; {FORMAT_AS_TEXT}")]
    Rounded,
}

#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    /// Trimmed, and not empty.
    Text(&'a str),
    /// A workbook's date or time of day, in ISO 8601. In most columns it is damage.
    Time(&'a str),
    Spoilt(Spoilt),
}

#[derive(Clone)]
enum Content {
    Text(Range<usize>),
    Time(Range<usize>),
    Spoilt(Spoilt),
}

#[derive(Default)]
pub(super) struct Row {
    pub(super) number: u32,
    pub(super) fault: Option<Fault>,
    text: String,
    /// Ends with the last cell that holds something.
    cells: Vec<Option<Content>>,
}

impl Row {
    pub(super) fn start(&mut self, number: u32) {
        self.number = number;
        self.fault = None;
        self.text.clear();
        self.cells.clear();
    }

    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty() && self.fault.is_none()
    }

    /// Cells are set from left to right.
    pub(super) fn set_text(&mut self, position: usize, text: &str) {
        let text = text.trim_matches(is_blank);
        if text.len() > MAX_CELL_BYTES {
            self.fault = Some(Fault::LongCell);
        } else if !matches!(text, "" | "=\"\"") && self.reach(position) {
            self.push(Content::Text, text);
        }
    }

    pub(super) fn set_time(&mut self, position: usize, iso: &str) {
        if self.reach(position) {
            self.push(Content::Time, iso);
        }
    }

    fn push(&mut self, kind: fn(Range<usize>) -> Content, text: &str) {
        self.cells.push(Some(kind(self.text.len()..self.text.len() + text.len())));
        self.text.push_str(text);
    }

    pub(super) fn set_spoilt(&mut self, position: usize, how: Spoilt) {
        if self.reach(position) {
            self.cells.push(Some(Content::Spoilt(how)));
        }
    }

    fn reach(&mut self, position: usize) -> bool {
        if position >= MAX_COLUMNS {
            self.fault = Some(Fault::Wide);
            return false;
        }
        self.cells.resize(position, None);
        true
    }

    pub(super) fn cell(&self, position: usize) -> Option<Cell<'_>> {
        match self.cells.get(position)?.as_ref()? {
            Content::Text(range) => self.text.get(range.clone()).map(Cell::Text),
            Content::Time(range) => self.text.get(range.clone()).map(Cell::Time),
            Content::Spoilt(how) => Some(Cell::Spoilt(*how)),
        }
    }

    /// The positions of the cells that hold something.
    pub(super) fn filled(&self) -> impl Iterator<Item = usize> {
        self.cells.iter().enumerate().filter_map(|(position, cell)| cell.is_some().then_some(position))
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = (usize, &str)> {
        self.filled().filter_map(|position| match self.cell(position)? {
            Cell::Text(text) => Some((position, text)),
            Cell::Time(_) | Cell::Spoilt(_) => None,
        })
    }
}
