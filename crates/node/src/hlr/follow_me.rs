//! FMm, and the way from an FFN to a subscriber's mobile.

use std::rc::Rc;

use ffn_digits::Digits;
use ffn_eirene::fmm::{self, Relay, Route};
use ffn_eirene::{
    Action, Actor, Answer, Imsi, Location, Msisdn, Operation, Outcome, ParseError, Record, Request, Subscriber,
};
use ffn_map::ussd::{UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, ErrorCode, Plan};
use ffn_stack::{Failure, Stack};
use ffn_store::Resident;

use super::address_of;
use crate::call::{Caller, Handling, Reply, Response};
use crate::ussd::{Asked, Parsed};
use crate::{HLR_SSN, Service, Task, VLR_SSN};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Undelivered {
    #[error("no VLR is known for the subscriber")]
    Absent,
    #[error(transparent)]
    Failed(#[from] Failure),
}

impl Undelivered {
    pub(crate) fn code(&self) -> ErrorCode {
        match self {
            Self::Absent => ErrorCode::AbsentSubscriber,
            Self::Failed(failure) => failure.to_error(),
        }
    }
}

impl Service {
    /// A request from a VLR or MSC. The subscriber is found by its IMSI; an `msisdn` parameter is never believed.
    pub(crate) fn follow_me_from_mobile(
        self: &Rc<Self>,
        caller: Caller<'_>,
        asked: Asked<'_>,
        argument: &UssdArg,
        parsed: Parsed<'_>,
    ) -> Reply {
        let (settings, memory) = (self.settings.borrow(), self.store.memory());
        let Some(reference) = caller.open.destination else {
            return self.fail(asked, ErrorCode::DataMissing, "the dialogue names no IMSI").into();
        };
        let asked = Asked { imsi: Imsi::new(reference.digits).ok(), ..asked };
        let Some(Resident { subscriber, location }) =
            asked.imsi.filter(|_| settings.roles.hlr).and_then(|imsi| memory.resident(imsi))
        else {
            let why = if settings.roles.hlr { "the IMSI is not provisioned" } else { "this node is no HLR" };
            return self.fail(asked, ErrorCode::UnexpectedDataValue, why).into();
        };
        let (imsi, vlr) = (subscriber.imsi, caller.origin);
        let asked = Asked { msisdn: Some(subscriber.msisdn), ..asked };
        self.locate(asked, imsi, location);
        self.mobile_is_heard(subscriber.msisdn);
        let request = match parsed {
            Ok(request) => request,
            Err(unserved) => return self.fail(asked, unserved.code(), unserved).into(),
        };
        match fmm::check(&settings.rules, settings.roles.ffn.then_some(memory), subscriber, request) {
            Ok(Route::Local(order)) => self.carry_out(asked, order),
            Ok(Route::Relay(relay)) => {
                let (service, stack, string) = (Rc::clone(self), caller.stack.clone(), argument.string);
                let (text, msisdn) = (asked.text.to_owned(), Some(relay.initiator));
                Reply::later(async move {
                    service
                        .relay(&stack, Asked { text: &text, via: vlr, msisdn, imsi: Some(imsi) }, string, relay)
                        .await
                })
            }
            Err(refusal) => self.refuse(asked, refusal).into(),
        }
    }

    /// Changes run in order, so a new VLR is stored no later than whatever the request that it brought changes.
    #[inline]
    fn locate(self: &Rc<Self>, asked: Asked<'_>, imsi: Imsi, stored: Option<Location>) {
        let vlr = asked.via;
        let queued = self.locating.borrow().get(&imsi).map(|latest| **latest);
        if queued.or(stored) == Some(vlr) || self.store.memory().home_record(imsi).attachment.is_some() {
            return;
        }
        let (service, own) = (Rc::clone(self), Rc::new(vlr));
        let commit = self.store.commit(asked.actor(), move |ledger| fmm::locate(ledger, imsi, vlr));
        self.locating.borrow_mut().insert(imsi, Rc::clone(&own));
        tokio::task::spawn_local(async move {
            // After a failure the next request tries again.
            commit.await.ok();
            let mut locating = service.locating.borrow_mut();
            if locating.get(&imsi).is_some_and(|latest| Rc::ptr_eq(latest, &own)) {
                locating.remove(&imsi);
            }
        });
    }

    /// Asks another FFN, and passes on its answer or its error (FFFS 5.2.5).
    async fn relay(&self, stack: &Stack, asked: Asked<'_>, string: UssdString, relay: Relay) -> Response {
        let ffn = relay.ffn;
        let failed = |code, why: &dyn std::fmt::Display| self.fail(asked, code, format_args!("FFN {ffn}: {why}"));
        let string = match relay.rewritten.as_deref().map_or(Ok(string), UssdString::from_text) {
            Ok(string) => string,
            Err(error) => return failed(ErrorCode::SystemFailure, &error),
        };
        let initiator = AddressString::international(relay.initiator.digits());
        let argument = UssdArg { msisdn: Some(initiator), ..UssdArg::new(string) };
        let operation = ffn_map::Operation::ProcessUnstructuredSsRequest;
        let result = self.send_ussd(stack, stack.address(ffn, HLR_SSN), initiator, operation, argument).await;
        let string = match result.as_deref().map(UssdRes::decode) {
            Ok(Ok(result)) => result.string,
            Ok(Err(error)) => return failed(ErrorCode::SystemFailure, &format_args!("its answer is broken: {error}")),
            Err(failure) => return failed(failure.to_error(), failure),
        };
        let settings = self.settings();
        let text = string.text().unwrap_or_default();
        let answer = Answer::parse(&text, &settings.rules.bulk);
        let amended = answer.as_ref().and_then(|answer| relay.amend(answer, &settings.rules.bulk));
        let outcome = amended.as_deref().map_or(answer, |text| Answer::parse(text, &settings.rules.bulk));
        let outcome = outcome.map(|answer| answer.outcome());
        self.note_relayed(asked, &relay, outcome, amended.as_deref().unwrap_or(&text));
        Response::Ussd(amended.and_then(|text| UssdString::from_text(&text).ok()).unwrap_or(string), outcome)
    }

    fn note_relayed(&self, asked: Asked<'_>, relay: &Relay, outcome: Option<Outcome>, text: &str) {
        let action = match outcome {
            Some(Outcome::INTERROGATED | Outcome::NOT_HELD) if relay.operation == Operation::Interrogate => return,
            Some(outcome) if outcome.is_success() => Action::Relayed,
            _ => Action::Refused,
        };
        let meaning = outcome.map_or("no outcome code", Outcome::meaning);
        let record = Record { outcome: outcome.map(|outcome| outcome.to_string()), ..Record::new(action) };
        self.note(asked, record.detail(format_args!("FFN {} answered \"{text}\": {meaning}", relay.ffn)));
    }

    /// unstructuredSS-Notify from an FFN, for a subscriber of this node (FFFS 5.5.2).
    pub(crate) fn relay_notification(
        self: &Rc<Self>,
        caller: Caller<'_>,
        parameter: &[u8],
    ) -> Result<Handling, ffn_map::Error> {
        let argument = UssdArg::decode(parameter)?;
        let (text, target) = (argument.string.text(), caller.open.destination.or(argument.msisdn));
        let subscriber = target.and_then(|target| self.own_subscriber(target.plan(), target.digits));
        let refuse = |code| Reply::from(Response::Error(code));
        let reply = match (text, subscriber) {
            _ if target.is_none() => refuse(ErrorCode::DataMissing),
            (Err(unknown), _) => refuse(unknown.into()),
            // A radio acts on a Follow Me string, but would show any other text to the driver.
            (Ok(text), Some(subscriber))
                if caller.ssn != Some(VLR_SSN) && Request::parse(&text) != Err(ParseError::OtherService) =>
            {
                let (service, stack, via) = (Rc::clone(self), caller.stack.clone(), caller.origin);
                Reply::later(async move {
                    let argument = UssdArg { msisdn: None, ..argument };
                    let delivery = service.notify_subscriber(&stack, subscriber.imsi, argument).await;
                    if delivery.is_ok() {
                        let (number, msisdn) = (Request::number_in(&text), Some(subscriber.msisdn));
                        let record =
                            Record { number, msisdn, request: Some(text.to_string()), ..Record::new(Action::Notified) };
                        service.store.note(Actor::Mobile { msisdn: None, via }, record.detail("by another FFN"));
                    }
                    delivery.map_or_else(|undelivered| Response::Error(undelivered.code()), |()| Response::Acknowledged)
                })
            }
            _ => refuse(ErrorCode::UnexpectedDataValue),
        };
        Ok((Task::RelayNotification, reply))
    }

    /// The subscriber of this HLR with that IMSI or MSISDN.
    pub(crate) fn own_subscriber(&self, plan: Plan, digits: Digits) -> Option<Subscriber> {
        let memory = self.store.memory();
        let imsi =
            if plan == Plan::E212 { Imsi::new(digits).ok()? } else { memory.owner(Msisdn::new(digits).ok()?)? };
        memory.subscriber(imsi).filter(|_| self.settings.borrow().roles.hlr)
    }

    /// Sends a notification to the VLR that serves the subscriber (FFFS annex 1, A2).
    pub(crate) async fn notify_subscriber(
        &self,
        stack: &Stack,
        imsi: Imsi,
        argument: UssdArg,
    ) -> Result<(), Undelivered> {
        let memory = self.store.memory();
        let is_purged = memory.home_record(imsi).attachment.is_some_and(|attachment| attachment.purged);
        let vlr = address_of(stack, memory.location(imsi).filter(|_| !is_purged).ok_or(Undelivered::Absent)?, VLR_SSN);
        let operation = ffn_map::Operation::UnstructuredSsNotify;
        self.send_ussd(stack, vlr, AddressString::imsi(imsi.digits()), operation, argument).await?;
        Ok(())
    }
}
