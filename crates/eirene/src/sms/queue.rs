//! Store and forward. A message, its record and its report change together.

use std::collections::BTreeSet;
use std::sync::Arc;

use ffn_sms::{Address, UserData};

use super::{Calling, Content, Fate, Message, Particulars, Progress, Rejection, Reports, Sender, Target};
use crate::provision::Decision;
use crate::{Action, Ledger, Moment, Msisdn, Record, Rules, StoreFault};

#[derive(Debug, Clone)]
pub struct Submission {
    pub sender: Sender,
    pub calling: Calling,
    pub dialled: Address,
    pub target: Target,
    /// Who would get it now.
    pub called: Option<Msisdn>,
    /// Each becomes a message. Only the last is reported on, and it goes last.
    pub parts: Vec<UserData>,
    pub reports: Reports,
    /// As the sender asks.
    pub expires: Option<Moment>,
}

fn record(action: Action, target: Option<&Target>, called: Option<Msisdn>, particulars: Particulars) -> Record {
    let (number, msisdn) = match target {
        Some(Target::Function(number)) => (Some(*number), called),
        Some(Target::Phone(phone)) => (None, Some(*phone)),
        _ => (None, None),
    };
    Record { number, msisdn, message: Some(Box::new(particulars)), ..Record::new(action) }
}

/// The record of a message that is discarded.
pub fn refusal(calling: Calling, dialled: Address, target: Option<&Target>, why: Rejection) -> Record {
    record(Action::SmsRefused, target, None, Particulars { id: None, calling })
        .detail(format_args!("to {dialled}: {why}"))
}

/// Stores all parts or none. Returns the id of the last.
pub fn accept(ledger: &mut dyn Ledger, rules: &Rules, submission: Submission) -> Decision<i64, Rejection> {
    let Submission { sender, calling, dialled, target, called, parts, reports, expires } = submission;
    let (policy, submitted, count, mut id) = (&rules.sms, ledger.now(), parts.len(), 0);
    let texts = ledger.message_count().saturating_sub(ledger.report_count());
    if texts + count > policy.max_waiting || ledger.mailbox_size(&target) + count > policy.max_mailbox {
        return Ok(Err(Rejection::QueueFull));
    }
    let longest = if matches!(target, Target::Function(_)) { policy.function_validity } else { policy.validity };
    let expires = submitted.after(longest).min(expires.unwrap_or(Moment(i64::MAX)));
    for (data, parts_after) in parts.into_iter().zip((0..u8::try_from(count).unwrap_or(u8::MAX)).rev()) {
        id = ledger.next_record();
        let accepted = record(Action::SmsAccepted, Some(&target), called, Particulars { id: Some(id), calling });
        ledger.record(accepted.detail(format_args!("to {dialled}")))?;
        let content =
            Content::Text { data, reports: if parts_after == 0 { reports } else { Reports::Never }, parts_after };
        let (target, sender, progress) = (target.clone(), sender.clone(), Progress::default());
        ledger.put_message(Message { id, target, sender, calling, dialled, content, submitted, expires, progress })?;
    }
    Ok(Ok(id))
}

/// Ends a message, and queues the report on it. Returns false if it had ended already.
///
/// The parts of a text fail together, so that the report on the last one holds for all.
pub fn settle(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    id: i64,
    ending: (Fate, Option<Msisdn>),
    remark: Option<String>,
) -> Result<bool, StoreFault> {
    let Some(last) = ledger.message(id).map(|message| message.last_part()) else { return Ok(false) };
    let is_part = |ledger: &mut dyn Ledger, id| ledger.message(id).is_some_and(|it| it.last_part() == last);
    let first = (1..id).rev().take_while(|id| is_part(ledger, *id)).last().unwrap_or(id);
    let parts = if ending.0 == Fate::Delivered { id..=id } else { first..=last };
    parts.into_iter().try_for_each(|part| end(ledger, rules, part, ending, remark.clone())).map(|()| true)
}

/// Returns how many messages and reports that were.
pub fn delete_all(ledger: &mut dyn Ledger, rules: &Rules, target: &Target) -> Result<usize, StoreFault> {
    let waiting: Vec<_> =
        ledger.mailbox(target, usize::MAX).into_iter().filter(|id| ledger.message(*id).is_some()).collect();
    waiting.iter().try_for_each(|id| settle(ledger, rules, *id, (Fate::Deleted, None), None).map(drop))?;
    Ok(waiting.len())
}

