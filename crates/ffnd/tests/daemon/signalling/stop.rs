//! SIGTERM.

use ffn_tcap::AbortCause;
use rustix::process::Signal;

use super::*;

fn see_off(stp: &mut Stp, node: &mut Process) {
    stp.expect(Kind::AspDown);
    assert_eq!(last_words(stp), []);
    stp.hang_up();
    assert!(node.wait().success());
}

#[test]
fn sigterm_goes_inactive_finishes_open_dialogues_and_goes_down() {
    let mut railway = Railway::new();
    let Railway { stp, node } = &mut railway;
    let relay = stp.start_ussd(DRIVER, RELAYED);
    let (relayed, registration) = (stp.opened(), stp.begin_empty(vlr()));
    node.signal(Signal::TERM);
    assert_eq!(words(&stp.expect(Kind::AspInactive), Tag::RoutingContext), [100]);
    eventually("the node is not ready", || node.http("GET", "/readyz", None, b"").status == 503);
    assert_eq!([stp.register(RELIEF, "04925555501"), stp.call(FN)], ["systemFailure", NOBODY]);

    stp.send(vlr(), registration.onward(), None, &ussd_invoke(1, REGISTER));
    assert_eq!(stp.answer_to(registration.onward().otid().unwrap()).outcome(), "01");
    stp.close(&relayed, french_ffn(), &result(Some("01")));
    assert_eq!(stp.answer_to(relay).outcome(), "01");
    see_off(stp, node);

    railway.start();
    assert_eq!([railway.stp.call(FN), railway.stp.call("04925555501")], [DRIVER.msisdn, NOBODY]);
}

#[test]
fn sigterm_answers_every_registration_that_waits_for_the_store() {
    let Railway { mut stp, mut node } = Railway::new();
    let ids: Vec<_> =
        (10_000..10_200).map(|train| stp.start_ussd(DRIVER, &format!("**214*0492{train}01***#"))).collect();
    stp.sync();
    node.signal(Signal::TERM);
    see_off(&mut stp, &mut node);
    assert!(ids.into_iter().all(|id| stp.answer_to(id).outcome() == "01"));
}

#[test]
fn sigterm_aborts_a_dialogue_that_outlasts_its_patience() {
    let Railway { mut stp, mut node } = Railway::new();
    let open = stp.begin_empty(vlr());
    assert!(node.reload(&[("\"1m\"", "\"100ms\"")]));
    node.signal(Signal::TERM);
    see_off(&mut stp, &mut node);
    let dtid = open.onward().otid().unwrap();
    assert_eq!(
        stp.answer_to(dtid).message().header,
        Header::Abort { dtid, cause: Some(AbortCause::ResourceLimitation) }
    );
}

#[test]
fn sigterm_does_not_wait_for_a_silent_stp() {
    let Railway { mut stp, mut node } = railway_with("ack_timeout = '1h'");
    node.signal(Signal::TERM);
    assert_eq!(last_words(&mut stp), [Kind::AspInactive, Kind::AspDown]);
    assert!(node.wait().success());
}

#[test]
fn sigterm_does_not_wait_for_dialogues_once_the_stp_is_gone() {
    let Railway { mut stp, mut node } = Railway::new();
    stp.start_ussd(DRIVER, RELAYED);
    stp.opened();
    drop(stp);
    node.signal(Signal::TERM);
    assert!(node.wait().success());
}

#[test]
fn sigterm_takes_the_peer_of_a_listening_link_out_of_service() {
    let Railway { mut node, stp } = railway_with(&listening_link("127.0.0.1:0"));
    let mut peer = Stp::listen(3);
    peer.dial(&listening_address(&node), true);
    drop(stp);
    node.signal(Signal::TERM);
    assert_eq!(last_words(&mut peer), [Kind::AspInactiveAck, Kind::Notify, Kind::AspDownAck]);
    peer.hang_up();
    assert!(node.wait().success());
}
