//! Dialogue handling.

use super::*;

const ABNORMAL: Closure<'static> = Closure::LocalAbort(ProviderAbort::AbnormalDialogue);
const PEER_FOUND_ABNORMAL: Closure<'static> = Closure::ProviderAbort(ProviderAbort::AbnormalDialogue);

fn dialogue_of(message: &[u8]) -> Option<DialoguePortion<'_>> {
    Message::decode(message).unwrap().dialogue
}

#[test]
fn q774_3_2_1_2_only_the_first_answer_to_an_aarq_has_an_aare() {
    for context in [Some(CONTEXT), None] {
        let (mut a, begin) = Side::initiator(context);
        assert!(Begin::decode(&begin).unwrap().is_empty());
        let mut b = Side::responder(&begin);
        let first = b.send(&[]);
        assert_eq!(dialogue_of(&first), context.map(DialoguePortion::accept));
        let Received::Continue { acceptance, .. } = a.receive(&first) else { panic!("not accepted") };
        assert_eq!(acceptance.map(|response| response.context), context);

        // The operation follows the empty Begin.
        let id = a.invoke(OperationClass::ResultOrError);
        let request = a.send(&invoke(id));
        assert!(matches!(b.take(&request)[..], [Ok(Component::Invoke(_))]));
        let end = b.end(&result(id));
        assert_eq!((dialogue_of(&request), dialogue_of(&end)), (None, None));
        let components = components_of(&end).into_iter().map(Ok).collect();
        assert_eq!(a.closed_by(&end), (Closure::End { acceptance: None, components }, None));
    }
}

#[test]
fn an_end_is_the_same_with_and_without_a_table_entry() {
    for context in [Some(CONTEXT), None] {
        let (mut a, begin) = Side::initiator(context);
        let end = written(|out| Begin::decode(&begin).unwrap().end(out, |out| out.extend(invoke(1))));
        assert_eq!(end, Side::responder(&begin).end(&invoke(1)));
        assert_eq!(dialogue_of(&end), context.map(DialoguePortion::accept));
        assert!(matches!(a.closed_by(&end), (Closure::End { .. }, None)));
    }
}

#[test]
fn q774_3_2_1_2_a_begin_is_refused_or_aborted() {
    let refused = |context, reason, user_information| {
        let diagnostic = Diagnostic::User(reason);
        Closure::Refused(Response { context, result: AssociateResult::RejectPermanent, diagnostic, user_information })
    };
    let table = [
        (
            Some(CONTEXT),
            Abort::ContextNotSupported(OLDER_CONTEXT),
            refused(OLDER_CONTEXT, UserDiagnostic::ContextNotSupported, &[]),
        ),
        (
            Some(CONTEXT),
            Abort::Refuse(USER_INFORMATION),
            refused(CONTEXT, UserDiagnostic::NoReasonGiven, USER_INFORMATION),
        ),
        (Some(CONTEXT), Abort::User(USER_INFORMATION), Closure::UserAbort { user_information: USER_INFORMATION }),
        (None, Abort::ContextNotSupported(CONTEXT), Closure::UserAbort { user_information: &[] }),
        (None, Abort::User(USER_INFORMATION), Closure::UserAbort { user_information: &[] }),
    ];
    for (context, reason, closure) in table {
        let (mut a, begin) = Side::initiator(context);
        let abort = written(|out| Begin::decode(&begin).unwrap().abort(out, reason));
        assert_eq!(abort, Side::responder(&begin).abort(reason));
        assert_eq!(dialogue_of(&abort).is_some(), context.is_some());
        assert_eq!(a.closed_by(&abort), (closure, None));
    }
}

#[test]
fn a_refusal_after_the_first_answer_is_a_user_abort() {
    for reason in [Abort::Refuse(&[]), Abort::ContextNotSupported(OLDER_CONTEXT)] {
        let (mut a, mut b) = Side::pair(Some(CONTEXT));
        assert_eq!(a.closed_by(&b.abort(reason)), (Closure::UserAbort { user_information: &[] }, None));
    }
}

#[test]
fn a_refusal_is_understood_in_an_end_and_without_a_dialogue_portion() {
    let (mut a, _) = Side::initiator(Some(CONTEXT));
    let refusal = DialoguePortion::refuse(OLDER_CONTEXT, Diagnostic::User(UserDiagnostic::ContextNotSupported), &[]);
    let end = message(Header::End { dtid: a.tid() }, Some(refusal), &[]);
    assert!(matches!(a.closed_by(&end).0, Closure::Refused(Response { context: OLDER_CONTEXT, .. })));

    let (mut a, _) = Side::initiator(Some(CONTEXT));
    let bare = message(Header::Abort { dtid: a.tid(), cause: None }, None, &[]);
    assert_eq!(a.closed_by(&bare).0, Closure::UserAbort { user_information: &[] });
}

