//! Component handling.

use super::*;
use OperationClass::*;

fn error(id: InvokeId) -> Vec<u8> {
    written(|out| write_error(out, id, 34, |_| {}))
}

fn linked_invoke(id: InvokeId, linked_id: InvokeId) -> Vec<u8> {
    let invoke = Invoke { id, linked_id: Some(linked_id), operation: 18.into(), parameter: &[] };
    written(|out| Component::Invoke(invoke).write(out))
}

fn refused(components: &[Checked<'_>]) -> Vec<Reject> {
    components.iter().filter_map(|component| Some(component.err()?.reject)).collect()
}

fn is_pending(side: &Side) -> bool {
    side.table.poll_timeout() == Some(side.now + INVOKE_TIMEOUT)
}

#[test]
fn q774_3_2_2_2_faulty_components_are_rejected_on_every_path() {
    use GeneralProblem::*;
    let table = [
        ("unknown type", bytes("a503 020101"), Some(1), Problem::General(UnrecognizedComponent)),
        ("unknown type, no id", bytes("a500 020101"), None, Problem::General(UnrecognizedComponent)),
        ("no operation", bytes("a103 020101"), Some(1), Problem::General(MistypedComponent)),
        ("no id", bytes("a100"), None, Problem::General(MistypedComponent)),
        ("id out of range", bytes("a107 02020080 02013b"), None, Problem::General(MistypedComponent)),
        ("two parameters", bytes("a10a 020101 02013b 0500 0500"), Some(1), Problem::General(MistypedComponent)),
        ("result without sequence", bytes("a206 020101 02013b"), Some(1), Problem::General(MistypedComponent)),
        ("error without code", bytes("a303 020101"), Some(1), Problem::General(MistypedComponent)),
        ("too long", bytes("a17f 020101"), Some(1), Problem::General(BadlyStructuredComponent)),
        ("broken parameter", bytes("a108 020101 02013b 3005"), Some(1), Problem::General(BadlyStructuredComponent)),
        ("no length", bytes("a1"), None, Problem::General(BadlyStructuredComponent)),
        ("duplicate id", invoke(-3).repeat(2), Some(-3), Problem::Invoke(InvokeProblem::DuplicateInvokeId)),
        ("unknown link", linked_invoke(1, 9), Some(1), Problem::Invoke(InvokeProblem::UnrecognizedLinkedId)),
        ("unasked result", result(9), Some(9), Problem::ReturnResult(ResultProblem::UnrecognizedInvokeId)),
        ("unasked error", error(9), Some(9), Problem::ReturnError(ErrorProblem::UnrecognizedInvokeId)),
    ];
    for (name, components, id, problem) in table {
        let reject = Reject { id, problem };
        let octets = message(Header::Begin { otid: tid("07") }, None, &components);
        let begin = Begin::decode(&octets).unwrap();
        assert_eq!(refused(&begin.components().collect::<Vec<_>>()), [reject], "{name}");
        let stateless = written(|out| begin.end(out, |_| {}));

        let (mut a, mut b) = Side::pair(Some(CONTEXT));
        assert_eq!(refused(&a.take(&b.send(&components))), [reject], "{name}");
        for answer in [stateless, Side::responder(&octets).end(&[]), a.send(&[])] {
            assert_eq!(components_of(&answer), [Component::Reject(reject)], "{name}");
        }
        assert_eq!(components_of(&a.send(&[])), [], "{name}");

        let (mut a, mut b) = Side::pair(None);
        let end = b.end(&components);
        let (Closure::End { components, .. }, None) = a.closed_by(&end) else { panic!("{name}") };
        assert_eq!(refused(&components), [reject], "{name}");
    }
}

#[test]
fn q774_3_2_2_2_components_after_a_malformed_one_are_discarded() {
    let (mut a, mut b) = Side::pair(None);
    let message = b.send(&[invoke(1), result(9), invoke(2), bytes("a100"), invoke(3)].concat());
    assert!(matches!(a.take(&message)[..], [Ok(_), Err(_), Ok(_), Err(_)]));
}

#[test]
fn q774_3_2_2_2_a_reject_is_never_rejected() {
    for (octets, well_formed) in [("a406 020109 810101", true), ("a403 020101", false), ("a47f", false)] {
        let (mut a, mut b) = Side::pair(None);
        assert_eq!(a.take(&b.send(&bytes(octets)))[0].is_ok(), well_formed);
        assert_eq!(components_of(&a.send(&[])), []);
        let begin = message(Header::Begin { otid: tid("07") }, None, &bytes(octets));
        assert_eq!(components_of(&written(|out| Begin::decode(&begin).unwrap().end(out, |_| {}))), []);
    }
}

#[test]
fn q774_3_2_1_1_3_the_class_decides_which_answers_are_expected() {
    let unexpected_result = Some(Problem::ReturnResult(ResultProblem::ReturnResultUnexpected));
    let unexpected_error = Some(Problem::ReturnError(ErrorProblem::ReturnErrorUnexpected));
    let table = [
        (ResultOrError, None, None),
        (ErrorOnly, unexpected_result, None),
        (ResultOnly, None, unexpected_error),
        (NoAnswer, unexpected_result, unexpected_error),
    ];
    for (class, on_result, on_error) in table {
        for (answer, problem) in [(result(1), on_result), (error(1), on_error)] {
            let (mut a, mut b) = Side::pair(None);
            assert_eq!(a.invoke(class), 1);
            assert_eq!(a.take(&b.send(&answer))[0].err().map(|local| local.reject.problem), problem);
            assert!(!is_pending(&a));
        }
    }
}

#[test]
fn q774_3_2_1_1_3_what_ends_an_invocation() {
    let table = [
        ("result not last", bytes("a703 020101"), true),
        ("linked invoke", linked_invoke(1, 1), true),
        ("mistyped invoke with the same id", bytes("a103 020101"), true),
        ("reject of a result of ours", bytes("a406 020101 820102"), true),
        (
            "reject of the invoke",
            written(|out| Reject::invoke(1, InvokeProblem::UnrecognizedOperation).write(out)),
            false,
        ),
        ("general reject", bytes("a406 020101 800101"), false),
        ("mistyped result", bytes("a205 020101 0500"), false),
        ("last result", result(1), false),
    ];
    for (name, components, still_pending) in table {
        let (mut a, mut b) = Side::pair(None);
        let id = a.invoke(ResultOrError);
        a.take(&b.send(&components));
        assert_eq!(is_pending(&a), still_pending, "{name}");
        assert_eq!(a.take(&b.send(&result(id)))[0].is_ok(), still_pending, "{name}");
    }
}

#[test]
fn an_answer_after_the_time_out_is_rejected() {
    let (mut a, mut b) = Side::pair(None);
    let late = a.invoke(ResultOrError);
    assert_eq!(a.wait(INVOKE_TIMEOUT), Some(Timeout::Invocation { id: a.id, invoke_id: late }));
    assert_ne!(a.invoke(ResultOrError), late);
    assert!(a.take(&b.send(&result(late)))[0].is_err());
}

#[test]
fn the_peer_may_reuse_an_invoke_id_once_it_is_answered() {
    let (mut a, mut b) = Side::pair(None);
    let again = b.send(&invoke(5));
    assert!(a.take(&again)[0].is_ok());
    for answer in [result(5), error(5), written(|out| Reject::invoke(5, InvokeProblem::MistypedParameter).write(out))] {
        assert!(a.take(&again)[0].is_err());
        a.send(&answer);
        assert!(a.take(&again)[0].is_ok());
    }
}

#[test]
fn invoke_ids_and_rejects_are_bounded() {
    let (mut a, mut b) = Side::pair(None);
    a.take(&b.send(&result(1).repeat(100)));
    assert_eq!(components_of(&a.send(&[])).len(), MAX_REJECTS);
    let begin = message(Header::Begin { otid: tid("07") }, None, &result(1).repeat(100));
    assert_eq!(components_of(&written(|out| Begin::decode(&begin).unwrap().end(out, |_| {}))).len(), MAX_REJECTS);

    let ids: std::collections::HashSet<_> = (0..256).map(|_| a.invoke(ResultOrError)).collect();
    assert_eq!(ids.len(), 256);
    assert_eq!(a.table.invoke(a.id, ResultOrError, INVOKE_TIMEOUT, a.now), Err(UsageError::NoInvokeId));
}
