//! Workbooks. Cells are streamed, so the dimensions that a sheet claims cost nothing.

use std::fmt::Write;
use std::io::{self, Cursor, Read};
use std::panic::{self, AssertUnwindSafe};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Style, Xlsx, XlsxCellFormulaMetadataRecord, XlsxCellReader};
use zip::ZipArchive;

use super::header::{self, Header, Miss, Search};
use super::row::{Row, Rows, Spoilt};
use super::{Parse, SAVE_AS, Schema, read_body};
use crate::error::quote;
use crate::limits::{
    MAX_CELL_BYTES, MAX_XLSX_PARTS, MAX_XLSX_SHEETS, MAX_XLSX_STYLE_BYTES, MAX_XLSX_TEXT_BYTES,
    MAX_XLSX_UNPACKED_BYTES, MIB,
};
use crate::{Problem, Table, TableError};

/// A spreadsheet keeps 15 digits of a number.
const FIRST_INEXACT: f64 = 1e15;

/// Days from a workbook's epoch to the year 9999.
const LAST_DAY: f64 = 2_950_000.0;
const SECONDS_A_DAY: f64 = 86_400.0;
/// The ids of number formats.
const BUILT_IN_DATES: std::ops::RangeInclusive<u32> = 14..=17;
const SHEET_ROWS: u32 = 1 << 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read<T>(file: &[u8], schema: &Schema, parse: Parse<'_, T>) -> Result<Table<T>, TableError> {
    // calamine does not promise to survive a broken file. Nothing that it touched is used after a panic.
    let attempt = AssertUnwindSafe(|| read_workbook(file, schema, parse));
    panic::catch_unwind(attempt).unwrap_or_else(|panic| Err(damaged(panic).into()))
}

/// The libraries' own messages are left out, since they may show a cell.
fn damaged<E>(_: E) -> Problem {
    let cause = "the workbook is damaged or incomplete; open it in a spreadsheet and save it again".to_owned();
    Problem { row: None, column: None, cause }
}

fn read_workbook<T>(file: &[u8], schema: &Schema, parse: Parse<'_, T>) -> Result<Table<T>, TableError> {
    check_archive(file)?;
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
    let sheet = choose_sheet(&mut workbook, schema)?;
    let merged = workbook.merge_cells_by_sheet_name(&sheet).map_err(damaged)?;
    let dates_alone = dates_alone(&mut workbook, &sheet, schema)?;
    let mut rows = Cells { dates_alone, ..Cells::new(&mut workbook, &sheet)? };
    let header = match header::search(&mut rows, schema)? {
        Search::Found(header) => header?,
        Search::Missed(miss) => return Err(miss.explain(schema)),
    };
    check_merged(&merged, &header)?;
    read_body(&mut rows, header, parse)
}

fn check_archive(file: &[u8]) -> Result<(), TableError> {
    let refuse = |cause: String| Err(TableError::of_file(cause));
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    if archive.len() > MAX_XLSX_PARTS {
        return refuse(format!("the workbook has more than {MAX_XLSX_PARTS} parts; save the table as CSV"));
    }
    let has = |name| archive.index_for_name(name).is_some();
    if has("mimetype") && has("content.xml") {
        return refuse(format!("this is an OpenDocument file (.ods); {SAVE_AS}"));
    }
    if has("xl/workbook.bin") {
        return refuse(format!("this is a binary workbook (.xlsb); {SAVE_AS}"));
    }
    if !has("[Content_Types].xml") || has("word/document.xml") {
        return refuse(format!("this is a zip archive, but no xlsx workbook; {SAVE_AS}"));
    }
    let mut total = 0_u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let (name, size) = (part.name_raw().to_ascii_lowercase(), part.size());
        total = total.saturating_add(size);
        let (what, found, limit) = match name {
            _ if total > MAX_XLSX_UNPACKED_BYTES as u64 => ("contents", total, MAX_XLSX_UNPACKED_BYTES),
            name if name.ends_with(b"sharedstrings.xml") => ("texts", size, MAX_XLSX_TEXT_BYTES),
            name if name.ends_with(b"styles.xml") => ("styles", size, MAX_XLSX_STYLE_BYTES),
            _ => ("contents", total, MAX_XLSX_UNPACKED_BYTES),
        };
        if found > limit as u64 {
            return refuse(format!("the workbook's {what} unpack to over {} MiB; save the table as CSV", limit / MIB));
        }
        // The declared size may be a lie. Reading to the end also verifies the checksum, which calamine never reaches.
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? != size {
            return Err(damaged(()).into());
        }
    }
    Ok(())
}

fn choose_sheet(workbook: &mut Workbook<'_>, schema: &Schema) -> Result<String, TableError> {
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    if names.len() > MAX_XLSX_SHEETS {
        return Err(TableError::of_file(format!("the workbook has more than {MAX_XLSX_SHEETS} sheets")));
    }
    let mut nearest = Miss::default();
    let mut candidates = Vec::new();
    for name in names {
        let is_named = header::is_same_name(&name, schema.kind.name());
        match header::search(&mut Cells::new(workbook, &name)?, schema)? {
            Search::Found(_) if is_named => return Ok(name),
            Search::Found(_) => candidates.push(name),
            // A slip in the header of the sheet that is meant must not get another one imported.
            Search::Missed(miss) if is_named && miss.is_near() => return Err(miss.explain(schema)),
            Search::Missed(miss) => nearest.keep_nearer(miss),
        }
    }
    match candidates.as_slice() {
        [] => Err(nearest.explain(schema)),
        [only] => Ok(only.clone()),
        [first, second, ..] => Err(TableError::of_file(format!(
            "it is ambiguous which sheet is meant, as {} and {} both have the header; name the right one \"{}\"",
            quote(first),
            quote(second),
            schema.kind
        ))),
    }
}

