use std::fs;

use crate::harness::*;

/// Every operation of the served document, with its path parameters filled in.
fn operations(node: &Process) -> Vec<(String, String, serde_json::Value)> {
    let document = node.http("GET", "/api/v1/openapi.json", None, b"").json();
    let mut all = Vec::new();
    for (path, item) in document["paths"].as_object().unwrap() {
        let values = [
            ("functional_number", FN),
            ("first", FN),
            ("last", FN),
            ("imsi", CLERK.imsi),
            ("msisdn", CLERK.msisdn),
            ("root", "049212345"),
            ("kind", "numbers"),
            ("name", "cab"),
            ("train", "12345"),
            ("id", "1"),
            ("alias", "sip:a@rail.example"),
            ("user", "sip:u@rail.example"),
        ];
        let path = values.iter().fold(path.clone(), |path, (name, value)| path.replace(&format!("{{{name}}}"), value));
        all.extend(
            item.as_object()
                .unwrap()
                .iter()
                .map(|(method, operation)| (method.to_uppercase(), path.clone(), operation.clone())),
        );
    }
    assert!(all.len() >= 30);
    all
}

#[test]
fn every_route_but_the_three_public_ones_needs_a_token() {
    let Railway { node, stp: _stp } = Railway::new();
    for (method, path, _) in operations(&node) {
        let expected = if ["/healthz", "/readyz", "/metrics"].contains(&path.as_str()) { 200 } else { 401 };
        for token in [None, Some("wrong"), ADMIN_TOKEN.get(..20)] {
            assert_eq!(node.http(&method, &path, token, b"").status, expected, "{method} {path}");
        }
    }
}

#[test]
fn a_viewer_changes_nothing_and_an_operator_no_subscriber() {
    let Railway { node, stp: _stp } = Railway::new();
    for (method, path, _) in operations(&node).into_iter().filter(|(method, ..)| method != "GET") {
        assert_eq!(node.http(&method, &path, Some(VIEWER_TOKEN), b"{}").status, 403, "{method} {path}");
        let is_admins = ["subscribers", "barred", "profiles", "reset", "cells", "alias-users"]
            .iter()
            .any(|word| path.contains(word));
        let reply = node.http(&method, &path, Some(OPERATOR_TOKEN), b"{}");
        let lacks_role = reply.status == 403 && reply.json()["detail"].to_string().contains("needs the role");
        assert_eq!(lacks_role, is_admins, "{method} {path}");
    }
    assert_eq!(node.http("GET", "/api/v1/backup", Some(OPERATOR_TOKEN), b"").status, 403);
    assert_eq!(node.http("GET", "/api/v1/trace?subject=04921234501", Some(VIEWER_TOKEN), b"").status, 403);
}

#[test]
fn the_document_is_whole() {
    let Railway { node, stp: _stp } = Railway::new();
    let document = node.http("GET", "/api/v1/openapi.json", None, b"").json();
    for name in document.to_string().split("#/components/schemas/").skip(1).map(|rest| rest.split('"').next().unwrap())
    {
        assert!(document["components"]["schemas"][name].is_object(), "{name}");
    }
    let operations = operations(&node);
    let ids: std::collections::BTreeSet<_> =
        operations.iter().map(|(.., it)| it["operationId"].as_str().unwrap()).collect();
    assert_eq!(ids.len(), operations.len());
}