#[test]
fn q774_3_2_3_another_protocol_version_has_no_common_dialogue_portion() {
    let (mut a, _) = Side::initiator(Some(CONTEXT));
    let request = DialoguePortion::Request(Request { version_1: false, context: CONTEXT, user_information: &[] });
    let begin = message(Header::Begin { otid: a.tid() }, Some(request), &invoke(1));
    assert_eq!(Begin::decode(&begin), None);
    let (reason, answer) = Side::initiator(None).0.stray(&begin);
    assert_eq!(reason, Stray::BadBegin(ProviderAbort::NoCommonDialoguePortion));
    assert_eq!(a.closed_by(&answer.unwrap()).0, Closure::ProviderAbort(ProviderAbort::NoCommonDialoguePortion));
}

#[test]
fn q774_3_2_2_1_a_begin_with_a_bad_dialogue_portion_gets_an_abrt() {
    let table = [
        ("empty", "6b00"),
        ("ABRT", "6b12 2810 060700118605010101 a005 6403 800100"),
        ("unknown APDU", "6b0f 280d 060700118605010101 a002 6200"),
        ("no context", "6b0f 280d 060700118605010101 a002 6000"),
        ("another syntax", "6b0a 280806022a03a0020500"),
        ("broken user information", "6b1c 281a 060700118605010101 a00f 600d a109060704000001001302 be05"),
    ];
    for (name, portion) in table {
        let (mut a, _) = Side::initiator(Some(CONTEXT));
        let answer = Side::initiator(None).0.stray(&raw_message(2, &format!("4804{} {portion}", a.id))).1;
        assert_eq!(a.closed_by(&answer.expect(name)).0, PEER_FOUND_ABNORMAL, "{name}");
    }
}

#[test]
fn q774_3_2_2_1_a_first_answer_with_a_missing_or_unexpected_aare_is_abnormal() {
    let refusal = DialoguePortion::refuse(CONTEXT, Diagnostic::User(UserDiagnostic::Null), &[]);
    let table = [
        (Some(CONTEXT), None),
        (Some(CONTEXT), Some(DialoguePortion::request(CONTEXT, &[]))),
        (Some(CONTEXT), Some(DialoguePortion::UserInformation(USER_INFORMATION))),
        (Some(CONTEXT), Some(refusal)),
        (None, Some(DialoguePortion::accept(CONTEXT))),
    ];
    for (context, portion) in table {
        let (mut a, begin) = Side::initiator(context);
        let mut b = Side::responder(&begin);
        b.send(&[]);
        let first = message(Header::Continue { otid: b.tid(), dtid: a.tid() }, portion, &invoke(1));
        let (closure, answer) = a.closed_by(&first);
        assert_eq!(closure, ABNORMAL);
        assert_eq!(b.closed_by(&answer.unwrap()), (PEER_FOUND_ABNORMAL, None));

        if portion != Some(refusal) {
            let (mut a, _) = Side::initiator(context);
            assert_eq!(a.closed_by(&message(Header::End { dtid: a.tid() }, portion, &[])), (ABNORMAL, None));
        }
    }
}

#[test]
fn q774_3_2_2_1_an_established_dialogue_takes_only_user_information() {
    let (mut a, b) = Side::pair(Some(CONTEXT));
    let header = Header::Continue { otid: b.tid(), dtid: a.tid() };
    a.take(&message(header, Some(DialoguePortion::UserInformation(USER_INFORMATION)), &[]));
    let broken = raw_message(5, &format!("4804{} 4904{} 6b00", b.id, a.id));
    for bad in [message(header, Some(DialoguePortion::accept(CONTEXT)), &[]), broken] {
        let (mut a, mut b) = Side::pair(Some(CONTEXT));
        let (closure, answer) = a.closed_by(&bad);
        assert_eq!(closure, ABNORMAL);
        assert_eq!(b.closed_by(&answer.unwrap()).0, PEER_FOUND_ABNORMAL);
    }
}

#[test]
fn q774_3_2_2_1_an_abort_with_a_misplaced_aare_is_abnormal() {
    let refusal = DialoguePortion::refuse(CONTEXT, Diagnostic::User(UserDiagnostic::Null), &[]);
    for (mut a, portion) in
        [(Side::initiator(Some(CONTEXT)).0, DialoguePortion::accept(CONTEXT)), (Side::pair(Some(CONTEXT)).0, refusal)]
    {
        let abort = message(Header::Abort { dtid: a.tid(), cause: None }, Some(portion), &[]);
        assert_eq!(a.closed_by(&abort), (ABNORMAL, None));
    }
}
