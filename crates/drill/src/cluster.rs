//! A PostgreSQL primary and its synchronous standby, in a folder of their own.

use std::fs;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rustix::process::{Signal, geteuid};
use tempfile::TempDir;

use crate::node::{secret, write_secret};
use crate::system::{Process, command, end_of_log, free_address, output, until};

/// Shared memory is in files, so that nothing of it outlives the folder.
const SETTINGS: [&str; 3] = ["unix_socket_directories=", "dynamic_shared_memory_type=mmap", "shared_buffers=32MB"];

struct Server {
    address: SocketAddr,
    process: Option<Process>,
}

pub(crate) struct Cluster {
    primary: Server,
    standby: Server,
    programs: PathBuf,
    logs: PathBuf,
    password: String,
    folder: TempDir,
}

impl Cluster {
    pub(crate) async fn start(programs: &Path, logs: &Path) -> Result<Self> {
        let server = || free_address().map(|address| Server { address, process: None });
        let (programs, logs, folder) = (programs.to_owned(), logs.to_owned(), TempDir::with_prefix("ffn-drill-")?);
        let mut cluster = Self { primary: server()?, standby: server()?, programs, logs, password: secret(), folder };
        write_secret(&cluster.folder.path().join("password"), &cluster.password)?;
        if geteuid().is_root() {
            let mut chown = command("chown");
            chown.args(["-R", "postgres:"]).arg(cluster.folder.path());
            output(chown).await?;
        }
        let mut initdb = cluster.tool("initdb");
        initdb.args(["-U", "postgres", "-E", "UTF8", "--no-locale", "-A", "scram-sha-256", "--pwfile=password", "-N"]);
        initdb.arg(cluster.data(&cluster.primary));
        output(initdb).await?;
        cluster.primary.process = Some(cluster.serve(&cluster.primary).await?);
        let role = format!("CREATE ROLE ffnd LOGIN PASSWORD '{}'", cluster.password);
        cluster.sql(&[&role, "GRANT CREATE ON DATABASE postgres TO ffnd"]).await?;
        cluster.add_standby().await?;
        Ok(cluster)
    }

    pub(crate) fn addresses(&self) -> [SocketAddr; 2] {
        [self.primary.address, self.standby.address]
    }

    pub(crate) fn url(&self, [first, second]: [SocketAddr; 2]) -> String {
        format!("postgres://ffnd:{}@{first},{second}/postgres", self.password)
    }

    /// On the primary, each statement in a transaction of its own.
    pub(crate) async fn sql(&self, statements: &[&str]) -> Result<String> {
        let mut psql = self.client("psql", &self.primary);
        psql.args(["-XAtq", "-v", "ON_ERROR_STOP=1"]).args(statements.iter().flat_map(|sql| ["-c", sql]));
        output(psql).await
    }

    /// SIGKILL to every process that serves or writes. The postmaster gets SIGQUIT, so that it frees its segment.
    pub(crate) async fn kill_primary(&mut self) -> Result<()> {
        let mut postmaster = self.primary.process.take().context("there is no primary")?;
        postmaster.kill_children()?;
        postmaster.signal(Signal::QUIT)?;
        postmaster.signal(Signal::CONT)?;
        postmaster.wait().await.map(drop)
    }

    pub(crate) async fn promote(&mut self) -> Result<()> {
        std::mem::swap(&mut self.primary, &mut self.standby);
        self.require_standbys("").await?;
        ensure!(self.sql(&["SELECT pg_promote()"]).await? == "t", "the standby was not promoted");
        Ok(())
    }

    /// Copies the primary, and returns when commits wait for the copy.
    pub(crate) async fn add_standby(&mut self) -> Result<()> {
        let (data, mut copy) = (self.data(&self.standby), self.client("pg_basebackup", &self.primary));
        if data.exists() {
            tokio::task::spawn_blocking({
                let data = data.clone();
                || fs::remove_dir_all(data)
            })
            .await??;
        }
        copy.args(["--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest", "-D"]).arg(data);
        output(copy).await?;
        self.standby.process = Some(self.serve(&self.standby).await?);
        self.require_standbys("*").await?;
        let state = "SELECT state, sync_state FROM pg_stat_replication";
        until("the standby is synchronous", async || Ok(self.sql(&[state]).await? == "streaming|sync")).await
    }

    async fn require_standbys(&self, names: &str) -> Result<()> {
        let setting = format!("ALTER SYSTEM SET synchronous_standby_names = '{names}'");
        self.sql(&[&setting, "SELECT pg_reload_conf()"]).await.map(drop)
    }

    fn data(&self, server: &Server) -> PathBuf {
        self.folder.path().join(server.address.ip().to_string())
    }

    /// PostgreSQL refuses to run as root.
    fn tool(&self, name: &str) -> Command {
        let mut tool = command("setpriv");
        if geteuid().is_root() {
            tool.args(["--reuid=postgres", "--regid=postgres", "--init-groups"]);
        }
        tool.args(["--pdeathsig", "QUIT"]).arg(self.programs.join(name)).current_dir(self.folder.path());
        tool
    }

    fn client(&self, name: &str, server: &Server) -> Command {
        let (mut client, host, port) = (self.tool(name), server.address.ip(), server.address.port());
        client.arg(format!("--dbname=host={host} port={port} user=postgres")).env("PGPASSWORD", &self.password);
        client
    }

    async fn serve(&self, server: &Server) -> Result<Process> {
        let (mut postgres, host, port) = (self.tool("postgres"), server.address.ip(), server.address.port());
        postgres.arg("-D").arg(self.data(server)).args(["-h", &host.to_string(), "-p", &port.to_string()]);
        postgres.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        let log = self.logs.join(format!("postgres-{host}.log"));
        let mut process = Process::start(postgres, &log, Signal::QUIT)?;
        let is_ready = async || {
            ensure!(process.exit_status()?.is_none(), "it has ended");
            Ok(output(self.client("pg_isready", server)).await.is_ok())
        };
        until("PostgreSQL takes connections", is_ready).await.with_context(|| end_of_log(&log))?;
        Ok(process)
    }
}
