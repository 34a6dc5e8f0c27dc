//! What the STP reports about destinations and subsystems, and what that does to new dialogues.

use super::*;

/// Cause 2, inaccessible, and then the user.
const fn inaccessible(user: u32) -> (Tag, u32) {
    (Tag::UserCause, 2 << 16 | user)
}

#[test]
fn duna_stops_new_dialogues_and_daud_asks_until_dava() {
    let Railway { mut stp, node: _node } = railway_with(&format!("audit_interval = '20ms'\n{}", route("33669", 200)));
    stp.report(Kind::Duna, 200);
    assert_eq!([stp.ussd(DRIVER, RELAYED), stp.call(FN)], ["systemFailure", NOBODY]);
    for _ in 0..3 {
        assert_eq!(words(&stp.expect(Kind::Daud), Tag::AffectedPointCode), [200]);
    }
    assert!(stp.unclaimed.is_empty());
    // An audit that was on its way draws one more DUNA.
    eventually("DAVA resumes the destination", || {
        stp.report(Kind::Dava, 200);
        stp.start_ussd(DRIVER, RELAYED);
        !stp.take_opened().is_empty()
    });
}

#[test]
fn duna_from_one_stp_moves_the_traffic_to_the_other_also_before_activation() {
    let (_node, mut a, mut b) = pair("", &route("33669", 200));
    a.hang_up();
    a.pick_up();
    // With the mask 3: 200 to 207.
    a.tell(Kind::Duna, &[(Tag::AffectedPointCode, 3 << 24 | 207)]);
    a.activate();
    assert_eq!(shares(&mut a, &mut b), [0, 16]);
    a.report(Kind::Dava, 200);
    assert_eq!(shares(&mut a, &mut b), [8, 8]);
}

#[test]
fn a_daud_for_the_node_gets_dava() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.tell(Kind::Daud, &[(Tag::AffectedPointCode, 100)]);
    assert_eq!(words(&stp.expect(Kind::Dava), Tag::AffectedPointCode), [100]);
}

/// Repeats the report with each attempt, since a slow machine may outlast one.
fn while_congested(stp: &mut Stp, what: &str, mut holds: impl FnMut(&mut Stp) -> bool) {
    eventually(what, || {
        stp.report(Kind::Scon, 1);
        holds(stp)
    });
}

#[test]
fn scon_moves_new_dialogues_to_the_uncongested_link_but_no_answer() {
    let (_node, mut a, mut b) = pair("", "priority = 1");
    while_congested(&mut a, "the other link takes over", |a| shares(a, &mut b) == [0, 16]);
    assert_eq!(a.call(FN), NOBODY);
    a.tell(Kind::Scon, &[(Tag::AffectedPointCode, 1), (Tag::CongestionIndications, 0)]);
    assert_eq!(shares(&mut a, &mut b), [16, 0]);
}

#[test]
fn scon_holds_back_notifications_for_a_while_and_nothing_else() {
    let Railway { mut stp, node } = Railway::with(&[("notify_retry", "notify_attempts = 1\nnotify_retry")]);
    while_congested(&mut stp, "a notification is held back", |stp| {
        assert_eq!([stp.register(DRIVER, FN), stp.call(FN)], ["01", DRIVER.msisdn]);
        assert_eq!(stp.force_out(FN, DRIVER.msisdn), "02");
        let sent = stp.take_opened();
        sent.iter().for_each(|notify| stp.close(notify, vlr(), &result(None)));
        sent.is_empty() && node.log().contains("the way to the destination is congested")
    });
    assert_eq!(stp.opened().ussd().0, Operation::UnstructuredSsNotify);
    stp.report(Kind::Scon, 1);
    stp.relay();
}

#[test]
fn dupu_for_sccp_stops_new_dialogues_until_its_test_is_answered() {
    let Railway { mut stp, node: _node } = railway_with(&route("33669", 200));
    stp.tell(Kind::Dupu, &[(Tag::AffectedPointCode, 200), inaccessible(5)]);
    stp.relay();
    stp.tell(Kind::Dupu, &[(Tag::AffectedPointCode, 200), inaccessible(3)]);
    assert_eq!(stp.ussd(DRIVER, RELAYED), "systemFailure");
    stp.manage(ManagementType::Allowed, 200, 1);
    stp.relay();
}

#[test]
fn an_stp_whose_sccp_is_out_of_service_is_passed_over() {
    let (_node, mut a, mut b) = pair("", "");
    a.manage(ManagementType::Prohibited, 1, 1);
    assert_eq!(shares(&mut a, &mut b), [0, 16]);
}

#[test]
fn ssp_stops_new_dialogues_and_sst_asks_until_ssa() {
    let Railway { mut stp, node: _node } = railway_with(&route("33669", 200));
    stp.manage(ManagementType::Prohibited, 200, 7);
    stp.relay();
    stp.manage(ManagementType::Allowed, 200, 7);
    stp.manage(ManagementType::Prohibited, 200, 6);
    assert_eq!(stp.ussd(DRIVER, RELAYED), "systemFailure");
    eventually("the subsystem is tested", || stp.next_management() == "SST for SSN 6 at PC 200");
    stp.manage(ManagementType::Allowed, 200, 6);
    stp.relay();
}

#[test]
fn dava_for_a_range_allows_the_subsystems_of_each_point_code_in_it() {
    let Railway { mut stp, node: _node } = railway_with(&route("33669", 201));
    stp.manage(ManagementType::Prohibited, 201, 6);
    stp.report(Kind::Duna, 3 << 24 | 200);
    stp.report(Kind::Dava, 3 << 24 | 200);
    stp.relay();
}

#[test]
fn sst_gets_ssa_for_the_nodes_subsystems_only() {
    let Railway { mut stp, node: _node } = Railway::new();
    [8, 6, 1].into_iter().for_each(|ssn| stp.manage(ManagementType::StatusTest, 100, ssn));
    assert_eq!([stp.next_management(), stp.next_management()], ["SSA for SSN 6 at PC 100", "SSA for SSN 1 at PC 100"]);
}
