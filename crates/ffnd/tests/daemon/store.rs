use rustix::process::{Resource, Rlimit, getrlimit, prlimit};

use crate::harness::*;

#[test]
fn fffs_5_3_6_whatever_was_acknowledged_survives_a_kill() {
    let mut railway = Railway::new();
    let numbers: Vec<_> = (0..500).map(|train| format!("0492{train:05}01")).collect();
    let ids: Vec<_> =
        numbers.iter().map(|number| railway.stp.start_ussd(DRIVER, &format!("**214*{number}***#"))).collect();
    for id in &ids[..250] {
        assert_eq!(railway.stp.answer_to(*id).outcome(), "01");
    }
    assert_eq!(railway.stp.ussd(DRIVER, &format!("##214*{}***#", numbers[0])), "02");
    railway.crash_and_restart();
    assert_eq!(railway.stp.call(&numbers[0]), "unknownSubscriber");
    for number in &numbers[1..250] {
        assert_eq!(railway.stp.call(number), DRIVER.msisdn);
    }
}

#[test]
fn a_second_daemon_on_the_same_file_is_refused() {
    let Railway { mut stp, node } = Railway::new();
    let second = node.command(&["run"]);
    assert_eq!(second.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&second.stderr).contains("ffnd.db is in use by another ffnd"));
    assert_eq!(stp.register(DRIVER, FN), "01");
}

/// A limit on file size makes every write of the store, and of the log, fail as on a full disk.
#[test]
fn fffs_5_2_6_a_full_disk_gives_system_failure_with_nothing_changed_while_calls_route() {
    let mut railway = Railway::new();
    let Railway { stp, node } = &mut railway;
    stp.register(DRIVER, FN);
    let unlimited = getrlimit(Resource::Fsize);
    prlimit(Some(node.pid()), Resource::Fsize, Rlimit { current: Some(1), ..unlimited }).unwrap();
    assert_eq!(stp.ussd(RELIEF, "**214*04925432101***BULK 01 07#"), "systemFailure");
    assert_eq!(stp.ussd(DRIVER, "##214*04921234501***#"), "systemFailure");
    assert_eq!(node.import("numbers", "functional_number,msisdn\n04971234501,4918357000001").status, 503);
    assert_eq!([stp.call(FN), stp.call("04925432101")], [DRIVER.msisdn, "unknownSubscriber"]);
    assert_eq!(stp.ussd(RELIEF, "*#214*04921234501***#"), "03 4918358000001");

    prlimit(Some(node.pid()), Resource::Fsize, unlimited).unwrap();
    assert_eq!(stp.register(RELIEF, "04925432102"), "01");
    railway.crash_and_restart();
    let holders = [FN, "04925432101", "04925432102"].map(|number| railway.stp.call(number));
    assert_eq!(holders, [DRIVER.msisdn, "unknownSubscriber", RELIEF.msisdn]);
}

#[test]
fn after_a_clean_stop_the_one_file_holds_everything() {
    let Railway { mut stp, mut node } = Railway::new();
    stp.register(DRIVER, FN);
    drop(stp);
    node.signal(rustix::process::Signal::TERM);
    assert!(node.wait().success());
    assert!(!node.path("ffnd.db-wal").exists());
}

#[test]
fn a_reload_that_would_shut_out_a_registration_is_refused() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, FN);
    assert!(!node.reload(&[("point_codes", "lengths = { train = \"6-9\" }\npoint_codes")]));
    assert!(node.run("status").contains("such as 04921234501"));
    assert_eq!(stp.ussd(DRIVER, "##214*04921234501***#"), "02");
    assert!(node.reload(&[]) && !node.run("status").contains("REFUSED"));
    assert_eq!(stp.register(DRIVER, FN), "41");
}
