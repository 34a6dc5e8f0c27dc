//! The role `scp`: initialDP and initialDPSMS, each answered with one instruction.

mod instruction;

use std::rc::Rc;

use ffn_cap::{CellId, ConnectArg, ErrorCode, InitialDpArg, InitialDpSmsArg, NumberNature, Operation};
use ffn_digits::Digits;
use ffn_eirene::lda::Place;
use ffn_eirene::scp::{Attempt, CallRoute, Cause, Finding, Inquiry, Question, SmsRoute};
use ffn_eirene::{Action, Actor, Imsi, Location, Msisdn, Network, Record, fmf};
use ffn_map::{AddressString, Nature};
use ffn_stack::Stack;
use ffn_tcap::{Code, Invoke};

pub(crate) use self::instruction::Instruction;
use crate::call::{Handling, Reply, Response};
use crate::{Service, Task};

/// What both operations say.
#[derive(Clone, Copy)]
struct Trigger {
    switch: Location,
    dialled: Digits,
    is_public: bool,
    caller: Option<Msisdn>,
    cell: Option<Place>,
}

impl Trigger {
    fn attempt<'a>(&self, network: &'a Network) -> Attempt<'a> {
        let Self { dialled, is_public, caller, cell, .. } = *self;
        Attempt { dialled, is_public, caller, network, cell, area: None }
    }
}

impl Service {
    /// `None` for an operation that opens no dialogue of this service.
    #[inline(never)]
    pub(crate) fn control(
        self: &Rc<Self>,
        stack: &Stack,
        switch: Location,
        (service, operation): (ffn_cap::Service, Code),
        parameter: &[u8],
    ) -> Option<Result<Handling, ffn_map::Error>> {
        let missing = || Response::Instruction(Instruction::Error(ErrorCode::MissingParameter)).into();
        Some(match (service, Operation::of(operation)?) {
            (ffn_cap::Service::Call, Operation::InitialDp) => InitialDpArg::decode(parameter).map(|argument| {
                let trigger = self.call_trigger(switch, &argument);
                (Task::ControlCall, trigger.map_or_else(missing, |trigger| self.control_call(stack, trigger)))
            }),
            (ffn_cap::Service::Sms, Operation::InitialDpSms) => InitialDpSmsArg::decode(parameter).map(|argument| {
                let trigger = self.sms_trigger(switch, &argument);
                (Task::ControlSms, trigger.map_or_else(missing, |trigger| self.control_sms(stack, trigger)))
            }),
            _ => return None,
        })
    }

    /// A call that was forwarded has no dialled digits, only the number that it now goes to.
    fn call_trigger(&self, switch: Location, argument: &InitialDpArg) -> Option<Trigger> {
        let forwarded = argument.called.map(|number| match number.nature {
            NumberNature::International => (number.digits, Nature::International),
            NumberNature::National => (number.digits, Nature::National),
            _ => (number.digits, Nature::Unspecified),
        });
        let (dialled, is_public) = self.read_type(argument.called_bcd.map(typed).or(forwarded)?);
        let calling = argument.calling.map(|number| (number.digits, number.nature == NumberNature::National));
        let caller = self.caller(switch, argument.imsi.filter(|_| argument.redirecting.is_none()), calling);
        Some(Trigger { switch, dialled, is_public, caller, cell: argument.cell.and_then(place) })
    }

    fn sms_trigger(&self, switch: Location, argument: &InitialDpSmsArg) -> Option<Trigger> {
        let (dialled, is_public) = self.read_type(typed(argument.destination?));
        let calling = argument.calling.map(|number| (number.digits, number.nature() == Nature::National));
        let caller = self.caller(switch, argument.imsi, calling);
        Some(Trigger { switch, dialled, is_public, caller, cell: argument.cell.and_then(place) })
    }

    /// Whether it is a phone number. Some switches call every number national, so then an FN that is held is none.
    fn read_type(&self, (digits, nature): (Digits, Nature)) -> (Digits, bool) {
        let is_held = || fmf::forward(&self.settings.borrow().rules, self.store.memory(), digits).is_some();
        (digits, nature == Nature::International || nature == Nature::National && !is_held())
    }

    /// A national number gets the country code of the switch's network.
    fn caller(&self, switch: Location, imsi: Option<Digits>, calling: Option<(Digits, bool)>) -> Option<Msisdn> {
        let subscriber = imsi.and_then(|imsi| self.store.memory().subscriber(Imsi::new(imsi).ok()?));
        subscriber.map(|subscriber| subscriber.msisdn).or_else(|| match calling? {
            (digits, false) => Msisdn::new(digits).ok(),
            (national, true) => self.settings.borrow().rules.networks.of_node(switch)?.with_country_code(national),
        })
    }

