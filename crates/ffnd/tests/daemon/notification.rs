use ffn_map::{ErrorCode, Operation, ussd};
use ffn_tcap::{DialoguePortion, Header};

use crate::harness::*;

const TEXT: &str = "##214*04921234501*88*4918358000003*#";

/// A mobile is told one thing at a time and in order, so the next notification shows that no earlier one is left.
fn assert_nothing_is_pending(stp: &mut Stp) {
    stp.register(DRIVER, "04927777701");
    stp.force_out("04927777701", DRIVER.msisdn);
    for _ in 0..3 {
        let next = stp.opened();
        assert!(next.text().contains("04927777701"), "{}", next.text());
        stp.close(&next, vlr(), &error(ErrorCode::UssdBusy));
    }
}

#[test]
fn fffs_annex_1_a2_the_vlr_is_told_and_the_node_releases_the_dialogue() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.register(DRIVER, FN);
    assert_eq!(stp.force_out(FN, DRIVER.msisdn), "02");
    let notify = stp.opened();
    let (operation, reference, _) = notify.ussd();
    assert_eq!((notify.called, operation, reference), (vlr(), Operation::UnstructuredSsNotify, e212(DRIVER.imsi)));
    assert_eq!(notify.text(), TEXT);
    let (otid, dtid) = (stp.new_id(), notify.message().header.otid().unwrap());
    stp.send(
        vlr(),
        Header::Continue { otid, dtid },
        Some(DialoguePortion::accept(ussd::CONTEXT.name())),
        &result(None),
    );
    assert_eq!(stp.answer_to(otid).message().header, Header::End { dtid: otid });
    assert_nothing_is_pending(&mut stp);
}

#[test]
fn fffs_annex_2_a_notification_is_repeated_after_an_error_up_to_the_limit() {
    let Railway { mut stp, node: _node } = Railway::with(&[("notify_retry", "notify_attempts = 3\nnotify_retry")]);
    stp.register(DRIVER, FN);
    stp.force_out(FN, DRIVER.msisdn);
    for _ in 0..3 {
        let notify = stp.opened();
        assert_eq!(notify.text(), TEXT);
        stp.close(&notify, vlr(), &error(ErrorCode::AbsentSubscriber));
    }
    assert_nothing_is_pending(&mut stp);
}

#[test]
fn a_notification_is_repeated_after_silence() {
    let Railway { mut stp, node: _node } = Railway::with(&[("\"1m\"", "\"100ms\"")]);
    stp.register(DRIVER, FN);
    stp.force_out(FN, DRIVER.msisdn);
    assert_eq!([stp.opened().text(), stp.opened().text()], [TEXT; 2]);
}

#[test]
fn a_notification_and_the_latest_vlr_survive_a_crash() {
    let mut railway = Railway::new();
    let french_vlr = french_vlr();
    railway.stp.register(DRIVER, FN);
    railway.stp.request(french_vlr, Some(e212(DRIVER.imsi)), ussd_argument("*#214*04921234501***#"));
    railway.stp.force_out(FN, DRIVER.msisdn);
    railway.stp.opened();
    railway.crash_and_restart();
    let notify = railway.stp.opened();
    assert_eq!((notify.called, notify.text().as_str()), (french_vlr, TEXT));
}

#[test]
fn registering_again_drops_the_notification() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.register(DRIVER, FN);
    stp.force_out(FN, DRIVER.msisdn);
    let notify = stp.opened();
    stp.register(DRIVER, FN);
    stp.close(&notify, vlr(), &error(ErrorCode::UssdBusy));
    assert_nothing_is_pending(&mut stp);
}

#[test]
fn fffs_5_5_2_a_visitor_is_told_through_its_hlr() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.ussd_from_hlr(VISITOR, "**214*04921234501***#");
    stp.force_out(FN, VISITOR);
    let notify = stp.opened();
    assert_eq!((notify.called, notify.ussd().1, notify.text().as_str()), (address(VISITOR, 6), e164(VISITOR), TEXT));
}

