use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoRes};
use ffn_sccp::Address;
use ffn_tcap::Component;

use crate::harness::*;

#[test]
fn fffs_6_4_a_call_is_forwarded_to_the_holder_in_every_version() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.register(DRIVER, FN);
    for version in 1..=3 {
        let id = stp.start_call(gateway(), FN, version);
        let answer = stp.answer_to(id);
        let context = answer.message().dialogue.and_then(|portion| portion.context());
        assert_eq!(context, routing_context(version).name_in_begin());
        assert_eq!((answer.called, answer.calling, answer.dpc), (gateway(), address(NODE, 6), 1));
        let [Component::ReturnResult(result)] = answer.components()[..] else { panic!("{answer:?}") };
        let expected = SendRoutingInfoRes {
            imsi: digits("262100000000000"),
            routing: RoutingInfo::forward_unconditionally(e164(DRIVER.msisdn)),
        };
        assert_eq!(SendRoutingInfoRes::decode(result.parameter), Ok(expected));
    }
}

#[test]
fn fffs_6_4_any_other_number_is_an_unknown_subscriber() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.register(DRIVER, FN);
    assert_eq!([stp.call("21234501"), stp.call("90004921234501")], [DRIVER.msisdn; 2]);
    for dialled in ["04921234502", "03321234501", "1200", "4918358999999", ""] {
        assert_eq!(stp.call(dialled), "unknownSubscriber", "{dialled}");
    }
}

#[test]
fn a_provisioned_msisdn_is_looked_up_before_a_functional_number() {
    let Railway { mut stp, node } = Railway::new();
    stp.register(DRIVER, FN);
    assert_eq!(node.import("subscribers", "imsi,msisdn\n262100000000009,21234501").status, 200);
    assert_eq!([stp.call("21234501"), stp.call(FN)], ["absentSubscriber", DRIVER.msisdn]);
}

#[test]
fn a_peer_without_a_title_is_admitted_only_by_a_listed_point_code() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.register(DRIVER, FN);
    for (point_code, expected) in [(Some(200), DRIVER.msisdn), (Some(201), "Abort"), (None, "Abort")] {
        let id = stp.start_call(Address::on_ssn(8, point_code, None), FN, 3);
        let answer = stp.answer_to(id);
        assert_eq!((answer.outcome().as_str(), answer.dpc), (expected, point_code.unwrap_or(1).into()));
    }
}
