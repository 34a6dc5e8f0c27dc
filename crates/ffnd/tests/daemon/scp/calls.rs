use super::*;

const DEFAULT: &str = "[[scp.default]]\nshort_code = \"1200\"\nphone_number = \"+4918357000009\"";

#[test]
fn fis_6_1_a_short_code_goes_by_cell_then_location_area_then_network_then_default() {
    let Railway { mut stp, node } = railway(DEFAULT);
    for (code, place, expected) in [
        ("1200", CELL, "+4918357000001"),
        ("1201", CELL, "+4918357000001"),
        ("0491200", CELL, "+4918357000001"),
        ("9000491200", CELL, "+4918357000001"),
        ("1201", "262-10-6699-1", "+4918357000003"),
        ("1202", "262-10-6699-1", "+4918357000002"),
        ("1202", "262-10-1-1", "+4918357000009"),
        ("1300", CELL, "04971234502 04971234502"),
        ("1400", CELL, "release 3"),
    ] {
        assert_eq!(dial(&mut stp, DRIVER, code, place), expected, "{code} in {place}");
    }
    node.run("number set 04971234502 4918357000005");
    assert_eq!(dial(&mut stp, DRIVER, "1300", CELL), "+4918357000005 04971234502");
    let refusal = "a call to 1400 from cell 262-10-6699-15437: nobody answers this short code in this place";
    assert_eq!(node.listed("history?action=refused", "detail"), [refusal]);
    assert_eq!(node.api("GET", "status", "").json()["operations"]["control_call"]["connect"], 9);
}