#[test]
fn fffs_5_5_2_the_hlr_relays_a_foreign_notification_and_its_answer() {
    let Railway { mut stp, node: _node } = Railway::new();
    let text = "##214*03320987601*88**#";
    let notify = |stp: &mut Stp, to| {
        stp.start_operation(french_ffn(), Some(to), Operation::UnstructuredSsNotify, ussd_argument(text))
    };
    for (to, expected) in [(DRIVER.msisdn, "absentSubscriber"), ("4918358999999", "unexpectedDataValue")] {
        let id = notify(&mut stp, e164(to));
        assert_eq!(stp.answer_to(id).outcome(), expected);
    }
    stp.register(DRIVER, FN);
    for (to, component, expected) in
        [(e164(DRIVER.msisdn), result(None), "ok"), (e212(DRIVER.imsi), error(ErrorCode::UssdBusy), "ussd-Busy")]
    {
        let id = notify(&mut stp, to);
        let relayed = stp.opened();
        assert_eq!((relayed.called, relayed.ussd().1, relayed.text().as_str()), (vlr(), e212(DRIVER.imsi), text));
        stp.close(&relayed, vlr(), &component);
        assert_eq!(stp.answer_to(id).outcome(), expected);
    }
}

#[test]
fn a_vlr_whose_location_was_cancelled_is_forgotten() {
    for command in ["subscriber cancel-location 262100000000001", "profile set default --roaming none"] {
        let mut railway = Railway::new();
        railway.stp.attach(DRIVER, address("33669000007", 7)).unwrap();
        railway.node.run(command);
        let cancel = railway.stp.opened();
        railway.stp.grant(&cancel, |_| {});
        for _ in 0..2 {
            let Railway { stp, node } = &mut railway;
            assert!(node.api("GET", "subscribers/262100000000001", "").json()["vlr"].is_null());
            let (to, text) = (Some(e164(DRIVER.msisdn)), ussd_argument("##214*03320987601*88**#"));
            let id = stp.start_operation(french_ffn(), to, Operation::UnstructuredSsNotify, text);
            assert_eq!(stp.answer_to(id).outcome(), "absentSubscriber");
            railway.crash_and_restart();
        }
    }
}

#[test]
fn the_hlr_relays_nothing_but_follow_me_notifications() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.register(DRIVER, FN);
    for (from, text) in [(french_ffn(), "Stop your train"), (address("33669000007", 7), TEXT)] {
        let id =
            stp.start_operation(from, Some(e164(DRIVER.msisdn)), Operation::UnstructuredSsNotify, ussd_argument(text));
        assert_eq!(stp.answer_to(id).outcome(), "unexpectedDataValue");
    }
}

#[test]
fn the_vlr_last_heard_counts_even_while_an_earlier_one_waits_for_the_disk() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.register(DRIVER, FN);
    for from in [address("33669000007", 7), vlr()] {
        let (operation, text) = (Operation::ProcessUnstructuredSsRequest, "*#214*04921234501***#");
        stp.start_operation(from, Some(e212(DRIVER.imsi)), operation, ussd_argument(text));
    }
    stp.force_out(FN, DRIVER.msisdn);
    assert_eq!(stp.opened().called, vlr());
}

#[test]
fn fffs_annex_1_a3_a_mobile_is_told_one_thing_at_a_time_under_all_its_numbers() {
    let Railway { mut stp, node } = Railway::new();
    node.import("subscribers", "imsi,msisdn,fax_msisdn,classes\n262100000000001,4918358000001,4918358100001,A");
    stp.register(DRIVER, FN);
    stp.register(DRIVER, "04921234506");
    assert_eq!(node.api("DELETE", "numbers?msisdn=4918358000001", "").status, 200);
    let first = stp.opened();
    stp.register(RELIEF, "04925432101");
    assert!(stp.unclaimed.is_empty());
    stp.close(&first, vlr(), &result(None));
    assert_ne!(stp.opened().text(), first.text());
}
