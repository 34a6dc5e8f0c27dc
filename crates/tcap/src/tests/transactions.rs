//! The transaction sublayer, the table and its timers.

use std::collections::HashSet;

use super::*;
use AbortCause::*;

const TICK: Duration = Duration::from_millis(1);

fn p_abort(dtid: TransactionId, cause: AbortCause) -> Vec<u8> {
    message(Header::Abort { dtid, cause: Some(cause) }, None, &[])
}

#[test]
fn q774_3_3_4_a_bad_message_is_aborted_if_its_sender_is_derivable() {
    let table = [
        ("unknown type", "6603 480107", Some(UnrecognizedMessageType)),
        ("unknown type, unassigned dtid", "6609 480107 490400000000", Some(UnrecognizedMessageType)),
        ("unknown type, no otid", "6603 490107", None),
        ("Begin too short", "6209 480107", Some(BadlyFormattedTransactionPortion)),
        ("Begin with a bad length inside", "6205 480107 6c05", Some(BadlyFormattedTransactionPortion)),
        ("Begin with a dtid", "6206 480107 490108", Some(IncorrectTransactionPortion)),
        ("Begin with a primitive portion", "6205 480107 4c00", Some(IncorrectTransactionPortion)),
        ("Begin with an empty otid", "6202 4800", None),
        ("Begin with a long otid", "6207 48050102030405", None),
        ("Continue, unassigned dtid", "6509 480107 490400000000", Some(UnrecognizedTransactionId)),
        ("Continue, short dtid", "6506 480107 490100", Some(UnrecognizedTransactionId)),
        ("Continue, no dtid", "6503 480107", Some(IncorrectTransactionPortion)),
        ("End, unassigned dtid", "6406 490400000000", None),
        ("End with an otid", "6403 480107", None),
        ("Abort, unassigned dtid", "6709 490400000000 4a0101", None),
        ("Unidirectional", "610a 6c08 a10602010102013b", None),
        ("Unidirectional with an otid", "6103 480107", None),
        ("nothing", "", None),
    ];
    let (mut side, _) = Side::initiator(None);
    for (name, octets, cause) in table {
        assert_eq!(side.stray(&bytes(octets)).1, cause.map(|cause| p_abort(tid("07"), cause)), "{name}");
    }
}

#[test]
fn q774_3_3_4_a_bad_message_for_an_open_dialogue_aborts_both_ends() {
    for (number, tail, cause) in [
        (6, "", UnrecognizedMessageType),
        (5, "6c05", BadlyFormattedTransactionPortion),
        (5, "4a0100", IncorrectTransactionPortion),
    ] {
        let (mut a, mut b) = Side::pair(Some(CONTEXT));
        let bad = raw_message(number, &format!("4804{} 4904{} {tail}", b.id, a.id));
        let (closure, answer) = a.closed_by(&bad);
        assert_eq!(closure, Closure::LocalAbort(ProviderAbort::Transaction(cause)));
        assert_eq!(b.closed_by(&answer.unwrap()), (Closure::ProviderAbort(ProviderAbort::Transaction(cause)), None));
    }
}

#[test]
fn q774_3_3_4_a_bad_end_or_abort_closes_without_an_answer() {
    for (number, tail, cause) in
        [(4, "6c05", BadlyFormattedTransactionPortion), (7, "6c00", IncorrectTransactionPortion)]
    {
        let (mut a, _) = Side::initiator(None);
        let bad = raw_message(number, &format!("4904{} {tail}", a.id));
        assert_eq!(a.closed_by(&bad), (Closure::LocalAbort(ProviderAbort::Transaction(cause)), None));
    }
}

#[test]
fn q774_3_3_4_a_continue_without_an_otid_is_discarded() {
    let (mut a, _) = Side::pair(None);
    assert_eq!(a.stray(&raw_message(5, &format!("4904{}", a.id))).1, None);
}

#[test]
fn an_id_that_the_peer_was_never_told_is_unassigned() {
    let mut b = Side::responder(&Side::initiator(None).1);
    let end = message(Header::End { dtid: b.tid() }, None, &[]);
    assert_eq!(b.stray(&end), (Stray::UnknownTransaction(b.tid()), None));
}

#[test]
fn ending_or_aborting_in_init_sent_is_local_and_a_late_answer_is_aborted() {
    let (mut a, begin) = Side::initiator(Some(CONTEXT));
    assert_eq!(a.table.continue_(a.id, &[], a.now, &mut Vec::new()), Err(UsageError::WrongState));
    assert_eq!(a.table.begin(a.id, &[], &[], a.now, &mut Vec::new()), Err(UsageError::WrongState));
    assert_eq!(a.end(&invoke(1)), []);
    assert_eq!(Side::initiator(Some(CONTEXT)).0.abort(Abort::User(&[])), []);
    assert_eq!(a.table.continue_(a.id, &[], a.now, &mut Vec::new()), Err(UsageError::NotOpen));

    let mut b = Side::responder(&begin);
    let answer = a.stray(&b.send(&[])).1.unwrap();
    assert_eq!(b.closed_by(&answer).0, Closure::ProviderAbort(ProviderAbort::Transaction(UnrecognizedTransactionId)));
}

