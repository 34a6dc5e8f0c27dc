//! Aliases that are functional numbers.

use super::*;

const TAKE_OVER: &str = r#"{"take_over": true}"#;

#[test]
fn a_number_and_its_alias_are_one_registration() {
    let Railway { mut stp, node } = railway();
    stp.register(DRIVER, FN);
    for alias in [TRAIN, "sip:04921234501@gsmr.example"] {
        assert_eq!(holders(&node, alias), ["tel:+4918358000001"]);
    }
    assert_eq!([node.listed("numbers", "alias"), held_by(&node, "tel:+4918358000001")], [[TRAIN]; 2]);
    assert_eq!(node.api("GET", &format!("numbers/{FN}"), "").json()["alias"], TRAIN);
    assert_eq!([SECOND, FIRST].map(|user| activate(&node, TRAIN, user, "").0), [422, 409]);

    node.run(&format!("alias activate sip:train-54321-01@rail.example {FIRST}"));
    assert_eq!([stp.call("25432101"), stp.register(RELIEF, "04925432101")], [PHONE, "61"]);
    assert_eq!(node.api("GET", "numbers/04925432101", "").json()["source"], "alias");
    node.run(&format!("alias-user set {FIRST} {DESK} --msisdn {PHONE}"));
    assert_eq!(stp.call("25432101"), "unknownSubscriber");
    assert_eq!(node.api("PUT", &format!("alias-users/{SECOND}"), &format!(r#"{{"msisdn": "{PHONE}"}}"#)).status, 409);
}

#[test]
fn a_take_over_from_either_side_tells_the_other() {
    let Railway { mut stp, node } = railway();
    stp.register(DRIVER, FN);
    node.run(&format!("alias take-over {TRAIN} {FIRST}"));
    let notify = stp.opened();
    assert_eq!((notify.text(), stp.call(FN).as_str()), (format!("##214*{FN}*88*{PHONE}*#"), PHONE));
    stp.close(&notify, vlr(), &result(None));

    let mut displaced = listen(&node, FIRST);
    assert_eq!([stp.force_out(FN, PHONE), stp.register(RELIEF, FN)], ["02", "01"]);
    assert_eq!(heard(&mut displaced), [TRAIN, "taken over by 4918358000003"]);
    assert!(held_by(&node, FIRST).is_empty());
    eventually("no radio is left to tell", || node.listed("notifications", "msisdn").is_empty());
    assert!(node.listed(&format!("history?alias={TRAIN}"), "action").contains(&"registered".to_owned()));
}

#[test]
fn a_user_gets_no_number_that_is_barred_closed_or_the_operators() {
    let Railway { stp: _stp, node } = railway();
    node.run(&format!("alias-user set {FIRST} * --take-over --msisdn {PHONE}"));
    node.run("barred add 04921234500 04921234599");
    let set = ["04931234567801", "04971234501", "04925432101"];
    for number in set {
        node.run(&format!("number set {number} 4918358000001"));
        let holder = format!("aliases/sip:{number}@gsmr.example/holders/tel:+4918358000001");
        assert_eq!(node.api("DELETE", &holder, "").status, 409);
    }
    let status = |number| activate(&node, &format!("sip:{number}@gsmr.example"), FIRST, TAKE_OVER).0;
    assert_eq!((status(FN), set.map(status)), (409, [409; 3]));
    assert_eq!(["04939999999901", "04925432199", "04979999901"].map(status), [403; 3]);
    assert_eq!(node.listed("numbers", "source"), ["operator"; 3]);
}

#[test]
fn a_near_miss_of_a_mapping_is_refused_with_its_cause() {
    let Railway { stp: _stp, node } = railway();
    node.run(&format!("alias-user set {FIRST} * --msisdn {PHONE}"));
    for (alias, cause) in [
        ("sip:train-1-01@rail.example", "its train number has 1 digits"),
        ("sip:train-123456-1@rail.example", "a function code has 2 digits"),
        ("sip:train-ICE123-01@rail.example", "only digits"),
        ("sip:train-12345-01@rail.example;user=phone", TRAIN),
        ("sip:Train-12345-01@rail.example:5060", TRAIN),
        ("sip:03320987601@gsmr.example", "international code"),
        ("sip:desk@rail.example;transport=tcp", "without parameters"),
    ] {
        for route in [format!("aliases/{alias}"), format!("aliases/{alias}/holders/{FIRST}")] {
            let reply = node.api("PUT", &route, "");
            assert!(reply.status == 422 && reply.json()["detail"].to_string().contains(cause), "{}", reply.json());
        }
    }
    assert_eq!(activate(&node, "sip:desk-1@gsmr.example", FIRST, "").0, 201);
}

#[test]
fn a_numbers_first_mapping_decides_on_take_overs() {
    let Railway { mut stp, node } = railway();
    assert!(node.reload(&[("call_type = \"train\"", "call_type = \"train\"\ntake_over = false")]));
    node.run(&format!("alias-user set {FIRST} * --take-over --msisdn {PHONE}"));
    stp.register(DRIVER, FN);
    assert_eq!(
        [TRAIN, "sip:04921234501@gsmr.example"].map(|alias| activate(&node, alias, FIRST, TAKE_OVER).0),
        [409; 2]
    );
}

#[test]
fn a_new_mapping_revokes_the_stored_aliases_that_it_fits() {
    let mut railway = railway();
    railway.node.run(&format!("alias-user set {FIRST} *"));
    for host in ["a", "b"] {
        railway.node.run(&format!("alias activate sip:{FN}@{host}.example {FIRST}"));
    }
    let mut displaced = listen(&railway.node, FIRST);
    assert!(railway.node.reload(&[("@gsmr.example", "@a.example")]));
    assert_eq!(heard(&mut displaced), ["sip:04921234501@a.example", "the alias now stands for 04921234501"]);

    let path = railway.node.path("ffnd.toml");
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("@a.example", "@b.example")).unwrap();
    railway.crash_and_restart();
    eventually("the other is revoked too", || held_by(&railway.node, FIRST).is_empty());
}

#[test]
fn an_end_is_refused_for_a_registration_that_the_user_did_not_make() {
    let Railway { mut stp, node } = railway();
    node.run(&format!("alias-user set {FIRST} * --msisdn {}", DRIVER.msisdn));
    stp.register(DRIVER, FN);
    assert_eq!([r#"{"expires_in": 1}"#, ""].map(|body| activate(&node, TRAIN, FIRST, body).0), [409, 200]);
}

#[test]
fn a_tel_user_is_in_a_network_and_is_whoever_has_its_number() {
    let Railway { mut stp, node } = railway();
    assert!(node.reload(&[("[api]", "[[alias.policy]]\naliases = \"sip:train-*\"\nusers = \"*\"\n[api]")]));
    assert_eq!(["tel:+15551234", "tel:+33669800001"].map(|user| activate(&node, TRAIN, user, "").0), [422, 201]);
    assert_eq!(activate(&node, TRAIN, &format!("tel:+{PHONE}"), TAKE_OVER).0, 201);
    assert_eq!(stp.call(FN), PHONE);
    node.run(&format!("alias deactivate {TRAIN} tel:+{PHONE}"));
    assert_eq!(actions(&node, FIRST), ["alias_activated", "alias_deactivated"]);
    assert_eq!(actions(&node, "tel:%2B33669800001"), ["alias_activated", "forced_out", "alias_revoked"]);
}
