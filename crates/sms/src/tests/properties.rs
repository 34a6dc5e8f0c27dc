use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;

const SAMPLES: &[&str] = &[
    "75070b81212b214305f10000a70b0500030902019061361d",
    "0907038121f3000803103254000000 0404210442",
    "1907038121f3000462214281039549 0200ff",
    "200e810900941232541000006221428103954904c8309b0e",
    "06070a919481530010622142810395406221428113204046",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(23040),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn whatever_is_read_from_a_damaged_tpdu_survives_being_written(
        sample in select(SAMPLES),
        damage in vec((any::<Index>(), any::<u8>()), 0..3),
    ) {
        let mut octets = bytes(sample);
        damage.into_iter().for_each(|(index, octet)| *index.get_mut(&mut octets) = octet);
        if let Ok(read) = Terminated::decode(&octets) {
            prop_assert_eq!(Terminated::decode(&written(|out| read.write(out))), Ok(read));
        }
        if let Ok(read) = Submit::decode(&octets) {
            prop_assert_eq!(Submit::decode(&written(|out| read.write(out))), Ok(read));
        }
    }

    #[test]
    fn what_is_joined_is_sent_and_split_again(
        scheme: u8,
        header in vec(any::<u8>(), 0..16),
        pairs in vec([0..0x80u8, 0..0x80u8], 0..62),
    ) {
        let body = pairs.concat();
        let sent = submit(UserData::join(0, scheme, &header, &body).unwrap());
        let read = Submit::decode(&written(|out| sent.write(out))).unwrap();
        prop_assert_eq!(read.data.split(), (&header[..], body));
    }

    #[test]
    fn the_parts_of_a_text_add_up_to_it(text in "[a@\r€{]{0,400}|[aя🚆]{0,200}") {
        let parts = UserData::from_text(&text).unwrap();
        prop_assert!(parts.iter().all(|part| part.octets.len() <= MAX_OCTETS));
        prop_assert_eq!(parts.iter().map(|part| part.text().unwrap()).collect::<String>(), text);
    }

    #[test]
    fn fields_that_do_not_agree_are_split_within_the_octets(
        (scheme, has_header, length) in any::<(u8, bool, u8)>(),
        octets in vec(prop_oneof![0..8u8, any::<u8>()], 0..20),
    ) {
        let data = UserData { protocol: 0, scheme, has_header, length, octets };
        let (header, body) = data.split();
        prop_assert!(header.len() + body.len() <= (data.octets.len() * 8).div_ceil(7));
    }
}
