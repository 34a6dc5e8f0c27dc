use std::io::{Cursor, Read, Write};

use ffn_tables::limits::MAX_XLSX_STYLE_BYTES;
use ffn_tables::read_numbers;
use rust_xlsxwriter::{Format, Workbook};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::common::{assert_refused, networks, profile, rows};

const SHEET: &str = "xl/worksheets/sheet1.xml";

fn archive(parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        writer.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A workbook with one part replaced. Its style 1 is a date.
fn with_part(name: &str, content: &[u8]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write_with_format(0, 0, 1, &Format::new().set_num_format("yyyy-mm-dd")).unwrap();
    let mut original = ZipArchive::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    let parts = (0..original.len()).map(|index| {
        let mut part = original.by_index(index).unwrap();
        let (found, mut bytes) = (String::from_utf8(part.name_raw().to_vec()).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        if found == name { (found, content.to_vec()) } else { (found, bytes) }
    });
    archive(&parts.collect::<Vec<_>>())
}

/// The XML of a sheet that claims the greatest dimensions, with its header in row 3 and `cells` in row 7.
pub(crate) fn sheet_xml(header: &[&str], cells: &str) -> String {
    let header: String = header.iter().map(|name| format!("<c t=\"inlineStr\"><is><t>{name}</t></is></c>")).collect();
    format!(
        "<worksheet><dimension ref=\"A1:XFD1048576\"/><sheetData><row r=\"3\">{header}</row><row r=\"7\">{cells}</row>\
         <row r=\"1048576\"><c r=\"XFD1048576\" s=\"1\"/></row></sheetData></worksheet>"
    )
}

pub(crate) fn with_sheet(xml: impl AsRef<[u8]>) -> Vec<u8> {
    with_part(SHEET, xml.as_ref())
}

fn with_imsi(cell: &str) -> Vec<u8> {
    with_sheet(sheet_xml(&["msisdn", "imsi"], &format!("<c><v>4918358000001</v></c>{cell}")))
}

fn with_sheets(sheets: &[(&str, [&str; 2])]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (serial, (name, header)) in (1..).zip(sheets) {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        sheet.merge_range(0, 0, 1, 3, "Cab radios", &Format::new()).unwrap().write_row(2, 1, *header).unwrap();
        sheet.write_row(3, 1, [format!("26210000000000{serial}"), format!("+49 1835 800000{serial}")]).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn exact_numbers_and_calculated_formulas_are_read() {
    for cell in [
        "<c><v>262100000000001</v></c>",
        "<c><v>2.62100000000001E+14</v></c>",
        "<c><f>Z1</f><v>262100000000001</v></c>",
    ] {
        assert_eq!(rows(with_imsi(cell)), [profile(1, "", "")]);
    }
}

#[test]
fn destroyed_cells_are_refused_with_their_cause() {
    for (cell, cause) in [
        ("<c><v>1010000000001</v></c>", "leading zeros"),
        ("<c><v>2621000000000010</v></c>", "rounds"),
        ("<c><v>2621000.5</v></c>", "digits 0 to 9"),
        ("<c s=\"1\"><v>48000</v></c>", "date"),
        ("<c t=\"e\"><v>#REF!</v></c>", "spreadsheet error"),
        ("<c><f>Z1</f><v/></c>", "never calculated"),
    ] {
        assert_refused(with_imsi(cell), &["row 7, column imsi", cause]);
    }
    let file =
        with_sheet(sheet_xml(&["functional_number", "msisdn"], "<c><v>4921234501</v></c><c><v>4918358000001</v></c>"));
    assert!(read_numbers(&file, &networks()).unwrap_err().to_string().contains("leading zero"));
}

#[test]
fn the_sheet_with_the_header_is_chosen() {
    let (header, notes) = (["IMSI", "MSISDN"], ["a", "b"]);
    assert_eq!(rows(with_sheets(&[("Subscribers", notes), ("Fleet", header)])), [profile(2, "", "")]);
    assert_eq!(rows(with_sheets(&[("Old", header), ("Subscribers", header)])), [profile(2, "", "")]);
    assert_refused(with_sheets(&[("Old", header), ("New", header)]), &["ambiguous", "\"Old\" and \"New\""]);
    assert_refused(with_sheets(&[("Old", header), ("Subscribers", ["IMSI", "MSIDSN"])]), &["row 3, column msisdn"]);
    assert_refused(with_sheets(&[("Notes", notes)]), &["no header"]);
}

#[test]
fn cells_merged_over_rows_are_refused() {
    let merged = "</sheetData><mergeCells><mergeCell ref=\"C7:C8\"/></mergeCells>";
    assert_refused(
        with_sheet(sheet_xml(&["imsi", "msisdn"], "").replace("</sheetData>", merged)),
        &["row 7", "merged"],
    );
}

#[test]
fn other_archives_are_named() {
    let of = |names: &[&str]| archive(&names.iter().map(|name| (name.to_string(), vec![])).collect::<Vec<_>>());
    assert_refused(of(&["mimetype", "content.xml"]), &[".ods"]);
    assert_refused(of(&["[Content_Types].xml", "xl/workbook.bin"]), &[".xlsb"]);
    assert_refused(of(&["table.csv"]), &["zip archive"]);
}

#[test]
fn damaged_workbooks_are_refused() {
    let mut file = with_imsi("<c><v>262100000000001</v></c>");
    assert_refused(&file[..file.len() / 2], &["damaged"]);
    let digit = file.windows(5).position(|bytes| bytes == b"26210").unwrap();
    file[digit] = b'3';
    assert_refused(file, &["damaged"]);
    assert_refused(with_imsi("<c r=\"A7\"><v>262100000000001</v></c>"), &["damaged"]);
}

#[test]
fn unpacked_sizes_are_limited_whatever_is_declared() {
    assert_refused(with_part("xl/styles.xml", &vec![b' '; MAX_XLSX_STYLE_BYTES + 1]), &["styles", "8 MiB"]);
    for (declared, cause) in [(u32::MAX - 1, "1024 MiB"), (1, "damaged")] {
        let mut file = with_imsi("<c><v>262100000000001</v></c>");
        let entry = file.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
        file[entry + 24..entry + 28].copy_from_slice(&declared.to_le_bytes());
        assert_refused(file, &[cause]);
    }
}

#[test]
fn a_workbooks_times_of_day_are_values_in_the_cells_table() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["mcc", "mnc", "lac", "ci", "short_code", "phone_number", "from", "until"]).unwrap();
    sheet.write_row(1, 0, [262.0, 1.0, 7.0, 8.0, 1200.0, 4918357000001.0]).unwrap();
    sheet.write_with_format(1, 6, 0.270833333, &Format::new().set_num_format("h:mm AM/PM")).unwrap();
    sheet.write_with_format(1, 7, 1, &Format::new().set_num_format("[hh]:mm")).unwrap();
    let table = ffn_tables::read_cells(&workbook.save_to_buffer().unwrap(), &networks()).unwrap();
    let (post, duty) = table.rows[0];
    assert_eq!(format!("{post}, {}", duty.period), "1200 in 262-01-7-8, mon-sun 06:30-24:00");
}

#[test]
fn a_date_alone_is_no_midnight() {
    let read = |format: Format, from: f64| {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        sheet.write_row(0, 0, ["functional_number", "msisdn", "until", "from"]).unwrap();
        sheet.write_row(1, 0, ["04921234501", "4918358000001", "2027-03-05 10:00"]).unwrap();
        sheet.write_with_format(1, 3, from, &format).unwrap();
        let table =
            ffn_tables::read_timetable(&workbook.save_to_buffer().unwrap(), &networks(), &jiff::tz::TimeZone::UTC);
        table.map(|(table, _)| jiff::Timestamp::from_millisecond(table.rows[0].1.from.0).unwrap().to_string())
    };
    let (custom, built_in) = (|code| Format::new().set_num_format(code), |id| Format::new().set_num_format_index(id));
    for format in [built_in(14), custom("dd.mm.yyyy"), custom("[$-th-TH]d \"th\" mmmm")] {
        assert!(read(format.clone(), 46450.0).unwrap_err().to_string().contains("write a date and a time"));
        assert_eq!(read(format, 46450.25).unwrap(), "2027-03-04T06:00:00Z");
    }
    for format in [built_in(22), custom("dd/mm/yyyy hh:mm")] {
        assert_eq!(read(format, 46450.0).unwrap(), "2027-03-04T00:00:00Z");
    }
}
