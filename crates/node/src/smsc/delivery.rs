//! One attempt to hand a message to a mobile (TS 29.002 23.3) or to a dispatcher system.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use ffn_eirene::hlr::Service::Ts21;
use ffn_eirene::hlr::waiting::{self, Obstacle};
use ffn_eirene::sms::{self, Content, Fate, Message, Progress, Reports, Sender};
use ffn_eirene::{Actor, Imsi, Location, Moment, Msisdn};
use ffn_map::dialogue::Open;
use ffn_map::errors::{DeliveryCause, UserError};
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_map::short_message::{
    DeliveryOutcome, InformServiceCentreArg, ReportDeliveryStatusArg, ReportDeliveryStatusRes, RoutingInfoForSmArg,
    RoutingInfoForSmRes,
};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation, Plan};
use ffn_smpp::{Delivery, State, Undelivered};
use ffn_sms::{Deliver, Stamp, StatusReport};
use ffn_stack::{Failure, Indication, Request, Stack};
use jiff::Timestamp;

use crate::{HLR_SSN, MSC_SSN, Service};

/// A switch pages the mobile before it answers, for which MAP allows a minute and more (timer ml).
const PAGING_TIMEOUTS: u32 = 6;
/// A longer argument does not fit one UDT beside the dialogue portion, and follows once the dialogue stands (23.3.1).
const LONGEST_IN_BEGIN: usize = 150;
pub(super) const PATIENT_ATTEMPTS: u32 = 4;

pub(super) enum Miss {
    /// It did not leave this node, and does not count.
    Local,
    /// It is for another node to deliver, or its account is not bound. Nothing is gained by a timer.
    Elsewhere,
    Passing(String),
    Final(Option<Msisdn>, String),
}

fn timestamp(moment: Moment) -> Timestamp {
    Timestamp::from_millisecond(moment.0).unwrap_or_default()
}

impl Service {
    pub(super) async fn deliver_to_account(
        &self,
        name: &str,
        called: Option<Msisdn>,
        message: &Message,
    ) -> Result<(), Miss> {
        if !self.smpp.can_receive(name) {
            return Err(Miss::Elsewhere);
        }
        // The session bounds the wait for the answer. Giving up on that here would send the message twice.
        let answer_timeout = self.settings.borrow().answer_timeout;
        let deadline = Instant::now() + answer_timeout * 2;
        if self.store.is_shared() {
            let (id, until) = (message.id, ffn_store::now().after(answer_timeout * 3 + Duration::from_secs(5)));
            if self.store.commit(Actor::Node, move |ledger| sms::claim(ledger, id, until)).await != Ok(true) {
                return Err(Miss::Local);
            }
        }
        let delivery = match (&message.content, &message.sender) {
            (Content::Text { data, .. }, _) => {
                Delivery::Message { source: message.calling.shown(), destination: message.dialled, data: data.clone() }
            }
            (&Content::Report { about, submitted, fate }, sender) => Delivery::Receipt {
                id: about,
                source: message.dialled,
                destination: if let Sender::Account { source, .. } = sender {
                    *source
                } else {
                    message.calling.shown()
                },
                submitted: timestamp(submitted),
                done: timestamp(message.submitted),
                state: match fate {
                    Fate::Delivered => State::Delivered,
                    Fate::Expired => State::Expired,
                    Fate::Undeliverable => State::Undeliverable,
                    Fate::Deleted => State::Deleted,
                },
                error: status(fate),
            },
        };
        self.smpp.deliver(name, delivery, deadline).await.map_err(|undelivered| match undelivered {
            Undelivered::NotBound => Miss::Passing(format!("account {name} was not bound")),
            Undelivered::Temporary(cause) => Miss::Passing(format!("account {name}: {cause}")),
            Undelivered::Permanent(cause) => Miss::Final(called, format!("account {name}: {cause}")),
        })
    }

