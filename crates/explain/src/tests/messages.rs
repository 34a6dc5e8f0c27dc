use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_sccp::ReturnCause;
use serde_json::json;

use super::*;
use crate::Layer;

#[test]
fn a_registration_is_explained_at_every_layer() {
    let explanation = explain(&registration(), None);
    assert_eq!(
        explanation.summary(),
        "1->2 UDT Begin otid=00000007 invoke processUnstructuredSS-Request \"**214*04921234501***#\" \
         (register 04921234501: train 12345, function 01)"
    );
    let text = explanation.to_string();
    for line in
        ["M3UA: DATA\n", "\n    routing context: 5\n", "\nSCCP: UDT\n", "\n  component: invoke\n    invoke id: 1\n"]
    {
        assert!(text.contains(line), "{line} in {text}");
    }
    let all = json(&registration());
    assert_eq!((&all["m3ua"]["opc"], &all["fault"]), (&json!(1), &Value::Null));
    assert_eq!(all["sccp"]["called"], "PC 2, SSN 6, route on SSN");
    let tcap = &all["tcap"];
    assert_eq!([&tcap["type"], &tcap["otid"], &tcap["context"]], ["begin", "00000007", "0.4.0.0.1.0.19.2"]);
    assert!(tcap["dialogue"]["map"]["destination_reference"].as_str().unwrap().contains("001010000000001"));
    assert_eq!((&tcap["components"][0]["code"], &tcap["components"][0]["ussd"]), (&json!(59), &json!(REGISTER)));
    assert_eq!(json(&request(REGISTER))["tcap"], *tcap);
    assert_eq!(json(&sccp(6, &request(REGISTER)))["tcap"], *tcap);
}

#[test]
fn follow_me_is_put_into_words_and_other_services_are_not() {
    let number = "04921234501: train 12345, function 01";
    let notify = |text| begin(Operation::UnstructuredSsNotify, text);
    for (message, meaning) in [
        (request("##214*04921234501*88*99900001*#"), json!(format!("force 99900001 out of {number}"))),
        (request("**214*04921234501***BULK 02 02 10#"), json!(format!("register {number}; in bulk with 02 10"))),
        (request("**214*#"), json!("the functional number is empty or malformed")),
        (notify("##214*04921234501*88**#"), json!(format!("the mobile has lost {number}"))),
        (answer("01"), json!("registered")),
        (answer("03 99900001"), json!("held by 99900001")),
        (request("*100#"), Value::Null),
        (answer("01 May: 5 units left"), Value::Null),
    ] {
        assert_eq!(json(&message)["tcap"]["components"][0]["follow_me"], meaning);
    }
}

#[test]
fn routing_is_shown_with_its_numbers() {
    let number = AddressString::international("99900001".parse().unwrap());
    let argument = SendRoutingInfoArg::basic_call(number, number);
    let routing = RoutingInfo::forward_unconditionally(number);
    let result = SendRoutingInfoRes { imsi: "001010000000001".parse().unwrap(), routing };
    let message = end(|out| {
        write_invoke(out, 1, 22, |out| argument.write(out, 3));
        write_result(out, 1, 22, |out| result.write(out, 3));
    });
    assert_eq!(
        explain(&message, None).summary(),
        "End dtid=00000007 invoke sendRoutingInfo 99900001 result sendRoutingInfo forwarded to 99900001"
    );
}

#[test]
fn a_code_is_named_only_by_its_own_protocol() {
    let release = end(|out| write_invoke(out, 1, 22, |out| out.extend([4, 2, 0x80, 0x90])));
    for (message, name) in [
        (sccp(146, &release), json!("releaseCall")),
        (sccp(200, &release), Value::Null),
        (release.clone(), Value::Null),
    ] {
        let all = json(&message);
        assert_eq!((&all["tcap"]["components"][0]["name"], &all["fault"]), (&name, &Value::Null));
        assert_eq!(all["tcap"]["components"][0]["parameter"], json!([{"name": "OCTET STRING", "value": "8090"}]));
    }
    assert!(explain(&sccp(6, &release), None).fault().unwrap().starts_with("MAP: sendRoutingInfo"));
    let error = end(|out| ffn_tcap::write_error(out, 1, 1, |_| {}));
    assert_eq!(json(&sccp(6, &error))["tcap"]["components"][0]["name"], "unknownSubscriber");
    assert_eq!(json(&sccp(146, &error))["tcap"]["components"][0]["name"], "cancelFailed");
}

#[test]
fn what_has_no_codec_is_no_fault() {
    for (message, summary) in [
        (m3ua(5, &[1, 2]), "1->2 ISUP"),
        (m3ua(3, &bytes("06 000001 00 01 01 ff")), "1->2 DT1"),
        (sccp(254, &[0, 1, 0x31]), "UDT"),
        (sccp(6, &[0x62; 600]), "XUDT (first segment)"),
        (bytes("01000001 00000010 000d0008 00010003"), "NTFY AS-ACTIVE"),
    ] {
        assert_eq!(explain(&message, None).summary(), summary);
    }
    assert_eq!(json(&m3ua(5, &[1, 2]))["m3ua"]["data"], "0102");
    assert_eq!(json(&sccp(1, &[3, 6, 2, 0, 0]))["sccp_management"]["type"], "SST");
}

#[test]
fn a_returned_message_may_be_cut_short() {
    let sent = sccp(6, &request(REGISTER)[..20]);
    let returned = ffn_sccp::Message::decode(&sent).unwrap().returned(ReturnCause::SubsystemFailure).unwrap();
    assert_eq!(explain(&returned.to_vec(), None).summary(), "UDTS (subsystem failure) Begin otid=00000007");
}

#[test]
fn a_broken_message_shows_what_could_be_read() {
    let all = json(&registration()[..70]);
    assert!(all["fault"].as_str().unwrap().starts_with("M3UA: the header announces"));
    assert_eq!([&all["sccp"]["calling"], &all["tcap"]["otid"]], ["PC 1, SSN 6, route on SSN", "00000007"]);
    for (message, layer) in
        [(registration(), Layer::M3ua), (sccp(6, &answer("01")), Layer::Sccp), (answer("01"), Layer::Tcap)]
    {
        assert_eq!(layer.to_string().parse(), Ok(layer));
        for length in 0..message.len() - 3 {
            assert!(explain(&message[..length], Some(layer)).fault().is_some(), "{layer} cut to {length}");
        }
    }
}

#[test]
fn text_from_the_wire_cannot_steer_a_terminal() {
    let message = written(|out| {
        let writer = ffn_m3ua::Writer::new(out, ffn_m3ua::Kind::AspUp);
        writer.octets(ffn_m3ua::Tag::InfoString, "\x1b[2J\u{202e}ü".as_bytes()).finish().unwrap();
    });
    assert!(explain(&message, None).to_string().contains(r"info string: \u{1b}[2J\u{202e}ü"));
    assert!(explain(&answer("a\nb"), None).summary().ends_with(r#""a\nb""#));
    assert_eq!(json(&answer("a\nb"))["tcap"]["components"][0]["ussd"], "a\nb");
}
