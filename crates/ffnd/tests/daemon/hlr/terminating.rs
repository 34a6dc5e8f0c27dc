use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoRes};
use ffn_map::roaming_number::{ProvideRoamingNumberArg, RoamingNumber};
use ffn_map::short_message::*;
use ffn_map::{ContextKind, ErrorCode, Operation};
use ffn_tcap::Component;

use super::*;

const CENTRE: &str = "4918350000009";

fn route_sms(stp: &mut Stp, msisdn: &str, priority: bool, version: u8) -> Tcap {
    let argument = RoutingInfoForSmArg { msisdn: e164(msisdn), priority, centre: e164(CENTRE), will_deliver: true };
    let context = (ContextKind::ShortMsgGateway, version);
    stp.ask(gateway(), context, Operation::SendRoutingInfoForSm, |out| argument.write(out, version))
}

fn report(stp: &mut Stp, centre: &str, outcome: DeliveryOutcome) -> String {
    let argument =
        ReportDeliveryStatusArg { msisdn: e164(DRIVER.msisdn), centre: e164(centre), outcome, is_for_gprs: false };
    let context = (ContextKind::ShortMsgGateway, 3);
    stp.ask(gateway(), context, Operation::ReportSmDeliveryStatus, |out| argument.write(out, 3)).outcome()
}

fn ready(stp: &mut Stp, reason: AlertReason) {
    let argument = ReadyForSmArg { imsi: digits(DRIVER.imsi), reason };
    assert_eq!(
        stp.ask(vlr(), (ContextKind::MwdMngt, 3), Operation::ReadyForSm, |out| argument.write(out)).outcome(),
        "ok"
    );
}

fn alerted(stp: &mut Stp) -> String {
    let asked = stp.opened();
    let argument = AlertServiceCentreArg::decode(asked.invoke().parameter).unwrap();
    assert_eq!((asked.operation(), argument.msisdn), (Operation::AlertServiceCentre, e164(DRIVER.msisdn)));
    assert_eq!(asked.called, address(&argument.centre.digits.to_string(), 8));
    stp.grant(&asked, |_| {});
    title(asked.called)
}

#[test]
fn fffs_6_6_a_call_to_a_train_ends_at_a_roaming_number_of_its_cab() {
    let Railway { mut stp, node: _node } = Railway::new();
    stp.attach(DRIVER, vlr()).unwrap();
    stp.register(DRIVER, FN);
    let holder = stp.call(FN);
    for version in 1..=3 {
        let id = stp.start_call(gateway(), &holder, version);
        let asked = stp.opened();
        let argument = ProvideRoamingNumberArg::decode(asked.invoke().parameter).unwrap();
        assert_eq!((asked.called, argument.imsi, argument.msisdn), (vlr(), digits(DRIVER.imsi), Some(e164(&holder))));
        stp.grant(&asked, |out| RoamingNumber(e164("4918359000123")).write(out, 3));
        let expected =
            SendRoutingInfoRes { imsi: argument.imsi, routing: RoutingInfo::RoamingNumber(e164("4918359000123")) };
        assert_eq!(SendRoutingInfoRes::decode(stp.answer_to(id).answer().unwrap()), Ok(expected));
    }
}

#[test]
fn ts_29_002_21_2_each_failure_of_a_call_has_its_error() {
    let Railway { mut stp, node } = Railway::with(&[("answer_timeout = \"1m\"", "answer_timeout = \"2s\"")]);
    node.run("subscriber set 262100000000001 --fax-msisdn 4918358100001 --data-msisdn 4918358200001");
    stp.attach(DRIVER, vlr()).unwrap();
    for (given, expected) in [
        (Some(ErrorCode::AbsentSubscriber), "absentSubscriber"),
        (Some(ErrorCode::FacilityNotSupported), "facilityNotSupported"),
        (Some(ErrorCode::NoRoamingNumberAvailable), "systemFailure"),
        (None, "systemFailure"),
    ] {
        let id = stp.start_call(gateway(), DRIVER.msisdn, 3);
        let asked = stp.opened();
        given.into_iter().for_each(|code| stp.end(&asked, &error(code)));
        assert_eq!(stp.answer_to(id).outcome(), expected);
    }
    assert_eq!(stp.call("4918358100001"), "teleserviceNotProvisioned");
    assert_eq!(stp.call("4918358200001"), "bearerServiceNotProvisioned");
    assert_eq!(stp.call(RELIEF.msisdn), "absentSubscriber");
}

