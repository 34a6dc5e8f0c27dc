//! Works through the waiting messages, with one task for each number that has any.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ffn_eirene::Msisdn;
use ffn_eirene::sms::{self, Content, Fate, Message, Recipient, Sender, Target};
use ffn_stack::Stack;
use ffn_store::{Duty, Freshness};
use jiff::Timestamp;
use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::delivery::{Miss, PATIENT_ATTEMPTS};
use super::lanes::Lanes;
use crate::call::Response;
use crate::schedule::LOCAL_PAUSE;
use crate::{Service, Settings, Task};

const EXPIRIES_AT_ONCE: usize = 1000;
const LONGEST_PAUSE: Duration = Duration::from_secs(15 * 60);
const DUTY_CHECK: Duration = Duration::from_millis(100);

struct Courier {
    service: Rc<Service>,
    stack: Stack,
    lanes: Lanes,
    /// When each account last bound to receive, so that a bind wakes only its own messages.
    binds: RefCell<HashMap<Arc<str>, watch::Sender<Option<Timestamp>>>>,
    /// Whether this node delivers to mobiles. A dispatcher is served by any node that it is bound to.
    on_duty: watch::Sender<bool>,
}

pub(crate) async fn run(service: Rc<Service>, stack: Stack, mut reloads: watch::Receiver<Arc<Settings>>) {
    let is_on_duty = || service.store.owns(Duty::Signalling) && service.settings.borrow().roles.smsc;
    let (lanes, binds, on_duty) = (Lanes::default(), RefCell::default(), watch::Sender::new(is_on_duty()));
    let courier = Rc::new(Courier { service: Rc::clone(&service), stack, lanes, binds, on_duty });
    let (memory, mut bells, mut rounds) =
        (service.store.memory(), HashMap::<Target, Rc<Notify>>::new(), JoinSet::new());
    let (mut duty_checks, mut binds) = (tokio::time::interval(DUTY_CHECK), service.smpp.binds());
    if !service.settings.borrow().roles.smsc && memory.messages.count() > 0 {
        tracing::warn!(
            "short messages wait, and without the role \"smsc\" they neither leave nor expire: see ffnd sms list"
        );
    }
    loop {
        let targets = tokio::select! {
            targets = memory.next_mailboxes() => targets,
            // A message may have come just as the task left.
            Some(Ok(target)) = rounds.join_next() => {
                bells.remove(&target);
                vec![target]
            }
            // An account may have other numbers now.
            Ok(()) = reloads.changed() => bells.keys().cloned().collect(),
            Ok(()) = binds.changed() => {
                for (name, latest) in courier.binds.borrow().iter() {
                    let since = service.smpp.receiving_since(name);
                    latest.send_if_modified(|latest| std::mem::replace(latest, since) != since);
                }
                continue;
            }
            _ = duty_checks.tick(), if service.store.is_shared() => {
                courier.on_duty.send_if_modified(|on_duty| std::mem::replace(on_duty, is_on_duty()) != *on_duty);
                continue;
            }
        };
        for target in targets {
            if let Some(bell) = bells.get(&target) {
                bell.notify_one();
            } else if memory.mailbox_size(&target) > 0 && service.settings.borrow().roles.smsc {
                let bell = Rc::clone(bells.entry(target.clone()).or_default());
                rounds.spawn_local(Rc::clone(&courier).empty(target, bell));
            }
        }
    }
}

/// What a failed attempt depended on. Once any of it has changed, another is worth making at once.
#[derive(PartialEq)]
struct Situation {
    message: i64,
    alerts: u32,
    recipient: Option<Recipient>,
    on_duty: bool,
    bound_since: Option<Timestamp>,
}

fn is_fresh(message: &Message) -> bool {
    message.progress.failed_attempts < PATIENT_ATTEMPTS
}

impl Courier {
    async fn empty(self: Rc<Self>, target: Target, bell: Rc<Notify>) -> Target {
        let (memory, mut failed) = (self.service.store.memory(), None::<(Situation, Instant)>);
        let mut duty = self.on_duty.subscribe();
        while let Some(message) = memory.first_message(&target) {
            tokio::task::coop::consume_budget().await;
            let (situation, now) = (self.situation(&message), ffn_store::now());
            let pause = failed
                .as_ref()
                .filter(|(then, _)| *then == situation)
                .map(|(_, until)| until.saturating_duration_since(Instant::now()));
            if message.expires > now && pause.is_none_or(|pause| pause.is_zero()) {
                failed = self.attempt(&message).await.map(|pause| (situation, Instant::now() + pause));
                continue;
            }
            let (expired, next_expiry) = memory.expired_messages(&target, now, EXPIRIES_AT_ONCE);
            let mut pause = pause
                .filter(|pause| !pause.is_zero())
                .unwrap_or(LONGEST_PAUSE)
                .min(next_expiry.map_or(LONGEST_PAUSE, |next| next.since(now)));
            if !expired.is_empty() && situation.on_duty {
                let settings = self.service.settings();
                self.service.persist(move |ledger| sms::expire(ledger, &settings.rules, &expired)).await;
                pause = pause.min(LOCAL_PAUSE);
            }
            tokio::select! {
                () = sleep(pause) => {}
                () = bell.notified() => {}
                _ = duty.changed() => {}
                () = self.next_bind(situation.recipient) => {}
            }
        }
        target
    }

