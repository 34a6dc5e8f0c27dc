use std::fs;

use ffn_auc::{Card, Keys, Quintuplet, Refusal, Sqn};
use ffn_map::authentication::{SendAuthenticationInfoArg, Vectors};
use ffn_map::{ContextKind, ErrorCode, Operation};

use super::*;

const K: &str = "8a3f5c1e9b7d2f406c8e1a3b5d7f9c2e";
const OPC: &str = "d41c7e09b3a6f2588e1d4c7b0a39f6e5";

fn keys() -> Keys {
    Keys { k: K.parse().unwrap(), opc: OPC.parse().unwrap() }
}

fn import_keys(node: &Process) -> u16 {
    node.import("subscribers", &format!("imsi,msisdn,classes,k,opc\n{},{},A,{K},{OPC}", DRIVER.imsi, DRIVER.msisdn))
        .status
}

fn with_keys() -> Railway {
    let railway = Railway::new();
    assert_eq!(import_keys(&railway.node), 200);
    railway
}

fn ask(stp: &mut Stp, from: Address, version: u8, argument: SendAuthenticationInfoArg) -> Result<Vectors, ErrorCode> {
    let (context, operation) = ((ContextKind::InfoRetrieval, version), Operation::SendAuthenticationInfo);
    stp.ask(from, context, operation, |out| argument.write(out, version))
        .answer()
        .map(|it| Vectors::decode(it).unwrap())
}

fn five() -> SendAuthenticationInfoArg {
    SendAuthenticationInfoArg::new(digits(DRIVER.imsi), 5)
}

fn quintuplets(stp: &mut Stp, argument: SendAuthenticationInfoArg) -> Vec<Quintuplet> {
    let Ok(Vectors::Quintuplets(all)) = ask(stp, vlr(), 3, argument) else { panic!() };
    assert_eq!(all.len(), usize::from(argument.vectors));
    all
}

fn assert_fresh(card: &mut Card, stp: &mut Stp) {
    for vector in quintuplets(stp, five()) {
        assert_eq!(card.answer(vector.rand, vector.autn), Ok(vector.xres));
    }
}

#[test]
fn a_sequence_number_is_never_used_twice_after_a_crash_a_withdrawal_or_a_restore() {
    let mut railway = with_keys();
    // It takes only what is above all that it has seen under any index.
    let mut highest = None;
    let mut assert_higher = |stp: &mut Stp| {
        let (mut card, batch) = (Card::new(keys(), highest), quintuplets(stp, five()));
        assert!(batch.iter().all(|vector| card.answer(vector.rand, vector.autn) == Ok(vector.xres)));
        let Err(Refusal::Stale(auts)) = card.answer(batch[0].rand, batch[0].autn) else { panic!() };
        highest = keys().resynchronise(batch[0].rand, auts);
    };
    assert_higher(&mut railway.stp);
    railway.node.run("backup b.db");
    railway.crash_and_restart();
    assert_higher(&mut railway.stp);
    railway.node.run("subscriber remove 262100000000001");
    import_keys(&railway.node);
    assert_higher(&mut railway.stp);
    railway.node.kill();
    railway.node.run("restore b.db");
    railway.start();
    assert_higher(&mut railway.stp);
}

#[test]
fn ts_33_102_6_3_5_only_the_card_can_move_the_counter_and_only_forwards() {
    let Railway { mut stp, node } = with_keys();
    let mut card = Card::new(keys(), Sqn::new(5000, 3));
    let stale = quintuplets(&mut stp, five())[0];
    let Err(Refusal::Stale(auts)) = card.answer(stale.rand, stale.autn) else { panic!() };
    let resynchronising = |auts| SendAuthenticationInfoArg { resynchronisation: Some((stale.rand, auts)), ..five() };
    let after_forgery = quintuplets(&mut stp, resynchronising([7; 14]))[0];
    assert!(card.answer(after_forgery.rand, after_forgery.autn).is_err());
    for _replay in 0..2 {
        for vector in quintuplets(&mut stp, resynchronising(auts)) {
            assert_eq!(card.answer(vector.rand, vector.autn), Ok(vector.xres));
        }
    }
    assert_eq!(node.listed("history?action=resynchronised", "detail"), ["the card is at 5000"; 2]);
}

#[test]
fn ts_29_002_8_5_2_triplets_go_to_version_2_and_for_a_sim() {
    let Railway { mut stp, node } = with_keys();
    node.run("profile set default --card sim");
    for (version, count) in [(2, 4), (3, 5)] {
        let Ok(Vectors::Triplets(all)) = ask(&mut stp, vlr(), version, five()) else { panic!() };
        assert!(all.len() == count && all[0].rand != all[1].rand);
        assert!(all.iter().all(|triplet| *triplet == keys().triplet(triplet.rand)));
    }
}

#[test]
fn vectors_go_only_to_a_vlr_where_the_subscriber_may_roam() {
    let Railway { mut stp, node } = with_keys();
    assert_eq!(ask(&mut stp, french_ffn(), 2, five()), Err(ErrorCode::UnexpectedDataValue));
    node.run("profile set default --roaming none");
    assert_eq!(ask(&mut stp, french_vlr(), 3, five()), Err(ErrorCode::UnexpectedDataValue));
    for (argument, expected) in [
        (SendAuthenticationInfoArg { is_for_vlr: false, ..five() }, Err(ErrorCode::UnexpectedDataValue)),
        (SendAuthenticationInfoArg { imsi: digits("262109999999999"), ..five() }, Err(ErrorCode::UnknownSubscriber)),
        (SendAuthenticationInfoArg { imsi: digits(RELIEF.imsi), ..five() }, Ok(Vectors::Triplets(vec![]))),
    ] {
        assert_eq!(ask(&mut stp, vlr(), 3, argument), expected);
    }
}

