use super::*;

const VECTORS: [&str; 3] = [
    "3024 3022 0410 RAND 0404eeeeeeee 0408eeeeeeeeeeeeeeee",
    "a356 a154 3052 0410 RAND 0408eeeeeeeeeeeeeeee 0410 KEY 0410 KEY 0410 RAND",
    "a352 a150 304e 0410 RAND 0404eeeeeeee 0410 KEY 0410 KEY 0410 RAND",
];

fn vectors(pattern: &str) -> Vec<u8> {
    bytes(&pattern.replace("RAND", &"11".repeat(16)).replace("KEY", &"ee".repeat(16)))
}

fn result(code: i32, parameter: &[u8]) -> Vec<u8> {
    end(|out| write_result(out, 1, code, |out| out.extend(parameter)))
}

#[test]
fn the_parameters_of_the_hlr_are_put_into_words() {
    let arguments = [
        (2, "3017 0403000111 8104919919f2 0404919939f4 a604800204e0", "001011 at VLR 99934", "camel phases: 1, 2, 3"),
        (57, "3005 0403000111", "restoreData 001011", "imsi: 001011"),
        (3, "a308 0403000111 0a0101", "001011 subscriptionWithdraw", "cancellation type"),
        (67, "300b 0403000111 0404919939f4", "purgeMS 001011", "vlr: 99934"),
        (37, "3006 0404919919f2", "reset HLR 99912", "hlr: 99912"),
        (56, "300b 8003000111 020102 830100", "001011", "requested vectors: 2"),
        (7, "301e a708a406020106020104 ab093007040302f0ff0500 ac073005040392f9ff", "Data", "highest priority: A"),
        (7, "301b ad19 a017301230100a0102020200c88004919919f2810101800102", "Data", "service key: 200"),
        (8, "300c 8003000111 a103830191 8800", "001011", "teleservices: 0x91"),
        (4, "3011 8003000111 8104919919f2 8204919939f4", "001011", "msisdn: 99934"),
        (45, "300f 8004919919f2 8101ff 8204919939f4", "99912", "flags: priority"),
        (63, "3004 03020260", "informServiceCentre", "status: not reachable, memory full"),
        (47, "300f 0404919919f2 0404919939f4 0a0101", "99912 absentSubscriber", "service centre: 99934"),
        (66, "3008 8003000111 0a0101", "001011 memoryAvailable", "reason"),
        (49, "300c 0404919919f2 0404919939f4", "WithoutResult 99912", "service centre: 99934"),
        (64, "300c 0404919919f2 0404919939f4", "99912", "service centre: 99934"),
    ];
    let results = [
        (2, "3006 0404919919f2", "HLR 99912", "hlr: 99912"),
        (57, "3008 0404919919f2 0500", "restoreData", "flags: not reachable"),
        (67, "3002 8000", "purgeMS", "freeze TMSI"),
        (4, "0404919919f2", "roaming number 99912", "roaming number: 99912"),
        (45, "300d 0403000111 a0068104919919f2", "001011 at MSC 99912", "msc: 99912"),
        (47, "3006 0404919919f2", "reportSM-DeliveryStatus", "stored msisdn: 99912"),
    ];
    let invoke = |code, octets| end(|out| write_invoke(out, 1, code, |out| out.extend(bytes(octets))));
    let arguments = arguments.map(|(code, octets, summary, line)| (invoke(code, octets), summary, line));
    let results = results.map(|(code, octets, summary, line)| (result(code, &bytes(octets)), summary, line));
    for (message, summary, line) in arguments.into_iter().chain(results) {
        let explanation = explain(&sccp(6, &message), None);
        let text = explanation.to_string();
        assert!(explanation.summary().ends_with(summary), "{}", explanation.summary());
        assert!(text.contains(line) && !text.contains("parameter"), "{text}");
    }
}

#[test]
fn what_a_codec_of_the_hlr_skips_is_shown_as_a_tree() {
    for (code, octets) in [(57, "300b 0403000111 040401020304"), (37, "3009 0a0101 0404919919f2")] {
        let all = json(&sccp(6, &end(|out| write_invoke(out, 1, code, |out| out.extend(bytes(octets))))));
        assert!(all["tcap"]["components"][0]["parameter"].is_array() && all["fault"].is_null(), "{all}");
    }
    let of_cap = end(|out| write_invoke(out, 1, 63, |out| out.extend(bytes("3007 a005 3003 800102"))));
    assert_eq!(json(&of_cap)["tcap"]["components"][0]["name"], Value::Null);
}

#[test]
fn vectors_are_shown_without_their_secrets() {
    let all = json(&result(56, &vectors(VECTORS[1])));
    assert_eq!(all["summary"], "End dtid=00000007 result sendAuthenticationInfo quintuplets: 1");
    let vector = &all["tcap"]["components"][0]["vectors"][0];
    assert_eq!([&vector["rand"], &vector["withheld"]], [&"11".repeat(16), "XRES, CK, IK"]);
    assert_eq!(json(&sccp(6, &result(56, &vectors(VECTORS[2]))))["fault"], Value::Null);
}

#[test]
fn no_fall_back_prints_a_session_key() {
    let assert_silent = |message: &[u8]| {
        let shown = format!("{}{}", explain(message, None), json(message));
        assert!(!shown.contains("eeee"), "{shown}");
    };
    for parameter in VECTORS.map(vectors) {
        for message in [9, 55, 56, 99].map(|code| result(code, &parameter)) {
            let sent = sccp(6, &message[..message.len() - 2]);
            let returned = ffn_sccp::Message::decode(&sent).unwrap().returned(ffn_sccp::ReturnCause::SubsystemFailure);
            assert_silent(&returned.unwrap().to_vec());
            for whole in
                [sccp(6, &message), sccp(146, &message), m3ua(3, &sccp(7, &message)), m3ua(5, &message), message]
            {
                (0..=whole.len()).for_each(|length| assert_silent(&whole[..length]));
                // Damage to any header in front of the vector.
                for place in 0..whole.windows(2).position(|pair| pair == [4, 16]).unwrap() {
                    let mut damaged = whole.clone();
                    damaged[place] ^= 0x20;
                    assert_silent(&damaged);
                }
            }
        }
        let long = end(|out| (0..9).for_each(|id| write_result(out, id, 56, |out| out.extend(&parameter))));
        assert!(segments(7, &long).len() > 1);
        segments(7, &long).iter().for_each(|segment| assert_silent(segment));
    }
}
