//! Who may open which dialogue (TS 29.002 15.2.2).

use std::ops::RangeInclusive;
use std::time::Instant;

use ffn_eirene::{InternationalCode, Location};
use ffn_map::dialogue::{DialoguePdu, Open, ProviderAbortReason, UserAbortReason};
use ffn_map::{ApplicationContext, ContextKind, Operation};
use ffn_stack::{Complaint, Incoming, Urgency};
use ffn_tcap::{Abort, Begin, Component, Invoke, InvokeProblem, Reject};

use crate::{Roles, Service, location_of};

/// Of CAMEL.
const LOWEST_PHASE: u8 = 2;

/// The versions that the node serves of a context.
#[inline]
fn served_versions(kind: ContextKind, roles: Roles) -> Option<RangeInclusive<u8>> {
    use ContextKind::{InfoRetrieval, MsPurging, MwdMngt, NetworkLocUp, ShortMsgGateway};

    match kind {
        ContextKind::LocationInfoRetrieval => Some(1..=3),
        ContextKind::NetworkUnstructuredSs => Some(2..=2),
        NetworkLocUp | InfoRetrieval | MsPurging | ShortMsgGateway | MwdMngt if roles.hlr => Some(2..=3),
        ContextKind::ShortMsgMoRelay if roles.smsc => Some(2..=3),
        ContextKind::ShortMsgAlert if roles.smsc => Some(2..=2),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Context {
    Map(ApplicationContext),
    Cap(ffn_cap::Context),
}

impl Context {
    #[inline]
    pub(crate) fn urgency(self) -> Urgency {
        match self {
            Self::Map(ApplicationContext { kind: ContextKind::LocationInfoRetrieval, .. })
            | Self::Cap(ffn_cap::Context { service: ffn_cap::Service::Call, .. }) => Urgency::Call,
            _ => Urgency::Ordinary,
        }
    }
}

/// A dialogue that has been let in.
#[derive(Clone, Copy)]
pub(crate) struct Admitted {
    pub(crate) context: Context,
    pub(crate) origin: Location,
    pub(crate) ssn: Option<u8>,
    pub(crate) open: Open,
    pub(crate) within_rate: bool,
    pub(crate) received: Instant,
}

pub(crate) enum Denial {
    Stranger,
    Context(Abort<'static>),
    /// Version 1, with an operation that opens no context of ours.
    Operation,
    BrokenOpen(ffn_map::Error),
}

impl Service {
    #[inline]
    pub(crate) fn network_at(&self, origin: Location) -> Option<InternationalCode> {
        self.settings.borrow().rules.networks.of_node(origin).map(|network| network.code)
    }

    #[inline]
    pub(crate) fn admit(&self, incoming: &Incoming<'_>) -> Result<Admitted, Denial> {
        let (peer, received) = (incoming.peer(), incoming.received);
        let origin = location_of(peer).ok_or(Denial::Stranger)?;
        let network = self.network_at(origin).ok_or(Denial::Stranger)?;
        let context = context_of(&incoming.begin, self.settings.borrow().roles)?;
        let open = match context {
            Context::Map(_) => Open::decode(incoming.begin.user_information).map_err(Denial::BrokenOpen)?,
            Context::Cap(_) => Open::default(),
        };
        let max_rate = self.settings.borrow().max_rates.get(&network).copied();
        let within_rate =
            max_rate.is_none_or(|rate| self.rates.borrow_mut().admit(network, rate, context.urgency(), received));
        if !within_rate {
            let what = format_args!("network {network} opens dialogues faster than its max_rate");
            incoming.stack.monitor().complain(Complaint::RateLimit, what);
        }
        Ok(Admitted { context, origin, ssn: peer.ssn(), open, within_rate, received })
    }
}

#[inline]
pub(crate) fn invokes<'a>(begin: &Begin<'a>) -> impl Iterator<Item = Invoke<'a>> + use<'a> {
    begin.components().filter_map(|component| match component {
        Ok(Component::Invoke(invoke)) => Some(invoke),
        _ => None,
    })
}

#[inline]
fn context_of(begin: &Begin<'_>, roles: Roles) -> Result<Context, Denial> {
    let Some(name) = begin.context else {
        let first = invokes(begin).next().and_then(|invoke| Operation::of(invoke.operation));
        let context = first.and_then(ApplicationContext::version_1_of);
        return context
            .filter(|it| served_versions(it.kind, roles).is_some_and(|all| all.contains(&1)))
            .map(Context::Map)
            .ok_or(Denial::Operation);
    };
    let refuse = |alternative| Denial::Context(Abort::ContextNotSupported(alternative));
    let served = ApplicationContext::from_name(&name).and_then(|it| Some((it, served_versions(it.kind, roles)?)));
    let Some((context, versions)) = served else {
        return match ffn_cap::Context::from_name(&name).filter(|_| roles.scp) {
            Some(context) if context.phase >= LOWEST_PHASE => Ok(Context::Cap(context)),
            Some(context) => Err(refuse(ffn_cap::Context { phase: LOWEST_PHASE, ..context }.name())),
            None => Err(refuse(name)),
        };
    };
    match context.alternative(versions) {
        Some(alternative) => Err(refuse(alternative.name())),
        None => Ok(Context::Map(context)),
    }
}

#[cold]
pub(crate) fn deny(incoming: Incoming<'_>, denial: Denial) {
    let (monitor, peer) = (incoming.stack.monitor(), *incoming.peer());
    match denial {
        Denial::Stranger => {
            monitor.complain(Complaint::Stranger, format_args!("refused {peer}: it belongs to no [[network]]"));
            let is_cap = incoming.begin.context.is_some_and(|name| ffn_cap::Context::from_name(&name).is_some());
            let reason = DialoguePdu::UserAbort(UserAbortReason::UserSpecific).to_user_information();
            incoming.abort(Abort::User(if is_cap { &[] } else { &reason }));
        }
        Denial::Context(reason) => {
            let name = incoming.begin.context.map(|name| name.to_string()).unwrap_or_default();
            monitor.complain(Complaint::Map, format_args!("refused {peer}: context {name} is not served"));
            incoming.abort(reason);
        }
        Denial::Operation => {
            monitor.complain(Complaint::Map, format_args!("refused {peer}: its version 1 operation is not served"));
            if incoming.begin.is_empty() {
                return incoming.abort(Abort::User(&[]));
            }
            let mut rejects = Vec::new();
            for invoke in invokes(&incoming.begin) {
                Reject::invoke(invoke.id, InvokeProblem::UnrecognizedOperation).write(&mut rejects);
            }
            incoming.end(&rejects);
        }
        Denial::BrokenOpen(error) => {
            monitor.complain(Complaint::Map, format_args!("refused {peer}: its MAP-OPEN cannot be read: {error}"));
            let reason = DialoguePdu::ProviderAbort(ProviderAbortReason::InvalidPdu);
            incoming.abort(Abort::User(&reason.to_user_information()));
        }
    }
}
