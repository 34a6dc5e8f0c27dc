//! What the operator has decided about the node's service.

use std::collections::BTreeMap;
use std::time::Duration;

use ffn_digits::Digits;
use ffn_eirene::{Imsi, InternationalCode, Rules};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Roles {
    pub hlr: bool,
    pub ffn: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Settings {
    pub roles: Roles,
    pub rules: Rules,
    pub global_title: Digits,
    /// The result of sendRoutingInfo must hold an IMSI, and a functional number has none.
    pub dummy_imsi: Imsi,
    /// How long to wait for another node.
    pub answer_timeout: Duration,
    pub notify_retry: Duration,
    pub notify_attempts: u32,
    /// New dialogues a second that a network may open. One that is not listed has no limit.
    pub max_rates: BTreeMap<InternationalCode, u32>,
    /// `None` keeps the history for ever.
    pub history_retention: Option<Duration>,
}