    /// Sets `alert` to the number that an alert for this mobile will name.
    pub(super) async fn deliver_to_mobile(
        self: &Rc<Self>,
        stack: &Stack,
        msisdn: Msisdn,
        message: &Message,
        alert: &Cell<Option<Msisdn>>,
    ) -> Result<(), Miss> {
        let is_repeat = message.progress.failed_attempts > 0;
        alert.set(Some(msisdn));
        let own = self.own_subscriber(Plan::E164, msisdn.digits()).map(|subscriber| subscriber.imsi);
        let (imsi, switch) = match own {
            Some(imsi) => (imsi.digits(), self.switch_of(imsi, msisdn).await?),
            None => self.ask_hlr(stack, msisdn, is_repeat, alert).await?,
        };
        let tpdu = self.tpdu(message).into();
        let argument = ForwardSmArg {
            destination: Party::Imsi(imsi),
            origin: Party::Centre(self.centre()),
            tpdu,
            more_to_send: false,
            imsi: None,
        };
        let called = crate::hlr::address_of(stack, switch, MSC_SSN);
        let request = Request {
            called,
            ..self.centre_request(stack, msisdn, ContextKind::ShortMsgMtRelay, Operation::MtForwardSm)
        };
        let forwarded = stack.converse(request, async |dialogue, version| {
            let mut parameter = Vec::new();
            argument.write(&mut parameter, version);
            if parameter.len() > LONGEST_IN_BEGIN {
                dialogue.establish(request.timeout).await?;
            }
            let operation = if version >= 3 { Operation::MtForwardSm } else { Operation::MoForwardSm };
            dialogue.ask(operation, request.timeout * PAGING_TIMEOUTS, |out| out.extend(&parameter)).await
        });
        let failure = forwarded.await.err();
        let obstacle = failure.as_ref().and_then(obstacle_of);
        match (own, obstacle) {
            (Some(imsi), _)
                if obstacle.is_some()
                    || failure.is_none() && self.store.memory().home_record(imsi).waiting.is_some() =>
            {
                self.tell_own_hlr(imsi, obstacle, Some(switch)).await;
            }
            (None, Some(_)) => alert.set(self.tell_hlr(stack, msisdn, obstacle).await.or(alert.get())),
            // So that the HLR clears its flags (23.5). The record of the delivery does not wait for that.
            (None, None) if failure.is_none() && is_repeat => {
                let (service, stack) = (Rc::clone(self), stack.clone());
                tokio::task::spawn_local(async move { service.tell_hlr(&stack, msisdn, None).await });
            }
            _ => {}
        }
        let Some(failure) = failure else { return Ok(()) };
        let is_protocol_error =
            error_of(&failure) == Some(UserError::SmDeliveryFailure(DeliveryCause::EquipmentProtocolError));
        let Progress { failed_attempts, last_failure, .. } = &message.progress;
        Err(match miss(&failure, msisdn, "its switch") {
            // Mostly the radio has lost its cell. But a message that it cannot take must not hold up those behind it.
            Miss::Passing(cause)
                if is_protocol_error
                    && *failed_attempts >= PATIENT_ATTEMPTS
                    && last_failure.as_ref() == Some(&cause) =>
            {
                Miss::Final(Some(msisdn), cause)
            }
            other => other,
        })
    }

    /// In place of sendRoutingInfoForSM, for a subscriber of this node.
    async fn switch_of(&self, imsi: Imsi, msisdn: Msisdn) -> Result<Location, Miss> {
        let memory = self.store.memory();
        if !memory.subscription(imsi).is_some_and(|subscription| subscription.profile.services.has(Ts21)) {
            return Err(Miss::Final(Some(msisdn), "its profile lacks TS21".into()));
        }
        if let Some(switch) = switch_in(&memory.home_record(imsi)) {
            return Ok(switch);
        }
        self.tell_own_hlr(imsi, Some(Obstacle::Absent), None).await;
        Err(Miss::Passing(format!("{msisdn} is attached nowhere")))
    }

    /// `tried` is the switch that the attempt went to. A failure to store this only leaves the message to its timer.
    async fn tell_own_hlr(&self, imsi: Imsi, obstacle: Option<Obstacle>, tried: Option<Location>) {
        let centre = Msisdn::new(self.centre().digits).ok();
        let told = self.store.commit(Actor::Node, move |ledger| {
            let Some(obstacle) = obstacle else { return waiting::delivered(ledger, imsi, centre) };
            waiting::add(ledger, imsi, centre, obstacle)?;
            // The mobile may have attached elsewhere meanwhile, and then nothing else would alert the centre.
            let is_back = switch_in(&ledger.home_record(imsi)?).is_some_and(|switch| Some(switch) != tried);
            if is_back { waiting::mobile_is_present(ledger, imsi) } else { Ok(()) }
        });
        told.await.ok();
    }

    /// A repeat has priority, so that it is tried even if the HLR has missed the mobile's return.
    async fn ask_hlr(
        &self,
        stack: &Stack,
        msisdn: Msisdn,
        priority: bool,
        alert: &Cell<Option<Msisdn>>,
    ) -> Result<(ffn_digits::Digits, Location), Miss> {
        let number = AddressString::international(msisdn.digits());
        let argument = RoutingInfoForSmArg { msisdn: number, priority, centre: self.centre(), will_deliver: true };
        let request = self.centre_request(stack, msisdn, ContextKind::ShortMsgGateway, Operation::SendRoutingInfoForSm);
        // informServiceCentre may come before or after the answer (12.6).
        let hear = |heard| {
            if let Indication::Invoke { operation, parameter, .. } = heard
                && Operation::of(operation) == Some(Operation::InformServiceCentre)
                && let Ok(InformServiceCentreArg { stored_msisdn: Some(stored), .. }) =
                    InformServiceCentreArg::decode(&parameter)
            {
                alert.set(Msisdn::new(stored.digits).ok());
            }
        };
        let answer = stack.converse(request, async |dialogue, version| {
            let asked = dialogue.invoke(request.operation, request.timeout, |out| argument.write(out, version))?;
            loop {
                match dialogue.next().await? {
                    Indication::Outcome { id, outcome } if id == asked => {
                        dialogue.unread().for_each(hear);
                        return outcome;
                    }
                    other => hear(other),
                }
            }
        });
        let answer = answer.await.map_err(|failure| miss(&failure, msisdn, "its HLR"))?;
        let found = RoutingInfoForSmRes::decode(&answer)
            .map_err(|error| Miss::Passing(format!("{msisdn}, its HLR: {error}")))?;
        Ok((found.imsi, Location::Title(found.msc.digits)))
    }

