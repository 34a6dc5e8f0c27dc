//! Histories with a planted fault, each beside a sound one that differs little.

use Answer::*;
use Request::*;

use super::*;
use crate::history::{Mobile, Notice, Side};

const ONE: Mobile = Mobile(1);
const TWO: Mobile = Mobile(2);

fn millis(time: Range<u64>) -> Range<Duration> {
    Duration::from_millis(time.start)..Duration::from_millis(time.end)
}

fn history(exchanges: &[(Range<u64>, Request, Answer)]) -> History {
    let exchanges = exchanges.iter().cloned().map(|(time, request, answer)| Exchange {
        node: Side::A,
        number: Number(1),
        request,
        answer,
        time: millis(time),
    });
    History { exchanges: exchanges.collect(), ..History::default() }
}

fn is_sound(exchanges: &[(Range<u64>, Request, Answer)]) -> bool {
    not_linearizable(&history(exchanges), ..).is_empty()
}

fn fault(time: Range<u64>) -> Fault {
    Fault { name: "kill", node: Side::A, time: millis(time), gap_limit: Some(Duration::from_secs(2)) }
}

#[test]
fn two_holders_are_caught() {
    assert!(is_sound(&[(0..5, Register(ONE), Taken), (1..6, Register(TWO), Registered)]));
    assert!(!is_sound(&[(0..5, Register(ONE), Registered), (1..6, Register(TWO), Registered)]));
}

#[test]
fn a_lost_change_or_a_stale_answer_is_caught() {
    for read in [Interrogate, Route] {
        assert!(is_sound(&[(0..2, Register(ONE), Registered), (1..4, read, Free)]));
        assert!(!is_sound(&[(0..2, Register(ONE), Registered), (3..4, read, Free)]));
        assert!(!is_sound(&[
            (0..1, Register(ONE), Registered),
            (2..3, ForceOut(ONE), Removed),
            (4..5, read, Holder(ONE))
        ]));
    }
}

#[test]
fn only_the_holder_is_removed() {
    assert!(is_sound(&[(0..1, Register(ONE), Registered), (2..3, Deregister(TWO), NotTheHolder)]));
    assert!(!is_sound(&[(0..1, Register(ONE), Registered), (2..3, Deregister(TWO), Removed)]));
}

#[test]
fn a_change_that_got_system_failure_must_leave_no_trace() {
    assert!(is_sound(&[(0..1, Register(ONE), SystemFailure), (2..3, Interrogate, Free)]));
    assert!(!is_sound(&[(0..1, Register(ONE), SystemFailure), (2..3, Interrogate, Holder(ONE))]));
}

#[test]
fn an_unknown_outcome_goes_either_way_but_is_not_undone() {
    for unknown in [Abort, Missing] {
        let reads = |first, second| {
            is_sound(&[(0..1, Register(ONE), unknown.clone()), (2..3, Route, first), (4..5, Route, second)])
        };
        assert!(reads(Free, Free) && reads(Free, Holder(ONE)) && reads(Holder(ONE), Holder(ONE)));
        assert!(!reads(Holder(ONE), Free) && !reads(Free, Holder(TWO)));
    }
}

#[test]
fn an_answer_outside_the_service_is_caught() {
    assert!(!is_sound(&[(0..1, Register(ONE), Other("22".into()))]));
}

#[test]
fn the_evidence_ends_at_the_first_impossible_answer() {
    let history = history(&[(0..1, Register(ONE), Registered), (2..3, Route, Free), (4..5, Interrogate, Free)]);
    assert!(not_linearizable(&history, ..)[&Number(1)].ends_with("Route -> Free"));
}

#[test]
fn an_outage_excuses_only_old_routes_at_its_own_node() {
    let is_excused = |node, outage, read, answer| {
        let mut history =
            history(&[(0..1, Register(ONE), Registered), (2..3, ForceOut(ONE), Removed), (6..7, read, answer)]);
        history.outages.push((node, millis(outage)));
        not_linearizable(&history, ..).is_empty() && invented_routes(&history).is_empty()
    };
    assert!(is_excused(Side::A, 2..9, Route, Holder(ONE)));
    assert!(!is_excused(Side::A, 2..9, Route, Holder(TWO)));
    assert!(!is_excused(Side::A, 2..9, Interrogate, Holder(ONE)));
    assert!(!is_excused(Side::A, 2..5, Route, Holder(ONE)));
    assert!(!is_excused(Side::B, 2..9, Route, Holder(ONE)));
}

#[test]
fn a_missing_or_groundless_notification_is_caught() {
    let objections = |answer, notice: Option<bool>, later: &[_]| {
        let mut history =
            history(&[&[(0..1, Register(ONE), Registered), (2..3, ForceOut(ONE), answer)], later].concat());
        let (node, number, at) = (Side::B, Number(1), Duration::from_millis(4));
        history.notices.extend(notice.map(|is_acknowledged| Notice { node, number, mobile: ONE, at, is_acknowledged }));
        wrong_notifications(&history).len()
    };
    assert_eq!(objections(Removed, Some(true), &[]), 0);
    assert_eq!(objections(Removed, None, &[(4..5, Register(ONE), Registered)]), 0);
    assert_eq!(objections(Removed, None, &[(4..5, Register(TWO), Registered)]), 1);
    assert_eq!(objections(Removed, Some(false), &[]), 1);
    assert_eq!(objections(Abort, Some(true), &[]), 0);
    assert_eq!(objections(SystemFailure, Some(true), &[]), 1);
}

#[test]
fn a_fault_that_met_no_load_is_caught() {
    let mut history = history(&[(0..4, Register(ONE), Missing), (7..8, Register(ONE), Registered)]);
    history.faults = vec![fault(2..9), fault(5..9), fault(2..6)];
    assert_eq!(idle_faults(&history), [&history.faults[1], &history.faults[2]].map(|it| format!("{it:?}")));
}

#[test]
fn a_gap_counts_in_full_where_it_touches_the_fault() {
    let routed = [0, 5000, 5100, 7200, 7300].map(Duration::from_millis).to_vec();
    let gap = |time| longest_gap(&routed, &millis(time)).as_millis();
    assert_eq!([gap(5010..5020), gap(5050..5200), gap(6000..7250), gap(7250..9000)], [100, 2100, 2100, 1700]);
    let history = History { routed, faults: vec![fault(5010..5020), fault(5050..5200)], ..History::default() };
    assert_eq!(long_gaps(&history).len(), 1);
}
