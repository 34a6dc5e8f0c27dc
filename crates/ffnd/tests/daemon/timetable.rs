mod import;

use jiff::{SignedDuration, Timestamp};

use crate::harness::*;

const HOUR: i64 = 3_600_000;
const OTHER_FN: &str = "04925432101";

fn at(milliseconds: i64) -> Timestamp {
    Timestamp::now() + SignedDuration::from_millis(milliseconds)
}

fn table(rows: &[(&str, Timestamp, Timestamp, Mobile)]) -> String {
    let lines = rows.iter().map(|(number, from, until, mobile)| format!("{number},{from},{until},{}\n", mobile.msisdn));
    "functional_number,from,until,msisdn\n".to_owned() + &lines.collect::<String>()
}

fn load(node: &Process, rows: &[(&str, Timestamp, Timestamp, Mobile)]) -> serde_json::Value {
    let reply = node.import("timetable", &table(rows));
    assert_eq!(reply.status, 200, "{}", reply.json());
    reply.json()
}

fn warnings(imported: &serde_json::Value) -> String {
    imported["warnings"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect::<Vec<_>>().join("\n")
}

/// Oldest first.
fn actions(node: &Process, number: &str) -> Vec<String> {
    node.listed(&format!("history?functional_number={number}"), "action").into_iter().rev().collect()
}

fn metrics(node: &Process) -> String {
    String::from_utf8(node.http("GET", "/metrics", None, b"").body).unwrap()
}

#[test]
fn the_node_activates_a_number_hands_it_on_and_releases_it() {
    let Railway { mut stp, node } = Railway::new();
    let (start, change) = (at(-HOUR), at(HOUR));
    load(&node, &[(FN, start, change, DRIVER), (OTHER_FN, at(HOUR), at(2 * HOUR), DRIVER)]);
    assert_eq!([stp.call(FN), stp.call(OTHER_FN)], [DRIVER.msisdn, "unknownSubscriber"]);
    assert_eq!(node.listed("timetable", "state"), ["active", "planned"]);

    let change = at(300);
    load(&node, &[(FN, start, change, DRIVER), (FN, change, at(HOUR), RELIEF)]);
    eventually("the relief has it", || {
        let holder = stp.call(FN);
        assert_ne!(holder, "unknownSubscriber");
        holder == RELIEF.msisdn
    });
    load(&node, &[(FN, change, at(300), RELIEF)]);
    eventually("it is released", || stp.call(FN) == "unknownSubscriber");
    assert_eq!(actions(&node, FN), ["activated", "released", "activated", "released"]);
    assert!(stp.unclaimed.is_empty());
}

#[test]
fn what_fell_due_while_the_node_was_down_is_done_at_its_start() {
    let mut railway = Railway::new();
    let (soon, later) = (at(4000), at(4100));
    load(
        &railway.node,
        &[(FN, at(-HOUR), soon, DRIVER), (OTHER_FN, soon, at(HOUR), RELIEF), ("04929999901", soon, later, RELIEF)],
    );
    railway.node.kill();
    eventually("all those times have passed", || Timestamp::now() > later);
    railway.start();
    eventually("it has caught up", || railway.stp.call(OTHER_FN) == RELIEF.msisdn);
    assert_eq!([railway.stp.call(FN), railway.stp.call("04929999901")], ["unknownSubscriber"; 2]);
    assert_eq!(actions(&railway.node, "04929999901"), ["run_missed"]);
}

#[test]
fn a_cab_is_never_displaced_and_the_conflict_shows_until_it_ends() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(RELIEF, FN);
    load(&node, &[(FN, at(-HOUR), at(HOUR), DRIVER)]);
    assert_eq!(stp.call(FN), RELIEF.msisdn);
    assert_eq!(node.listed("timetable?state=conflict", "holder"), [RELIEF.msisdn]);
    assert!(
        metrics(&node).contains("ffnd_timetable_conflicts 1") && node.run("timetable list").contains("conflict with")
    );

    stp.ussd(RELIEF, "##214*04921234501***#");
    eventually("the run starts", || stp.call(FN) == DRIVER.msisdn);
    assert!(metrics(&node).contains("ffnd_timetable_conflicts 0"));
    assert_eq!(actions(&node, FN), ["registered", "conflict", "deregistered", "activated"]);
}

