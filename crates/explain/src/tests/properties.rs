use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::capture::{bundle, ip, pcap, pcapng, tcp};
use super::*;
use crate::{Explanation, Layer};

pub(super) fn assert_printable(explanation: &Explanation) {
    assert!(!explanation.summary().is_empty() && !explanation.summary().contains(char::is_control));
    let text = explanation.to_string();
    assert!(!text.contains(|character: char| character.is_control() && character != '\n'));
    assert_eq!(serde_json::to_value(explanation).unwrap()["fault"].as_str(), explanation.fault());
}

fn assert_readable(file: &[u8]) {
    let Ok(mut packets) = crate::capture::read(file) else { return };
    let mut messages = 0;
    for packet in packets.by_ref().flatten() {
        assert_printable(&packet.explanation);
        assert!(packet.to_string().starts_with("Frame "));
        messages += 1;
    }
    assert_eq!(packets.totals().messages, messages);
}

fn damage() -> impl Strategy<Value = Vec<(Index, u8)>> {
    prop::collection::vec((any::<Index>(), prop_oneof![0..4u8, Just(0x80), Just(0xFF), any::<u8>()]), 1..5)
}

fn damaged(mut octets: Vec<u8>, damage: &[(Index, u8)]) -> Vec<u8> {
    damage.iter().for_each(|(index, octet)| *index.get_mut(&mut octets) = *octet);
    octets
}

fn frames() -> Vec<Vec<u8>> {
    let message = registration();
    let (head, tail) = message.split_at(20);
    let mut frames = vec![tcp(0, head), tcp(20, tail), bundle(3, &[(2, 1, head), (1, 2, tail)])];
    frames.extend(segments(6, &[0x62; 300]).iter().map(|segment| ip(&m3ua(3, segment))));
    frames
}

#[test]
fn no_single_octet_of_a_pcapng_file_causes_a_panic() {
    let file = pcapng(&[ip(&ASP_UP)]);
    for (index, octet) in
        (0..file.len()).flat_map(|index| [0, 1, 10, 0x7F, 0x80, 0xC0, 0xFF].map(|octet| (index, octet)))
    {
        let mut file = file.clone();
        file[index] = octet;
        assert_readable(&file);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(4666),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_octets_are_explained(octets in prop::collection::vec(prop_oneof![0..4u8, any::<u8>()], 0..40)) {
        for layer in [None, Some(Layer::M3ua), Some(Layer::Sccp), Some(Layer::Tcap)] {
            assert_printable(&explain(&octets, layer));
        }
    }

    #[test]
    fn damaged_messages_are_explained(damage in damage()) {
        for message in [registration(), request(REGISTER), answer("03 99900001"), sccp(6, &answer("11 01 02 00"))] {
            assert_printable(&explain(&damaged(message, &damage), None));
        }
    }

    #[test]
    fn damaged_captures_are_read_to_an_end(damage in damage(), next_generation: bool) {
        let file = if next_generation { pcapng(&frames()) } else { pcap(101, &frames()) };
        assert_readable(&damaged(file, &damage));
    }

    #[test]
    fn hex_that_is_accepted_can_be_read_again(text in prop::collection::vec(prop::sample::select(
        &["0", "0000 ", "a1", " ", "\n", "0x", ":", "é", "#"][..]), 0..10),
    ) {
        if let Ok(octets) = parse_hex(&text.concat()) {
            prop_assert_eq!(parse_hex(&hex::encode(&octets)), Ok(octets));
        }
    }
}
