//! What a user's server hears of mapped aliases.

use jiff::{SignedDuration, Timestamp};

use super::*;

#[test]
fn every_gain_and_loss_of_a_number_names_its_user() {
    let Railway { mut stp, node } = railway();
    node.run(&format!("alias-user set {FIRST} * --msisdn {}", DRIVER.msisdn));
    let mut seen = 0;
    let mut news = || {
        let all = actions(&node, FIRST);
        all[std::mem::replace(&mut seen, all.len())..].join(" ")
    };
    let (activate, deregister) = (format!("alias activate {TRAIN} {FIRST}"), format!("##214*{FN}***#"));
    stp.register(DRIVER, FN);
    stp.ussd(DRIVER, &deregister);
    assert_eq!(news(), "registered deregistered");

    node.run(&activate);
    stp.ussd(DRIVER, &deregister);
    assert_eq!(news(), "alias_activated deregistered alias_revoked");

    let from = Timestamp::now() - SignedDuration::from_hours(1);
    let run = format!("{FN},{},{from},{}", DRIVER.msisdn, from + SignedDuration::from_hours(2));
    node.import("timetable", &format!("functional_number,msisdn,from,until\n{run}"));
    node.run(&format!("timetable remove {FN}"));
    assert_eq!(news(), "activated released");

    node.run(&format!("number set {FN} {}", DRIVER.msisdn));
    node.run(&format!("number remove {FN} --no-notify"));
    assert_eq!(news(), "assigned removed alias_revoked");
    assert!(node.listed("notifications", "msisdn").is_empty());

    node.run(&activate);
    assert_eq!(node.api("DELETE", &format!("subscribers/{}", DRIVER.imsi), "").status, 200);
    assert_eq!(news(), "alias_activated removed alias_revoked");
}

/// Takes [`FN`] from its holder, and then gives out so many other numbers.
fn import_numbers(node: &Process, others: u32) {
    let rows: String = (200_000..200_000 + others).map(|train| format!("0492{train}01,{}\n", RELIEF.msisdn)).collect();
    assert_eq!(
        node.import("numbers", &format!("functional_number,msisdn\n{FN},{}\n{rows}", RELIEF.msisdn)).status,
        200
    );
}

#[test]
fn a_stream_has_every_event_of_a_large_commit_once_and_in_order() {
    let mut railway = railway();
    railway.node.run(&format!("alias activate {TRAIN} {FIRST}"));
    railway.crash_and_restart();
    let node = &railway.node;
    let mut displaced = listen(node, FIRST);
    let mut all = Follower::start(node.prepare_command(&["history", "--follow", "--json"]));
    import_numbers(node, 10_000);
    node.run(&format!("alias activate {DESK} {FIRST}"));
    assert_eq!(heard(&mut displaced), [TRAIN, "the number was taken from it"]);

    let events: Vec<Value> = (0..10_004).map(|_| serde_json::from_str(&all.line()).unwrap()).collect();
    let ids: Vec<i64> = events.iter().map(|event| event["id"].as_str().unwrap().parse().unwrap()).collect();
    assert!(ids.windows(2).all(|pair| pair[1] == pair[0] + 1));
    assert_eq!([&events[0]["action"], &events[10_003]["action"]], ["removed", "alias_activated"]);
}

#[test]
fn a_stream_is_told_of_a_gap_that_is_too_large_to_fill() {
    let Railway { stp: _stp, node } = railway();
    let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).timeout_global(Some(4 * PATIENCE)).build());
    let request = agent.get(format!("http://{}/api/v1/events?user={FIRST}", node.api));
    let stream = request.header("Authorization", format!("Bearer {VIEWER_TOKEN}")).call().unwrap();
    import_numbers(&node, 105_000);
    let lines = std::io::BufRead::lines(std::io::BufReader::new(stream.into_body().into_reader()));
    assert_eq!(lines.map(Result::unwrap).find(|line| line.starts_with("event")).unwrap(), "event: missed");
}
