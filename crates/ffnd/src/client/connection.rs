//! Finding the API, and talking to it.

use std::cmp::Reverse;
use std::fmt;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use clap::Args;
use ffn_api::{Page, Problem};
use secrecy::{ExposeSecret, SecretString};
use serde::Serialize;
use serde::de::DeserializeOwned;
use ureq::http::{Method, Request, Response};
use ureq::tls::{PemItem, RootCerts, TlsConfig};
use ureq::{Agent, AsSendBody, Body};

use super::output::printable;
use super::route::Route;
use crate::config::{ApiConfig, DEFAULT_PATH, read_token};

const TOKEN_VARIABLE: &str = "FFND_TOKEN";
const LARGEST_PAGE: usize = 1000;

#[derive(Args)]
#[command(next_help_heading = "Finding the node")]
pub(crate) struct Target {
    /// The node's configuration, which names the API's address and the token files [default: /etc/ffnd/ffnd.toml]
    #[arg(long, short, global = true, value_name = "FILE", env = "FFND_CONFIG")]
    config: Option<PathBuf>,
    /// The API's address, such as https://ffn.example:8443
    #[arg(long, global = true, env = "FFND_URL")]
    url: Option<String>,
    /// A file with the token. The variable FFND_TOKEN may hold the token itself
    #[arg(long, global = true, value_name = "FILE", env = "FFND_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// Act as this user of the configuration [default: the highest role whose token file can be read]
    #[arg(long, global = true, value_name = "NAME")]
    user: Option<String>,
    /// Trust these PEM certificates instead of the system's
    #[arg(long, global = true, value_name = "FILE", env = "FFND_CA_FILE")]
    ca_file: Option<PathBuf>,
    /// Print JSON, for scripts
    #[arg(long, global = true, help_heading = "Options")]
    json: bool,
}

impl Target {
    pub(super) fn connect(&self) -> anyhow::Result<Connection> {
        let has_token = self.token_file.is_some() || self.user.is_none() && std::env::var_os(TOKEN_VARIABLE).is_some();
        let path = self.config.as_deref().or(self.url.is_none().then_some(Path::new(DEFAULT_PATH)));
        let path = path.filter(|_| self.url.is_none() || !has_token);
        let api = path.map(ApiConfig::load).transpose().map_err(|error| match self.config {
            Some(_) => anyhow!(error),
            None => anyhow!("{error}; find the node with --config FILE or --url URL"),
        })?;
        let url = self.url.clone().or_else(|| api.as_ref().map(url_of)).unwrap_or_default();
        ensure!(url.starts_with("http://") || url.starts_with("https://"), "--url starts with http:// or https://");
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(ffn_api::cryptography());
        let agent = Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(10)))
            .tls_config(tls.root_certs(self.roots()?).build())
            .build()
            .into();
        Ok(Connection { agent, url: url.trim_end_matches('/').to_owned(), token: self.token(api)?, json: self.json })
    }

    fn roots(&self) -> anyhow::Result<RootCerts> {
        let Some(path) = &self.ca_file else { return Ok(RootCerts::PlatformVerifier) };
        let text = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        let certificates = ureq::tls::parse_pem(&text).filter_map(|item| match item {
            Ok(PemItem::Certificate(certificate)) => Some(certificate),
            _ => None,
        });
        let certificates: Vec<_> = certificates.collect();
        ensure!(!certificates.is_empty(), "{} holds no PEM certificate", path.display());
        Ok(RootCerts::new_with_certs(&certificates))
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
        users.iter().find_map(|user| read(&user.token_file).ok()).map(Ok).unwrap_or_else(|| {
            let is_to_come = first.create_token && matches!(first.token_file.try_exists(), Ok(false));
            ensure!(!is_to_come, "start the node first: it creates {}", first.token_file.display());
            read(&first.token_file)
        })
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

/// The API said no.
#[derive(Debug)]
pub(super) struct Refused(pub(super) Problem);

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.detail.lines().map(printable).collect::<Vec<_>>().join("\n  "))
    }
}

impl std::error::Error for Refused {}

pub(super) struct Connection {
    agent: Agent,
    url: String,
    token: SecretString,
    pub(super) json: bool,
}

