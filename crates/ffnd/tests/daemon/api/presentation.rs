use serde_json::{Value, json};

use crate::harness::*;

fn presentation(node: &Process, msisdn: &str) -> Value {
    node.http("GET", &format!("/api/v1/presentation/{msisdn}"), Some(VIEWER_TOKEN), b"").json()
}

#[test]
fn pfn_5_a_dispatcher_system_gets_the_latest_number_with_trains_first() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, "049480123456701");
    assert_eq!(presentation(&node, DRIVER.msisdn)["functional_number"], "049480123456701");
    stp.register(DRIVER, "04925432101");
    stp.ussd(DRIVER, "**214*04921234501***BULK 02 07 08#");
    stp.register(DRIVER, "049480123456801");
    let expected = json!({
        "msisdn": DRIVER.msisdn,
        "functional_number": FN,
        "user_to_user": "7e090005064029214305f1",
        "compressed_otdi": "0001440345",
        "display": "FN 21234501 (train 12345, lead driver)",
        "sms_originator": { "digits": "90004921234501", "type_of_number": "unknown" },
    });
    assert_eq!(presentation(&node, DRIVER.msisdn), expected);
    let printed = node.run("number present +4918358000001");
    assert!([FN, "7e090005064029214305f1", "0001440345", "90004921234501"].iter().all(|it| printed.contains(it)));

    stp.ussd(DRIVER, "##214*04921234501***BULK 02 07 08#");
    assert_eq!(presentation(&node, DRIVER.msisdn)["functional_number"], "04925432101");
}

#[test]
fn pfn_10_a_phone_with_no_number_is_presented_as_itself() {
    let Railway { node, stp: _stp } = Railway::new();
    let expected = json!({
        "msisdn": "33669000077",
        "functional_number": null,
        "user_to_user": "7e03000500",
        "compressed_otdi": null,
        "display": "Phone 33669000077",
        "sms_originator": { "digits": "33669000077", "type_of_number": "international" },
    });
    assert_eq!(presentation(&node, "33669000077"), expected);
    assert_eq!(presentation(&node, FN)["status"], 400);
}

#[test]
fn a_fax_number_presents_only_what_is_registered_to_it() {
    let Railway { mut stp, node } = Railway::new();
    let subscriber = json!({ "msisdn": DRIVER.msisdn, "fax_msisdn": "4918358100001", "classes": "A" });
    assert_eq!(node.api("PUT", &format!("subscribers/{}", DRIVER.imsi), &subscriber.to_string()).status, 200);
    stp.register(DRIVER, FN);
    assert_eq!(presentation(&node, "4918358100001")["functional_number"], Value::Null);
    stp.register(DRIVER, "04921234506");
    assert_eq!(presentation(&node, "4918358100001")["functional_number"], "04921234506");
    assert_eq!(presentation(&node, DRIVER.msisdn)["functional_number"], FN);
}
