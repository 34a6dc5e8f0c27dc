use ffn_ber::{Tag, Writer};

use super::properties::assert_printable;
use super::*;

const FROM_MOBILE: &str = "8404919919f2 8204919939f4";
const TO_MOBILE: &str = "8003000111 8404919919f2";
const SUBMIT: &str = "75070b81212b214305f10000a70b0500030902019061361d";
const DELIVER: &str = "200e810900941232541000186221428103954904 0421000a";
const REPORT: &str = "06070a919481530010622142810395406221428113204046";

fn forward(code: i32, parties: &str, tpdu: &[u8], rest: &str) -> Vec<u8> {
    let fields =
        [bytes(parties), written(|out| out.put_primitive(Tag::OCTET_STRING, tpdu)), hex::decode(rest).unwrap()];
    let argument = |out: &mut Vec<u8>| out.put_constructed(Tag::SEQUENCE, |out| out.extend(fields.concat()));
    sccp(8, &end(|out| write_invoke(out, 1, code, argument)))
}

#[test]
fn forward_sm_is_put_into_words_in_both_directions() {
    let submitted =
        ["origin: MSISDN 99934", "imsi: 001011", "valid for: 24h", "part: 1 of 2, reference 9", "text: Halt"];
    let delivered = ["destination: IMSI 001011", "submitted: 2026-12-24T18:30:59-03:30", "class: 0", "text: С\\n"];
    let data = "59070381 21f3 0004 62214281039500 09 06080412340201 00ff";
    let table: [(_, _, _, _, _, &[&str]); 6] = [
        (46, FROM_MOBILE, SUBMIT, "0403000111", "SMS-SUBMIT to 12#21234501", &submitted),
        (46, FROM_MOBILE, data, "", "to 123", &["until: 2026-12-24T18:30:59Z", "reference 4660", "data: 00ff"]),
        (44, TO_MOBILE, DELIVER, "", "SMS-DELIVER from 90004921234501", &delivered),
        (46, TO_MOBILE, DELIVER, "0500", "from 90004921234501", &["mobile terminated", "more messages to send"]),
        (44, "8500 8500", REPORT, "", "SMS-STATUS-REPORT for +4918350001: expired", &["status: 0x46 (expired)"]),
        (46, FROM_MOBILE, "02070000010000", "", "mo-ForwardSM", &["tpdu octets: 0207", "of another type"]),
    ];
    for (code, parties, tpdu, rest, summary, lines) in table {
        let explanation = explain(&forward(code, parties, &bytes(tpdu), rest), None);
        let text = explanation.to_string();
        assert!(explanation.summary().ends_with(summary), "{}", explanation.summary());
        assert!(lines.iter().all(|line| text.contains(line)) && !text.contains("parameter"), "{text}");
    }
}

#[test]
fn a_broken_tpdu_is_a_fault_and_a_skipped_field_is_shown_as_a_tree() {
    let all = json(&forward(44, "810401020304 8404919919f2", &bytes(REPORT)[..9], ""));
    assert_eq!(all["fault"], "SMS: the TPDU ends too early");
    let component = &all["tcap"]["components"][0];
    assert!(component["tpdu_octets"] == "06070a919481530010" && component["parameter"].is_array(), "{all}");
}

#[test]
fn damaged_tpdus_are_explained() {
    for (parties, tpdu) in [(FROM_MOBILE, SUBMIT), (TO_MOBILE, DELIVER), (TO_MOBILE, REPORT)] {
        for (place, octet) in (0..bytes(tpdu).len()).flat_map(|place| [0, 8, 0x1B, 0xFF].map(|octet| (place, octet))) {
            let mut damaged = bytes(tpdu);
            damaged[place] = octet;
            assert_printable(&explain(&forward(46, parties, &damaged, ""), None));
        }
    }
}
