//! The radios in the area of a switch, and the way of a notification to them (FFFS annex 1).

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::time::Duration;

use ffn_digits::Digits;
use ffn_map::dialogue::Open;
use ffn_map::ussd::{self, UssdArg};
use ffn_map::{ApplicationContext, ErrorCode, Operation};
use ffn_stack::{Dialogue, Incoming, Indication, NetworkId, Peer, Service, Urgency};
use ffn_tcap::{Abort, Component, Invoke, InvokeId, InvokeProblem, Reject};
use tokio::task::spawn_local;

use super::orders;
use super::records::Records;
use super::roaming::RoamingNumbers;
use crate::radio::Mobile;

pub(crate) struct Vlr {
    visitors: RefCell<Vec<Weak<Mobile>>>,
    pub(crate) records: Records,
    pub(super) roaming_numbers: RoamingNumbers,
    /// How long to wait for an answer, or for the network to release.
    pub(super) timeout: Duration,
}

impl Vlr {
    pub(super) fn new(title: Digits, timeout: Duration) -> Self {
        Self {
            visitors: RefCell::default(),
            records: Records::new(),
            roaming_numbers: RoamingNumbers::new(title),
            timeout,
        }
    }

    pub(crate) fn enter(&self, mobile: &Rc<Mobile>) {
        self.leave(mobile);
        self.visitors.borrow_mut().push(Rc::downgrade(mobile));
    }

    pub(crate) fn leave(&self, mobile: &Mobile) {
        self.visitors.borrow_mut().retain(|other| other.upgrade().is_some_and(|other| other.imsi != mobile.imsi));
    }

    /// An HLR names the subscriber by IMSI. An FFN that takes this switch for the HLR names its MSISDN.
    pub(super) fn find(&self, reference: Digits) -> Option<Rc<Mobile>> {
        let is_named = |mobile: &Rc<Mobile>| [mobile.imsi.digits(), mobile.msisdn.digits()].contains(&reference);
        self.visitors.borrow().iter().filter_map(Weak::upgrade).find(is_named)
    }

    fn notify(&self, incoming: &Incoming<'_>, invoke: Invoke<'_>) -> Result<(), ErrorCode> {
        let argument = UssdArg::decode(invoke.parameter).map_err(|_| ErrorCode::UnexpectedDataValue)?;
        let open = Open::decode(incoming.begin.user_information).map_err(|_| ErrorCode::UnexpectedDataValue)?;
        let reference = open.destination.or(argument.msisdn).ok_or(ErrorCode::DataMissing)?;
        let mobile = self.find(reference.digits).ok_or(ErrorCode::AbsentSubscriber)?;
        let transaction = mobile.page()?;
        let text = argument.string.text()?.to_string();
        let dialogue = incoming.keep(Urgency::Ordinary).map_err(|_| ErrorCode::SystemFailure)?;
        let (id, limit) = (invoke.id, self.timeout);
        spawn_local(async move {
            let mut texts = vec![text];
            // Without a release in time, the dialogue is dropped, which aborts it.
            _ = tokio::time::timeout(limit, acknowledge(dialogue, id, &mut texts)).await;
            drop(transaction);
            for text in texts {
                mobile.follow_notification(text).await;
            }
        });
        Ok(())
    }
}

/// Answers in a Continue, and takes further notifications until the network releases (annex 1, A3).
async fn acknowledge(mut dialogue: Dialogue, first: InvokeId, texts: &mut Vec<String>) {
    /// Further ones in the same dialogue are rejected.
    const MAX_NOTIFICATIONS: usize = 32;

    let mut answer = Vec::new();
    ffn_tcap::write_result(&mut answer, first, Operation::UnstructuredSsNotify, |_| {});
    while dialogue.send(&answer).is_ok() {
        answer.clear();
        let Ok(indication) = dialogue.next().await else { return };
        let Indication::Invoke { id, operation, parameter } = indication else { continue };
        let text = UssdArg::decode(&parameter).ok().and_then(|argument| argument.string.text().ok());
        match (Operation::of(operation), text) {
            _ if texts.len() >= MAX_NOTIFICATIONS => {
                Reject::invoke(id, InvokeProblem::ResourceLimitation).write(&mut answer);
            }
            (Some(Operation::UnstructuredSsNotify), Some(text)) => {
                texts.push(text.to_string());
                ffn_tcap::write_result(&mut answer, id, Operation::UnstructuredSsNotify, |_| {});
            }
            _ => Reject::invoke(id, InvokeProblem::UnrecognizedOperation).write(&mut answer),
        }
    }
}

impl Service for Vlr {
    fn network_of(&self, _: &Peer) -> Option<NetworkId> {
        Some(NetworkId::Home)
    }

    fn begin(self: Rc<Self>, incoming: Incoming<'_>) {
        if let Some(context) = incoming.begin.context.as_ref().and_then(ApplicationContext::from_name)
            && let Some(versions) = orders::versions(context.kind)
        {
            return orders::serve(self, incoming, context, versions);
        }
        if incoming.begin.context != Some(ussd::CONTEXT.name()) {
            return incoming.abort(Abort::ContextNotSupported(ussd::CONTEXT.name()));
        }
        let Some(Ok(Component::Invoke(invoke))) = incoming.begin.components().next() else {
            return incoming.end(&[]);
        };
        let mut refusal = Vec::new();
        if Operation::of(invoke.operation) != Some(Operation::UnstructuredSsNotify) {
            Reject::invoke(invoke.id, InvokeProblem::UnrecognizedOperation).write(&mut refusal);
        } else if let Err(code) = self.notify(&incoming, invoke) {
            code.write_component(&mut refusal, invoke.id, ussd::CONTEXT.version);
        }
        if !refusal.is_empty() {
            incoming.end(&refusal);
        }
    }
}
