use serde_json::json;

use super::*;

fn invoke(code: i32, argument: &str) -> Value {
    json(&sccp(ffn_cap::SSN, &end(|out| write_invoke(out, 1, code, |out| out.extend(bytes(argument))))))
}

#[test]
fn cap_arguments_are_explained_field_by_field() {
    let (dialled, centre) = ("1200 (unknown, E.164)", "999006 (international, E.164)");
    for (code, argument, summary, expected) in [
        (
            0,
            "3020 800101 830404139919 9c0102 bf340b a309800700f11000020003 9f3803812100",
            "initialDP from 9991 to 1200 in 001-01-2-3",
            json!({"service_key": 1, "event": "collectedInfo", "called_bcd": dialled,
                "calling": "9991 (international)", "cell": "001-01-2-3"}),
        ),
        (
            20,
            "300e a006040403102143 860402102100",
            "connect 1234",
            json!({"destination": "1234 (national)", "original_called": "1200 (unknown)"}),
        ),
        (22, "04028295", "releaseCall cause 21", json!({"cause": 21})),
        (
            60,
            "3011 800102 8103812100 830101 870491990960",
            "initialDPSMS to 1200",
            json!({"service_key": 2, "event": "sms-CollectedInfo", "destination": dialled, "smsc": centre}),
        ),
        (62, "3006 820491990960", "connectSMS through 999006", json!({"smsc": centre})),
        (66, "040115", "releaseSMS cause 21", json!({"cause": 21})),
    ] {
        let all = invoke(code, argument);
        assert_eq!(all["summary"], format!("UDT End dtid=00000007 invoke {summary}"));
        let mut fields = all["tcap"]["components"][0].as_object().unwrap().clone();
        fields.retain(|key, _| !["type", "invoke_id", "code", "name"].contains(&key.as_str()));
        assert_eq!(Value::from(fields), expected);
    }
}

#[test]
fn what_a_codec_of_cap_skips_or_refuses_is_shown_as_a_tree() {
    for (argument, fault) in
        [("3009 800101 bf3403020100", Value::Null), ("3003 9c0102", json!("CAP: initialDP: serviceKey is missing"))]
    {
        let all = invoke(0, argument);
        assert!(all["tcap"]["components"][0]["parameter"].is_array() && all["fault"] == fault, "{all}");
    }
}

#[test]
fn contexts_and_errors_of_cap_are_named() {
    let context = ffn_cap::Context { service: ffn_cap::Service::Sms, phase: 3 };
    let dialogue = DialoguePortion::request(context.name(), &[]);
    let error = |out: &mut Vec<u8>| ffn_cap::ErrorCode::MissingParameter.write_component(out, 1);
    let tcap = &json(&written(|out| Header::Begin { otid: 7.into() }.write(out, Some(&dialogue), error)))["tcap"];
    assert_eq!([&tcap["context_name"], &tcap["components"][0]["name"]], ["CAP phase 3 for SMS", "missingParameter"]);
}
