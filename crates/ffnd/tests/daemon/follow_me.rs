use ffn_map::ussd::{UssdArg, UssdString};

use crate::harness::*;

#[test]
fn fffs_5_2_to_5_4_register_interrogate_deregister() {
    let Railway { mut stp, node: _node } = Railway::new();
    assert_eq!(stp.register(DRIVER, FN), "01");
    assert_eq!(stp.register(RELIEF, FN), "61");
    assert_eq!(stp.ussd(RELIEF, "*#214*04921234501***#"), "03 4918358000001");
    assert_eq!(stp.ussd(DRIVER, "##214*04921234501***#"), "02");
    assert_eq!(stp.ussd(RELIEF, "*#214*04921234501***#"), "62");
    assert_eq!(stp.ussd(DRIVER, "**214*04921234501***BULK 03 07 08 10#"), "11 03 01 07 08 01 10");
}

#[test]
fn fffs_5_2_6_an_invalid_bulk_list_registers_the_lead_driver_alone() {
    let Railway { mut stp, node: _node } = Railway::new();
    assert_eq!(stp.ussd(DRIVER, "**214*04921234501***BULK 03 07#"), "01");
    assert_eq!([stp.call(FN), stp.call("04921234507")], [DRIVER.msisdn, "unknownSubscriber"]);
}

#[test]
fn fffs_5_1_4_refusals_are_results_and_protocol_errors_are_errors() {
    let Railway { mut stp, node: _node } = Railway::new();
    assert_eq!(stp.register(CLERK, FN), "42");
    assert_eq!(stp.register(DRIVER, "049212"), "41");
    assert_eq!(stp.ussd(DRIVER, "**214*04921234501***"), "81");
    assert_eq!(stp.ussd(DRIVER, "*#100#"), "unexpectedDataValue");
    assert_eq!(stp.register(Mobile { imsi: "262109999999999", ..DRIVER }, FN), "unexpectedDataValue");
    assert_eq!(stp.request(vlr(), None, ussd_argument("**214*04921234501***#")), "dataMissing");
    assert_eq!(stp.request(french_hlr(), Some(e164(VISITOR)), ussd_argument("**214*04921234501***#")), "dataMissing");
}

#[test]
fn fffs_5_1_4_3_an_unsupported_alphabet_is_reported() {
    let Railway { mut stp, node: _node } = Railway::new();
    let mut send = |scheme, octets: &[u8]| {
        stp.request(vlr(), Some(e212(DRIVER.imsi)), UssdArg::new(UssdString::new(scheme, octets).unwrap()))
    };
    assert_eq!(send(0x44, b"**214*04921234501***#"), "unknownAlphabet");
    let ucs2: Vec<_> = "**214*04921234501***#".encode_utf16().flat_map(u16::to_be_bytes).collect();
    assert_eq!(send(0x48, &ucs2), "01");
}

#[test]
fn a_string_of_8n_minus_1_characters_may_be_padded_either_way() {
    let Railway { mut stp, node: _node } = Railway::new();
    assert_eq!(stp.ussd(DRIVER, "**214*0492123456701***#"), "01");
    assert_eq!(stp.ussd(DRIVER, "##214*0492123456701***#@"), "02");
}

#[test]
fn a_vlrs_msisdn_parameter_is_never_believed() {
    let Railway { mut stp, node: _node } = Railway::new();
    let argument = UssdArg { msisdn: Some(e164(RELIEF.msisdn)), ..ussd_argument("**214*04921234501***#") };
    assert_eq!(stp.request(vlr(), Some(e212(DRIVER.imsi)), argument), "01");
    assert_eq!(stp.call(FN), DRIVER.msisdn);
}

#[test]
fn fffs_4_1_an_ffn_alone_serves_hlrs_and_no_vlr() {
    let Railway { mut stp, node: _node } = Railway::with(&[("\"hlr\", ", "")]);
    assert_eq!(stp.ussd_from_hlr(VISITOR, "**214*04921234501***#"), "01");
    assert_eq!(stp.call(FN), VISITOR);
    assert_eq!(stp.ussd_from_hlr(DRIVER.msisdn, "**214*04921234502***#"), "22");
    assert_eq!(stp.ussd_from_hlr(VISITOR, "**214*04971234501***#"), "22");
    assert_eq!(stp.ussd_from_hlr(VISITOR, "**214*03320987601***#"), "41");
    assert_eq!(stp.register(DRIVER, "04921234502"), "unexpectedDataValue");
}

#[test]
fn a_stranger_changes_nothing() {
    let Railway { mut stp, node } = Railway::new();
    let answer = stp.request(address("15550100", 7), Some(e212(DRIVER.imsi)), ussd_argument("**214*04921234501***#"));
    assert_eq!([answer, stp.call(FN)], ["Abort", "unknownSubscriber"]);
    eventually("the refusal is logged", || node.log().contains("15550100"));
}
