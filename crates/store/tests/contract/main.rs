//! The rules of Follow Me on a real store, and the store's own promises.

#![cfg(test)]

mod database;
mod durability;
mod file;
mod follow_me;
mod history;
mod provisioning;
mod shared;

use std::sync::Arc;

use ffn_eirene::fmm::{self, Route};
use ffn_eirene::provision::{self, RowObjection, SubscriberEntry, Summary};
use ffn_eirene::{
    Actor, Answer, Directory, FunctionalNumber, Ledger, Lengths, Msisdn, Network, Networks, Request, Rules, StoreFault,
    Subscriber,
};
use ffn_store::{Entry, Query, Site, Store};
use tempfile::TempDir;

const FN: &str = "04921234501";
const VLR: &str = "4918350000007";

fn number(text: &str) -> FunctionalNumber {
    text.parse().unwrap()
}

fn mobile(id: u32, classes: &str) -> Subscriber {
    let (imsi, msisdn) = (format!("26210{id:010}"), format!("4918358{id:06}"));
    Subscriber::new(imsi.parse().unwrap(), msisdn.parse().unwrap(), classes.parse().unwrap())
}

fn driver() -> Subscriber {
    mobile(1, "A")
}

fn relief() -> Subscriber {
    mobile(2, "A")
}

fn supervisor() -> Subscriber {
    Subscriber { supervisor_classes: "A".parse().unwrap(), ..mobile(3, "A") }
}

fn operator() -> Actor {
    Actor::Operator { user: "ops".into(), address: [127, 0, 0, 1].into() }
}

impl database::Database {
    fn address(&self) -> String {
        self.url().split(['@', '/']).nth(3).unwrap().to_owned()
    }

    fn site(&self) -> Site {
        let mut target = ffn_store::Target::parse(&self.url(), ".".as_ref()).unwrap();
        // A busy machine must not pass for a lost database.
        target.timeout = std::time::Duration::from_secs(10);
        Site::Shared(target)
    }
}

struct Railway {
    store: Store,
    rules: Arc<Rules>,
    site: Site,
    folder: TempDir,
}

impl Railway {
    /// On PostgreSQL if one is named, else on SQLite.
    async fn new() -> Self {
        Self::at(database::fresh_database().map(|database| database.site())).await
    }

    async fn on_file() -> Self {
        Self::at(None).await
    }

    async fn at(site: Option<Site>) -> Self {
        let home = Network {
            code: "049".parse().unwrap(),
            prefixes: vec!["491835".parse().unwrap()],
            point_codes: vec![],
            ffn: None,
            smsc: None,
            plmn: None,
            lengths: Lengths::default(),
        };
        let folder = tempfile::tempdir().unwrap();
        let site = site.unwrap_or_else(|| Site::File(folder.path().join("ffnd.db")));
        let store = Store::open_at(&site).unwrap();
        let railway = Self { store, rules: Arc::new(Rules::new(Networks::new(home, vec![]))), site, folder };
        railway.import(&[driver(), relief(), supervisor()]).await.unwrap();
        railway
    }

    fn restart(self) -> Self {
        drop(self.store);
        Self { store: Store::open_at(&self.site).unwrap(), ..self }
    }

    fn path(&self) -> std::path::PathBuf {
        self.folder.path().join("ffnd.db")
    }

    async fn operate<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut dyn Ledger) -> Result<T, StoreFault> + Send + 'static,
    ) -> T {
        self.store.commit(operator(), change).await.unwrap()
    }

    async fn import(&self, subscribers: &[Subscriber]) -> Result<Summary, RowObjection> {
        let rows: Vec<_> = subscribers.iter().map(|&subscriber| SubscriberEntry::new(subscriber, "")).collect();
        let rules = Arc::clone(&self.rules);
        self.operate(move |ledger| provision::import_subscribers(ledger, &rules, &rows)).await
    }

    /// Queues a change at once, and gives the answer's text when awaited.
    fn ussd(&self, subscriber: Subscriber, text: &str) -> impl Future<Output = String> + use<> {
        let rules = Arc::clone(&self.rules);
        let actor = Actor::Mobile { msisdn: Some(subscriber.msisdn), via: VLR.parse().unwrap() };
        let queued = match fmm::check(&rules, Some(self.store.memory()), subscriber, Ok(Request::parse(text).unwrap()))
        {
            Ok(Route::Local(order)) => order.interrogate(self.store.memory()).ok_or_else(|| {
                let (rules, text) = (Arc::clone(&rules), text.to_owned());
                self.store.commit(actor, move |ledger| order.execute(&rules, ledger, &text))
            }),
            Ok(Route::Relay(_)) => panic!("there is no other FFN"),
            Err(refusal) => Ok(Answer::from(refusal)),
        };
        async move {
            match queued {
                Ok(answer) => answer.text(&rules.bulk),
                Err(commit) => commit.await.unwrap().map_or("changed".into(), |answer| answer.text(&rules.bulk)),
            }
        }
    }

    async fn register(&self, subscriber: Subscriber, number: &str) -> String {
        self.ussd(subscriber, &format!("**214*{number}***#")).await
    }

    async fn force_out(&self, holder: Subscriber, number: &str) -> String {
        self.ussd(supervisor(), &format!("##214*{number}*88*{}*#", holder.msisdn)).await
    }

    fn holder(&self, text: &str) -> Option<Msisdn> {
        self.store.memory().registration(number(text)).map(|registration| registration.holder)
    }

    fn held_by(&self, subscriber: Subscriber) -> Vec<String> {
        self.store.memory().held_by(subscriber.msisdn).iter().map(|held| held.number.to_string()).collect()
    }

    fn notifications(&self) -> Vec<(Msisdn, String)> {
        self.store.memory().notifications().iter().map(|pending| (pending.mobile, pending.text())).collect()
    }

    /// Oldest first.
    fn history(&self, query: Query) -> Vec<Entry> {
        self.store.reader().unwrap().history(&query, usize::MAX).unwrap().into_iter().rev().collect()
    }

    fn actions(&self, text: &str) -> Vec<String> {
        let entries = self.history(Query { numbers: Some(number(text).into()), ..Query::default() });
        entries.iter().map(|entry| entry.record.action.to_string()).collect()
    }
}
