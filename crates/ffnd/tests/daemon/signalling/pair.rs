//! Two STPs.

use ffn_m3ua::Status;

use super::*;

#[test]
fn a_pair_shares_new_dialogues_by_sls() {
    let (_node, mut a, mut b) = pair("", "");
    (0..32).for_each(|_| _ = a.start_ussd(DRIVER, RELAYED));
    let [on_a, on_b] = [&mut a, &mut b].map(|stp| {
        let opened = stp.take_opened();
        assert!(opened.iter().all(|begin| begin.dpc == u32::from(stp.point_code)));
        opened.iter().map(|begin| begin.sls).collect::<Vec<_>>()
    });
    assert_eq!((on_a.len(), on_b.len()), (16, 16));
    assert!(on_a.iter().all(|sls| *sls < 16 && !on_b.contains(sls)));
}

#[test]
fn the_better_priority_carries_all_until_it_fails_and_again_once_it_is_back() {
    let (node, mut a, mut b) = pair("", "priority = 1");
    assert_eq!(shares(&mut b, &mut a), [0, 16]);
    assert_eq!(b.call(FN), NOBODY);
    a.hang_up();
    eventually("the loss is noticed", || node.log().contains("lost the association"));
    assert_eq!(b.relay().dpc, 2);
    a.accept();
    assert_eq!(shares(&mut b, &mut a), [0, 16]);
}

#[test]
fn an_overridden_link_stands_by_until_the_stp_needs_it() {
    let (_node, mut a, mut b) = pair("traffic_mode = 'override'", "");
    a.tell(Kind::Notify, &[(Tag::Status, Status::AlternateAspActive.into())]);
    a.sync();
    assert_eq!(shares(&mut b, &mut a), [16, 0]);
    a.tell(Kind::Notify, &[(Tag::Status, Status::AsPending.into())]);
    assert_eq!(words(&a.expect(Kind::AspActive), Tag::TrafficMode), [1]);
    a.sync();
    assert_eq!(shares(&mut b, &mut a), [8, 8]);
}

#[test]
fn an_answer_may_come_through_the_other_stp_and_from_another_title() {
    let (_node, mut a, mut b) = pair("", "priority = 1");
    let id = a.start_ussd(DRIVER, RELAYED);
    let (relayed, otid, mate) = (a.opened(), b.new_id(), address("33669000002", 6));
    b.send(mate, Header::Continue { otid, dtid: relayed.id() }, accepted(), &result(Some("01")));
    assert_eq!(a.answer_to(id).outcome(), "01");
    let end = b.answer_to(otid);
    assert_eq!((end.called, end.dpc, end.sls), (mate, 2, relayed.sls));
}

#[test]
fn a_dialogue_outlives_the_link_on_which_it_began() {
    let (node, mut a, mut b) = pair("", "priority = 1");
    let id = a.start_ussd(DRIVER, RELAYED);
    let relayed = a.opened();
    a.hang_up();
    eventually("the loss is noticed", || node.log().contains("lost the association"));
    b.close(&relayed, french_ffn(), &result(Some("01")));
    let answer = b.answer_to(id);
    assert_eq!((answer.outcome().as_str(), answer.dpc, answer.routing_context), ("01", 2, None));
}

#[test]
fn links_that_were_never_in_service_get_no_traffic() {
    let (unanswered, mut inactive) = (Stp::listen(2), Stp::listen(3));
    let links = format!("priority = 1\n{}{}", link_to(&unanswered), link_to(&inactive));
    let Railway { mut stp, node: _node } = railway_with(&links);
    inactive.pick_up();
    inactive.expect(Kind::AspUp);
    (0..16).for_each(|_| _ = stp.start_ussd(DRIVER, RELAYED));
    assert_eq!(stp.take_opened().len(), 16);
    inactive.activate();
    assert!(inactive.unclaimed.is_empty());
}

#[test]
fn a_link_straight_to_the_destination_is_preferred() {
    let (_node, mut stp, mut direct) = pair("", &format!("priority = 9\n{}", route("33669", 2)));
    assert_eq!(shares(&mut stp, &mut direct), [0, 16]);
}
