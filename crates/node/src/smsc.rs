//! The role `smsc`: takes short messages from mobiles and dispatcher systems (TS 103 418 5.4, 7).

pub(crate) mod courier;
mod delivery;
mod lanes;

use std::rc::Rc;

use ffn_eirene::lda::Destination;
use ffn_eirene::scp::{Finding, Question};
use ffn_eirene::sms::{self, Calling, Recipient, Rejection, Reports, Sender, Submission, Target};
use ffn_eirene::{Actor, Directory, FunctionalNumber, Location, Moment, Msisdn, Network, StoreFault};
use ffn_map::errors::DeliveryCause;
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_map::short_message::AlertServiceCentreArg;
use ffn_map::{AddressString, ErrorCode};
use ffn_smpp::{Receipt, Refusal};
use ffn_sms::{Address, Submit, UserData, Validity};
use ffn_stack::{Complaint, Stack};
use ffn_store::Freshness;
use tokio::sync::mpsc;
use tokio::task::JoinSet;

use crate::call::{Caller, Reply, Response};
use crate::{Service, Task};

/// A message as it arrives, on either side.
struct Offer {
    sender: Sender,
    calling: Result<Calling, Rejection>,
    dialled: Address,
    parts: Vec<UserData>,
    reports: Reports,
    validity: Option<Validity>,
}

enum Unaccepted {
    Rejected(Rejection),
    Unstored(StoreFault),
}

impl Service {
    /// mo-forwardSM, which version 2 calls forwardSM.
    pub(crate) fn take_from_mobile(
        self: &Rc<Self>,
        caller: Caller<'_>,
        parameter: &[u8],
    ) -> Result<Reply, ffn_map::Error> {
        let ForwardSmArg { destination, origin, tpdu, .. } = ForwardSmArg::decode(parameter)?;
        let sender = if let Party::Msisdn(number) = origin { Msisdn::new(number.digits).ok() } else { None };
        let (submit, msisdn) = match (Submit::decode(&tpdu), sender) {
            (Ok(submit), Some(msisdn)) => (submit, msisdn),
            (Err(ffn_sms::Error::OtherType), _) => return Ok(Response::Error(ErrorCode::FacilityNotSupported).into()),
            (submit, _) => {
                let why = submit.err().map_or("it has no sender".into(), |error| error.to_string());
                caller
                    .stack
                    .monitor()
                    .complain(Complaint::Map, format_args!("a short message from {}: {why}", caller.origin));
                return Ok(Response::Error(ErrorCode::UnexpectedDataValue).into());
            }
        };
        let is_ours =
            |centre: AddressString| centre == self.centre() || centre.digits == self.settings.borrow().global_title;
        let calling = match destination {
            Party::Centre(centre) if is_ours(AddressString::international(centre.digits)) => {
                self.calling_mobile(msisdn, caller.origin)
            }
            _ => Err(Rejection::OtherCentre),
        };
        let offer = Offer {
            sender: Sender::Mobile { msisdn, reference: submit.reference },
            calling,
            dialled: submit.destination,
            reports: if submit.wants_report { Reports::Always } else { Reports::Never },
            validity: submit.validity,
            parts: vec![submit.data],
        };
        let (service, stack, actor) =
            (Rc::clone(self), caller.stack.clone(), Actor::Mobile { msisdn: Some(msisdn), via: caller.origin });
        Ok(Reply::later(async move { answer(&service.take(&stack, actor, offer).await) }))
    }

    /// Any configured network's subscribers may send (5.4.1). One of this HLR must be where the HLR has it.
    fn calling_mobile(&self, msisdn: Msisdn, switch: Location) -> Result<Calling, Rejection> {
        let (settings, memory) = (self.settings.borrow(), self.store.memory());
        let network = self.network_at(Location::Title(msisdn.digits()));
        let is_known = match memory.owner(msisdn) {
            Some(imsi) => (memory.home_record(imsi).serving())
                .is_none_or(|it| self.network_at(it.location()) == self.network_at(switch)),
            None => network.is_some_and(|code| !settings.roles.hlr || code != settings.rules.networks.home().code),
        };
        is_known.then(|| Calling::of_phone(memory, msisdn)).ok_or(Rejection::Sender)
    }

