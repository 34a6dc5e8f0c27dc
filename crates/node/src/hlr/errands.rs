//! Runs the stored errands: cancelLocation, changes of subscriber data, alertServiceCentre and reset.

use std::rc::Rc;
use std::time::{Duration, Instant};

use ffn_eirene::hlr::{Errand, ErrandKey, Purpose, errand};
use ffn_eirene::{Imsi, Location};
use ffn_map::dialogue::Open;
use ffn_map::location::{CamelPhases, CancelLocationArg, CancellationType, HlrNumber};
use ffn_map::short_message::AlertServiceCentreArg;
use ffn_map::subscriber_data::SubscriberData;
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_stack::{Failure, Request, Stack};

use super::{address_of, e164, subscriber_data};
use crate::call::Response;
use crate::schedule::{LOCAL_PAUSE, News, Work, patient_pause};
use crate::{HLR_SSN, MSC_SSN, Service, Task, VLR_SSN};

/// How many errands one peer gets at a time. A change for a whole fleet does not flood it, and a peer that is down
/// holds up no other. A subscriber keeps to one lane, so its errands never overtake each other.
const LANES: u64 = 16;

/// Centres whose numbers start alike share their lanes: a neighbour can name as many as it likes.
const CENTRE_DIGITS: usize = 5;
/// A VLR may close the dialogue of a reset without a word, and each repeat makes all its mobiles update again.
const RESET_ATTEMPTS: u32 = 2;

pub(crate) struct Errands;

impl Work for Errands {
    type Party = (Location, u64);
    type Ticket = (i64, ErrandKey);

    fn raise_all(service: &Service) {
        service.store.memory().raise_errands();
    }

    async fn news(&mut self, service: &Service) -> News<Self> {
        let lane = |key: ErrandKey| key.imsi.and_then(|imsi| imsi.digits().to_decimal()).unwrap_or(0) % LANES;
        let party = |key: ErrandKey| match (key.purpose, key.peer) {
            (Purpose::AlertCentre, Location::Title(centre)) => Location::Title(centre.take(CENTRE_DIGITS)),
            (_, peer) => peer,
        };
        let raised = service.store.memory().next_errands().await.into_iter();
        News::Raised(raised.map(|it| ((party(it.key), lane(it.key)), (it.sequence, it.key))).collect())
    }

    async fn attempt(service: Rc<Service>, stack: Stack, (sequence, key): Self::Ticket) -> Option<Duration> {
        let pending = || service.store.memory().errand(key).filter(|stored| stored.sequence == sequence);
        let (errand, settings, start) = (pending()?, service.settings(), Instant::now());
        let age = ffn_store::now().since(errand.raised);
        let outcome = match service.run(&stack, errand).await {
            Err(failure) if failure.is_local() => return Some((age / 4).min(settings.errand_retry).max(LOCAL_PAUSE)),
            outcome => outcome,
        };
        let response =
            outcome.as_ref().map_or_else(|failure| Response::Error(failure.to_error()), |()| Response::Acknowledged);
        service.metrics.count(task_of(key.purpose), &response, start.elapsed());
        let is_silent = matches!(outcome, Err(Failure::Timeout | Failure::Returned(_)));
        let limit = match key.purpose {
            // A VLR that is down for an hour would serve a withdrawn subscriber for good.
            Purpose::CancelWithdrawn | Purpose::UpdateVlr
                if is_silent && let Some(pause) = patient_pause(age, settings.errand_retry) =>
            {
                return Some(pause);
            }
            Purpose::Reset if outcome == Err(Failure::Timeout) => settings.errand_attempts.min(RESET_ATTEMPTS),
            _ => settings.errand_attempts,
        };
        let outcome = outcome.map_err(|failure| failure.to_string());
        service.persist(move |ledger| errand::settle(ledger, errand, outcome, limit)).await;
        pending().map(|_| settings.errand_retry)
    }
}

