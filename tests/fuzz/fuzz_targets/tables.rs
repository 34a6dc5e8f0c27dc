//! CSV files, workbooks, and the XML inside a sound archive.
#![no_main]

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use ffn_eirene::hlr::SealedKeys;
use ffn_eirene::provision::SubscriberEntry;
use ffn_fuzz::samples::{self, SUBSCRIBERS};
use ffn_fuzz::script::{script, steps};
use ffn_fuzz::{assert_one_line, panics, sow};
use ffn_tables::limits::MAX_PROBLEMS;
use ffn_tables::{
    Format, Table, TableError, read_numbers, read_profiles, write_numbers, write_profiles, write_subscribers,
};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// The input holds parts that replace those of a valid workbook. Changes to a whole archive only meet its checksums.
const PARTS: u8 = 1;
const EXPORT_AS_XLSX: u8 = 2;

static WORKBOOK: LazyLock<Vec<u8>> = LazyLock::new(|| {
    write_subscribers(Format::Xlsx, read_subscribers(SUBSCRIBERS.as_bytes()).unwrap().rows.into_iter()).unwrap()
});

static WORKBOOK_PARTS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let mut archive = ZipArchive::new(Cursor::new(&*WORKBOOK)).unwrap();
    let parts = (0..archive.len()).map(|index| {
        let (mut part, mut contents) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut contents).unwrap();
        (String::from_utf8_lossy(part.name_raw()).into_owned(), contents)
    });
    parts.filter(|(name, _)| !name.contains("theme") && !name.starts_with("docProps")).collect()
});

libfuzzer_sys::fuzz_target!(
    init: {
        panics::let_unwind("calamine");
        sow(seeds);
    },
    |input: &[u8]| {
        let Some((&settings, input)) = input.split_first() else { return };
        let file = if settings & PARTS == 0 { input.to_vec() } else { workbook_with(input) };
        check(&file, if settings & EXPORT_AS_XLSX == 0 { Format::Csv } else { Format::Xlsx });
    }
);

fn read_subscribers(file: &[u8]) -> Result<Table<SubscriberEntry>, TableError> {
    ffn_tables::read_subscribers(file, &|_, _| Ok(SealedKeys(Box::default())))
}

fn check(file: &[u8], format: Format) {
    match read_subscribers(file) {
        Ok(table) => {
            let export = write_subscribers(format, table.rows.iter().cloned()).unwrap();
            let exported = |row: SubscriberEntry| SubscriberEntry {
                profile: Some(row.profile.unwrap_or_default()),
                keys: None,
                ..row
            };
            assert_eq!(
                read_subscribers(&export).unwrap().rows,
                table.rows.into_iter().map(exported).collect::<Vec<_>>()
            );
        }
        Err(error) => check_refusal(&error),
    }
    match read_profiles(file) {
        Ok(table) => {
            let export =
                write_profiles(format, &table.rows.iter().cloned().map(Into::into).collect::<Vec<_>>()).unwrap();
            assert_eq!(read_profiles(&export).unwrap().rows, table.rows);
        }
        Err(error) => check_refusal(&error),
    }
    let networks = samples::networks();
    match read_numbers(file, &networks) {
        Ok(table) => {
            let export = write_numbers(format, table.rows.iter().copied()).unwrap();
            assert_eq!(read_numbers(&export, &networks).unwrap().rows, table.rows);
        }
        Err(error) => check_refusal(&error),
    }
}

fn check_refusal(error: &TableError) {
    assert!((1..=MAX_PROBLEMS.min(error.total)).contains(&error.problems.len()));
    error.problems.iter().for_each(assert_one_line);
}

fn workbook_with(parts: &[u8]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (index, (name, valid)) in WORKBOOK_PARTS.iter().enumerate() {
        let replacement = steps(parts).find(|(part, _)| usize::from(*part) % WORKBOOK_PARTS.len() == index);
        archive.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
        archive.write_all(replacement.map_or(valid, |(_, contents)| contents)).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn seeds() -> Vec<Vec<u8>> {
    let numbers = "Timetable\r\n\r\nFunctional number;MSISDN\r\n=\"04921234501\";+49 1835 8000001\r\n";
    let keys = format!("sep=\t\nimsi\tmsisdn\tk\topc\n262100000000001\t4918358000001\t{0}\t{0}\n", "0f".repeat(16));
    let utf16 = "\u{feff}".encode_utf16().chain(SUBSCRIBERS.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin1 = SUBSCRIBERS.chars().map(|character| character as u8).collect();
    let files = [SUBSCRIBERS.into(), numbers.into(), keys.into(), utf16, latin1, WORKBOOK.clone()];
    let mut seeds: Vec<_> = files.into_iter().map(|file| [vec![0], file].concat()).collect();

    let sheet = r#"<worksheet><dimension ref="A1:C3"/><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c>
<c r="B1" t="inlineStr"><is><t>msisdn</t></is></c></row><row><c s="1"><v>262100000000001</v></c>
<c t="str"><f t="shared" ref="B2:B3" si="0">A2+1</f><v>4918358000001</v></c></row><row r="3">
<c r="A3" t="b"><v>1</v></c><c r="B3" t="e"><f t="shared" si="0"/><v>#N/A</v></c></row></sheetData>
<mergeCells count="1"><mergeCell ref="C1:D1"/></mergeCells></worksheet>"#;
    for (index, (name, contents)) in (0..).zip(&*WORKBOOK_PARTS) {
        seeds.push([vec![PARTS], script([(index, contents.clone())])].concat());
        if name.contains("worksheets/") {
            seeds.push([vec![PARTS], script([(index, sheet.into())])].concat());
        }
    }
    seeds
}
