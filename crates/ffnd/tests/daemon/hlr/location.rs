use ffn_map::location::*;
use ffn_map::{ContextKind, ErrorCode, Operation};
use ffn_sccp::Address;

use super::*;

fn purge(stp: &mut Stp, from: Address, vlr: Address) -> Vec<u8> {
    let argument = PurgeMsArg { imsi: digits(DRIVER.imsi), vlr: Some(e164(&title(vlr))) };
    stp.ask(from, (ContextKind::MsPurging, 3), Operation::PurgeMs, |out| argument.write(out, 3))
        .answer()
        .unwrap()
        .into()
}

#[test]
fn ts_29_002_19_1_2_a_move_cancels_the_old_location_even_across_a_crash() {
    let mut railway = Railway::new();
    railway.stp.attach(DRIVER, vlr()).unwrap();
    railway.stp.attach(DRIVER, vlr()).unwrap();
    railway.stp.attach(DRIVER, french_vlr()).unwrap();
    railway.stp.opened();
    railway.crash_and_restart();
    assert_eq!(cancellation(&mut railway.stp), (vlr(), Some(CancellationType::UpdateProcedure)));
    assert_eq!(paged_at(&mut railway.stp, DRIVER.msisdn), title(french_vlr()));
    until_no_errand_is_pending(&railway.node);
    assert_eq!(railway.node.listed("history?action=attached", "origin"), [title(french_vlr()), title(vlr())]);
}

#[test]
fn a_mobile_that_returns_is_not_cancelled_there_afterwards() {
    let Railway { mut stp, node } = Railway::new();
    for vlr in [vlr(), french_vlr(), vlr()] {
        stp.attach(DRIVER, vlr).unwrap();
    }
    assert_eq!(node.listed("errands", "peer"), [title(french_vlr())]);
}

#[test]
fn an_errand_is_repeated_up_to_its_limit_and_then_recorded() {
    let Railway { mut stp, node } = Railway::with(&[QUICK_RETRY]);
    stp.attach(DRIVER, vlr()).unwrap();
    stp.attach(DRIVER, french_vlr()).unwrap();
    for _ in 0..3 {
        let asked = stp.opened();
        stp.end(&asked, &error(ErrorCode::DataMissing));
    }
    until_no_errand_is_pending(&node);
    let [detail] = &node.listed("history?action=errand_abandoned", "detail")[..] else { panic!() };
    assert!(detail.starts_with("cancel_moved to 4918350000007: 3 attempts failed"), "{detail}");
}

#[test]
fn a_vlr_that_does_not_take_the_data_displaces_nobody() {
    let Railway { mut stp, node } = Railway::new();
    stp.attach(DRIVER, vlr()).unwrap();
    let id = stp.start_attach(DRIVER, french_vlr(), 3);
    let dtid = stp.answer_to(id).message().header.otid().unwrap();
    stp.send(french_vlr(), ffn_tcap::Header::Continue { otid: id, dtid }, None, &error(ErrorCode::UnexpectedDataValue));
    assert_eq!(stp.answer_to(id).outcome(), "systemFailure");
    assert_eq!(paged_at(&mut stp, DRIVER.msisdn), title(vlr()));
    assert!(node.listed("errands", "peer").is_empty());
}

#[test]
fn a_network_can_locate_a_subscriber_only_at_its_own_nodes() {
    let Railway { mut stp, node: _node } = Railway::new();
    let (french, german) = (e164("33669000007"), e164("4918350000007"));
    for (vlr, msc) in [(german, french), (french, german), (e164("44700000007"), french)] {
        let argument = UpdateLocationArg { imsi: digits(DRIVER.imsi), msc, vlr, camel_phases: CamelPhases(0) };
        let write = |out: &mut Vec<u8>| argument.write(out, 3);
        let answer = stp.ask(french_vlr(), (ContextKind::NetworkLocUp, 3), Operation::UpdateLocation, write);
        assert_eq!(answer.outcome(), "unexpectedDataValue");
    }
    let stranger = Mobile { imsi: "262109999999999", ..DRIVER };
    assert_eq!(stp.attach(stranger, vlr()), Err(ErrorCode::UnknownSubscriber));
}

