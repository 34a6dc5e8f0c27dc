//! Who may send what to whom.

use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;

use super::dispatcher::*;
use super::*;

#[test]
fn ts_103_418_4_1_and_5_4_2_the_originator_is_its_functional_number_or_else_its_msisdn() {
    let Railway { mut stp, node: _node } = Centre::new().railway;
    stp.attach(RELIEF, vlr()).unwrap();
    for (version, to, expected) in
        [(2, "+4918358000002", "+4918358000001: Hi"), (3, "8358000002", "90004921234501: Hi")]
    {
        assert_eq!(Post { version, ..Post::by(DRIVER) }.send(&mut stp, &submit(to, "Hi")), "ok");
        assert_eq!(shown_by(&mut stp, RELIEF), expected);
        stp.register(DRIVER, FN);
    }
}

#[test]
fn a_sender_abroad_is_shown_by_its_msisdn_unless_that_ffn_names_a_number_of_its_own() {
    let Railway { mut stp, node: _node } = Centre::with(&[("[smsc]", "[scp]\nffn_timeout = \"1s\"\n[smsc]")]).railway;
    stp.attach(RELIEF, vlr()).unwrap();
    let post = Post { switch: address("33669000008", 8), from: VISITOR, ..Post::by(DRIVER) };
    for answer in [Some("42"), Some("03 FN:04921234501"), None] {
        let id = post.start(&mut stp, written(|out| submit("+4918358000002", "Hi").write(out)));
        let asked = stp.opened();
        assert_eq!(asked.text(), "*#214*DN:33669800001***#");
        answer.into_iter().for_each(|answer| stp.close(&asked, french_ffn(), &result(Some(answer))));
        assert_eq!(stp.answer_to(id).outcome(), "ok");
        assert_eq!(shown_by(&mut stp, RELIEF), "+33669800001: Hi");
    }
}

#[test]
fn ts_103_418_4_1_every_class_and_coding_passes_unchanged_and_parts_keep_their_order() {
    let Railway { mut stp, node } = Centre::new().railway;
    stp.attach(RELIEF, vlr()).unwrap();
    stp.register(RELIEF, FN);
    let mut all = Vec::new();
    for scheme in (0x10..=0x1B).chain(0xF0..=0xF7) {
        all.push(UserData::join(0x41, scheme, &[], &[0x00, 0x7F, 0x1B, 0x28]).unwrap());
    }
    all.push(UserData::join(0, 0x04, &[], &(116..=255).collect::<Vec<u8>>()).unwrap());
    all.extend(
        ["Gleis 3 {€} ".repeat(30), "Путь свободен 🚆".repeat(12)]
            .iter()
            .flat_map(|it| UserData::from_text(it).unwrap()),
    );
    for data in all.clone() {
        assert_eq!(Post::by(DRIVER).send(&mut stp, &Submit { data, ..submit("21234501", "") }), "ok");
    }
    for data in all {
        let Terminated::Deliver(deliver) = Page::taken(&mut stp).tpdu else { panic!() };
        assert_eq!((&deliver.data.octets, &deliver.data), (&data.octets, &data));
    }
    until_nothing_waits(&node);
}

#[test]
fn ts_103_418_4_1_a_message_to_an_invalid_or_unheld_number_is_refused_and_recorded() {
    let centre = Centre::new();
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    for (to, why) in [
        ("21234501", "nobody holds"),
        ("90004921234501#1200", "nobody holds"),
        ("2123", "no valid"),
        ("90004421234501", "no valid"),
        ("+442079460000", "no valid"),
        ("+18358000002", "no valid"),
        ("+491835", "no valid"),
        ("+4918358000002#9", "no valid"),
        ("1200", "short code"),
    ] {
        assert_eq!(Post::by(DRIVER).send(&mut stp, &submit(to, "Hi")), "InvalidSmeAddress", "{to}");
        assert_eq!(desk.submit(DESK, to, "Hi"), Err(INVALID_DESTINATION), "{to}");
        eventually(to, || {
            let details = node.listed("history?action=sms_refused", "detail");
            details.iter().filter(|it| it.starts_with(&format!("to {to}:")) && it.contains(why)).count() == 2
        });
    }
    assert!(node.listed("messages", "id").is_empty());
}

