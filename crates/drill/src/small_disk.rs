//! A small tmpfs, in a mount namespace that ends with its last process.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use rustix::process::{Signal, geteuid};

use crate::system::{Process, command, until};

const SIZE: u64 = 32 << 20;

pub(crate) struct SmallDisk {
    /// As a process in the namespace sees it.
    pub(crate) path: PathBuf,
    keeper: Process,
}

impl SmallDisk {
    pub(crate) async fn mount(folder: &Path) -> Result<Self> {
        let (path, log, mut unshare) = (folder.join("disk"), folder.join("mount.log"), command("unshare"));
        fs::create_dir(&path)?;
        let script = format!(
            r#"mount -t tmpfs -o size={SIZE} tmpfs "$0" && : >"$0/ballast" && exec setpriv --pdeathsig KILL sleep infinity"#
        );
        unshare.args((!geteuid().is_root()).then_some("--map-root-user")).args(["--mount", "sh", "-c", &script]);
        unshare.arg(&path);
        let mut disk = Self { path, keeper: Process::start(unshare, &log, Signal::KILL)? };
        let is_mounted = async || {
            ensure!(disk.keeper.exit_status()?.is_none(), "{}", fs::read_to_string(&log)?.trim());
            Ok(disk.ballast().exists())
        };
        until("a tmpfs is mounted", is_mounted).await.map(|()| disk)
    }

    /// The command that runs another in the namespace.
    pub(crate) fn launcher(&self) -> Vec<String> {
        let user: &[_] = if geteuid().is_root() { &[] } else { &["--user", "--preserve-credentials"] };
        let target = self.keeper.id().to_string();
        [&["nsenter", "--mount", "--target", &target], user].concat().into_iter().map(String::from).collect()
    }

    fn ballast(&self) -> PathBuf {
        format!("/proc/{}/root{}/ballast", self.keeper.id(), self.path.display()).into()
    }

    pub(crate) async fn fill(&self) -> Result<()> {
        let mut ballast = File::options().append(true).open(self.ballast())?;
        match tokio::task::spawn_blocking(move || io::copy(&mut io::repeat(0).take(SIZE), &mut ballast)).await? {
            Err(error) if error.kind() == ErrorKind::StorageFull => Ok(()),
            other => bail!("the disk did not fill: {other:?}"),
        }
    }

    pub(crate) fn free(&self) -> Result<()> {
        Ok(fs::write(self.ballast(), "")?)
    }
}
