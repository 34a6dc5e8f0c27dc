//! Dialogues: versions, the empty Begin, Aborts and Rejects.

use ffn_map::dialogue::ProviderAbortReason;
use ffn_map::{ApplicationContext, ContextKind};
use ffn_tcap::{AbortCause, AbortSource, Component, Diagnostic, InvokeProblem, Reject, UserDiagnostic};

use super::*;

fn ussd_context(version: u8) -> ApplicationContext {
    ApplicationContext::new(ContextKind::NetworkUnstructuredSs, version)
}

fn refusal(context: ApplicationContext) -> Option<DialoguePortion<'static>> {
    Some(DialoguePortion::refuse(context.name(), Diagnostic::User(UserDiagnostic::ContextNotSupported), &[]))
}

fn map_abort(abort: &Tcap) -> Vec<u8> {
    assert_eq!(abort.outcome(), "Abort");
    abort.message().dialogue.unwrap().user_information().to_vec()
}

#[test]
fn an_unserved_version_is_refused_with_the_highest_that_is_served() {
    let Railway { mut stp, node: _node } = Railway::new();
    let unserved = ApplicationContext::new(ContextKind::EquipmentMngt, 2);
    for (asked, offered) in
        [(routing_context(4), routing_context(3)), (ussd_context(3), ussd_context(2)), (unserved, unserved)]
    {
        let id = stp.begin(gateway(), Some(DialoguePortion::request(asked.name(), &[])), &routing_invoke(FN, 3));
        let answer = stp.answer_to(id);
        assert_eq!((answer.outcome().as_str(), answer.message().dialogue), ("Abort", refusal(offered)));
    }
}

#[test]
fn every_way_that_a_peer_fails_a_relay_is_a_system_failure_and_frees_its_dialogues() {
    // A table of 16 holds four dialogues with France, so one that stayed open would soon show.
    let Railway { mut stp, node: _node } = Railway::with(&[("[node]", "[node]\nmax_dialogues = 16")]);
    let reject = written(|out| Reject::invoke(1, InvokeProblem::MistypedParameter).write(out));
    let abrt = Some(DialoguePortion::Abort { source: AbortSource::User, user_information: &[] });
    let (other_context, success) = (Some(DialoguePortion::accept(ussd_context(1).name())), result(Some("01")));
    for _ in 0..5 {
        for (name, is_end, cause, dialogue, components) in [
            ("P-Abort", false, Some(AbortCause::ResourceLimitation), None, &[][..]),
            ("version 1 only", false, Some(AbortCause::IncorrectTransactionPortion), None, &[]),
            ("U-Abort", false, None, abrt, &[]),
            ("a lower version", false, None, refusal(ussd_context(1)), &[]),
            ("a higher version", false, None, refusal(ussd_context(3)), &[]),
            ("Reject", true, None, accepted(), &reject),
            ("no AARE", true, None, None, &success),
            ("another context", true, None, other_context, &success),
        ] {
            let id = stp.start_ussd(DRIVER, RELAYED);
            let dtid = stp.opened().id();
            let header = if is_end { Header::End { dtid } } else { Header::Abort { dtid, cause } };
            stp.send(french_ffn(), header, dialogue, components);
            assert_eq!(stp.answer_to(id).outcome(), "systemFailure", "{name}");
            assert!(stp.unclaimed.is_empty(), "{name}");
        }
    }
}

#[test]
fn ts29002_15_2_1_a_continue_that_accepts_another_context_is_aborted() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.start_ussd(DRIVER, RELAYED);
    let (otid, dtid) = (stp.new_id(), stp.opened().id());
    let acceptance = DialoguePortion::accept(routing_context(2).name());
    stp.send(french_ffn(), Header::Continue { otid, dtid }, Some(acceptance), &result(Some("01")));
    assert_eq!(stp.answer_to(id).outcome(), "systemFailure");
    let expected = DialoguePdu::ProviderAbort(ProviderAbortReason::AbnormalDialogue).to_user_information();
    assert_eq!(map_abort(&stp.answer_to(otid)), expected);
}

#[test]
fn an_operation_or_a_stray_result_inside_a_relay_is_rejected_and_the_relay_goes_on() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.start_ussd(DRIVER, RELAYED);
    let (otid, dtid) = (stp.new_id(), stp.opened().id());
    let stray = written(|out| ffn_tcap::write_result(out, 9, 59, |_| {}));
    for (dialogue, component, problem) in [
        (accepted(), ussd_invoke(5, "?"), "invoke problem unrecognizedOperation"),
        (None, stray, "return result problem unrecognizedInvokeID"),
    ] {
        stp.send(french_ffn(), Header::Continue { otid, dtid }, dialogue, &component);
        let answer = stp.answer_to(otid);
        let [Component::Reject(reject)] = answer.components()[..] else { panic!("{answer:?}") };
        assert_eq!(reject.problem.to_string(), problem);
    }
    stp.send(french_ffn(), Header::End { dtid }, None, &result(Some("01")));
    assert_eq!(stp.answer_to(id).outcome(), "01");
}

