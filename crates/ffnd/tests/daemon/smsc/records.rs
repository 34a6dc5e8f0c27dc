//! What the operator sees of messages.

use super::*;

#[test]
fn ts_103_418_4_1_a_record_has_both_parties_under_both_numbers_and_no_content() {
    let Railway { mut stp, node } = Centre::new().railway;
    stp.attach(RELIEF, vlr()).unwrap();
    stp.register(RELIEF, FN);
    stp.register(DRIVER, "04925555501");
    Post::by(DRIVER).send(&mut stp, &submit("21234501", "Confidential"));
    shown_by(&mut stp, RELIEF);
    until_nothing_waits(&node);

    let id = &node.listed("history?sms=true", "message")[0];
    for filter in [
        "sms=true".to_owned(),
        format!("message={id}"),
        format!("sms=true&functional_number={FN}"),
        "sms=true&functional_number=04925555501".to_owned(),
        "sms=true&train=55555".to_owned(),
        format!("sms=true&msisdn={}", DRIVER.msisdn),
        format!("sms=true&msisdn={}", RELIEF.msisdn),
    ] {
        assert_eq!(node.listed(&format!("history?{filter}"), "action"), ["sms_delivered", "sms_accepted"], "{filter}");
    }
    for (field, expected) in [
        ("calling_number", "04925555501"),
        ("calling_msisdn", DRIVER.msisdn),
        ("functional_number", FN),
        ("msisdn", RELIEF.msisdn),
    ] {
        assert_eq!(node.listed("history?sms=true", field), [expected; 2]);
    }
    let exported = String::from_utf8(node.api("GET", "export/history?sms=true", "").body).unwrap();
    assert_eq!(
        exported.lines().filter(|line| line.contains(&format!(",{id},04925555501,4918358000001"))).count(),
        2,
        "{exported}"
    );
    let printed = node.run("history --sms");
    assert!(printed.contains("04925555501") && printed.contains(FN), "{printed}");
    assert!([exported, printed, node.log()].iter().all(|text| !text.contains("Confidential")));
}

#[test]
fn an_operator_lists_and_deletes_what_waits_and_the_sender_is_told() {
    let centre = Centre::new();
    let mut desk = centre.bind();
    let node = &centre.railway.node;
    let id = desk.submit(DESK, "+4918358000001", "Hi").unwrap();
    until_attempts_fail(node, "attached nowhere");
    assert!(node.run("sms list +4918358000001").contains("from 04971234501"));
    assert!(node.run("sms list +4918358000002").contains("No message waits."));
    let metrics = String::from_utf8(node.http("GET", "/metrics", Some(VIEWER_TOKEN), b"").body).unwrap();
    assert!(metrics.contains("ffnd_waiting_messages 1") && metrics.contains("ffnd_smpp_receiving{account=\"desk\"} 1"));

    assert_eq!(node.http("DELETE", &format!("/api/v1/messages/{id}"), Some(VIEWER_TOKEN), b"").status, 403);
    node.run(&format!("sms delete {id}"));
    assert_eq!(desk.take(), format!("+4918358000001 > {DESK}: id:{id} stat:DELETED"));
    assert_eq!(node.api("DELETE", &format!("messages/{id}"), "").status, 404);
    assert_eq!(node.listed("history?action=sms_failed", "actor"), ["user:admin"]);
}

#[test]
fn an_account_is_not_recorded_as_the_mobile_that_holds_its_number() {
    let centre = Centre::new();
    for holder in [RELIEF.msisdn, "4918357000001"] {
        centre.railway.node.run(&format!("number set {DESK} {holder}"));
        centre.bind().submit(DESK, "+4918358000001", "Hi").unwrap();
        centre.railway.node.run(&format!("number remove {DESK}"));
    }
    assert_eq!(centre.railway.node.listed("history?sms=true", "calling_msisdn"), ["4918357000001", "null"]);
}
