use ffn_map::ErrorCode;

use crate::harness::*;

#[test]
fn every_refusal_is_recorded_with_its_reason() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, FN);
    stp.register(RELIEF, FN);
    stp.register(CLERK, FN);
    stp.register(Mobile { imsi: "262109999999999", ..CLERK }, FN);
    stp.ussd(DRIVER, "**214*04921234501*77#");
    stp.ussd(DRIVER, "*#100*1234#");
    let id = stp.start_ussd(DRIVER, "**214*03320987601***#");
    let relayed = stp.opened();
    stp.close(&relayed, french_ffn(), &error(ErrorCode::SystemFailure));
    stp.answer_to(id);
    // Changes run in order, so the refusals are stored once this is.
    stp.register(DRIVER, "04925432101");

    assert_eq!(node.listed("history?train=12345", "outcome"), ["81", "unexpectedDataValue", "42", "61", "null"]);
    assert_eq!(
        node.listed("history?msisdn=4918358000002&action=refused", "detail"),
        ["4918358000001 holds the number"]
    );
    assert!(node.listed("history?functional_number=03320987601", "detail")[0].starts_with("FFN 33669000001"));
    assert!(!node.api("GET", "history", "").json().to_string().contains("*#100*1234"));
}

#[test]
fn the_holder_at_a_time_is_known_after_it_has_changed() {
    let Railway { mut stp, node } = Railway::new();
    let since =
        |node: &Process| node.api("GET", &format!("numbers/{FN}"), "").json()["since"].as_str().unwrap().to_owned();
    stp.register(DRIVER, FN);
    let first = since(&node);
    eventually("the clock moves on", || {
        jiff::Timestamp::now().as_millisecond() > first.parse::<jiff::Timestamp>().unwrap().as_millisecond()
    });
    stp.force_out(FN, DRIVER.msisdn);
    stp.register(RELIEF, FN);
    let holder = |at: &str| node.api("GET", &format!("numbers/{FN}/holder?at={at}"), "");
    assert_eq!(holder(&first).json()["msisdn"], DRIVER.msisdn);
    assert_eq!(holder(&since(&node)).json()["msisdn"], RELIEF.msisdn);
    assert_eq!(holder("2020-03-01T14:03:00+01:00").json()["msisdn"], serde_json::Value::Null);
    assert_eq!(holder("9000-01-01T00:00:00Z").status, 400);
    assert_eq!(node.listed(&format!("history?train=12345&until={first}"), "action").len(), 0);
    assert_eq!(node.listed(&format!("history?train=12345&from={first}"), "action").len(), 3);
}

#[test]
fn old_history_is_deleted_and_then_not_guessed_at() {
    let Railway { mut stp, node } = Railway::with(&[("[api]", "[history]\nretention = \"200ms\"\n[api]")]);
    stp.register(DRIVER, FN);
    eventually("the history is empty", || node.listed("history", "id").is_empty());
    assert_eq!(node.api("GET", &format!("numbers/{FN}/holder?at=2020-01-01T00:00:00Z"), "").status, 410);
    assert_eq!(stp.call(FN), DRIVER.msisdn);
}

#[test]
fn srs_11_3_16_a_train_number_expires_and_its_holder_is_told() {
    let Railway { mut stp, node } = Railway::with(&[("notify_retry", "expiry = { train = \"200ms\" }\nnotify_retry")]);
    stp.register(DRIVER, "049480123456701");
    stp.register(DRIVER, FN);
    assert_eq!(stp.opened().text(), "##214*04921234501*88**#");
    assert_eq!([stp.call(FN), stp.call("049480123456701")], ["unknownSubscriber", DRIVER.msisdn]);
    assert_eq!(node.listed("history?train=12345", "action"), ["expired", "registered"]);
}
