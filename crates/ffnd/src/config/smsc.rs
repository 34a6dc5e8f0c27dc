//! `[smsc]`

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use ffn_api::Tls;
use ffn_eirene::sms::Account;
use ffn_node::Settings;
use serde::Deserialize;

use super::api::{TlsConfig, TlsSection};
use super::source::{Fault, Source, entries, require};
use super::value::{List, Numbers, Socket, Span, span_within};

const TIME: (Duration, Duration) = (Duration::from_millis(10), Duration::from_secs(30 * 24 * 3600));
const MAX_ACCOUNTS: usize = 1000;
/// Of system_id and password (SMPP 3.4, 4.1.1).
const LONGEST_NAME: usize = 15;
const LONGEST_PASSWORD: usize = 8;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Section {
    validity: Option<Span>,
    function_validity: Option<Span>,
    retry: Option<Span>,
    max_waiting: Option<usize>,
    max_for_a_number: Option<usize>,
    listen: Option<Socket>,
    allow_plain_smpp: bool,
    tls: Option<TlsSection>,
    window: Option<usize>,
    enquire_link: Option<Span>,
    account: Vec<AccountSection>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AccountSection {
    name: String,
    password_file: PathBuf,
    numbers: List<Numbers>,
}

pub(crate) struct SmppConfig {
    pub(crate) listen: Option<SocketAddr>,
    pub(crate) tls: Option<TlsConfig>,
    pub(super) password_files: Vec<(String, PathBuf)>,
    window: usize,
    enquire_link: Duration,
    answer_timeout: Duration,
}

impl Section {
    pub(super) fn build(&self, settings: &mut Settings, source: &Source) -> Result<SmppConfig, Fault> {
        let (roles, listen) = (settings.roles, self.listen.as_ref().map(|given| given.0));
        require(roles.ffn || !roles.smsc, "node.roles", "\"smsc\" needs \"ffn\", which knows who holds a number")?;
        let listens = listen.is_some() || self.tls.is_some();
        require(roles.smsc || !listens, "smsc", "add \"smsc\" to node.roles, or remove this section")?;
        require(
            listens || self.account.is_empty(),
            "smsc.listen",
            "the accounts need an address to bind to: add this, or [smsc.tls]",
        )?;
        let is_private = listen.is_none_or(|address| address.ip().to_canonical().is_loopback());
        let mend = "passwords and messages would cross the network unencrypted: use [smsc.tls], or set allow_plain_smpp = true";
        require(is_private || self.allow_plain_smpp, "smsc.listen", mend)?;

        let time =
            |given: &Option<Span>, default, key| span_within(given.as_ref(), default, TIME, format_args!("smsc.{key}"));
        let count = |given: Option<usize>, default, largest: usize, key| {
            let (count, mend) = (given.unwrap_or(default), format_args!("write a number from 1 to {largest}"));
            require((1..=largest).contains(&count), format_args!("smsc.{key}"), mend).map(|()| count)
        };
        settings.sms_retry = time(&self.retry, settings.sms_retry, "retry")?;
        let accounts = self.accounts(settings)?;
        let policy = &mut settings.rules.sms;
        policy.accounts = accounts;
        policy.validity = time(&self.validity, policy.validity, "validity")?;
        policy.function_validity =
            time(&self.function_validity, policy.function_validity.min(policy.validity), "function_validity")?;
        policy.max_waiting = count(self.max_waiting, policy.max_waiting, 1_000_000, "max_waiting")?;
        policy.max_mailbox = count(self.max_for_a_number, policy.max_mailbox, 10_000, "max_for_a_number")?;
        Ok(SmppConfig {
            listen,
            tls: self.tls.as_ref().map(|tls| tls.build(source)),
            password_files: self
                .account
                .iter()
                .map(|it| (it.name.clone(), source.resolve(&it.password_file)))
                .collect(),
            window: count(self.window, 32, 1000, "window")?,
            enquire_link: time(&self.enquire_link, Duration::from_secs(30), "enquire_link")?,
            answer_timeout: settings.answer_timeout,
        })
    }

    fn accounts(&self, settings: &Settings) -> Result<Vec<Account>, Fault> {
        require(
            self.account.len() <= MAX_ACCOUNTS,
            "smsc.account",
            format_args!("there may be at most {MAX_ACCOUNTS}"),
        )?;
        let (home, mut accounts) = (settings.rules.networks.home().code, Vec::<Account>::new());
        for (key, AccountSection { name, numbers, .. }) in entries("smsc.account", &self.account) {
            let check =
                |holds, field, mend: &dyn std::fmt::Display| require(holds, format_args!("{key}.{field}"), mend);
            let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
            let mend = format_args!("write 1 to {LONGEST_NAME} letters, digits or . _ -");
            check(is_plain && (1..=LONGEST_NAME).contains(&name.len()), "name", &mend)?;
            check(
                accounts.iter().all(|other| &*other.name != name),
                "name",
                &"another account has this name: give each its own",
            )?;
            let numbers: Vec<_> = numbers.0.iter().map(|pattern| pattern.0).collect();
            let mend = format_args!("start a functional number with {home}, and a phone number with +");
            check(
                !numbers.is_empty() && numbers.iter().all(|it| it.may_be_function_of(home.digits())),
                "numbers",
                &mend,
            )?;
            accounts.push(Account { name: name.as_str().into(), numbers });
        }
        Ok(accounts)
    }
}

impl SmppConfig {
    pub(super) fn load_secrets(&self) -> Result<(ffn_smpp::Settings, Option<Tls>), Fault> {
        let account = |(key, (name, path)): (String, &(String, PathBuf))| {
            let failed = |cause: &dyn std::fmt::Display| {
                Fault::new(format_args!("{key}.password_file"), format_args!("{}: {cause}", path.display()))
            };
            let text = std::fs::read_to_string(path).map_err(|error| failed(&error))?;
            let password = text.trim_start_matches('\u{FEFF}').trim();
            if !(1..=LONGEST_PASSWORD).contains(&password.len())
                || !password.bytes().all(|byte| byte.is_ascii_graphic())
            {
                return Err(failed(&format_args!(
                    "SMPP allows 1 to {LONGEST_PASSWORD} ASCII characters, as from `openssl rand -base64 6`"
                )));
            }
            Ok(ffn_smpp::Account { name: name.as_str().into(), password: password.into() })
        };
        let accounts = entries("smsc.account", &self.password_files).map(account).collect::<Result<_, _>>()?;
        let Self { window, enquire_link, answer_timeout, .. } = *self;
        let tls = self.tls.as_ref().map(|tls| tls.load("smsc.tls")).transpose()?;
        Ok((ffn_smpp::Settings { accounts, window, enquire_link, answer_timeout }, tls))
    }

    pub(crate) fn addresses(&self) -> [Option<SocketAddr>; 2] {
        [self.listen, self.tls.as_ref().map(|tls| tls.listen)]
    }
}