#[test]
fn ts_29_002_23_3_2_a_centre_that_finds_the_mobile_absent_is_alerted_when_it_attaches() {
    let mut railway = Railway::new();
    let stp = &mut railway.stp;
    assert_eq!(route_sms(stp, "4918358999999", true, 3).answer(), Err(ErrorCode::UnknownSubscriber));
    assert_eq!(route_sms(stp, DRIVER.msisdn, true, 2).answer(), Err(ErrorCode::AbsentSubscriber));
    let absent = route_sms(stp, DRIVER.msisdn, true, 3);
    let Component::Invoke(inform) = absent.components()[1] else { panic!("{absent:?}") };
    let status = InformServiceCentreArg { not_reachable: true, ..InformServiceCentreArg::default() };
    assert_eq!(
        (absent.answer(), InformServiceCentreArg::decode(inform.parameter)),
        (Err(ErrorCode::AbsentSubscriberSm), Ok(status))
    );

    railway.crash_and_restart();
    railway.stp.attach(DRIVER, vlr()).unwrap();
    assert_eq!(alerted(&mut railway.stp), CENTRE);
    let routed = route_sms(&mut railway.stp, DRIVER.msisdn, false, 3);
    let expected = RoutingInfoForSmRes { imsi: digits(DRIVER.imsi), msc: e164(&title(vlr())) };
    assert_eq!((RoutingInfoForSmRes::decode(routed.answer().unwrap()), routed.components().len()), (Ok(expected), 1));
    railway.node.run("profile set default --services TS11");
    assert_eq!(route_sms(&mut railway.stp, DRIVER.msisdn, true, 3).answer(), Err(ErrorCode::TeleserviceNotProvisioned));
}

#[test]
fn ts_29_002_23_4_4_centres_are_alerted_only_when_no_obstacle_is_left() {
    let Railway { mut stp, node } = Railway::new();
    stp.attach(DRIVER, vlr()).unwrap();
    assert_eq!(report(&mut stp, CENTRE, DeliveryOutcome::MemoryCapacityExceeded), "ok");
    assert_eq!(report(&mut stp, CENTRE, DeliveryOutcome::AbsentSubscriber), "ok");
    assert_eq!(route_sms(&mut stp, DRIVER.msisdn, false, 3).answer(), Err(ErrorCode::AbsentSubscriberSm));
    assert!(route_sms(&mut stp, DRIVER.msisdn, true, 3).answer().is_ok());
    ready(&mut stp, AlertReason::MsPresent);
    assert!(node.listed("errands", "peer").is_empty());
    ready(&mut stp, AlertReason::MemoryAvailable);
    assert_eq!(alerted(&mut stp), CENTRE);
}

#[test]
fn ts_29_002_23_5_2_the_list_of_centres_is_bounded_and_a_delivery_alerts_the_others() {
    let Railway { mut stp, node } = Railway::new();
    let centres: Vec<_> = (1..=9).map(|serial| format!("491835000010{serial}")).collect();
    let answers: Vec<_> = centres.iter().map(|it| report(&mut stp, it, DeliveryOutcome::AbsentSubscriber)).collect();
    assert_eq!(answers, [&["ok"; 8][..], &["messageWaitingListFull"]].concat());
    report(&mut stp, &centres[0], DeliveryOutcome::SuccessfulTransfer);
    let mut all = [(); 7].map(|()| alerted(&mut stp));
    all.sort();
    assert_eq!(all, centres[1..8]);
    until_no_errand_is_pending(&node);
    assert_eq!(report(&mut stp, "33669000009", DeliveryOutcome::AbsentSubscriber), "messageWaitingListFull");
}