    /// As far as is known without asking another FFN. A status report is for the mobile, whatever an account claims.
    fn local_recipient(&self, message: &Message) -> Option<Recipient> {
        match (&message.content, &message.sender) {
            (Content::Report { .. }, Sender::Mobile { msisdn, .. }) => Some(Recipient::Mobile(*msisdn)),
            _ => self.service.settings.borrow().rules.recipient_here(self.service.store.memory(), &message.target),
        }
    }

    fn situation(&self, message: &Message) -> Situation {
        let recipient = self.local_recipient(message);
        let account = if let Some(Recipient::Account(name, _)) = &recipient { Some(name) } else { None };
        Situation {
            message: message.id,
            alerts: message.progress.alerts,
            on_duty: *self.on_duty.borrow(),
            // A message that makes its recipient hang up must not come again at each bind.
            bound_since: account.filter(|_| is_fresh(message)).and_then(|name| self.service.smpp.receiving_since(name)),
            recipient,
        }
    }

    async fn next_bind(&self, recipient: Option<Recipient>) {
        let Some(Recipient::Account(name, _)) = recipient else { return std::future::pending().await };
        let mut binds = self.binds.borrow_mut().entry(name).or_default().subscribe();
        binds.changed().await.ok();
    }

    /// Returns how long to wait if the message is still there.
    async fn attempt(&self, message: &Arc<Message>) -> Option<Duration> {
        let (service, id) = (&self.service, message.id);
        let lane = || service.lane(&message.target, self.local_recipient(message));
        let chosen = lane();
        let _turn = self.lanes.enter(chosen.clone()).await;
        if lane() != chosen {
            return None;
        }
        let is_current = service.store.catch_up().await == Freshness::Current;
        service.store.memory().messages.get(id).filter(|stored| stored.expires > ffn_store::now())?;
        let (settings, began, alert) = (service.settings(), Instant::now(), Cell::new(None));
        let delivery = if is_current { self.deliver(message, &alert).await } else { Err(Miss::Local) };
        let patience = (ffn_store::now().since(message.submitted) / 4).min(LONGEST_PAUSE);
        let (ending, remark) = match delivery {
            Err(Miss::Elsewhere) if is_fresh(message) => return Some(LONGEST_PAUSE),
            Err(Miss::Elsewhere) => return Some(patience.max(settings.sms_retry)),
            Err(Miss::Local) => return Some(patience.min(settings.sms_retry).max(LOCAL_PAUSE)),
            Err(Miss::Passing(cause)) => {
                service.metrics.count(
                    Task::DeliverSms,
                    &Response::Error(ffn_map::ErrorCode::AbsentSubscriberSm),
                    began.elapsed(),
                );
                let awaits = alert.get();
                service.persist(move |ledger| sms::note_failure(ledger, id, cause, awaits)).await;
                return Some(patience.max(settings.sms_retry));
            }
            Err(Miss::Final(called, cause)) => ((Fate::Undeliverable, called), Some(cause)),
            Ok(Recipient::Mobile(msisdn)) => ((Fate::Delivered, Some(msisdn)), None),
            Ok(Recipient::Account(name, msisdn)) => ((Fate::Delivered, msisdn), Some(format!("to account {name}"))),
        };
        let outcome = if ending.0 == Fate::Delivered {
            Response::Acknowledged
        } else {
            Response::Error(ffn_map::ErrorCode::SmDeliveryFailure)
        };
        service.metrics.count(Task::DeliverSms, &outcome, began.elapsed());
        service.persist(move |ledger| sms::settle(ledger, &settings.rules, id, ending, remark).map(drop)).await;
        None
    }

    async fn deliver(&self, message: &Message, alert: &Cell<Option<Msisdn>>) -> Result<Recipient, Miss> {
        let (service, is_on_duty) = (&self.service, self.service.store.owns(Duty::Signalling));
        let recipient = match self.local_recipient(message) {
            Some(recipient) => recipient,
            None if !is_on_duty => return Err(self.off_duty()),
            None => match service.recipient(&self.stack, &message.target).await {
                // No bind would wake it, since only the other FFN knows whose it is.
                Ok(Recipient::Account(name, _)) if !service.smpp.can_receive(&name) => {
                    return Err(Miss::Passing(format!("account {name} is not bound")));
                }
                found => found.map_err(|why| Miss::Passing(why.to_string()))?,
            },
        };
        match &recipient {
            Recipient::Account(name, _) => service.deliver_to_account(name, recipient.msisdn(), message).await?,
            Recipient::Mobile(_) if !is_on_duty => return Err(self.off_duty()),
            Recipient::Mobile(msisdn) => service.deliver_to_mobile(&self.stack, *msisdn, message, alert).await?,
        }
        Ok(recipient)
    }

    /// The duty may be lost and back before it is next checked, and then nothing would end a long wait.
    fn off_duty(&self) -> Miss {
        if *self.on_duty.borrow() { Miss::Local } else { Miss::Elsewhere }
    }
}
