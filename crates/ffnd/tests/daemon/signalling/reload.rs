//! SIGHUP. An STP that is served afterwards without accepting anew shows that its link was not touched.

use super::*;

fn see_off(stp: &mut Stp) {
    stp.expect(Kind::AspDown);
    assert_eq!(last_words(stp), []);
    stp.hang_up();
}

#[test]
fn sighup_adds_changes_and_removes_a_link_and_leaves_the_other_alone() {
    let Railway { stp: mut a, node } = Railway::new();
    let mut b = Stp::listen(2);
    let link = link_to(&b);
    assert!(node.reload(&[(LINK_END, &format!("{LINK_END}{link}"))]));
    b.accept();
    assert_eq!(shares(&mut a, &mut b), [8, 8]);

    let changed = format!("{link}priority = 1\n");
    assert!(node.reload(&[(&link, &changed)]));
    b.expect(Kind::AspInactive);
    see_off(&mut b);
    b.accept();
    assert_eq!(shares(&mut a, &mut b), [16, 0]);

    assert!(node.reload(&[(&changed, "")]));
    see_off(&mut b);
    a.relay();
}

#[test]
fn a_dialogue_on_a_changed_link_is_answered_on_its_successor() {
    let Railway { mut stp, node } = Railway::new();
    let id = stp.start_ussd(DRIVER, RELAYED);
    let relayed = stp.opened();
    assert!(node.reload(&[(LINK_END, "routing_context = [101, 100]\n")]));
    see_off(&mut stp);
    stp.pick_up();
    stp.expect(Kind::AspUp);
    stp.close(&relayed, french_ffn(), &result(Some("01")));
    assert_eq!(stp.answer_to(id).outcome(), "01");
}

#[test]
fn an_answer_that_is_ready_while_its_link_is_replaced_waits_for_the_new_one() {
    let Railway { mut stp, node } = Railway::new();
    let (path, mut successor) = (node.path("ffnd.toml"), Stp::listen(1));
    let config = std::fs::read_to_string(&path).unwrap().replace(&stp.address(), &successor.address());
    std::fs::write(path, config).unwrap();
    node.signal(rustix::process::Signal::HUP);
    assert_eq!(kind_of(&stp.overhear().unwrap()), Kind::AspInactive);
    let id = stp.start_ussd(DRIVER, REGISTER);
    see_off(&mut stp);
    assert!(stp.unclaimed.is_empty(), "an STP may refuse DATA after ASP Inactive");
    successor.accept();
    assert_eq!(successor.answer_to(id).outcome(), "01");
}

#[test]
fn a_changed_listening_link_keeps_its_port() {
    let Railway { node, stp: _stp } = railway_with(&listening_link("127.0.0.1:0"));
    let (door, mut peer) = (listening_address(&node), Stp::listen(3));
    peer.dial(&door, true);
    assert!(node.reload(&[(&listening_link("127.0.0.1:0"), &format!("{}m3ua_role = 'asp'\n", listening_link(&door)))]));
    assert_eq!(last_words(&mut peer).last(), Some(&Kind::AspDownAck));
    peer.hang_up();
    peer.dial(&door, false);
    assert_eq!(peer.call(FN), NOBODY);
}

#[test]
fn sighup_adds_changes_and_removes_networks_routes_and_rules() {
    let Railway { mut stp, node } = Railway::new();
    let mut observe = |train: u32| {
        let id = stp.start_call(address("4179000008", 8), FN, 3);
        let answer = stp.answer_to(id);
        (answer.outcome(), answer.dpc, stp.register(DRIVER, &format!("0492{train}01")))
    };
    let settings = |prefix: &str, point_code, classes: &str| {
        let rule = format!("[[follow_me.function]]\ncodes = '01'\nclasses = '{classes}'\n");
        format!(
            "{rule}[[network]]\ninternational_code = '041'\nprefixes = '{prefix}'\n{}[api]",
            route("41", point_code)
        )
    };
    let (added, changed) = (settings("4179", 300, "B"), settings("4178", 301, "A"));
    assert_eq!(observe(11111), ("Abort".into(), 1, "01".into()));
    assert!(node.reload(&[("[api]", &added)]));
    assert_eq!(observe(22222), (NOBODY.into(), 300, "22".into()));
    assert!(node.reload(&[(&added, &changed)]));
    assert_eq!(observe(33333), ("Abort".into(), 301, "01".into()));
    assert!(node.reload(&[(&changed, "[api]")]));
    assert_eq!(observe(44444), ("Abort".into(), 1, "01".into()));
}

#[test]
fn a_file_that_is_refused_changes_nothing() {
    let Railway { mut stp, node } = Railway::new();
    let (original, occupant) = (std::fs::read(node.path("ffnd.toml")).unwrap(), Stp::listen(3));
    let taken = format!("{}[follow_me]", listening_link(&occupant.address()));
    for (fault, named) in [
        (("[node]", "[node"), "ffnd.toml:2"),
        (("[node]", "[node]\npoint = 1"), "point"),
        (("point_code = 100", "point_code = 101"), "node.point_code"),
        (("[follow_me]", taken.as_str()), "link door"),
    ] {
        let others = format!("priority = 1\n{}", route("33669", 300));
        assert!(!node.reload(&[(LINK_END, &others), ("\"491835\"", "\"491836\""), fault]), "{named}");
        assert!(node.log().rsplit("the old one stays").next().unwrap().contains(named), "{named}");
        let relayed = stp.relay();
        assert_eq!((relayed.dpc, relayed.routing_context), (1, Some(100)));
        std::fs::write(node.path("ffnd.toml"), &original).unwrap();
    }
}
