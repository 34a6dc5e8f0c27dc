use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn decoded(scheme: u8, octets: &str) -> Result<String, Error> {
    decode(scheme, &hex::decode(octets).unwrap()).map(|text| text.to_string())
}

#[test]
fn ts23038_6_1_2_3_packing() {
    let table = [
        ("nothing", "", ""),
        ("outcome code", "01", "b018"),
        ("8n-1 characters get a CR", "1234567", "31d98c56b3dd1a"),
        ("8n characters fill the octets", "12345678", "31d98c56b3dd70"),
        ("a final @ is not padding", "1234567@", "31d98c56b3dd00"),
        ("a CR before the padding stays", "123456\r", "31d98c56b3351a"),
        ("an extension counts twice", "12345€", "31d98c56db941b"),
        ("codes that are not ASCII's", "@$_ä", "0041640f"),
    ];
    for (name, text, octets) in table {
        assert_eq!(hex::encode(pack(text).unwrap()), octets, "{name}");
        assert_eq!(decoded(DEFAULT_SCHEME, octets).unwrap(), text, "{name}");
    }
}

#[test]
fn ts23038_6_1_2_3_1_a_wanted_cr_on_an_octet_boundary_is_doubled() {
    assert_eq!(hex::encode(pack("1234567\r").unwrap()), "31d98c56b3dd1a0d");
    assert_eq!(decoded(DEFAULT_SCHEME, "31d98c56b3dd1a0d").unwrap(), "1234567\r\r");
}

#[test]
fn ts23038_6_2_1_1_unknown_escapes_fall_back() {
    assert_eq!(["9b20", "9b0d", "1b"].map(|octets| decoded(DEFAULT_SCHEME, octets).unwrap()), ["A", " ", " "]);
}

#[test]
fn ts23038_6_2_1_every_code_has_its_own_character() {
    for septet in (0..0x80).filter(|septet| *septet != alphabet::ESCAPE) {
        assert_eq!(*pack(&unpack(&[septet]).unwrap()).unwrap(), [septet]);
    }
    assert_eq!(pack("a`"), Err(Error::NotInAlphabet('`')));
    assert_eq!(pack("\x1B"), Err(Error::NotInAlphabet('\x1B')));
}

#[test]
fn the_limit_is_182_septets() {
    for longest in ["Ω".repeat(182), "€".repeat(91)] {
        assert_eq!(unpack(&pack(&longest).unwrap()).unwrap().as_str(), longest);
        assert_eq!(pack(&(longest + "1")), Err(Error::TooLong));
    }
    assert_eq!([decode(0x0F, &[0; 161]), decode(0x48, &[0; 162])], [Err(Error::TooLong); 2]);
}

#[test]
fn ts23038_5_coding_schemes() {
    let table: [(Coding, &[u8]); 6] = [
        (Coding::Gsm7, &[0x00, 0x0F, 0x24, 0x3F, 0x40, 0x51, 0xF0, 0xF3, 0x4C, 0x80, 0xC0]),
        (Coding::Gsm7AfterLanguage, &[0x10]),
        (Coding::Ucs2AfterLanguage, &[0x11]),
        (Coding::EightBit, &[0x44, 0x57, 0xF4]),
        (Coding::Ucs2, &[0x48, 0x5B]),
        (Coding::Unknown, &[0x60, 0x68, 0x90, 0xD0, 0xEF]),
    ];
    for (coding, schemes) in table {
        schemes.iter().for_each(|scheme| assert_eq!(Coding::of(*scheme), coding, "{scheme:#x}"));
    }
}

#[test]
fn text_is_read_in_each_coding() {
    assert_eq!(decoded(0x10, &hex::encode(pack("de\r*#1#").unwrap())).unwrap(), "*#1#");
    assert_eq!(decoded(0x10, &hex::encode(pack("*#1#").unwrap())).unwrap(), "*#1#");
    assert_eq!(decoded(0x48, "002a8f66d83dde86").unwrap(), "*车🚆");
    assert_eq!(decoded(0x11, "e432002a").unwrap(), "*");
    assert_eq!(decoded(0x44, "2a"), Err(Error::NotText(0x44)));
    for (scheme, octets) in [(0x48, "002a00"), (0x48, "d83d"), (0x11, "e4")] {
        assert_eq!(decoded(scheme, octets), Err(Error::BadUcs2));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(38), failure_persistence: None, ..Default::default() })]

    #[test]
    fn text_round_trips(text in "[0-9*#@ A-Za-zäΩ€{|\r\n]{0,90}[#@€]") {
        let unpacked = unpack(&pack(&text).unwrap()).unwrap();
        prop_assert_eq!(unpacked.as_str(), text);
    }

    #[test]
    fn every_string_within_the_limit_fits_the_text(scheme: u8, octets in prop::collection::vec(any::<u8>(), 0..=160)) {
        prop_assert_ne!(decode(scheme, &octets), Err(Error::TooLong));
    }
}
