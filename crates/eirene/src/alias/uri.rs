//! The names of aliases and users, and patterns of them.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::{Invalid, Msisdn};

const MAX_BYTES: usize = 255;

/// Scheme and host are kept in lower case, since their case does not count (RFC 3986 6.2.2.1).
pub(super) fn normalised(text: &str) -> Result<Arc<str>, Invalid> {
    if text.len() > MAX_BYTES || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Invalid("a URI has up to 255 ASCII characters, and no space: percent-encode others"));
    }
    let (scheme, rest) = text.split_at_checked(text.find(':').unwrap_or(0)).unwrap_or_default();
    let (local, host) = rest.split_at_checked(rest.rfind('@').unwrap_or(rest.len())).unwrap_or_default();
    Ok(format!("{}{local}{}", scheme.to_ascii_lowercase(), host.to_ascii_lowercase()).into())
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uri(pub(super) Arc<str>);

impl Uri {
    /// A GSM-R mobile that is no FRMCS user.
    pub fn of_phone(msisdn: Msisdn) -> Self {
        Self(format!("tel:+{msisdn}").into())
    }

    pub fn phone(&self) -> Option<Msisdn> {
        self.0.strip_prefix("tel:+")?.parse().ok()
    }

    pub(super) fn has_sip_parameters(&self) -> bool {
        let host = self.0.rsplit_once('@').map(|(_, host)| host);
        (self.0.starts_with("sip:") || self.0.starts_with("sips:")) && host.is_some_and(|host| host.contains(';'))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Uri {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let is_scheme = |scheme: &str| {
            scheme.starts_with(|first: char| first.is_ascii_alphabetic())
                && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
        };
        let is_uri = text.split_once(':').is_some_and(|(scheme, rest)| is_scheme(scheme) && !rest.is_empty());
        if !is_uri || text.contains(['*', '{', '}']) {
            return Err(Invalid("write a URI such as sip:driver-12345@rail.example, without * { or }"));
        }
        normalised(text).map(Self)
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A URI in which `*` stands for any characters.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern(Arc<str>);

impl Pattern {
    pub fn matches(&self, uri: &Uri) -> bool {
        let mut pieces = self.0.split('*');
        let Some(rest) = pieces.next().and_then(|first| uri.0.strip_prefix(first)) else { return false };
        let Some(last) = pieces.next_back() else { return rest.is_empty() };
        let rest = pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1));
        rest.is_some_and(|rest| rest.ends_with(last))
    }
}

impl FromStr for Pattern {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        if text != "*" {
            text.replace('*', "x")
                .parse::<Uri>()
                .map_err(|_| Invalid("write a URI, in which * may stand for any characters"))?;
        }
        normalised(text).map(Self)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::seeded;

    fn uri(text: &str) -> Uri {
        text.parse().unwrap()
    }

    #[test]
    fn case_counts_only_in_the_user_part() {
        assert_eq!(uri("SIP:Anna@Rail.Example").as_str(), "sip:Anna@rail.example");
        assert!(
            ["", "driver", "sip:", "1:a", "sip:a b", "sip:*", "sip:ü"].iter().all(|bad| bad.parse::<Uri>().is_err())
        );
    }

    #[test]
    fn a_star_stands_for_any_characters() {
        let matches = |pattern: &str, text| pattern.parse::<Pattern>().unwrap().matches(&uri(text));
        assert!(matches("*", "tel:+1") && matches("sip:t-*-01@*.example", "sip:t-12345-01@de.example"));
        assert!(!matches("sip:*@a", "sip:x@a.b") && !matches("sip:a*a", "sip:a") && !matches("sip:a", "sip:ab"));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_uri_is_written_as_it_reads(other in "\\PC{0,20}") {
            if let Ok(read) = format!("a:{other}").parse::<Uri>() {
                prop_assert_eq!(read.to_string().parse(), Ok(read));
            }
        }
    }
}
