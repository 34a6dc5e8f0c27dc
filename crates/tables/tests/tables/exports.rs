use std::io::{Cursor, Read};

use ffn_tables::{ExportError, Format, write_sheet, write_subscribers};

use crate::common::profile;

#[test]
fn csv_is_plain() {
    let file = write_subscribers(Format::Csv, [profile(1, "ca", "Müller, J.")].into_iter()).unwrap();
    let expected = "imsi,msisdn,classes,supervisor_classes,name,fax_msisdn,data_msisdn,profile\n\
                    262100000000001,4918358000001,AC,,\"Müller, J.\",,,default\n";
    assert_eq!(String::from_utf8(file).unwrap(), expected);
}

#[test]
fn csv_text_cannot_start_a_formula() {
    let file =
        write_sheet(Format::Csv, &["a"], ["=1+1", "+1", "-", "@a", "\tx", "\rx", "'x"].map(|text| [text])).unwrap();
    assert_eq!(String::from_utf8(file).unwrap(), "a\n'=1+1\n'+1\n'-\n'@a\n'\tx\n\"'\rx\"\n'x\n");
}

#[test]
fn xlsx_cells_are_strings_formatted_as_text() {
    let file = write_sheet(Format::Xlsx, &["a", "b"], [["=1+1", "049"]]).unwrap();
    let part = |name| {
        let mut text = String::new();
        zip::ZipArchive::new(Cursor::new(&file)).unwrap().by_name(name).unwrap().read_to_string(&mut text).unwrap();
        text
    };
    let sheet = part("xl/worksheets/sheet1.xml");
    assert_eq!((sheet.matches("<c ").count(), sheet.matches(" t=\"s\"").count()), (4, 4));
    assert_eq!(sheet.matches("\" s=\"").count(), 4);
    assert_eq!(part("xl/styles.xml").matches("<xf numFmtId=\"49\"").count(), 2);
    assert!(part("xl/sharedStrings.xml").contains("<t>=1+1</t>"));
}

#[test]
fn too_many_rows_for_a_sheet_suggest_csv() {
    let rows = (0..1 << 20).map(|_| [""; 0]);
    assert_eq!(write_sheet(Format::Xlsx, &[], rows.clone()), Err(ExportError::TooManyRows));
    let of_unknown_length = rows.filter(|row| row.is_empty());
    assert!(write_sheet(Format::Xlsx, &[], of_unknown_length).unwrap_err().to_string().contains("CSV"));
}

#[test]
fn formats_have_names() {
    assert_eq!(
        ["CSV", "xlsx", "ods"].map(str::parse),
        [Ok(Format::Csv), Ok(Format::Xlsx), Err(ExportError::UnknownFormat)]
    );
}
