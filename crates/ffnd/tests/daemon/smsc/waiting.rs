//! Store and forward.

use std::time::Duration;

use ffn_map::short_message::{AlertReason, ReadyForSmArg};
use ffn_sms::Validity;

use super::dispatcher::*;
use super::*;

const ABSENT: UserError = UserError::Plain(ErrorCode::AbsentSubscriberSm);

#[test]
fn a_message_outlasts_a_crash_and_goes_when_its_mobile_attaches() {
    let mut railway = Centre::new().railway;
    railway.stp.register(RELIEF, FN);
    for text in ["One", "Two"] {
        assert_eq!(Post::by(DRIVER).send(&mut railway.stp, &submit("21234501", text)), "ok");
    }
    railway.crash_and_restart();
    until_attempts_fail(&railway.node, "attached nowhere");
    railway.stp.attach(RELIEF, vlr()).unwrap();
    assert_eq!([(); 2].map(|()| shown_by(&mut railway.stp, RELIEF)), ["+4918358000001: One", "+4918358000001: Two"]);
    until_nothing_waits(&railway.node);
}

#[test]
fn ts_29_002_23_4_a_mobile_that_was_absent_or_full_gets_its_message_when_it_is_ready() {
    let Railway { mut stp, node } = Centre::new().railway;
    stp.attach(RELIEF, vlr()).unwrap();
    let full = UserError::SmDeliveryFailure(DeliveryCause::MemoryCapacityExceeded);
    for (error, reason) in [(ABSENT, AlertReason::MsPresent), (full, AlertReason::MemoryAvailable)] {
        Post::by(DRIVER).send(&mut stp, &submit("+4918358000002", "Hi"));
        Page::next(&mut stp).fail(&mut stp, error);
        until_attempts_fail(&node, "its switch");
        let argument = ReadyForSmArg { imsi: digits(RELIEF.imsi), reason };
        stp.ask(vlr(), (ContextKind::MwdMngt, 3), Operation::ReadyForSm, |out| argument.write(out));
        assert_eq!(shown_by(&mut stp, RELIEF), "+4918358000001: Hi");
        until_nothing_waits(&node);
    }
}

#[test]
fn a_passing_failure_is_retried_and_a_final_one_is_reported() {
    let Railway { mut stp, node } = Centre::with(&[("retry = \"1h\"", "retry = \"10ms\"")]).railway;
    stp.attach(DRIVER, vlr()).unwrap();
    stp.attach(RELIEF, vlr()).unwrap();
    Post::by(DRIVER).send(&mut stp, &reported("+4918358000002", "Hi"));
    for error in [ErrorCode::SystemFailure, ErrorCode::SubscriberBusyForMtSms, ErrorCode::IllegalEquipment] {
        Page::next(&mut stp).fail(&mut stp, UserError::Plain(error));
    }
    assert_eq!(shown_by(&mut stp, DRIVER), "report 7 on +4918358000002: 43");
    assert!(node.listed("history?action=sms_failed", "detail")[0].contains("illegalEquipment"));
    until_nothing_waits(&node);
}

#[test]
fn a_waiting_message_goes_to_whoever_holds_the_number_next_and_the_report_to_who_sent_it() {
    let Railway { mut stp, node } = Centre::new().railway;
    for mobile in [DRIVER, SUPERVISOR] {
        stp.attach(mobile, vlr()).unwrap();
    }
    stp.register(RELIEF, FN);
    stp.register(DRIVER, "04925555501");
    Post::by(DRIVER).send(&mut stp, &reported("21234501", "Hi"));
    until_attempts_fail(&node, "attached nowhere");

    stp.ussd(RELIEF, &format!("##214*{FN}***#"));
    until_attempts_fail(&node, "nobody holds");
    stp.ussd(DRIVER, "##214*04925555501***#");
    stp.register(RELIEF, "04925555501");
    stp.attach(RELIEF, vlr()).unwrap();
    stp.register(SUPERVISOR, FN);
    assert_eq!(shown_by(&mut stp, SUPERVISOR), "90004925555501: Hi");
    assert_eq!(shown_by(&mut stp, DRIVER), "report 7 on 21234501: 00");
    assert_eq!(node.listed("history?action=sms_delivered", "msisdn"), [SUPERVISOR.msisdn]);
}

