//! Two nodes on a primary with a synchronous standby.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::process::Signal;

use crate::cluster::Cluster;
use crate::history::{Fault, Number, Side};
use crate::node::Store;
use crate::proxy::{Mode, Proxy};
use crate::report::Report;
use crate::rig::Rig;
use crate::system::until;
use crate::{Options, check};

const BOTH: [Side; 2] = [Side::A, Side::B];
const GAP_LIMIT: Duration = Duration::from_secs(2);
const ALARM: &str = "unreachable";
/// In each round. They are quick, and each may leave a node to find out what became of its commit.
const BRIEF_RESETS: usize = 6;

struct Sites<'a> {
    cluster: Cluster,
    proxies: (Proxy, Proxy),
    rig: Rig<'a>,
    /// Or else at any moment of a change.
    strikes_at_commit: bool,
}

impl Sites<'_> {
    fn proxy(&self, node: Side) -> &Proxy {
        node.pick(&self.proxies.0, &self.proxies.1)
    }

    async fn aim(&self, name: &'static str, node: Side) -> Result<Fault> {
        match self.strikes_at_commit {
            true => self.rig.aim_on(name, node, async || self.proxy(node).next_commit().await).await,
            false => self.rig.aim(name, node).await,
        }
    }

    /// Returns the node that owns signalling, and a number whose notification it has sent in vain.
    async fn burden_owner(&mut self) -> Result<(Side, Number)> {
        let mut owners = Vec::new();
        let has_one_owner = async || {
            owners.clear();
            for node in &self.rig.nodes {
                owners.extend((node.store("owns_signalling").await? == true).then_some(node.side));
            }
            Ok(owners.len() == 1)
        };
        until("one node owns signalling", has_one_owner).await?;
        let (sender, number) = self.rig.hold_up_notification().await?;
        ensure!(owners == [sender], "node {sender:?} sent a notification, but {owners:?} owns signalling");
        Ok((sender, number))
    }

    /// From the blow on, these nodes may route from their last known state.
    fn begin_outage(&self, fault: &Fault, nodes: &[Side]) {
        self.rig.stp.history.borrow_mut().outages.extend(nodes.iter().map(|node| (*node, fault.time.clone())));
    }

    async fn end_outage(&mut self, node: Side) -> Result<()> {
        // After a brief fault the alarm may be yet to come. A change shows that the node is past it.
        self.rig.until_change(node).await?;
        self.rig.until_alarm(node, ALARM, false).await?;
        let mut history = self.rig.stp.history.borrow_mut();
        history.outages.iter_mut().rfind(|(it, _)| *it == node).context("no outage")?.1.end = self.rig.stp.now();
        Ok(())
    }

    async fn lose_node(&mut self, node: Side, signal: Signal, owed: Option<Number>) -> Result<()> {
        let name = if signal == Signal::KILL { "node killed" } else { "node restarted" };
        let fault = Fault { gap_limit: Some(GAP_LIMIT), ..self.aim(name, node).await? };
        self.rig.end(node, signal).await?;
        self.rig.until_change(node.other()).await?;
        if let Some(number) = owed {
            self.rig.until_notified(number, Some(node.other())).await?;
        }
        self.rig.start(&[node]).await?;
        self.rig.recover_from(fault).await
    }

    async fn cut_off_owner(&mut self, mode: Mode) -> Result<()> {
        let (node, owed) = self.burden_owner().await?;
        let name = if mode == Mode::Silent { "cut off by silence" } else { "cut off by resets" };
        let fault = self.aim(name, node).await?;
        self.proxy(node).set(mode);
        self.begin_outage(&fault, &[node]);
        self.rig.until_degraded(node, ALARM).await?;
        self.rig.until_change(node.other()).await?;
        self.rig.until_notified(owed, Some(node.other())).await?;
        self.proxy(node).set(Mode::Open);
        self.end_outage(node).await?;
        self.rig.recover_from(fault).await
    }

    async fn cut_off_catching_up(&mut self, node: Side) -> Result<()> {
        let fault =
            self.rig.aim_on("cut off catching up", node, async || self.proxy(node).next_catch_up().await).await?;
        self.proxy(node).set(Mode::Silent);
        self.begin_outage(&fault, &[node]);
        self.rig.until_alarm(node, ALARM, true).await?;
        self.rig.until_call(node).await?;
        self.proxy(node).set(Mode::Open);
        self.end_outage(node).await?;
        self.rig.recover_from(fault).await
    }

    async fn reset_once(&mut self, node: Side) -> Result<()> {
        let fault = self.aim("connections reset once", node).await?;
        self.proxy(node).reset_connections();
        self.begin_outage(&fault, &[node]);
        self.end_outage(node).await?;
        self.rig.recover_from(fault).await
    }

    async fn fail_over(&mut self, node: Side) -> Result<()> {
        let fault = self.aim("primary killed", node).await?;
        self.begin_outage(&fault, &BOTH);
        self.cluster.kill_primary().await?;
        for node in BOTH {
            self.rig.until_alarm(node, ALARM, true).await?;
            self.rig.until_call(node).await?;
        }
        self.cluster.promote().await?;
        for node in BOTH {
            self.end_outage(node).await?;
        }
        self.rig.recover_from(fault).await
    }

    async fn deal_faults(&mut self, rounds: usize) -> Result<()> {
        self.rig.begin().await?;
        for (round, first) in BOTH.into_iter().cycle().take(rounds).enumerate() {
            self.strikes_at_commit = round % 4 < 2;
            if round > 0 {
                self.cluster.add_standby().await?;
            }
            let (owner, owed) = self.burden_owner().await?;
            self.lose_node(owner, Signal::KILL, Some(owed)).await.context("killing the owner of signalling")?;
            self.lose_node(owner, Signal::KILL, None).await.context("killing the other node")?;
            for mode in [Mode::Silent, Mode::Resetting] {
                self.cut_off_owner(mode).await.with_context(|| format!("with the proxy {mode:?}"))?;
            }
            for node in BOTH.into_iter().cycle().take(BRIEF_RESETS) {
                self.reset_once(node).await.context("resetting connections")?;
            }
            self.fail_over(first).await.context("failing over")?;
            for node in [first, first.other()] {
                self.lose_node(node, Signal::TERM, None).await.context("restarting in turn")?;
            }
            for node in BOTH.repeat(2) {
                self.cut_off_catching_up(node).await.context("with silence during a catch-up")?;
            }
        }
        Ok(())
    }

    /// Deletes a registration behind the nodes' back, and leaves another alone.
    async fn plant_fault(&mut self) -> Result<()> {
        let (lost, kept) = (self.rig.register().await?, self.rig.register().await?);
        self.rig.kill_all().await?;
        self.cluster.sql(&[&format!("DELETE FROM ffnd.registrations WHERE number = '{lost}'")]).await?;
        self.rig.start(&BOTH).await?;
        self.rig.read([lost, kept]).await?;
        let caught = check::not_linearizable(&self.rig.stp.history.borrow(), lost..);
        ensure!(caught.keys().eq([&lost]), "{lost} was deleted, but the checker found {caught:?}");
        Ok(())
    }
}

pub(crate) async fn run(options: &Options, report: &mut Report) -> Result<()> {
    let rig = Rig::new("postgres", options, true)?;
    let cluster = Cluster::start(&options.pg_bin, rig.folder()).await?;
    let mut sites = Sites { cluster, proxies: Default::default(), rig, strikes_at_commit: false };
    for node in BOTH {
        let ([primary, standby], proxy) = (sites.cluster.addresses(), sites.proxy(node));
        let url = sites.cluster.url([proxy.lead_to(primary).await?, proxy.lead_to(standby).await?]);
        sites.rig.add_node(node, &Store::Url(url)).await?;
    }
    let faults = sites.deal_faults(if options.quick { 1 } else { 8 }).await;
    let has_recovered = faults.is_ok();
    let claim = "the nodes raise alarms, take over each other's notifications, and recover by themselves";
    sites.rig.conclude(claim, faults, report).await;
    if has_recovered {
        let missed = sites.plant_fault().await.err().map(|error| format!("{error:#}"));
        report.judge("the checker catches a row that is deleted behind the nodes' back", missed);
    }
    Ok(())
}
