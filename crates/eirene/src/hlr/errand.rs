//! What the register still has to tell another node. An errand is stored with the change that causes it, and is
//! repeated until it is done or given up.

use super::{Attachment, Services};
use crate::{Action, Imsi, Ledger, Location, Moment, Record, StoreFault};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Purpose {
    /// The VLR gets the subscription as it is when the errand runs.
    UpdateVlr,
    /// The mobile is at another VLR now.
    CancelMoved,
    /// The mobile may not be served there any more.
    CancelWithdrawn,
    /// Short messages can be delivered again.
    AlertCentre,
    /// The register may have lost locations.
    Reset,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ErrandKey {
    pub peer: Location,
    pub purpose: Purpose,
    /// A reset is about every subscriber.
    pub imsi: Option<Imsi>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Errand {
    pub key: ErrandKey,
    /// The version of the protocol to try first.
    pub version: u8,
    /// Of an update: what the VLR may still hold from earlier profiles.
    pub stale: Services,
    pub raised: Moment,
    /// Tells this errand from a later one with the same key.
    pub sequence: i64,
    pub failed_attempts: u32,
}

impl ErrandKey {
    pub fn cancellations(imsi: Imsi, attachment: &Attachment) -> [Self; 2] {
        [Purpose::CancelMoved, Purpose::CancelWithdrawn].map(|purpose| Self::at_vlr(purpose, imsi, attachment))
    }

    pub(super) fn at_vlr(purpose: Purpose, imsi: Imsi, attachment: &Attachment) -> Self {
        Self { peer: attachment.location(), purpose, imsi: Some(imsi) }
    }

    fn record(self, ledger: &mut dyn Ledger, action: Action, remark: &str) -> Result<(), StoreFault> {
        let Self { peer, purpose, imsi } = self;
        let msisdn = imsi.map(|imsi| ledger.subscriber(imsi)).transpose()?.flatten().map(|it| it.msisdn);
        ledger
            .record(Record { imsi, msisdn, ..Record::new(action) }.detail(format_args!("{purpose} to {peer}{remark}")))
    }
}

/// Alerts and resets exist in no later version.
pub(super) const VERSION_2: u8 = 2;

pub(super) fn raise(ledger: &mut dyn Ledger, key: ErrandKey, version: u8, stale: Services) -> Result<(), StoreFault> {
    let stale = ledger.errand(key)?.map_or(stale, |pending| pending.stale.with(stale));
    let (raised, sequence) = (ledger.now(), ledger.next_sequence());
    if ledger.put_errand(Errand { key, version, stale, raised, sequence, failed_attempts: 0 })? {
        return Ok(());
    }
    key.record(ledger, Action::ErrandAbandoned, ": too many are pending")
}

/// Notes how an attempt went: the errand ends when it was done, or has failed `max_attempts` times.
pub fn settle(
    ledger: &mut dyn Ledger,
    run: Errand,
    outcome: Result<(), String>,
    max_attempts: u32,
) -> Result<(), StoreFault> {
    let Some(pending) = ledger.errand(run.key)?.filter(|pending| pending.sequence == run.sequence) else {
        return Ok(());
    };
    let (key, failed_attempts) = (pending.key, pending.failed_attempts.saturating_add(1));
    match outcome {
        // The history has the move itself.
        Ok(()) if key.purpose == Purpose::CancelMoved => {}
        Ok(()) => key.record(ledger, Action::ErrandDone, "")?,
        Err(_) if failed_attempts < max_attempts => {
            return ledger.put_errand(Errand { failed_attempts, ..pending }).map(drop);
        }
        Err(cause) => {
            let remark = format!(": {failed_attempts} attempts failed, the last with: {cause}");
            key.record(ledger, Action::ErrandAbandoned, &remark)?;
        }
    }
    ledger.remove_errand(key)
}
