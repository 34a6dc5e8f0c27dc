use std::sync::mpsc;

use ffn_store::{MAX_QUEUED, OpenError, SCHEMA_VERSION};

use super::*;

fn assign(ledger: &mut dyn Ledger) -> Result<bool, StoreFault> {
    provision::assign(ledger, number(FN), driver().msisdn).map(Result::unwrap)
}

/// Runs SQL on the closed store, and tries to open it again.
fn reopen_after(railway: Railway, sql: &str) -> OpenError {
    let path = railway.store.path().to_owned();
    drop(railway.store);
    rusqlite::Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    Store::open(&path).err().unwrap()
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
    let fault = StoreFault("disk full".into());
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
    assert!(railway.store.commit(operator(), assign).await.unwrap_err().0.contains("too many"));
    go_on.send(()).unwrap();
    blocker.await.unwrap().unwrap();
    for commit in waiting {
        commit.await.unwrap();
    }
    assert_eq!((railway.holder(FN), railway.store.health().queued), (None, 0));
}

#[tokio::test]
async fn a_second_daemon_is_refused_even_through_a_link() {
    let railway = Railway::new().await;
    let link = railway.folder.path().join("link.db");
    std::os::unix::fs::symlink(railway.store.path(), &link).unwrap();
    for path in [railway.store.path(), &link] {
        assert!(matches!(Store::open(path), Err(OpenError::InUse(_))));
    }
}

#[tokio::test]
async fn a_newer_schema_is_refused() {
    let error = reopen_after(Railway::new().await, &format!("PRAGMA user_version = {}", SCHEMA_VERSION + 1));
    assert!(error.to_string().contains("run a newer ffnd"), "{error}");
}

#[tokio::test]
async fn damage_stops_the_start_instead_of_losing_a_registration() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    let error =
        reopen_after(railway, "INSERT INTO registrations SELECT 9, number, holder, source, 0 FROM registrations");
    assert!(error.to_string().contains("04921234501 is registered twice"), "{error}");
}

#[test]
fn other_files_are_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (text, database) = (folder.path().join("notes.txt"), folder.path().join("other.db"));
    std::fs::write(&text, "not a database ".repeat(20)).unwrap();
    rusqlite::Connection::open(&database).unwrap().execute_batch("CREATE TABLE other (x)").unwrap();
    for path in [text, database] {
        let before = std::fs::read(&path).unwrap();
        assert!(matches!(Store::open(&path), Err(OpenError::Foreign(_))));
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }
}

fn back_up(railway: &Railway) -> std::path::PathBuf {
    let path = railway.folder.path().join("backup.db");
    std::io::copy(&mut railway.store.reader().unwrap().backup().unwrap(), &mut std::fs::File::create(&path).unwrap())
        .unwrap();
    path
}

#[tokio::test]
async fn a_backup_of_the_running_store_is_restored_whole_and_the_old_store_is_kept() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    railway.operate(|ledger| fmm::locate(ledger, driver().imsi, VLR.parse().unwrap())).await;
    let (backup, history, path) =
        (back_up(&railway), railway.history(Query::default()), railway.store.path().to_owned());
    railway.register(relief(), "04925432101").await;
    assert!(matches!(ffn_store::restore(&backup, &path, true), Err(OpenError::InUse(_))));

    drop(railway.store);
    let restored = ffn_store::restore(&backup, &path, true).unwrap();
    assert_eq!((restored.subscribers, restored.registrations), (3, 1));
    let railway = Railway { store: Store::open(&path).unwrap(), ..railway };
    assert_eq!([railway.holder(FN), railway.holder("04925432101")], [Some(driver().msisdn), None]);
    assert_eq!(railway.store.memory().location(driver().imsi), VLR.parse().ok());
    assert_eq!(railway.history(Query::default()), history);
    assert_eq!(Store::open(&restored.previous.unwrap()).unwrap().memory().registration_count(), 2);
}

#[tokio::test]
async fn a_damaged_backup_replaces_nothing() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    let (backup, path) = (back_up(&railway), railway.store.path().to_owned());
    let whole = std::fs::read(&backup).unwrap();
    drop(railway.store);
    for damaged in [&whole[..whole.len() - 4096], &whole[..0], b"imsi,msisdn\n"] {
        std::fs::write(&backup, damaged).unwrap();
        assert!(ffn_store::restore(&backup, &path, true).unwrap_err().to_string().contains("backup.db"));
    }
    assert_eq!(Store::open(&path).unwrap().memory().registration_count(), 1);
}

#[tokio::test]
async fn a_store_of_the_first_schema_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ffnd.db");
    let old = rusqlite::Connection::open(&path).unwrap();
    old.execute_batch(include_str!("../../src/sqlite/schema/1.sql")).unwrap();
    old.execute_batch(
        "PRAGMA application_id = 0x46464E44; PRAGMA user_version = 1;
         INSERT INTO subscribers VALUES ('262100000000001', '4918358000001', NULL, NULL, 'A', '', 'Cab');
         INSERT INTO locations VALUES ('262100000000001', '4918350000007');
         INSERT INTO registrations VALUES (7, '04921234501', '4918358000001', 'mobile', 1000);",
    )
    .unwrap();
    drop(old);
    let (store, imsi) = (Store::open(&path).unwrap(), driver().imsi);
    assert_eq!(store.memory().held_by(driver().msisdn)[0].number, number(FN));
    assert_eq!(store.memory().location(imsi), VLR.parse().ok());
    let stored = store.reader().unwrap().subscriber(imsi).unwrap().unwrap();
    assert_eq!(
        stored.entry,
        SubscriberEntry { profile: Some(Default::default()), ..SubscriberEntry::new(driver(), "Cab") }
    );
}
