use std::process::Output;

use crate::harness::*;

const NUMBERS: &str = "functional_number,msisdn\n04931234567801,4918358000001\n";

pub(crate) fn printed(output: &Output) -> (Option<i32>, String) {
    (output.status.code(), String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned())
}

#[test]
fn the_exit_status_tells_success_failure_and_wrong_usage() {
    let node = Process::prepare("[node]\npoint_code = 99999\n");
    let (status, text) = printed(&node.command(&["check"]));
    assert_eq!(status, Some(1));
    assert!(text.starts_with("ffnd: ffnd.toml:2: node.point_code: "), "{text}");
    assert_eq!(ffnd().arg("chekc").output().unwrap().status.code(), Some(2));
    assert_eq!(printed(&Railway::new().node.command(&["check"])).0, Some(0));
}

#[test]
fn decode_explains_hexadecimal_octets() {
    let (status, text) = printed(&ffnd().args(["decode", "01 00 03 01 00 00 00 08"]).output().unwrap());
    assert!(status == Some(0) && text.contains("M3UA"), "{text}");
    assert_eq!(ffnd().args(["decode", "6205"]).output().unwrap().status.code(), Some(1));
}

#[test]
fn import_goes_through_the_api_and_a_refusal_names_row_column_and_cause() {
    let Railway { mut stp, node } = Railway::new();
    std::fs::write(node.path("bad.csv"), format!("{NUMBERS}4921234501,4918358000001\n")).unwrap();
    let (status, text) = printed(&node.command(&["import", "numbers", "bad.csv"]));
    assert!(
        status == Some(1) && ["row 3", "functional_number", "leading zero"].iter().all(|it| text.contains(it)),
        "{text}"
    );
    assert_eq!(stp.call("04931234567801"), "unknownSubscriber");

    std::fs::write(node.path("good.csv"), NUMBERS).unwrap();
    let (status, text) = printed(&node.command(&["import", "numbers", "good.csv"]));
    assert!(status == Some(0) && text.contains("1 added"), "{text}");
    assert_eq!(stp.call("04931234567801"), DRIVER.msisdn);
}

#[test]
fn the_examples_tables_import() {
    let Railway { node, stp: _stp } = Railway::new();
    assert_eq!(node.import("subscribers", include_str!("../../../../config/subscribers.csv")).json()["rows"], 4);
    assert_eq!(node.import("numbers", include_str!("../../../../config/numbers.csv")).json()["added"], 2);
}

#[test]
fn an_import_needs_a_token_of_the_right_role() {
    let Railway { mut stp, node } = Railway::new();
    for (kind, token, status) in [
        ("numbers", None, 401),
        ("numbers", Some("wrong"), 401),
        ("numbers", Some(VIEWER_TOKEN), 403),
        ("subscribers", Some(OPERATOR_TOKEN), 403),
        ("trains", Some(ADMIN_TOKEN), 404),
    ] {
        let reply = node.http("POST", &format!("/api/v1/import/{kind}"), token, NUMBERS.as_bytes());
        assert_eq!((reply.status, reply.content_type.as_str()), (status, "application/problem+json"));
    }
    assert_eq!(stp.call("04931234567801"), "unknownSubscriber");
    assert!(!node.log().contains(VIEWER_TOKEN));
}

#[test]
fn the_node_is_ready_only_with_an_active_link_and_logs_its_transport() {
    let Railway { stp, node } = Railway::new();
    eventually("the transport is logged", || node.log().contains("association up over TCP"));
    drop(stp);
    eventually("the node is not ready", || node.http("GET", "/readyz", None, b"").status == 503);
    assert_eq!(node.http("GET", "/healthz", None, b"").status, 200);
}
