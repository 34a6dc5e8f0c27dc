//! A node in a folder of its own, and the network around it.

#[path = "../../../store/tests/contract/database.rs"]
mod database;
mod follower;
mod process;
mod registers;
mod services;
mod stp;

use std::time::{Duration, Instant};

pub(crate) use database::{Database, fresh_database};
pub(crate) use follower::Follower;
pub(crate) use process::{Process, ffnd, free_address};
pub(crate) use registers::{french_vlr, title};
pub(crate) use services::*;
pub(crate) use stp::{Stp, Tcap};

/// Only a test that fails waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

pub(crate) const FN: &str = "04921234501";
pub(crate) const FRENCH_FN: &str = "03320987601";
pub(crate) const NODE: &str = "4918350000001";
pub(crate) const ADMIN_TOKEN: &str = "admin-0123456789abcdef0123456789";
pub(crate) const OPERATOR_TOKEN: &str = "operator-0123456789abcdef0123456789";
pub(crate) const VIEWER_TOKEN: &str = "viewer-0123456789abcdef0123456789";
pub(crate) const SMPP_PASSWORD: &str = "k3y/x9Qz";

const CONFIG: &str = r#"
[node]
point_code = 100
global_title = "4918350000001"
international_code = "049"
roles = ["hlr", "ffn"]

[[link]]
name = "stp"
transport = "tcp"
connect = ["STP_ADDRESS"]
peer_point_code = 1
routing_context = 100

[[network]]
international_code = "049"
plmn = "262-10"
prefixes = ["491835"]
point_codes = [200]

[[network]]
international_code = "033"
prefixes = ["33669"]
ffn = "33669000001"

[follow_me]
answer_timeout = "1m"
notify_retry = "50ms"

[api]
listen = "API_ADDRESS"
user = [
    { name = "admin", role = "admin", token_file = "admin.token" },
    { name = "operator", role = "operator", token_file = "operator.token" },
    { name = "viewer", role = "viewer", token_file = "viewer.token" },
]
"#;

const SUBSCRIBERS: &str = "imsi,msisdn,classes,supervisor_classes,name
262100000000001,4918358000001,A,,Driver
262100000000002,4918358000002,A,,Relief
262100000000003,4918358000003,A,A,Supervisor
262100000000004,4918358000004,,,Clerk
";

pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "never happened: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn replaced(text: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(text.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replacen(from, to, 1)
    })
}

pub(crate) struct Railway {
    pub(crate) node: Process,
    pub(crate) stp: Stp,
}

impl Railway {
    pub(crate) fn new() -> Self {
        Self::with(&[])
    }

    /// Each pair replaces a text in the usual configuration. The store is PostgreSQL if one is named, else SQLite.
    pub(crate) fn with(changes: &[(&str, &str)]) -> Self {
        Self::for_subscribers(SUBSCRIBERS, changes)
    }

    pub(crate) fn for_subscribers(subscribers: &str, changes: &[(&str, &str)]) -> Self {
        let stp = Stp::listen(1);
        let mut config = replaced(CONFIG, changes);
        if !config.contains("[store]")
            && let Some(database) = fresh_database()
        {
            config += &format!("[store]\nurl = \"{}\"\ntimeout = \"10s\"\n", database.url());
        }
        let mut railway = Self { node: Process::prepare(&config.replace("STP_ADDRESS", &stp.address())), stp };
        railway.start();
        assert_eq!(railway.node.import("subscribers", subscribers).status, 200);
        railway
    }

    pub(crate) fn start(&mut self) {
        self.node.start();
        self.stp.accept();
        eventually("the node is ready", || self.node.http("GET", "/readyz", None, b"").status == 200);
    }

    pub(crate) fn crash_and_restart(&mut self) {
        self.node.kill();
        self.start();
    }
}
