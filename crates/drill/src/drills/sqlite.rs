//! One node on its own file.

use std::time::Duration;

use anyhow::Result;
use rustix::process::Signal;

use crate::Options;
use crate::history::Side::A;
use crate::node::Store;
use crate::report::Report;
use crate::rig::Rig;
use crate::small_disk::SmallDisk;
use crate::system::until;

const FULL_FOR: Duration = Duration::from_millis(500);

async fn kill(rig: &mut Rig<'_>) -> Result<()> {
    let (_, number) = rig.hold_up_notification().await?;
    let fault = rig.aim("SIGKILL", A).await?;
    rig.end(A, Signal::KILL).await?;
    rig.start(&[A]).await?;
    rig.until_notified(number, Some(A)).await?;
    rig.recover_from(fault).await
}

pub(crate) async fn kills(options: &Options, report: &mut Report) -> Result<()> {
    let (mut rig, count) = (Rig::new("sqlite", options, false)?, if options.quick { 20 } else { 200 });
    rig.add_node(A, &Store::File("ffnd.db".into())).await?;
    let faults = async {
        rig.begin().await?;
        for _ in 0..count {
            kill(&mut rig).await?;
        }
        Ok(())
    }
    .await;
    rig.conclude(&format!("after each of {count} kills the node serves, and sends what it owed"), faults, report).await;
    Ok(())
}

async fn fill(rig: &mut Rig<'_>, disk: &SmallDisk, with_kill: bool) -> Result<()> {
    let fault = rig.aim(if with_kill { "full disk and SIGKILL" } else { "full disk" }, A).await?;
    // The store writes on until it needs another block, and may give some back.
    let is_stuck = async || {
        disk.fill().await?;
        Ok(!rig.node(A)?.store("fault").await?.is_null())
    };
    until("the store cannot be written", is_stuck).await?;
    rig.until_degraded(A, "fault").await?;
    if with_kill {
        rig.end(A, Signal::KILL).await?;
        disk.fill().await?;
        rig.start(&[A]).await?;
        rig.until_call(A).await?;
    }
    tokio::time::sleep(FULL_FOR).await;
    disk.free()?;
    rig.until_alarm(A, "fault", false).await?;
    rig.recover_from(fault).await
}

pub(crate) async fn full_disk(options: &Options, report: &mut Report) -> Result<()> {
    let mut rig = Rig::new("full-disk", options, false)?;
    let disk = match SmallDisk::mount(rig.folder()).await {
        Ok(disk) => disk,
        Err(error) => {
            println!("NOT RUN: it takes root or user namespaces, and the right to mount a tmpfs ({error:#})");
            return Ok(());
        }
    };
    rig.add_node(A, &Store::File(disk.path.join("ffnd.db"))).await?.launcher = disk.launcher();
    let faults = async {
        rig.begin().await?;
        for with_kill in [false, true].repeat(if options.quick { 1 } else { 3 }) {
            fill(&mut rig, &disk, with_kill).await?;
        }
        Ok(())
    }
    .await;
    rig.conclude("on a full disk the node refuses changes, routes calls, starts, and recovers", faults, report).await;
    Ok(())
}
