//! The path and query of a request, with whatever the user typed kept in its place.

use std::fmt::{self, Display};
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

/// Longer than the store lets a change wait. A script must not hang because the node does.
const USUAL_TIME_LIMIT: Duration = Duration::from_secs(40);

/// What follows `/api/v1/`.
#[derive(Debug, Clone)]
pub(super) struct Route {
    text: String,
    /// How long the whole exchange may take.
    pub(super) time_limit: Option<Duration>,
}

impl Route {
    pub(super) fn new(resource: &str) -> Self {
        Self { text: resource.to_owned(), time_limit: Some(USUAL_TIME_LIMIT) }
    }

    pub(super) fn within(self, time_limit: Option<Duration>) -> Self {
        Self { time_limit, ..self }
    }

    pub(super) fn segment(self, value: impl Display) -> Self {
        Self { text: format!("{self}/{}", utf8_percent_encode(&value.to_string(), NON_ALPHANUMERIC)), ..self }
    }

    pub(super) fn with(self, name: &str, value: impl Display) -> Self {
        let joint = if self.text.contains('?') { '&' } else { '?' };
        Self {
            text: format!("{self}{joint}{name}={}", utf8_percent_encode(&value.to_string(), NON_ALPHANUMERIC)),
            ..self
        }
    }

    pub(super) fn maybe(self, name: &str, value: Option<impl Display>) -> Self {
        value.into_iter().fold(self, |route, value| route.with(name, value))
    }
}

impl Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