    /// Everything up to the store's queue happens in the first poll, unless another FFN is asked. So parts keep their order.
    async fn take(&self, stack: &Stack, actor: Actor, offer: Offer) -> Result<i64, Unaccepted> {
        let Offer { sender, calling, dialled, parts, reports, validity } = offer;
        let settings = self.settings();
        let networks = &settings.rules.networks;
        let switch = if let Actor::Mobile { via, .. } = actor { networks.of_node(via) } else { None };
        let network = switch.unwrap_or(networks.home());
        let target = settings.rules.target_of(self.store.memory(), network, dialled);
        let msisdn = if let Sender::Mobile { msisdn, .. } = sender { Some(msisdn) } else { None };
        let refuse = |why| {
            let calling = calling.unwrap_or(Calling { number: None, msisdn });
            self.store.note(actor.clone(), sms::refusal(calling, dialled, target.as_ref().ok(), why));
            Unaccepted::Rejected(why)
        };
        let (mut calling, target) = (calling.map_err(refuse)?, target.clone().map_err(refuse)?);
        let called = self.recipient(stack, &target).await.map_err(refuse)?.msisdn();
        if let Some(msisdn) = msisdn.filter(|_| calling.number.is_none() && network.code != networks.home().code) {
            calling.number = self.number_abroad(stack, msisdn, network).await;
        }
        let expires = validity.map(|validity| match validity {
            Validity::Relative(span) => ffn_store::now().after(span),
            Validity::Until(time) => Moment(time.as_millisecond()),
        });
        let submission = Submission { sender, calling, dialled, target, called, parts, reports, expires };
        let in_force = settings.clone();
        let stored = self.store.commit(actor.clone(), move |ledger| sms::accept(ledger, &in_force.rules, submission));
        stored.await.map_err(Unaccepted::Unstored)?.map_err(refuse)
    }

    /// The number that a sender holds in the network it is in (6.1, `DN:`). Without an answer, its MSISDN is shown.
    async fn number_abroad(&self, stack: &Stack, msisdn: Msisdn, visited: &Network) -> Option<FunctionalNumber> {
        match self.ask_ffn(stack, visited.ffn?, Question::Phone(msisdn)).await? {
            Finding::Found(Destination::Function(number)) if number.is_of(visited.code) => Some(number),
            _ => None,
        }
    }

    /// Who would get a message now: the local query of 6.4, or for another network's number the question of 6.1.
    async fn recipient(&self, stack: &Stack, target: &Target) -> Result<Recipient, Rejection> {
        let settings = self.settings();
        let (rules, home) = (&settings.rules, settings.rules.networks.home());
        let holder = match *target {
            Target::Function(number) if number.is_of(home.code) => {
                self.store.memory().registration(number).map(|it| it.holder)
            }
            Target::Function(number) => {
                let ffn =
                    rules.networks.of_number(number).and_then(|network| network.ffn).ok_or(Rejection::Destination)?;
                match self.ask_ffn(stack, ffn, Question::Function(number)).await.ok_or(Rejection::NoAnswer)? {
                    Finding::Found(Destination::Phone(holder)) => Some(holder),
                    Finding::Unknown => return Err(Rejection::Destination),
                    Finding::Found(Destination::Function(_)) | Finding::NotHeld => None,
                }
            }
            Target::Phone(_) | Target::Account(_) => None,
        };
        rules.recipient_of(target, holder).ok_or(Rejection::NotHeld)
    }

    /// alertServiceCentre.
    pub(crate) fn take_alert(self: &Rc<Self>, _: Caller<'_>, parameter: &[u8]) -> Result<Reply, ffn_map::Error> {
        let Ok(mobile) = Msisdn::new(AlertServiceCentreArg::decode(parameter)?.msisdn.digits) else {
            return Ok(Response::Error(ErrorCode::UnexpectedDataValue).into());
        };
        let service = Rc::clone(self);
        Ok(Reply::later(async move {
            service.wake(mobile).await.map_or(Response::PASSING_FAULT, |()| Response::Acknowledged)
        }))
    }

