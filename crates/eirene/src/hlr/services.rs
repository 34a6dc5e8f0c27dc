//! Basic and supplementary services, by the names of TS 22.002, 22.003 and 22.004.

use std::fmt;
use std::str::FromStr;

use strum::IntoEnumIterator;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::EnumIter)]
#[strum(serialize_all = "UPPERCASE", ascii_case_insensitive)]
pub enum Service {
    Ts11,
    Ts12,
    Ts21,
    Ts22,
    Ts61,
    Ts62,
    Ts91,
    Ts92,
    Bs20,
    Bs21,
    Bs22,
    Bs24,
    Bs25,
    Bs26,
    Bs30,
    Bs31,
    Bs32,
    Bs33,
    Bs34,
    Clip,
    Colp,
    Hold,
    Cw,
    Mpty,
    Ect,
    Uus1,
    // A profile does not list these: they follow from its other fields.
    Emlpp,
    Groups,
    Broadcasts,
    CallTrigger,
    SmsTrigger,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Services(u32);

impl Services {
    pub const TELEPHONY: Self = Self::span(Service::Ts11, Service::Ts11);
    pub const FAX: Self = Self::span(Service::Ts61, Service::Ts62);
    pub const DATA: Self = Self::span(Service::Bs20, Service::Bs34);
    pub(super) const LISTED: Self = Self::span(Service::Ts11, Service::Uus1);
    const NONE: &str = "none";

    const fn span(first: Service, last: Service) -> Self {
        Self((2 << last as u32) - (1 << first as u32))
    }

    pub fn has(self, service: Service) -> bool {
        self.has_any(Self::span(service, service))
    }

    pub fn has_any(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    pub fn with(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }

    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Service> {
        Service::iter().filter(move |service| self.has(*service))
    }
}

impl FromIterator<Service> for Services {
    fn from_iter<I: IntoIterator<Item = Service>>(services: I) -> Self {
        services.into_iter().fold(Self::default(), |all, service| all.with(Self::span(service, service)))
    }
}

impl FromStr for Services {
    type Err = strum::ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.eq_ignore_ascii_case(Self::NONE) { Ok(Self::default()) } else { items(text).map(str::parse).collect() }
    }
}

impl fmt::Display for Services {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0 { f.write_str(Self::NONE) } else { f.write_str(&joined(self.iter())) }
    }
}

/// The items of a list as people write it.
pub(super) fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;".contains(c)).filter(|item| !item.is_empty())
}

/// With spaces: a spreadsheet takes `200,299` for one number.
pub(super) fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
