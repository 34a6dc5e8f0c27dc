//! Takes a dialogue's operation to a role, and the answer back.

use std::rc::Rc;
use std::time::Instant;

use ffn_map::{ContextKind, Operation};
use ffn_stack::{Complaint, Dialogue, Incoming, Indication, NetworkId, Peer, Stack};
use ffn_store::Freshness;
use ffn_tcap::{Abort, Code, InvokeId, InvokeProblem, Reject};
use tokio::task::spawn_local;

use crate::admission::{Admitted, Context, deny, invokes};
use crate::call::{Caller, Handling, Reply, Response};
use crate::{Service, Task, location_of};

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
        let mut components = self.scratch.take();
        components.clear();
        // A dialogue carries one operation.
        if sole.is_none() {
            for extra in invokes(&incoming.begin).skip(1) {
                Reject::invoke(extra.id, InvokeProblem::ResourceLimitation).write(&mut components);
            }
        }
        let handling = (!self.store.is_shared() || !admitted.within_rate)
            .then(|| self.serve(incoming.stack, &admitted, invoke.operation, invoke.parameter));
        let task = handling.as_ref().map_or(Task::Other, |(task, _)| *task);
        let response = match handling {
            Some((_, Reply::Now(response))) => response,
            handling => match incoming.keep(admitted.context.urgency()) {
                Ok(dialogue) => {
                    let (service, stack, rejects) = (Rc::clone(&self), incoming.stack.clone(), components.clone());
                    let (id, operation) = (invoke.id, invoke.operation);
                    let parameter = if handling.is_none() { invoke.parameter.to_vec() } else { Vec::new() };
                    spawn_local(async move {
                        let handling = match handling {
                            Some(handling) => handling,
                            None => service.serve_current(&stack, &admitted, operation, &parameter).await,
                        };
                        service.finish(dialogue, &admitted, id, handling, rejects).await;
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

impl Service {
    /// Waits for what other nodes have changed. Out of touch with them, the node only routes: an interrogation that is
    /// answered from old state could make a radio delete its number.
    async fn serve_current(
        self: &Rc<Self>,
        stack: &Stack,
        admitted: &Admitted,
        operation: Code,
        parameter: &[u8],
    ) -> Handling {
        use Operation::{SendRoutingInfo, SendRoutingInfoForSm, UnstructuredSsRequest};

        let only_routes = matches!(admitted.context, Context::Cap(_))
            || matches!(Operation::of(operation), Some(SendRoutingInfo | SendRoutingInfoForSm | UnstructuredSsRequest));
        let turn = async { if only_routes { None } else { Some(self.arrivals.lock().await) } };
        let (freshness, _turn) = tokio::join!(self.store.catch_up(), turn);
        match freshness {
            // The peer has given up, and would not learn of a change.
            _ if admitted.received.elapsed() > ffn_store::MAX_WAIT => {
                (Task::Other, Reply::Now(Response::PASSING_FAULT))
            }
            Freshness::Current => self.serve(stack, admitted, operation, parameter),
            Freshness::Stale if only_routes => self.serve(stack, admitted, operation, parameter),
            Freshness::Stale | Freshness::Expired => (Task::Other, Reply::Now(Response::PASSING_FAULT)),
        }
    }

    /// Waits for the answer, and closes the dialogue with it and with `rejects`.
    async fn finish(
        &self,
        mut dialogue: Dialogue,
        admitted: &Admitted,
        id: InvokeId,
        (task, reply): Handling,
        mut rejects: Vec<u8>,
    ) {
        let response = reply.response(&mut dialogue).await;
        self.conclude(admitted, task, id, &response, &mut rejects);
        // Dropping the dialogue aborts it.
        if !matches!(response, Response::InDoubt) {
            dialogue.end(&rejects);
        }
    }

    #[inline]
    fn serve(self: &Rc<Self>, stack: &Stack, admitted: &Admitted, operation: Code, parameter: &[u8]) -> Handling {
        use {ContextKind as Kind, Operation as Op};

        if !admitted.within_rate {
            return (Task::Other, Reply::Now(Response::PASSING_FAULT));
        }
        let Admitted { context, origin, ssn, open, .. } = *admitted;
        let unrecognized = |context: &dyn std::fmt::Display| {
            stack.monitor().complain(Complaint::Map, format_args!("{origin} invokes {operation} in {context}"));
            (Task::Other, Reply::Now(Response::Reject(InvokeProblem::UnrecognizedOperation)))
        };
        let mistyped = |error| {
            let what = format_args!("{origin} invokes {operation} with a bad argument: {error}");
            stack.monitor().complain(Complaint::Map, what);
            (Task::Other, Reply::Now(Response::Reject(InvokeProblem::MistypedParameter)))
        };
        let context = match context {
            Context::Map(context) => context,
            Context::Cap(context) => {
                let handled = self.control(stack, origin, (context.service, operation), parameter);
                return handled.map_or_else(|| unrecognized(&context), |handled| handled.unwrap_or_else(mistyped));
            }
        };
        let known = Operation::of(operation).unwrap_or(Operation::Unknown(0));
        let caller = Caller { stack, origin, ssn, open, operation: known, version: context.version };
        let run = |task, role: fn(&Rc<Self>, Caller<'_>, &[u8]) -> Result<Reply, _>| {
            Ok((task, role(self, caller, parameter)?))
        };
        let handled = match (context.kind, known) {
            (Kind::LocationInfoRetrieval, Op::SendRoutingInfo) => self.route(caller, parameter),
            (Kind::NetworkUnstructuredSs, Op::ProcessUnstructuredSsRequest) => self.process_ussd(caller, parameter),
            (Kind::NetworkUnstructuredSs, Op::UnstructuredSsNotify) => self.relay_notification(caller, parameter),
            (Kind::NetworkUnstructuredSs, Op::UnstructuredSsRequest) => run(Task::AnswerFfn, Self::answer_ffn),
            (Kind::NetworkLocUp, Op::UpdateLocation) => run(Task::UpdateLocation, Self::update_location),
            (Kind::NetworkLocUp, Op::RestoreData) => run(Task::RestoreData, Self::restore_data),
            (Kind::MsPurging, Op::PurgeMs) => run(Task::Purge, Self::purge),
            (Kind::InfoRetrieval, Op::SendAuthenticationInfo) => run(Task::Authenticate, Self::authenticate),
            (Kind::ShortMsgGateway, Op::SendRoutingInfoForSm) => run(Task::RouteSms, Self::route_short_message),
            (Kind::ShortMsgGateway, Op::ReportSmDeliveryStatus) => run(Task::ReportSms, Self::report_delivery),
            (Kind::MwdMngt, Op::ReadyForSm) => run(Task::ReadyForSms, Self::ready_for_short_messages),
            (Kind::ShortMsgMoRelay, Op::MoForwardSm) => run(Task::SubmitSms, Self::take_from_mobile),
            (Kind::ShortMsgAlert, Op::AlertServiceCentre) => run(Task::SmsAlert, Self::take_alert),
            _ => return unrecognized(&context),
        };
        handled.unwrap_or_else(mistyped)
    }

    /// Counts the answer, and puts it before any Rejects.
    #[inline]
    fn conclude(&self, admitted: &Admitted, task: Task, id: InvokeId, response: &Response, components: &mut Vec<u8>) {
        let rejects = components.len();
        match (admitted.context, response) {
            (Context::Map(context), _) => response.write(components, id, context.version),
            // CAP has a code of its own for a passing fault.
            (Context::Cap(_), Response::Error(_)) => ffn_cap::ErrorCode::SystemFailure.write_component(components, id),
            (Context::Cap(context), _) => response.write(components, id, context.phase),
        }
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
        match admitted.within_rate.then(|| incoming.keep(admitted.context.urgency())) {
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
            let handling = self.serve_current(&stack, &admitted, operation, &parameter).await;
            return self.finish(dialogue, &admitted, id, handling, components).await;
        }
        dialogue.end(&components);
    }
}
