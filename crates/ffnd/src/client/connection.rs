//! Finding the API, and talking to it.

use std::cmp::Reverse;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use clap::Args;
use ffn_api::Problem;
use secrecy::{ExposeSecret, SecretString};
use ureq::http::{Method, Request, Response};
use ureq::{Agent, AsSendBody, Body};

use crate::config::{ApiConfig, Config, DEFAULT_PATH, read_token};

const TOKEN_VARIABLE: &str = "FFND_TOKEN";

#[derive(Args)]
#[command(next_help_heading = "Finding the node")]
pub(super) struct Target {
    /// The node's configuration, which names the API's address and the token files [default: /etc/ffnd/ffnd.toml]
    #[arg(long, short, global = true, value_name = "FILE", env = "FFND_CONFIG")]
    config: Option<PathBuf>,
    /// The API's address, such as http://127.0.0.1:8214
    #[arg(long, global = true, env = "FFND_URL")]
    url: Option<String>,
    /// A file with the token. The variable FFND_TOKEN may hold the token itself
    #[arg(long, global = true, value_name = "FILE", env = "FFND_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// Act as this user of the configuration [default: the highest role whose token file can be read]
    #[arg(long, global = true, value_name = "NAME")]
    user: Option<String>,
    /// Print the API's JSON, for scripts
    #[arg(long, global = true)]
    pub(super) json: bool,
}

pub(super) struct Connection {
    agent: Agent,
    url: String,
    token: SecretString,
}

impl Target {
    pub(super) fn connect(&self) -> anyhow::Result<Connection> {
        let path = self.config.as_deref().or(self.url.is_none().then_some(Path::new(DEFAULT_PATH)));
        let config = path.map(Config::load).transpose().map_err(|error| match self.config {
            Some(_) => anyhow!(error),
            None => anyhow!("{error}; find the node with --config FILE or --url URL"),
        })?;
        let api = config.map(|config| config.api);
        let url = self.url.clone().or_else(|| api.as_ref().map(url_of)).unwrap_or_default();
        let agent = Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(10)))
            .build()
            .into();
        Ok(Connection { agent, url: url.trim_end_matches('/').to_owned(), token: self.token(api)? })
    }

    fn token(&self, api: Option<ApiConfig>) -> anyhow::Result<SecretString> {
        let read = |path: &Path| read_token(path).with_context(|| path.display().to_string());
        if let Some(path) = &self.token_file {
            return read(path);
        }
        if let (None, Ok(token)) = (&self.user, std::env::var(TOKEN_VARIABLE)) {
            return Ok(token.trim().into());
        }
        let Some(mut users) = api.map(|api| api.users) else {
            bail!("give --token-file FILE, or set {TOKEN_VARIABLE}")
        };
        users.retain(|user| self.user.as_ref().is_none_or(|name| *name == user.name));
        users.sort_by_key(|user| Reverse(user.role));
        let first = users.first().context("the configuration has no such [[api.user]]")?;
        users.iter().find_map(|user| read(&user.token_file).ok()).map_or_else(|| read(&first.token_file), Ok)
    }
}

fn url_of(api: &ApiConfig) -> String {
    let address = match api.listen.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
        address => address,
    };
    format!("http://{}", SocketAddr::new(address, api.listen.port()))
}

impl Connection {
    /// `route` follows `/api/v1/`. A refusal is an error with the API's own explanation.
    pub(super) fn send(&self, method: Method, route: &str, body: impl AsSendBody) -> anyhow::Result<Response<Body>> {
        let request = Request::builder()
            .method(method)
            .uri(format!("{}/api/v1/{route}", self.url))
            .header("Authorization", format!("Bearer {}", self.token.expose_secret()))
            // So that a refusal arrives before a large file is sent.
            .header("Expect", "100-continue")
            .body(body)
            .with_context(|| format!("{} is no usable URL, or the token is no usable token", self.url))?;
        let unreachable = |error| anyhow!("cannot reach the node at {}: {error}; is it running?", self.url);
        let mut response = self.agent.run(request).map_err(unreachable)?;
        if response.status().is_success() {
            return Ok(response);
        }
        match serde_json::from_reader::<_, Problem>(response.body_mut().as_reader()) {
            Ok(problem) => bail!("{}", problem.detail),
            Err(_) => bail!("{} answered {}: is that the API of ffnd?", self.url, response.status()),
        }
    }
}
