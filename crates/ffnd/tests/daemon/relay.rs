use ffn_map::{ErrorCode, Operation};

use crate::harness::*;

const REGISTER: &str = "**214*03320987601***#";

#[test]
fn fffs_5_2_5_the_hlr_relays_string_and_initiator_and_then_the_answer() {
    let Railway { mut stp, node: _node } = Railway::new();
    for (component, expected) in [
        (result(Some("01 bienvenue")), "01 bienvenue"),
        (result(Some("65")), "65"),
        (error(ErrorCode::UnknownAlphabet), "unknownAlphabet"),
        (result(None), "systemFailure"),
        (Vec::new(), "systemFailure"),
    ] {
        let id = stp.start_ussd(DRIVER, REGISTER);
        let relayed = stp.opened();
        let (operation, reference, argument) = relayed.ussd();
        assert_eq!((relayed.called, relayed.calling), (french_ffn(), address(NODE, 6)));
        assert_eq!((operation, relayed.text().as_str()), (Operation::ProcessUnstructuredSsRequest, REGISTER));
        assert_eq!([Some(reference), argument.msisdn], [Some(e164(DRIVER.msisdn)); 2]);
        stp.close(&relayed, french_ffn(), &component);
        assert_eq!(stp.answer_to(id).outcome(), expected);
    }
}

#[test]
fn codes_outside_the_classes_do_not_reach_the_other_ffn() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.start_ussd(DRIVER, &format!("**214*{FRENCH_FN}***BULK 02 10 07#"));
    let relayed = stp.opened();
    assert_eq!(relayed.text(), "**214*03320987601***BULK 01 07#");
    stp.close(&relayed, french_ffn(), &result(Some("11 02 01 07 00")));
    assert_eq!(stp.answer_to(id).outcome(), "11 02 01 07 01 10");
}

#[test]
fn fffs_5_4_2_a_silent_ffn_is_a_system_failure_and_no_outcome_code() {
    let Railway { mut stp, node: _node } = Railway::with(&[("\"1m\"", "\"100ms\"")]);
    assert_eq!(stp.ussd(DRIVER, "*#214*03320987601***#"), "systemFailure");
}

#[test]
fn an_answer_counts_only_from_the_network_that_was_asked() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.start_ussd(DRIVER, REGISTER);
    let relayed = stp.opened();
    stp.close(&relayed, address("15550100", 6), &result(Some("41")));
    stp.close(&relayed, vlr(), &result(Some("42")));
    stp.close(&relayed, address("33669000002", 6), &result(Some("01")));
    assert_eq!(stp.answer_to(id).outcome(), "01");
}

#[test]
fn fffs_4_1_an_hlr_alone_relays_its_own_networks_numbers_too() {
    let changes = [(", \"ffn\"", ""), ("point_codes", "ffn = \"4918350000002\"\npoint_codes")];
    let Railway { mut stp, node: _node } = Railway::with(&changes);
    let id = stp.start_ussd(DRIVER, "**214*04921234501***#");
    let relayed = stp.opened();
    assert_eq!(relayed.called, address("4918350000002", 6));
    stp.close(&relayed, relayed.called, &result(Some("01")));
    assert_eq!([stp.answer_to(id).outcome(), stp.call(FN)], ["01", "unknownSubscriber"]);
}
