//! Where the database is, from a URL as libpq reads it. No error quotes the URL, which may hold a password.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, TargetSessionAttrs};

use super::tls::Trust;

const DEFAULT_PORT: u16 = 5432;
const MAX_HOSTS: usize = 16;
const PARAMETERS: &str = "sslmode, sslrootcert, sslcert, sslkey, sslnegotiation, channel_binding, user, password, dbname, \
    host, port, options, application_name, connect_timeout, target_session_attrs=read-write";

#[derive(Clone, PartialEq, Eq)]
pub struct Target {
    /// One for each host.
    pub(super) hosts: Vec<Config>,
    pub(super) trust: Trust,
    /// After this silence the database counts as unreachable.
    pub timeout: Duration,
    /// For how long calls are then routed from the last known state. `None` has no limit.
    pub stale_limit: Option<Duration>,
}

impl Target {
    /// The files that the URL names start at `folder`.
    pub fn parse(url: &str, folder: &Path) -> Result<Self, String> {
        const FORM: &str = "write postgres://USER@HOST:PORT/DATABASE, with commas between several hosts";
        if !url.starts_with("postgres://") && !url.starts_with("postgresql://") {
            return Err(FORM.into());
        }
        let (address, query) = url.rsplit_once('?').unwrap_or((url, ""));
        // The rest of the password would be taken for a host, and be logged.
        if address.matches('@').count() > 1 || query.contains('@') || address.contains('?') {
            return Err("write @ in a password as %40 and ? as %3F, or use password_file".into());
        }
        let (mut trust, mut others) = (Trust::default(), Vec::new());
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            let value = percent_decode_str(value).decode_utf8_lossy();
            let file = || Some(folder.join(&*value));
            match key {
                "sslmode" => trust.mode = value.parse()?,
                "sslrootcert" => trust.roots = if value == "system" { Some(PathBuf::new()) } else { file() },
                "sslcert" => trust.certificate = file(),
                "sslkey" => trust.key = file(),
                "user" | "password" | "dbname" | "host" | "port" | "options" | "application_name"
                | "channel_binding" | "sslnegotiation" => others.push(pair),
                // The node needs the one and has its own timeout for the other.
                "target_session_attrs" if matches!(&*value, "read-write" | "primary") => {}
                "connect_timeout" => {}
                _ => return Err(format!("a parameter is not supported; these are: {PARAMETERS}")),
            }
        }
        let whole: Config = format!("{address}?{}", others.join("&"))
            .parse()
            .map_err(|_| format!("{FORM}; percent-encode a password"))?;
        if !(1..=MAX_HOSTS).contains(&whole.get_hosts().len()) {
            return Err(format!("name 1 to {MAX_HOSTS} hosts"));
        }
        let ports = whole.get_ports();
        let hosts = whole.get_hosts().iter().enumerate().map(|(index, host)| {
            let port = ports.get(index).or(ports.first()).copied().unwrap_or(DEFAULT_PORT);
            for_host(&whole, host, port, &trust)
        });
        let (timeout, stale_limit) = (Duration::from_secs(1), Some(Duration::from_secs(3600)));
        Ok(Self { hosts: hosts.collect(), trust, timeout, stale_limit })
    }

    pub fn set_password(&mut self, password: &str) {
        self.hosts.iter_mut().for_each(|host| _ = host.password(password));
    }

    /// Whether the files for TLS can be used.
    pub fn check(&self) -> Result<(), String> {
        self.trust.connector().map(drop)
    }
}

/// Hosts are asked all at once, since one that has gone silent must not delay the others.
fn for_host(whole: &Config, host: &Host, port: u16, trust: &Trust) -> Config {
    let mut one = Config::new();
    match host {
        Host::Tcp(name) => one.host(name).ssl_mode(trust.mode.of_driver()),
        Host::Unix(folder) => one.host_path(folder),
    };
    one.port(port).target_session_attrs(TargetSessionAttrs::ReadWrite);
    one.application_name(whole.get_application_name().unwrap_or("ffnd"));
    one.channel_binding(whole.get_channel_binding()).ssl_negotiation(whole.get_ssl_negotiation());
    whole.get_user().into_iter().for_each(|user| _ = one.user(user));
    whole.get_password().into_iter().for_each(|password| _ = one.password(password));
    whole.get_dbname().into_iter().for_each(|database| _ = one.dbname(database));
    whole.get_options().into_iter().for_each(|options| _ = one.options(options));
    one
}

pub(super) fn name_of(host: &Config) -> String {
    let name = host.get_hosts().first().map(|host| match host {
        Host::Tcp(name) => name.clone(),
        Host::Unix(folder) => folder.display().to_string(),
    });
    format!("{}:{}", name.unwrap_or_default(), host.get_ports().first().unwrap_or(&DEFAULT_PORT))
}

/// Without user and password.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hosts: Vec<_> = self.hosts.iter().map(name_of).collect();
        let database = self.hosts.first().and_then(Config::get_dbname).unwrap_or_default();
        write!(f, "postgres://{}/{database}", hosts.join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_names_its_hosts_and_never_shows_its_password() {
        let parse = |url| Target::parse(url, Path::new("/etc")).map(|target| (target.to_string(), target.trust.roots));
        assert_eq!(
            parse(
                "postgres://ffnd:secret@a:5433,b/rail?sslmode=verify-full&sslrootcert=my%20ca.pem&application_name=x"
            ),
            Ok(("postgres://a:5433,b:5432/rail".into(), Some("/etc/my ca.pem".into())))
        );
        for bad in [
            "host=a password=secret",
            "postgres://u:secret@a:secret/d",
            "postgres://u:secret@/d",
            "postgres://u:top@secret@a/d",
            "postgres://a/d?password=top@secret",
            "postgres://u:top?secret@a/d",
            "postgres://u@a/d?secret=1",
            "postgres://u@a/d?sslmode=secret",
        ] {
            assert!(!parse(bad).unwrap_err().contains("secret"), "{bad}");
        }
    }
}