    /// Returns the number that the alert will name, if that is another. If this fails, the message is left to its timer.
    async fn tell_hlr(&self, stack: &Stack, msisdn: Msisdn, obstacle: Option<Obstacle>) -> Option<Msisdn> {
        let outcome = match obstacle {
            Some(Obstacle::Absent) => DeliveryOutcome::AbsentSubscriber,
            Some(Obstacle::MemoryFull) => DeliveryOutcome::MemoryCapacityExceeded,
            None => DeliveryOutcome::SuccessfulTransfer,
        };
        let number = AddressString::international(msisdn.digits());
        let argument = ReportDeliveryStatusArg { msisdn: number, centre: self.centre(), outcome, is_for_gprs: false };
        let request =
            self.centre_request(stack, msisdn, ContextKind::ShortMsgGateway, Operation::ReportSmDeliveryStatus);
        let answer = stack.request(request, |out, version| argument.write(out, version)).await.ok()?;
        Msisdn::new(ReportDeliveryStatusRes::decode(&answer.parameter).ok()?.stored_msisdn?.digits).ok()
    }

    /// To the HLR of the mobile.
    fn centre_request(&self, stack: &Stack, mobile: Msisdn, kind: ContextKind, operation: Operation) -> Request {
        Request {
            local_ssn: MSC_SSN,
            called: stack.address(mobile.digits(), HLR_SSN),
            context: ApplicationContext::new(kind, 3),
            lowest_version: 2,
            open: Open::default(),
            operation,
            timeout: self.settings.borrow().answer_timeout,
        }
    }

    fn tpdu(&self, message: &Message) -> Vec<u8> {
        let (settings, mut out) = (self.settings.borrow(), Vec::new());
        let stamp = |moment| Stamp { time: timestamp(moment), offset: settings.time_zone.to_offset(timestamp(moment)) };
        let more_waiting = self.store.memory().mailbox_size(&message.target) > 1;
        match message.content {
            Content::Text { ref data, reports, .. } => {
                let (originator, submitted) = (message.calling.shown(), stamp(message.submitted));
                Deliver {
                    originator,
                    submitted,
                    more_waiting,
                    reports: reports == Reports::Always,
                    data: data.clone(),
                }
                .write(&mut out);
            }
            Content::Report { submitted, fate, .. } => {
                let reference = if let Sender::Mobile { reference, .. } = message.sender { reference } else { 0 };
                let (submitted, discharged) = (stamp(submitted), stamp(message.submitted));
                StatusReport {
                    reference,
                    recipient: message.dialled,
                    submitted,
                    discharged,
                    status: status(fate),
                    more_waiting,
                }
                .write(&mut out);
            }
        }
        out
    }
}

pub(super) fn switch_in(record: &ffn_eirene::hlr::HomeRecord) -> Option<Location> {
    let serving = record.serving()?;
    Some(serving.point_code.map_or(Location::Title(serving.msc.digits()), |code| Location::PointCode(code.into())))
}

/// TP-ST (TS 23.040 9.2.3.15).
fn status(fate: Fate) -> u8 {
    match fate {
        Fate::Delivered => 0x00,
        Fate::Undeliverable => 0x43,
        Fate::Expired => 0x46,
        Fate::Deleted => 0x48,
    }
}

fn error_of(failure: &Failure) -> Option<UserError> {
    let Failure::Error { code, parameter } = failure else { return None };
    let code = ErrorCode::of(*code)?;
    Some(UserError::decode(code, parameter).unwrap_or(UserError::Plain(code)))
}

fn obstacle_of(failure: &Failure) -> Option<Obstacle> {
    use ErrorCode::{AbsentSubscriber, AbsentSubscriberSm, UnidentifiedSubscriber};

    match error_of(failure)? {
        UserError::Plain(AbsentSubscriber | AbsentSubscriberSm | UnidentifiedSubscriber) => Some(Obstacle::Absent),
        UserError::SmDeliveryFailure(DeliveryCause::MemoryCapacityExceeded) => Some(Obstacle::MemoryFull),
        _ => None,
    }
}

/// Only what will not pass is final (TS 23.040 3.3.2). A message that is kept too long does less harm than one that is dropped.
fn miss(failure: &Failure, msisdn: Msisdn, who: &str) -> Miss {
    use ErrorCode::{IllegalEquipment, IllegalSubscriber, TeleserviceNotProvisioned, UnknownSubscriber};

    let error = error_of(failure);
    let cause =
        error.map_or_else(|| format!("{msisdn}, {who}: {failure}"), |error| format!("{msisdn}, {who}: {error}"));
    match error {
        Some(UserError::Plain(
            UnknownSubscriber | TeleserviceNotProvisioned | IllegalSubscriber | IllegalEquipment,
        )) => Miss::Final(Some(msisdn), cause),
        _ if failure.is_local() => Miss::Local,
        _ => Miss::Passing(cause),
    }
}
