//! Where a subscriber is, and keeping its VLR in step with its subscription (TS 23.012 4.1.3, 4.2, 4.4).

use std::collections::BTreeSet;
use std::sync::Arc;

use super::errand::{self, ErrandKey, Purpose};
use super::{Attachment, HomeRecord, Profile, Services, waiting};
use crate::{Action, Imsi, Ledger, Location, Msisdn, Networks, Record, StoreFault};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Barred {
    #[error("the IMSI is not provisioned")]
    Unknown,
    #[error("the subscriber's profile does not allow roaming in that network")]
    Roaming,
    #[error("only VLRs are served")]
    NoVlr,
    #[error("a later location update from another VLR has been completed meanwhile")]
    Overtaken,
}

/// What a VLR is told of a subscriber.
#[derive(Debug, Clone)]
pub struct Subscription {
    pub msisdn: Msisdn,
    pub profile: Arc<Profile>,
}

impl Subscription {
    pub(crate) fn of(ledger: &mut dyn Ledger, imsi: Imsi) -> Result<Option<Self>, StoreFault> {
        let Some(subscriber) = ledger.subscriber(imsi)? else { return Ok(None) };
        let name = ledger.home_record(imsi)?.profile;
        Ok(Some(Self { msisdn: subscriber.msisdn, profile: ledger.profile(name)?.unwrap_or_default() }))
    }

    pub fn allows(&self, networks: &Networks, node: Location) -> bool {
        networks.of_node(node).is_some_and(|network| self.profile.may_roam_in(networks, network.code))
    }

    fn record(&self, action: Action, imsi: Imsi) -> Record {
        Record { msisdn: Some(self.msisdn), imsi: Some(imsi), ..Record::new(action) }
    }
}

/// Withdraws what would make a VLR delete the record that it is about to be sent.
pub fn spare(ledger: &mut dyn Ledger, imsi: Imsi, at: &Attachment) -> Result<(), StoreFault> {
    ErrandKey::cancellations(imsi, at).into_iter().try_for_each(|key| ledger.remove_errand(key))
}

/// Completes a location update, once the VLR has taken the data in `sent`. `found` is what was stored when it began.
pub fn attach(
    ledger: &mut dyn Ledger,
    networks: &Networks,
    imsi: Imsi,
    (found, new): (Option<Attachment>, Attachment),
    sent: &Subscription,
) -> Result<Result<(), Barred>, StoreFault> {
    let Some(current) = Subscription::of(ledger, imsi)? else { return Ok(Err(Barred::Unknown)) };
    if !current.allows(networks, new.location()) {
        return Ok(Err(Barred::Roaming));
    }
    let record = ledger.home_record(imsi)?;
    if let Some(old) = record.serving().filter(|old| old.vlr != new.vlr) {
        // The times alone would not do: a clock can be set back.
        if Some(old) != found && old.since >= new.since {
            return Ok(Err(Barred::Overtaken));
        }
        leave(ledger, imsi, &old, Purpose::CancelMoved)?;
    }
    spare(ledger, imsi, &new)?;
    let is_news = record.attachment.is_none_or(|old| old != Attachment { since: old.since, ..new });
    ledger.put_home_record(HomeRecord { attachment: Some(new), ..record })?;
    if is_news {
        ledger.put_location(imsi, new.location())?;
        ledger
            .record(current.record(Action::Attached, imsi).detail(format_args!("VLR {}, MSC {}", new.vlr, new.msc)))?;
    }
    follow_change(ledger, networks, imsi, sent)?;
    waiting::mobile_is_present(ledger, imsi).map(Ok)
}

/// Completes the restoring of a VLR's record, during which the subscription may have changed.
pub fn restored(
    ledger: &mut dyn Ledger,
    networks: &Networks,
    imsi: Imsi,
    camel_phases: u8,
    sent: &Subscription,
) -> Result<Result<(), Barred>, StoreFault> {
    if ledger.subscriber(imsi)?.is_none() {
        return Ok(Err(Barred::Unknown));
    }
    let record = ledger.home_record(imsi)?;
    let attachment = record.attachment.map(|attachment| Attachment { camel_phases, ..attachment });
    ledger.put_home_record(HomeRecord { attachment, ..record })?;
    follow_change(ledger, networks, imsi, sent).map(Ok)
}

