use std::cell::RefCell;
use std::collections::VecDeque;
use std::pin::pin;
use std::task::{Context, Waker};

use ffn_map::ErrorCode;

use super::*;

const OURS: &str = "03 4918358000001";
const THEIRS: &str = "03 4918358000002";
const DRIVER: &str = "04921234501";
const INTERCOM: &str = "04921234507";
const COACH: &str = "049412345678910";
const FAULT: &str = "systemFailure";

/// The strings that must be sent, in order, and their answers.
struct Script(RefCell<VecDeque<(String, String)>>);

impl Air for Script {
    async fn ussd(&self, text: &str) -> Result<String, Fault> {
        let (wanted, answer) = self.0.borrow_mut().pop_front().unwrap_or_else(|| panic!("unexpected {text}"));
        assert_eq!(text, wanted);
        if answer == FAULT { Err(Fault::Map(ErrorCode::SystemFailure)) } else { Ok(answer) }
    }
}

fn terminal(kind: Kind, sim: &[&str]) -> Terminal {
    let empty = Terminal::new(kind, "4918358000001".parse().unwrap(), BulkSyntax::default());
    Terminal { sim: sim.iter().map(|text| number(text)).collect(), ..empty }
}

fn cab(sim: &[&str]) -> Terminal {
    terminal(Kind::Cab, sim)
}

fn number(text: &str) -> FunctionalNumber {
    text.parse().unwrap()
}

fn codes(text: &str) -> Vec<FunctionCode> {
    text.split_whitespace().map(|code| code.parse().unwrap()).collect()
}

#[track_caller]
fn play<T>(
    terminal: &mut Terminal,
    procedure: impl AsyncFnOnce(&mut Terminal, &Script) -> T,
    script: &[(&str, &str)],
    sim_afterwards: &[&str],
) {
    let script = Script(RefCell::new(script.iter().map(|(sent, back)| (sent.to_string(), back.to_string())).collect()));
    let polled = pin!(procedure(terminal, &script)).poll(&mut Context::from_waker(Waker::noop()));
    assert!(polled.is_ready());
    assert_eq!(script.0.take(), [], "these were not sent");
    assert_eq!(terminal.sim().map(|own| own.to_string()).collect::<Vec<_>>(), sim_afterwards);
}

#[track_caller]
fn interrogation(before: &[&str], answer: &str, after: &[&str]) {
    let script = [("*#214*04921234501***#", answer)];
    play(&mut cab(before), async |it, air| it.interrogate(air, number(DRIVER)).await, &script, after);
}

#[test]
fn fffs_5_2_2_only_a_successful_registration_is_stored() {
    for (answer, sim) in [("01", &[DRIVER][..]), ("61", &[]), ("22", &[]), (FAULT, &[]), ("hello", &[])] {
        let script = [("**214*04921234501***#", answer)];
        play(&mut cab(&[]), async |it, air| it.register(air, number(DRIVER)).await, &script, sim);
    }
}

#[test]
fn fffs_5_2_6_bulk_stores_what_the_network_lists_as_done() {
    let bulk = async |it: &mut Terminal, air: &Script| it.register_bulk(air, number(DRIVER), &codes("07 10")).await;
    let sent = "**214*04921234501***BULK 02 07 10#";
    play(&mut cab(&[]), bulk, &[(sent, "11 02 01 07 01 10")], &[DRIVER, INTERCOM]);
    play(&mut cab(&[]), bulk, &[(sent, "11 02 01 08 00")], &[DRIVER, "04921234508"]);
    play(&mut cab(&[]), bulk, &[(sent, "42")], &[]);
    play(&mut cab(&[]), bulk, &[(sent, FAULT)], &[]);
}

#[test]
fn fffs_5_2_6_a_plain_code_ends_the_use_of_bulk() {
    let mut radio = cab(&[]);
    let script = [("**214*04921234501***BULK 01 07#", "01"), ("**214*04921234507***#", "01")];
    play(
        &mut radio,
        async |it, air| it.register_bulk(air, number(DRIVER), &codes("07")).await,
        &script,
        &[DRIVER, INTERCOM],
    );
    let script = [("##214*04921234501***#", "02"), ("##214*04921234507***#", "02")];
    play(&mut radio, async |it, air| it.deregister_bulk(air, number(DRIVER), &codes("07")).await, &script, &[]);
}

#[test]
fn fffs_5_2_6_lists_that_cannot_be_read_are_interrogated() {
    let script = [
        ("**214*04921234501***BULK 01 07#", "11 OK"),
        ("*#214*04921234501***#", OURS),
        ("*#214*04921234507***#", THEIRS),
    ];
    play(&mut cab(&[]), async |it, air| it.register_bulk(air, number(DRIVER), &codes("07")).await, &script, &[DRIVER]);
}

#[test]
fn functions_beyond_one_string_are_registered_singly() {
    let further = codes("02 03 04 05 06 08 10 11 12 13 20 30 07");
    let script =
        [("**214*04921234501***BULK12020304050608101112132030#", "11 01 01 00"), ("**214*04921234507***#", "01")];
    play(
        &mut cab(&[]),
        async |it, air| it.register_bulk(air, number(DRIVER), &further).await,
        &script,
        &[DRIVER, INTERCOM],
    );
}

