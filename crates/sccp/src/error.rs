use crate::{Address, MessageType};

/// Why a message cannot be read or written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the SCCP message ends early")]
    Truncated,
    #[error("{0} is not supported")]
    Unsupported(MessageType),
    #[error("protocol class {0} is not connectionless")]
    Class(u8),
    #[error("the pointer to the {0}, or its length, leads outside the message")]
    Pointer(&'static str),
    #[error("an address is shorter than its indicator says")]
    AddressTruncated,
    #[error("an address is longer than {} octets", Address::MAX_LENGTH)]
    AddressTooLong,
    #[error("the segmentation parameter does not have four octets")]
    Segmentation,
    #[error("there is no data to send")]
    NoData,
    #[error("{length} octets of data, where {limit} fit")]
    TooLong { length: usize, limit: usize },
}