#[test]
fn a_message_expires_by_its_senders_period_or_the_operators_whichever_is_shorter() {
    let centre = Centre::with(&[("retry = \"1h\"", "retry = \"1h\"\nfunction_validity = \"200ms\"")]);
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    stp.attach(DRIVER, vlr()).unwrap();
    stp.register(RELIEF, FN);
    Post::by(DRIVER).send(&mut stp, &submit("+4918358000002", "This one stays"));

    let id = desk.submit(DESK, FN, "Hi").unwrap();
    assert_eq!(desk.take(), format!("{FN} > {DESK}: id:{id} stat:EXPIRED"));
    let validity = Some(Validity::Relative(Duration::from_secs(1)));
    Post::by(DRIVER).send(&mut stp, &Submit { validity, ..reported("+4918358000002", "Hi") });
    assert_eq!(shown_by(&mut stp, DRIVER), "report 7 on +4918358000002: 46");
    eventually("one is left", || node.listed("messages", "to") == ["+4918358000002"]);
    assert_eq!(node.listed("history?action=sms_failed", "outcome"), ["expired"; 2]);
}

#[test]
fn messages_and_receipts_wait_for_a_dispatcher_to_bind() {
    let mut centre = Centre::new();
    let id = centre.bind().submit(DESK, "+4918358000001", "Hi").unwrap();
    eventually("the session is over", || centre.railway.node.listed("smpp-sessions", "account").is_empty());
    centre.railway.stp.attach(DRIVER, vlr()).unwrap();
    shown_by(&mut centre.railway.stp, DRIVER);
    Post::by(DRIVER).send(&mut centre.railway.stp, &submit("71234501", "Understood"));
    eventually("both wait", || centre.railway.node.listed("messages", "to").iter().any(|to| to == "account:desk"));
    centre.railway.crash_and_restart();

    let mut desk = centre.bind();
    let mut taken = [desk.take(), desk.take()];
    taken.sort();
    let receipt = format!("+4918358000001 > {DESK}: id:{id} stat:DELIVRD");
    assert_eq!(taken, [receipt, "+4918358000001 > 71234501: Understood".into()]);
    until_nothing_waits(&centre.railway.node);
}

#[test]
fn a_dispatcher_may_put_a_message_off_or_turn_it_down() {
    let centre = Centre::with(&[("retry = \"1h\"", "retry = \"10ms\"")]);
    let mut desk = centre.bind();
    let Railway { mut stp, node: _node } = centre.railway;
    stp.attach(DRIVER, vlr()).unwrap();
    Post::by(DRIVER).send(&mut stp, &reported("71234501", "Hi"));
    assert_eq!([TRY_LATER, NEVER_WANTED].map(|status| desk.answer(status)), ["+4918358000001 > 71234501: Hi"; 2]);
    assert_eq!(shown_by(&mut stp, DRIVER), "report 7 on 71234501: 43");
}

#[test]
fn a_protocol_error_of_the_radio_passes_unless_it_keeps_coming() {
    let Railway { mut stp, node: _node } = Centre::with(&[("retry = \"1h\"", "retry = \"10ms\"")]).railway;
    stp.attach(DRIVER, vlr()).unwrap();
    stp.attach(RELIEF, vlr()).unwrap();
    for (failures, status) in [(4, "00"), (5, "43")] {
        Post::by(DRIVER).send(&mut stp, &reported("+4918358000002", "Hi"));
        for _ in 0..failures {
            Page::next(&mut stp).fail(&mut stp, UserError::SmDeliveryFailure(DeliveryCause::EquipmentProtocolError));
        }
        if status == "00" {
            shown_by(&mut stp, RELIEF);
        }
        assert_eq!(shown_by(&mut stp, DRIVER), format!("report 7 on +4918358000002: {status}"));
    }
}

