//! Telling a mobile that it has lost a number (FFFS 5.5, annex 2).

use crate::{Action, FunctionalNumber, Ledger, Moment, Msisdn, Record, Registration, StoreFault, unconfirmed};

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

/// Stores the notification of a removal, in the removal's transaction.
pub(crate) fn raise(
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
