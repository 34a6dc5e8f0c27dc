//! Decides who may open which dialogue (TS 29.002 15.2.2), and takes its operation to a role and the answer back.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::time::Instant;

use ffn_eirene::{InternationalCode, Location};
use ffn_map::dialogue::{DialoguePdu, Open, ProviderAbortReason, UserAbortReason};
use ffn_map::{ApplicationContext, ContextKind, Operation};
use ffn_stack::{Complaint, Dialogue, Incoming, Indication, NetworkId, Peer, Stack, Urgency};
use ffn_tcap::{Abort, Begin, Code, Component, Invoke, InvokeId, InvokeProblem, Reject};
use tokio::task::spawn_local;

use crate::call::{Caller, Handling, Reply, Response};
use crate::{Roles, Service, Task, location_of};

/// The versions that the node serves of a context.
#[inline]
fn served_versions(kind: ContextKind, roles: Roles) -> Option<RangeInclusive<u8>> {
    use ContextKind::{InfoRetrieval, MsPurging, MwdMngt, NetworkLocUp, ShortMsgGateway};

    match kind {
        ContextKind::LocationInfoRetrieval => Some(1..=3),
        ContextKind::NetworkUnstructuredSs => Some(2..=2),
        NetworkLocUp | InfoRetrieval | MsPurging | ShortMsgGateway | MwdMngt if roles.hlr => Some(2..=3),
        _ => None,
    }
}

/// A dialogue that has been let in.
#[derive(Clone, Copy)]
struct Admitted {
    context: ApplicationContext,
    origin: Location,
    ssn: Option<u8>,
    open: Open,
    within_rate: bool,
    received: Instant,
}

impl Admitted {
    fn urgency(&self) -> Urgency {
        urgency_of(self.context)
    }
}

fn urgency_of(context: ApplicationContext) -> Urgency {
    if context.kind == ContextKind::LocationInfoRetrieval { Urgency::Call } else { Urgency::Ordinary }
}

enum Denial {
    Stranger,
    Context(Abort<'static>),
    /// Version 1, with an operation that opens no context of ours.
    Operation,
    BrokenOpen(ffn_map::Error),
}

impl ffn_stack::Service for Service {
    fn network_of(&self, peer: &Peer) -> Option<NetworkId> {
        let code = self.network_at(location_of(peer)?)?;
        let is_home = code == self.settings.borrow().rules.networks.home().code;
        Some(if is_home { NetworkId::Home } else { NetworkId::Foreign(code.digits().to_decimal()?.try_into().ok()?) })
    }

    fn begin(self: Rc<Self>, incoming: Incoming<'_>) {
        let admitted = match self.admit(&incoming) {
            Ok(admitted) => admitted,
            Err(denial) => return deny(incoming, denial),
        };
        let sole = incoming.begin.sole_invoke().copied();
        let Some(invoke) = sole.or_else(|| invokes(&incoming.begin).next()) else {
            return self.await_operation(incoming, admitted);
        };
        let (task, reply) = self.serve(incoming.stack, &admitted, invoke.operation, invoke.parameter);
        let mut components = self.scratch.take();
        components.clear();
        // A dialogue carries one operation.
        if sole.is_none() {
            for extra in invokes(&incoming.begin).skip(1) {
                Reject::invoke(extra.id, InvokeProblem::ResourceLimitation).write(&mut components);
            }
        }
        let response = match reply {
            Reply::Now(response) => response,
            reply => match incoming.keep(admitted.urgency()) {
                Ok(mut dialogue) => {
                    let (service, id, mut rejects) = (Rc::clone(&self), invoke.id, components.clone());
                    spawn_local(async move {
                        service.conclude(&admitted, task, id, &reply.response(&mut dialogue).await, &mut rejects);
                        dialogue.end(&rejects);
                    });
                    return self.scratch.set(components);
                }
                Err(_) => Response::PASSING_FAULT,
            },
        };
        self.conclude(&admitted, task, invoke.id, &response, &mut components);
        incoming.end(&components);
        self.scratch.set(components);
    }
}

#[inline]
fn invokes<'a>(begin: &Begin<'a>) -> impl Iterator<Item = Invoke<'a>> + use<'a> {
    begin.components().filter_map(|component| match component {
        Ok(Component::Invoke(invoke)) => Some(invoke),
        _ => None,
    })
}

impl Service {
    #[inline]
    pub(crate) fn network_at(&self, origin: Location) -> Option<InternationalCode> {
        self.settings.borrow().rules.networks.of_node(origin).map(|network| network.code)
    }

    #[inline]
    fn admit(&self, incoming: &Incoming<'_>) -> Result<Admitted, Denial> {
        let (peer, received) = (incoming.peer(), incoming.received);
        let origin = location_of(peer).ok_or(Denial::Stranger)?;
        let network = self.network_at(origin).ok_or(Denial::Stranger)?;
        let context = context_of(&incoming.begin, self.settings.borrow().roles)?;
        let open = Open::decode(incoming.begin.user_information).map_err(Denial::BrokenOpen)?;
        let max_rate = self.settings.borrow().max_rates.get(&network).copied();
        let within_rate =
            max_rate.is_none_or(|rate| self.rates.borrow_mut().admit(network, rate, urgency_of(context), received));
        if !within_rate {
            let what = format_args!("network {network} opens dialogues faster than its max_rate");
            incoming.stack.monitor().complain(Complaint::RateLimit, what);
        }
        Ok(Admitted { context, origin, ssn: peer.ssn(), open, within_rate, received })
    }

