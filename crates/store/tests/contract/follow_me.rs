use ffn_eirene::notification::settle;
use ffn_eirene::{Root, fmf};

use super::*;

#[tokio::test]
async fn fffs_5_2_6_a_number_has_one_holder_and_a_retry_succeeds() {
    let railway = Railway::new().await;
    assert_eq!(railway.register(driver(), FN).await, "01");
    assert_eq!(railway.register(driver(), FN).await, "01");
    assert_eq!(railway.register(relief(), FN).await, "61");
    assert_eq!(railway.holder(FN), Some(driver().msisdn));
    assert_eq!(railway.actions(FN), ["registered", "renewed", "refused"]);
}

#[tokio::test]
async fn of_many_who_ask_at_once_the_first_wins() {
    let railway = Railway::new().await;
    let rivals: Vec<_> = (10..110).map(|id| mobile(id, "A")).collect();
    railway.import(&rivals).await.unwrap();
    let asked: Vec<_> = rivals.iter().map(|rival| railway.ussd(*rival, "**214*04921234501***#")).collect();
    for (index, answer) in asked.into_iter().enumerate() {
        assert_eq!(answer.await, if index == 0 { "01" } else { "61" });
    }
    assert_eq!(railway.restart().holder(FN), Some(rivals[0].msisdn));
}

#[tokio::test]
async fn fffs_5_3_6_only_the_holder_deregisters() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    assert_eq!(railway.ussd(relief(), "##214*04921234501***#").await, "63");
    assert_eq!(railway.ussd(driver(), "##214*04921234501***#").await, "02");
    assert_eq!(railway.ussd(driver(), "##214*04921234501***#").await, "62");
    assert!(railway.notifications().is_empty());
}

#[tokio::test]
async fn fffs_5_4_6_interrogation_gives_the_holder() {
    let railway = Railway::new().await;
    assert_eq!(railway.ussd(relief(), "*#214*04921234501***#").await, "62");
    railway.register(driver(), FN).await;
    assert_eq!(railway.ussd(relief(), "*#214*04921234501***#").await, "03 4918358000001");
}

#[tokio::test]
async fn fffs_6_4_calls_go_to_the_holder() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    let forward = |digits: &str| fmf::forward(&railway.rules, railway.store.memory(), digits.parse().unwrap());
    assert_eq!([forward(FN), forward("21234501")], [Some(driver().msisdn); 2]);
    assert_eq!([forward("21234502"), forward("201234501")], [None; 2]);
}

#[tokio::test]
async fn fffs_5_5_2_forcing_out_stores_a_notification_until_the_mobile_registers_again() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    assert_eq!(railway.force_out(relief(), FN).await, "63");
    assert_eq!(railway.force_out(driver(), FN).await, "02");
    let railway = railway.restart();
    assert_eq!(railway.notifications(), [(driver().msisdn, "##214*04921234501*88*4918358000003*#".into())]);
    railway.register(driver(), FN).await;
    assert!(railway.restart().notifications().is_empty());
}

#[tokio::test]
async fn fffs_annex_2_a_notification_is_repeated_up_to_a_limit_across_restarts() {
    let mut railway = Railway::new().await;
    railway.register(driver(), FN).await;
    railway.force_out(driver(), FN).await;
    for attempts in 0..3 {
        let sent = railway.store.memory().notifications()[0];
        assert_eq!(sent.failed_attempts, attempts);
        railway.operate(move |ledger| settle(ledger, sent, Err("no answer".into()), 3)).await;
        railway = railway.restart();
    }
    assert!(railway.notifications().is_empty());
    assert_eq!(railway.actions(FN), ["registered", "forced_out", "notification_abandoned"]);
}

#[tokio::test]
async fn a_late_acknowledgement_does_not_settle_a_newer_notification() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    railway.force_out(driver(), FN).await;
    let first = railway.store.memory().notifications()[0];
    railway.register(driver(), FN).await;
    railway.force_out(driver(), FN).await;
    railway.operate(move |ledger| settle(ledger, first, Ok(()), 3)).await;
    assert_eq!(railway.notifications().len(), 1);
}

