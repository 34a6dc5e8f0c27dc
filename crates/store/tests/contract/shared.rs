//! What holds for several nodes on one PostgreSQL database.

mod proxy;

use std::time::Duration;

use ffn_store::{Duty, Freshness, SCHEMA_VERSION, Target};

use self::proxy::Proxy;
use super::database::{Database, fresh_database};
use super::*;

async fn start() -> (Database, Railway) {
    let database = fresh_database().expect("FFND_TEST_POSTGRES is not set");
    let railway = Railway::at(Some(database.site())).await;
    (database, railway)
}

fn join(railway: &Railway, site: Site) -> Railway {
    let (store, rules) = (Store::open_at(&site).unwrap(), Arc::clone(&railway.rules));
    Railway { store, rules, site, folder: tempfile::tempdir().unwrap() }
}

fn behind_proxy(database: &Database, railway: &Railway) -> (Proxy, Railway) {
    let proxy = Proxy::start(&database.address());
    let url = database.url().replace(&database.address(), &proxy.address) + "?sslmode=disable";
    let mut target = Target::parse(&url, ".".as_ref()).unwrap();
    (target.timeout, target.stale_limit) = (Duration::from_millis(500), Some(Duration::from_secs(3)));
    (proxy, join(railway, Site::Shared(target)))
}

async fn eventually(mut holds: impl FnMut() -> bool) {
    let wait = async {
        while !holds() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(60), wait).await.unwrap();
}

impl Railway {
    async fn current(&self) -> &Self {
        assert_eq!(self.store.catch_up().await, Freshness::Current);
        self
    }

