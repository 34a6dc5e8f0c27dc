use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;
use crate::destinations::Destinations;

/// Messages of plausible kinds and parameters, some with one octet changed.
fn near_message() -> impl Strategy<Value = Vec<u8>> {
    let kind = (select(&[0u16, 1, 2, 3, 3, 4, 4, 9]), 0..7u16).prop_map(|(class, kind)| Kind::from(class << 8 | kind));
    let tag = select(&[6u16, 9, 0xB, 0xC, 0xD, 0x12, 0x200, 0x204, 0x205, 0x207, 0x210]).prop_map(Tag::from);
    let word = prop_oneof![select(&[RC, 1, 0x1_0004, 0x2_0002, 0xFF00_0001]), any::<u32>()];
    (kind, vec((tag, vec(word, 1..4)), 0..3), 0..100usize, any::<u8>()).prop_map(|(kind, parameters, at, octet)| {
        let parameters: Vec<_> = parameters.iter().map(|(tag, words)| (*tag, words.as_slice())).collect();
        let mut wire = message(kind, &parameters);
        wire.iter_mut().skip(at).take(1).for_each(|slot| *slot = octet);
        wire
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4666),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn data_survives_the_wire(
        routing_context: Option<u32>,
        network_appearance: Option<u32>,
        (opc, dpc) in (0..1u32 << 24, 0..1u32 << 24),
        [si, ni, mp, sls]: [u8; 4],
        payload: Vec<u8>,
    ) {
        let (opc, dpc) = (pc(opc), pc(dpc));
        let data = Data { routing_context, network_appearance, opc, dpc, si, ni, mp, sls, payload: &payload };
        let wire = encoded(data);
        prop_assert_eq!(wire.len() % 4, 0);
        prop_assert_eq!(Data::from_message(&Message::decode(&wire).unwrap()), Ok(data));
    }

    #[test]
    fn whatever_arrives_only_sound_messages_leave(
        inputs in vec(prop_oneof![9 => near_message(), 1 => vec(any::<u8>(), 0..40)], 0..30),
    ) {
        for mut script in [Script::active(), Script::gateway(config(STP, &[]))] {
            script.receive(&bare(Kind::AspUp));
            for input in &inputs {
                script.side.handle_message(0, input, script.now);
                for wire in script.wait(T_ACK / 2).sent() {
                    let sent = Message::decode(&wire).unwrap();
                    prop_assert!(wire.len() % 4 == 0 && !matches!(sent.kind, Kind::Unknown(_)));
                }
            }
        }
    }

    #[test]
    fn whatever_arrived_an_asp_gets_back_to_active(inputs in vec(near_message(), 0..30)) {
        let mut script = Script::active();
        for input in &inputs {
            script.side.handle_message(0, input, script.now);
        }
        script.receive(&notify(Status::AsPending, &[])).sent();
        for _ in 0..2 {
            for request in script.wait(T_ACK).sent() {
                match Message::decode(&request).unwrap().kind {
                    Kind::AspUp => _ = script.receive(&bare(Kind::AspUpAck)),
                    Kind::AspActive => _ = script.receive(&bare(Kind::AspActiveAck)),
                    _ => {}
                }
            }
        }
        prop_assert!(script.side.is_active());
    }

    #[test]
    fn masked_ranges_act_like_a_flag_for_each_point_code(updates in vec((0..32u32, 0..6u8, any::<bool>()), 0..30)) {
        let (mut table, mut flags) = (Destinations::default(), [false; 32]);
        for (point_code, mask, paused) in updates {
            let (before, start) = (flags, (point_code >> mask << mask) as usize);
            flags[start..start + (1 << mask)].fill(paused);
            let is_news = table.set_paused(Affected { point_code: pc(point_code), mask }, paused);
            prop_assert!(is_news || before == flags);
            prop_assert_eq!(std::array::from_fn(|index| table.is_paused(pc(index as u32))), flags);
        }
    }
}
