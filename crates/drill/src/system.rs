//! Processes, addresses and waiting.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process};
use tokio::time::{sleep, timeout};

/// Only a drill that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(30);
const SHORTEST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(50);
const SHOWN_LOG_LINES: usize = 12;

pub(crate) async fn until(what: &str, mut holds: impl AsyncFnMut() -> Result<bool>) -> Result<()> {
    let wait = async {
        let mut pause = SHORTEST_PAUSE;
        while !holds().await? {
            sleep(pause).await;
            pause = pause.mul_f32(1.2).min(LONGEST_PAUSE);
        }
        anyhow::Ok(())
    };
    timeout(PATIENCE, wait)
        .await
        .unwrap_or_else(|late| Err(late.into()))
        .with_context(|| format!("waiting until {what}"))
}

/// On a loopback address of its own, so that nothing takes the port while its server is down.
pub(crate) fn free_address() -> Result<SocketAddr> {
    static NEXT: AtomicU8 = AtomicU8::new(2);
    let [.., high, low] = std::process::id().to_be_bytes();
    let host = [127, high | 1, low, NEXT.fetch_add(1, Ordering::Relaxed)];
    Ok(TcpListener::bind(SocketAddr::from((host, 0)))?.local_addr()?)
}

/// A command that takes no settings from the environment.
pub(crate) fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path))).stdin(Stdio::null());
    command
}

/// What a command that succeeds prints.
pub(crate) async fn output(command: Command) -> Result<String> {
    let name = format!("{:?} {:?}", command.get_program(), command.get_args().collect::<Vec<_>>());
    let mut command = tokio::process::Command::from(command);
    let ended = timeout(PATIENCE, command.kill_on_drop(true).output()).await.context(name.clone())?;
    let output = ended.context(name.clone())?;
    ensure!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

pub(crate) fn end_of_log(path: &Path) -> String {
    let log = fs::read_to_string(path).unwrap_or_default();
    let lines = log.lines().skip(log.lines().count().saturating_sub(SHOWN_LOG_LINES));
    lines.fold(format!("the end of {}:", path.display()), |text, line| format!("{text}\n  {line}"))
}

/// A child that does not outlive this value.
pub(crate) struct Process {
    child: Child,
    last_signal: Signal,
}

impl Process {
    pub(crate) fn start(mut command: Command, log: &Path, last_signal: Signal) -> Result<Self> {
        let log = File::options().append(true).create(true).open(log)?;
        let child = command.stdout(log.try_clone()?).stderr(log).spawn();
        Ok(Self { child: child.with_context(|| format!("starting {:?}", command.get_program()))?, last_signal })
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) fn exit_status(&mut self) -> Result<Option<ExitStatus>> {
        Ok(self.child.try_wait()?)
    }

    /// Until the child is reaped, its id cannot pass to another process.
    pub(crate) fn signal(&mut self, signal: Signal) -> Result<()> {
        ensure!(self.exit_status()?.is_none(), "the process has ended by itself");
        Ok(kill_process(Pid::from_child(&self.child), signal)?)
    }

    pub(crate) async fn wait(&mut self) -> Result<ExitStatus> {
        until("the process ends", async || Ok(self.exit_status()?.is_some())).await?;
        Ok(self.child.wait()?)
    }

    /// SIGKILL to each child of the process. It is left stopped, so that it neither starts nor reaps any.
    pub(crate) fn kill_children(&mut self) -> Result<()> {
        self.signal(Signal::STOP)?;
        let parent = format!("PPid:\t{}", self.id());
        for entry in fs::read_dir("/proc")?.flatten() {
            if let Some(id) = entry.file_name().to_str().and_then(|name| Pid::from_raw(name.parse().ok()?))
                && fs::read_to_string(entry.path().join("status")).is_ok_and(|it| it.lines().any(|line| line == parent))
            {
                kill_process(id, Signal::KILL).ok();
            }
        }
        Ok(())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.signal(self.last_signal).and_then(|()| self.signal(Signal::CONT)).ok();
        self.child.wait().ok();
    }
}
