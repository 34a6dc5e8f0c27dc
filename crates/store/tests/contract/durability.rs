use std::sync::mpsc;

use ffn_store::MAX_QUEUED;

use super::*;

fn assign(ledger: &mut dyn Ledger) -> Result<bool, StoreFault> {
    provision::assign(ledger, number(FN), driver().msisdn).map(Result::unwrap)
}

#[tokio::test]
async fn fffs_5_3_6_nobody_sees_a_change_before_it_is_stored() {
    let railway = Railway::new().await;
    let ((made, is_made), (go_on, may_go_on)) = (mpsc::channel(), mpsc::channel());
    let commit = railway.store.commit(operator(), move |ledger| {
        made.send(assign(ledger)?).unwrap();
        Ok(may_go_on.recv().is_ok())
    });
    assert!(is_made.recv().unwrap());
    assert_eq!(railway.holder(FN), None);
    go_on.send(()).unwrap();
    commit.await.unwrap();
    assert_eq!(railway.holder(FN), Some(driver().msisdn));
}

#[tokio::test]
async fn a_failed_transaction_leaves_nothing_and_the_store_recovers() {
    let railway = Railway::new().await;
    let fault = StoreFault::new("disk full");
    let failing = fault.clone();
    let result = railway.store.commit(operator(), move |ledger| assign(ledger).and(Err::<(), _>(failing))).await;
    assert_eq!((result, railway.store.health().fault), (Err(fault.clone()), Some(fault)));
    assert_eq!((railway.holder(FN), railway.actions(FN).len()), (None, 0));
    assert_eq!(railway.register(relief(), FN).await, "01");
    assert_eq!(railway.store.health().fault, None);
    assert_eq!(railway.restart().holder(FN), Some(relief().msisdn));
}

#[tokio::test]
async fn a_rehearsal_gives_the_result_and_changes_nothing() {
    let railway = Railway::new().await;
    let before = railway.ussd(driver(), "**214*04921234502***#");
    let rehearsal = railway.store.rehearse(operator(), assign);
    let after = railway.ussd(relief(), "**214*04921234501***#");
    assert_eq!((&*before.await, rehearsal.await, &*after.await), ("01", Ok(true), "01"));
    assert_eq!(railway.history(Query::default()).iter().map(|entry| entry.id).collect::<Vec<_>>(), [1, 2, 3, 4, 5]);
    assert_eq!(railway.restart().held_by(driver()), ["04921234502"]);
}

#[tokio::test]
async fn a_full_queue_refuses_at_once() {
    let railway = Railway::new().await;
    let (go_on, may_go_on) = mpsc::channel();
    let blocker = railway.store.commit(operator(), move |_| Ok(may_go_on.recv()));
    let waiting: Vec<_> = (1..MAX_QUEUED).map(|_| railway.store.commit(operator(), |_| Ok(()))).collect();
    assert!(railway.store.commit(operator(), assign).await.unwrap_err().cause.contains("too many"));
    go_on.send(()).unwrap();
    blocker.await.unwrap().unwrap();
    for commit in waiting {
        commit.await.unwrap();
    }
    assert_eq!((railway.holder(FN), railway.store.health().queued), (None, 0));
}