#[test]
fn the_parts_of_a_text_fail_together_and_the_receipt_says_so() {
    let centre = Centre::new();
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    let text = "Proceed at sight. ".repeat(20);
    let ids = [(); 3].map(|()| desk.submit(DESK, "+4918358000001", &text).unwrap());
    node.run(&format!("sms delete {}", ids[1]));
    assert_eq!(desk.take(), format!("+4918358000001 > {DESK}: id:{} stat:DELETED", ids[1]));

    stp.attach(DRIVER, vlr()).unwrap();
    Page::next(&mut stp).fail(&mut stp, UserError::Plain(ErrorCode::IllegalEquipment));
    assert_eq!(desk.take(), format!("+4918358000001 > {DESK}: id:{} stat:UNDELIV", ids[0]));
    (0..3).for_each(|_| drop(Page::taken(&mut stp)));
    assert_eq!(desk.take(), format!("+4918358000001 > {DESK}: id:{} stat:DELIVRD", ids[2]));
    until_nothing_waits(&node);
}

#[test]
fn receipts_that_nobody_collects_take_no_room_from_messages_and_can_be_deleted() {
    let centre = Centre::with(&[("retry = \"1h\"", "retry = \"1h\"\nmax_waiting = 4")]);
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    stp.attach(DRIVER, vlr()).unwrap();
    for delivered in 1..=6 {
        desk.submit(DESK, "+4918358000001", "Hi").unwrap();
        shown_by(&mut stp, DRIVER);
        eventually("it is recorded", || node.listed("history?action=sms_delivered", "id").len() == delivered);
    }
    assert_eq!(node.listed("history?action=sms_report_failed", "detail"), ["too many messages are waiting"; 3]);
    assert_eq!([(); 4].map(|()| Post::by(DRIVER).send(&mut stp, &submit("+4918358000002", "Hi"))), ["ok"; 4]);
    assert_eq!(node.run("sms delete-all account:desk"), "Messages deleted: 3\n");
    assert_eq!(node.listed("messages", "to"), ["+4918358000002"; 4]);
}

#[test]
fn a_silent_network_holds_up_no_message_to_another() {
    let centre = Centre::with(&[("answer_timeout = \"1m\"", "answer_timeout = \"10m\"")]);
    let mut desk = centre.bind();
    let Railway { mut stp, node: _node } = centre.railway;
    stp.attach(DRIVER, vlr()).unwrap();
    for serial in 0..260 {
        desk.submit(DESK, &format!("+33669800{serial:03}"), "Hi").unwrap();
    }
    (0..256).for_each(|_| assert_eq!(stp.opened().operation(), Operation::SendRoutingInfoForSm));
    desk.submit(DESK, "+4918358000001", "Halt").unwrap();
    assert_eq!(shown_by(&mut stp, DRIVER), "90004971234501: Halt");
}

#[test]
fn a_waiting_message_follows_its_number_to_another_account_and_the_list_says_why_it_waits() {
    let centre =
        Centre::with(&[("}]", "}, { name = \"yard\", password_file = \"smpp.password\", numbers = \"04979*\" }]")]);
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    Post::by(DRIVER).send(&mut stp, &submit("79999901", "Hi"));
    until_attempts_fail(&node, "account yard is not bound");
    assert!(node.reload(&[("04979*", "04978*")]));
    assert_eq!(desk.take(), "+4918358000001 > 79999901: Hi");

    stp.hang_up();
    desk.submit(DESK, "+33669800001", "Hi").unwrap();
    until_attempts_fail(&node, "no active link");
}

#[test]
fn a_message_that_makes_a_dispatcher_hang_up_does_not_come_at_every_bind() {
    let mut centre = Centre::new();
    Post::by(DRIVER).send(&mut centre.railway.stp, &submit("71234501", "Poison"));
    for attempts in 1..=4 {
        centre.bind().hang_up_on_delivery();
        eventually("it has failed", || {
            centre.railway.node.api("GET", "messages", "").json()["items"][0]["failed_attempts"] == attempts
        });
    }
    let mut desk = centre.bind();
    Post::by(DRIVER).send(&mut centre.railway.stp, &submit("71234502", "Hi"));
    assert_eq!(desk.take(), "+4918358000001 > 71234502: Hi");
}
