//! CSV, with whichever separator makes a header appear.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::header::{self, Miss, Search};
use super::row::{Fault, Row, Rows};
use super::{Parse, Schema, encoding, read_body};
use crate::guard::{self, is_blank};
use crate::limits::MAX_CELL_BYTES;
use crate::{Problem, Table, TableError};

const SEPARATORS: [u8; 3] = *b",;\t";
/// Ends the text files of some old programs.
const END_OF_FILE: char = '\u{1a}';

pub(super) fn read<T>(file: &[u8], schema: &Schema, parse: Parse<'_, T>) -> Result<Table<T>, TableError> {
    let decoded = encoding::decode(file)?;
    let text = decoded.text.trim_end_matches(END_OF_FILE);
    if text.chars().all(is_blank) {
        return Err(TableError::of_file("the file is empty; a table has at least a header row"));
    }
    let mut nearest = Miss::default();
    // The line that declares a separator then passes as a title.
    for separator in declared_separator(text).into_iter().chain(SEPARATORS) {
        let mut rows = Records::new(text, separator);
        match header::search(&mut rows, schema) {
            Ok(Search::Found(header)) => {
                return Ok(Table { guessed_encoding: decoded.guessed, ..read_body(&mut rows, header?, parse)? });
            }
            Ok(Search::Missed(miss)) => nearest.keep_nearer(miss),
            Err(problem) => nearest.keep_nearer(problem.into()),
        }
    }
    Err(nearest.explain(schema))
}

/// Excel's first line `sep=;`.
fn declared_separator(text: &str) -> Option<u8> {
    let (word, rest) = text.trim_start_matches('"').as_bytes().split_at_checked(4)?;
    rest.first()
        .copied()
        .filter(|byte| word.eq_ignore_ascii_case(b"sep=") && byte.is_ascii_punctuation() && *byte != b'"')
}

/// Counts CR, LF and CRLF.
pub(super) fn line_breaks(text: &[u8]) -> u32 {
    let (count, _) = text.iter().fold((0, 0), |(count, previous), &byte| {
        (count + u32::from(byte == b'\r' || byte == b'\n' && previous != b'\r'), byte)
    });
    count
}

struct Records<'a> {
    reader: Reader,
    separator: u8,
    rest: &'a str,
    /// The text from the start of the latest row, which is on `line`.
    latest: &'a str,
    line: u32,
    cell: Vec<u8>,
}

impl<'a> Records<'a> {
    fn new(text: &'a str, separator: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator).build();
        Self { reader, separator, rest: text, latest: text, line: 1, cell: vec![0; MAX_CELL_BYTES + 1] }
    }

    /// Returns whether the cell is the last of its row.
    fn read_cell(&mut self, row: &mut Row, position: usize) -> Result<bool, Fault> {
        // The reader sees a quote only at the very start of a cell.
        let separator = char::from(self.separator);
        let start = self.rest.trim_start_matches(|c| c != separator && c != '\r' && c != '\n' && is_blank(c));
        let is_quoted = start.starts_with('"');
        let (result, taken, length) = self.reader.read_field(start.as_bytes(), &mut self.cell);
        let is_last = match result {
            ReadFieldResult::Field { record_end } => record_end,
            ReadFieldResult::InputEmpty | ReadFieldResult::End => true,
            ReadFieldResult::OutputFull if is_quoted && self.cell.iter().any(|byte| b"\r\n".contains(byte)) => {
                return Err(Fault::UnclosedQuote);
            }
            ReadFieldResult::OutputFull => return Err(Fault::LongCell),
        };
        // The reader stops only at ASCII, and drops only ASCII, so neither of these splits a character.
        let (written, rest) = start.split_at_checked(taken).unwrap_or((start, ""));
        let text = self.cell.get(..length).and_then(|bytes| str::from_utf8(bytes).ok()).unwrap_or(written);
        self.rest = rest;
        if is_quoted {
            row.fault = row.fault.or(quote_fault(written.strip_suffix(separator).unwrap_or(written), text));
        }
        row.set_text(position, text);
        Ok(is_last)
    }
}

/// The reader makes the best of any quotes, and so would take further rows for part of a cell.
fn quote_fault(written: &str, text: &str) -> Option<Fault> {
    let inside = written.trim_end_matches(is_blank).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    if inside.is_some_and(|inside| inside.split("\"\"").all(|piece| !piece.contains('"'))) {
        return (guard::holds_row(text) && !text.starts_with('\'')).then_some(Fault::UnclosedQuote);
    }
    let was_closed = written.matches('"').count() > 1 && !text.contains(['\r', '\n']);
    Some(if was_closed { Fault::StrayQuote } else { Fault::UnclosedQuote })
}

impl Rows for Records<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool, Problem> {
        loop {
            let separator = char::from(self.separator);
            self.rest = self.rest.trim_start_matches(|c| c != separator && is_blank(c));
            if self.rest.is_empty() {
                return Ok(false);
            }
            let passed = self.latest.as_bytes().get(..self.latest.len() - self.rest.len());
            self.line += line_breaks(passed.unwrap_or_default());
            self.latest = self.rest;
            row.start(self.line);
            for position in 0.. {
                if self.read_cell(row, position).map_err(|fault| Problem::in_row(self.line, fault.to_string()))? {
                    break;
                }
            }
            if !row.is_empty() {
                return Ok(true);
            }
        }
    }
}
