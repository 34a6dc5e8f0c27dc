use std::io;
use std::net::SocketAddr;

use crate::MAX_MESSAGE;

/// Why an association could not be made, or has ended. No association outlives an error.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("unknown transport {0:?}: use \"sctp\", \"sctp-udp\" or \"tcp\"")]
    UnknownKind(String),
    #[error("{0}")]
    InvalidOptions(&'static str),
    #[error(
        "this kernel has no SCTP and a raw socket cannot be opened ({0}): run `modprobe sctp`, \
         grant CAP_NET_RAW, or use the transport \"sctp-udp\" or \"tcp\""
    )]
    SctpUnavailable(io::Error),
    #[error("cannot bind {address}: {cause}")]
    Bind { address: SocketAddr, cause: io::Error },
    #[error("the peer refused the association")]
    Refused,
    #[error("the peer did not answer in time")]
    ConnectTimeout,
    #[error("the peer closed the association")]
    Closed,
    #[error("the association was aborted")]
    Aborted,
    #[error("the peer stopped answering")]
    Lost,
    #[error("the peer restarted")]
    Restarted,
    #[error("the peer sent a message length of {0}, outside 8 to {MAX_MESSAGE}")]
    Framing(u32),
    #[error(transparent)]
    Io(io::Error),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::ConnectionRefused => Self::Refused,
            io::ErrorKind::ConnectionReset | io::ErrorKind::ConnectionAborted => Self::Aborted,
            io::ErrorKind::BrokenPipe => Self::Closed,
            io::ErrorKind::TimedOut => Self::Lost,
            _ => Self::Io(error),
        }
    }
}
