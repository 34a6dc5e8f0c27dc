//! Sends the stored notifications, and repeats them until they are acknowledged or given up (FFFS annex 2).

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::rc::Rc;
use std::time::Duration;

use ffn_eirene::{Actor, FunctionalNumber, Msisdn, Notification, notification};
use ffn_map::ussd::{UssdArg, UssdString};
use ffn_map::{AddressString, Operation, Plan};
use ffn_stack::{Failure, Stack};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, sleep_until};

use crate::call::Response;
use crate::hlr::Undelivered;
use crate::{HLR_SSN, Service, Task};

const MAX_IN_FLIGHT: usize = 1024;
/// After an attempt that did not leave this node, and so does not count.
const LOCAL_PAUSE: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket {
    sequence: i64,
    number: FunctionalNumber,
    mobile: Msisdn,
    /// The main number of the mobile, which may have lost functions under its fax or data number too.
    radio: Msisdn,
}

#[derive(Default)]
struct Schedule {
    due: BTreeSet<(Instant, Ticket)>,
    /// The mobiles with an attempt under way, and what waits for each: a mobile takes one at a time (annex 1, A3).
    busy: HashMap<Msisdn, VecDeque<Ticket>>,
}

pub(crate) async fn run(service: Rc<Service>, stack: Stack) {
    let (mut schedule, mut attempts) = (Schedule::default(), JoinSet::<(Ticket, Option<Duration>)>::new());
    let start = |attempts: &mut JoinSet<_>, ticket| {
        let (service, stack) = (Rc::clone(&service), stack.clone());
        attempts.spawn_local(async move { (ticket, service.attempt(&stack, ticket).await) });
    };
    loop {
        let next = schedule.due.first().copied().filter(|_| attempts.len() < MAX_IN_FLIGHT);
        tokio::select! {
            raised = service.store.memory().next_notifications() => {
                let now = Instant::now();
                let tickets = raised.into_iter().map(|raised| service.ticket(raised));
                schedule.due.extend(tickets.map(|ticket| (now, ticket)));
            }
            Some(Ok((ticket, pause))) = attempts.join_next() => {
                schedule.due.extend(pause.map(|pause| (Instant::now() + pause, ticket)));
                match schedule.busy.get_mut(&ticket.radio).and_then(VecDeque::pop_front) {
                    Some(waiting) => start(&mut attempts, waiting),
                    None => _ = schedule.busy.remove(&ticket.radio),
                }
            }
            Some((_, ticket)) = when_due(next, &stack) => {
                schedule.due.pop_first();
                match schedule.busy.get_mut(&ticket.radio) {
                    Some(waiting) => waiting.push_back(ticket),
                    None => {
                        schedule.busy.insert(ticket.radio, VecDeque::new());
                        start(&mut attempts, ticket);
                    }
                }
            }
        }
    }
}

async fn when_due(next: Option<(Instant, Ticket)>, stack: &Stack) -> Option<(Instant, Ticket)> {
    let (due, _) = next?;
    if due > Instant::now() {
        sleep_until(due).await;
    }
    stack.monitor().until_active().await;
    next
}

impl Service {
    fn ticket(&self, Notification { sequence, number, mobile, .. }: Notification) -> Ticket {
        let radio = self.own_subscriber(Plan::E164, mobile.digits()).map_or(mobile, |subscriber| subscriber.msisdn);
        Ticket { sequence, number, mobile, radio }
    }

    /// Returns how long to wait before the next attempt, if there is to be one.
    async fn attempt(&self, stack: &Stack, ticket: Ticket) -> Option<Duration> {
        let pending = || {
            let stored = self.store.memory().notification(ticket.number, ticket.mobile);
            stored.filter(|stored| stored.sequence == ticket.sequence)
        };
        let (sent, settings, start) = (pending()?, self.settings(), Instant::now());
        let delivery = match self.deliver(stack, sent).await {
            Err(Undelivered::Failed(failure)) if failure.is_local() => return Some(LOCAL_PAUSE),
            delivery => delivery,
        };
        let response = match &delivery {
            Ok(()) => Response::Acknowledged,
            Err(undelivered) => Response::Error(undelivered.code()),
        };
        self.metrics.count(Task::Notify, &response, start.elapsed());
        let (delivery, limit) = (delivery.map_err(|undelivered| undelivered.to_string()), settings.notify_attempts);
        // While the store is down only the bookkeeping is repeated, so that the mobile is not told again and again.
        loop {
            let delivery = delivery.clone();
            match self
                .store
                .commit(Actor::Node, move |ledger| notification::settle(ledger, sent, delivery, limit))
                .await
            {
                Ok(()) => return pending().map(|_| settings.notify_retry),
                Err(_) => sleep(settings.notify_retry).await,
            }
        }
    }

    /// To the VLR for a subscriber of this node; to its HLR for any other.
    async fn deliver(&self, stack: &Stack, notification: Notification) -> Result<(), Undelivered> {
        let string = UssdString::from_text(&notification.text()).map_err(|_| Failure::TooLong)?;
        let (mobile, argument) = (notification.mobile.digits(), UssdArg::new(string));
        if let Some(subscriber) = self.own_subscriber(Plan::E164, mobile) {
            return self.notify_subscriber(stack, subscriber.imsi, argument).await;
        }
        let (hlr, reference) = (stack.address(mobile, HLR_SSN), AddressString::international(mobile));
        self.send_ussd(stack, hlr, reference, Operation::UnstructuredSsNotify, argument).await?;
        Ok(())
    }
}
