use super::*;
use crate::{Error, HexError, Layer, decode};

fn run(input: &str, json: bool) -> (String, Result<(), Error>) {
    let mut out = Vec::new();
    let result = decode(input, None, json, &mut out);
    (String::from_utf8(out).unwrap(), result)
}

fn run_file(contents: impl AsRef<[u8]>, json: bool) -> (String, Result<(), Error>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    run(file.path().to_str().unwrap(), json)
}

#[test]
fn hex_is_taken_as_it_is_pasted() {
    let dump = "0000  01 ab   ..\n0002  ff   .";
    for text in
        ["01abff", " 01 AB\r\nfF\n", "01:ab:ff", "0x01abff", "0x1, 0XAB, 0xff", r"\x01\xab\xff", "# a\n01a\nbff", dump]
    {
        assert_eq!(parse_hex(text), Ok(vec![1, 0xAB, 0xFF]), "{text}");
    }
    assert_eq!(parse_hex(" \n"), Err(HexError::Empty));
    assert_eq!(parse_hex("01\n0g"), Err(HexError::Character { line: 2, character: 'g' }));
    assert_eq!(parse_hex("012"), Err(HexError::HalfOctet { line: 1 }));
    assert_eq!(parse_hex("1 2"), Err(HexError::HalfOctet { line: 1 }));
    assert_eq!(parse_hex("0000  01 ab\n0010  ff"), Err(HexError::Offset { line: 2 }));
}

#[test]
fn a_missing_file_is_not_taken_for_hex() {
    for name in ["missing.pcap", "2031/cafe", "trace"] {
        assert!(matches!(run(name, false).1, Err(Error::File { .. })), "{name}");
    }
    for hex in ["01 0g", "010", ""] {
        assert!(matches!(run(hex, false).1, Err(Error::Hex(_))), "{hex}");
    }
    assert!(matches!(run_file([0x1F, 0x8B, 8, 0], false).1, Err(Error::NotText)));
    assert!(matches!(run_file(vec![b'0'; 17 << 20], false).1, Err(Error::TextTooLong(16))));
}

#[test]
fn text_holds_one_wrapped_message_or_one_a_line() {
    let whole = hex::encode(registration());
    let wrapped: Vec<_> = registration().chunks(16).map(hex::encode).collect();
    let (out, result) = run_file(wrapped.join("\n"), true);
    assert_eq!((out, result.is_ok()), (run(&whole, true).0, true));

    let (out, result) = run_file(format!("0100\n\n{whole}\nxyz\n{whole}\n"), true);
    assert_eq!(out.lines().map(|line| line.contains(REGISTER)).collect::<Vec<_>>(), [false, true, false, true]);
    assert!(out.contains("'x' on line 4"));
    assert!(matches!(result, Err(Error::Faults { faulty: 2, messages: 4, .. })));
}

#[test]
fn a_capture_is_printed_to_its_end_before_a_fault_is_returned() {
    let (out, result) = run_file(trace(&[vec![2; 8], registration()]), true);
    let objects: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!([&objects[1]["time"], &objects[1]["source"]], ["1970-01-01T00:00:01.500000Z", "192.0.2.1:4001"]);
    assert_eq!([&objects[1]["frame"], &objects[2]["totals"]["messages"]], [2, 2]);
    assert_eq!(
        result.unwrap_err().to_string(),
        "1 of 2 messages had a fault; the first: frame 1, M3UA: M3UA version 2, not 1"
    );

    let file = trace(&[registration(), registration()]);
    let (out, result) = run_file(&file[..file.len() - 1], false);
    assert!(out.contains(REGISTER) && out.ends_with("Frames: 1. Messages: 1.\n"));
    assert!(result.unwrap_err().to_string().contains("cut short"));
}

#[test]
fn a_given_layer_overrides_the_guess() {
    assert!(run("06 000001 00 01 01 ff", false).1.is_err());
    assert!(decode("06 000001 00 01 01 ff", Some(Layer::Sccp), false, &mut Vec::new()).is_ok());
}
