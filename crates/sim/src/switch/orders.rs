//! What a node asks of a switch: a roaming number, a cancellation, a change of data, a reset, and a message's delivery.

use std::ops::RangeInclusive;
use std::rc::Rc;

use ffn_map::errors::UserError;
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_map::location::{CancelLocationArg, HlrNumber};
use ffn_map::roaming_number::{ProvideRoamingNumberArg, RoamingNumber};
use ffn_map::subscriber_data::{DeleteSubscriberDataArg, SubscriberData};
use ffn_map::{AddressString, ApplicationContext, ContextKind, Error, ErrorCode, Operation};
use ffn_stack::{Incoming, Indication, Urgency};
use ffn_tcap::{Abort, Code, Component, InvokeId, InvokeProblem, Reject};
use tokio::task::spawn_local;

use super::Vlr;

/// Operations in one dialogue. The largest subscription takes about ten, and the longest message 255.
const MAX_OPERATIONS: usize = 256;

/// The versions in which a VLR serves this kind of context.
pub(super) fn versions(kind: ContextKind) -> Option<RangeInclusive<u8>> {
    match kind {
        ContextKind::RoamingNumberEnquiry
        | ContextKind::LocationCancellation
        | ContextKind::SubscriberDataMngt
        | ContextKind::ShortMsgMtRelay => Some(2..=3),
        ContextKind::Reset => Some(2..=2),
        _ => None,
    }
}

/// One dialogue's state.
struct Orders {
    vlr: Rc<Vlr>,
    context: ApplicationContext,
    inserted: SubscriberData,
    /// The IMSI for which a roaming number was given without a record.
    unknown: Option<ffn_digits::Digits>,
    /// A message is to come: after an empty Begin, or moreMessagesToSend (TS 29.002 23.3.2).
    awaits_message: bool,
    /// Only the first message of a dialogue need name it.
    recipient: Option<ffn_digits::Digits>,
}

pub(super) fn serve(vlr: Rc<Vlr>, incoming: Incoming<'_>, context: ApplicationContext, served: RangeInclusive<u8>) {
    if let Some(other) = context.alternative(served) {
        return incoming.abort(Abort::ContextNotSupported(other.name()));
    }
    let awaits_message = context.kind == ContextKind::ShortMsgMtRelay;
    let mut orders =
        Orders { vlr, context, inserted: SubscriberData::default(), unknown: None, awaits_message, recipient: None };
    let mut answer = Vec::new();
    for component in incoming.begin.components().flatten() {
        if let Component::Invoke(invoke) = component {
            orders.answer(invoke.id, invoke.operation, invoke.parameter, &mut answer);
        }
    }
    if let Some((imsi, hlr)) = orders.unknown.zip(incoming.peer().title()) {
        let (vlr, stack) = (Rc::clone(&orders.vlr), incoming.stack.clone());
        spawn_local(async move { vlr.restore(&stack, super::hlr(hlr), imsi, context.version).await });
    }
    let kept = orders.awaits_more().then(|| incoming.keep(Urgency::Ordinary));
    let Some(Ok(mut dialogue)) = kept else { return incoming.end(&answer) };
    spawn_local(async move {
        for _ in 0..MAX_OPERATIONS {
            _ = dialogue.send(&std::mem::take(&mut answer));
            match tokio::time::timeout(orders.vlr.timeout, dialogue.next()).await {
                Ok(Ok(Indication::Invoke { id, operation, parameter })) => {
                    orders.answer(id, operation, &parameter, &mut answer);
                }
                Ok(Ok(_)) => {}
                _ => break,
            }
            if !orders.awaits_more() {
                break;
            }
        }
        dialogue.end(&answer);
    });
}

impl Orders {
    /// Only the HLR knows how many parts a change of data has, so it ends that dialogue.
    fn awaits_more(&self) -> bool {
        self.awaits_message || self.context.kind == ContextKind::SubscriberDataMngt
    }

    fn answer(&mut self, id: InvokeId, code: Code, parameter: &[u8], out: &mut Vec<u8>) {
        self.awaits_message = false;
        match self.carry_out(Operation::of(code), parameter) {
            Ok(_) if self.context.kind == ContextKind::Reset => {}
            Ok(result) => ffn_tcap::write_result(out, id, code, |out| out.extend(result)),
            Err(Refusal::Error(error)) => error.write_component(out, id, self.context.version),
            Err(Refusal::Reject(problem)) => Reject::invoke(id, problem).write(out),
        }
    }

    fn carry_out(&mut self, operation: Option<Operation>, parameter: &[u8]) -> Result<Vec<u8>, Refusal> {
        let (records, mut result) = (&self.vlr.records, Vec::new());
        // Version 2 has one forwardSM for both directions.
        let forward_sm = if self.context.version >= 3 { Operation::MtForwardSm } else { Operation::MoForwardSm };
        match (self.context.kind, operation) {
            (ContextKind::RoamingNumberEnquiry, Some(Operation::ProvideRoamingNumber)) => {
                let imsi = ProvideRoamingNumberArg::decode(parameter)?.imsi;
                let number = self.vlr.roaming_number_for(imsi)?;
                self.unknown = (!records.has(imsi)).then_some(imsi);
                RoamingNumber(AddressString::international(number)).write(&mut result, self.context.version);
            }
            (ContextKind::LocationCancellation, Some(Operation::CancelLocation)) => {
                records.cancel(CancelLocationArg::decode(parameter)?);
            }
            (ContextKind::SubscriberDataMngt, Some(Operation::InsertSubscriberData)) => {
                self.inserted.add(parameter)?;
                records.insert(&self.inserted)?;
            }
            (ContextKind::SubscriberDataMngt, Some(Operation::DeleteSubscriberData)) => {
                records.delete(&DeleteSubscriberDataArg::decode(parameter)?)?;
            }
            (ContextKind::Reset, Some(Operation::Reset)) => records.reset(HlrNumber::decode(parameter)?.0.digits),
            (ContextKind::ShortMsgMtRelay, Some(operation)) if operation == forward_sm => {
                let ForwardSmArg { destination, tpdu, more_to_send, .. } = ForwardSmArg::decode(parameter)?;
                if let Party::Imsi(imsi) = destination {
                    self.recipient = Some(imsi);
                }
                let imsi = self.recipient.ok_or(ErrorCode::UnexpectedDataValue)?;
                self.vlr.deliver(imsi, &tpdu, self.context.version).map_err(Refusal::Error)?;
                self.awaits_message = more_to_send;
            }
            _ => return Err(Refusal::Reject(InvokeProblem::UnrecognizedOperation)),
        }
        Ok(result)
    }
}

enum Refusal {
    Error(UserError),
    Reject(InvokeProblem),
}

impl From<ErrorCode> for Refusal {
    fn from(error: ErrorCode) -> Self {
        Self::Error(UserError::Plain(error))
    }
}

impl From<Error> for Refusal {
    fn from(_: Error) -> Self {
        Self::Reject(InvokeProblem::MistypedParameter)
    }
}
