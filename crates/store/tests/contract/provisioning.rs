use std::time::Duration;

use ffn_eirene::provision::Objection;
use ffn_eirene::{CallType, NumberRange};

use super::*;

const ENGINE: &str = "04931234567801";

#[tokio::test]
async fn an_import_counts_what_it_did_and_leaves_equal_rows_alone() {
    let railway = Railway::new().await;
    let summary = railway.import(&[driver(), mobile(2, "AB"), mobile(9, "")]).await.unwrap();
    assert_eq!(summary, Summary { added: 1, changed: 1, unchanged: 1, registrations_removed: 0, ..Summary::default() });
    assert_eq!(railway.restart().store.memory().subscriber(relief().imsi), Some(mobile(2, "AB")));
}

#[tokio::test]
async fn an_import_is_all_or_nothing() {
    let railway = Railway::new().await;
    let thief = Subscriber { fax_msisdn: Some(driver().msisdn), ..mobile(10, "A") };
    let objection = Objection::NumberInUse(driver().msisdn, driver().imsi);
    assert_eq!(
        railway.import(&[mobile(9, "A"), thief]).await,
        Err(RowObjection { index: 1, column: "fax_msisdn", objection })
    );
    assert_eq!(railway.import(&[mobile(9, "A"), mobile(9, "B")]).await.unwrap_err().objection, Objection::Repeated);
    assert_eq!(railway.restart().store.memory().subscriber_count(), 3);
}

#[tokio::test]
async fn exchanged_msisdns_lose_their_registrations_and_the_right_mobile_is_told() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    let exchanged =
        [Subscriber { msisdn: relief().msisdn, ..driver() }, Subscriber { msisdn: driver().msisdn, ..relief() }];
    assert_eq!(railway.import(&exchanged).await.unwrap().registrations_removed, 1);
    let memory = railway.store.memory();
    assert_eq!(
        [memory.owner(driver().msisdn), memory.owner(relief().msisdn)],
        [Some(relief().imsi), Some(driver().imsi)]
    );
    assert_eq!(railway.notifications(), [(relief().msisdn, "##214*04921234501*88**#".into())]);
}

#[tokio::test]
async fn fffs_5_3_1_withdrawal_removes_the_registrations_that_depended_on_it() {
    let railway = Railway::new().await;
    let both = mobile(1, "AC");
    railway.import(&[both]).await.unwrap();
    railway.ussd(both, "**214*04921234501***BULK 01 10#").await;
    railway.operate(move |ledger| provision::assign(ledger, number(ENGINE), both.msisdn)).await.unwrap();
    railway.import(&[mobile(1, "C")]).await.unwrap();
    assert_eq!(railway.held_by(both), ["04921234510", ENGINE]);
    let withdraw = |confirmed| railway.operate(move |ledger| provision::withdraw(ledger, both.imsi, confirmed));
    assert_eq!(withdraw(false).await, Err(Objection::EngineUnconfirmed(number(ENGINE))));
    assert_eq!(withdraw(true).await.unwrap().len(), 2);
    let railway = railway.restart();
    assert_eq!((railway.store.memory().registration_count(), railway.store.memory().owner(both.msisdn)), (0, None));
}

#[tokio::test]
async fn srs_11_3_8iii_removing_an_engine_number_needs_confirmation() {
    let railway = Railway::new().await;
    let assign =
        |holder: Subscriber| railway.operate(move |ledger| provision::assign(ledger, number(ENGINE), holder.msisdn));
    assert_eq!([assign(driver()).await, assign(driver()).await], [Ok(true), Ok(false)]);
    assert_eq!(assign(relief()).await, Err(Objection::HeldByAnother(driver().msisdn, number(ENGINE))));
    railway.register(driver(), FN).await;
    let remove_all =
        |confirmed| railway.operate(move |ledger| provision::remove_all(ledger, driver().msisdn, false, confirmed));
    assert_eq!(remove_all(false).await, Err(Objection::EngineUnconfirmed(number(ENGINE))));
    assert_eq!(railway.held_by(driver()).len(), 2);
    assert_eq!(remove_all(true).await.unwrap().len(), 2);
    assert!(railway.notifications().is_empty());
}

#[tokio::test]
async fn an_imported_number_displaces_and_notifies_its_holder() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    let rows = [(number(FN), relief().msisdn), (number("04971234501"), relief().msisdn)];
    let summary = railway.operate(move |ledger| provision::import_numbers(ledger, &rows)).await.unwrap();
    assert_eq!(summary, Summary { added: 1, changed: 1, unchanged: 0, registrations_removed: 1, ..Summary::default() });
    assert_eq!(railway.notifications(), [(driver().msisdn, "##214*04921234501*88**#".into())]);
    assert_eq!(railway.restart().holder(FN), Some(relief().msisdn));
}

#[tokio::test]
async fn no_barred_number_is_ever_held() {
    let railway = Railway::new().await;
    railway.register(driver(), "04921234507").await;
    let range = NumberRange::new(number("04921234505"), number("04921234507")).unwrap();
    let bar = |confirmed| railway.operate(move |ledger| provision::bar(ledger, range, confirmed));
    assert_eq!(bar(false).await, Err(Objection::RemovalUnconfirmed(1)));
    assert_eq!(bar(true).await.unwrap().len(), 1);
    let railway = railway.restart();
    assert_eq!(railway.register(driver(), "04921234507").await, "41");
    assert_eq!(railway.ussd(driver(), "**214*04921234501***BULK 02 07 08#").await, "11 02 01 08 01 07");
    let assigned = railway.operate(|ledger| provision::assign(ledger, number("04921234506"), driver().msisdn)).await;
    assert_eq!(assigned, Err(Objection::Barred(number("04921234506"))));
    assert!(railway.operate(move |ledger| provision::unbar(ledger, range)).await);
    assert_eq!(railway.restart().register(driver(), "04921234507").await, "01");
}

#[tokio::test]
async fn srs_11_3_16_only_mobiles_registrations_of_the_call_type_expire() {
    let mut railway = Railway::new().await;
    let numbers = [FN, "049480123456701", "04921234502"].map(number);
    railway.register(driver(), FN).await;
    railway.register(driver(), "049480123456701").await;
    railway.operate(move |ledger| provision::assign(ledger, numbers[2], driver().msisdn)).await.unwrap();
    for (limit, left) in [(Duration::from_secs(3600), 3), (Duration::ZERO, 2)] {
        Arc::make_mut(&mut railway.rules).expiry.insert(CallType::Train, limit);
        let rules = Arc::clone(&railway.rules);
        railway.operate(move |ledger| provision::expire(ledger, &rules, &numbers)).await;
        assert_eq!(railway.held_by(driver()).len(), left);
    }
    assert_eq!(railway.actions(FN), ["registered", "expired"]);
    assert_eq!(railway.notifications().len(), 1);
}

#[tokio::test]
async fn what_the_operator_has_set_stays_the_operators_whoever_was_first() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    let rows = [FN, "04921234502"].map(|text| (number(text), driver().msisdn));
    let summary = railway.operate(move |ledger| provision::import_numbers(ledger, &rows)).await.unwrap();
    assert_eq!(summary, Summary { added: 1, changed: 1, unchanged: 0, registrations_removed: 0, ..Summary::default() });
    assert_eq!(railway.register(driver(), "04921234502").await, "01");
    let held = railway.store.memory().held_by(driver().msisdn);
    assert_eq!(held.iter().map(|held| held.source).collect::<Vec<_>>(), [ffn_eirene::Source::Operator; 2]);
}
