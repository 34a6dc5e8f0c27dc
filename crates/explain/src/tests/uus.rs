use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::Layer;

const ELEMENT: &str = "7e 09 00 05 06 40 29 21 43 05 f1";

fn summary(hex: &str, layer: &str) -> String {
    explain(&bytes(hex), layer.parse().ok()).summary()
}

fn dt1(call_control: &[u8]) -> Vec<u8> {
    let length = call_control.len() as u8;
    [&[6, 0, 0, 1, 0, 1, length + 3, 1, 0, length], call_control].concat()
}

#[test]
fn an_element_is_explained_whole_or_from_its_discriminator() {
    assert_eq!(json(&bytes(ELEMENT))["uus"]["items"][0]["meaning"], "train 12345, lead driver");
    assert_eq!(summary(ELEMENT, "uus"), "UUS FN 04921234501");
    assert_eq!(summary("00 02 80 05 00 63 01 aa", "uus"), "UUS (answer to a confirmation) no FN (unknown)");
    assert_eq!(summary("00 05 00 06 0e 00", "uus"), "UUS no FN [fault: user-to-user element: tag 6 is cut short]");
}

#[test]
fn otdi_is_explained_in_both_forms() {
    let compressed = serde_json::to_value(explain(&bytes("00 01 44 03 45"), Some(Layer::Otdi))).unwrap();
    assert_eq!(compressed["otdi"]["national_number"], "21234501");
    assert_eq!(summary(compressed["otdi"]["expanded_element"].as_str().unwrap(), "uus"), "UUS OTDI 000021234501");
    assert_eq!(summary("00 01", "otdi"), "[fault: OTDI: compressed OTDI has 5 octets, not 2]");
}

#[test]
fn the_element_is_found_in_each_message_of_call_control() {
    let summary = |hex: &str| explain(&dt1(&bytes(hex)), Some(Layer::Sccp)).summary();
    for (name, head) in [
        ("SETUP", "03 45 d1 04 01 7e 34 7e a1"),
        ("ALERTING", "f3 87 01"),
        ("DISCONNECT", "03 25 02 e0 7e"),
        ("RELEASE COMPLETE", "83 2a"),
    ] {
        assert_eq!(summary(&format!("{head} {ELEMENT}")), format!("DT1 {name} UUS FN 04921234501"));
    }
    assert_eq!(summary("03 10 03 00 05 00"), "DT1 USER INFORMATION UUS no FN");
    assert_eq!(summary("03 07 7e 09 00"), "DT1 CONNECT [fault: DTAP: an element is cut short]");
    assert_eq!(summary("05 05 7e 03 00 05 00"), "DT1");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(6003),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_element_is_explained(octets in prop::collection::vec(prop_oneof![0..15u8, any::<u8>()], 0..24)) {
        let setup = dt1(&[&[3, 5], &octets[..]].concat());
        for (octets, layer) in [(&octets, Layer::Uus), (&octets, Layer::Otdi), (&setup, Layer::Sccp)] {
            super::properties::assert_printable(&explain(octets, Some(layer)));
        }
    }
}
