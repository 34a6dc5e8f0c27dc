use crate::harness::*;

#[test]
fn metrics_count_outcomes_and_name_nobody() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, FN);
    stp.register(RELIEF, FN);
    stp.call(FN);
    let id = stp.start_call(address("15550100", 8), FN, 3);
    stp.answer_to(id);
    let text = String::from_utf8(node.http("GET", "/metrics", None, b"").body).unwrap();
    for line in [
        r#"ffnd_link_active{link="stp"} 1"#,
        r#"ffnd_operations_total{operation="register",outcome="61"} 1"#,
        r#"ffnd_operations_total{operation="route",outcome="ok"} 1"#,
        r#"ffnd_operation_duration_seconds_bucket{le="+Inf",operation="register"} 2"#,
        r#"ffnd_signalling_faults_total{kind="stranger"} 1"#,
        "ffnd_open_dialogues 0",
        "ffnd_registrations 1",
        "ffnd_store_writable 1",
    ] {
        assert!(text.lines().any(|found| found == line), "{line} is not in\n{text}");
    }
    assert!([FN, DRIVER.msisdn, DRIVER.imsi].iter().all(|private| !text.contains(private)));
}

#[test]
fn a_lost_link_shows_with_its_cause() {
    let Railway { stp, node } = Railway::new();
    assert_eq!(node.listed("links", "state"), ["active"]);
    drop(stp);
    eventually("the cause is shown", || node.listed("links", "error")[0].starts_with("cannot connect"));
    assert_eq!(node.api("GET", "status", "").json()["ready"], false);
}

#[test]
fn the_log_can_be_json() {
    let Railway { node, stp: _stp } = Railway::with(&[("[api]", "[log]\nformat = \"json\"\n[api]")]);
    eventually("the import is logged", || node.log().contains("imported a table") && node.log().ends_with('\n'));
    let lines: Vec<serde_json::Value> = node.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().any(|line| line["message"] == "started" && line["point_code"] == 100));
}
