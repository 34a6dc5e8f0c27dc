use super::*;
use crate::Direction::{Originating, Terminating};
use crate::Message::{Alert, Connect, Setup};

fn one_call(direction: Direction) -> Calls {
    let mut calls = Calls::default();
    assert!(calls.open(1, direction));
    calls
}

#[test]
fn pfn_5_the_users_choice_or_else_the_latest_number_is_presented() {
    let [engine, coach, driver, intercom] = ["04931234567801", "049480123456701", DRIVER, "04921234507"].map(number);
    let mut own = OwnNumbers::default();
    assert_eq!(own.selected(), None);
    own.register(&[engine]);
    own.register(&[coach]);
    assert_eq!(own.selected(), Some(coach));
    own.register(&[driver, intercom]);
    own.register(&[engine]);
    assert_eq!(own.selected(), Some(driver));

    assert!(own.choose(Some(coach)) && !own.choose(Some(number(CONTROLLER))));
    assert_eq!(own.selected(), Some(coach));
    own.deregister(coach);
    own.deregister(driver);
    assert_eq!(own.selected(), Some(intercom));
}

#[test]
fn pfn_6_each_side_learns_the_others_number() {
    for answer in [Alert, Connect] {
        let (mut cab, mut desk) = (one_call(Originating), one_call(Terminating));
        let setup = cab.send(1, Setup, Some(number(DRIVER)));
        assert_eq!(desk.receive(1, Setup, setup.as_ref(), None).unwrap().number, Some(number(DRIVER)));
        let element = desk.send(1, answer, Some(number(CONTROLLER)));
        assert_eq!(cab.receive(1, answer, element.as_ref(), None).unwrap().number, Some(number(CONTROLLER)));
    }
}

#[test]
fn pfn_7_a_setup_always_carries_an_element() {
    assert_eq!(one_call(Originating).send(1, Setup, None), Some(contents("00 05 00")));
}

#[test]
fn pfn_7_connect_repeats_what_alert_presented() {
    let mut calls = one_call(Terminating);
    assert_eq!(calls.send(1, Alert, Some(number(DRIVER))), Some(presenting(DRIVER)));
    assert_eq!(calls.send(1, Connect, Some(number(FRENCH_DRIVER))), Some(presenting(DRIVER)));
}

#[test]
fn pfn_7_the_last_element_received_is_displayed() {
    for (in_connect, shown) in
        [(None, Some(DRIVER)), (Some(presenting(CONTROLLER)), Some(CONTROLLER)), (Some(contents("00 05 00")), None)]
    {
        let mut calls = one_call(Originating);
        calls.receive(1, Alert, Some(&presenting(DRIVER)), None);
        let party = calls.receive(1, Connect, in_connect.as_ref(), phone());
        assert_eq!(party, Some(Party { number: shown.map(number), originator: None, line: phone() }));
    }
}

#[test]
fn pfn_11_2_signals_that_fit_no_call_are_ignored() {
    let mut calls = one_call(Originating);
    let before = calls.clone();
    assert!(!calls.open(1, Terminating));
    assert_eq!([calls.send(2, Setup, None), calls.send(1, Alert, None)], [None, None]);
    for (reference, message) in [(2, Alert), (1, Setup)] {
        assert_eq!(calls.receive(reference, message, Some(&presenting(DRIVER)), phone()), None);
    }
    assert_eq!(calls.release(2), None);
    assert_eq!(calls, before);
}

#[test]
fn pfn_11_3_held_and_waiting_calls_keep_their_own_numbers() {
    let mut calls = one_call(Originating);
    calls.receive(1, Connect, Some(&presenting(CONTROLLER)), None);
    calls.open(2, Terminating);
    calls.receive(2, Setup, Some(&presenting(DRIVER)), None);
    let listed: Vec<_> = calls.iter().map(|(reference, party)| (reference, party.number.unwrap())).collect();
    assert_eq!(listed, [(1, number(CONTROLLER)), (2, number(DRIVER))]);

    calls.release(1);
    assert!(calls.party(1).is_none() && calls.open(1, Terminating));
    assert_eq!(calls.party(1), Some(Party::default()));
}
