use super::*;
use crate::fixtures::{msisdn, number, rules};
use crate::{FunctionalNumber, Registration};

/// Nobody holds anything, and train 99999 is barred.
struct Empty;

impl Directory for Empty {
    fn registration(&self, _: FunctionalNumber) -> Option<Registration> {
        None
    }

    fn is_barred(&self, asked: FunctionalNumber) -> bool {
        asked.root() == number("04929999901").root()
    }
}

fn subscriber(classes: &str, supervisor_classes: &str) -> Subscriber {
    Subscriber {
        supervisor_classes: supervisor_classes.parse().unwrap(),
        fax_msisdn: Some(msisdn("4918358100001")),
        ..Subscriber::new("262100000000001".parse().unwrap(), msisdn("4918358000001"), classes.parse().unwrap())
    }
}

fn route_under(rules: &Rules, subscriber: Subscriber, text: &str) -> Result<Route, Refusal> {
    check(rules, Some(&Empty), subscriber, Request::parse(text).map_err(|error| Refusal::of(error).unwrap()))
}

fn code(classes: &str, supervisor_classes: &str, text: &str) -> Option<u8> {
    route_under(&rules(), subscriber(classes, supervisor_classes), text).err().map(|refusal| refusal.outcome().0)
}

fn relay(text: &str) -> Relay {
    match route_under(&rules(), subscriber("A", ""), text) {
        Ok(Route::Relay(relay)) => relay,
        other => panic!("{other:?}"),
    }
}

fn amended(relay: &Relay, answer: &str) -> Option<String> {
    let syntax = BulkSyntax::default();
    relay.amend(&Answer::parse(answer, &syntax).unwrap(), &syntax)
}

#[test]
fn fffs_5_6_checks_run_in_order_subscription_string_number_class() {
    assert_eq!(code("", "", "**214*049212***"), Some(42));
    assert_eq!(code("C", "", "**214*049212***"), Some(81));
    assert_eq!(code("C", "", "**214*0492123401***#"), Some(41));
    assert_eq!(code("C", "", "**214*04929999901***#"), Some(41));
    assert_eq!(code("C", "", "**214*04421234501***#"), Some(41));
    assert_eq!(code("C", "", "**214*0332123401***#"), Some(41));
    assert_eq!(code("C", "", "**214*04921234501***#"), Some(22));
    assert_eq!(code("C", "", "**214*03321234501***#"), Some(22));
    assert_eq!(code("C", "", "**214*04921234510***#"), None);
}

#[test]
fn fffs_5_4_5_interrogation_needs_the_class_too() {
    assert_eq!(code("C", "", "*#214*04921234501***#"), Some(22));
}

#[test]
fn fffs_5_6_2_forcing_out_needs_the_supervisor_class_of_the_function() {
    let text = "##214*04921234501*88*4918358000002*#";
    assert_eq!([code("A", "", text), code("A", "C", text), code("", "A", text)], [Some(22), Some(22), None]);
}

#[test]
fn fffs_4_1_engine_numbers_are_the_operators_unless_opened() {
    assert_eq!(code("A", "A", "**214*04931234567801***#"), Some(22));
    assert_eq!(code("A", "A", "##214*04931234567801***#"), Some(22));
    assert_eq!(code("A", "A", "*#214*04931234567801***#"), None);
    let open = Rules { engine_numbers_by_ussd: true, ..rules() };
    assert!(route_under(&open, subscriber("A", ""), "**214*04931234567801***#").is_ok());
}

#[test]
fn numbers_without_a_class_are_closed_to_mobiles() {
    for closed in ["0491200", "04971234501", "04921234580", "0496123456001"] {
        assert_eq!(code("ABCD", "ABCD", &format!("**214*{closed}***#")), Some(22), "{closed}");
    }
}

#[test]
fn fffs_5_2_5_the_initiator_is_the_msisdn_of_the_basic_service() {
    assert_eq!(relay("**214*03321234506***#").initiator, msisdn("4918358100001"));
    assert_eq!(relay("**214*03321234540***#").initiator, msisdn("4918358000001"));
}

#[test]
fn fffs_5_2_5_the_international_code_picks_the_ffn() {
    let relay = relay("**214*03321234501***BULK 01 07#");
    assert_eq!((relay.ffn.to_string().as_str(), &relay.rewritten), ("33669000001", &None));
    assert_eq!(amended(&relay, "11 02 01 07 00"), None);

    let home = Request::parse("**214*04921234501***#").unwrap();
    let Ok(Route::Relay(relay)) = check(&rules(), None::<&Empty>, subscriber("A", ""), Ok(home)) else { panic!() };
    assert_eq!(relay.ffn.to_string(), "491835000001");
}

#[test]
fn codes_outside_the_classes_are_withheld_and_reported_as_failed() {
    let relay = relay("**214*03321234501***BULK 03 07 10 08#");
    assert_eq!(relay.rewritten.as_deref(), Some("**214*03321234501***BULK 02 07 08#"));
    assert_eq!(amended(&relay, "11 02 01 07 01 08").as_deref(), Some("11 02 01 07 02 08 10"));
    assert_eq!(amended(&relay, "11 02 01 10 00").as_deref(), Some("11 02 01 10 00"));
    assert_eq!(amended(&relay, "01"), None);
}

#[test]
fn a_deregistration_left_with_no_list_goes_on_plain_and_is_answered_in_bulk() {
    let relay = relay("##214*03321234501***BULK 01 10#");
    assert_eq!(relay.rewritten.as_deref(), Some("##214*03321234501***#"));
    assert_eq!(amended(&relay, "02").as_deref(), Some("12 01 01 01 10"));
    assert_eq!(amended(&relay, "62").as_deref(), Some("12 00 02 01 10"));
    assert_eq!(amended(&relay, "22"), None);
}

#[test]
fn an_hlr_speaks_only_for_its_own_networks_subscribers() {
    let ask = |hlr: &str, initiator: &str| {
        let request = Request::parse("**214*04921234501***#").unwrap();
        Order::from_hlr(&rules(), &Empty, hlr.parse().unwrap(), msisdn(initiator), Ok(request)).err()
    };
    assert_eq!(ask("33669000006", "33669800001"), None);
    assert_eq!(ask("33669000006", "4918358000001"), Some(Refusal::ForeignInitiator));
    assert_eq!(ask("15550100", "15550101"), Some(Refusal::ForeignInitiator));
}