/// Notes that a VLR has deleted its record. Returns whether it was the serving one, or `None` for a stranger's IMSI.
pub fn purge(ledger: &mut dyn Ledger, imsi: Imsi, vlr: Msisdn) -> Result<Option<bool>, StoreFault> {
    let Some(subscription) = Subscription::of(ledger, imsi)? else { return Ok(None) };
    let record = ledger.home_record(imsi)?;
    let Some(attachment) = record.attachment.filter(|attachment| attachment.vlr == vlr) else { return Ok(Some(false)) };
    if !attachment.purged {
        ledger.put_home_record(HomeRecord { attachment: Some(Attachment { purged: true, ..attachment }), ..record })?;
        ledger.remove_errand(ErrandKey::at_vlr(Purpose::UpdateVlr, imsi, &attachment))?;
        ledger.record(subscription.record(Action::Purged, imsi).detail(format_args!("by VLR {vlr}")))?;
    }
    Ok(Some(true))
}

/// Brings a VLR that holds `earlier` up to date, or takes the subscriber from one that may not serve it any more.
pub fn follow_change(
    ledger: &mut dyn Ledger,
    networks: &Networks,
    imsi: Imsi,
    earlier: &Subscription,
) -> Result<(), StoreFault> {
    let Some(attachment) = ledger.home_record(imsi)?.serving() else { return Ok(()) };
    let Some(current) = Subscription::of(ledger, imsi)? else { return Ok(()) };
    if !current.allows(networks, attachment.location()) {
        return cancel(ledger, imsi, "roaming there is no longer allowed").map(drop);
    }
    if current.msisdn == earlier.msisdn && current.profile.is_the_same_to_a_vlr(&earlier.profile) {
        return Ok(());
    }
    let key = ErrandKey::at_vlr(Purpose::UpdateVlr, imsi, &attachment);
    errand::raise(ledger, key, attachment.version, earlier.profile.held_by_vlr())
}

/// Forgets the location, and has the VLR forget the subscriber. Returns whether there was one.
pub fn cancel(ledger: &mut dyn Ledger, imsi: Imsi, why: &str) -> Result<bool, StoreFault> {
    let record = ledger.home_record(imsi)?;
    let (Some(attachment), Some(subscription)) = (record.attachment, Subscription::of(ledger, imsi)?) else {
        return Ok(false);
    };
    if !attachment.purged {
        leave(ledger, imsi, &attachment, Purpose::CancelWithdrawn)?;
    }
    ledger.put_home_record(HomeRecord { attachment: None, ..record })?;
    ledger.remove_location(imsi)?;
    let detail = format_args!("at VLR {}: {why}", attachment.vlr);
    ledger.record(subscription.record(Action::LocationCancelled, imsi).detail(detail)).map(|()| true)
}

fn leave(ledger: &mut dyn Ledger, imsi: Imsi, old: &Attachment, purpose: Purpose) -> Result<(), StoreFault> {
    ledger.remove_errand(ErrandKey::at_vlr(Purpose::UpdateVlr, imsi, old))?;
    errand::raise(ledger, ErrandKey::at_vlr(purpose, imsi, old), old.version, Services::default())
}

/// Has each VLR that serves a subscriber, and each of `further`, report its mobiles again (TS 29.002 19.3.2).
pub fn reset(ledger: &mut dyn Ledger, further: &[Location]) -> Result<BTreeSet<Location>, StoreFault> {
    let mut vlrs: BTreeSet<_> = further.iter().copied().collect();
    ledger.for_each_home_record(&mut |record| vlrs.extend(record.attachment.map(|it| it.location())))?;
    for &peer in &vlrs {
        let key = ErrandKey { peer, purpose: Purpose::Reset, imsi: None };
        errand::raise(ledger, key, errand::VERSION_2, Services::default())?;
    }
    Ok(vlrs)
}
