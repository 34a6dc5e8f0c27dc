use ffn_map::subscriber_data::*;
use ffn_map::{ErrorCode, Operation};
use ffn_tcap::Header;

use super::*;

const PROFILES: &str =
    "name,services,max_priority,default_priority,group_ids,broadcast_ids,call_service_key,sms_service_key
cab,TS11 TS21 TS91 TS92 BS25 UUS1,0,3,200 299,201,1,2
";

fn with_cab_profile() -> Railway {
    let railway = Railway::new();
    assert_eq!(railway.node.import("profiles", PROFILES).status, 200);
    railway.node.run("subscriber set 262100000000001 --profile cab");
    railway
}

/// Takes the next stand-alone change at a VLR.
fn update(stp: &mut Stp) -> (Option<DeleteSubscriberDataArg>, SubscriberData) {
    let (id, mut asked, mut deletion, mut data) = (stp.new_id(), stp.opened(), None, SubscriberData::default());
    while !matches!(asked.message().header, Header::End { .. }) {
        match asked.operation() {
            Operation::DeleteSubscriberData => {
                deletion = DeleteSubscriberDataArg::decode(asked.invoke().parameter).ok()
            }
            _ => data.add(asked.invoke().parameter).unwrap(),
        }
        stp.acknowledge(&asked, id);
        asked = stp.answer_to(id);
    }
    (deletion, data)
}

#[test]
fn ts_29_002_8_8_1_the_vlr_gets_the_profile_as_far_as_its_version_goes() {
    let Railway { mut stp, node: _node } = with_cab_profile();
    let trigger = |service_key| Some(Trigger { scf: e164(NODE), service_key, phase: 3, release_on_failure: false });
    let basics = SubscriberData {
        msisdn: Some(e164(DRIVER.msisdn)),
        bearer_services: vec![0x15],
        teleservices: vec![0x11, 0x21],
        supplementary_services: vec![0x81],
        ..SubscriberData::default()
    };
    let whole = SubscriberData {
        teleservices: vec![0x11, 0x21, 0x91, 0x92],
        priorities: Some(Priorities { highest: 0, default: 3 }),
        broadcasts: vec![Broadcast { group: digits("201"), may_start: true }],
        groups: vec![digits("200"), digits("299")],
        camel: Camel { calls: trigger(1), short_messages: trigger(2) },
        ..basics.clone()
    };
    for (version, expected) in [(3, whole), (2, basics)] {
        let id = stp.start_attach(DRIVER, vlr(), version);
        assert_eq!(stp.take_data(id), Ok(expected));
    }
}

#[test]
fn ts_29_002_8_8_2_a_change_of_the_profile_reaches_the_vlr_with_what_it_must_forget() {
    let Railway { mut stp, node } = with_cab_profile();
    stp.attach(DRIVER, vlr()).unwrap();
    stp.attach(RELIEF, vlr()).unwrap();
    let smaller = r#"{"services": "TS11 TS21 TS91", "group_ids": "299", "call_service_key": "1"}"#;
    assert_eq!(node.api("PUT", "profiles/cab", smaller).json()["subscribers"], 1);
    let (deletion, data) = update(&mut stp);
    let expected = DeleteSubscriberDataArg {
        imsi: digits(DRIVER.imsi),
        bearer_services: vec![0x15],
        teleservices: vec![0x92],
        supplementary_services: vec![0x81, EMLPP_CODE],
        broadcasts: true,
        groups: false,
        camel: true,
    };
    assert_eq!(deletion, Some(expected));
    assert_eq!(
        (data.imsi, data.groups, data.camel.calls.is_some()),
        (Some(digits(DRIVER.imsi)), vec![digits("299")], true)
    );
    until_no_errand_is_pending(&node);

    node.run("subscriber set 262100000000001 --name Renamed");
    assert!(node.listed("errands", "peer").is_empty());
    node.run("subscriber set 262100000000001 --msisdn 4918358000099");
    let (deletion, data) = update(&mut stp);
    assert_eq!((deletion, data.msisdn), (None, Some(e164("4918358000099"))));
}