#[test]
fn ts_29_002_19_1_4_only_the_serving_vlr_purges() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.attach(DRIVER, vlr()).unwrap();
    for (from, named) in [(french_vlr(), french_vlr()), (french_vlr(), vlr()), (vlr(), address("4918350000017", 7))] {
        assert_eq!(purge(&mut stp, from, named), [0x30, 0]);
        assert_eq!(paged_at(&mut stp, DRIVER.msisdn), title(vlr()));
    }
    assert_eq!(purge(&mut stp, vlr(), vlr()), [0x30, 2, 0x80, 0]);
    assert_eq!(paged_at(&mut stp, DRIVER.msisdn), "absentSubscriber");
    stp.attach(DRIVER, vlr()).unwrap();
    assert_eq!(paged_at(&mut stp, DRIVER.msisdn), title(vlr()));
}

#[test]
fn ts_29_002_19_3_1_data_is_restored_only_where_the_subscriber_is() {
    let Railway { mut stp, node: _node } = Railway::new();
    let inserted = stp.attach(DRIVER, vlr()).unwrap();
    let argument = RestoreDataArg { imsi: digits(DRIVER.imsi), camel_phases: CamelPhases(0) };
    for (from, expected) in [(vlr(), Ok(inserted)), (french_vlr(), Err(ErrorCode::UnexpectedDataValue))] {
        let id = stp.start(from, (ContextKind::NetworkLocUp, 3), Operation::RestoreData, |out| argument.write(out, 3));
        assert_eq!(stp.take_data(id), expected);
    }
}