#[test]
fn srs_11_7_5_a_fresh_position_wins_over_the_cell() {
    let mut railway = railway("");
    railway.stp.register(DRIVER, FN);
    railway.node.run("position 12345 YARD");
    railway.crash_and_restart();
    let Railway { stp, node } = &mut railway;
    let late = format!(r#"{{"area": "line", "at": "{}"}}"#, jiff::Timestamp::now() - jiff::Span::new().minutes(5));
    assert_eq!(node.api("PUT", "trains/12345/position", &late).json()["area"], "yard");
    assert_eq!([DRIVER, RELIEF].map(|mobile| dial(stp, mobile, "1200", CELL)), ["+4918357000004", "+4918357000001"]);

    node.run("position 12345 --forget");
    assert_eq!(node.api("PUT", "trains/12345/position", &late.replace("line", "yard")).json()["fresh"], false);
    assert_eq!(dial(stp, DRIVER, "1200", CELL), "+4918357000001");
    for bad in [r#"{"area": "=1"}"#, r#"{"area": "yard", "at": "2999-01-01T00:00:00Z"}"#] {
        assert_eq!(node.api("PUT", "trains/12345/position", bad).status, 422);
    }
}

#[test]
fn fffs_6_3_the_dialled_number_overwrites_an_earlier_one_in_every_phase() {
    let Railway { mut stp, node: _node } = railway("");
    stp.register(DRIVER, FN);
    let forwarded = InitialDpArg {
        called: Some(Number { nature: NumberNature::Unspecified, digits: digits("21234501") }),
        original_called: Some(Number::international(digits(RELIEF.msisdn))),
        ..Default::default()
    };
    for phase in 2..=4 {
        let id =
            trigger(&mut stp, switch_of(CELL), Context { service: Service::Call, phase }, |out| forwarded.write(out));
        assert_eq!(instruction(&mut stp, id), "+4918358000001 04921234501");
    }
}

#[test]
fn only_a_number_of_this_ffn_is_translated() {
    let Railway { mut stp, node: _node } = railway("");
    stp.register(DRIVER, FN);
    for (number, place, expected) in [
        ("90004921234501", FRENCH_CELL, "+4918358000001 04921234501"),
        // In France this is a French train.
        ("21234501", FRENCH_CELL, "continue"),
        ("29999901", CELL, "release 1"),
        (FRENCH_FN, CELL, "continue"),
        // Without its plus it would be a coach.
        ("+491835800001", CELL, "continue"),
        ("112", CELL, "continue"),
    ] {
        assert_eq!(dial(&mut stp, RELIEF, number, place), expected, "{number}");
    }
}

#[test]
fn a_roamer_reaches_the_controller_abroad_and_never_the_default_at_home() {
    let Railway { mut stp, node } = railway(DEFAULT);
    node.import(
        "cells",
        "mcc,mnc,lac,ci,short_code,phone_number\n*,*,*,*,1200,4918357000008\n208,14,1,1,1200,4918357000007",
    );
    for (answer, expected) in
        [(Some("03 DN:33669700001"), "+33669700001"), (Some("41"), "release 3"), (None, "continue")]
    {
        let id = start_dialling(&mut stp, DRIVER, "1200", FRENCH_CELL);
        let asked = stp.opened();
        stp.close(&asked, french_ffn(), &result(answer));
        assert_eq!(instruction(&mut stp, id), expected);
    }
    assert_eq!(dial(&mut stp, DRIVER, "1200", "208-14-1-1"), "+4918357000007");
}

#[test]
fn frs_10_6_the_matrix_is_off_until_configured_and_bars_no_short_code() {
    let Railway { mut stp, node } = railway("");
    stp.register(DRIVER, FN);
    stp.register(RELIEF, "04929999901");
    assert!(dial(&mut stp, RELIEF, FN, CELL).starts_with('+'));
    let matrix = r#"[scp.access]
        open = "never"
        rule = [{ from = ["lead_driver", "unregistered"], to = "secondary_controller", allow = "never" }]
        [api]"#;
    assert!(node.reload(&[("[api]", matrix)]));
    node.run("number set 04971234502 4918357000005");
    for (caller, number) in [(RELIEF, FN), (RELIEF, "71234502"), (CLERK, "71234502")] {
        assert_eq!(dial(&mut stp, caller, number, CELL), "release 21");
    }
    assert_eq!(dial(&mut stp, RELIEF, "1300", CELL), "+4918357000005 04971234502");
    assert!(dial(&mut stp, CLERK, FN, CELL).starts_with('+'));

    // However the switch names the caller.
    let national = Some(Number { nature: NumberNature::National, digits: digits("18358000002") });
    for (calling, imsi) in [(national, None), (None, Some(digits(RELIEF.imsi)))] {
        let argument = InitialDpArg { called_bcd: dialled(FN), calling, imsi, ..Default::default() };
        let id =
            trigger(&mut stp, switch_of(CELL), Context { service: Service::Call, phase: 2 }, |out| argument.write(out));
        assert_eq!(instruction(&mut stp, id), "release 21");
    }
    assert!(node.run("route 21234501 --caller 4918358000002").contains("lead_driver calling lead_driver: never"));
}

#[test]
fn what_the_scp_does_not_serve_is_refused() {
    let (call, argument) = (Context { service: Service::Call, phase: 2 }, InitialDpArg::default());
    let ask = |stp: &mut Stp, from, context| {
        let id = trigger(stp, from, context, |out| argument.write(out));
        stp.answer_to(id)
    };
    let Railway { mut stp, node } = railway("");
    let missing = ask(&mut stp, switch_of(CELL), call);
    let [ffn_tcap::Component::ReturnError(error)] = missing.components()[..] else { panic!() };
    assert_eq!(ErrorCode::of(error.error), Some(ErrorCode::MissingParameter));
    let phase_1 = ask(&mut stp, switch_of(CELL), Context { phase: 1, ..call });
    assert_eq!(
        (phase_1.outcome().as_str(), phase_1.message().dialogue.unwrap().context()),
        ("Abort", Some(call.name()))
    );
    assert_eq!(ask(&mut stp, address("15550100", SSN), call).outcome(), "Abort");
    assert!(!node.reload(&[(", \"scp\"", "")]));

    let Railway { mut stp, node: _node } = Railway::new();
    assert_eq!(ask(&mut stp, switch_of(CELL), call).outcome(), "Abort");
}

#[test]
fn a_number_of_the_type_national_is_a_phone_number_unless_it_is_held() {
    let Railway { mut stp, node: _node } = railway("");
    stp.register(DRIVER, FN);
    for (number, expected) in [("30123456781", "continue"), ("21234501", "+4918358000001 04921234501")] {
        let called = Some(Number { nature: NumberNature::National, digits: digits(number) });
        let (context, argument) =
            (Context { service: Service::Call, phase: 2 }, InitialDpArg { called, ..Default::default() });
        let id = trigger(&mut stp, switch_of(CELL), context, |out| argument.write(out));
        assert_eq!(instruction(&mut stp, id), expected);
    }
}