#[test]
fn a_change_during_location_updating_is_sent_after_it() {
    let Railway { mut stp, node } = with_cab_profile();
    let id = stp.start_attach(DRIVER, vlr(), 3);
    let first = stp.answer_to(id);
    node.run("subscriber set 262100000000001 --profile default");
    stp.acknowledge(&first, id);
    stp.take_data(id).unwrap();
    assert!(update(&mut stp).0.unwrap().groups);
}

#[test]
fn a_withdrawal_cancels_the_location_and_removes_the_registrations() {
    let Railway { mut stp, node } = Railway::new();
    stp.attach(DRIVER, vlr()).unwrap();
    stp.register(DRIVER, FN);
    node.run("subscriber remove 262100000000001");
    assert_eq!(cancellation(&mut stp), (vlr(), Some(CancellationType::SubscriptionWithdraw)));
    assert_eq!([stp.call(FN), stp.call(DRIVER.msisdn)], ["unknownSubscriber"; 2]);
    node.run("subscriber set 262100000000001 --msisdn 4918358000001");
    assert_eq!(stp.call(DRIVER.msisdn), "absentSubscriber");
}

#[test]
fn roaming_is_allowed_only_where_the_profile_says_and_a_new_bar_cancels_the_location() {
    let Railway { mut stp, node } = with_cab_profile();
    stp.attach(DRIVER, french_vlr()).unwrap();
    node.run("profile set cab --roaming none");
    assert_eq!(cancellation(&mut stp), (french_vlr(), Some(CancellationType::SubscriptionWithdraw)));
    assert_eq!(stp.attach(DRIVER, french_vlr()), Err(ErrorCode::RoamingNotAllowed));
    assert_eq!(stp.call(DRIVER.msisdn), "absentSubscriber");
    stp.attach(DRIVER, vlr()).unwrap();
    node.run("subscriber cancel-location 262100000000001");
    assert_eq!(cancellation(&mut stp).0, vlr());
    assert_eq!(node.api("DELETE", "subscribers/262100000000001/location", "").status, 404);
}

#[test]
fn profiles_are_guarded_and_survive_an_export_and_a_crash() {
    let mut railway = with_cab_profile();
    let node = &railway.node;
    for (method, route, body, status) in [
        ("DELETE", "profiles/cab", "", 409),
        ("DELETE", "profiles/default", "", 409),
        ("DELETE", "profiles/other", "", 404),
        ("PUT", "profiles/other", r#"{"services": "TS11", "group_ids": "200"}"#, 422),
        ("PUT", "profiles/1st", r#"{"services": "TS11"}"#, 400),
        ("PUT", "subscribers/262100000000002", r#"{"msisdn": "4918358000002", "profile": "other"}"#, 422),
        ("PUT", "profiles/Other", r#"{"services": "none"}"#, 201),
        ("DELETE", "profiles/other", "", 204),
    ] {
        assert_eq!(node.api(method, route, body).status, status, "{method} {route}");
    }
    assert_eq!(node.http("PUT", "/api/v1/profiles/x", Some(OPERATOR_TOKEN), br#"{"services": "TS11"}"#).status, 403);
    assert_eq!(node.import("subscribers", "imsi,msisdn,classes\n262100000000001,4918358000001,A").status, 200);
    let [profiles, subscribers] = ["profiles", "subscribers"].map(|kind| node.run(&format!("export {kind}")));
    assert!(subscribers.contains("4918358000001,A,,,,,cab\n"), "{subscribers}");
    railway.crash_and_restart();
    for (kind, table, rows) in [("profiles", profiles, 2), ("subscribers", subscribers, 4)] {
        assert_eq!(railway.node.import(kind, &table).json()["unchanged"], rows);
    }
}
