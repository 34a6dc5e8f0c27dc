//! Counts the allocations on a node's signalling thread while `ffnd sim load` asks it for routes.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::Parser;
use ffn_eirene::{Lengths, Network, Networks, Rules};
use ffn_node::{HLR_SSN, Node, Roles, Settings, Task};
use ffn_stack::{Config, LinkConfig, Reach};
use ffn_store::Store;
use ffn_transport::Kind;
use serde_json::json;
use tokio::task::LocalSet;

const POINT_CODE: u16 = 100;
const SWITCH_POINT_CODE: u16 = 200;
const WAIT_LIMIT: Duration = Duration::from_secs(60);
/// For buffers to reach their size.
const WARM_UP: Duration = Duration::from_millis(500);
const COUNTED: Duration = Duration::from_secs(1);

#[derive(Parser)]
struct Arguments {
    /// Holds the tables of `ffnd sim load`
    store: PathBuf,
    listen: SocketAddr,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    ensure!(arguments.listen.ip().is_loopback(), "{} is not on loopback", arguments.listen);
    ensure!(allocation_counter::measure(|| drop(std::hint::black_box(Box::new(0)))).count_total == 1, "no counter");

    let (runtime, tasks) = (tokio::runtime::Builder::new_current_thread().enable_all().build()?, LocalSet::new());
    let node = tasks.block_on(&runtime, async { start(&arguments) })?;
    let serve = |time| tasks.block_on(&runtime, async { tokio::time::sleep(time).await });
    let routed = || -> u64 {
        let outcomes = node.metrics().outcomes().into_iter();
        outcomes.filter(|(task, outcome, _)| *task == Task::Route && outcome == "ok").map(|(.., count)| count).sum()
    };

    let give_up = Instant::now() + WAIT_LIMIT;
    while routed() == 0 {
        ensure!(Instant::now() < give_up, "no call was routed within {WAIT_LIMIT:?}");
        serve(Duration::from_millis(10));
    }
    serve(WARM_UP);
    let before = routed();
    let counted = allocation_counter::measure(|| serve(COUNTED));
    let requests = routed() - before;
    ensure!(requests > 0, "the load ended too early");
    while node.monitor().is_active() && Instant::now() < give_up {
        serve(Duration::from_millis(10));
    }
    serve(WARM_UP);
    // What the same time costs with no request at all.
    let idle = allocation_counter::measure(|| serve(COUNTED));
    println!("{}", json!({ "requests": requests, "allocations": counted.count_total, "when_idle": idle.count_total }));
    Ok(())
}

fn start(arguments: &Arguments) -> Result<Node> {
    let home = Network {
        code: "049".parse()?,
        prefixes: vec!["491835".parse()?],
        point_codes: Vec::new(),
        ffn: None,
        smsc: None,
        plmn: None,
        lengths: Lengths::default(),
    };
    let (roles, rules) =
        (Roles { hlr: true, ffn: true, ..Roles::default() }, Rules::new(Networks::new(home, Vec::new())));
    let settings = Settings::new(roles, rules, "4918350000001".parse()?, "262100000000000".parse()?);
    let reach = Reach::Listen { accept_from: Vec::new() };
    let mut link = LinkConfig::new("load", Kind::Tcp, reach, POINT_CODE, SWITCH_POINT_CODE);
    link.transport.bind = vec![arguments.listen];
    let signalling = Config { links: vec![link], ..Config::new(POINT_CODE, settings.global_title, vec![HLR_SSN]) };
    Ok(Node::start(settings, signalling, Store::open(&arguments.store)?)?)
}
