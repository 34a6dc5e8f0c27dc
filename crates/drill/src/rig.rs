//! Nodes under load, and the steps that all drills share.

use std::fs;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::process::Signal;
use tempfile::TempDir;
use tokio::time::sleep;

use crate::history::{Answer, Fault, Mobile, Number, Request, Side};
use crate::load::Load;
use crate::node::{Node, Store};
use crate::report::Report;
use crate::stp::Stp;
use crate::system::{end_of_log, until};
use crate::{Options, check};

/// Before each blow, so that it falls anywhere in the nodes' timers.
const LONGEST_CALM_MS: u64 = 200;

pub(crate) struct Rig<'a> {
    pub(crate) stp: Rc<Stp>,
    pub(crate) load: Rc<Load>,
    pub(crate) nodes: Vec<Node>,
    name: &'static str,
    options: &'a Options,
    folder: TempDir,
}

impl<'a> Rig<'a> {
    pub(crate) fn new(name: &'static str, options: &'a Options, is_shared: bool) -> Result<Self> {
        println!("\n== {name}");
        let (stp, folder) = (Stp::new(is_shared), TempDir::with_prefix("ffn-drill-")?);
        Ok(Self { load: Load::new(Rc::clone(&stp)), stp, nodes: Vec::new(), name, options, folder })
    }

    pub(crate) fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub(crate) async fn add_node(&mut self, side: Side, store: &Store) -> Result<&mut Node> {
        let stp = self.stp.listen(side).await?;
        self.nodes.push(Node::prepare(&self.options.ffnd, self.folder(), side, stp, store)?);
        self.node(side)
    }

    pub(crate) fn node(&mut self, side: Side) -> Result<&mut Node> {
        self.nodes.iter_mut().find(|node| node.side == side).context("no such node")
    }

    pub(crate) fn sides(&self) -> Vec<Side> {
        self.nodes.iter().map(|node| node.side).collect()
    }

    /// All at once. Returns when they are in service.
    pub(crate) async fn start(&mut self, sides: &[Side]) -> Result<()> {
        sides.iter().try_for_each(|side| self.node(*side)?.start())?;
        let are_active = async || {
            self.nodes.iter_mut().try_for_each(Node::check_alive)?;
            Ok(sides.iter().all(|side| self.stp.is_active(*side)))
        };
        until("the nodes are in service", are_active).await
    }

    pub(crate) async fn end(&mut self, side: Side, signal: Signal) -> Result<()> {
        self.node(side)?.end(signal).await?;
        until("the link is lost", async || Ok(!self.stp.is_active(side))).await
    }

    pub(crate) async fn begin(&mut self) -> Result<()> {
        self.start(&self.sides()).await?;
        self.node(Side::A)?.provision().await?;
        self.load.start();
        self.until_all_serve().await
    }

    /// Waits for the node to answer a request that is sent from now on.
    pub(crate) async fn until_answer(
        &self,
        node: Side,
        what: &str,
        wanted: impl Fn(Request, &Answer) -> bool,
    ) -> Result<()> {
        let since = self.stp.now();
        let is_seen = async || Ok(self.stp.has_seen(since, |it| it.node == node && wanted(it.request, &it.answer)));
        until(&format!("node {node:?} {what}"), is_seen).await
    }

    pub(crate) async fn until_change(&self, node: Side) -> Result<()> {
        self.until_answer(node, "acknowledges a change", |_, answer| answer.acknowledges_change()).await
    }

    pub(crate) async fn until_call(&self, node: Side) -> Result<()> {
        self.until_answer(node, "routes a call", |request, answer| request == Request::Route && answer.is_definite())
            .await
    }

    /// What a node must do while it cannot write. `alarm` is a field of its status.
    pub(crate) async fn until_degraded(&mut self, node: Side, alarm: &str) -> Result<()> {
        self.until_alarm(node, alarm, true).await?;
        let is_refusal = |request: Request, answer: &Answer| request.is_change() && *answer == Answer::SystemFailure;
        self.until_answer(node, "refuses a change", is_refusal).await?;
        self.until_call(node).await
    }

    pub(crate) async fn until_alarm(&mut self, node: Side, alarm: &str, is_raised: bool) -> Result<()> {
        let what = format!("store.{alarm} of node {node:?} is {}", if is_raised { "set" } else { "null" });
        until(&what, async || Ok(self.node(node)?.store(alarm).await?.is_null() != is_raised)).await
    }

    async fn until_all_serve(&self) -> Result<()> {
        for node in self.sides() {
            tokio::try_join!(self.until_change(node), self.until_call(node))?;
        }
        Ok(())
    }

    /// Returns at a moment when the node has a change in flight. The blow must follow before anything is awaited.
    pub(crate) async fn aim(&self, name: &'static str, node: Side) -> Result<Fault> {
        self.aim_on(name, node, async || {}).await
    }

