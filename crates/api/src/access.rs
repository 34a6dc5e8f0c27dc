//! Who is asking, and whether they may.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::{ConnectInfo, FromRequestParts};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use ffn_eirene::Actor;
use ffn_store::Freshness;
use secrecy::{ExposeSecret, SecretString};
use subtle::{Choice, ConstantTimeEq};

use crate::{Api, Problem};

const ABOUT_THE_NODE: [&str; 3] = ["/api/v1/status", "/api/v1/links", "/api/v1/trace"];

/// Each role may do all that the ones before it may.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    /// Reads.
    Viewer,
    /// Changes functional numbers.
    Operator,
    /// Changes subscribers and barred ranges, and takes backups.
    Admin,
}

#[derive(Debug, Clone)]
pub struct User {
    pub name: Arc<str>,
    pub role: Role,
    pub token: SecretString,
}

impl User {
    /// The time taken depends only on the length of what is offered.
    fn has_token(&self, offered: &[u8]) -> bool {
        let token = self.token.expose_secret().as_bytes();
        let same = offered.iter().zip(token.iter().cycle()).fold(Choice::from(1), |same, (a, b)| same & a.ct_eq(b));
        (same & offered.len().ct_eq(&token.len())).into()
    }
}

/// A request with a valid token. A handler that takes one serves every role unless it calls [`Caller::needs`].
pub(crate) struct Caller {
    pub(crate) name: Arc<str>,
    pub(crate) role: Role,
    address: SocketAddr,
    token: SecretString,
}

impl Caller {
    /// For a request that lasts: whether a reload has left its token and role in force.
    pub(crate) fn is_still_known(&self, api: &Api) -> bool {
        let token = self.token.expose_secret().as_bytes();
        api.0.parts.users.borrow().iter().any(|user| user.has_token(token) && user.role >= self.role)
    }

    /// The caller as the history names it, if its role is high enough.
    pub(crate) fn needs(&self, role: Role) -> Result<Actor, Problem> {
        if self.role < role {
            let detail = format!("this needs the role {role}, and {} is {}", self.name, self.role);
            return Err(Problem::new(StatusCode::FORBIDDEN, detail));
        }
        Ok(Actor::Operator { user: Arc::clone(&self.name), address: self.address.ip().to_canonical() })
    }
}

impl FromRequestParts<Api> for Caller {
    type Rejection = Problem;

    /// Every handler that reads memory takes a caller, so this is where it waits for what other nodes have changed.
    async fn from_request_parts(parts: &mut Parts, api: &Api) -> Result<Self, Problem> {
        let caller = Self::identify(parts, api)?;
        if !ABOUT_THE_NODE.contains(&parts.uri.path()) && api.store().catch_up().await == Freshness::Expired {
            return Err(Problem::expired());
        }
        Ok(caller)
    }
}

impl Caller {
    fn identify(parts: &Parts, api: &Api) -> Result<Self, Problem> {
        let unauthorized = |detail| Problem::new(StatusCode::UNAUTHORIZED, detail);
        let credentials =
            parts.headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let (_, token) = credentials
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .ok_or_else(|| unauthorized("send the header Authorization: Bearer TOKEN"))?;
        let users = api.0.parts.users.borrow();
        let mut matching: Vec<_> = users.iter().filter(|user| user.has_token(token.trim().as_bytes())).collect();
        let user = matching.pop().ok_or_else(|| unauthorized("the token is that of no [[api.user]]"))?;
        let ConnectInfo(address) = *parts.extensions.get().ok_or_else(|| Problem::internal("no peer address"))?;
        Ok(Self { name: Arc::clone(&user.name), role: user.role, address, token: user.token.clone() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_token_matches() {
        let user = User { name: "ops".into(), role: Role::Admin, token: "abcdefgh".into() };
        assert!(user.has_token(b"abcdefgh"));
        for wrong in ["", "abcd", "abcdefgH", "abcdefghabcdefgh"] {
            assert!(!user.has_token(wrong.as_bytes()), "{wrong}");
        }
        assert!(!format!("{user:?}").contains("abcdefgh"));
    }
}
