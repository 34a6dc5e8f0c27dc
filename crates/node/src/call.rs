//! One operation that a peer invokes, and what a role makes of it.

use std::pin::Pin;

use ffn_eirene::scp::Finding;
use ffn_eirene::{Location, Outcome};
use ffn_map::call_handling::SendRoutingInfoRes;
use ffn_map::dialogue::Open;
use ffn_map::errors::{DeliveryCause, UserError};
use ffn_map::short_message::InformServiceCentreArg;
use ffn_map::ussd::{UssdRes, UssdString};
use ffn_map::{ErrorCode, Operation};
use ffn_stack::{Dialogue, Stack};
use ffn_tcap::{InvokeId, InvokeProblem, Reject, write_invoke, write_result};

use crate::Task;
use crate::scp::Instruction;

/// Who invokes an operation, and with which references.
#[derive(Clone, Copy)]
pub(crate) struct Caller<'a> {
    pub(crate) stack: &'a Stack,
    pub(crate) origin: Location,
    pub(crate) ssn: Option<u8>,
    pub(crate) open: Open,
    pub(crate) operation: Operation,
    pub(crate) version: u8,
}

/// It has no `Debug`, since a result may hold session keys.
pub(crate) enum Response {
    /// The outcome code is `None` in a relayed text that has none.
    Ussd(UssdString, Option<Outcome>),
    /// The answer to another FFN's unstructuredSS-Request.
    Finding(Finding),
    Routing(SendRoutingInfoRes),
    Instruction(Instruction),
    /// An empty result.
    Acknowledged,
    /// Any other result, written already.
    Result(Operation, Vec<u8>),
    /// An answer, and informServiceCentre after it.
    Informing(Box<Self>, InformServiceCentreArg),
    Error(ErrorCode),
    /// sm-DeliveryFailure.
    Undelivered(DeliveryCause),
    Reject(InvokeProblem),
    /// The change may or may not have been stored. Every answer would claim one or the other, so there is an Abort.
    InDoubt,
}

impl Response {
    /// A passing fault is never an outcome code: a radio would delete the number from its SIM (FFFS 5.4.2).
    pub(crate) const PASSING_FAULT: Self = Self::Error(ErrorCode::SystemFailure);

    pub(crate) fn result(operation: Operation, write: impl FnOnce(&mut Vec<u8>)) -> Self {
        let mut parameter = Vec::new();
        write(&mut parameter);
        Self::Result(operation, parameter)
    }

    #[inline]
    pub(crate) fn write(&self, out: &mut Vec<u8>, id: InvokeId, version: u8) {
        match *self {
            Self::Ussd(string, _) => {
                write_result(out, id, Operation::ProcessUnstructuredSsRequest, |out| UssdRes { string }.write(out));
            }
            Self::Finding(finding) => match UssdString::from_text(&finding.to_string()) {
                Ok(string) => {
                    write_result(out, id, Operation::UnstructuredSsRequest, |out| UssdRes { string }.write(out))
                }
                Err(_) => Self::PASSING_FAULT.write(out, id, version),
            },
            Self::Instruction(instruction) => instruction.write(out, id),
            Self::Routing(result) => {
                write_result(out, id, Operation::SendRoutingInfo, |out| result.write(out, version))
            }
            Self::Acknowledged => write_result(out, id, Operation::UnstructuredSsNotify, |_| {}),
            Self::Result(operation, ref parameter) => write_result(out, id, operation, |out| out.extend(parameter)),
            Self::Informing(ref answer, status) => {
                answer.write(out, id, version);
                write_invoke(out, id.wrapping_add(1), Operation::InformServiceCentre, |out| status.write(out));
            }
            Self::Error(code) => code.write_component(out, id, version),
            Self::Reject(problem) => Reject::invoke(id, problem).write(out),
            Self::Undelivered(cause) => UserError::SmDeliveryFailure(cause).write_component(out, id, version),
            Self::InDoubt => {}
        }
    }
}

pub(crate) enum Reply {
    Now(Response),
    /// Nothing happens until the future is polled, so it can still be refused.
    Later(Pending<'static>),
    /// The same, for an answer before which the node invokes operations of its own in the dialogue.
    Talk(Box<dyn FnOnce(&mut Dialogue) -> Pending<'_>>),
}

type Pending<'a> = Pin<Box<dyn Future<Output = Response> + 'a>>;

impl Reply {
    pub(crate) fn later(response: impl Future<Output = Response> + 'static) -> Self {
        Self::Later(Box::pin(response))
    }

    pub(crate) fn talk(talk: impl AsyncFnOnce(&mut Dialogue) -> Response + 'static) -> Self {
        Self::Talk(Box::new(|dialogue| Box::pin(talk(dialogue))))
    }

    pub(crate) async fn response(self, dialogue: &mut Dialogue) -> Response {
        match self {
            Self::Now(response) => response,
            Self::Later(response) => response.await,
            Self::Talk(talk) => talk(dialogue).await,
        }
    }
}

impl From<Response> for Reply {
    fn from(response: Response) -> Self {
        Self::Now(response)
    }
}

/// A reply, and what it counts as.
pub(crate) type Handling = (Task, Reply);