#[test]
fn fffs_5_3_2_the_lead_driver_alone_takes_a_normal_deregistration() {
    for (answer, sim) in [("02", &[][..]), ("63", &[DRIVER]), (FAULT, &[DRIVER])] {
        let script = [("##214*04921234501***#", answer)];
        play(&mut cab(&[DRIVER]), async |it, air| it.deregister_bulk(air, number(DRIVER), &[]).await, &script, sim);
    }
}

#[test]
fn fffs_5_7_bulk_deregistration_removes_what_is_done() {
    let bulk = async |it: &mut Terminal, air: &Script| it.deregister_bulk(air, number(DRIVER), &codes("07")).await;
    play(&mut cab(&[DRIVER, INTERCOM]), bulk, &[("##214*04921234501***BULK 01 07#", "12 01 01 01 07")], &[INTERCOM]);
}

#[test]
fn fffs_5_4_2_the_same_msisdn_adds_the_number() {
    interrogation(&[DRIVER], OURS, &[DRIVER]);
    interrogation(&[], OURS, &[DRIVER]);
}

#[test]
fn fffs_5_4_2_another_msisdn_removes_the_number() {
    interrogation(&[DRIVER, INTERCOM], THEIRS, &[INTERCOM]);
    interrogation(&[], THEIRS, &[]);
}

#[test]
fn fffs_5_4_2_only_four_outcome_codes_remove_the_number() {
    for code in 0..100 {
        let after: &[&str] = if [22, 41, 42, 62].contains(&code) { &[] } else { &[DRIVER] };
        interrogation(&[DRIVER], &format!("{code:02}"), after);
        interrogation(&[], &format!("{code:02}"), &[]);
    }
    interrogation(&[DRIVER], FAULT, &[DRIVER]);
}

#[test]
fn fffs_5_5_3_a_notification_leads_to_interrogation() {
    let notify = async |it: &mut Terminal, air: &Script| it.follow_notification(air, "##214*04921234507*88**#").await;
    let script = [("*#214*04921234507***#", "62"), ("*#214*04921234501***#", OURS)];
    play(&mut cab(&[DRIVER, INTERCOM, COACH]), notify, &script, &[DRIVER, COACH]);
    play(&mut terminal(Kind::Handheld, &[DRIVER, INTERCOM]), notify, &script[..1], &[DRIVER]);
    play(&mut cab(&[DRIVER]), async |it, air| it.follow_notification(air, "Welcome").await, &[], &[DRIVER]);
}

#[test]
fn fffs_annex_2_a_cab_radio_interrogates_its_train_after_any_absence() {
    let script = [("*#214*04921234501***#", THEIRS), ("*#214*04921234507***#", OURS)];
    let back = async |it: &mut Terminal, air: &Script| it.regain_coverage(air, Duration::ZERO).await;
    play(&mut cab(&[DRIVER, INTERCOM, COACH]), back, &script, &[INTERCOM, COACH]);
}

#[test]
fn fffs_annex_2_a_handheld_interrogates_everything_after_more_than_five_minutes() {
    let mut radio = terminal(Kind::Handheld, &[INTERCOM, COACH]);
    play(&mut radio, async |it, air| it.regain_coverage(air, Duration::from_secs(300)).await, &[], &[INTERCOM, COACH]);
    let script = [("*#214*04921234507***#", OURS), ("*#214*049412345678910***#", "62")];
    play(&mut radio, async |it, air| it.regain_coverage(air, Duration::from_secs(301)).await, &script, &[INTERCOM]);
}

#[test]
fn srs_11_3_9i_take_over_interrogates_forces_out_and_registers() {
    let take_over = async |it: &mut Terminal, air: &Script| it.take_over(air, number(DRIVER)).await;
    let (ask, force, register) =
        ("*#214*04921234501***#", "##214*04921234501*88*4918358000002*#", "**214*04921234501***#");
    play(&mut cab(&[]), take_over, &[(ask, THEIRS), (force, "02"), (register, "01")], &[DRIVER]);
    play(&mut cab(&[]), take_over, &[(ask, THEIRS), (force, "22")], &[]);
    play(&mut cab(&[]), take_over, &[(ask, "62"), (register, "01")], &[DRIVER]);
    play(&mut cab(&[]), take_over, &[(ask, OURS)], &[DRIVER]);
}

#[test]
fn srs_11_3_15_an_old_number_is_released_only_after_its_successor_is_confirmed() {
    let cross = async |it: &mut Terminal, air: &Script| it.cross_border(air, number("03326789001")).await;
    let (before, register) = ([DRIVER, INTERCOM, COACH], "**214*03326789001***BULK 01 07#");
    let script = [(register, "11 02 01 07 00"), ("##214*04921234501***BULK 01 07#", "12 02 01 07 00")];
    play(&mut cab(&before), cross, &script, &["03326789001", "03326789007", COACH]);
    let script = [(register, "11 01 07 01 01"), ("##214*04921234507***#", "02")];
    play(&mut cab(&before), cross, &script, &["03326789007", DRIVER, COACH]);
    play(&mut cab(&before), cross, &[(register, FAULT)], &before);
}
