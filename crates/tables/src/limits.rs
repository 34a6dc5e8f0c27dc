//! Past any of these, a file is refused.

pub(crate) const MIB: usize = 1 << 20;

pub const MAX_FILE_BYTES: usize = 256 * MIB;
/// Rows with values, below the header.
pub const MAX_ROWS: usize = 5_000_000;
/// Rows with text above the header.
pub const MAX_TITLE_ROWS: usize = 100;
/// Further columns may exist, but not hold anything.
pub const MAX_COLUMNS: usize = 256;
pub const MAX_CELL_BYTES: usize = 4096;
pub const MAX_NAME_CHARS: usize = 200;

pub const MAX_XLSX_SHEETS: usize = 100;
/// Files within the archive.
pub const MAX_XLSX_PARTS: usize = 10_000;
pub const MAX_XLSX_UNPACKED_BYTES: usize = 1024 * MIB;
/// Unlike the cells, a workbook's texts and styles are held in memory.
pub const MAX_XLSX_TEXT_BYTES: usize = 256 * MIB;
pub const MAX_XLSX_STYLE_BYTES: usize = 8 * MIB;

/// Further problems are only counted.
pub const MAX_PROBLEMS: usize = 20;
