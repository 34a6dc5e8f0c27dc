use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(774),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_damaged_message_gets_a_well_formed_answer_and_leaks_nothing(
        kind in 0..4usize,
        damage in prop::collection::vec((any::<Index>(), any::<u8>()), 0..3),
        cut in prop::option::weighted(0.1, any::<Index>()),
    ) {
        let (mut a, _) = Side::initiator(Some(CONTEXT));
        let components = [result(a.invoke(OperationClass::ResultOrError)), invoke(2)].concat();
        let (otid, dtid) = (tid("0708"), a.tid());
        let (header, portion) = [
            (Header::Begin { otid }, DialoguePortion::request(CONTEXT, USER_INFORMATION)),
            (Header::Continue { otid, dtid }, DialoguePortion::accept(CONTEXT)),
            (Header::End { dtid }, DialoguePortion::accept(CONTEXT)),
            (Header::Abort { dtid, cause: None }, DialoguePortion::refuse(CONTEXT, Diagnostic::User(2.into()), &[])),
        ][kind];
        let mut octets = message(header, Some(portion), &components);
        damage.into_iter().for_each(|(index, octet)| *index.get_mut(&mut octets) = octet);
        octets.truncate(cut.map_or(usize::MAX, |cut| cut.index(octets.len())));

        let answer = match a.receive(&octets) {
            Received::Begin(begin) => Some(written(|out| begin.end(out, |_| {}))),
            Received::Continue { .. } => Some(a.send(&[])),
            Received::Closed { answer, .. } | Received::Stray { answer, .. } => {
                answer.map(|answer| written(|out| answer.write(out)))
            }
        };
        if octets.get(2..4) == Some(&[0x48, 2]) && matches!(octets[..], [0x62 | 0x65, 0..=0x80, _, _, _, _, ..]) {
            prop_assert!(answer.is_some(), "silence towards a known sender");
        }
        if let Some(answer) = answer {
            prop_assert!(components_of(&answer).iter().all(|component| matches!(component, Component::Reject(_))));
        }
        (0..2).for_each(|_| _ = a.wait(IDLE));
        a.assert_released();
    }
}
