use std::time::{Duration, Instant};

use super::*;

const INTERVAL: Duration = Duration::from_secs(30);
const REMOTE: Subsystem = Subsystem { point_code: 0x0208, ssn: 7 };

fn node() -> (Subsystems, Instant) {
    (Subsystems::new(100, [6, 146], INTERVAL), Instant::now())
}

/// The destination and the text of each message.
fn transmits(subsystems: &mut Subsystems) -> Vec<(u16, String)> {
    let text = |wire: &[u8]| Management::decode(Message::decode(wire).unwrap().data).unwrap().to_string();
    std::iter::from_fn(|| subsystems.poll_transmit()).map(|(dpc, wire)| (dpc, text(&wire))).collect()
}

fn events(subsystems: &mut Subsystems) -> Vec<SubsystemEvent> {
    std::iter::from_fn(|| subsystems.poll_event()).collect()
}

#[test]
fn every_kind_is_written_and_read() {
    let of = |kind| Management::new(kind, REMOTE);
    for (name, value, text) in [
        ("SSA", of(ManagementType::Allowed), "01 07 0802 00"),
        ("SSP", of(ManagementType::Prohibited), "02 07 0802 00"),
        ("SST", of(ManagementType::StatusTest), "03 07 0802 00"),
        ("SOR", Management { multiplicity: 2, ..of(ManagementType::OutOfServiceRequest) }, "04 07 0802 02"),
        ("SOG", of(ManagementType::OutOfServiceGrant), "05 07 0802 00"),
        ("SSC", Management { congestion_level: Some(8), ..of(ManagementType::Congested) }, "06 07 0802 00 08"),
    ] {
        let (wire, mut out) = (bytes(text), Vec::new());
        value.write(&mut out);
        assert_eq!((&out, value.kind.to_string().as_str()), (&wire, name));
        assert_eq!(Management::decode(&wire), Ok(value));
        assert_eq!(Management::decode(&wire[..wire.len() - 1]), Err(Error::Truncated));
    }
}

#[test]
fn a_test_of_a_local_subsystem_or_of_sccp_itself_is_answered() {
    let (mut node, now) = node();
    for ssn in ["06", "92", "01"] {
        node.handle_message(1, &bytes(&format!("03 {ssn} 6400 00")), now).unwrap();
        let answer = bytes(&format!("09 00 03070b 0443010001 0443640001 05 01 {ssn} 6400 00"));
        assert_eq!(node.poll_transmit(), Some((1, answer)));
    }
}

#[test]
fn what_is_not_ours_to_answer_or_to_track_is_ignored() {
    let (mut node, now) = node();
    for text in ["03 08 6400 00", "03 06 6500 00", "02 06 6400 00", "04 06 0802 00", "fd 06 6400 00"] {
        node.handle_message(1, &bytes(text), now).unwrap();
    }
    assert_eq!((transmits(&mut node), events(&mut node), node.poll_timeout()), (vec![], vec![], None));
}

#[test]
fn a_prohibited_subsystem_is_tested_until_it_is_allowed() {
    let (mut node, now) = node();
    for round in 0..3 {
        node.handle_message(1, &bytes("02 07 0802 00"), now + INTERVAL * round).unwrap();
        assert!(!node.is_allowed(0x208, 7) && node.is_allowed(0x208, 8));
        assert_eq!(node.poll_timeout(), Some(now + INTERVAL * (round + 1)));
        node.handle_timeout(now + INTERVAL * (round + 1));
        assert_eq!(transmits(&mut node), [(0x208, "SST for SSN 7 at PC 520".into())]);
    }
    node.handle_message(0x208, &bytes("01 07 0802 00"), now + INTERVAL * 3).unwrap();
    assert_eq!(events(&mut node), [SubsystemEvent::Prohibited(REMOTE), SubsystemEvent::Allowed(REMOTE)]);
    assert_eq!((node.is_allowed(0x208, 7), node.poll_timeout()), (true, None));
}

#[test]
fn an_unavailable_sccp_is_tested_as_ssn_1() {
    let (mut node, now) = node();
    node.handle_sccp_unavailable(0x208, now);
    node.handle_timeout(now + INTERVAL);
    assert_eq!(
        (node.is_allowed(0x208, 7), transmits(&mut node)),
        (false, vec![(0x208, "SST for SSN 1 at PC 520".into())])
    );
    node.handle_message(0x208, &bytes("01 01 0802 00"), now + INTERVAL).unwrap();
    assert!(node.is_allowed(0x208, 7));
}

#[test]
fn an_sccp_is_back_once_a_test_draws_no_further_complaint() {
    let (mut node, now) = node();
    for round in 1..=3 {
        node.handle_sccp_unavailable(0x208, now + INTERVAL * (round - 1));
        node.handle_timeout(now + INTERVAL * round);
        assert_eq!((node.is_allowed(0x208, 7), transmits(&mut node).len()), (false, 1));
    }
    node.handle_timeout(now + INTERVAL * 4);
    assert_eq!((node.is_allowed(0x208, 7), node.poll_timeout()), (true, None));
}

#[test]
fn a_resumed_signalling_point_has_all_its_subsystems_allowed() {
    let (mut node, now) = node();
    for text in ["02 07 0802 00", "02 ff 0802 00", "02 07 0902 00"] {
        node.handle_message(1, &bytes(text), now).unwrap();
    }
    node.handle_resume(|point_code| point_code == 0x208);
    assert!(node.is_allowed(0x208, 7) && node.is_allowed(0x208, 255) && !node.is_allowed(0x209, 7));
}

#[test]
fn congestion_is_told() {
    let (mut node, now) = node();
    node.handle_message(1, &bytes("06 07 0802 00 03"), now).unwrap();
    assert_eq!(events(&mut node), [SubsystemEvent::Congested { subsystem: REMOTE, level: 3 }]);
}

#[test]
fn the_table_and_the_queues_are_bounded() {
    let (mut node, now) = node();
    for [low, high] in (1000..4000).map(u16::to_le_bytes) {
        for data in [&[2, 7, low, high, 0][..], &[3, 6, 100, 0, 0], &[6, 7, low, high, 0, 1]] {
            node.handle_message(1, data, now).unwrap();
        }
    }
    assert!(!node.is_allowed(2023, 7) && node.is_allowed(2024, 7));
    assert_eq!((transmits(&mut node).len(), events(&mut node).len()), (2048, 2048));
}
