use crate::{Class, ErrorCode, Kind, Tag, TrafficMode};

/// Why a message is refused: first bad bytes, then well-formed messages from a misbehaving peer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("shorter than an M3UA header")]
    Truncated,
    #[error("M3UA version {0}, not 1")]
    Version(u8),
    #[error("the header announces {announced} octets, but there are {actual}")]
    Length { announced: u32, actual: usize },
    #[error("wrong length of {0}")]
    ParameterLength(Tag),
    #[error("wrong value of {0}")]
    ParameterValue(Tag),
    #[error("{0} is missing")]
    MissingParameter(Tag),

    #[error("{0} is not supported")]
    Unsupported(Kind),
    #[error("{0} is not expected in this state")]
    Unexpected(Kind),
    #[error("{0} came on stream {1}, not 0")]
    Stream(Kind, u16),
    #[error("routing context {0} is not configured")]
    RoutingContext(u32),
    #[error("network appearance {0} is not configured")]
    NetworkAppearance(u32),
    #[error("the peer asks for {0}, which is not configured")]
    TrafficMode(TrafficMode),
    #[error("this side is going out of service")]
    OutOfService,
}

impl Error {
    /// The code of the ERR that tells the peer.
    pub fn code(self) -> ErrorCode {
        match self {
            Self::Truncated | Self::Length { .. } => ErrorCode::ProtocolError,
            Self::Version(_) => ErrorCode::InvalidVersion,
            Self::ParameterLength(_) => ErrorCode::ParameterFieldError,
            Self::ParameterValue(_) => ErrorCode::InvalidParameterValue,
            Self::MissingParameter(_) => ErrorCode::MissingParameter,
            Self::Unsupported(kind) => match kind.class() {
                // Section 4.4.1 asks this of a node without dynamic registration.
                Class::Unknown(_) | Class::RoutingKeyManagement => ErrorCode::UnsupportedMessageClass,
                _ => ErrorCode::UnsupportedMessageType,
            },
            Self::Unexpected(_) => ErrorCode::UnexpectedMessage,
            Self::Stream(..) => ErrorCode::InvalidStreamIdentifier,
            Self::RoutingContext(_) => ErrorCode::InvalidRoutingContext,
            Self::NetworkAppearance(_) => ErrorCode::InvalidNetworkAppearance,
            Self::TrafficMode(_) => ErrorCode::UnsupportedTrafficMode,
            Self::OutOfService => ErrorCode::ManagementBlocking,
        }
    }
}
