//! The node as a process: its files, its signals, its log and its API.

use std::fs::{self, File};
use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Output};
use std::sync::atomic::{AtomicU8, Ordering};

use rustix::process::Signal;
use tempfile::TempDir;

use super::{ADMIN_TOKEN, OPERATOR_TOKEN, PATIENCE, SMPP_PASSWORD, VIEWER_TOKEN, eventually, replaced};

pub(crate) fn ffnd() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ffnd"));
    for variable in ["FFND_CONFIG", "FFND_URL", "FFND_TOKEN", "FFND_TOKEN_FILE", "NOTIFY_SOCKET"] {
        command.env_remove(variable);
    }
    command
}

/// On a loopback address of its own, so that no other test can take the port before the node does.
pub(crate) fn free_address() -> SocketAddr {
    static NEXT: AtomicU8 = AtomicU8::new(2);
    let [.., high, low] = std::process::id().to_be_bytes();
    let host = [127, high | 1, low, NEXT.fetch_add(1, Ordering::Relaxed)];
    TcpListener::bind(SocketAddr::from((host, 0))).unwrap().local_addr().unwrap()
}

#[derive(Debug)]
pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) content_type: String,
    pub(crate) body: Vec<u8>,
}

impl Reply {
    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

pub(crate) struct Process {
    folder: TempDir,
    pub(crate) api: SocketAddr,
    child: Option<Child>,
}

impl Process {
    pub(crate) fn prepare(config: &str) -> Self {
        let process = Self { folder: tempfile::tempdir().unwrap(), api: free_address(), child: None };
        fs::write(process.path("ffnd.toml"), config.replace("API_ADDRESS", &process.api.to_string())).unwrap();
        for (name, token) in [("admin", ADMIN_TOKEN), ("operator", OPERATOR_TOKEN), ("viewer", VIEWER_TOKEN)] {
            fs::write(process.path(&format!("{name}.token")), format!("{token}\n")).unwrap();
        }
        fs::write(process.path("smpp.password"), format!("{SMPP_PASSWORD}\n")).unwrap();
        process
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn start(&mut self) {
        let log = File::options().append(true).create(true).open(self.path("ffnd.log")).unwrap();
        self.child = Some(ffnd().arg("run").arg("--config").arg(self.path("ffnd.toml")).stderr(log).spawn().unwrap());
    }

    pub(crate) fn pid(&self) -> rustix::process::Pid {
        rustix::process::Pid::from_child(self.child.as_ref().unwrap())
    }

    pub(crate) fn signal(&self, signal: Signal) {
        rustix::process::kill_process(self.pid(), signal).unwrap();
    }

    pub(crate) fn wait(&mut self) -> ExitStatus {
        let (child, mut status) = (self.child.as_mut().unwrap(), None);
        eventually("the node exits", || {
            status = child.try_wait().unwrap();
            status.is_some()
        });
        self.child = None;
        status.unwrap()
    }

    /// Replaces texts in the configuration and sends SIGHUP. Returns whether the node took the new file.
    pub(crate) fn reload(&self, changes: &[(&str, &str)]) -> bool {
        let path = self.path("ffnd.toml");
        fs::write(&path, replaced(&fs::read_to_string(&path).unwrap(), changes)).unwrap();
        let verdicts = || ["was reloaded", "the old one stays"].map(|verdict| self.log().matches(verdict).count());
        let before = verdicts();
        self.signal(Signal::HUP);
        eventually("the node judges the new file", || verdicts() != before);
        verdicts()[0] > before[0]
    }

    pub(crate) fn kill(&mut self) {
        if let Some(mut child) = self.child.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.path("ffnd.log")).unwrap_or_default()
    }

    /// Runs `ffnd` in the node's folder, with its configuration.
    pub(crate) fn command(&self, arguments: &[&str]) -> Output {
        self.prepare_command(arguments).output().unwrap()
    }

    pub(crate) fn prepare_command(&self, arguments: &[&str]) -> Command {
        let mut command = ffnd();
        command.current_dir(self.folder.path()).args(arguments).args(["--config", "ffnd.toml"]);
        command
    }

    /// What a command that succeeds prints.
    pub(crate) fn run(&self, line: &str) -> String {
        let output = self.command(&line.split(' ').collect::<Vec<_>>());
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// As the admin; `route` follows `/api/v1/`.
    pub(crate) fn api(&self, method: &str, route: &str, body: &str) -> Reply {
        self.http(method, &format!("/api/v1/{route}"), Some(ADMIN_TOKEN), body.as_bytes())
    }

    /// One field of each item of a list.
    pub(crate) fn listed(&self, route: &str, field: &str) -> Vec<String> {
        let page = self.api("GET", route, "").json();
        let items = page["items"].as_array().unwrap_or_else(|| panic!("{page}"));
        items.iter().map(|item| item[field].as_str().unwrap_or("null").to_owned()).collect()
    }

    pub(crate) fn http(&self, method: &str, route: &str, token: Option<&str>, body: &[u8]) -> Reply {
        let mut request = ureq::http::Request::builder().method(method).uri(format!("http://{}{route}", self.api));
        if let Some(token) = token {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        let config =
            ureq::Agent::config_builder().http_status_as_error(false).proxy(None).timeout_global(Some(PATIENCE));
        let mut response = ureq::Agent::from(config.build()).run(request.body(body).unwrap()).unwrap();
        Reply {
            status: response.status().as_u16(),
            content_type: response.body().mime_type().unwrap_or_default().to_owned(),
            body: response.body_mut().read_to_vec().unwrap(),
        }
    }

    pub(crate) fn import(&self, kind: &str, table: &str) -> Reply {
        self.http("POST", &format!("/api/v1/import/{kind}"), Some(ADMIN_TOKEN), table.as_bytes())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("--- the node's log ---\n{}", self.log());
        }
    }
}
