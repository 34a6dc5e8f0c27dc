//! The SMS centre's part of a transaction.

use std::sync::Arc;

use ffn_eirene::sms::{Message, Target};
use ffn_eirene::{MailLedger, Msisdn};

use super::{Result, Transaction};

impl MailLedger for Transaction<'_> {
    fn next_record(&self) -> i64 {
        self.sequences.history
    }

    fn message(&mut self, id: i64) -> Option<Arc<Message>> {
        self.changes.messages.get(id)
    }

    fn put_message(&mut self, message: Message) -> Result<()> {
        if self.message(message.id).is_none() {
            *self.posted.entry(message.target.clone()).or_default() += 1;
            self.reports_posted += isize::from(message.is_report());
        }
        let message = Arc::new(message);
        self.write(&message, true).map(|()| self.changes.messages.insert(message))
    }

    fn remove_message(&mut self, id: i64) -> Result<Option<Arc<Message>>> {
        let Some(message) = self.message(id) else { return Ok(None) };
        self.changes.messages.remove(id);
        self.reports_posted -= isize::from(message.is_report());
        self.write(&message, false).map(|()| Some(message))
    }

    fn message_count(&mut self) -> usize {
        self.changes.messages.count()
    }

    fn report_count(&mut self) -> usize {
        self.changes.memory.report_count().saturating_add_signed(self.reports_posted)
    }

    fn mailbox_size(&mut self, target: &Target) -> usize {
        self.changes.memory.mailbox_size(target) + self.posted.get(target).unwrap_or(&0)
    }

    fn awaiting(&mut self, mobile: Msisdn) -> Vec<i64> {
        self.changes.memory.awaiting(mobile)
    }

    fn mailbox(&mut self, target: &Target, limit: usize) -> Vec<i64> {
        self.changes.memory.mailbox(target, limit)
    }
}
