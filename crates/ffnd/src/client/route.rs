//! The path and query of a request, with whatever the user typed kept in its place.

use std::fmt::{self, Display};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

/// What follows `/api/v1/`.
#[derive(Debug, Clone)]
pub(super) struct Route(String);

impl Route {
    pub(super) fn new(resource: &str) -> Self {
        Self(resource.to_owned())
    }

    pub(super) fn segment(self, value: impl Display) -> Self {
        Self(format!("{self}/{}", utf8_percent_encode(&value.to_string(), NON_ALPHANUMERIC)))
    }

    pub(super) fn with(self, name: &str, value: impl Display) -> Self {
        let joint = if self.0.contains('?') { '&' } else { '?' };
        Self(format!("{self}{joint}{name}={}", utf8_percent_encode(&value.to_string(), NON_ALPHANUMERIC)))
    }

    pub(super) fn maybe(self, name: &str, value: Option<impl Display>) -> Self {
        value.into_iter().fold(self, |route, value| route.with(name, value))
    }
}

impl Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