    #[inline]
    fn serve(self: &Rc<Self>, stack: &Stack, admitted: &Admitted, operation: Code, parameter: &[u8]) -> Handling {
        use {ContextKind as Kind, Operation as Op};

        if !admitted.within_rate {
            return (Task::Other, Reply::Now(Response::PASSING_FAULT));
        }
        let Admitted { context, origin, ssn, open, .. } = *admitted;
        let known = Operation::of(operation).unwrap_or(Operation::Unknown(0));
        let caller = Caller { stack, origin, ssn, open, operation: known, version: context.version };
        let run = |task, role: fn(&Rc<Self>, Caller<'_>, &[u8]) -> Result<Reply, _>| {
            Ok((task, role(self, caller, parameter)?))
        };
        let handled = match (context.kind, known) {
            (Kind::LocationInfoRetrieval, Op::SendRoutingInfo) => self.route(caller, parameter),
            (Kind::NetworkUnstructuredSs, Op::ProcessUnstructuredSsRequest) => self.process_ussd(caller, parameter),
            (Kind::NetworkUnstructuredSs, Op::UnstructuredSsNotify) => self.relay_notification(caller, parameter),
            (Kind::NetworkLocUp, Op::UpdateLocation) => run(Task::UpdateLocation, Self::update_location),
            (Kind::NetworkLocUp, Op::RestoreData) => run(Task::RestoreData, Self::restore_data),
            (Kind::MsPurging, Op::PurgeMs) => run(Task::Purge, Self::purge),
            (Kind::InfoRetrieval, Op::SendAuthenticationInfo) => run(Task::Authenticate, Self::authenticate),
            (Kind::ShortMsgGateway, Op::SendRoutingInfoForSm) => run(Task::RouteSms, Self::route_short_message),
            (Kind::ShortMsgGateway, Op::ReportSmDeliveryStatus) => run(Task::ReportSms, Self::report_delivery),
            (Kind::MwdMngt, Op::ReadyForSm) => run(Task::ReadyForSms, Self::ready_for_short_messages),
            _ => {
                stack.monitor().complain(Complaint::Map, format_args!("{origin} invokes {operation} in {context}"));
                return (Task::Other, Reply::Now(Response::Reject(InvokeProblem::UnrecognizedOperation)));
            }
        };
        handled.unwrap_or_else(|error| {
            let what = format_args!("{origin} invokes {operation} with a bad argument: {error}");
            stack.monitor().complain(Complaint::Map, what);
            (Task::Other, Reply::Now(Response::Reject(InvokeProblem::MistypedParameter)))
        })
    }

    /// Counts the answer, and puts it before any Rejects.
    #[inline]
    fn conclude(&self, admitted: &Admitted, task: Task, id: InvokeId, response: &Response, components: &mut Vec<u8>) {
        let rejects = components.len();
        response.write(components, id, admitted.context.version);
        if rejects > 0 {
            components.rotate_left(rejects);
        }
        self.metrics.count(task, response, admitted.received.elapsed());
    }

    /// A Begin with no operation: it comes in a Continue, as when both do not fit one message.
    fn await_operation(self: Rc<Self>, incoming: Incoming<'_>, admitted: Admitted) {
        if !incoming.begin.is_empty() {
            let what = format_args!("{} opens a dialogue with no valid Invoke", admitted.origin);
            incoming.stack.monitor().complain(Complaint::Tcap, what);
            return incoming.end(&[]);
        }
        match admitted.within_rate.then(|| incoming.keep(admitted.urgency())) {
            Some(Ok(dialogue)) => _ = spawn_local(self.serve_continued(incoming.stack.clone(), dialogue, admitted)),
            _ => incoming.abort(Abort::ResourceLimitation),
        }
    }

    async fn serve_continued(self: Rc<Self>, stack: Stack, mut dialogue: Dialogue, admitted: Admitted) {
        if dialogue.send(&[]).is_err() {
            return;
        }
        // Dropping the dialogue aborts it.
        let Ok(Ok(indication)) = tokio::time::timeout(self.settings().answer_timeout, dialogue.next()).await else {
            return;
        };
        let mut components = Vec::new();
        if let Indication::Invoke { id, operation, parameter } = indication {
            for extra in dialogue.unread() {
                if let Indication::Invoke { id, .. } = extra {
                    Reject::invoke(id, InvokeProblem::ResourceLimitation).write(&mut components);
                }
            }
            let admitted = Admitted { received: Instant::now(), ..admitted };
            let (task, reply) = self.serve(&stack, &admitted, operation, &parameter);
            self.conclude(&admitted, task, id, &reply.response(&mut dialogue).await, &mut components);
        }
        dialogue.end(&components);
    }
}

#[inline]
fn context_of(begin: &Begin<'_>, roles: Roles) -> Result<ApplicationContext, Denial> {
    let Some(name) = begin.context else {
        let first = invokes(begin).next().and_then(|invoke| Operation::of(invoke.operation));
        let context = first.and_then(ApplicationContext::version_1_of);
        return context
            .filter(|it| served_versions(it.kind, roles).is_some_and(|all| all.contains(&1)))
            .ok_or(Denial::Operation);
    };
    let refuse = |alternative| Denial::Context(Abort::ContextNotSupported(alternative));
    let context = ApplicationContext::from_name(&name).ok_or(refuse(name))?;
    match context.alternative(served_versions(context.kind, roles).ok_or(refuse(name))?) {
        Some(alternative) => Err(refuse(alternative.name())),
        None => Ok(context),
    }
}

#[cold]
fn deny(incoming: Incoming<'_>, denial: Denial) {
    let (monitor, peer) = (incoming.stack.monitor(), *incoming.peer());
    match denial {
        Denial::Stranger => {
            monitor.complain(Complaint::Stranger, format_args!("refused {peer}: it belongs to no [[network]]"));
            incoming.abort(Abort::User(&DialoguePdu::UserAbort(UserAbortReason::UserSpecific).to_user_information()));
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