#[test]
fn ts_103_418_5_4_1_subscribers_and_roamers_of_configured_networks_may_send_and_nobody_else() {
    let Railway { mut stp, node: _node } = Centre::new().railway;
    stp.attach(DRIVER, vlr()).unwrap();
    let (usual, message) = (Post::by(DRIVER), submit("+4918358000002", "Hi"));
    for (post, expected) in [
        (Post { from: VISITOR, ..usual }, "ok"),
        (Post { centre: NODE, ..usual }, "ok"),
        (Post { centre: "4918350000099", ..usual }, "UnknownServiceCentre"),
        (Post { from: "442079460000", ..usual }, "SubscriberNotScSubscriber"),
        (Post { from: "4918358999999", ..usual }, "SubscriberNotScSubscriber"),
        (Post { switch: address("33669000008", 8), ..usual }, "SubscriberNotScSubscriber"),
    ] {
        assert_eq!(post.send(&mut stp, &message), expected, "{} to {}", post.from, post.centre);
    }
    for (tpdu, expected) in
        [(vec![0x01, 0x07], "unexpectedDataValue"), (vec![0x02, 0, 0, 0, 0, 0, 0x81, 0], "facilityNotSupported")]
    {
        let id = usual.start(&mut stp, tpdu);
        assert_eq!(stp.answer_to(id).outcome(), expected);
    }
}

#[test]
fn an_account_needs_its_password_and_sends_only_from_its_numbers() {
    let centre = Centre::new();
    assert_eq!(Dispatcher::bind(centre.smpp, "desk", "gu3ss").err(), Some(BIND_FAILED));
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    stp.attach(DRIVER, vlr()).unwrap();
    for from in [FN, "+4918358000002", "03371234501", ""] {
        assert_eq!(desk.submit(from, "+4918358000001", "Hi"), Err(INVALID_SOURCE), "{from}");
    }
    node.run("number set 04971234502 4918357000002");
    for (from, shown) in
        [("71234501", "90004971234501"), ("+4918357000001", "+4918357000001"), ("+4918357000002", "90004971234502")]
    {
        desk.submit(from, "+4918358000001", "Hi").unwrap();
        assert_eq!(shown_by(&mut stp, DRIVER), format!("{shown}: Hi"));
    }
    std::fs::set_permissions(node.path("smpp.password"), Permissions::from_mode(0o644)).unwrap();
    assert!(String::from_utf8(node.command(&["check"]).stderr).unwrap().contains("smpp.password: chmod o-r it"));
    assert!(node.run("sms sessions").contains("transceiver"));

    std::fs::write(node.path("smpp.password"), "n3w").unwrap();
    assert!(node.reload(&[]));
    eventually("the session is closed", || node.listed("smpp-sessions", "account").is_empty());
    assert!(Dispatcher::bind(centre.smpp, "desk", "n3w").is_ok());
    assert!([SMPP_PASSWORD, "gu3ss", "n3w"].iter().all(|password| !node.log().contains(password)));
}

#[test]
fn a_dispatchers_long_text_goes_in_parts_and_gets_one_receipt() {
    let centre = Centre::new();
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    stp.attach(DRIVER, vlr()).unwrap();
    let text = "Proceed at sight. ".repeat(20);
    let id = desk.submit(DESK, "+4918358000001", &text).unwrap();
    let parts = [(); 3].map(|()| shown_by(&mut stp, DRIVER).replace("90004971234501: ", ""));
    assert_eq!(parts.concat(), text);
    assert_eq!(desk.take(), format!("+4918358000001 > {DESK}: id:{id} stat:DELIVRD"));
    until_nothing_waits(&node);
}

#[test]
fn a_full_queue_refuses_and_keeps_what_it_has() {
    let centre = Centre::with(&[("retry = \"1h\"", "retry = \"1h\"\nmax_waiting = 3\nmax_for_a_number = 2")]);
    let mut desk = centre.bind();
    let Railway { mut stp, node } = centre.railway;
    let mut send = |to| Post::by(DRIVER).send(&mut stp, &submit(to, "Hi"));
    let (relief, clerk) = ("+4918358000002", "+4918358000004");
    assert_eq!([relief, relief, relief].map(&mut send), ["ok", "ok", "ScCongestion"]);
    assert_eq!(desk.submit(DESK, clerk, &"two parts ".repeat(20)), Err(QUEUE_FULL));
    assert_eq!([clerk, clerk].map(send), ["ok", "ScCongestion"]);
    assert_eq!(node.listed("messages", "to"), [relief, relief, clerk]);
}

#[test]
fn srs_9_7_3_a_mobile_is_reached_by_each_form_of_its_number_and_by_call_type_8() {
    let Railway { mut stp, node } = Centre::new().railway;
    stp.register(RELIEF, FN);
    let own = ["4918358000002", "004918358000002", "018358000002", "8000002", "0498000002", "9000498000002"];
    let others = [("900033800001", "+33669800001"), ("+90004921234501", FN), ("+04921234501", FN)];
    let (dialled, expected): (Vec<_>, Vec<_>) = own.map(|it| (it, "+4918358000002")).into_iter().chain(others).unzip();
    dialled.into_iter().for_each(|to| assert_eq!(Post::by(DRIVER).send(&mut stp, &submit(to, "Hi")), "ok", "{to}"));
    assert_eq!(node.listed("messages", "to"), expected);
}
