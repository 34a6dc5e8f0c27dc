//! The SMS centre under load, killed again and again.

use std::rc::Rc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::process::Signal;
use serde_json::Value;
use tokio::time::sleep;

use crate::Options;
use crate::cluster::Cluster;
use crate::history::{Answer, Mobile, Number, Request, Side};
use crate::node::Store;
use crate::report::Report;
use crate::rig::Rig;
use crate::sms::Post;
use crate::sms::ledger::Verdict;
use crate::system::until;

/// Before each kill, so that it falls anywhere in the work.
const LONGEST_CALM_MS: u64 = 300;

pub(crate) async fn on_sqlite(options: &Options, report: &mut Report) -> Result<()> {
    let mut rig = Rig::new("sms", options, false)?;
    rig.add_node(Side::A, &Store::File("ffnd.db".into())).await?;
    run(rig, if options.quick { 10 } else { 200 }, report).await
}

pub(crate) async fn on_postgres(options: &Options, report: &mut Report) -> Result<()> {
    let mut rig = Rig::new("sms-postgres", options, true)?;
    let cluster = Cluster::start(&options.pg_bin, rig.folder()).await?;
    for node in [Side::A, Side::B] {
        rig.add_node(node, &Store::Url(cluster.url(cluster.addresses()))).await?;
    }
    run(rig, if options.quick { 4 } else { 40 }, report).await
}

async fn run(mut rig: Rig<'_>, kills: usize, report: &mut Report) -> Result<()> {
    let post = begin(&mut rig).await.with_context(|| rig.ends_of_logs())?;
    let dealt = deal_kills(&mut rig, &post, kills).await;
    post.stop().await;
    report.judge(&format!("after each of {kills} kills, messages are accepted by SMPP and MAP"), rig.objection(dealt));
    let drained = drain(&mut rig).await;
    report.judge("in the end no message waits", rig.objection(drained));
    judge(&rig, &post, report);
    let planted = plant_loss(&mut rig, &post).await;
    report.judge("the check catches a message that is deleted while it waits", rig.objection(planted));
    Ok(())
}

async fn begin(rig: &mut Rig<'_>) -> Result<Rc<Post>> {
    let nodes: Vec<_> = rig.nodes.iter().map(|node| Ok((node.side, node.add_centre()?))).collect::<Result<_>>()?;
    rig.start(&rig.sides()).await?;
    rig.node(Side::A)?.provision().await?;
    for mobile in Mobile::all() {
        let answer = rig.stp.ask(Side::A, Number(mobile.0.into()), Request::Register(mobile)).await;
        ensure!(answer == Some(Answer::Registered), "registering {mobile:?} got {answer:?}");
    }
    let post = Post::new(&rig.stp);
    post.start(&nodes).await?;
    Ok(post)
}

async fn until_accepted(post: &Post, node: Side) -> Result<()> {
    let latest = post.ledger.borrow().latest();
    until("messages are accepted", async || Ok(post.ledger.borrow().has_accepted(node, latest))).await
}

async fn deal_kills(rig: &mut Rig<'_>, post: &Post, kills: usize) -> Result<()> {
    for node in rig.sides().into_iter().cycle().take(kills) {
        sleep(Duration::from_millis(fastrand::u64(..LONGEST_CALM_MS))).await;
        rig.end(node, Signal::KILL).await?;
        rig.start(&[node]).await?;
        until_accepted(post, node).await?;
    }
    // However fast the machine, some messages must meet a full mailbox.
    post.holds_up.set(true);
    let refused =
        until("a message is refused", async || Ok(!post.ledger.borrow().with(Verdict::Refused).is_empty())).await;
    post.holds_up.set(false);
    refused
}

async fn waiting(rig: &mut Rig<'_>) -> Result<Vec<Value>> {
    let page = rig.node(Side::A)?.http("GET", "messages", "").await?;
    page.get("items").and_then(Value::as_array).cloned().context("a page without items")
}

async fn drain(rig: &mut Rig<'_>) -> Result<()> {
    let drained = until("no message waits", async || Ok(waiting(rig).await?.is_empty())).await;
    let first = waiting(rig).await?.into_iter().next().unwrap_or_default();
    drained.with_context(|| format!("the first is {first}"))
}

fn judge(rig: &Rig<'_>, post: &Post, report: &mut Report) {
    let ledger = post.ledger.borrow();
    println!("        {ledger}");
    report.judge("every accepted message has arrived", ledger.describe(ledger.lost()));
    report.judge("no refused message has arrived", ledger.describe(ledger.delivered_though_refused()));
    report.judge("each has arrived unchanged, at its recipient and with its originator", ledger.wrong.clone());
    report
        .judge("each that asked for a report and arrived has one, and no other", ledger.describe(ledger.misreported()));
    report.judge("the nodes have sent nothing odd", rig.stp.history.borrow().oddities.clone());
}

/// Of two accepted messages, deletes the first through the API.
async fn plant_loss(rig: &mut Rig<'_>, post: &Post) -> Result<()> {
    let mut expected = post.ledger.borrow().lost();
    post.holds_up.set(true);
    let (deleted, kept) = (post.send_one().await?, post.send_one().await?);
    ensure!([deleted.1, kept.1] == [Verdict::Accepted; 2], "the messages are {deleted:?} and {kept:?}");
    let first = waiting(rig).await?.into_iter().next().unwrap_or_default();
    let id = first.get("id").and_then(Value::as_str).context("no message waits")?;
    rig.node(Side::A)?.http("DELETE", &format!("messages/{id}"), "").await?;
    // An attempt that is under way must end first.
    rig.kill_all().await?;
    post.holds_up.set(false);
    rig.start(&rig.sides()).await?;
    drain(rig).await?;
    expected.push(deleted.0);
    let lost = post.ledger.borrow().lost();
    ensure!(lost == expected, "message {} was deleted, but the check found {lost:?}", deleted.0);
    Ok(())
}