#[test]
fn ts_29_002_19_3_2_a_restored_node_resets_its_vlrs() {
    let mut railway = Railway::new();
    railway.stp.attach(DRIVER, vlr()).unwrap();
    railway.stp.attach(RELIEF, vlr()).unwrap();
    railway.node.run("backup b.db");
    railway.node.kill();
    assert!(railway.node.run("restore b.db").contains("a reset to 1 VLR."));
    railway.start();
    let take_reset = |stp: &mut Stp| {
        let asked = stp.opened();
        assert_eq!(
            (asked.operation(), HlrNumber::decode(asked.invoke().parameter)),
            (Operation::Reset, Ok(HlrNumber(e164(NODE))))
        );
        stp.end(&asked, &[]);
        title(asked.called)
    };
    assert_eq!(take_reset(&mut railway.stp), title(vlr()));
    until_no_errand_is_pending(&railway.node);

    assert_eq!(railway.node.api("POST", "reset", r#"{"vlrs": ["44700000007"]}"#).status, 422);
    railway.node.run("reset 33669000007");
    let mut reset = [(); 2].map(|()| take_reset(&mut railway.stp));
    reset.sort();
    assert_eq!(reset, [title(french_vlr()), title(vlr())]);
}

#[test]
fn a_notification_waits_for_an_absent_mobile_and_follows_it_when_it_is_back() {
    let patient = ("notify_retry = \"50ms\"", "notify_retry = \"1h\"\nnotify_attempts = 1");
    let Railway { mut stp, node: _node } = Railway::with(&[patient]);
    stp.attach(DRIVER, vlr()).unwrap();
    stp.register(DRIVER, FN);
    stp.force_out(FN, DRIVER.msisdn);
    let notify = stp.opened();
    stp.close(&notify, vlr(), &error(ErrorCode::AbsentSubscriber));
    purge(&mut stp, vlr(), vlr());
    stp.attach(DRIVER, french_vlr()).unwrap();
    let again = stp.opened();
    assert_eq!((again.called, again.text()), (french_vlr(), notify.text()));
}

#[test]
fn a_location_update_counts_more_than_the_way_of_a_ussd() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.attach(DRIVER, french_vlr()).unwrap();
    stp.register(DRIVER, FN);
    stp.force_out(FN, DRIVER.msisdn);
    assert_eq!(stp.opened().called, french_vlr());
}

#[test]
fn an_ffn_alone_refuses_the_contexts_of_an_hlr() {
    let Railway { mut stp, node: _node } = Railway::with(&[("[\"hlr\", \"ffn\"]", "[\"ffn\"]")]);
    let id = stp.start_attach(DRIVER, vlr(), 3);
    assert_eq!(stp.answer_to(id).outcome(), "Abort");
}

#[test]
fn a_slow_update_does_not_undo_a_later_one() {
    let Railway { mut stp, node } = Railway::new();
    stp.attach(DRIVER, french_vlr()).unwrap();
    let slow = stp.start_attach(DRIVER, vlr(), 3);
    // Updates are told apart by the millisecond.
    std::thread::sleep(std::time::Duration::from_millis(2));
    stp.attach(DRIVER, french_vlr()).unwrap();
    assert_eq!(stp.take_data(slow), Err(ErrorCode::SystemFailure));
    assert_eq!(paged_at(&mut stp, DRIVER.msisdn), title(french_vlr()));
    assert!(node.listed("errands", "peer").is_empty());
}

#[test]
fn a_cancellation_is_withdrawn_before_the_vlr_gets_the_data_again() {
    let Railway { mut stp, node } = Railway::new();
    stp.attach(DRIVER, vlr()).unwrap();
    stp.attach(DRIVER, french_vlr()).unwrap();
    let back = stp.start_attach(DRIVER, vlr(), 3);
    assert_eq!(stp.answer_to(back).operation(), Operation::InsertSubscriberData);
    assert!(node.listed("errands", "peer").is_empty());
}

#[test]
fn a_withdrawal_outlasts_a_silent_vlr() {
    let Railway { mut stp, node } = Railway::with(&[QUICK_RETRY]);
    stp.attach(DRIVER, vlr()).unwrap();
    assert!(node.reload(&[("\"1m\"", "\"20ms\"")]));
    node.run("subscriber remove 262100000000001");
    assert!((0..5).all(|_| stp.opened().operation() == Operation::CancelLocation));
    assert_eq!(node.listed("errands", "purpose"), ["cancel_withdrawn"]);
}

#[test]
fn a_subscriber_that_is_withdrawn_while_its_data_is_restored_is_unknown() {
    let Railway { mut stp, node } = Railway::new();
    stp.attach(DRIVER, vlr()).unwrap();
    let argument = RestoreDataArg { imsi: digits(DRIVER.imsi), camel_phases: CamelPhases(0) };
    let id = stp.start(vlr(), (ContextKind::NetworkLocUp, 3), Operation::RestoreData, |out| argument.write(out, 3));
    stp.sync();
    node.run("subscriber remove 262100000000001");
    assert_eq!(stp.take_data(id), Err(ErrorCode::UnknownSubscriber));
}

#[test]
fn a_notification_follows_the_ussd_of_a_mobile_that_was_absent() {
    let Railway { mut stp, node: _node } = Railway::with(&[("\"50ms\"", "\"1h\"")]);
    stp.attach(DRIVER, vlr()).unwrap();
    stp.register(DRIVER, FN);
    stp.force_out(FN, DRIVER.msisdn);
    let notify = stp.opened();
    stp.close(&notify, vlr(), &error(ErrorCode::AbsentSubscriber));
    stp.sync();
    assert_eq!(stp.ussd(DRIVER, "*#214*04921234501***#"), "62");
    assert_eq!(stp.opened().text(), notify.text());
}

#[test]
fn a_table_of_profiles_that_lacks_a_column_clears_nothing() {
    let Railway { stp: _stp, node } = Railway::new();
    assert_eq!(node.import("profiles", "name,services,group_ids\ncab,TS11 TS91,299").status, 200);
    assert_eq!(node.import("profiles", "name,services\ncab,TS11 TS91").json()["errors"][0]["column"], "group_ids");
}
