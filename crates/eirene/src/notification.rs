//! Telling a mobile that it has lost a number (FFFS 5.5, annex 2).

use crate::alias::Uri;
use crate::{
    Action, CallType, FunctionalNumber, Ledger, Moment, Msisdn, Record, Registration, Source, StoreFault, unconfirmed,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Notification {
    pub number: FunctionalNumber,
    pub mobile: Msisdn,
    /// Who forced it out. `None` for the operator.
    pub supervisor: Option<Msisdn>,
    pub raised: Moment,
    /// Of the registration that was lost. It tells this notification from a later one for the same number.
    pub sequence: i64,
    pub failed_attempts: u32,
}

impl Notification {
    pub fn text(&self) -> String {
        unconfirmed::notification_text(self.number, self.supervisor)
    }
}

/// Tells of a removal in the removal's transaction: an FRMCS user by an event, and a radio by a notification.
pub(crate) fn raise(
    ledger: &mut dyn Ledger,
    lost: Registration,
    mobile: Msisdn,
    supervisor: Option<Msisdn>,
) -> Result<(), StoreFault> {
    let why = supervisor.map_or("the number was taken from it".into(), |other| format!("taken over by {other}"));
    tell_user(ledger, lost, &why)?;
    // A controller's terminal has no USSD.
    if lost.source == Source::Alias || lost.number.call_type() == CallType::Controller {
        Ok(())
    } else {
        send(ledger, lost, mobile, supervisor)
    }
}

/// Does nothing if the holder was no FRMCS user.
pub(crate) fn tell_user(ledger: &mut dyn Ledger, lost: Registration, why: &str) -> Result<(), StoreFault> {
    let user = ledger.phones().get(lost.holder).map(|(_, user)| user);
    match user.or_else(|| (lost.source == Source::Alias).then(|| Uri::of_phone(lost.holder))) {
        None => Ok(()),
        user => {
            ledger.record(Record { user, ..Record::about(Action::AliasRevoked, lost.number, lost.holder) }.detail(why))
        }
    }
}

pub(crate) fn send(
    ledger: &mut dyn Ledger,
    lost: Registration,
    mobile: Msisdn,
    supervisor: Option<Msisdn>,
) -> Result<(), StoreFault> {
    let (number, sequence) = (lost.number, lost.sequence);
    let notification = Notification { number, mobile, supervisor, raised: ledger.now(), sequence, failed_attempts: 0 };
    if ledger.put_notification(notification)? {
        return Ok(());
    }
    ledger.record(Record::about(Action::NotificationAbandoned, number, mobile).detail("too many are pending"))
}

/// Notes how an attempt went: the notification ends when it was delivered, or has failed `max_attempts` times.
pub fn settle(
    ledger: &mut dyn Ledger,
    sent: Notification,
    delivery: Result<(), String>,
    max_attempts: u32,
) -> Result<(), StoreFault> {
    let Notification { number, mobile, .. } = sent;
    let Some(pending) = ledger.notification(number, mobile)?.filter(|pending| pending.sequence == sent.sequence) else {
        return Ok(());
    };
    let failed_attempts = pending.failed_attempts.saturating_add(1);
    let record = match delivery {
        Ok(()) => Record::about(Action::Notified, number, mobile),
        Err(_) if failed_attempts < max_attempts => {
            return ledger.put_notification(Notification { failed_attempts, ..pending }).map(drop);
        }
        Err(cause) => Record::about(Action::NotificationAbandoned, number, mobile)
            .detail(format_args!("{failed_attempts} attempts failed, the last with: {cause}")),
    };
    ledger.remove_notification(number, mobile)?;
    ledger.record(record)
}