    /// The same, at the end of a `cue`.
    pub(crate) async fn aim_on(&self, name: &'static str, node: Side, cue: impl AsyncFn()) -> Result<Fault> {
        sleep(Duration::from_millis(fastrand::u64(..LONGEST_CALM_MS))).await;
        let is_due = async || {
            cue().await;
            Ok(self.stp.has_change_in_flight(node))
        };
        until("a change is in flight", is_due).await?;
        Ok(Fault { name, node, time: self.stp.now()..Duration::MAX, gap_limit: None })
    }

    pub(crate) async fn recover_from(&self, mut fault: Fault) -> Result<()> {
        self.until_all_serve().await.context(fault.name)?;
        fault.time.end = self.stp.now();
        self.stp.history.borrow_mut().faults.push(fault);
        Ok(())
    }

    /// Has the bystander register a new number.
    pub(crate) async fn register(&self) -> Result<Number> {
        let number = self.load.fresh_number();
        let answer = self.stp.ask(Side::A, number, Request::Register(Mobile::BYSTANDER)).await;
        ensure!(answer == Some(Answer::Registered), "registering the free {number} got {answer:?}");
        Ok(number)
    }

    /// Forces the bystander out, and leaves its notification unanswered. Returns the node that sent it.
    pub(crate) async fn hold_up_notification(&self) -> Result<(Side, Number)> {
        let number = self.register().await?;
        self.stp.holds_up.set(true);
        let answer = self.stp.ask(Side::B, number, Request::ForceOut(Mobile::BYSTANDER)).await;
        ensure!(answer == Some(Answer::Removed), "forcing the holder out of {number} got {answer:?}");
        let sender = self.until_notified(number, None).await?;
        self.stp.holds_up.set(false);
        Ok((sender, number))
    }

    /// Waits for an acknowledged notification from the `heir`, or else for any. Returns its sender.
    pub(crate) async fn until_notified(&self, number: Number, heir: Option<Side>) -> Result<Side> {
        let sender = || {
            let history = self.stp.history.borrow();
            let mut notices = history.notices.iter().rev().filter(|it| it.number == number);
            notices.find(|it| heir.is_none_or(|heir| it.node == heir && it.is_acknowledged)).map(|it| it.node)
        };
        until(&format!("the notification for {number} arrives"), async || Ok(sender().is_some())).await?;
        sender().context("no notification")
    }

    pub(crate) async fn kill_all(&mut self) -> Result<()> {
        for side in self.sides() {
            self.end(side, Signal::KILL).await?;
        }
        Ok(())
    }

    /// Interrogates each number at each node.
    pub(crate) async fn read(&self, numbers: impl IntoIterator<Item = Number>) -> Result<()> {
        for number in numbers {
            for node in self.sides() {
                ensure!(self.stp.is_active(node), "node {node:?} is out of service");
                let answer = self.stp.ask(node, number, Request::Interrogate).await;
                ensure!(answer.as_ref().is_some_and(Answer::is_definite), "reading {number} back got {answer:?}");
            }
        }
        Ok(())
    }

    async fn read_back(&mut self) -> Result<()> {
        let is_done = async || Ok(self.node(Side::A)?.store("pending_notifications").await? == 0);
        until("no notification is pending", is_done).await?;
        self.kill_all().await?;
        self.start(&self.sides()).await?;
        self.read(self.load.used_numbers()).await
    }

    pub(crate) fn ends_of_logs(&self) -> String {
        self.nodes.iter().map(|node| end_of_log(&node.log) + "\n").collect()
    }

    pub(crate) fn objection(&self, outcome: Result<()>) -> Option<String> {
        Some(format!("at {:.3?}: {:#}\n{}", self.stp.now(), outcome.err()?, self.ends_of_logs()))
    }

    /// Judges the history even if the faults did not go as `claim` says.
    pub(crate) async fn conclude(&mut self, claim: &str, faults: Result<()>, report: &mut Report) {
        let has_recovered = faults.is_ok();
        report.judge(claim, self.objection(faults));
        self.load.stop().await;
        if has_recovered {
            let read = self.read_back().await;
            report.judge("every number is read back through freshly started nodes", self.objection(read));
        }
        check::all(&self.stp.history.borrow(), report);
    }

    fn keep(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder)?;
        fs::write(folder.join("history.txt"), self.stp.history.borrow().to_string())?;
        for entry in fs::read_dir(self.folder())?.flatten() {
            if entry.path().extension().is_some_and(|ending| ending == "log") {
                fs::copy(entry.path(), folder.join(entry.file_name()))?;
            }
        }
        Ok(())
    }
}

impl Drop for Rig<'_> {
    fn drop(&mut self) {
        if let Some(folder) = &self.options.keep
            && let Err(error) = self.keep(&folder.join(self.name))
        {
            eprintln!("cannot keep the logs in {}: {error}", folder.display());
        }
    }
}
