//! Radios, and the VLR that they attach to.

use super::*;

#[test]
fn a_scripted_radio_hears_of_a_take_over_and_corrects_its_sim() {
    let lab = Lab::start(1);
    let script = "# The first driver\nbulk 04921234501 07\nsim\nwait-for-notification 30s\nsim\n";
    let mut first = lab.sim(&format!("radio {CAB_1}")).tell(script);
    first.read_until("SIM 04921234501 04921234507");

    let second = lab.sim(&format!("radio {CAB_2} --point-code 201 --global-title 4918350000008"));
    let text = second.tell("register 04921234501\ntake-over 04921234501\nsim\n").output();
    assert!(text.contains("-> 61") && text.ends_with("SIM 04921234501\n"), "{text}");
    let text = first.output();
    assert!(text.starts_with("notification ##214*04921234501*88*4918358000002*#\n"), "{text}");
    assert!(text.ends_with("SIM 04921234507\n"), "{text}");
}

#[test]
fn a_radio_that_was_out_of_coverage_finds_out_by_itself() {
    let lab = Lab::start(1);
    let mut first = lab.sim(&format!("radio {CAB_1}")).tell("register 04921234501\nlose-coverage\n");
    first.read_until("out of coverage");
    let second = lab.sim(&format!("radio {CAB_2} --point-code 201 --global-title 4918350000008"));
    second.tell("take-over 04921234501\n").output();
    let text = first.tell("regain-coverage\nsim\n").output();
    assert!(text.contains("-> 03 4918358000002") && text.ends_with("SIM empty\n"), "{text}");
}

#[test]
fn a_mobile_attaches_only_with_the_keys_that_the_hlr_has() {
    let (lab, cab) = (Lab::start(1), "--imsi 262100000000001");
    let text = lab.attach(KEYS, cab).output();
    let wanted = "attached at VLR 4918350000007 (MAP version 3), authenticated by a quintuplet\nmsisdn 4918358000001; ";
    assert!(text.starts_with(wanted), "{text}");
    let old = lab.attach(KEYS, &format!("{cab} --map-version 2 --json")).json();
    assert_eq!([&old["authentication"], &old["data"]["msisdn"]], ["triplet", "4918358000001"]);
    for wanted in ["resynchronised", "quintuplet"] {
        let ahead = lab.attach(&format!("{KEYS}sqn = 100000000000000"), &format!("{cab} --json")).json();
        assert_eq!(ahead["authentication"], wanted);
    }
    let other = KEYS.replace("aaaa", "cccc");
    lab.attach(&other, cab).fails(1, "the HLR does not have the card's keys");
    lab.attach(&other, &format!("{cab} --map-version 2")).fails(1, "another card's answer");
    lab.attach(KEYS, "--imsi 262100000000002").fails(1, "the HLR has no keys");
    assert!(lab.sim("attach --imsi 262100000000002").output().contains("not authenticated"));
    assert_eq!(lab.attach(KEYS, "--imsi 262100000000099").output(), "MAP error unknownSubscriber\n");
    for (keys, cause) in [("k = aaaa", "line 1: a key has 32"), ("aaaa", "line 1: write k ="), ("", "k is missing")] {
        let (status, _, errors) = lab.attach(keys, cab).finish();
        assert!(status == 1 && errors.contains(cause) && !errors.contains("aaaa"), "{errors}");
    }
}

#[test]
fn a_call_is_followed_to_a_vlr_that_has_to_restore_its_record() {
    let lab = Lab::start(1);
    lab.sim(REGISTER).output();
    let forwarded = "forwarded to 4918358000001 (MAP version 3)\n";
    assert_eq!(lab.sim("call 04921234501 --follow").output(), format!("{forwarded}MAP error absentSubscriber\n"));
    lab.attach(KEYS, "--imsi 262100000000001").output();
    assert_eq!(
        lab.sim("call 04921234501 --follow").output(),
        format!("{forwarded}roaming number 4918359070001 (MAP version 3)\nthis switch pages 262100000000001\n")
    );
    let mut radio = lab.sim(&format!("radio {CAB_1}"));
    radio.read_until("ready");
    lab.sim(&format!("call 4918358000001 {SECOND_SWITCH}")).output();
    radio.read_until("data of 262100000000001 restored: msisdn 4918358000001");
}

#[test]
fn an_attached_radio_is_called_and_its_vlr_follows_the_hlr() {
    let lab = Lab::start(1);
    let call = || lab.sim(&format!("call 04921234501 --follow {SECOND_SWITCH}")).output();
    let mut radio = lab.sim(&format!("radio {CAB_1}")).tell("attach\nregister 04921234501\n");
    radio.read_until("-> 01");
    assert!(call().ends_with("roaming number 4918359070001 (MAP version 3)\n"));
    let mut radio = radio.tell("lose-coverage\n");
    radio.read_until("out of coverage");
    assert!(call().ends_with("MAP error absentSubscriber\n"));

    let renumbered = "imsi,msisdn,classes\n262100000000001,4918358000011,A\n";
    fs::write(lab.folder.path().join("new.csv"), renumbered).unwrap();
    Process::start(&lab.folder, "import subscribers new.csv --config ffnd.toml").output();
    radio.read_until("inserted: msisdn 4918358000011");
    lab.sim(&format!("attach --imsi 262100000000001 {SECOND_SWITCH}")).output();
    radio.read_until("location of 262100000000001 cancelled (updateProcedure)");

    // Its next string brings it back.
    let mut radio = radio.tell("regain-coverage\ninterrogate 04921234502\n");
    radio.read_until("*#214*04921234502");
    assert!(lab.sim(&format!("call 4918358000011 {SECOND_SWITCH}")).output().starts_with("roaming number 491835907"));
}

#[test]
fn a_script_stops_at_the_line_that_fails() {
    let lab = Lab::start(1);
    for (script, cause) in [
        ("\nwait-for-notification 10ms\nsim\n", "line 2: no notification within 10ms"),
        ("bulk 04921234507\nsim\n", "function code 01"),
        ("fly\nsim\n", "line 1"),
        ("lose-coverage\nregister 04921234501\nsim\n", "line 2: the radio is out of coverage"),
    ] {
        assert!(!lab.sim(&format!("radio {CAB_1}")).tell(script).fails(1, cause).contains("SIM"));
    }
}
