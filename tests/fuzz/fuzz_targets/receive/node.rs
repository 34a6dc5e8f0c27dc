//! The node under test, with every role and one listening link.

use std::net::SocketAddr;
use std::path::Path;
use std::time::Duration;

use ffn_eirene::{Actor, Rules, Source, provision};
use ffn_fuzz::samples::{self, MSISDN, NODE, NODE_TITLE, STP, SUBSCRIBERS, digits};
use ffn_node::{HLR_SSN, Node, Roles, Settings};
use ffn_stack::{Config, LinkConfig, Reach, Side};
use ffn_store::Store;
use tempfile::TempDir;
use tokio::sync::OnceCell;

/// Assigned by the operator. No mobile may change an engine number, so no input may.
pub const ENGINE_NUMBER: &str = "04939100000101";
pub const SHORT_TIMER: Duration = Duration::from_millis(3);

pub struct Railway {
    pub address: SocketAddr,
    pub is_asp: bool,
    store: Store,
    _node: Node,
    _folder: TempDir,
}

impl Railway {
    /// Each bit of `settings` changes one thing.
    pub async fn start(settings: u8) -> Self {
        static PROVISIONED: OnceCell<Vec<u8>> = OnceCell::const_new();
        let has = |bit: u8| settings >> bit & 1 == 1;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("ffnd.db");
        let provisioned = PROVISIONED.get_or_init(|| provisioned_file(&path)).await;
        std::fs::write(&path, provisioned).unwrap();
        let store = Store::open(&path).unwrap();

        let timer = if has(1) { SHORT_TIMER } else { Duration::from_secs(600) };
        let rules = Rules { max_groups: has(2).then_some(1), ..Rules::new(samples::networks()) };
        let service = Settings {
            answer_timeout: timer,
            notify_retry: timer,
            notify_attempts: 2,
            errand_retry: timer,
            sms_retry: timer,
            errand_attempts: 2,
            max_rates: has(3).then(|| ("033".parse().unwrap(), 2)).into_iter().collect(),
            ..Settings::new(
                Roles { hlr: true, ffn: true, scp: true, smsc: true },
                rules,
                digits(NODE_TITLE),
                "262109999999999".parse().unwrap(),
            )
        };
        let reach = Reach::Listen { accept_from: Vec::new() };
        let mut link = LinkConfig::new("stp", ffn_transport::Kind::Tcp, reach, NODE, STP);
        link.transport.bind = vec![([127, 0, 0, 1], 0).into()];
        link.side = if has(0) { Side::Server } else { Side::Asp };
        let max_dialogues = if has(4) { 4 } else { 64 };
        let signalling =
            Config { links: vec![link], max_dialogues, ..Config::new(NODE, digits(NODE_TITLE), vec![HLR_SSN]) };
        let node = Node::start(service, signalling, store.clone()).unwrap();
        let address = node.monitor().links()[0].listening_on.unwrap();
        Self { address, is_asp: !has(0), store, _node: node, _folder: folder }
    }

    /// Waits for the changes that are queued. The store must still take one.
    pub async fn settle(&self) {
        self.store.commit(Actor::Node, |_| Ok(())).await.unwrap();
    }
}

async fn provisioned_file(path: &Path) -> Vec<u8> {
    let store = Store::open(path).unwrap();
    let provisioning = store.commit(Actor::Node, |ledger| {
        let subscribers =
            ffn_tables::read_subscribers(SUBSCRIBERS.as_bytes(), &|_, _| Err(String::new())).unwrap().rows;
        provision::import_subscribers(ledger, &Rules::new(samples::networks()), &subscribers)?.unwrap();
        ledger.claim(ENGINE_NUMBER.parse().unwrap(), MSISDN.parse().unwrap(), Source::Operator)
    });
    provisioning.await.unwrap();
    drop(store);
    std::fs::read(path).unwrap()
}
