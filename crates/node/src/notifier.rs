//! Sends the stored notifications, and repeats them until they are acknowledged or given up (FFFS annex 2).

use std::rc::Rc;
use std::time::{Duration, Instant};

use ffn_eirene::{FunctionalNumber, Msisdn, Notification, notification};
use ffn_map::ussd::{UssdArg, UssdString};
use ffn_map::{AddressString, ErrorCode, Operation, Plan};
use ffn_stack::{Failure, Stack};
use tokio::sync::mpsc::UnboundedReceiver;

use crate::call::Response;
use crate::hlr::Undelivered;
use crate::schedule::{LOCAL_PAUSE, News, Work, patient_pause};
use crate::{HLR_SSN, Service, Task};

const SHARED_PAUSE: Duration = Duration::from_secs(180);

pub(crate) struct Notifier {
    /// The main numbers of mobiles that the HLR has just heard of.
    pub(crate) returned: UnboundedReceiver<Msisdn>,
}

impl Work for Notifier {
    /// The main number of the mobile, which takes one at a time under all of its numbers (annex 1, A3).
    type Party = Msisdn;
    type Ticket = (i64, FunctionalNumber, Msisdn);

    fn raise_all(service: &Service) {
        service.store.memory().raise_notifications();
    }

    async fn news(&mut self, service: &Service) -> News<Self> {
        let ticket = |Notification { sequence, number, mobile, .. }| {
            let radio = service.own_subscriber(Plan::E164, mobile.digits()).map_or(mobile, |it| it.msisdn);
            (radio, (sequence, number, mobile))
        };
        tokio::select! {
            raised = service.store.memory().next_notifications() => News::Raised(raised.into_iter().map(ticket).collect()),
            Some(radio) = self.returned.recv() => News::Back(radio),
        }
    }

    async fn attempt(service: Rc<Service>, stack: Stack, (sequence, number, mobile): Self::Ticket) -> Option<Duration> {
        let pending = || service.store.memory().notification(number, mobile).filter(|it| it.sequence == sequence);
        let (sent, settings, start) = (pending()?, service.settings(), Instant::now());
        let delivery = match service.deliver(&stack, sent).await {
            Err(Undelivered::Failed(failure)) if failure.is_local() => return Some(LOCAL_PAUSE),
            delivery => delivery,
        };
        let error = delivery.as_ref().err().map(Undelivered::code);
        service.metrics.count(Task::Notify, &error.map_or(Response::Acknowledged, Response::Error), start.elapsed());
        if error == Some(ErrorCode::AbsentSubscriber)
            && let Some(radio) = service.located(mobile)
            && let Some(pause) = patient_pause(ffn_store::now().since(sent.raised), settings.notify_retry)
        {
            service.awaited.borrow_mut().insert(radio);
            // Its return may be heard by another node.
            return Some(if service.store.is_shared() {
                pause.min(SHARED_PAUSE.max(settings.notify_retry))
            } else {
                pause
            });
        }
        let (delivery, limit) = (delivery.map_err(|undelivered| undelivered.to_string()), settings.notify_attempts);
        service.persist(move |ledger| notification::settle(ledger, sent, delivery, limit)).await;
        pending().map(|_| settings.notify_retry)
    }
}

impl Service {
    pub(crate) fn mobile_is_back(&self, main_number: Msisdn) {
        self.awaited.borrow_mut().remove(&main_number);
        // The notifier has gone only if the node is stopping.
        self.returned.send(main_number).ok();
    }

    /// A radio that is switched on again at its old VLR updates no location, but it interrogates its numbers.
    #[inline]
    pub(crate) fn mobile_is_heard(&self, main_number: Msisdn) {
        if self.awaited.borrow().contains(&main_number) {
            self.mobile_is_back(main_number);
        }
    }

    /// The main number of a mobile that has updated its location at this HLR.
    fn located(&self, mobile: Msisdn) -> Option<Msisdn> {
        let subscriber = self.own_subscriber(Plan::E164, mobile.digits())?;
        self.store.memory().home_record(subscriber.imsi).attachment.map(|_| subscriber.msisdn)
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
