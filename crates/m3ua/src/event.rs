use std::fmt;

use crate::{Affected, Error, ErrorCode, PointCode, Status, UnavailabilityCause};

/// The state of the ASP (section 4.3.1): ours in an [`Asp`](crate::Asp), the peer's in a [`Gateway`](crate::Gateway).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Down,
    Inactive,
    /// Active for at least one routing context.
    Active,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Down => "ASP-DOWN",
            Self::Inactive => "ASP-INACTIVE",
            Self::Active => "ASP-ACTIVE",
        })
    }
}

/// What the owner should know. `Display` makes a log line of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    StateChanged(State),
    /// MTP-PAUSE: these destinations could be reached over this association, and now cannot.
    Paused(Affected),
    /// MTP-RESUME: those of these destinations that were paused no longer are.
    Resumed(Affected),
    /// International networks have no levels. Level 0 ends the congestion.
    Congested {
        affected: Affected,
        level: Option<u8>,
    },
    /// The destination can be reached, but its user part with this service indicator cannot.
    UserPartUnavailable {
        point_code: PointCode,
        user: u16,
        cause: UnavailabilityCause,
    },
    /// The peer sent NTFY.
    Notified(Status),
    /// The peer sent ERR.
    PeerError(ErrorCode),
    /// A message was dropped and, unless it was an ERR, answered with one.
    Refused(Error),
    /// Nothing was heard for a whole interval after a BEAT. The owner must drop the association.
    HeartbeatMissed,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StateChanged(state) => write!(f, "now {state}"),
            Self::Paused(affected) => write!(f, "point code {affected} is unavailable"),
            Self::Resumed(affected) => write!(f, "point code {affected} is available"),
            Self::Congested { affected, level: None } => write!(f, "point code {affected} is congested"),
            Self::Congested { affected, level: Some(level) } => {
                write!(f, "point code {affected} has congestion level {level}")
            }
            Self::UserPartUnavailable { point_code, user, cause } => {
                write!(f, "user part {user} at point code {point_code} is unavailable: {cause}")
            }
            Self::Notified(status) => write!(f, "the peer notifies {status}"),
            Self::PeerError(code) => write!(f, "the peer reports an error: {code}"),
            Self::Refused(error) => write!(f, "refused a message: {error}"),
            Self::HeartbeatMissed => f.write_str("the peer does not answer heartbeats"),
        }
    }
}
