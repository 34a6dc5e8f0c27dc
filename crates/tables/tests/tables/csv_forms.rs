use ffn_eirene::provision::{Objection, RowObjection};
use ffn_tables::{Kind, read_numbers};

use crate::common::{networks, profile, read_subscribers, rows};

const CLEAN: &str =
    "imsi,msisdn,classes,name\n262100000000001,4918358000001,AC,Jürgen Müller\n262100000000002,4918358000002,,\n";

#[track_caller]
fn assert_same(file: impl AsRef<[u8]>) {
    assert_eq!(rows(file), [profile(1, "AC", "Jürgen Müller"), profile(2, "", "")]);
}

#[test]
fn every_separator_line_end_and_encoding_reads_the_same() {
    for separator in [",", ";", "\t"] {
        for line_end in ["\n", "\r\n", "\r"] {
            for top in ["", "\n,,\n", "sep=,\n", "Name,Depot; north\n\n\"Cab\" radios,2031-05-06\n"] {
                let text = format!("{top}{CLEAN}").replace(',', separator).replace('\n', line_end);
                assert_same(encoding_rs::WINDOWS_1252.encode(&text).0);
                for text in [text.trim_end(), &format!("\u{feff}{text}")] {
                    assert_same(text);
                    assert_same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
                    assert_same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
                }
            }
        }
    }
}

#[test]
fn cells_are_read_as_people_type_them() {
    for (clean, typed) in [
        ("imsi,msisdn", " IMSI ,\"Msisdn\""),
        ("\n", ",,,\n\n , \n"),
        (",", "\u{a0}, "),
        ("name\n", "name,k,OPc,Remarks,Fax MSISDN,supervisor-classes\n"),
        ("4918358000001", "+49 1835-800\u{a0}0001"),
        ("4918358000001", "\u{202a}+49 1835\u{2011}8000001\u{202c}"),
        ("4918358000001", "'+4918358000001"),
        ("4918358000001", "4918358000001.0"),
        ("262100000000001", "=\"262100000000001\""),
        ("262100000000001", "\"=\"\"262100000000001\"\"\""),
        ("262100000000001", "262 10 0000000001"),
        ("AC", " \"a, c\" "),
        (",,\n", ",=\"\",\n"),
        (",,\n", "\n\u{1a}"),
    ] {
        assert_same(CLEAN.replace(clean, typed));
    }
    assert_same(format!("sep=|\n{}", CLEAN.replace(',', "|")));
    assert_eq!(rows("classes;msisdn;imsi\nB;4918358000003;262100000000003"), [profile(3, "B", "")]);
}

#[test]
fn a_code_page_is_guessed_and_named() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1250, "Jiří Dvořák Přerov"),
        (encoding_rs::WINDOWS_1251, "Иван Петров"),
        (encoding_rs::WINDOWS_1252, "Hélène Lefèvre"),
    ] {
        let text = format!("imsi;msisdn;name\n262100000000001;4918358000001;{name}");
        let table = read_subscribers(&encoding.encode(&text).0).unwrap();
        assert_eq!((table.rows, table.guessed_encoding), (vec![profile(1, "", name)], Some(encoding.name())));
    }
    assert_eq!(rows(b"imsi;msisdn\n262100000000001\xa0;49\xa018358000001"), [profile(1, "", "")]);
}

#[test]
fn a_name_keeps_its_own_apostrophes_and_quotes() {
    for name in ["'s-Hertogenbosch", "Drivers'", "Anna \"Annie\" Roth"] {
        assert_eq!(rows(format!("imsi,msisdn,name\n262100000000001,4918358000001,{name}")), [profile(1, "", name)]);
    }
}

#[test]
fn a_header_alone_is_an_empty_import() {
    assert_eq!(rows("imsi,msisdn"), []);
}

#[test]
fn numbers_keep_their_leading_zero() {
    let table = read_numbers(b"MSISDN;Functional number\n+4918358000001;'049 2 12345 01\n", &networks()).unwrap();
    assert_eq!(table.rows, [("04921234501".parse().unwrap(), "4918358000001".parse().unwrap())]);
    let error = read_numbers(b"functional_number,msisdn\n4921234501,4918358000001\n", &networks()).unwrap_err();
    let message = error.to_string();
    assert!(message.starts_with("row 2, column functional_number: \"4921234501\": it has lost the leading zero"));
    assert!(message.contains("format the column as text"));
}

#[test]
fn an_objection_is_located_by_its_line() {
    let text =
        "Title\n\nimsi,msisdn,name\n262100000000001,4918358000001,\"a\nb\"\n\n,,\n262100000000001,4918358000002,\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let table = read_subscribers(text.replace('\n', line_end).as_bytes()).unwrap();
        let error = table.locate(RowObjection { index: 1, column: "imsi", objection: Objection::Repeated });
        assert_eq!(error.to_string(), "row 8, column imsi: an earlier row has the same key and other values");
    }
}

#[test]
fn kinds_have_names() {
    for kind in Kind::ALL {
        assert_eq!(kind.to_string().parse(), Ok(kind));
    }
    assert!("trains".parse::<Kind>().unwrap_err().to_string().contains("subscribers, numbers"));
}
