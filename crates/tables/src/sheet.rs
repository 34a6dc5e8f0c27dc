//! Reads any kind of table: tells the format, finds the header, and hands over one row at a time.

mod delimited;
mod encoding;
mod header;
mod row;
mod xlsx;

use self::header::Header;
use self::row::{Cell, Row, Rows, Spoilt};
use crate::error::quote;
use crate::limits::{MAX_FILE_BYTES, MAX_ROWS, MIB};
use crate::{Kind, Problem, Table, TableError};

const SAVE_AS: &str = "save the table as CSV or xlsx";

pub(crate) struct Schema {
    pub(crate) kind: Kind,
    pub(crate) columns: &'static [Column],
}

#[derive(Clone, Copy)]
pub(crate) struct Column {
    /// Its place in the schema.
    index: usize,
    pub(crate) name: &'static str,
    required: bool,
    takes_times: bool,
}

impl Column {
    pub(crate) const fn required(index: usize, name: &'static str) -> Self {
        Self { index, name, required: true, takes_times: false }
    }

    pub(crate) const fn optional(index: usize, name: &'static str) -> Self {
        Self { index, name, required: false, takes_times: false }
    }

    /// A workbook's dates and times are values here, and no damage.
    pub(crate) const fn of_times(self) -> Self {
        Self { takes_times: true, ..self }
    }
}

/// Makes a value of a row. It gives `None` only after [`Fields`] has noted a problem.
type Parse<'a, T> = &'a mut dyn FnMut(&mut Fields<'_>) -> Option<T>;

pub(crate) fn read<T>(file: &[u8], schema: &Schema, parse: Parse<'_, T>) -> Result<Table<T>, TableError> {
    let refuse = |cause: String| Err(TableError::of_file(cause));
    match file {
        _ if file.len() > MAX_FILE_BYTES => refuse(format!("the file is over {} MiB; split it", MAX_FILE_BYTES / MIB)),
        [b'P', b'K', 3, 4, ..] => xlsx::read(file, schema, parse),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            refuse(format!("this is an old .xls workbook, or one with a password; {SAVE_AS}, without a password"))
        }
        [b'%', b'P', b'D', b'F', ..] => refuse(format!("this is a PDF document; {SAVE_AS}")),
        [0x1f, 0x8b, ..] => refuse("the file is compressed with gzip; unpack it first".to_owned()),
        _ => delimited::read(file, schema, parse),
    }
}

/// Reads the rows below the header.
fn read_body<T>(rows: &mut dyn Rows, mut header: Header, parse: Parse<'_, T>) -> Result<Table<T>, TableError> {
    let mut table =
        Table { rows: Vec::new(), guessed_encoding: None, row_numbers: Vec::new(), columns: header.columns() };
    let mut problems = TableError::NONE;
    let mut row = Row::default();
    for count in 1.. {
        match rows.next(&mut row) {
            Ok(false) => break,
            Ok(true) if count > MAX_ROWS => {
                return Err(TableError::of_file(format!("the table has more than {MAX_ROWS} rows; split it")));
            }
            Ok(true) => {}
            Err(fatal) => {
                problems.add(|| fatal);
                break;
            }
        }
        if let Some(fault) = row.fault {
            problems.add(|| Problem::in_row(row.number, fault.to_string()));
            continue;
        }
        if !header.admits(&row, &mut problems) {
            continue;
        }
        let value = parse(&mut Fields { header: &header, row: &row, problems: &mut problems });
        if let Some(value) = value.filter(|_| problems.total == 0) {
            table.rows.push(value);
            table.row_numbers.push(row.number);
        }
    }
    problems.or_ok(table)
}

/// The cells of one row, by column. Any problem that it notes refuses the whole table.
pub(crate) struct Fields<'a> {
    header: &'a Header,
    row: &'a Row,
    problems: &'a mut TableError,
}

impl<'a> Fields<'a> {
    /// `None` if the cell is empty or wrong.
    pub(crate) fn get<T>(&mut self, column: Column, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        match self.cell(column) {
            Some(Cell::Time(_)) if !column.takes_times => self.refuse(column, || Spoilt::Date.to_string()),
            Some(Cell::Text(text) | Cell::Time(text)) => match parse(text) {
                Ok(value) => return Some(value),
                Err(cause) => self.refuse(column, || format!("{}: {cause}", quote(text))),
            },
            Some(Cell::Spoilt(how)) => self.refuse(column, || how.to_string()),
            None if column.required => self.refuse(column, || "the cell is empty, and a value is required".to_owned()),
            None => {}
        }
        None
    }

    /// As [`Self::get`], but no problem shows the text.
    pub(crate) fn secret<T>(&mut self, column: Column, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        let parsed = self.get(column, |text| Ok(parse(text)))?;
        parsed.map_err(|cause| self.refuse(column, || cause)).ok()
    }

    pub(crate) fn is_filled(&self, column: Column) -> bool {
        self.cell(column).is_some()
    }

    pub(crate) fn has(&self, column: Column) -> bool {
        self.header.position(column).is_some()
    }

    /// Notes a problem that only the row as a whole shows.
    pub(crate) fn object(&mut self, column: Column, cause: &str) {
        self.refuse(column, || cause.to_owned());
    }

    pub(crate) fn fault_count(&self) -> usize {
        self.problems.total
    }

    fn cell(&self, column: Column) -> Option<Cell<'a>> {
        self.row.cell(self.header.position(column)?)
    }

    fn refuse(&mut self, column: Column, cause: impl FnOnce() -> String) {
        self.problems.add(|| Problem::in_cell(self.row.number, column.name, cause()));
    }
}
