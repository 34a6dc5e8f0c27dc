use super::*;

const SHIFTS: &str = "mcc;mnc;lac;ci;short_code;days;from;until;phone_number
262;10;7;1;1200;;;;4918357000001
262;10;7;1;1200;Mon-Fri;22:00;6:00;4918357000002
262;10;7;2;1200;1-5;;;4918357000003
262;10;7;3;1300;;;;4918357000004
";

#[test]
fn frs_11_4_3_times_of_day_count_in_the_nodes_zone() {
    let Railway { stp: _stp, node } = railway("");
    node.import("cells", SHIFTS);
    for (at, expected) in [
        ("2026-01-16T20:59:00Z", "+4918357000001"),
        ("2026-01-16T21:00:00Z", "+4918357000002"),
        ("2026-07-17T20:00:00Z", "+4918357000002"),
        ("2026-07-18T05:59", "+4918357000002"),
        ("2026-07-18T22:30", "+4918357000001"),
    ] {
        let routed = node.api("GET", &format!("route?dialled=1200&cell=262-10-7-1&at={at}"), "").json();
        assert_eq!(routed["destination"], expected, "{at}");
    }
    assert_eq!(
        node.run("route 1201 --cell 262-10-7-2 --at 2026-07-18T12:00"),
        "1201 on Sat 2026-07-18 12:00 CEST: release, as nobody answers this short code in this place
  no row for 1200 in 262-10-7-2 is valid on sat 12:00
  no valid row has 1201 for 262-10-7-2 or a place around it
  the code has no default
"
    );
    assert_eq!(node.api("GET", "route?dialled=1200&at=2026-10-25T02:30", "").status, 400);
}

#[test]
fn a_call_is_routed_by_the_row_of_the_hour() {
    let Railway { mut stp, node } = railway("");
    let now = jiff::Timestamp::now().in_tz("Europe/Berlin").unwrap().time();
    let [from, until] = [-20, 20].map(|minutes| now.wrapping_add(jiff::Span::new().minutes(minutes)).strftime("%H:%M"));
    let rows = format!("262,10,7,1,1200,{from},{until},4918357000006\n262,10,7,1,1200,{until},{from},4918357000007");
    node.import("cells", &format!("mcc,mnc,lac,ci,short_code,from,until,phone_number\n{rows}"));
    assert_eq!(dial(&mut stp, DRIVER, "1200", "262-10-7-1"), "+4918357000006");
}

#[test]
fn an_import_warns_of_overlaps_and_of_cells_with_no_primary_controller() {
    let Railway { stp: _stp, node } = railway("");
    assert_eq!(
        node.import("cells", SHIFTS).json()["warnings"],
        serde_json::json!([
            "1200 in 262-10-7-1: mon-fri 22:00-06:00 and mon-sun 00:00-24:00 overlap, as on mon 22:00; the former wins",
            "262-10-7-2 has no primary controller on sat 00:00: a call to 1200 is released",
            "262-10-7-3 has no primary controller: a call to 1200 is released",
        ])
    );
}

#[test]
fn the_table_survives_a_crash_and_an_export_and_can_be_replaced() {
    let mut railway = railway("");
    railway.node.import("cells", SHIFTS);
    railway.crash_and_restart();
    let node = &railway.node;
    node.run("export cells cells.xlsx");
    assert_eq!(node.run("import cells cells.xlsx"), "cells: 0 added, 0 changed, 9 unchanged, 0 removed\n");
    assert_eq!(node.listed("cells?cell=262-10-7-2", "cell"), ["262-10-*-*", "262-10-*-*", "262-10-7-2"]);

    node.run("cell remove 262-10 1200 --area yard");
    assert_eq!(node.api("DELETE", "cells?cell=262-10&short_code=1200&area=yard", "").status, 404);
    assert_eq!(node.api("POST", "import/cells?replace=true", "mcc,mnc,lac,ci,short_code").status, 422);
    assert_eq!(node.api("POST", "import/cells?replace=true", SHIFTS).json()["removed"], 4);
    assert_eq!(node.listed("history?action=cell_removed", "detail").len(), 5);
    assert_eq!(node.run("cell list").lines().count(), 5);
}

#[test]
fn a_wrong_row_is_refused_with_its_column() {
    let Railway { stp: _stp, node } = railway("");
    for (row, column) in [
        ("262,10,*,1,1200,,,,4918357000001", "ci"),
        ("262,10,1A2B,1,1200,,,,4918357000001", "lac"),
        ("262,10,1,10-20,1200,,,,4918357000001", "ci"),
        ("262,10,1,1,200,,,,4918357000001", "short_code"),
        ("262,10,1,1,1200,werktags,,,4918357000001", "days"),
        ("262,10,1,1,1200,,0.25,,4918357000001", "from"),
        ("262,10,1,1,1200,,,4971234501,", "functional_number"),
        ("262,10,1,1,1200,,,0491300,", "functional_number"),
        ("262,10,1,1,1200,,,04971234501,4918357000001", "phone_number"),
        ("262,10,1,1,1200,,,,", "phone_number"),
        ("262,10,1,1,1200,,,,4918357000001\n262,10,1,1,1200,daily,00:00,,4918357000002", "short_code"),
    ] {
        let table = format!("mcc,mnc,lac,ci,short_code,days,from,functional_number,phone_number\n{row}");
        assert_eq!(node.import("cells", &table).json()["errors"][0]["column"], column, "{row}");
    }
    assert_eq!(node.listed("cells", "cell").len(), 5);
}

#[test]
fn an_import_warns_of_what_it_leaves_behind_and_of_rows_that_cannot_match() {
    let Railway { stp: _stp, node } = railway("");
    let warnings = |query: &str, rows: &str| {
        let table =
            format!("mcc,mnc,lac,ci,short_code,from,until,phone_number\n{}", rows.replace(';', ",4918357000001\n"));
        node.api("POST", &format!("import/cells?{query}"), &table).json()["warnings"].to_string()
    };
    assert_eq!(warnings("", "262,10,7,1,1200,06:00,22:00;262,10,7,1,1200,22:00,06:00;208,14,1,1,1400,,;"), "[]");
    let moved = warnings("", "262,10,7,1,1200,05:00,22:00;262,10,7,1,1200,22:00,05:00;");
    assert!(
        moved.contains("06:00-22:00 and mon-sun 05:00-22:00 overlap, as on mon 06:00; the former wins, and is not in")
    );
    assert!(warnings("", "262,10,8,*,1400,,;").contains("262-10-8-* has no primary controller"));
    assert!(warnings("", "226,10,1,1,1200,,;").contains("226-10-*-* is the plmn of no"));
    assert!(warnings("", "208,*,*,*,1200,,;").contains("do not count abroad"));
    assert!(warnings("replace=true", "262,10,7,2,1200,,;").contains("262-10-7-1 has no primary controller"));
}

#[test]
fn an_explanation_names_what_did_not_count() {
    let Railway { stp: _stp, node } = railway("");
    node.import("cells", "mcc,mnc,lac,ci,short_code,phone_number\n*,*,*,*,1200,4918357000008");
    assert!(node.run("route 1200 --cell 262-10-6699-1 --area yrad").contains("no valid row has 1200 for area yrad"));
    assert!(node.run("route 1200 --cell 208-1-5-5").contains("so the switch's counts: 049"));
    let abroad = node.run("route 1200 --cell 208-1-5-5 --network 033");
    assert!(abroad.contains("ask the visited FFN +33669000001") && abroad.contains("do not count abroad"));
}
