use super::*;

fn parts(text: &str) -> Vec<String> {
    UserData::from_text(text).unwrap().iter().map(|part| part.text().unwrap()).collect()
}

#[test]
fn ts23038_4_alphabets_and_classes() {
    let table: [(Alphabet, &[u8]); 3] = [
        (Alphabet::Gsm7, &[0x00, 0x0C, 0x11, 0x40, 0x84, 0xC8, 0xD8, 0xF0, 0xFB]),
        (Alphabet::Octets, &[0x04, 0x16, 0x20, 0x28, 0x44, 0xF4]),
        (Alphabet::Ucs2, &[0x08, 0x1B, 0x48, 0xE0]),
    ];
    for (alphabet, schemes) in table {
        schemes.iter().for_each(|scheme| assert_eq!(Alphabet::of(*scheme), alphabet, "{scheme:#x}"));
    }
    let class = |scheme| UserData { scheme, ..halt() }.class();
    assert_eq!([0x10, 0x59, 0xF6, 0xF3].map(class), [0, 1, 2, 3].map(Some));
    assert_eq!([0x00, 0x03, 0x90, 0xD1, 0xE2].map(class), [None; 5]);
}

#[test]
fn ts23040_9_2_3_24_1_a_long_message_goes_in_numbered_parts() {
    for (scheme, alone, each) in [(0, 160, 153), (4, 140, 134), (8, 140, 134)] {
        let of = |length| UserData::concatenated(0x40, scheme, &vec![0x41; length], 9);
        assert_eq!(of(alone), Ok(vec![UserData::join(0x40, scheme, &[], &vec![0x41; alone]).unwrap()]));
        let two = of(alone + 2).unwrap();
        let shapes: Vec<_> = two.iter().map(UserData::split).map(|(header, body)| (header, body.len())).collect();
        assert_eq!(shapes, [(&[0, 3, 9, 2, 1][..], each), (&[0, 3, 9, 2, 2][..], alone + 2 - each)]);
        assert_eq!(of(MAX_PARTS * each).unwrap().len(), MAX_PARTS);
        assert_eq!(of(MAX_PARTS * each + 2), Err(Error::TooManyParts));
    }
}

#[test]
fn no_part_ends_within_a_character() {
    for (head, tail) in [("a".repeat(152), "€aaaaaaaa"), ("я".repeat(66), "🚆яяяя")] {
        assert_eq!(parts(&format!("{head}{tail}")), [&head, tail]);
    }
    for (head, tail) in [("a".repeat(151) + "€", "aaaaaaaa"), ("я".repeat(65) + "🚆", "яяяя")] {
        assert_eq!(parts(&format!("{head}{tail}")), [&head, tail]);
    }
}

#[test]
fn what_does_not_fit_its_coding_is_not_joined() {
    assert_eq!(UserData::join(0, 0, &[], &[0x41, 0x80]), Err(Error::NotASeptet(0x80)));
    assert_eq!(UserData::join(0, 8, &[], &[0; 3]), Err(Error::BadLength));
    for (scheme, header, body) in [(0, 0, 161), (0, 5, 154), (4, 5, 135), (4, 140, 0), (0, 300, 0)] {
        assert_eq!(UserData::join(0, scheme, &vec![0; header], &vec![0; body]), Err(Error::TooLong));
    }
}

#[test]
fn debug_shows_no_content() {
    assert_eq!(format!("{:?}", halt()), "UserData { protocol: 0, scheme: 0, has_header: false, length: 4, .. }");
}
