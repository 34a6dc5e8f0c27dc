//! Why a dialogue or an operation gave no result.

use ffn_map::ErrorCode;
use ffn_sccp::ReturnCause;
use ffn_tcap::{Code, ContextName, Problem, ProviderAbort, UsageError};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("the peer answered with the error {}", ErrorCode::of(*code).map_or(code.to_string(), |name| name.to_string()))]
    Error { code: Code, parameter: Vec<u8> },
    #[error("the operation was rejected: {0}")]
    Rejected(Problem),
    #[error("no answer came in time")]
    Timeout,
    #[error("the peer ended the dialogue without an answer")]
    Ended,
    /// `offered` is the context that the peer would serve instead.
    #[error("the peer refused the dialogue")]
    Refused { offered: Option<ContextName> },
    #[error("the peer aborted the dialogue")]
    UserAbort,
    #[error("TCAP aborted the dialogue: {0}")]
    ProviderAbort(ProviderAbort),
    #[error("the network returned the message: {0}")]
    Returned(ReturnCause),
    #[error("the destination belongs to no configured network")]
    UnknownNetwork,
    #[error("the message is too long for SCCP")]
    TooLong,
    #[error("no link in service reaches the destination")]
    Unreachable,
    #[error("the way to the destination is congested")]
    Congested,
    #[error("too many dialogues are open")]
    Overload,
    #[error("the node is stopping")]
    Stopping,
    #[error(transparent)]
    Misuse(UsageError),
}

impl Failure {
    /// The peer's own MAP error, or else a passing fault.
    pub fn to_error(&self) -> ErrorCode {
        match self {
            Self::Error { code, .. } => ErrorCode::of(*code).unwrap_or(ErrorCode::SystemFailure),
            _ => ErrorCode::SystemFailure,
        }
    }

    /// Whether the attempt never left this node, for a reason that will pass. Then it says nothing about the peer.
    pub fn is_local(&self) -> bool {
        matches!(self, Self::Unreachable | Self::Congested | Self::Overload | Self::Stopping)
    }
}
