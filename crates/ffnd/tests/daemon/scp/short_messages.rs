use super::*;

fn send(stp: &mut Stp, number: &str, place: &str) -> String {
    let id = start_sending(stp, number, place);
    instruction(stp, id)
}

#[test]
fn ts_103_418_5_3_the_international_code_or_else_the_senders_place_picks_the_centre() {
    let Railway { mut stp, node: _node } = railway("");
    stp.register(DRIVER, FN);
    for (number, place, expected) in [
        ("90004921234501", FRENCH_CELL, "+4918350000009"),
        ("21234501", CELL, "+4918350000009"),
        ("21234501", FRENCH_CELL, "+33669000009"),
        (FRENCH_FN, CELL, "+33669000009"),
    ] {
        assert_eq!(send(&mut stp, number, place), expected, "{number} in {place}");
    }
    assert!(stp.unclaimed.is_empty());
}

#[test]
fn ts_103_418_4_1_an_invalid_or_unheld_number_is_released_and_a_phone_number_continues() {
    let Railway { mut stp, node: _node } = railway("");
    for number in [FN, "2123", "0492123", "90004421234501", "50299", "1400"] {
        assert_eq!(send(&mut stp, number, CELL), "release 1", "{number}");
    }
    for number in ["+4918358000002", "4918358000002", "+420212345678", "004930123456", "8358000002", "9000498358000002"]
    {
        assert_eq!(send(&mut stp, number, CELL), "continueSMS", "{number}");
    }
}

#[test]
fn ts_103_418_6_2_table_3() {
    let Railway { mut stp, node: _node } = railway("");
    assert_eq!(send(&mut stp, "1202", CELL), "+4918357000001#1202 +4918350000009");
    assert_eq!(send(&mut stp, "1300", CELL), "90004971234502#1300 +4918350000009");
}

#[test]
fn ts_103_418_7_2_and_7_3_the_visited_ffn_resolves_a_short_code() {
    let Railway { mut stp, node: _node } = railway("");
    for (answer, expected) in [
        ("03 DN:33669700001", "+33669700001#1200 +33669000009"),
        ("03 FN:03371234501", "90003371234501#1200 +33669000009"),
        ("41", "release 1"),
        ("bonjour", "release 41"),
    ] {
        let id = start_sending(&mut stp, "1200", FRENCH_CELL);
        let asked = stp.opened();
        assert_eq!((asked.called, asked.calling), (french_ffn(), address(NODE, 6)));
        assert_eq!((asked.ussd().0, asked.ussd().1), (ffn_map::Operation::UnstructuredSsRequest, e164("33669000001")));
        assert_eq!(asked.text(), "*#214*FN:1200***CGI:D0,E,1A2B,3C4D#");
        stp.close(&asked, french_ffn(), &result(Some(answer)));
        assert_eq!(instruction(&mut stp, id), expected);
    }
}

#[test]
fn a_silent_visited_ffn_gives_a_release_before_the_wait_for_other_nodes_is_over() {
    let Railway { mut stp, node } = railway("[scp]\nffn_timeout = \"50ms\"");
    assert_eq!(send(&mut stp, "1200", FRENCH_CELL), "release 41");
    eventually("it is recorded", || {
        node.listed("history?action=refused", "detail").concat().contains("gave no answer")
    });
}

#[test]
fn ts_103_418_6_1_another_ffn_is_answered() {
    let Railway { mut stp, node } = railway("");
    node.import("cells", "mcc,mnc,lac,ci,short_code,phone_number\n*,*,*,*,1400,4918357000008");
    stp.register(DRIVER, FN);
    for (question, expected) in [
        ("*#214*FN:1200***CGI:106,A,1A2B,3C4D#", "03 DN:4918357000001"),
        ("*#214*FN:1300***CGI 262,10,1,1#", "03 FN:04971234502"),
        ("*#214*FN:1200***CGI:106,A,1,1#", "41"),
        ("*#214*FN:1200***CGI:D0,E,1A2B,3C4D#", "41"),
        ("*#214*FN:1400***CGI:106,A,1,1#", "03 DN:4918357000008"),
        ("*#214*FN:1400***CGI:E4,6,1,1#", "41"),
        ("*#214*FN:04921234501***#", "03 DN:4918358000001"),
        ("*#214*FN:04929999901***#", "42"),
        ("*#214*FN:0492123***#", "41"),
        ("*#214*FN:03320987601***#", "41"),
        ("*#214*DN:4918358000001***#", "03 FN:04921234501"),
        ("*#214*DN:4918358000002***#", "42"),
        ("*#100#", "unexpectedDataValue"),
    ] {
        let operation = ffn_map::Operation::UnstructuredSsRequest;
        let id = stp.start_operation(french_ffn(), Some(e164(NODE)), operation, ussd_argument(question));
        assert_eq!(stp.answer_to(id).outcome(), expected, "{question}");
    }
}

#[test]
fn two_nodes_resolve_a_roamers_short_code_between_them() {
    let Railway { stp: mut german, node: _german } = railway("");
    let Railway { stp: mut french, node } = Railway::with(&[
        ("4918350000001\"\ninternational_code = \"049\"", "33669000001\"\ninternational_code = \"033\""),
        ("ffn = \"33669000001\"", "plmn = \"208-14\""),
    ]);
    node.import("cells", "mcc,mnc,lac,ci,short_code,functional_number\n208,14,6699,*,1200,03371234501");
    node.run("number set 03371234501 33669700001");

    let id = start_sending(&mut german, "1200", FRENCH_CELL);
    let question = german.opened();
    french.send_tcap(question.calling, &question.octets);
    let answer = french.receive(|_| true);
    german.send_tcap(answer.calling, &answer.octets);
    assert_eq!(instruction(&mut german, id), "+33669700001#1200 +33669000009");
}
