//! More than the node will take.

use std::io::Write;

use ffn_m3ua::Writer;
use ffn_tcap::AbortCause;
use rustix::process::Signal;

use super::*;

/// Opens dialogues until the node refuses one, and returns those that it keeps.
fn fill(stp: &mut Stp, from: Address) -> Vec<Tcap> {
    let is_kept = |answer: &Tcap| match answer.message().header {
        Header::Abort { cause: Some(AbortCause::ResourceLimitation), .. } => false,
        header => header.otid().map(|_| true).unwrap(),
    };
    (0..100).map(|_| stp.begin_empty(from)).take_while(is_kept).collect()
}

#[test]
fn a_full_table_refuses_changes_but_routes_calls_and_recovers() {
    let Railway { mut stp, node: _node } = Railway::with(&[("[node]", "[node]\nmax_dialogues = 32")]);
    assert_eq!(stp.register(DRIVER, FN), "01");
    let kept = fill(&mut stp, vlr());
    assert_eq!(kept.len(), 30);
    assert_eq!([stp.register(DRIVER, "04921234502"), stp.call("04921234502")], ["systemFailure", NOBODY]);
    assert_eq!(stp.call(FN), DRIVER.msisdn);

    let id = stp.begin(gateway(), Some(DialoguePortion::request(routing_context(3).name(), &[])), &[]);
    let reserved = stp.answer_to(id);
    stp.send(gateway(), reserved.onward(), None, &routing_invoke(FN, 3));
    assert_eq!(stp.answer_to(id).outcome(), DRIVER.msisdn);

    for (open, is_end) in kept.iter().zip([true, false].into_iter().cycle()) {
        let dtid = open.id();
        stp.send(vlr(), if is_end { Header::End { dtid } } else { Header::Abort { dtid, cause: None } }, None, &[]);
    }
    assert_eq!(fill(&mut stp, vlr()).len(), 30);
}

#[test]
fn foreign_networks_get_a_quarter_of_the_table_each_and_three_in_all() {
    let network = |code| format!("[[network]]\ninternational_code = '0{code}'\nprefixes = '{code}'\n");
    let networks = format!("{}[follow_me]", [41, 43, 45].map(network).concat());
    let Railway { mut stp, node: _node } =
        Railway::with(&[("[node]", "[node]\nmax_dialogues = 64"), ("[follow_me]", &networks)]);
    assert_eq!(["33669", "41", "43", "45"].map(|title| fill(&mut stp, address(title, 7)).len()), [15, 15, 15, 0]);
    assert_eq!([stp.register(DRIVER, FN), stp.ussd(DRIVER, RELAYED)], ["01", "systemFailure"]);
}

#[test]
fn max_rate_cuts_a_partners_flood_but_neither_its_calls_nor_the_home_network() {
    let Railway { mut stp, node: _node } = Railway::with(&[("ffn = ", "max_rate = 1\nffn = ")]);
    let ask = |stp: &mut Stp| stp.ussd_from_hlr(VISITOR, "*#214*04921234501***#");
    assert_eq!(ask(&mut stp), "62");
    eventually("the flood is cut", || ask(&mut stp) == "systemFailure");
    let id = stp.start_call(address("33669000008", 8), FN, 3);
    assert_eq!(stp.answer_to(id).outcome(), NOBODY);
    (0..20).for_each(|_| assert_eq!(stp.ussd(DRIVER, "*#214*04921234501***#"), "62"));
    eventually("the partner is served again", || ask(&mut stp) == "62");
}

#[test]
fn a_link_that_stops_reading_holds_up_no_other_and_loses_nothing() {
    const BEATS: usize = 256;
    let (_node, mut slow, mut other) =
        pair("heartbeat = 'off'\nsctp = { association_max_retransmits = 100 }", "priority = 1");
    let beat = written(|out| Writer::new(out, Kind::Beat).octets(Tag::HeartbeatData, &[0; 60_000]).finish().unwrap());
    let mut stream = slow.stream().try_clone().unwrap();
    let flood = std::thread::spawn(move || (0..BEATS).try_for_each(|_| stream.write_all(&beat)));
    eventually("new dialogues avoid the slow link", || {
        other.start_ussd(DRIVER, RELAYED);
        !other.take_opened().is_empty()
    });
    assert_eq!([other.register(DRIVER, FN), other.call(FN)], ["01", DRIVER.msisdn]);
    (0..BEATS).for_each(|_| _ = slow.expect(Kind::BeatAck));
    flood.join().unwrap().unwrap();
    assert_eq!(slow.call(FN), DRIVER.msisdn);
}

#[test]
fn a_flood_of_bad_traffic_leaves_a_few_lines_in_the_log() {
    let Railway { mut stp, mut node } = Railway::new();
    for _ in 0..300 {
        stp.start_call(address("15550100", 8), FN, 3);
        stp.send_sccp(&[9, 0, 99]);
        stp.send_tcap(gateway(), &[0x62, 9]);
        stp.write_m3ua(&[1, 0, 7, 1, 0, 0, 0, 8]);
        stp.tell(Kind::Duna, &[(Tag::AffectedPointCode, 300)]);
        stp.tell(Kind::Dava, &[(Tag::AffectedPointCode, 300)]);
    }
    assert_eq!(stp.call(FN), NOBODY);
    node.signal(Signal::TERM);
    stp.expect(Kind::AspDown);
    stp.hang_up();
    node.wait();
    let log = node.log();
    for kind in ["stranger", "sccp", "tcap", "m3ua", "network"] {
        assert!(log.contains(&format!("kind=\"{kind}\"")), "{kind}");
    }
    assert!(log.lines().count() < 150);
}
