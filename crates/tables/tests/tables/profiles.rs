use std::sync::Arc;

use ffn_tables::{Format, read_profiles, write_profiles};

const TABLE: &str = "Name;Services;Max priority;Group IDs;Roaming;SCF;Call service key
Cab;ts11, ts91, uus1;0;299 200;033;+49 1835 0000001;7
handheld;TS11;;;;;
";

#[test]
fn profiles_are_read_as_saved_and_read_back_from_both_formats() {
    let rows = read_profiles(TABLE.as_bytes()).unwrap().rows;
    let cab = ["TS11 TS91 UUS1", "0", "4", "200 299", "", "", "4918350000001", "7", "", "3", "continue", "usim", "033"];
    assert_eq!((rows[0].name.to_string(), rows[0].texts()), ("cab".into(), cab.map(String::from)));
    let stored: Vec<_> = rows.iter().cloned().map(Arc::new).collect();
    for format in [Format::Csv, Format::Xlsx] {
        assert_eq!(read_profiles(&write_profiles(format, &stored).unwrap()).unwrap().rows, rows);
    }
}

#[test]
fn a_fault_names_its_row_and_column() {
    for (from, to, parts) in [
        (";033;", ";33;", ["row 2, column roaming", "with their zeros"]),
        ("299 200", "299,200", ["row 2, column group_ids", "spaces between"]),
        ("+49 1835 0000001", "4.91835E+12", ["row 2, column scf", "scientific"]),
        ("handheld;TS11;;", "handheld;TS11;;200", ["row 3, column group_ids", "TS91"]),
        ("handheld;TS11", "handheld;", ["row 3, column services", "required"]),
        ("Cab;", "1st;", ["row 2, column name", "starts with a letter"]),
    ] {
        let error = read_profiles(TABLE.replace(from, to).as_bytes()).unwrap_err();
        assert!(error.total == 1 && parts.iter().all(|part| error.to_string().contains(part)), "{error}");
    }
}
