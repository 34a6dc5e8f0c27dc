//! `ffnd sim sms`, and short messages in `ffnd sim radio`.

use super::*;

const ACCEPTED: &str = "accepted by SMS centre +4918350000001 (MAP version 3)\n";

/// The driver of train 12345, at a switch of its own.
fn driver(lab: &Lab) -> Process {
    let mut radio = lab.sim(&format!("radio {CAB_1} {SECOND_SWITCH}")).tell("attach\nregister 04921234501\n");
    radio.read_until("(registered)");
    radio
}

#[test]
fn a_message_reaches_the_driver_in_either_version_and_is_reported() {
    let lab = Lab::start(1);
    let mut radio = driver(&lab);
    let text = lab.sim(&format!("sms 21234501 Halt {CAB_2}")).output();
    assert_eq!(text, format!("{ACCEPTED}report on the SMS to 21234501: delivered\n"));
    assert_eq!(radio.read_until("SMS"), r#"SMS from +4918358000002: "Halt""#);

    for (version, long) in [(2, "0123456789".repeat(40)), (3, "火車".repeat(80))] {
        let text = lab.sim(&format!("sms +4918358000001 {long} {CAB_2} --map-version {version} --json")).output();
        let events: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!((&events[0]["map_version"], &events[1]["meaning"]), (&json!(version), &json!("delivered")));
        assert_eq!(radio.read_until("SMS"), format!("SMS from +4918358000002: \"{long}\""));
    }
}

#[test]
fn a_refusal_is_an_answer_but_a_missing_report_is_a_failure() {
    let lab = Lab::start(1);
    let refusal = |arguments: &str| lab.sim(&format!("sms {arguments} {CAB_2}")).output();
    assert_eq!(refusal("21234501 Halt"), "MAP error sm-DeliveryFailure: invalidSME-Address\n");
    assert!(refusal("+4918358000001 Halt --smsc 4918350000005").ends_with("unknownServiceCentre\n"));
    let waiting = lab.sim(&format!("sms +4918358000001 Halt {CAB_2} --wait 50ms"));
    assert_eq!(waiting.fails(1, "no report within 50ms"), ACCEPTED);
    lab.sim(&format!("sms 21234501 {} {CAB_2}", "x".repeat(40_000))).fails(2, "more than 255 parts");

    let text = lab.sim(&format!("radio {CAB_1} {SECOND_SWITCH}")).tell("attach\nwait-for-sms 30s\n").output();
    assert!(text.ends_with("SMS from +4918358000002: \"Halt\"\n"), "{text}");
}

#[test]
fn a_radio_that_returns_to_coverage_gets_what_it_missed() {
    let lab = Lab::start(1);
    let mut radio = driver(&lab).tell("lose-coverage\n");
    radio.read_until("out of coverage");
    let script = "attach\nregister 04921234502\nsms 21234501 -5 minutes, don't wait\nwait-for-report 25s\n";
    let mut sender = lab.sim(&format!("radio {CAB_2}")).tell(script);
    sender.read_until("accepted");
    let start = Instant::now();
    while !Process::start(&lab.folder, "sms list --config ffnd.toml").output().contains("absentSubscriber") {
        assert!(start.elapsed() < Duration::from_secs(20), "no attempt failed");
    }
    let text = radio.tell("regain-coverage\nwait-for-sms 20s\n").output();
    assert!(text.ends_with("SMS from 90004921234502: \"-5 minutes, don't wait\"\n"), "{text}");
    assert_eq!(sender.output(), "report on the SMS to 21234501: delivered\n");
}

#[test]
fn a_mobile_with_the_trigger_asks_camel_first() {
    let lab = Lab::start(1);
    for (kind, table) in [
        ("profiles", "name,services,sms_service_key\ndefault,TS11 TS21 TS22,2\n"),
        ("cells", "mcc,mnc,lac,ci,short_code,phone_number\n262,10,6699,1,1200,4918358000001\n"),
    ] {
        fs::write(lab.folder.path().join("table.csv"), table).unwrap();
        Process::start(&lab.folder, &format!("import {kind} table.csv --config ffnd.toml")).output();
    }
    let _radio = driver(&lab);
    let send = |code| lab.sim(&format!("sms {code} Halt {CAB_2} --cell 262-10-6699-1")).output();
    let wanted = "connectSMS to +4918358000001#1200 through SMS centre +4918350000009
accepted by SMS centre +4918350000009 (MAP version 3)
report on the SMS to +4918358000001#1200: delivered
";
    assert_eq!(send(1200), wanted);
    assert_eq!(send(1300), "releaseSMS with cause 1\nthe message is released\n");
}
