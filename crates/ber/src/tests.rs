use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = vec![0xEE];
    write(&mut out);
    assert_eq!(out.remove(0), 0xEE);
    out
}

/// Writes again what `reader` holds.
fn rewrite(reader: Reader<'_>) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    for element in reader {
        let element = element?;
        if element.constructed {
            let children = rewrite(element.children()?)?;
            out.put_constructed(element.tag, |out| out.extend(children));
        } else {
            out.put_primitive(element.tag, element.contents);
        }
    }
    Ok(out)
}

#[test]
fn x690_8_3_integers_are_signed_and_shortest() {
    let table = [
        (0, "020100"),
        (127, "02017f"),
        (128, "02020080"),
        (-128, "020180"),
        (-129, "0202ff7f"),
        (65536, "0203010000"),
        (i64::MIN, "02088000000000000000"),
    ];
    for (value, octets) in table {
        assert_eq!(written(|out| out.put_integer(Tag::INTEGER, value)), bytes(octets));
        assert_eq!(Reader::new(&bytes(octets)).read().unwrap().integer(), Ok(value));
    }
    for octets in ["0200", "02020080", "0209000000000000000001"] {
        assert_eq!(Reader::new(&bytes(octets)).read().unwrap().integer::<i8>(), Err(Error::BadValue(Tag::INTEGER)));
    }
}

#[test]
fn x690_8_1_tags_and_lengths() {
    let table = [
        (Tag::context(30), 0, "9e 00"),
        (Tag::context(31), 127, "9f1f 7f"),
        (Tag::context(128), 128, "9f8100 8180"),
        (Tag::application(8), 255, "48 81ff"),
        (Tag::application(16384), 256, "5f818000 820100"),
        (Tag::OCTET_STRING, 65536, "04 83010000"),
    ];
    for (tag, length, header) in table {
        let contents: Vec<u8> = (0..length).map(|index| index as u8).collect();
        let octets = [bytes(header), contents.clone()].concat();
        assert_eq!(written(|out| out.put_primitive(tag, &contents)), octets, "{header}");
        assert_eq!(Reader::new(&octets).require(tag).unwrap().contents, contents, "{header}");
    }
}

#[test]
fn length_forms_mix_at_any_depth_and_are_written_shortest() {
    let mixed = bytes("3080 a1820009 a280 8000 048100 0000 0402 0000 0000 0500");
    assert_eq!(rewrite(Reader::new(&mixed)), Ok(bytes("300c a106 a204 8000 0400 0402 0000 0500")));
    assert_eq!(Reader::new(&mixed).read().unwrap().raw, &mixed[..mixed.len() - 2]);
}

#[test]
fn x690_8_7_3_constructed_strings_are_joined() {
    let octets = bytes("a080 04020102 2406 040103 040104 0000");
    assert_eq!(*Reader::new(&octets).read().unwrap().octets().unwrap(), [1, 2, 3, 4]);
    assert_eq!(Reader::new(&bytes("2403 020101")).read().unwrap().octets(), Err(Error::Unexpected(Tag::INTEGER)));
}

#[test]
fn bad_encodings_are_named() {
    let table = [
        ("30", Error::Truncated),
        ("0402 01", Error::Truncated),
        ("0488 ffffffffffffffff", Error::Truncated),
        ("3080 0500", Error::Truncated),
        ("3080 0001ff 0000", Error::BadHeader),
        ("0480 0000", Error::BadHeader),
        ("04ff", Error::BadHeader),
        ("9f9080808001 00", Error::BadHeader),
    ];
    for (octets, error) in table {
        let octets = bytes(octets);
        assert_eq!(Reader::new(&octets).map(Result::err).collect::<Vec<_>>(), [Some(error)], "{octets:02x?}");
    }
}

#[test]
fn nesting_is_limited_in_both_length_forms() {
    for (depth, error) in [(usize::from(MAX_DEPTH), None), (usize::from(MAX_DEPTH) + 1, Some(Error::TooDeep))] {
        let indefinite = bytes(&("3080".repeat(depth) + &"0000".repeat(depth)));
        let definite: Vec<u8> = (0..depth).rev().flat_map(|inner| [0x30, 2 * inner as u8]).collect();
        assert_eq!(rewrite(Reader::new(&indefinite)).err(), error);
        assert_eq!(rewrite(Reader::new(&definite)).err(), error);
    }
}

#[test]
fn optional_fields_leave_other_tags_unread() {
    let octets = bytes("8100");
    let mut reader = Reader::new(&octets);
    assert!(reader.optional(Tag::context(0)).unwrap().is_none());
    assert_eq!(reader.require(Tag::NULL).err(), Some(Error::Missing(Tag::NULL)));
    assert_eq!(reader.finish(), Err(Error::Unexpected(Tag::context(1))));
    assert_eq!(written(|out| out.put_unless_empty(Tag::context(50), |_| {})), []);
}

#[test]
fn object_identifiers_show_their_arcs() {
    assert_eq!(ObjectId::new(&bytes("00118605010101")).unwrap().to_string(), "0.0.17.773.1.1.1");
    assert_eq!([&[][..], &[0, 0x86], &[1; 24]].map(ObjectId::new), [None; 3]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(690), failure_persistence: None, ..Default::default() })]

    #[test]
    fn integers_round_trip(value: i64, shift in 0..64) {
        let octets = written(|out| out.put_integer(Tag::INTEGER, value >> shift));
        prop_assert_eq!(Reader::new(&octets).read().unwrap().integer(), Ok(value >> shift));
    }

    #[test]
    fn whatever_is_read_is_written_in_a_stable_form(
        octets in prop::collection::vec(prop_oneof![Just(0x30), Just(0x80), 0..4u8, any::<u8>()], 0..16),
    ) {
        if let Ok(once) = rewrite(Reader::new(&octets)) {
            prop_assert!(once.len() <= octets.len());
            prop_assert_eq!(rewrite(Reader::new(&once)), Ok(once.clone()));
        }
    }

    #[test]
    fn any_object_identifier_can_be_shown(arcs in prop::collection::vec(any::<u8>(), 0..23), last in 0..0x80u8) {
        prop_assert!(!ObjectId::new(&[arcs, vec![last]].concat()).unwrap().to_string().is_empty());
    }
}