impl Connection {
    pub(super) fn send(&self, method: Method, route: &Route, body: impl AsSendBody) -> anyhow::Result<Response<Body>> {
        let mut request = Request::builder()
            .uri(format!("{}/api/v1/{route}", self.url))
            .header("Authorization", format!("Bearer {}", self.token.expose_secret()));
        if method == Method::POST {
            // So that a refusal arrives before a large file is sent.
            request = request.header("Expect", "100-continue");
        }
        let request =
            request.method(method).body(body).context("the URL or the token has characters that it cannot have")?;
        let request = self.agent.configure_request(request).timeout_global(route.time_limit).build();
        let mut response =
            self.agent.run(request).map_err(|error| anyhow!("no answer from a node at {}: {error}", self.url))?;
        if response.status().is_success() {
            return Ok(response);
        }
        match serde_json::from_reader(response.body_mut().as_reader()) {
            Ok(problem) => Err(Refused(problem).into()),
            Err(_) => bail!("{} answered {}: is that the API of ffnd?", self.url, response.status()),
        }
    }

    pub(super) fn ask<T: DeserializeOwned>(
        &self,
        method: Method,
        route: &Route,
        body: impl AsSendBody,
    ) -> anyhow::Result<T> {
        let answer = BufReader::new(self.send(method, route, body)?.into_body().into_reader());
        serde_json::from_reader(answer).map_err(|error| anyhow!("the answer of {} cannot be read: {error}", self.url))
    }

    pub(super) fn get<T: DeserializeOwned>(&self, route: &Route) -> anyhow::Result<T> {
        self.ask(Method::GET, route, ())
    }

    /// `None` where there is no such thing.
    pub(super) fn find<T: DeserializeOwned>(&self, route: &Route) -> anyhow::Result<Option<T>> {
        match self.get(route) {
            Err(error) if error.downcast_ref().is_some_and(|Refused(problem)| problem.status == 404) => Ok(None),
            found => found.map(Some),
        }
    }

    pub(super) fn put<T: DeserializeOwned>(&self, route: &Route, body: &impl Serialize) -> anyhow::Result<T> {
        self.ask(Method::PUT, route, serde_json::to_vec(body)?)
    }

    /// A change that the node may want confirmed. At a terminal the user is asked.
    pub(super) fn confirm<T: DeserializeOwned>(
        &self,
        method: Method,
        route: Route,
        confirmed: bool,
    ) -> anyhow::Result<T> {
        match self.ask(method.clone(), &route.clone().with("confirm", confirmed), ()) {
            Err(error) if error.downcast_ref().is_some_and(|Refused(problem)| problem.needs_confirmation) => {
                ensure!(io::stdin().is_terminal() && !self.json, "{error}: add --confirm");
                write!(io::stderr(), "{error}. Go ahead? [y/N] ")?;
                let answer = io::stdin().lines().next().transpose()?.unwrap_or_default();
                ensure!(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()), "nothing was changed");
                self.ask(method, &route.with("confirm", true), ())
            }
            result => result,
        }
    }

    /// Up to `limit` items, from as many pages as that takes.
    pub(super) fn list<T: DeserializeOwned>(&self, route: &Route, limit: usize) -> anyhow::Result<Page<T>> {
        let mut all = Page { items: Vec::new(), next: None };
        loop {
            let wanted = limit.saturating_sub(all.items.len()).clamp(1, LARGEST_PAGE);
            let page: Page<T> = self.get(&route.clone().with("limit", wanted).maybe("after", all.next))?;
            all.items.extend(page.items);
            all.next = page.next;
            if all.next.is_none() || all.items.len() >= limit {
                return Ok(all);
            }
        }
    }

    /// The data of the server-sent events called `name`. The stream does not end by itself, so its end is an error.
    pub(super) fn follow<T: DeserializeOwned>(
        &self,
        route: &Route,
        name: &'static str,
    ) -> anyhow::Result<impl Iterator<Item = anyhow::Result<T>> + use<T>> {
        let mut lines =
            BufReader::new(self.send(Method::GET, &route.clone().within(None), ())?.into_body().into_reader()).lines();
        let mut event = String::new();
        Ok(std::iter::repeat_with(move || {
            loop {
                let line = lines.next().and_then(Result::ok).context("the node has ended the stream")?;
                match line.split_once(": ") {
                    Some(("event", kind)) => kind.clone_into(&mut event),
                    Some(("data", data)) if event == name => return Ok(serde_json::from_str(data)?),
                    Some(("data", count)) => {
                        writeln!(io::stderr(), "Too much at once: {} or more were passed over.", printable(count))?
                    }
                    _ => {}
                }
            }
        }))
    }
}