    pub(crate) async fn wake(&self, mobile: Msisdn) -> Result<(), StoreFault> {
        self.store.commit(Actor::Node, move |ledger| sms::wake(ledger, mobile)).await
    }

    /// The number by which mobiles and HLRs know this centre.
    pub(crate) fn centre(&self) -> AddressString {
        let settings = self.settings.borrow();
        AddressString::international(settings.rules.networks.home().smsc.unwrap_or(settings.global_title))
    }
}

fn answer(taken: &Result<i64, Unaccepted>) -> Response {
    Response::Undelivered(match taken {
        Ok(_) => return Response::Acknowledged,
        Err(Unaccepted::Unstored(fault)) if fault.is_in_doubt => return Response::InDoubt,
        Err(Unaccepted::Unstored(_) | Unaccepted::Rejected(Rejection::NoAnswer)) => return Response::PASSING_FAULT,
        Err(Unaccepted::Rejected(Rejection::OtherCentre)) => DeliveryCause::UnknownServiceCentre,
        Err(Unaccepted::Rejected(Rejection::Sender | Rejection::Source)) => DeliveryCause::SubscriberNotScSubscriber,
        Err(Unaccepted::Rejected(Rejection::QueueFull)) => DeliveryCause::ScCongestion,
        Err(Unaccepted::Rejected(_)) => DeliveryCause::InvalidSmeAddress,
    })
}

/// Takes submit_sm. The server's windows bound what is under way.
pub(crate) async fn take_from_dispatchers(
    service: Rc<Service>,
    stack: Stack,
    mut arrivals: mpsc::Receiver<ffn_smpp::Submission>,
) {
    let (mut tasks, mut batch) = (JoinSet::new(), Vec::new());
    while arrivals.recv_many(&mut batch, usize::MAX >> 1).await > 0 {
        let is_current = service.store.catch_up().await == Freshness::Current;
        for arrival in batch.drain(..) {
            if is_current {
                tasks.spawn_local(take_from_dispatcher(Rc::clone(&service), stack.clone(), arrival));
            } else {
                arrival.reply.send(Err(Refusal::System)).ok();
            }
        }
        while tasks.try_join_next().is_some() {}
    }
}

async fn take_from_dispatcher(service: Rc<Service>, stack: Stack, arrival: ffn_smpp::Submission) {
    let ffn_smpp::Submission { account, peer, source, destination, parts, validity, receipt, reply } = arrival;
    let (began, actor) = (std::time::Instant::now(), Actor::Dispatcher { account: account.clone(), address: peer });
    let offer = Offer {
        calling: Calling::of_account(&service.settings().rules, service.store.memory(), &account, source),
        sender: Sender::Account { name: account, source },
        dialled: destination,
        parts,
        reports: match receipt {
            Receipt::Never => Reports::Never,
            Receipt::OnFailure => Reports::OnFailure,
            Receipt::Always => Reports::Always,
        },
        validity,
    };
    let taken = service.take(&stack, actor, offer).await;
    service.metrics.count(Task::SubmitSms, &answer(&taken), began.elapsed());
    let refusal = |unaccepted| match unaccepted {
        Unaccepted::Unstored(fault) if fault.is_in_doubt => Refusal::InDoubt,
        Unaccepted::Unstored(_) | Unaccepted::Rejected(Rejection::NoAnswer) => Refusal::System,
        Unaccepted::Rejected(Rejection::Source) => Refusal::Source,
        Unaccepted::Rejected(Rejection::QueueFull) => Refusal::QueueFull,
        Unaccepted::Rejected(_) => Refusal::Destination,
    };
    // The session may have ended meanwhile.
    reply.send(taken.map_err(refusal)).ok();
}
