//! The Reject component and its problem codes (Q.773 4.2.2).

use std::fmt;

use ffn_ber::{Error, Reader, Tag, Writer, wire_enum};

use crate::component::REJECT;
use crate::{ComponentType, InvokeId};

const GENERAL_PROBLEM: Tag = Tag::context(0);
const INVOKE_PROBLEM: Tag = Tag::context(1);
const RESULT_PROBLEM: Tag = Tag::context(2);
const ERROR_PROBLEM: Tag = Tag::context(3);

wire_enum! {
    pub enum GeneralProblem {
        UnrecognizedComponent = 0 => "unrecognizedComponent",
        MistypedComponent = 1 => "mistypedComponent",
        BadlyStructuredComponent = 2 => "badlyStructuredComponent",
    }
}

wire_enum! {
    pub enum InvokeProblem {
        DuplicateInvokeId = 0 => "duplicateInvokeID",
        UnrecognizedOperation = 1 => "unrecognizedOperation",
        MistypedParameter = 2 => "mistypedParameter",
        ResourceLimitation = 3 => "resourceLimitation",
        InitiatingRelease = 4 => "initiatingRelease",
        UnrecognizedLinkedId = 5 => "unrecognizedLinkedID",
        LinkedResponseUnexpected = 6 => "linkedResponseUnexpected",
        UnexpectedLinkedOperation = 7 => "unexpectedLinkedOperation",
    }
}

wire_enum! {
    pub enum ResultProblem {
        UnrecognizedInvokeId = 0 => "unrecognizedInvokeID",
        ReturnResultUnexpected = 1 => "returnResultUnexpected",
        MistypedParameter = 2 => "mistypedParameter",
    }
}

wire_enum! {
    pub enum ErrorProblem {
        UnrecognizedInvokeId = 0 => "unrecognizedInvokeID",
        ReturnErrorUnexpected = 1 => "returnErrorUnexpected",
        UnrecognizedError = 2 => "unrecognizedError",
        UnexpectedError = 3 => "unexpectedError",
        MistypedParameter = 4 => "mistypedParameter",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Problem {
    General(GeneralProblem),
    Invoke(InvokeProblem),
    ReturnResult(ResultProblem),
    ReturnError(ErrorProblem),
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::General(problem) => write!(f, "general problem {problem}"),
            Self::Invoke(problem) => write!(f, "invoke problem {problem}"),
            Self::ReturnResult(problem) => write!(f, "return result problem {problem}"),
            Self::ReturnError(problem) => write!(f, "return error problem {problem}"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reject {
    /// `None` if it was not derivable.
    pub id: Option<InvokeId>,
    pub problem: Problem,
}

impl Reject {
    /// The answer to an Invoke that cannot be carried out.
    pub fn invoke(id: InvokeId, problem: InvokeProblem) -> Self {
        Self { id: Some(id), problem: Problem::Invoke(problem) }
    }

    /// The invocation of the Reject's receiver that gets no other answer now.
    pub fn ended_invocation(self) -> Option<InvokeId> {
        self.id.filter(|_| matches!(self.problem, Problem::General(_) | Problem::Invoke(_)))
    }

    pub fn write(self, out: &mut Vec<u8>) {
        let (tag, value) = match self.problem {
            Problem::General(problem) => (GENERAL_PROBLEM, problem.value()),
            Problem::Invoke(problem) => (INVOKE_PROBLEM, problem.value()),
            Problem::ReturnResult(problem) => (RESULT_PROBLEM, problem.value()),
            Problem::ReturnError(problem) => (ERROR_PROBLEM, problem.value()),
        };
        out.put_constructed(REJECT, |out| {
            match self.id {
                Some(id) => out.put_integer(Tag::INTEGER, id),
                None => out.put_primitive(Tag::NULL, &[]),
            }
            out.put_integer(tag, value);
        });
    }

    pub(crate) fn read(mut fields: Reader<'_>) -> Result<Self, Error> {
        let id = match fields.optional(Tag::NULL)? {
            Some(_) => None,
            None => Some(fields.require(Tag::INTEGER)?.integer()?),
        };
        let code = fields.next().ok_or(Error::Missing(GENERAL_PROBLEM))??;
        let problem = match code.tag {
            GENERAL_PROBLEM => Problem::General(code.named()?),
            INVOKE_PROBLEM => Problem::Invoke(code.named()?),
            RESULT_PROBLEM => Problem::ReturnResult(code.named()?),
            ERROR_PROBLEM => Problem::ReturnError(code.named()?),
            tag => return Err(Error::Unexpected(tag)),
        };
        fields.finish()?;
        Ok(Self { id, problem })
    }
}

/// A received component that this side refuses (TC-L-REJECT).
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{}", reject.problem)]
pub struct LocalReject {
    pub reject: Reject,
    /// `None` if the type is not recognised.
    pub component: Option<ComponentType>,
}

impl LocalReject {
    /// The invoke id of a refused result or error. If that invocation of ours was pending, it is over.
    pub fn ended_invocation(self) -> Option<InvokeId> {
        let is_answer = matches!(self.component, Some(ComponentType::ReturnResult | ComponentType::ReturnError));
        self.reject.id.filter(|_| is_answer)
    }

    /// What the peer is told. A Reject is never rejected (Q.774 3.2.2.2).
    #[inline]
    pub(crate) fn for_peer(self) -> Option<Reject> {
        (self.component != Some(ComponentType::Reject)).then_some(self.reject)
    }
}
