//! The waiting messages, by whom they are for.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use ffn_eirene::sms::{Message, Target};
use ffn_eirene::{Moment, Msisdn};

use super::Memory;

#[derive(Default)]
pub(super) struct Mailboxes {
    /// When each message expires, by its id.
    each: HashMap<Target, BTreeMap<i64, Moment>>,
    reports: usize,
    awaiting: BTreeSet<(Msisdn, i64)>,
}

impl Memory {
    /// In the order of their ids, or a later part could be delivered before an earlier one is there.
    pub(crate) fn set_messages(&self, mut changes: Vec<(i64, Option<Arc<Message>>)>) {
        changes.sort_unstable_by_key(|(id, _)| *id);
        changes.into_iter().for_each(|(id, message)| self.set_message(id, message));
    }

    fn set_message(&self, id: i64, new: Option<Arc<Message>>) {
        let old = self.messages.set(id, new.clone());
        let Some(target) = new.as_ref().or(old.as_ref()).map(|message| message.target.clone()) else { return };
        let mut mailboxes = self.mailboxes.write();
        let [gone, come] = [&old, &new].map(|it| usize::from(it.as_ref().is_some_and(|message| message.is_report())));
        mailboxes.reports = (mailboxes.reports + come).saturating_sub(gone);
        if let Some(mobile) = old.and_then(|old| old.progress.awaits) {
            mailboxes.awaiting.remove(&(mobile, id));
        }
        mailboxes.awaiting.extend(new.as_ref().and_then(|new| Some((new.progress.awaits?, id))));
        let mailbox = mailboxes.each.entry(target.clone()).or_default();
        match new {
            Some(message) => _ = mailbox.insert(id, message.expires),
            None => _ = mailbox.remove(&id),
        }
        if mailbox.is_empty() {
            mailboxes.each.remove(&target);
        }
        self.stirred.push(target);
    }

    pub(super) fn stir(&self, target: Target) {
        if self.mailbox_size(&target) > 0 {
            self.stirred.push(target);
        }
    }

    /// The targets whose messages, or whose holder, have changed since the last call. For one caller; cancel-safe.
    pub async fn next_mailboxes(&self) -> Vec<Target> {
        self.stirred.take().await
    }

    pub(crate) fn awaiting(&self, mobile: Msisdn) -> Vec<i64> {
        self.mailboxes.read().awaiting.range((mobile, 0)..=(mobile, i64::MAX)).map(|(_, id)| *id).collect()
    }

    pub(crate) fn report_count(&self) -> usize {
        self.mailboxes.read().reports
    }

    pub fn mailbox_size(&self, target: &Target) -> usize {
        self.mailboxes.read().each.get(target).map_or(0, BTreeMap::len)
    }

    pub(crate) fn mailbox(&self, target: &Target, limit: usize) -> Vec<i64> {
        self.mailboxes.read().each.get(target).into_iter().flat_map(BTreeMap::keys).take(limit).copied().collect()
    }

    pub fn first_message(&self, target: &Target) -> Option<Arc<Message>> {
        self.mailboxes.read().each.get(target)?.keys().find_map(|id| self.messages.get(*id))
    }

    /// Up to `limit` messages whose validity is over, and when that of the next other one is.
    pub fn expired_messages(&self, target: &Target, now: Moment, limit: usize) -> (Vec<i64>, Option<Moment>) {
        let mailboxes = self.mailboxes.read();
        let each = || mailboxes.each.get(target).into_iter().flatten();
        let expired = each().filter(|(_, expires)| **expires <= now).map(|(id, _)| *id).take(limit);
        (expired.collect(), each().map(|(_, expires)| *expires).filter(|expires| *expires > now).min())
    }
}
