//! What a file does to the runs that are stored.

use super::*;

const BERLIN: (&str, &str) = ("[node]", "[node]\ntime_zone = \"Europe/Berlin\"");

#[test]
fn replacing_spares_a_running_train_unless_the_file_has_its_time() {
    let Railway { mut stp, node } = Railway::new();
    let (start, end) = (at(-HOUR), at(HOUR));
    load(&node, &[(FN, start, end, DRIVER), (OTHER_FN, start, end, DRIVER), (OTHER_FN, end, at(2 * HOUR), DRIVER)]);
    assert_eq!(node.import("timetable", &node.run("export timetable")).json()["unchanged"], 3);
    let tomorrow = table(&[(FN, at(-1), end, RELIEF), (OTHER_FN, at(23 * HOUR), at(25 * HOUR), DRIVER)]);
    let replaced = node.api("POST", "import/timetable?replace=true", &tomorrow).json();
    assert_eq!(["added", "removed", "registrations_removed"].map(|count| &replaced[count]), [2, 2, 1]);
    assert_eq!(
        warnings(&replaced),
        "04925432101: a run that the file does not have is on, and stays\n\
         04921234501: the number is taken from a mobile whose run had started"
    );
    assert_eq!([stp.call(FN), stp.call(OTHER_FN)], [RELIEF.msisdn, DRIVER.msisdn]);

    let remove = || node.api("DELETE", &format!("timetable/{FN}"), "").status;
    assert_eq!((remove(), remove(), stp.call(FN).as_str()), (204, 404, "unknownSubscriber"));
}

#[test]
fn a_delayed_departure_replaces_the_run_of_its_mobile() {
    let Railway { mut stp, node } = Railway::new();
    load(&node, &[(FN, at(-HOUR), at(HOUR), DRIVER), (FN, at(3 * HOUR), at(4 * HOUR), DRIVER)]);
    let delayed = load(&node, &[(FN, at(-1), at(2 * HOUR), DRIVER)]);
    assert_eq!(["added", "changed", "removed"].map(|count| &delayed[count]), [0, 1, 0]);
    assert_eq!(actions(&node, FN), ["activated"]);
    assert_eq!(node.import("timetable", &table(&[(FN, at(HOUR), at(5 * HOUR), DRIVER)])).status, 422);

    assert_eq!(load(&node, &[(FN, at(1000), at(2 * HOUR), DRIVER)])["changed"], 1);
    eventually("it starts at its new time", || stp.call(FN) == DRIVER.msisdn);
    assert_eq!(node.listed("timetable", "state"), ["active", "planned"]);
    assert!(warnings(&load(&node, &[(OTHER_FN, at(0), at(100 * HOUR), DRIVER)])).contains("more than 3 days"));
}

#[test]
fn an_overlap_names_the_other_run() {
    let Railway { stp: _stp, node } = Railway::with(&[BERLIN]);
    let import = |rows: &str| node.import("timetable", &format!("functional_number,msisdn,from,until\n{rows}")).json();
    let first = format!("{FN},{},2099-01-01 06:00,2099-01-01 09:00\n", DRIVER.msisdn);
    let second = format!("{FN},{},2099-01-01 05:00,2099-01-01 07:00\n", RELIEF.msisdn);
    let (start, other) = (
        "another run of 04921234501 is on at the same time",
        "for 4918358000001 from 2099-01-01T06:00:00+01:00 until 2099-01-01T09:00:00+01:00",
    );
    let error = &import(&format!("{first}{second}"))["errors"][0];
    assert_eq!((&error["row"], &error["cause"]), (&3.into(), &format!("{start}: row 2, {other}").into()));
    import(&first);
    let cause = format!("{start}: the stored one {other}; remove that one, or import with --replace");
    assert_eq!(import(&second)["errors"][0]["cause"], cause);
}

#[test]
fn a_listed_time_names_its_run_in_any_zone_of_the_client() {
    let Railway { stp: _stp, node } = Railway::with(&[BERLIN]);
    let from = "2099-07-21T16:30:00.25Z".parse().unwrap();
    let rows = [(FN, from, from + SignedDuration::from_hours(1), DRIVER)];
    load(&node, &rows);
    let listed = node.prepare_command(&["timetable", "list"]).env("TZ", "Asia/Tokyo").output().unwrap().stdout;
    assert!(String::from_utf8(listed).unwrap().contains("  2099-07-21 18:30:00.25+02:00  "));
    for copied in ["2099-07-21 18:30:00.25+02:00", "2099-07-21 18:30:00.25"] {
        load(&node, &rows);
        assert!(node.command(&["timetable", "remove", FN, "--from", copied]).status.success(), "{copied}");
    }
    load(&node, &[(FN, "2099-07-21T16:30:00Z".parse().unwrap(), rows[0].2, DRIVER)]);
    assert!(node.command(&["timetable", "remove", FN, "--from", "21.07.2099 16:30 UTC"]).status.success());
}

#[test]
fn local_times_count_in_the_nodes_zone_and_doubtful_ones_are_refused() {
    let Railway { stp: _stp, node } = Railway::with(&[BERLIN]);
    let import = |times: &str| {
        node.import("timetable", &format!("functional_number;msisdn;from;until\n{FN};{};{times}", DRIVER.msisdn))
    };
    assert_eq!(import("21.07.2099 23:30;22.07.2099 01:00").status, 200);
    assert_eq!(node.listed("timetable", "from"), ["2099-07-21T21:30:00Z"]);
    for (times, cause) in [
        ("03/04/2099 10:00;2099-05-01 10:00", "ambiguous"),
        ("2099-10-25 02:30;2099-10-25 09:00", "occurs twice"),
        ("2099-08-01 23:00;2099-08-01 01:00", "ends before it begins"),
    ] {
        assert!(import(times).json()["errors"][0]["cause"].to_string().contains(cause), "{times}");
    }
}
