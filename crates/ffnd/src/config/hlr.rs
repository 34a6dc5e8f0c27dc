//! `[hlr]`, and the key file that it names.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ffn_auc::Vault;
use ffn_node::Settings;
use ffn_store::{Site, Store};
use secrecy::ExposeSecret;
use serde::Deserialize;

use super::api::{create_token, read_token};
use super::source::{Fault, Source, require};
use super::value::{Span, span_within};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Section {
    key_file: Option<PathBuf>,
    retry: Option<Span>,
    attempts: Option<u32>,
}

impl Section {
    pub(super) fn apply(&self, settings: &mut Settings) -> Result<(), Fault> {
        let limits = (Duration::from_millis(10), Duration::from_secs(24 * 3600));
        settings.errand_retry = span_within(self.retry.as_ref(), settings.errand_retry, limits, "hlr.retry")?;
        require(self.attempts != Some(0), "hlr.attempts", "write at least 1")?;
        settings.errand_attempts = self.attempts.unwrap_or(settings.errand_attempts);
        Ok(())
    }

    /// By default it is beside the store, where the node may write.
    pub(super) fn key_file(&self, source: &Source, store: &Site) -> KeyFile {
        KeyFile(match (&self.key_file, store) {
            (Some(path), _) => source.resolve(path),
            (None, Site::File(path)) => path.with_extension("key"),
            (None, Site::Shared(_)) => source.resolve(Path::new("ffnd.key")),
        })
    }
}

/// Holds the key under which cards' keys are stored.
pub(crate) struct KeyFile(PathBuf);

impl KeyFile {
    /// `None` if it does not exist.
    pub(super) fn read(&self) -> Result<Option<Vault>, String> {
        match read_token(&self.0).map(|text| text.expose_secret().parse()) {
            Ok(Ok(key)) => Ok(Some(Vault::new(&key))),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Err(self.fault("it cannot be read")),
            _ => Err(self.fault("it should hold 64 hexadecimal digits, as from `openssl rand -hex 32`")),
        }
    }

    /// Makes the file if it is missing and no key depends on it. A node without it still routes calls, so nothing here
    /// stops the start. The second result is for the operator.
    pub(crate) fn open(&self, store: &Store) -> (Result<Arc<Vault>, String>, Option<String>) {
        // Each node would make another. Until there are keys, none is needed.
        if store.is_shared() && self.read() == Ok(None) && lost_keys(store, None) == Ok(0) {
            return (Err(self.fault("make it with `openssl rand -hex 32`, copy it to every node, and reload")), None);
        }
        let vault = self.read().transpose().unwrap_or_else(|| match lost_keys(store, None)? {
            0 => self.create(),
            count => Err(self.fault(format_args!("it is missing, and {count} subscribers' keys need it: put it back"))),
        });
        let alarm = match vault.as_ref().map_err(String::clone).and_then(|vault| lost_keys(store, Some(vault))) {
            Ok(0) => None,
            Ok(count) => Some(self.fault(format_args!(
                "{count} subscribers' keys were stored under another: put that back, or import their keys again"
            ))),
            Err(cause) => Some(cause),
        };
        (vault.map(Arc::new), alarm)
    }

    /// Whether the file holds the key of `vault`, and that opens every card's keys.
    pub(super) fn is_sound(&self, vault: &Vault, store: &Store) -> bool {
        matches!(self.read(), Ok(Some(read)) if read.mark() == vault.mark()) && lost_keys(store, Some(vault)) == Ok(0)
    }

    fn create(&self) -> Result<Vault, String> {
        create_token(&self.0, 0o600).map_err(|error| self.fault(format_args!("it cannot be made: {error}")))?;
        tracing::info!(path = %self.0.display(), "made a key file: keep a copy of it, apart from the backups");
        self.read()?.ok_or_else(|| self.fault("it has gone again"))
    }

    fn fault(&self, cause: impl std::fmt::Display) -> String {
        format!("the key file {}: {cause}", self.0.display())
    }
}

/// How many subscribers' keys `vault` does not open.
fn lost_keys(store: &Store, vault: Option<&Vault>) -> Result<usize, String> {
    let mark = vault.map(Vault::mark);
    store.reader().and_then(|it| it.keys_without_mark(mark.as_ref().map(|mark| &mark[..]))).map_err(|it| it.cause)
}