    fn control_call(self: &Rc<Self>, stack: &Stack, trigger: Trigger) -> Reply {
        let settings = self.settings.borrow();
        let Some(network) = settings.rules.networks.of_node(trigger.switch) else {
            return Response::PASSING_FAULT.into();
        };
        let conclude = move |service: &Self, route| {
            if let CallRoute::Release(cause) = route {
                service.note_release(trigger, "call", cause);
            }
            Response::Instruction(route.into())
        };
        match settings.router(self.store.memory(), ffn_store::now(), &mut |_| {}).call(&trigger.attempt(network)) {
            Ok(route) => conclude(self, route).into(),
            Err(inquiry) => {
                let (service, stack) = (Rc::clone(self), stack.clone());
                Reply::later(
                    async move { conclude(&service, CallRoute::from_finding(service.ask(&stack, inquiry).await)) },
                )
            }
        }
    }

    fn control_sms(self: &Rc<Self>, stack: &Stack, trigger: Trigger) -> Reply {
        let settings = self.settings();
        let Some(network) = settings.rules.networks.of_node(trigger.switch) else {
            return Response::PASSING_FAULT.into();
        };
        let conclude = move |service: &Self, route| {
            if let SmsRoute::Release(cause) = route {
                service.note_release(trigger, "short message", cause);
            }
            Response::Instruction(route.into())
        };
        let attempt = trigger.attempt(network);
        let inquiry = match settings.router(self.store.memory(), ffn_store::now(), &mut |_| {}).short_message(&attempt)
        {
            Ok(route) => return conclude(self, route).into(),
            Err(inquiry) => inquiry,
        };
        let (service, stack) = (Rc::clone(self), stack.clone());
        Reply::later(async move {
            let (finding, memory) = (service.ask(&stack, inquiry).await, service.store.memory());
            conclude(
                &service,
                settings.router(memory, ffn_store::now(), &mut |_| {}).short_message_after(inquiry, finding),
            )
        })
    }

    async fn ask(&self, stack: &Stack, Inquiry { ffn, code, cell }: Inquiry) -> Option<Finding> {
        self.ask_ffn(stack, ffn, Question::Code(code, cell)).await
    }

    /// A call to a number that nobody holds is everyday, and only counted.
    fn note_release(&self, Trigger { switch, dialled, caller, cell, .. }: Trigger, what: &str, cause: Cause) {
        if cause != Cause::NotHeld {
            let from = cell.map(|cell| format!(" from cell {cell}")).unwrap_or_default();
            let number = self.settings.borrow().rules.networks.dialled(dialled).filter(|_| cause == Cause::Barred);
            let record =
                Record { number, msisdn: caller, outcome: Some("release".into()), ..Record::new(Action::Refused) };
            let record = record.detail(format_args!("a {what} to {dialled}{from}: {cause}"));
            self.store.note(Actor::Mobile { msisdn: caller, via: switch }, record);
        }
    }
}

fn typed(number: AddressString) -> (Digits, Nature) {
    (number.digits, number.nature())
}

fn place(CellId { mcc, mnc, lac, ci, .. }: CellId) -> Option<Place> {
    Place::new([Some(mcc), Some(mnc), Some(lac), ci]).ok()
}

/// The numbers and the IMSI in an operation of CAP, for a trace.
pub(crate) fn parties_in(Invoke { operation, parameter, .. }: Invoke<'_>) -> impl Iterator<Item = Digits> {
    let parties = match Operation::of(operation) {
        Some(Operation::InitialDp) => InitialDpArg::decode(parameter).map(|it| {
            let called = it.called_bcd.map(|number| number.digits).or(it.called.map(|number| number.digits));
            [called, it.calling.map(|number| number.digits), it.imsi]
        }),
        Some(Operation::InitialDpSms) => InitialDpSmsArg::decode(parameter)
            .map(|it| [it.destination.map(|number| number.digits), it.calling.map(|number| number.digits), it.imsi]),
        Some(Operation::Connect) => ConnectArg::decode(parameter)
            .map(|it| [Some(it.destination.digits), it.original_called.map(|number| number.digits), None]),
        _ => Ok([None; 3]),
    };
    parties.into_iter().flatten().flatten()
}