#[test]
fn a_number_that_its_cab_has_confirmed_outlasts_the_run() {
    let Railway { mut stp, node } = Railway::new();
    let start = at(-HOUR);
    load(&node, &[(FN, start, at(HOUR), DRIVER)]);
    assert_eq!([stp.register(RELIEF, FN), stp.register(DRIVER, FN)], ["61", "01"]);
    load(&node, &[(FN, start, at(-1), DRIVER)]);
    assert_eq!(
        (stp.call(FN).as_str(), &node.listed("timetable", "state")[..]),
        (DRIVER.msisdn, &["over".to_owned()][..])
    );
}

#[test]
fn a_number_that_was_taken_from_a_run_is_not_given_to_it_again() {
    let Railway { mut stp, node } = Railway::new();
    let start = at(-HOUR);
    load(&node, &[(FN, start, at(HOUR), DRIVER)]);
    assert_eq!(stp.force_out(FN, DRIVER.msisdn), "02");
    assert_eq!(load(&node, &[(FN, start, at(2 * HOUR), DRIVER)])["changed"], 1);
    assert_eq!(node.listed("timetable", "state"), ["vacated"]);
    stp.register(RELIEF, FN);
    eventually("the conflict is recorded", || actions(&node, FN).contains(&"conflict".to_owned()));
}

#[test]
fn a_run_whose_number_is_barred_starts_when_the_bar_is_lifted() {
    let Railway { mut stp, node } = Railway::new();
    load(&node, &[(OTHER_FN, at(3000), at(HOUR), DRIVER)]);
    node.run(&format!("barred add {OTHER_FN} {OTHER_FN}"));
    eventually("the bar is recorded", || actions(&node, OTHER_FN) == ["run_missed"]);
    node.run(&format!("barred remove {OTHER_FN} {OTHER_FN}"));
    eventually("the run starts", || stp.call(OTHER_FN) == DRIVER.msisdn);
    assert_eq!(actions(&node, OTHER_FN), ["run_missed", "activated"]);
}

#[test]
fn runs_go_with_their_subscriber_and_an_unknown_one_is_warned_of() {
    let Railway { stp: _stp, node } = Railway::new();
    let (start, end) = (at(HOUR), at(2 * HOUR));
    let rows = [(FN, start, end, DRIVER), (OTHER_FN, start, end, RELIEF), ("04929999901", start, end, CLERK)];
    assert_eq!(warnings(&load(&node, &rows)), "");
    assert_eq!(node.api("DELETE", &format!("subscribers/{}", DRIVER.imsi), "").status, 200);
    node.import("subscribers", &format!("imsi,msisdn\n{},4918358000009", CLERK.imsi));
    assert_eq!(node.listed("timetable", "functional_number"), [OTHER_FN]);
    let recorded = node.listed(&format!("history?functional_number={FN}"), "detail");
    assert_eq!(recorded, ["1 runs removed: the subscriber was withdrawn"]);
    assert!(warnings(&load(&node, &rows)).starts_with("row 2 and 1 more: 4918358000001 belongs to no subscriber"));
}

#[test]
fn the_counts_follow_runs_and_holders_and_survive_a_restart() {
    let mut railway = Railway::new();
    let counts = |node: &Process| {
        let status = node.api("GET", "status", "").json();
        ["runs", "active", "conflicts"].map(|name| status["timetable"][name].as_u64().unwrap())
    };
    railway.stp.register(RELIEF, FN);
    let (start, end) = (at(-HOUR), at(HOUR));
    load(&railway.node, &[(FN, start, end, DRIVER), (FN, end, at(2 * HOUR), DRIVER), (OTHER_FN, start, end, DRIVER)]);
    assert_eq!(counts(&railway.node), [3, 1, 1]);
    railway.crash_and_restart();
    assert_eq!(counts(&railway.node), [3, 1, 1]);
    railway.node.run(&format!("number remove {OTHER_FN} --no-notify"));
    assert_eq!(counts(&railway.node), [3, 0, 1]);
    railway.node.run(&format!("timetable remove {FN}"));
    assert_eq!(counts(&railway.node), [1, 0, 0]);
}

#[test]
fn thousands_of_runs_start_together_and_calls_are_answered_meanwhile() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(RELIEF, FN);
    let (numbers, start): (Vec<_>, _) = ((20_000..23_000).map(|train| format!("0492{train}01")).collect(), at(1500));
    load(&node, &numbers.iter().map(|number| (number.as_str(), start, at(HOUR), DRIVER)).collect::<Vec<_>>());
    eventually("all have started", || {
        assert_eq!(stp.call(FN), RELIEF.msisdn);
        node.api("GET", "status", "").json()["timetable"]["active"] == 3000
    });
    assert_eq!(node.run("timetable list --limit 2500").lines().count(), 2501);
}
