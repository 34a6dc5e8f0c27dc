//! `[api]`, and the files that hold its secrets.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use ffn_api::{Role, Tls, User};
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;

use super::source::{Error, Fault, Source, entries, require};
use super::value::{Choice, Name, Socket};

const DEFAULT_PORT: u16 = 8214;
const TOKEN_LENGTHS: std::ops::RangeInclusive<usize> = 8..=1024;
const MAX_PEM_BYTES: u64 = 1 << 20;
const GOOD_TOKEN_LENGTH: usize = 24;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Section {
    listen: Option<Socket>,
    allow_plain_http: bool,
    tls: Option<TlsSection>,
    user: Vec<UserSection>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TlsSection {
    listen: Socket,
    certificate: PathBuf,
    key: PathBuf,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UserSection {
    name: Name,
    role: Choice<Role>,
    token_file: PathBuf,
    #[serde(default)]
    create_token: bool,
}

pub(crate) struct ApiConfig {
    pub(crate) listen: SocketAddr,
    pub(crate) tls: Option<TlsConfig>,
    pub(crate) users: Vec<UserConfig>,
}

pub(crate) struct TlsConfig {
    pub(crate) listen: SocketAddr,
    certificate: PathBuf,
    key: PathBuf,
}

impl TlsSection {
    pub(super) fn build(&self, source: &Source) -> TlsConfig {
        TlsConfig {
            listen: self.listen.0,
            certificate: source.resolve(&self.certificate),
            key: source.resolve(&self.key),
        }
    }
}

impl TlsConfig {
    pub(super) fn load(&self, section: &str) -> Result<Tls, Fault> {
        let read = |path: &Path, key| {
            let mut text = Vec::new();
            let read = File::open(path).and_then(|file| file.take(MAX_PEM_BYTES).read_to_end(&mut text));
            read.map(|_| text).map_err(|error| {
                Fault::new(format_args!("{section}.{key}"), format_args!("{}: {error}", path.display()))
            })
        };
        Tls::from_pem(&read(&self.certificate, "certificate")?, &read(&self.key, "key")?)
            .map_err(|cause| Fault::new(section, cause))
    }
}

pub(crate) struct UserConfig {
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) token_file: PathBuf,
    pub(crate) create_token: bool,
}

/// What to do about a token file that the node may create and that is not there yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MissingToken {
    Create,
    Leave,
}

pub(crate) struct Secrets {
    pub(crate) users: Vec<User>,
    pub(crate) tls: Option<Tls>,
    pub(crate) warnings: Vec<String>,
}

impl Section {
    pub(super) fn build(&self, source: &Source) -> Result<ApiConfig, Fault> {
        let listen = self.listen.as_ref().map_or((Ipv4Addr::LOCALHOST, DEFAULT_PORT).into(), |given| given.0);
        let mend = "tokens would cross the network unencrypted: use [api.tls], or set allow_plain_http = true";
        require(listen.ip().to_canonical().is_loopback() || self.allow_plain_http, "api.listen", mend)?;
        let mut users: Vec<UserConfig> = Vec::new();
        for (key, user) in entries("api.user", &self.user) {
            let is_new = users.iter().all(|earlier| earlier.name != user.name.0);
            require(is_new, format_args!("{key}.name"), "another user has this name: give each its own")?;
            users.push(UserConfig {
                name: user.name.0.clone(),
                role: user.role.0,
                token_file: source.resolve(&user.token_file),
                create_token: user.create_token,
            });
        }
        let tls = self.tls.as_ref().map(|tls| tls.build(source));
        let has_own_port = tls.as_ref().is_none_or(|tls| tls.listen.port() != listen.port() || listen.port() == 0);
        require(
            has_own_port,
            "api.tls.listen",
            "api.listen has this port for plain HTTP: choose another, such as 8443",
        )?;
        Ok(ApiConfig { listen, tls, users })
    }
}

impl ApiConfig {
    /// Reads `[api]` alone, so that a mistake elsewhere in the file does not lock the operator out of a running node.
    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct OnlyApi {
            #[serde(default)]
            api: Section,
        }
        let source = Source::read(path)?;
        source.parse::<OnlyApi>()?.api.build(&source).map_err(|fault| source.locate(fault))
    }

    pub(super) fn load_secrets(&self, missing: MissingToken) -> Result<Secrets, Fault> {
        let (mut users, mut warnings) = (Vec::<User>::new(), Vec::new());
        for (key, user) in entries("api.user", &self.users) {
            let (key, path) = (format!("{key}.token_file"), &user.token_file);
            let failed = |error| Fault::new(&key, format_args!("{}: {error}", path.display()));
            if user.create_token && matches!(path.try_exists(), Ok(false)) {
                if missing == MissingToken::Leave {
                    continue;
                }
                create_token(path, 0o640).map_err(failed)?;
            }
            let token = read_token(path).map_err(failed)?;
            let is_own = users.iter().all(|other| other.token.expose_secret() != token.expose_secret());
            require(is_own, &key, "another user has the same token: give each its own")?;
            if token.expose_secret().len() < GOOD_TOKEN_LENGTH {
                warnings.push(format!("{} holds a token of fewer than {GOOD_TOKEN_LENGTH} characters", path.display()));
            }
            warnings.extend(exposure(path));
            users.push(User { name: user.name.as_str().into(), role: user.role, token });
        }
        Ok(Secrets { users, tls: self.tls.as_ref().map(|tls| tls.load("api.tls")).transpose()?, warnings })
    }
}

/// A warning, if a file that holds a secret is open to all.
pub(super) fn exposure(path: &Path) -> Option<String> {
    let is_open = path.metadata().is_ok_and(|file| file.permissions().mode() & 0o004 != 0);
    is_open.then(|| format!("every user of this host can read {}: chmod o-r it", path.display()))
}

/// White space around the token is ignored.
pub(crate) fn read_token(path: &Path) -> io::Result<SecretString> {
    let mut text = String::new();
    File::open(path).and_then(|file| file.take(8192).read_to_string(&mut text)).map_err(|error| {
        io::Error::new(error.kind(), format!("{error}: it should hold a token, as from `openssl rand -hex 32`"))
    })?;
    let token = text.trim_start_matches('\u{FEFF}').trim();
    if !TOKEN_LENGTHS.contains(&token.len()) || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        let (shortest, longest) = TOKEN_LENGTHS.into_inner();
        return Err(io::Error::other(format!("a token is {shortest} to {longest} ASCII characters with no space")));
    }
    Ok(token.into())
}

pub(super) fn create_token(path: &Path, mode: u32) -> io::Result<()> {
    let mut random = [0; 32];
    getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
    let mut file = OpenOptions::new().write(true).create_new(true).mode(mode).open(path)?;
    writeln!(file, "{}", hex::encode(random)).and_then(|()| file.sync_all()).inspect_err(|_| {
        // Half a token would stop every later start.
        std::fs::remove_file(path).ok();
    })?;
    File::open(std::path::absolute(path)?.parent().unwrap_or(path))?.sync_all()
}
