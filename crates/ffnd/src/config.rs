//! The configuration file: its keys, their checks, and what they become. docs/configuration.md describes each key.

mod alias;
mod api;
mod follow_me;
mod hlr;
mod link;
mod network;
mod node;
mod scp;
mod smsc;
mod source;
mod store;
mod value;

use std::path::{Path, PathBuf};
use std::time::Duration;

use ffn_store::Site;
use serde::Deserialize;

pub(crate) use api::{ApiConfig, MissingToken, Secrets, read_token};
pub(crate) use source::Error;
use source::{Fault, Source, require};
use value::{Choice, OrOff, Span};

use crate::logging;

pub(crate) const DEFAULT_PATH: &str = "/etc/ffnd/ffnd.toml";
/// A year's timetable, and time for an inquiry into its last day.
const DEFAULT_RETENTION: Duration = Duration::from_secs(400 * 24 * 3600);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    node: node::Section,
    #[serde(default)]
    link: Vec<link::Section>,
    #[serde(default)]
    route: Vec<link::Route>,
    #[serde(default)]
    network: Vec<network::Section>,
    #[serde(default)]
    follow_me: follow_me::Section,
    #[serde(default)]
    hlr: hlr::Section,
    #[serde(default)]
    scp: scp::Section,
    #[serde(default)]
    alias: alias::Section,
    #[serde(default)]
    smsc: smsc::Section,
    #[serde(default)]
    store: store::Section,
    #[serde(default)]
    history: HistorySection,
    #[serde(default)]
    api: api::Section,
    #[serde(default)]
    log: LogSection,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct HistorySection {
    retention: Option<OrOff<Span>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LogSection {
    level: Option<Choice<logging::Level>>,
    format: Option<Choice<logging::Format>>,
}

pub(crate) struct Config {
    pub(crate) settings: ffn_node::Settings,
    pub(crate) signalling: ffn_stack::Config,
    pub(crate) store: Site,
    password_file: Option<PathBuf>,
    key_file: hlr::KeyFile,
    pub(crate) api: ApiConfig,
    pub(crate) smpp: smsc::SmppConfig,
    pub(crate) log_level: logging::Level,
    pub(crate) log_format: logging::Format,
    source: Source,
}

impl Config {
    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        Self::from_source(Source::read(path)?)
    }

    fn from_source(source: Source) -> Result<Self, Error> {
        Self::build(source.parse()?, source.clone()).map_err(|fault| source.locate(fault))
    }

    fn build(file: File, source: Source) -> Result<Self, Fault> {
        let mut signalling = file.node.signalling()?;
        signalling.links = link::links(&file.link, signalling.point_code)?;
        signalling.routes = link::routes(&file.route)?;
        let roles = file.node.roles()?;
        let networks = network::build(&file.network, &file.node, roles)?;
        let history_retention = file.history.retention.map_or(Some(DEFAULT_RETENTION), |it| it.0.map(|span| span.0));
        let rules = file.follow_me.rules(networks.networks)?;
        let dummy_imsi = file.node.dummy_imsi.map_or(networks.dummy_imsi, |imsi| imsi.0);
        let title = file.node.service_title.as_ref().map_or(signalling.global_title, |title| title.0);
        let defaults = ffn_node::Settings::new(roles, rules, title, dummy_imsi);
        let mut settings = ffn_node::Settings { max_rates: networks.max_rates, history_retention, ..defaults };
        file.follow_me.apply(&mut settings)?;
        file.hlr.apply(&mut settings)?;
        file.scp.apply(&mut settings)?;
        settings.rules.aliases = file.alias.build()?;
        settings.time_zone = file.node.time_zone.map_or(settings.time_zone, |zone| zone.0);
        let store = file.store.site(&source)?;
        Ok(Self {
            smpp: file.smsc.build(&mut settings, &source)?,
            settings,
            signalling,
            key_file: file.hlr.key_file(&source, &store),
            store,
            password_file: file.store.password_file(&source),
            api: file.api.build(&source)?,
            log_level: file.log.level.map(|level| level.0).unwrap_or_default(),
            log_format: file.log.format.map(|format| format.0).unwrap_or_default(),
            source,
        })
    }

    /// Reads the files that hold secrets, which a client of the API has no need or right to.
    pub(crate) fn load_secrets(&self, missing: MissingToken) -> Result<Secrets, Error> {
        let mut secrets = self.api.load_secrets(missing).map_err(|fault| self.source.locate(fault))?;
        let passwords = self.smpp.password_files.iter().map(|(_, path)| path).chain(&self.password_file);
        secrets.warnings.extend(passwords.filter_map(|path| api::exposure(path)));
        Ok(secrets)
    }

    /// The same for dispatcher systems.
    pub(crate) fn load_smpp_secrets(&self) -> Result<(ffn_smpp::Settings, Option<ffn_api::Tls>), Error> {
        self.smpp.load_secrets().map_err(|fault| self.source.locate(fault))
    }

    /// Where the store is, with what it takes to connect.
    pub(crate) fn unlock_store(&self) -> Result<Site, Error> {
        store::unlock(&self.store, self.password_file.as_deref()).map_err(|fault| self.source.locate(fault))
    }

    /// Puts the vault into the settings. Returns what the operator has to mend, if anything.
    pub(crate) fn open_vault(&mut self, store: &ffn_store::Store) -> Option<String> {
        let alarm;
        (self.settings.vault, alarm) = self.settings.roles.hlr.then(|| self.key_file.open(store))?;
        alarm.inspect(|alarm| tracing::error!("{alarm}"))
    }

    /// Whether what [`Self::open_vault`] reported has been mended in a way that needs no reload.
    pub(crate) fn are_keys_sound(&self, store: &ffn_store::Store) -> bool {
        self.settings.vault.as_ref().is_ok_and(|vault| self.key_file.is_sound(vault, store))
    }

    pub(crate) fn check_key_file(&self) -> Result<(), Error> {
        let read = self.settings.roles.hlr.then(|| self.key_file.read()).transpose();
        read.map(drop).map_err(|cause| self.source.locate(Fault::new("hlr.key_file", cause)))
    }

    /// Refuses a change that only a restart can make.
    pub(crate) fn check_replaces(&self, running: &Self) -> Result<(), Error> {
        let fixed = [
            ("node.point_code", self.signalling.point_code == running.signalling.point_code),
            ("node.roles", self.signalling.subsystems == running.signalling.subsystems),
            ("node.max_dialogues", self.signalling.max_dialogues == running.signalling.max_dialogues),
            ("node.international_code", self.home_code() == running.home_code()),
            (if matches!(self.store, Site::File(_)) { "store.path" } else { "store" }, self.store == running.store),
            ("api.listen", self.api.listen == running.api.listen),
            ("api.tls.listen", self.tls_address() == running.tls_address()),
            ("smsc.listen", self.smpp.addresses() == running.smpp.addresses()),
            ("log.format", self.log_format == running.log_format),
        ];
        let mend = "this cannot change while the node runs: restart it, or put the old value back";
        fixed.iter().try_for_each(|(key, same)| require(*same, key, mend)).map_err(|fault| self.source.locate(fault))
    }

    /// Refuses rules under which a registration in force could no longer be called, or given up by its holder.
    pub(crate) fn check_keeps(&self, registrations: &ffn_store::Memory) -> Result<(), Error> {
        let (mut count, mut example) = (0, None);
        registrations.for_each_registration(|held| {
            if !self.settings.rules.provide_for(&held) {
                (count, example) = (count + 1, Some(held.number));
            }
        });
        let Some(example) = example else { return Ok(()) };
        let key =
            if self.settings.rules.networks.home().lengths.allow(example) { "follow_me.function" } else { "network" };
        let mend = format_args!("this shuts out {count} numbers that are held, such as {example}: remove those first");
        Err(self.source.locate(Fault::new(key, mend)))
    }

    pub(crate) fn tls_address(&self) -> Option<std::net::SocketAddr> {
        self.api.tls.as_ref().map(|tls| tls.listen)
    }

    fn home_code(&self) -> ffn_eirene::InternationalCode {
        self.settings.rules.networks.home().code
    }
}

#[cfg(test)]
mod tests;
