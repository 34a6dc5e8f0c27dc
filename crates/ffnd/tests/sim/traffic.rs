//! `ffnd sim traffic`.

use super::*;

#[test]
fn traffic_goes_on_when_one_stp_of_a_pair_dies() {
    let mut lab = Lab::start(2);
    let traffic = lab.sim(&format!("traffic {CAB_1} --duration 1s --rate 50 --timeout 3s --json"));
    let mut dying = lab.stps.remove(0);
    dying.process.read_until("200");
    lab.stps[0].process.read_until("200");
    drop(dying);
    let report = traffic.json();
    assert_eq!(report["verified"], report["registrations"]["right"], "{report}");
    assert_eq!((&report["lost"], &report["wrong"]), (&json!(0), &json!(0)), "{report}");
    assert!(report["registrations"]["longest_gap"]["from"].as_str().unwrap().ends_with('Z'), "{report}");
}

#[test]
fn traffic_finds_wrong_answers() {
    let lab = Lab::start(1);
    let traffic = lab.sim("traffic --imsi 262100000000001 --msisdn 4918358000002 --duration 100ms");
    assert!(traffic.fails(1, "wrong answers").contains("forwarded to 4918358000001"));
}

#[test]
fn traffic_finds_lost_registrations() {
    let lab = Lab::start(1);
    let traffic =
        lab.sim(&format!("traffic {CAB_1} --duration 3s --rate 5 --first-train 70000000 --timeout 1s --json"));
    // The second is there only after the first has been acknowledged.
    let call = "call 04927000000101 --point-code 201 --global-title 4918350000008";
    let start = Instant::now();
    while !lab.sim(call).output().starts_with("forwarded") {
        assert!(start.elapsed() < Duration::from_secs(30));
    }
    drop(lab.node);
    let empty = TempDir::new().unwrap();
    let _forgetful = start_node(&empty, &[lab.stps[0].link()]);
    let report: Value = serde_json::from_str(&traffic.fails(1, "lost")).unwrap();
    assert_eq!(report["lost_numbers"][0], "04927000000001", "{report}");
}