fn task_of(purpose: Purpose) -> Task {
    match purpose {
        Purpose::UpdateVlr => Task::UpdateVlr,
        Purpose::CancelMoved | Purpose::CancelWithdrawn => Task::CancelLocation,
        Purpose::AlertCentre => Task::AlertCentre,
        Purpose::Reset => Task::Reset,
    }
}

impl Service {
    async fn run(&self, stack: &Stack, errand: Errand) -> Result<(), Failure> {
        let ErrandKey { peer, purpose, imsi } = errand.key;
        let request = |ssn, kind, operation| Request {
            local_ssn: HLR_SSN,
            called: address_of(stack, peer, ssn),
            context: ApplicationContext::new(kind, errand.version),
            lowest_version: 2,
            open: Open::default(),
            operation,
            timeout: self.settings.borrow().answer_timeout,
        };
        let cancel = async |imsi: Imsi, kind| {
            let argument = CancelLocationArg { imsi: imsi.digits(), kind: Some(kind) };
            let request = request(VLR_SSN, ContextKind::LocationCancellation, Operation::CancelLocation);
            stack.request(request, |out, version| argument.write(out, version)).await.map(drop)
        };
        match (purpose, imsi) {
            (Purpose::CancelMoved, Some(imsi)) => cancel(imsi, CancellationType::UpdateProcedure).await,
            (Purpose::CancelWithdrawn, Some(imsi)) => cancel(imsi, CancellationType::SubscriptionWithdraw).await,
            (Purpose::UpdateVlr, Some(imsi)) => {
                let request = request(VLR_SSN, ContextKind::SubscriberDataMngt, Operation::InsertSubscriberData);
                self.update_vlr(stack, request, imsi, errand).await
            }
            (Purpose::AlertCentre, Some(imsi)) => {
                let (Some(subscriber), Location::Title(centre)) = (self.store.memory().subscriber(imsi), peer) else {
                    return Ok(());
                };
                if self.settings.borrow().roles.smsc && centre == self.centre().digits {
                    return self.wake(subscriber.msisdn).await.map_err(|_| Failure::Overload);
                }
                let (msisdn, centre) = (e164(subscriber.msisdn), AddressString::international(centre));
                let request = request(MSC_SSN, ContextKind::ShortMsgAlert, Operation::AlertServiceCentre);
                stack.request(request, |out, _| AlertServiceCentreArg { msisdn, centre }.write(out)).await.map(drop)
            }
            (Purpose::Reset, _) | (_, None) => {
                let (request, number) = (request(VLR_SSN, ContextKind::Reset, Operation::Reset), self.own_number());
                match stack.request(request, |out, _| HlrNumber(number).write(out)).await {
                    // The operation has no result: the VLR only closes the dialogue.
                    Ok(_) | Err(Failure::Ended) => Ok(()),
                    Err(failure) => Err(failure),
                }
            }
        }
    }

    /// Sends the whole subscription as it is now, so that it does not matter which earlier changes have arrived.
    async fn update_vlr(&self, stack: &Stack, request: Request, imsi: Imsi, errand: Errand) -> Result<(), Failure> {
        let memory = self.store.memory();
        let Some((subscription, serving)) = memory.subscription(imsi).zip(memory.home_record(imsi).serving()) else {
            return Ok(());
        };
        let data = subscriber_data::of(&subscription, CamelPhases(serving.camel_phases), self.own_number());
        let deletion =
            subscriber_data::deletion(imsi.digits(), errand.stale, subscription.profile.held_by_vlr(), &data);
        let data = SubscriberData { imsi: Some(imsi.digits()), ..data };
        let sent = stack.converse(request, async |dialogue, version| {
            if deletion.is_needed(version) {
                dialogue
                    .ask(Operation::DeleteSubscriberData, request.timeout, |out| deletion.write(out, version))
                    .await?;
            }
            subscriber_data::insert(dialogue, &data, version, request.timeout).await
        });
        match sent.await {
            // A VLR that has no record holds nothing stale.
            Err(failure) if failure.to_error() == ErrorCode::UnidentifiedSubscriber => Ok(()),
            outcome => outcome,
        }
    }
}
