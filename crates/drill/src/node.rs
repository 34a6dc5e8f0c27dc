//! A real `ffnd`: its files, its process and its API.

use std::fs::File;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::Signal;
use serde_json::Value;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::history::{Mobile, Side};
use crate::sms::{ACCOUNT, CENTRE, PASSWORD, ledger::DESK};
use crate::stp::{POINT_CODE, ROUTING_CONTEXT};
use crate::system::{Process, command, free_address};
use crate::wire::SERVICE_TITLE;

pub(crate) enum Store {
    Url(String),
    File(PathBuf),
}

pub(crate) struct Node {
    pub(crate) side: Side,
    pub(crate) log: PathBuf,
    /// A command, and its arguments, through which the node is started.
    pub(crate) launcher: Vec<String>,
    program: PathBuf,
    config: PathBuf,
    api: SocketAddr,
    token: String,
    process: Option<Process>,
}

pub(crate) fn secret() -> String {
    std::iter::repeat_with(|| fastrand::digit(16)).take(64).collect()
}

pub(crate) fn write_secret(path: &Path, text: &str) -> io::Result<()> {
    File::options().write(true).create(true).truncate(true).mode(0o600).open(path)?.write_all(text.as_bytes())
}

impl Node {
    pub(crate) fn prepare(program: &Path, folder: &Path, side: Side, stp: SocketAddr, store: &Store) -> Result<Self> {
        let (api, token, point_code, title) = (free_address()?, secret(), side.point_code(), side.title());
        let (service_title, store) = match store {
            Store::Url(url) => (format!("service_title = {SERVICE_TITLE:?}"), format!("url = {url:?}")),
            Store::File(path) => (String::new(), format!("path = {path:?}")),
        };
        let text = format!(
            r#"
            [node]
            point_code = {point_code}
            global_title = "{title}"
            {service_title}
            international_code = "049"
            roles = ["hlr", "ffn"]

            [[link]]
            name = "stp"
            transport = "tcp"
            connect = "{stp}"
            peer_point_code = {POINT_CODE}
            routing_context = {ROUTING_CONTEXT}

            [[network]]
            international_code = "049"
            plmn = "262-10"
            prefixes = ["491835"]
            smsc = "{CENTRE}"

            [follow_me]
            notify_retry = "200ms"

            [hlr]
            key_file = "cards.key"

            [store]
            {store}

            [api]
            listen = "{api}"
            user = [{{ name = "drill", role = "admin", token_file = "{side:?}.token" }}]
            "#
        );
        let file = |ending| folder.join(format!("{side:?}.{ending}"));
        write_secret(&file("toml"), &text)?;
        write_secret(&file("token"), &token)?;
        write_secret(&folder.join("cards.key"), &secret())?;
        let (log, config, program) = (file("log"), file("toml"), program.to_owned());
        Ok(Self { side, log, launcher: Vec::new(), program, config, api, token, process: None })
    }

    /// Before it starts. Returns where it will take SMPP. Mailboxes are small, so that some messages are refused.
    pub(crate) fn add_centre(&self) -> Result<SocketAddr> {
        let (smpp, earlier) = (free_address()?, std::fs::read_to_string(&self.config)?);
        let earlier = earlier.replace("roles = [", r#"roles = ["smsc", "#);
        // On PostgreSQL, a dead node's claim on a message lasts for twice this and 5 s more.
        let earlier = earlier.replace("[follow_me]", "[follow_me]\nanswer_timeout = \"2s\"");
        let text = format!(
            r#"{earlier}
            [smsc]
            listen = "{smpp}"
            retry = "20ms"
            max_for_a_number = 20
            account = [{{ name = "{ACCOUNT}", password_file = "smpp.password", numbers = "{DESK}" }}]
            "#
        );
        write_secret(&self.config, &text)?;
        write_secret(&self.config.with_file_name("smpp.password"), PASSWORD)?;
        Ok(smpp)
    }

    pub(crate) fn start(&mut self) -> Result<()> {
        let mut words = self.launcher.iter().map(String::as_str).chain(["setpriv", "--pdeathsig", "KILL"]);
        let mut run = command(words.next().unwrap_or_default());
        run.args(words).arg(&self.program).args(["run", "--config"]).arg(&self.config);
        self.process = Some(Process::start(run, &self.log, Signal::KILL)?);
        Ok(())
    }

    fn process(&mut self) -> Result<&mut Process> {
        self.process.as_mut().context("the node has not been started")
    }

    pub(crate) fn check_alive(&mut self) -> Result<()> {
        match self.process()?.exit_status()? {
            Some(status) => bail!("node {:?} has ended by itself, with {status}", self.side),
            None => Ok(()),
        }
    }

    /// Returns when the node has gone.
    pub(crate) async fn end(&mut self, signal: Signal) -> Result<()> {
        self.check_alive()?;
        self.process()?.signal(signal)?;
        let status = self.process()?.wait().await?;
        ensure!(signal == Signal::KILL || status.success(), "node {:?} stopped with {status}", self.side);
        Ok(())
    }

    pub(crate) async fn http(&self, method: &str, route: &str, body: &str) -> Result<Value> {
        let (mut stream, mut reply) = (TcpStream::connect(self.api).await?, String::new());
        let (api, token, length) = (self.api, &self.token, body.len());
        let headers = format!("Host: {api}\r\nAuthorization: Bearer {token}\r\nContent-Length: {length}\r\n");
        stream.write_all(format!("{method} /api/v1/{route} HTTP/1.0\r\n{headers}\r\n{body}").as_bytes()).await?;
        stream.read_to_string(&mut reply).await?;
        let status = reply.split(' ').nth(1);
        if status == Some("204") {
            return Ok(Value::Null);
        }
        ensure!(status == Some("200"), "{method} {route} at node {:?}: {reply}", self.side);
        Ok(serde_json::from_str(reply.split_once("\r\n\r\n").context("an answer without a body")?.1)?)
    }

    /// A field of `store` in the status.
    pub(crate) async fn store(&self, field: &str) -> Result<Value> {
        let status = self.http("GET", "status", "").await?;
        status.pointer(&format!("/store/{field}")).cloned().with_context(|| format!("the status has no store.{field}"))
    }

    pub(crate) async fn provision(&self) -> Result<()> {
        let row = |mobile: Mobile| {
            let supervises = if mobile == Mobile::SUPERVISOR { "A" } else { "" };
            format!("{},{},A,{supervises}\n", mobile.imsi(), mobile.msisdn())
        };
        let table = format!("imsi,msisdn,classes,supervisor_classes\n{}", Mobile::all().map(row).collect::<String>());
        self.http("POST", "import/subscribers", &table).await.map(drop)
    }
}