fn end(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    id: i64,
    (fate, called): (Fate, Option<Msisdn>),
    remark: Option<String>,
) -> Result<(), StoreFault> {
    let Some(message) = ledger.remove_message(id)?.map(Arc::unwrap_or_clone) else { return Ok(()) };
    let (calling, is_delivered) = (message.calling, fate == Fate::Delivered);
    let (reports, action, about) = match message.content {
        Content::Text { reports, .. } => {
            (reports, if is_delivered { Action::SmsDelivered } else { Action::SmsFailed }, id)
        }
        Content::Report { .. } if is_delivered => return Ok(()),
        Content::Report { about, .. } => (Reports::Never, Action::SmsReportFailed, about),
    };
    let (report_id, now) = (ledger.next_record(), ledger.now());
    let ended = record(action, Some(&message.target), called, Particulars { id: Some(about), calling });
    let detail = remark.or(message.progress.last_failure.clone().filter(|_| !is_delivered));
    ledger.record(Record { outcome: (!is_delivered).then(|| fate.to_string()), detail, ..ended })?;
    if reports == Reports::Never || reports == Reports::OnFailure && is_delivered {
        return Ok(());
    }
    let target = match &message.sender {
        Sender::Mobile { msisdn, .. } => Target::Phone(*msisdn),
        Sender::Account { name, .. } => Target::Account(Arc::clone(name)),
    };
    if ledger.report_count() >= rules.sms.max_waiting || ledger.mailbox_size(&target) > rules.sms.max_waiting / 2 {
        let lost = record(Action::SmsReportFailed, Some(&target), None, Particulars { id: Some(id), calling });
        return ledger.record(lost.detail(Rejection::QueueFull));
    }
    let content = Content::Report { about: id, submitted: message.submitted, fate };
    let (expires, progress) = (now.after(rules.sms.validity), Progress::default());
    ledger.put_message(Message { id: report_id, target, content, submitted: now, expires, progress, ..message })
}

/// Ends those of the messages whose validity is over, unless a node is delivering them.
pub fn expire(ledger: &mut dyn Ledger, rules: &Rules, ids: &[i64]) -> Result<(), StoreFault> {
    let now = ledger.now();
    for &id in ids {
        if let Some(over) = ledger.message(id).filter(|it| it.expires <= now && it.progress.claimed_until <= Some(now))
        {
            let cause = over.progress.last_failure.as_deref().unwrap_or("its recipient could not be tried");
            settle(ledger, rules, id, (Fate::Expired, None), Some(cause.into()))?;
        }
    }
    Ok(())
}

fn change(ledger: &mut dyn Ledger, id: i64, change: impl FnOnce(&mut Progress)) -> Result<(), StoreFault> {
    let Some(mut message) = ledger.message(id).map(Arc::unwrap_or_clone) else { return Ok(()) };
    change(&mut message.progress);
    ledger.put_message(message)
}

pub fn note_failure(ledger: &mut dyn Ledger, id: i64, cause: String, awaits: Option<Msisdn>) -> Result<(), StoreFault> {
    change(ledger, id, |progress| {
        progress.failed_attempts = progress.failed_attempts.saturating_add(1);
        (progress.last_failure, progress.awaits, progress.claimed_until) = (Some(cause), awaits, None);
    })
}

/// Returns whether this node may deliver it until then.
pub fn claim(ledger: &mut dyn Ledger, id: i64, until: Moment) -> Result<bool, StoreFault> {
    let now = ledger.now();
    if ledger.message(id).is_none_or(|message| message.progress.claimed_until > Some(now)) {
        return Ok(false);
    }
    change(ledger, id, |progress| progress.claimed_until = Some(until)).map(|()| true)
}

/// The mobile can take messages again.
pub fn wake(ledger: &mut dyn Ledger, mobile: Msisdn) -> Result<(), StoreFault> {
    let subscriber = ledger.owner(mobile)?.map(|imsi| ledger.subscriber(imsi)).transpose()?.flatten();
    let mut ids = BTreeSet::new();
    for phone in subscriber.map_or(vec![mobile], |subscriber| subscriber.numbers().collect()) {
        ids.extend(ledger.awaiting(phone));
        // An attempt that is failing just now has not yet said what it awaits.
        let functions = ledger.held_by(phone)?.into_iter().map(|held| Target::Function(held.number));
        ids.extend(functions.chain([Target::Phone(phone)]).flat_map(|target| ledger.mailbox(&target, 1)));
    }
    ids.into_iter().try_for_each(|id| change(ledger, id, |progress| progress.alerts = progress.alerts.wrapping_add(1)))
}
