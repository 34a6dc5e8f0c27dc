use ffn_tables::limits::{MAX_CELL_BYTES, MAX_COLUMNS, MAX_FILE_BYTES, MAX_NAME_CHARS, MAX_PROBLEMS};

use crate::common::{KEY, assert_refused, read_subscribers, rows, vault};

const ONE: &str = "262100000000001,4918358000001";
const TWO: &str = "262100000000002,4918358000002";

#[test]
fn destroyed_values_are_refused_with_their_cause() {
    for (imsi, msisdn, column, cause) in [
        ("2.621E+14", "4918358000001", "imsi", "scientific"),
        ("2,621E+14", "4918358000001", "imsi", "scientific"),
        ("1010000000001", "4918358000001", "imsi", "leading zeros"),
        ("262.100.000.000.001", "4918358000001", "imsi", "amount"),
        ("262100000000001", "2031-05-06", "msisdn", "date"),
        ("262100000000001", "06.05.2031 00:00", "msisdn", "date"),
        ("262100000000001", "-8001787", "msisdn", "negative"),
        ("262100000000001", "#N/A", "msisdn", "error mark"),
    ] {
        let place = format!("row 2, column {column}:");
        assert_refused(format!("imsi;msisdn\n{imsi};{msisdn}\n"), &[&place, cause, "format the column as text"]);
    }
}

#[test]
fn wrong_values_are_shown_safely() {
    assert_refused("imsi,msisdn\n262100000000001,\n", &["row 2, column msisdn", "empty"]);
    assert_refused("imsi,msisdn\n262100000000001,0183 58000001\n", &["country code"]);
    assert_refused("imsi,msisdn\n262100000000001,49 18358000001 18358001\n", &["more than 15 digits"]);
    assert_refused(format!("imsi,msisdn,classes\n{ONE},A\x1b[2J\n"), &["\"A\\u{1b}[2J\": the classes are"]);
    assert_refused(format!("imsi,msisdn,fax_msisdn\n{ONE},-\n"), &["column fax_msisdn", "leave the cell empty"]);
    assert_refused(format!("imsi,msisdn,name\n{ONE},a\0b\n"), &["row 2", "NUL"]);
    let name = "ü".repeat(MAX_NAME_CHARS);
    assert_eq!(rows(format!("imsi,msisdn,name\n{ONE},{name}"))[0].name, name);
    assert_refused(format!("imsi,msisdn,name\n{ONE},{name}x"), &["ü\"...: a name has at most 200"]);
}

#[test]
fn wrong_headers_are_refused() {
    assert_refused("Title\nimsi;phone\n", &["row 2, column msisdn", "lacks"]);
    assert_refused("imsi,msisdn,IMSI\n", &["row 1, column imsi", "twice"]);
    assert_refused(
        format!("imsi,msisdn,clases\n{ONE},A\n"),
        &["row 1, column \"clases\"", "classes, supervisor_classes"],
    );
    assert_refused(format!("{ONE}\nimsi,msisdn\n{TWO}\n"), &["row 1", "above the header"]);
    assert_refused(" \n", &["empty"]);
}

#[test]
fn keys_are_sealed_as_they_are_read_and_never_shown() {
    let read = rows(format!("imsi,msisdn,k,opc\n{ONE},{KEY},0x{}\n{TWO},,", KEY.to_uppercase()));
    let keys = vault().open("262100000000001", &read[0].keys.as_ref().unwrap().0).unwrap();
    let expected = ffn_auc::Keys { k: KEY.parse().unwrap(), opc: KEY.parse().unwrap() };
    assert_eq!((keys.triplet([0; 16]), &read[1].keys), (expected.triplet([0; 16]), &None));
    assert_refused(
        format!("imsi,msisdn,k,opc\n{ONE},{},{KEY}\n", KEY.trim_end_matches("ff")),
        &["column k", "32 hexadecimal digits"],
    );
    assert_refused(format!("imsi,msisdn,k\n{ONE},{KEY}\n"), &["column opc", "together"]);
    assert_refused(format!("{ONE},{KEY}\n"), &["no header", "imsi, msisdn"]);
    assert_refused(format!("imsi,msisdn,classes,k\n{ONE},{KEY}\n"), &["column classes", "not shown"]);
}

#[test]
fn no_cell_or_row_is_dropped_silently() {
    assert_refused(format!("imsi,msisdn,classes\n{ONE},A,C\n"), &["row 2, column 4", "more cells"]);
    assert_refused(format!("imsi,msisdn,,name\n{ONE},A,x\n"), &["row 2, column 3", "more cells"]);
    for rest in ["Bob\n", "\"Bob\"\n", "Bob\"\n", &"Bob\n".repeat(MAX_CELL_BYTES)] {
        assert_refused(format!("imsi,msisdn,name\n{ONE},\"Anna\n{TWO},{rest}"), &["row 2", "not closed"]);
    }
    assert_refused(format!("imsi,msisdn,name\n{ONE},\"Anna,"), &["row 2", "not closed"]);
    assert_refused(format!("\"Title\nimsi,msisdn\n{ONE}\n"), &["row 1", "not closed"]);
    assert_refused(format!("imsi,msisdn,name\n{ONE},\"Annie\" Roth\n"), &["row 2", "closing quote"]);
}

#[test]
fn other_files_are_named() {
    assert_refused(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", &[".xls"]);
    assert_refused(b"%PDF-1.7", &["PDF"]);
    assert_refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &["neither xlsx nor text"]);
    let mixed = [format!("imsi,msisdn,name\n{ONE},Jürgen Müller\n{TWO},").as_bytes(), b"J\xf6rg\n"].concat();
    assert_refused(mixed, &["row 3", "UTF-8"]);
}

#[test]
fn limits_hold() {
    assert_refused(vec![0; MAX_FILE_BYTES + 1], &["256 MiB"]);
    assert_refused(format!("imsi,msisdn,name\n{ONE},{}", "x".repeat(MAX_CELL_BYTES + 1)), &["row 2", "longer"]);
    assert_refused(format!("imsi,msisdn\n{ONE}{}x", ",".repeat(MAX_COLUMNS)), &["row 2", "256 columns"]);
    assert_eq!(rows(format!("imsi,msisdn\n{ONE}{}", ",".repeat(16_382))).len(), 1);
}

#[test]
fn all_problems_are_counted_and_the_first_are_listed() {
    let error = read_subscribers(format!("imsi,msisdn\n{}", "x,y\n".repeat(25)).as_bytes()).unwrap_err();
    assert_eq!((error.problems.len(), error.total), (MAX_PROBLEMS, 50));
    assert!(error.to_string().ends_with("\nand 30 more, 50 problems in all"));
}