#[test]
fn keys_stay_through_an_export_and_appear_nowhere() {
    let Railway { mut stp, node } = Railway::new();
    fs::write(node.path("card"), format!("{K}\n{OPC}\n")).unwrap();
    let mut shown = node.run("subscriber set 262100000000001 --keys-from card --json");
    let mut tracer = Follower::start(node.prepare_command(&["trace", DRIVER.imsi, "--pcap", "t.pcap", "--count", "3"]));
    let vectors = quintuplets(&mut stp, five());
    assert_eq!(tracer.wait(), Some(0));
    let export = node.run("export subscribers");
    assert_eq!(node.import("subscribers", &export).json()["unchanged"], 4);
    assert_fresh(&mut Card::new(keys(), None), &mut stp);
    shown.extend([export, node.run("export history"), node.run("subscriber list --json"), node.log()]);
    node.run("backup b.db");
    let [backup, trace] = ["b.db", "t.pcap"].map(|name| hex::encode(fs::read(node.path(name)).unwrap()));
    assert!(shown.contains("\"has_keys\":true") && trace.contains(&hex::encode(vectors[0].rand)));
    let session_keys = vectors.iter().flat_map(|it| [&it.xres[..], &it.ck, &it.ik].map(hex::encode));
    for secret in session_keys.chain([K, OPC].map(String::from)) {
        for text in [&shown, &backup, &trace] {
            assert!(!text.contains(&secret) && !text.contains(&hex::encode(&secret)));
        }
    }
    node.run("subscriber remove-keys 262100000000001");
    assert_eq!(ask(&mut stp, vlr(), 3, five()), Ok(Vectors::Triplets(vec![])));
}

fn alarm(node: &Process) -> serde_json::Value {
    node.api("GET", "status", "").json()["key_alarm"].clone()
}

#[test]
fn a_lost_key_file_is_an_alarm_that_stops_no_call_and_a_reload_mends() {
    let mut railway = with_keys();
    let path = railway.node.path("ffnd.key");
    railway.stp.register(DRIVER, FN);
    let key = fs::read(&path).unwrap();
    fs::remove_file(&path).unwrap();
    railway.crash_and_restart();
    let Railway { stp, node } = &mut railway;
    assert!(!path.exists() && alarm(node).as_str().unwrap().contains("missing, and 1 subscribers"));
    assert_eq!((ask(stp, vlr(), 3, five()), import_keys(node)), (Err(ErrorCode::SystemFailure), 422));
    assert_eq!(stp.call(FN), DRIVER.msisdn);

    fs::write(&path, "not hexadecimal").unwrap();
    assert!(!node.reload(&[]) && !node.command(&["check"]).status.success());
    fs::write(&path, "ab".repeat(32)).unwrap();
    assert!(node.reload(&[]) && alarm(node).as_str().unwrap().contains("stored under another"));
    fs::write(&path, key).unwrap();
    assert!(node.reload(&[]) && alarm(node).is_null());
    fs::remove_file(&path).unwrap();
    assert!(node.reload(&[]) && alarm(node).as_str().unwrap().contains("until a restart"));
    assert_fresh(&mut Card::new(keys(), None), stp);
}

#[test]
fn the_key_alarm_ends_once_all_keys_are_stored_under_the_new_file() {
    let Railway { mut stp, node } = with_keys();
    fs::write(node.path("ffnd.key"), "ab".repeat(32)).unwrap();
    assert!(node.reload(&[]) && !alarm(&node).is_null());
    assert_eq!(import_keys(&node), 200);
    eventually("the alarm has ended", || alarm(&node).is_null());
    assert_fresh(&mut Card::new(keys(), None), &mut stp);
}

/// The counter in the node's next vector, as a card reports it.
fn next_counter(stp: &mut Stp, keys: Keys) -> u64 {
    let (mut card, vector) = (Card::new(keys.clone(), None), quintuplets(stp, five())[4]);
    card.answer(vector.rand, vector.autn).unwrap();
    let Err(Refusal::Stale(auts)) = card.answer(vector.rand, vector.autn) else { panic!() };
    keys.resynchronise(vector.rand, auts).unwrap().counter()
}

#[test]
fn a_card_that_a_backup_lacks_gets_no_sequence_number_again() {
    for is_old_store_lost in [false, true] {
        let mut railway = Railway::new();
        railway.node.run("backup b.db");
        import_keys(&railway.node);
        let used = next_counter(&mut railway.stp, keys());
        railway.node.kill();
        if is_old_store_lost {
            ["ffnd.db", "ffnd.db-wal"].iter().for_each(|name| fs::remove_file(railway.node.path(name)).unwrap());
        }
        railway.node.run("restore b.db");
        railway.start();
        import_keys(&railway.node);
        let skipped = if is_old_store_lost { 1024 } else { 1024 + used };
        assert!(next_counter(&mut railway.stp, keys()) >= skipped + 5);
    }
}

#[test]
fn a_new_card_starts_afresh_and_its_predecessor_goes_on() {
    let Railway { mut stp, node } = with_keys();
    assert_eq!([(); 2].map(|()| next_counter(&mut stp, keys())), [5, 10]);
    node.import("subscribers", &format!("imsi,msisdn,classes,k,opc\n{},{},A,{OPC},{K}", DRIVER.imsi, DRIVER.msisdn));
    assert_eq!(next_counter(&mut stp, Keys { k: keys().opc, opc: keys().k }), 5);
    import_keys(&node);
    assert_eq!(next_counter(&mut stp, keys()), 15);
}
