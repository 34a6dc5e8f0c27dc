use crate::harness::*;

#[test]
fn exports_import_into_another_node_and_export_the_same() {
    let (Railway { mut stp, node }, copy) = (Railway::new(), Railway::new());
    let hostile =
        r#"{"msisdn": "4918358000009", "fax_msisdn": "4918358100009", "name": "=cmd|' /C calc'!A0, \"ü\"\n"}"#;
    node.api("PUT", "subscribers/001010000000009", hostile);
    stp.ussd(DRIVER, "**214*04921234501***BULK 01 07#");
    for (kind, format) in [("subscribers", "xlsx"), ("subscribers", "csv"), ("numbers", "csv"), ("numbers", "xlsx")] {
        let file = node.api("GET", &format!("export/{kind}?format={format}"), "").body;
        assert_eq!(copy.node.http("POST", &format!("/api/v1/import/{kind}"), Some(ADMIN_TOKEN), &file).status, 200);
        let text = |node: &Process| String::from_utf8(node.api("GET", &format!("export/{kind}"), "").body).unwrap();
        assert_eq!(text(&copy.node), text(&node));
        assert!(text(&node).lines().count() > 2 && !text(&node).contains("\"=cmd"));
    }
}

#[test]
fn a_dry_run_counts_what_would_be_lost_and_loses_nothing() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, FN);
    let report = node.import("subscribers?dry_run=true", "imsi,msisdn,classes\n262100000000001,4918358000001,C").json();
    assert_eq!((&report["changed"], &report["registrations_removed"]), (&1.into(), &1.into()));
    assert_eq!([stp.call(FN), stp.register(DRIVER, FN)], [DRIVER.msisdn, "01"]);
}

#[test]
fn a_forgotten_classes_column_takes_no_registration_away() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, FN);
    let refusal =
        node.import("subscribers", "imsi,msisdn\n262100000000002,4918358000002\n262100000000001,4918358000001").json();
    assert_eq!((&refusal["errors"][0]["row"], &refusal["errors"][0]["column"]), (&3.into(), &"classes".into()));
    assert_eq!([stp.call(FN), stp.register(RELIEF, "04925432101")], [DRIVER.msisdn, "01"]);
}

#[test]
fn a_phone_number_of_no_known_network_draws_a_warning() {
    let Railway { node, stp: _stp } = Railway::new();
    for (kind, table) in [
        ("subscribers", "imsi,msisdn\n262100000000008,4918358000008\n262100000000009,18358000009"),
        ("numbers", "functional_number,msisdn\n04971234501,33669700001\n04971234502,18357000001"),
    ] {
        let warning = node.import(kind, table).json()["warnings"][0].to_string();
        assert!(warning.contains("row 3") && warning.contains("country code"), "{warning}");
    }
}
