use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn any_number() -> impl Strategy<Value = FunctionalNumber> {
    let call_type = prop::sample::select(&[2, 3, 4, 6, 7][..]);
    (0..1000, call_type, 0..100_000_000_000u64, 5..=11usize).prop_map(|(code, call_type, rest, length)| {
        number(&format!("{code:03}{call_type}{:0length$}", rest % 10u64.pow(length as u32)))
    })
}

fn others(element: &Element) -> Vec<Item<'_>> {
    element.items().flatten().filter(|item| item.tag != 5).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(6003),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_element_passes_unchanged_and_takes_a_number(
        information in prop::collection::vec(prop_oneof![4 => 0..7u8, 1 => 0..15u8, 1 => any::<u8>()], 0..24),
        number in any_number(),
    ) {
        let element = Element::from_contents(&[&[0], &information[..]].concat()).unwrap();
        prop_assert_eq!(Element::decode(&element.encode()), Ok(element.clone()));
        prop_assert!(element.items().flatten().all(|item| item.meaning().is_ok() || item.tag <= 12));
        match element.with_number(Some(number)) {
            Ok(changed) => prop_assert_eq!((changed.number(), others(&changed)), (Some(number), others(&element))),
            Err(error) => prop_assert_eq!(element.items().last(), Some(Err(error))),
        }
    }

    #[test]
    fn a_position_that_exists_is_sent_as_it_was_read(mut octets: [u8; 14]) {
        octets[13] &= 0xE0;
        let position = Position::decode(&octets);
        match position.coordinates() {
            Ok(_) if position.heading_degrees < 360 => prop_assert_eq!(position.encode(), Ok(octets)),
            place => prop_assert_eq!(position.encode().err(), place.err()),
        }
    }

    #[test]
    fn every_number_survives_compression_and_expansion(number in any_number()) {
        let at_msc = Otdi::from_compressed(&Otdi::of(number).unwrap().compressed()).unwrap();
        let at_desk = Element::decode(&Element::from(at_msc).encode()).unwrap().otdi().unwrap();
        let network = ffn_eirene::InternationalCode::new(number.digits().take(3)).unwrap();
        prop_assert_eq!(at_desk.number(network), Some(number));
    }
}
