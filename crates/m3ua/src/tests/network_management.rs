use super::*;

/// The eight point codes from `FAR`.
const CLUSTER: u32 = 3 << 24 | FAR;

fn reachable<const N: usize>(script: &Script, point_codes: [u32; N]) -> [bool; N] {
    point_codes.map(|point_code| script.side.can_reach(pc(point_code)))
}

#[test]
fn duna_pauses_dava_resumes_and_daud_keeps_asking() {
    let mut script = Script::active();
    assert_eq!(script.receive(&about(Kind::Duna, &[FAR])).expect(&[]).events(), [Event::Paused(FAR.into())]);
    for _ in 0..3 {
        assert_eq!(reachable(&script, [FAR, STP]), [false, true]);
        script.wait(T_AUDIT).expect(&[about(Kind::Daud, &[FAR])]);
        assert_eq!(script.receive(&about(Kind::Duna, &[FAR])).events(), []);
    }
    assert_eq!(script.receive(&about(Kind::Dava, &[FAR])).events(), [Event::Resumed(FAR.into())]);
    assert_eq!((reachable(&script, [FAR]), script.side.poll_timeout()), ([true], None));
}

#[test]
fn repeated_duna_does_not_put_the_audit_off() {
    let duna = about(Kind::Duna, &[FAR]);
    let mut script = Script::active();
    script.receive(&duna).wait(T_AUDIT / 2).receive(&duna).wait(T_AUDIT / 2).expect(&[about(Kind::Daud, &[FAR])]);
}

#[test]
fn the_latest_word_on_a_masked_range_wins() {
    let mut script = Script::active();
    script.receive(&about(Kind::Duna, &[CLUSTER])).receive(&about(Kind::Dava, &[FAR + 1]));
    assert_eq!(reachable(&script, [FAR - 1, FAR, FAR + 1, FAR + 7, FAR + 8]), [true, false, true, false, true]);
    script.receive(&about(Kind::Duna, &[CLUSTER, 5]));
    assert_eq!(reachable(&script, [FAR + 1, 5]), [false, false]);
    script.receive(&about(Kind::Dava, &[0xFF00_0000]));
    assert_eq!(reachable(&script, [FAR, 5]), [true, true]);
}

#[test]
fn traffic_from_a_paused_destination_resumes_it() {
    let mut script = Script::active();
    script.receive(&about(Kind::Duna, &[CLUSTER])).events();
    assert_eq!(script.receive_data(Data { opc: pc(FAR), ..data() }).events(), [Event::Resumed(FAR.into())]);
    assert_eq!(reachable(&script, [FAR, FAR + 1]), [true, false]);
}

#[test]
fn duna_and_dava_count_before_activation() {
    let mut script = Script::inactive();
    script.receive(&about(Kind::Duna, &[FAR, 5])).receive(&about(Kind::Dava, &[5])).expect(&[]);
    script.receive(&bare(Kind::AspActiveAck)).wait(Duration::ZERO).expect(&[about(Kind::Daud, &[FAR])]);
    assert_eq!(reachable(&script, [FAR, 5]), [false, true]);
}

#[test]
fn going_down_forgets_pauses() {
    let mut script = Script::active();
    script.receive(&about(Kind::Duna, &[FAR])).receive(&bare(Kind::AspDownAck));
    assert_eq!(script.events().last(), Some(&Event::Resumed(FAR.into())));
    script.receive(&bare(Kind::AspUpAck)).receive(&bare(Kind::AspActiveAck));
    assert_eq!(reachable(&script, [FAR]), [true]);
}

#[test]
fn a_restricted_destination_is_reachable_and_a_congested_one_stays_as_it_was() {
    let mut script = Script::active();
    script.receive(&about(Kind::Duna, &[FAR, 5])).receive(&about(Kind::Drst, &[FAR])).events();
    script.receive(&message(Kind::Scon, &[(Tag::AffectedPointCode, &[5, 6]), (Tag::CongestionIndications, &[2])]));
    assert_eq!(script.events(), [5, 6].map(|word| Event::Congested { affected: word.into(), level: Some(2) }));
    assert_eq!(reachable(&script, [FAR, 5, 6]), [true, false, true]);
}

#[test]
fn in_dupu_the_cause_comes_before_the_user() {
    let events = Script::active().receive(&bytes("01000205 00000018 00120008 00000005 02040008 00020003")).events();
    let cause = UnavailabilityCause::Inaccessible;
    assert_eq!(events, [Event::UserPartUnavailable { point_code: pc(5), user: 3, cause }]);
}

#[test]
fn an_asp_answers_daud_for_itself() {
    let answers = [about(Kind::Dava, &[NODE]), about(Kind::Duna, &[FAR])];
    Script::active().receive(&about(Kind::Daud, &[FAR, NODE])).expect(&answers);
}

#[test]
fn a_full_table_forgets_its_oldest_pause() {
    let mut script = Script::active();
    script.receive(&about(Kind::Duna, &(1000..2025).collect::<Vec<_>>()));
    assert_eq!(reachable(&script, [1000, 1001, 2024]), [true, false, false]);
    assert_eq!(script.wait(T_AUDIT).sent().len(), 16);
}