    fn assign(&self, subscriber: Subscriber) -> ffn_store::Commit<bool> {
        self.store
            .commit(operator(), move |ledger| Ok(provision::assign(ledger, number(FN), subscriber.msisdn)?.is_ok()))
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn a_number_has_one_holder_and_no_node_answers_from_before_an_acknowledgement() {
    let (database, a) = start().await;
    let b = join(&a, database.site());
    let mut events = b.store.subscribe();
    for train in 10..60 {
        let number = format!("0492123{train}01");
        let answers = tokio::join!(a.register(driver(), &number), b.register(relief(), &number));
        let winner = match (&*answers.0, &*answers.1) {
            ("01", "61") => driver(),
            ("61", "01") => relief(),
            other => panic!("{other:?}"),
        };
        assert_eq!([a.current().await.holder(&number), b.current().await.holder(&number)], [Some(winner.msisdn); 2]);
        a.force_out(winner, &number).await;
        assert_eq!(b.current().await.holder(&number), None);
    }
    let heard: Vec<_> = std::iter::from_fn(|| events.try_recv().ok()).collect();
    assert_eq!((heard.len(), &heard[..]), (150, &a.history(Query::default())[3..]));
    assert_eq!(a.notifications(), b.notifications());
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn a_large_import_is_on_every_node_once_it_is_acknowledged() {
    let (database, a) = start().await;
    let b = join(&a, database.site());
    let fleet: Vec<_> = (10..8000).map(|id| mobile(id, "A")).collect();
    assert_eq!(a.import(&fleet).await.unwrap().added, fleet.len());
    assert_eq!(b.current().await.store.memory().subscriber_count(), fleet.len() + 3);
    assert_eq!(b.import(&fleet).await.unwrap().unchanged, fleet.len());
}

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn nodes_start_and_migrate_together_and_refuse_a_newer_schema() {
    let database = fresh_database().unwrap();
    let together = || {
        std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(|| Store::open_at(&database.site()).unwrap())))
    };
    together();
    let later: String =
        database.sql("SELECT string_agg('ffnd.' || tablename, ',') FROM pg_tables WHERE schemaname = 'ffnd'");
    let earlier = [include_str!("../../src/schema/1.sql"), include_str!("../../src/postgres/own.sql")].concat();
    let later: Vec<_> = later
        .split(',')
        .filter(|name| !earlier.contains(&format!("TABLE {} (", name.trim_start_matches("ffnd."))))
        .collect();
    database.sql(&format!("DROP TABLE {}; ALTER TABLE ffnd.history DROP alias, DROP alias_user, DROP message, DROP calling_number, DROP calling_msisdn; UPDATE ffnd.schema_version SET version = 1", later.join(",")));
    together();
    assert_eq!(database.sql("SELECT version FROM ffnd.schema_version"), SCHEMA_VERSION.to_string());

    database.sql("UPDATE ffnd.schema_version SET version = version + 1");
    assert!(Store::open_at(&database.site()).err().unwrap().to_string().contains("run a newer ffnd"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn a_node_that_is_cut_off_gives_up_its_duties_changes_nothing_and_recovers() {
    let database = fresh_database().unwrap();
    let first = Railway::at(Some(database.site())).await;
    first.register(driver(), FN).await;
    let (proxy, a) = behind_proxy(&database, &first);
    drop(first);
    a.store.offer_signalling(true);
    eventually(|| a.store.owns(Duty::Timers) && a.store.owns(Duty::Signalling)).await;
    let b = join(&a, database.site());
    b.store.offer_signalling(true);

    proxy.set_silent(true);
    assert_eq!(a.store.catch_up().await, Freshness::Stale);
    assert!(!a.assign(relief()).await.unwrap_err().is_in_doubt);
    eventually(|| b.store.owns(Duty::Timers) && b.store.owns(Duty::Signalling)).await;
    assert!(!a.store.owns(Duty::Timers) && !a.store.owns(Duty::Signalling));
    b.force_out(driver(), FN).await;
    b.register(relief(), "04925432101").await;
    eventually(|| a.store.freshness() == Freshness::Expired).await;
    assert_eq!(a.holder(FN), Some(driver().msisdn));

    // It has been away for longer than the log reaches back.
    database.sql("DELETE FROM ffnd.log WHERE version < (SELECT max(version) FROM ffnd.log)");
    proxy.set_silent(false);
    eventually(|| a.store.health().fault.is_none()).await;
    assert_eq!([a.holder(FN), a.holder("04925432101")], [None, Some(relief().msisdn)]);
    assert_eq!((a.notifications(), a.assign(driver()).await), (b.notifications(), Ok(true)));
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn a_commit_that_goes_unanswered_is_reported_as_what_it_was_or_as_in_doubt() {
    for (arrives, stays_silent) in [(true, false), (false, false), (true, true)] {
        let (database, other) = start().await;
        let (proxy, railway) = behind_proxy(&database, &other);
        proxy.break_at_commit(arrives, stays_silent);
        let outcome = railway.assign(driver()).await.map_err(|fault| fault.is_in_doubt);
        assert_eq!(outcome, if arrives && !stays_silent { Ok(true) } else { Err(stays_silent) });
        assert_eq!(other.current().await.holder(FN).is_some(), arrives);
        assert_eq!(railway.holder(FN).is_some(), outcome.is_ok());
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn sessions_that_the_server_ends_are_replaced() {
    let (database, railway) = start().await;
    database.set_open(false);
    database.set_open(true);
    eventually(|| railway.store.unreachable().is_none()).await;
    assert_eq!(railway.register(driver(), FN).await, "01");
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn a_database_that_has_lost_commits_is_believed_and_memory_is_not() {
    let (database, railway) = start().await;
    railway.register(driver(), FN).await;
    database.sql("DELETE FROM ffnd.registrations; UPDATE ffnd.log SET token = 7");
    assert_eq!(railway.current().await.holder(FN), None);
    assert_eq!(railway.register(relief(), FN).await, "01");
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn a_store_is_copied_whole_into_an_empty_database_and_comes_back_as_a_backup() {
    let (file, database) = (Railway::on_file().await, fresh_database().unwrap());
    file.register(driver(), FN).await;
    file.force_out(driver(), FN).await;
    file.register(relief(), FN).await;
    let keys = || ffn_eirene::hlr::SealedKeys([0, 1, 255].into());
    let card = (driver().imsi, 7);
    file.operate(move |ledger| ledger.set_keys(card.0, Some(&keys())).and(ledger.take_counters(card, 5, 0))).await;
    let state =
        |it: &Railway| (it.history(Query::default()), it.notifications(), it.store.memory().held_by(relief().msisdn));
    let (before, path) = (state(&file), file.path());
    let Site::Shared(target) = database.site() else { panic!() };
    assert!(ffn_store::copy_into(&path, &target).is_err());

    let shared = join(&file, database.site());
    drop(file.store);
    assert_eq!(ffn_store::copy_into(&path, &target).unwrap().subscribers, 3);
    assert_eq!(state(shared.current().await), before);
    let stored = shared.operate(move |ledger| Ok((ledger.keys(card.0)?, ledger.take_counters(card, 1, 0)?))).await;
    assert_eq!(stored, (Some(keys()), 6));
    assert!(ffn_store::copy_into(&path, &target).unwrap_err().to_string().contains("holds a store already"));

    let (backup, empty) = (file::back_up(&shared), fresh_database().unwrap());
    let Site::Shared(target) = empty.site() else { panic!() };
    ffn_store::restore_into(&backup, &target, true).unwrap();
    assert_eq!(state(&join(&shared, empty.site())), before);
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn tls_is_as_strict_as_sslmode_says_and_any_host_may_be_the_one_that_answers() {
    let (database, folder) = (fresh_database().unwrap(), std::env::var("FFND_TEST_CERTIFICATES").unwrap());
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let open = |host: &str, query: &str| {
        let hosts = format!("{},{}", silent.local_addr().unwrap(), database.address().replace("127.0.0.1", host));
        let url = database.url().replace(&database.address(), &hosts) + query;
        Store::open_at(&Site::Shared(Target::parse(&url, folder.as_ref()).unwrap())).map_err(|error| error.to_string())
    };
    let strict = open("127.0.0.1", "?sslmode=verify-full&sslrootcert=ca.crt&application_name=strict").unwrap();
    assert_eq!(strict.catch_up().await, Freshness::Current);
    let encrypted =
        "SELECT bool_and(ssl) FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'strict'";
    assert_eq!(database.sql(encrypted), "t");
    assert!(
        open("localhost", "?sslmode=verify-ca&sslrootcert=ca.crt").is_ok()
            && open("localhost", "?sslmode=require").is_ok()
    );
    drop(silent);
    for (host, query) in
        [("localhost", "verify-full&sslrootcert=ca.crt"), ("127.0.0.1", "require&sslrootcert=other.crt")]
    {
        let url = database.url().replace("127.0.0.1", host) + "?sslmode=" + query;
        let refusal = Store::open_at(&Site::Shared(Target::parse(&url, folder.as_ref()).unwrap())).err().unwrap();
        assert!(refusal.to_string().contains("certificate"), "{refusal}");
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
async fn a_repeated_change_is_acknowledged_only_after_a_commit_of_the_nodes_own() {
    let (database, a) = start().await;
    let b = join(&a, database.site());
    let commits = || database.sql("SELECT max(version) FROM ffnd.log");
    assert_eq!((a.assign(driver()).await, commits()), (Ok(true), "2".into()));
    assert_eq!((a.assign(driver()).await, commits()), (Ok(true), "2".into()));
    assert_eq!((b.assign(driver()).await, commits()), (Ok(true), "3".into()));
}
