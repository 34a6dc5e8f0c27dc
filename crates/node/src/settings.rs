//! What the operator has decided about the node's service.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use ffn_auc::{Keys, Vault};
use ffn_digits::Digits;
use ffn_eirene::hlr::SealedKeys;
use ffn_eirene::lda::WeekTime;
use ffn_eirene::scp::Router;
use ffn_eirene::{Imsi, InternationalCode, Moment, Rules};
use ffn_store::Memory;
use jiff::Timestamp;
use jiff::tz::TimeZone;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Roles {
    pub hlr: bool,
    pub ffn: bool,
    pub scp: bool,
    pub smsc: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Settings {
    pub roles: Roles,
    pub rules: Rules,
    /// By which peers know the service. Nodes that share a store share it too, and each has another in SCCP.
    pub global_title: Digits,
    /// The result of sendRoutingInfo must hold an IMSI, and a functional number has none.
    pub dummy_imsi: Imsi,
    /// How long to wait for another node.
    pub answer_timeout: Duration,
    /// The same while a switch waits for instructions.
    pub inquiry_timeout: Duration,
    pub notify_retry: Duration,
    pub notify_attempts: u32,
    /// The shortest pause between attempts at a short message.
    pub sms_retry: Duration,
    pub errand_retry: Duration,
    pub errand_attempts: u32,
    /// Or why cards' keys can be neither stored nor used.
    pub vault: Result<Arc<Vault>, String>,
    /// New dialogues a second that a network may open. One that is not listed has no limit.
    pub max_rates: BTreeMap<InternationalCode, u32>,
    /// `None` keeps the history for ever.
    pub history_retention: Option<Duration>,
    /// Of the times of day in tables.
    pub time_zone: TimeZone,
}

impl Settings {
    /// With every default, and no vault.
    pub fn new(roles: Roles, rules: Rules, global_title: Digits, dummy_imsi: Imsi) -> Self {
        Self {
            roles,
            rules,
            global_title,
            dummy_imsi,
            answer_timeout: Duration::from_secs(10),
            inquiry_timeout: Duration::from_secs(4),
            notify_retry: Duration::from_secs(30),
            notify_attempts: 10,
            sms_retry: Duration::from_secs(30),
            errand_retry: Duration::from_secs(30),
            errand_attempts: 10,
            vault: Err("this node is no HLR, and stores no keys".into()),
            max_rates: BTreeMap::new(),
            history_retention: None,
            time_zone: TimeZone::UTC,
        }
    }

    /// What decides calls and short messages at that moment. `why` hears its reasons.
    pub fn router<'a>(
        &'a self,
        atlas: &'a Memory,
        at: Moment,
        why: &'a mut dyn FnMut(std::fmt::Arguments<'_>),
    ) -> Router<'a> {
        let local = self.time_zone.to_datetime(Timestamp::from_millisecond(at.0).unwrap_or_default());
        let [day, hour, minute] =
            [local.weekday().to_monday_zero_offset(), local.hour(), local.minute()].map(i8::unsigned_abs);
        let time = WeekTime::new(day, hour, minute);
        Router { rules: &self.rules, atlas, knows_holders: self.roles.ffn, now: at, time, why }
    }

    pub fn seal_keys(&self, owner: Imsi, keys: &Keys) -> Result<SealedKeys, String> {
        Ok(SealedKeys(self.vault.as_ref()?.seal(&owner.to_string(), keys).into()))
    }

    pub(crate) fn open_keys(&self, owner: Imsi, SealedKeys(sealed): &SealedKeys) -> Result<Keys, String> {
        self.vault.as_ref()?.open(&owner.to_string(), sealed).map_err(|cause| cause.to_string())
    }
}