/// A merged cell shows its value in every row, but only the first row has it.
fn check_merged(merged: &[calamine::Dimensions], header: &Header) -> Result<(), Problem> {
    let below = merged.iter().filter(|area| area.start.0 >= header.row && area.end.0 > area.start.0);
    below.map(|area| area.start.0).min().map_or(Ok(()), |first| {
        Err(Problem::in_row(first + 1, "cells are merged with those below; unmerge them, and give each row its value"))
    })
}

/// The cells in columns of times whose format shows no time of day. Only the format tells a date alone from midnight.
fn dates_alone(workbook: &mut Workbook<'_>, sheet: &str, schema: &Schema) -> Result<Vec<(u32, u32)>, TableError> {
    let mut times = schema.columns.iter().filter(|column| column.takes_times).peekable();
    if times.peek().is_none() {
        return Ok(Vec::new());
    }
    let Search::Found(Ok(header)) = header::search(&mut Cells::new(workbook, sheet)?, schema)? else {
        return Ok(Vec::new());
    };
    let columns: Vec<_> = times.filter_map(|column| header.position(*column)).collect();
    let (mut reader, mut found) = (workbook.worksheet_cells_reader(sheet).map_err(damaged)?, Vec::new());
    let is_date: Vec<_> = reader.styles().iter().map(shows_only_a_date).collect();
    if is_date.contains(&true) {
        while let Some((row, column, style)) = reader.next_style_id().map_err(damaged)? {
            if is_date.get(style) == Some(&true) && columns.contains(&(column as usize)) {
                if row >= SHEET_ROWS || found.last() >= Some(&(row, column)) {
                    return Err(damaged(()).into());
                }
                found.push((row, column));
            }
        }
    }
    Ok(found)
}

fn shows_only_a_date(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| {
        // Every other piece is literal text or a locale.
        let code = format.format_code.split(['"', '[', ']']).step_by(2).collect::<String>().to_ascii_lowercase();
        format.format_id.is_some_and(|id| BUILT_IN_DATES.contains(&id))
            || code.contains(['d', 'y']) && !code.contains('h')
    })
}

/// To the nearest second. Up to 24:00 it is a time of day.
fn iso(time: ExcelDateTime) -> String {
    let seconds = (time.as_f64() * SECONDS_A_DAY).round() as u64;
    let clock = |seconds: u64| format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if seconds <= 86_400 {
        return clock(seconds);
    }
    let (year, month, day, hour, ..) = time.to_ymd_hms_milli();
    match seconds % 86_400 {
        // Rounded up into a day that the workbook's calendar has not reached.
        0 if hour == 23 => format!("{year:04}-{month:02}-{day:02} 24:00:00"),
        rest => format!("{year:04}-{month:02}-{day:02} {}", clock(rest)),
    }
}

struct Cells<'a, 'f> {
    reader: XlsxCellReader<'a, Cursor<&'f [u8]>>,
    /// The cell that has been read but not used; `None` at the end of the sheet.
    ahead: Option<XlsxCellFormulaMetadataRecord<'a>>,
    number: String,
    /// In order.
    dates_alone: Vec<(u32, u32)>,
}

impl<'a, 'f> Cells<'a, 'f> {
    fn new(workbook: &'a mut Workbook<'f>, sheet: &str) -> Result<Self, Problem> {
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        let ahead = reader.next_cell_with_formula_metadata().map_err(damaged)?;
        Ok(Self { reader, ahead, number: String::new(), dates_alone: Vec::new() })
    }

    fn store(&mut self, cell: XlsxCellFormulaMetadataRecord<'_>, row: &mut Row) -> std::fmt::Result {
        let position = cell.pos.1 as usize;
        self.number.clear();
        match cell.value {
            DataRef::Empty if cell.formula.is_some() => row.set_spoilt(position, Spoilt::Uncalculated),
            DataRef::Empty => {}
            DataRef::SharedString(text) => row.set_text(position, text),
            DataRef::String(text) => row.set_text(position, &text),
            DataRef::Bool(value) => row.set_text(position, if value { "TRUE" } else { "FALSE" }),
            DataRef::Float(value) if value.abs() >= FIRST_INEXACT => row.set_spoilt(position, Spoilt::Rounded),
            DataRef::Float(value) => write!(self.number, "{value}")?,
            DataRef::Int(value) => write!(self.number, "{value}")?,
            DataRef::DateTime(time) if (0.0..LAST_DAY).contains(&time.as_f64()) => {
                let text = iso(time);
                let date = text.strip_suffix(" 00:00:00").filter(|_| self.dates_alone.binary_search(&cell.pos).is_ok());
                row.set_time(position, date.unwrap_or(&text));
            }
            DataRef::DateTimeIso(text) if text.len() <= MAX_CELL_BYTES => row.set_time(position, &text),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                row.set_spoilt(position, Spoilt::Date);
            }
            DataRef::Error(_) => row.set_spoilt(position, Spoilt::Error),
        }
        row.set_text(position, &self.number);
        Ok(())
    }
}

impl Rows for Cells<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool, Problem> {
        while let Some(index) = self.ahead.as_ref().map(|cell| cell.pos.0) {
            row.start(index.saturating_add(1));
            while let Some(cell) = self.ahead.take_if(|cell| cell.pos.0 == index) {
                self.ahead = self.reader.next_cell_with_formula_metadata().map_err(damaged)?;
                if self.ahead.as_ref().is_some_and(|next| next.pos <= cell.pos) {
                    return Err(damaged(()));
                }
                self.store(cell, row).map_err(damaged)?;
            }
            if !row.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
