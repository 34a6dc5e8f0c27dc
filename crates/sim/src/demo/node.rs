//! A railway's node: a child process with a folder of its own.

use std::fs::{self, File};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io};

use tokio::net::TcpSocket;

use super::api::{self, Api};
use super::dispatcher::Dispatcher;
use super::railway::{PASSWORD_FILE, Railway, TOKEN_FILE};
use crate::Error;
use crate::runtime::remark;

/// Gives a node the process id of its demo.
const PARENT_VARIABLE: &str = "FFND_DEMO_PARENT";
const CONFIG: &str = "ffnd.toml";
const LOG: &str = "ffnd.log";
/// The most that SMPP allows.
const PASSWORD_LENGTH: usize = 8;
const START_LIMIT: Duration = Duration::from_secs(30);
const READY_POLL: Duration = Duration::from_millis(10);

/// Dropping it kills the process.
pub(super) struct Node {
    railway: &'static Railway,
    folder: PathBuf,
    api: SocketAddr,
    smpp: SocketAddr,
    smpp_password: String,
    _reservations: [TcpSocket; 2],
    process: Option<Child>,
}

impl Node {
    pub(super) fn start(root: &Path, railway: &'static Railway, stp: SocketAddr) -> Result<Self, Error> {
        let free_port = || reserve_port().map_err(Error::io("find a free port"));
        let ((api, for_api), (smpp, for_smpp)) = (free_port()?, free_port()?);
        let smpp_password = std::iter::repeat_with(fastrand::alphanumeric).take(PASSWORD_LENGTH).collect();
        let (folder, _reservations) = (root.join(railway.code), [for_api, for_smpp]);
        let mut node = Self { railway, folder, api, smpp, smpp_password, _reservations, process: None };
        fs::create_dir_all(&node.folder).map_err(Error::io("make a node's folder"))?;
        node.write(CONFIG, &railway.node_config(stp, api, smpp))?;
        node.write(PASSWORD_FILE, &node.smpp_password)?;
        node.spawn().map(|()| node)
    }

    pub(super) fn spawn(&mut self) -> Result<(), Error> {
        let spawned = self.command(&["run"]).and_then(|mut command| command.spawn());
        self.process = Some(spawned.map_err(Error::io("start a node"))?);
        Ok(())
    }

    /// With SIGKILL.
    pub(super) fn kill(&mut self) -> Result<(), Error> {
        let Some(mut process) = self.process.take() else { return Ok(()) };
        process.kill().and_then(|()| process.wait()).map(drop).map_err(Error::io("kill a node"))
    }

    pub(super) async fn until_ready(&mut self) -> Result<(), Error> {
        let (name, deadline) = (self.railway.name, Instant::now() + START_LIMIT);
        while !tokio::time::timeout_at(deadline.into(), api::is_ready(self.api)).await.unwrap_or(false) {
            if let Some(status) = self.process.as_mut().and_then(|process| process.try_wait().ok()?) {
                return Err(Error::Failed(format!("the node of {name} ended with {status}")));
            }
            if Instant::now() >= deadline {
                return Err(Error::Failed(format!("the node of {name} was not ready within {START_LIMIT:?}")));
            }
            tokio::time::sleep(READY_POLL).await;
        }
        Ok(())
    }

    pub(super) async fn import(&self, kind: &str, table: &str) -> Result<(), Error> {
        let file = format!("{kind}.csv");
        self.write(&file, table)?;
        let command = self.command(&["import", kind, &file]).map_err(Error::io("run ffnd import"))?;
        let status = tokio::process::Command::from(command).kill_on_drop(true).status().await;
        match status.map_err(Error::io("run ffnd import"))? {
            status if status.success() => Ok(()),
            status => Err(Error::Failed(format!("ffnd import ended with {status}"))),
        }
    }

    /// The address of the web console, which also signs in.
    pub(super) fn console(&self) -> Result<String, Error> {
        Ok(format!("http://{}/#token={}", self.api, self.token()?))
    }

    pub(super) fn api(&self) -> Result<Api, Error> {
        Ok(Api { address: self.api, token: self.token()? })
    }

    pub(super) async fn dispatcher(&self) -> Result<Dispatcher, Error> {
        Dispatcher::bind(self.smpp, &self.smpp_password).await
    }

    fn token(&self) -> Result<String, Error> {
        let token = fs::read_to_string(self.folder.join(TOKEN_FILE)).map_err(Error::io("read the node's token"))?;
        Ok(token.trim().to_owned())
    }

    /// The user's own settings, which may name a real node, do not reach it.
    fn command(&self, arguments: &[&str]) -> io::Result<Command> {
        let log = File::options().create(true).append(true).open(self.folder.join(LOG))?;
        let mut command = Command::new(env::current_exe()?);
        command.args(arguments).args(["--config", CONFIG]).current_dir(&self.folder);
        for (name, _) in env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"FFND_")) {
            command.env_remove(name);
        }
        command.env_remove("NOTIFY_SOCKET").env(PARENT_VARIABLE, std::process::id().to_string());
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        Ok(command)
    }

    fn write(&self, name: &str, text: &str) -> Result<(), Error> {
        let path = self.folder.join(name);
        fs::write(&path, text).map_err(|cause| Error::File { path, cause })
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        _ = self.kill();
    }
}

/// While the socket lives, Linux hands its port to nobody else, yet lets a node that names the port listen on it.
fn reserve_port() -> io::Result<(SocketAddr, TcpSocket)> {
    let socket = TcpSocket::new_v4()?;
    socket.set_reuseaddr(true)?;
    socket.bind((Ipv4Addr::LOCALHOST, 0).into())?;
    Ok((socket.local_addr()?, socket))
}

pub(super) fn show_log(root: &Path, railway: &Railway) {
    if let Ok(log) = fs::read(root.join(railway.code).join(LOG)) {
        remark(format_args!("\nThe log of the node of {}:\n{}", railway.name, String::from_utf8_lossy(&log)));
    }
}

/// A demo that gets SIGKILL cannot kill its nodes, so the kernel is asked to.
pub(super) fn bind_to_parent() -> Result<(), Error> {
    let Some(parent) = env::var_os(PARENT_VARIABLE) else { return Ok(()) };
    #[cfg(target_os = "linux")]
    rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))
        .map_err(|cause| Error::io("follow the demo")(cause.into()))?;
    if parent != std::os::unix::process::parent_id().to_string().as_str() {
        return Err(Error::Failed(format!("{PARENT_VARIABLE} names a demo that has ended")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::net::TcpListener;

    use super::reserve_port;

    #[test]
    fn a_reserved_port_is_handed_out_once_and_can_be_listened_on_again_and_again() {
        // Of this many ports that were each given back at once, some would be the same.
        let reserved: Vec<_> = (0..500).map(|_| reserve_port().unwrap()).collect();
        let addresses: HashSet<_> = reserved.iter().map(|(address, _)| *address).collect();
        assert_eq!(addresses.len(), reserved.len());
        for _ in 0..2 {
            assert_eq!(TcpListener::bind(reserved[0].0).unwrap().local_addr().unwrap(), reserved[0].0);
        }
    }
}
