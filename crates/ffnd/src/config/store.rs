//! `[store]`

use std::path::{Path, PathBuf};
use std::time::Duration;

use ffn_store::{Site, Target};
use serde::Deserialize;

use super::source::{Fault, Source, require};
use super::value::{OrOff, Span, span_within};

const TIMEOUT: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(30));

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Section {
    path: Option<PathBuf>,
    url: Option<String>,
    password_file: Option<PathBuf>,
    timeout: Option<Span>,
    stale_limit: Option<OrOff<Span>>,
}

impl Section {
    /// Without the password of `password_file`, which a client of the API has no need or right to.
    pub(super) fn site(&self, source: &Source) -> Result<Site, Fault> {
        let Some(url) = &self.url else {
            let given = [self.password_file.is_some(), self.timeout.is_some(), self.stale_limit.is_some()];
            for (key, is_given) in ["password_file", "timeout", "stale_limit"].into_iter().zip(given) {
                require(!is_given, format_args!("store.{key}"), "this is for a store with a url: remove it")?;
            }
            let path = self.path.as_deref().unwrap_or(Path::new("ffnd.db"));
            require(path.file_name().is_some(), "store.path", "name a file, such as \"ffnd.db\"")?;
            return Ok(Site::File(source.resolve(path)));
        };
        require(self.path.is_none(), "store.url", "a store has a path or a url: keep one of the two keys")?;
        let mut target =
            Target::parse(url, &source.resolve(Path::new(""))).map_err(|mend| Fault::new("store.url", mend))?;
        target.timeout = span_within(self.timeout.as_ref(), target.timeout, TIMEOUT, "store.timeout")?;
        target.stale_limit =
            self.stale_limit.as_ref().map_or(target.stale_limit, |it| it.0.as_ref().map(|span| span.0));
        Ok(Site::Shared(target))
    }

    pub(super) fn password_file(&self, source: &Source) -> Option<PathBuf> {
        self.password_file.as_ref().map(|path| source.resolve(path))
    }
}

/// Reads the files that it takes to connect.
pub(super) fn unlock(site: &Site, password_file: Option<&Path>) -> Result<Site, Fault> {
    let Site::Shared(mut target) = site.clone() else { return Ok(site.clone()) };
    target.check().map_err(|cause| Fault::new("store.url", cause))?;
    if let Some(path) = password_file {
        let unreadable =
            |error| Fault::new("store.password_file", format_args!("cannot read {}: {error}", path.display()));
        target.set_password(std::fs::read_to_string(path).map_err(unreadable)?.trim_start_matches('\u{FEFF}').trim());
    }
    Ok(Site::Shared(target))
}