#[test]
fn the_operation_may_follow_an_empty_begin_and_a_second_one_is_rejected() {
    let Railway { mut stp, node: _node } = Railway::new();
    let open = stp.begin_empty(vlr());
    assert_eq!((open.message().dialogue, open.components()), (accepted(), vec![]));
    stp.send(vlr(), open.onward(), None, &[]);
    stp.send(vlr(), open.onward(), None, &[ussd_invoke(-7, REGISTER), ussd_invoke(2, RELAYED)].concat());
    let end = stp.receive(|header| matches!(header, Header::End { .. }));
    let [Component::ReturnResult(result), Component::Reject(reject)] = end.components()[..] else { panic!("{end:?}") };
    assert_eq!(
        (result.id, reject, end.message().dialogue),
        (-7, Reject::invoke(2, InvokeProblem::ResourceLimitation), None)
    );
    assert_eq!(stp.call(FN), DRIVER.msisdn);
}

#[test]
fn a_peer_that_is_silent_after_an_empty_begin_is_aborted_and_forgotten() {
    let Railway { mut stp, node: _node } = Railway::with(&[("\"1m\"", "\"100ms\"")]);
    let open = stp.begin_empty(vlr());
    let id = open.onward().otid().unwrap();
    assert_eq!(stp.answer_to(id).outcome(), "Abort");
    stp.send(vlr(), open.onward(), None, &ussd_invoke(1, REGISTER));
    let cause = Some(AbortCause::UnrecognizedTransactionId);
    assert_eq!(stp.answer_to(id).message().header, Header::Abort { dtid: id, cause });
    assert_eq!(stp.call(FN), NOBODY);
}

#[test]
fn a_bad_begin_is_never_met_with_silence() {
    let Railway { mut stp, node: _node } = Railway::new();
    let invoke = |operation: i32| written(|out| write_invoke(out, 1, operation, |out| out.extend([5, 0])));
    let routing = Some(DialoguePortion::request(routing_context(3).name(), &[]));
    for (dialogue, components, expected) in [
        (routing, invoke(99), "Reject invoke problem unrecognizedOperation"),
        (None, invoke(99), "Reject invoke problem unrecognizedOperation"),
        (routing, invoke(22), "Reject invoke problem mistypedParameter"),
        (routing, vec![0xA9, 0], "Reject general problem unrecognizedComponent"),
        (routing, result(None), "Reject return result problem unrecognizedInvokeID"),
        (Some(DialoguePortion::request(routing_context(3).name(), &[0x28, 2, 6, 9])), routing_invoke(FN, 3), "Abort"),
        (accepted(), routing_invoke(FN, 3), "Abort"),
        (None, Vec::new(), "Abort"),
    ] {
        let id = stp.begin(gateway(), dialogue, &components);
        assert_eq!(stp.answer_to(id).outcome(), expected, "{components:02x?}");
    }
    stp.send_tcap(gateway(), &[0x63, 3, 0x48, 1, 7]);
    let (dtid, cause) = (TransactionId::new(&[7]).unwrap(), Some(AbortCause::UnrecognizedMessageType));
    assert_eq!(stp.answer_to(dtid).message().header, Header::Abort { dtid, cause });
}

#[test]
fn mixed_lengths_short_ids_and_vendors_fields_get_the_usual_strict_answer() {
    let Railway { mut stp, node: _node } = Railway::new();
    let imsi = "8009 96 62120000000000f1";
    let open = format!("be80 2880 060704000001010101 a080 a080 {imsi} 820391214383039121 43 0000 0000 0000 0000");
    let dialogue =
        format!("6b80 2880 060700118605010101 a080 6080 a1810906070400000100 1302 {open} 0000 0000 0000 0000");
    let invoke = hex::encode(ussd_invoke(-128, REGISTER));
    for id in ["00", "0001", "ff0001", "00000001"] {
        let begin = format!("6280 48{:02x}{id} {dialogue} 6c8200{:02x}{invoke} 0000", id.len() / 2, invoke.len() / 2);
        stp.send_tcap(vlr(), &hex::decode(begin.replace(' ', "")).unwrap());
        let dtid = TransactionId::new(&hex::decode(id).unwrap()).unwrap();
        let mut expected = result(Some("01"));
        expected[4] = 0x80;
        assert_eq!(stp.answer_to(dtid).octets, tcap(Header::End { dtid }, accepted(), &expected));
    }
}

#[test]
fn a_text_that_leaves_seven_spare_bits_is_padded_with_cr() {
    let Railway { mut stp, node: _node } = Railway::new();
    let request = "**214*04921234501***BULK 01 07#";
    let id = stp.start_ussd(DRIVER, request);
    assert_eq!((request.len() % 8, stp.answer_to(id).outcome().as_str()), (7, "11 02 01 07 00"));
    let id = stp.start_ussd(DRIVER, "**214*04921234501***BULK 04 02 03 07 08#");
    let answer = stp.answer_to(id);
    assert_eq!((answer.outcome().len(), answer.octets.last().unwrap() >> 1), (23, b'\r'));
}
