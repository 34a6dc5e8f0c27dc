//! What holds only for a store in a file.

use ffn_store::{OpenError, SCHEMA_VERSION};

use super::*;

/// Runs SQL on the closed store, and tries to open it again.
fn reopen_after(railway: Railway, sql: &str) -> OpenError {
    let path = railway.path();
    drop(railway.store);
    rusqlite::Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    Store::open(&path).err().unwrap()
}

#[tokio::test]
async fn a_second_daemon_is_refused_even_through_a_link() {
    let railway = Railway::on_file().await;
    let link = railway.folder.path().join("link.db");
    std::os::unix::fs::symlink(railway.path(), &link).unwrap();
    for path in [&railway.path(), &link] {
        assert!(matches!(Store::open(path), Err(OpenError::InUse(_))));
    }
}

#[tokio::test]
async fn a_newer_schema_is_refused() {
    let error = reopen_after(Railway::on_file().await, &format!("PRAGMA user_version = {}", SCHEMA_VERSION + 1));
    assert!(error.to_string().contains("run a newer ffnd"), "{error}");
}

#[tokio::test]
async fn damage_stops_the_start_instead_of_losing_a_registration() {
    let railway = Railway::on_file().await;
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

pub(crate) fn back_up(railway: &Railway) -> std::path::PathBuf {
    let path = railway.folder.path().join("backup.db");
    std::io::copy(&mut railway.store.reader().unwrap().backup().unwrap(), &mut std::fs::File::create(&path).unwrap())
        .unwrap();
    path
}

#[tokio::test]
async fn a_backup_of_the_running_store_is_restored_whole_and_the_old_store_is_kept() {
    let railway = Railway::on_file().await;
    railway.register(driver(), FN).await;
    railway.operate(|ledger| fmm::locate(ledger, driver().imsi, VLR.parse().unwrap())).await;
    let (backup, history, path) = (back_up(&railway), railway.history(Query::default()), railway.path());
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
    let railway = Railway::on_file().await;
    railway.register(driver(), FN).await;
    let (backup, path) = (back_up(&railway), railway.path());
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
    old.execute_batch(include_str!("../../src/schema/1.sql")).unwrap();
    old.execute_batch(include_str!("../../src/sqlite/history.sql")).unwrap();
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