#[test]
fn a_prearranged_end_releases_once() {
    let (mut a, _) = Side::pair(None);
    a.invoke(OperationClass::ResultOrError);
    assert_eq!([a.table.release(a.id), a.table.release(a.id)], [Some("mine"), None]);
    a.assert_released();
}

#[test]
fn a_sender_that_is_not_admitted_changes_nothing() {
    let (mut a, mut b) = Side::pair(None);
    let id = a.invoke(OperationClass::ResultOrError);
    let answer = b.send(&result(id));
    let broken = raw_message(5, &format!("480107 4904{} 6c05", a.id));
    for forged in [&answer, &broken, &p_abort(a.tid(), ResourceLimitation), &b.end(&[])] {
        let received = a.table.receive(forged, a.now, |data| *data != "mine");
        assert_eq!(received, Received::Stray { reason: Stray::NotAdmitted(a.id), answer: None });
    }
    assert!(matches!(a.take(&answer)[..], [Ok(Component::ReturnResult(_))]));
}

#[test]
fn a_full_table_refuses_with_resource_limitation() {
    let (mut a, octets) = Side::initiator(Some(CONTEXT));
    let (mut full, begin) = (table(1, 2), Begin::decode(&octets).unwrap());
    full.open(None, "first", a.now).unwrap();
    assert_eq!(full.accept(&begin, "second", a.now), Err("second"));
    assert_eq!(full.open(None, "third", a.now), Err("third"));
    let abort = written(|out| begin.abort(out, Abort::ResourceLimitation));
    assert_eq!(a.closed_by(&abort).0, Closure::ProviderAbort(ProviderAbort::Transaction(ResourceLimitation)));
}

#[test]
fn the_idle_guard_restarts_with_each_message_and_tells_a_known_peer() {
    let (mut a, mut b) = Side::pair(None);
    assert_eq!((a.wait(IDLE - TICK), b.wait(IDLE - TICK)), (None, None));
    a.take(&b.send(&[]));
    assert_eq!((a.wait(IDLE - TICK), b.wait(IDLE - TICK)), (None, None));
    let Some(Timeout::Idle { data: "mine", abort: Some(abort), .. }) = a.wait(TICK) else { panic!("no time-out") };
    a.assert_released();
    b.closed_by(&written(|out| abort.write(out)));

    let (mut unanswered, _) = Side::initiator(None);
    assert_eq!(unanswered.wait(IDLE), Some(Timeout::Idle { id: unanswered.id, data: "mine", abort: None }));
}

#[test]
fn invocation_timers_fire_in_order_and_outlast_the_idle_guard() {
    let (mut a, _) = Side::pair(None);
    let slow = a.table.invoke(a.id, OperationClass::ResultOrError, 2 * IDLE, a.now).unwrap();
    let quick = a.invoke(OperationClass::NoAnswer);
    assert_eq!(a.table.poll_timeout(), Some(a.now + INVOKE_TIMEOUT));
    assert_eq!(a.wait(INVOKE_TIMEOUT), Some(Timeout::Invocation { id: a.id, invoke_id: quick }));
    assert_eq!(a.wait(2 * IDLE - INVOKE_TIMEOUT - TICK), None);
    assert_eq!(a.wait(TICK), Some(Timeout::Invocation { id: a.id, invoke_id: slow }));
    assert_eq!(a.table.poll_timeout(), Some(a.now + IDLE));
    assert_eq!(a.table.invoke(a.id, OperationClass::NoAnswer, Duration::MAX, a.now), Ok(3));
}

#[test]
fn many_dialogues_get_fresh_scattered_ids_and_leave_nothing_behind() {
    let (mut dialogues, start) = (table(20_000, 7), Instant::now());
    let mut seen = HashSet::new();
    for step in 0..20_000 {
        let id = dialogues.open(None, "mine", start + step * TICK).unwrap();
        assert!(seen.insert(id));
        if step % 2 == 0 {
            dialogues.release(id);
        }
    }
    assert_eq!(seen.iter().map(|id| TransactionId::from(*id).octets()[0]).collect::<HashSet<_>>().len(), 256);
    assert!(!seen.contains(&table(1, 8).open(None, "mine", start).unwrap()));
    assert_eq!(std::iter::from_fn(|| dialogues.handle_timeout(start + 2 * IDLE)).count(), 10_000);
    assert_eq!((dialogues.len(), dialogues.poll_timeout()), (0, None));
}

#[test]
fn the_start_of_a_returned_message_names_our_dialogue() {
    let (mut a, mut b) = Side::pair(Some(CONTEXT));
    let long = a.send(&invoke(1).repeat(40));
    assert_eq!(DialogueId::of_returned(&long[..10]), Some(a.id));
    assert_eq!(DialogueId::of_returned(&long[..9]), None);
    assert_eq!(DialogueId::of_returned(&b.end(&[])), None);
    let (c, begin) = Side::initiator(Some(CONTEXT));
    assert_eq!(DialogueId::of_returned(&begin[..8]), Some(c.id));
}