#[tokio::test]
async fn fffs_5_2_6_each_code_of_a_bulk_request_fares_by_itself() {
    let railway = Railway::new().await;
    railway.register(relief(), "04921234508").await;
    assert_eq!(railway.ussd(driver(), "**214*04921234501***BULK 04 07 08 10 99#").await, "11 02 01 07 03 08 10 99");
    assert_eq!(railway.held_by(driver()), [FN, "04921234507"]);
    let refused = railway.history(Query { numbers: Some(number("04921234510").into()), ..Query::default() });
    assert_eq!(refused[0].record.request.as_deref(), Some("**214*04921234501***BULK 04 07 08 10 99#"));
    assert_eq!(railway.ussd(relief(), "**214*04921234501***BULK 01 02#").await, "11 01 02 01 01");
    assert_eq!(railway.ussd(driver(), "##214*04921234501***BULK020708#").await, "12 02 01 07 01 08");
    assert!(railway.held_by(driver()).is_empty());
}

#[tokio::test]
async fn fffs_5_2_6_a_provisioned_list_overrides_registration_but_not_deregistration() {
    let railway = Railway::new().await;
    let (root, codes) = (Root::of(number(FN)).unwrap(), ["02", "10", "08"].map(|code| code.parse().unwrap()));
    railway.operate(move |ledger| provision::set_function_list(ledger, root, Some(&codes))).await.unwrap();
    let railway = railway.restart();
    assert_eq!(railway.register(driver(), FN).await, "01");
    assert_eq!(railway.held_by(driver()), [FN]);
    assert_eq!(railway.ussd(driver(), "**214*04921234501***BULK 01 07#").await, "11 03 01 02 08 01 10");
    assert_eq!(railway.ussd(driver(), "##214*04921234501***BULK 01 02#").await, "12 02 01 02 00");
    assert_eq!(railway.held_by(driver()), ["04921234508"]);
}

#[tokio::test]
async fn a_mobile_is_the_same_under_each_of_its_numbers() {
    let railway = Railway::new().await;
    let cab = Subscriber { fax_msisdn: "4918358100001".parse().ok(), ..driver() };
    railway.import(&[cab]).await.unwrap();
    railway.ussd(cab, "**214*04921234501***BULK 01 06#").await;
    assert_eq!(railway.holder("04921234506"), Some(cab.msisdn));
    assert_eq!(railway.register(cab, "04921234506").await, "01");
    assert_eq!(railway.holder("04921234506"), cab.fax_msisdn);
    assert_eq!(railway.ussd(cab, "##214*04921234501***BULK 01 06#").await, "12 02 01 06 00");
}

#[tokio::test]
async fn the_latest_train_number_is_presented_first() {
    let railway = Railway::new().await;
    for number in [FN, "04925432101", "049480123456701", FN] {
        railway.register(driver(), number).await;
    }
    assert_eq!(railway.restart().held_by(driver()), [FN, "04925432101", "049480123456701"]);
}

#[tokio::test]
async fn fffs_5_2_1_groups_are_limited_only_if_the_operator_says_so() {
    let mut railway = Railway::new().await;
    for train in 1..=5 {
        assert_eq!(railway.register(driver(), &format!("04920000{train}01")).await, "01");
    }
    Arc::make_mut(&mut railway.rules).max_groups = Some(5);
    assert_eq!(railway.register(driver(), "04920000601").await, "22");
    assert_eq!(railway.register(driver(), "04920000507").await, "01");
}

#[tokio::test]
async fn a_class_withdrawn_while_a_request_waits_is_not_used() {
    let railway = Railway::new().await;
    railway.import(&[mobile(1, "C")]).await.unwrap();
    assert_eq!(railway.register(driver(), FN).await, "changed");
    assert_eq!(railway.holder(FN), None);
}
