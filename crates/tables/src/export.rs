//! Writes rows of text that no spreadsheet runs as formulas.

use std::fmt;
use std::str::FromStr;

use rust_xlsxwriter::{Workbook, XlsxError};

use crate::{Kind, guard};

/// A sheet has 2^20 rows, and the header takes one.
const SHEET_ROWS: u32 = (1 << 20) - 1;
/// Room for 15 digits, and for the longest header.
const COLUMN_WIDTH: f64 = 20.0;
/// The built-in number format "Text".
const TEXT_FORMAT: u8 = 49;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Xlsx,
}

impl FromStr for Format {
    type Err = ExportError;

    fn from_str(text: &str) -> Result<Self, ExportError> {
        let mut formats = [Self::Csv, Self::Xlsx].into_iter();
        formats.find(|format| format.to_string().eq_ignore_ascii_case(text)).ok_or(ExportError::UnknownFormat)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ExportError {
    #[error("there is no such format; the formats are csv, xlsx")]
    UnknownFormat,
    #[error("an xlsx sheet holds at most {SHEET_ROWS} rows below its header; export as CSV instead")]
    TooManyRows,
    #[error("the table could not be written: {0}")]
    Failed(String),
}

impl From<XlsxError> for ExportError {
    fn from(error: XlsxError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<csv::Error> for ExportError {
    fn from(error: csv::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Writes any table. Each row has as many cells as the header.
pub fn write_sheet(
    format: Format,
    header: &[&str],
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> Result<Vec<u8>, ExportError> {
    write(format, None, header, rows.into_iter())
}

pub(crate) fn write(
    format: Format,
    kind: Option<Kind>,
    header: &[&str],
    rows: impl Iterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> Result<Vec<u8>, ExportError> {
    match format {
        Format::Csv => write_csv(header, rows),
        Format::Xlsx => write_xlsx(kind, header, rows),
    }
}

fn write_csv(
    header: &[&str],
    rows: impl Iterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> Result<Vec<u8>, ExportError> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    write_record(&mut writer, header)?;
    for row in rows {
        write_record(&mut writer, row)?;
    }
    writer.into_inner().map_err(|error| ExportError::Failed(error.to_string()))
}

fn write_record(
    writer: &mut csv::Writer<Vec<u8>>,
    cells: impl IntoIterator<Item = impl AsRef<str>>,
) -> csv::Result<()> {
    for cell in cells {
        writer.write_field(guard::add(cell.as_ref(), Format::Csv).as_bytes())?;
    }
    writer.write_record(None::<&[u8]>)
}

fn write_xlsx(
    kind: Option<Kind>,
    header: &[&str],
    rows: impl Iterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> Result<Vec<u8>, ExportError> {
    if rows.size_hint().0 > SHEET_ROWS as usize {
        return Err(ExportError::TooManyRows);
    }
    let text = rust_xlsxwriter::Format::new().set_num_format_index(TEXT_FORMAT);
    let bold = text.clone().set_bold();
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    if let Some(kind) = kind {
        sheet.set_name(kind.name())?;
    }
    sheet.set_freeze_panes(1, 0)?;
    for (column, name) in (0..=u16::MAX).zip(header) {
        // Cells take their column's format, and so do the rows that a person adds.
        sheet.set_column_format(column, &text)?.set_column_width(column, COLUMN_WIDTH)?;
        sheet.write_string_with_format(0, column, *name, &bold)?;
    }
    for (number, row) in (1..).zip(rows) {
        if number > SHEET_ROWS {
            return Err(ExportError::TooManyRows);
        }
        for (column, cell) in (0..=u16::MAX).zip(row) {
            sheet.write_string(number, column, guard::add(cell.as_ref(), Format::Xlsx))?;
        }
    }
    Ok(workbook.save_to_buffer()?)
}