#[test]
fn bad_requests_get_problem_details_that_say_why() {
    let Railway { node, stp: _stp } = Railway::new();
    let large = format!("{{\"msisdn\": \"{}\"}}", "1".repeat(70_000));
    for (method, route, body, status, cause) in [
        ("GET", "nothing", "", 404, "no such route"),
        ("PATCH", "numbers", "", 405, "method"),
        ("GET", "numbers/4921234", "", 400, "functional_number"),
        ("GET", "numbers?limit=0", "", 400, "1 to 1000"),
        ("GET", "numbers?msisnd=4918358000001", "", 400, "msisnd"),
        ("GET", "history?from=yesterday", "", 400, "offset"),
        ("GET", "history?action=vanished", "", 400, "forced_out"),
        ("DELETE", "numbers", "", 400, "msisdn"),
        ("PUT", "numbers/4921234501", "{}", 400, "leading zero"),
        ("PUT", "numbers/04921234501", "{", 400, "JSON"),
        ("PUT", "numbers/04921234501", r#"{"msisdn": 4918358000001}"#, 422, "string"),
        ("PUT", "numbers/04921234501", r#"{"msisdn": "0183"}"#, 422, "country code"),
        ("PUT", "numbers/04921234501", &large, 413, "at most"),
        ("PUT", "numbers/0491200", r#"{"msisdn": "4918358000001"}"#, 422, "short code"),
        ("PUT", "subscribers/262100000000009", r#"{"msisdn": "4918358000001"}"#, 409, "262100000000001"),
        ("PUT", "subscribers/262100000000009", r#"{"msisdn": "4918358000009", "classes": "X"}"#, 422, "classes"),
    ] {
        let reply = node.api(method, route, body);
        assert_eq!(
            (reply.status, reply.content_type.as_str()),
            (status, "application/problem+json"),
            "{method} {route}"
        );
        assert!(reply.json()["detail"].as_str().unwrap().contains(cause), "{}", reply.json());
    }
}

#[test]
fn a_reload_withdraws_a_token_and_ends_its_streams() {
    let Railway { node, stp: _stp } = Railway::new();
    let mut follower = Follower::start(node.prepare_command(&["history", "--follow", "--user", "viewer"]));
    fs::write(node.path("viewer.token"), "another-0123456789abcdef0123456789").unwrap();
    assert!(node.reload(&[]));
    assert_eq!(follower.wait(), Some(1));
    assert_eq!(node.http("GET", "/api/v1/status", Some(VIEWER_TOKEN), b"").status, 401);
}

#[test]
fn tls_serves_the_certificate_of_the_latest_reload() {
    let Railway { mut node, mut stp } = Railway::new();
    let address = free_address();
    let issue = |node: &Process, name: &str| {
        let issued = rcgen::generate_simple_self_signed([address.ip().to_string()]).unwrap();
        for (file, text) in
            [(name, issued.cert.pem()), ("tls.crt", issued.cert.pem()), ("tls.key", issued.signing_key.serialize_pem())]
        {
            fs::write(node.path(file), text).unwrap();
        }
    };
    let trusts = |node: &Process, name| {
        node.command(&["status", "--url", &format!("https://{address}"), "--ca-file", name]).status.success()
    };
    issue(&node, "first.crt");
    let section = format!("[api]\ntls = {{ listen = \"{address}\", certificate = \"tls.crt\", key = \"tls.key\" }}");
    assert!(!node.reload(&[("[api]", &section)]));
    node.kill();
    node.start();
    stp.accept();
    eventually("TLS is served", || trusts(&node, "first.crt"));

    issue(&node, "second.crt");
    assert!(!trusts(&node, "second.crt"));
    assert!(node.reload(&[]) && trusts(&node, "second.crt"));
    fs::copy(node.path("first.crt"), node.path("tls.crt")).unwrap();
    assert!(!node.reload(&[]) && trusts(&node, "second.crt"));
    assert!(!node.log().contains("PRIVATE KEY"));
}

#[test]
fn no_route_ignores_an_unknown_parameter() {
    let Railway { node, stp: _stp } = Railway::new();
    for (method, path, _) in operations(&node).into_iter().filter(|(_, path, _)| path.starts_with("/api/")) {
        let reply = node.http(&method, &format!("{path}?pretend=true"), Some(ADMIN_TOKEN), b"{}");
        assert!(reply.status == 400 && reply.json()["detail"].to_string().contains("pretend"), "{method} {path}");
    }
}
