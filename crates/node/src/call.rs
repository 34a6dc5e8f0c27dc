//! One operation that a peer invokes, and what a role makes of it.

use std::pin::Pin;

use ffn_eirene::{Location, Outcome};
use ffn_map::call_handling::SendRoutingInfoRes;
use ffn_map::dialogue::Open;
use ffn_map::ussd::{UssdRes, UssdString};
use ffn_map::{ErrorCode, Operation};
use ffn_stack::Stack;
use ffn_tcap::{InvokeId, InvokeProblem, Reject, write_result};

use crate::Task;

/// Who invokes an operation, and with which references.
#[derive(Clone, Copy)]
pub(crate) struct Caller<'a> {
    pub(crate) stack: &'a Stack,
    pub(crate) origin: Location,
    pub(crate) ssn: Option<u8>,
    pub(crate) open: Open,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Response {
    /// The outcome code is `None` in a relayed text that has none.
    Ussd(UssdString, Option<Outcome>),
    Routing(SendRoutingInfoRes),
    /// The empty result of a notification.
    Acknowledged,
    Error(ErrorCode),
    Reject(InvokeProblem),
}

impl Response {
    /// A passing fault is never an outcome code: a radio would delete the number from its SIM (FFFS 5.4.2).
    pub(crate) const PASSING_FAULT: Self = Self::Error(ErrorCode::SystemFailure);

    #[inline]
    pub(crate) fn write(&self, out: &mut Vec<u8>, id: InvokeId, version: u8) {
        match *self {
            Self::Ussd(string, _) => {
                write_result(out, id, Operation::ProcessUnstructuredSsRequest, |out| UssdRes { string }.write(out));
            }
            Self::Routing(result) => {
                write_result(out, id, Operation::SendRoutingInfo, |out| result.write(out, version))
            }
            Self::Acknowledged => write_result(out, id, Operation::UnstructuredSsNotify, |_| {}),
            Self::Error(code) => code.write_component(out, id, version),
            Self::Reject(problem) => Reject::invoke(id, problem).write(out),
        }
    }
}

pub(crate) enum Reply {
    Now(Response),
    /// Nothing happens until the future is polled, so it can still be refused.
    Later(Pin<Box<dyn Future<Output = Response>>>),
}

impl Reply {
    pub(crate) fn later(response: impl Future<Output = Response> + 'static) -> Self {
        Self::Later(Box::pin(response))
    }
}

impl From<Response> for Reply {
    fn from(response: Response) -> Self {
        Self::Now(response)
    }
}

/// A reply, and what it counts as.
pub(crate) type Handling = (Task, Reply);
