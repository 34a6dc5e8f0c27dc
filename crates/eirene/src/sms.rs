//! The SMS centre of TS 103 418: whom a message is for, and what becomes of it.

mod accounts;
mod addressing;
mod queue;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use ffn_sms::{Address, UserData};

pub use self::accounts::{Account, NumberPattern};
pub use self::addressing::Recipient;
pub use self::queue::{Submission, accept, claim, delete_all, expire, note_failure, refusal, settle, wake};
use crate::{FunctionalNumber, Invalid, Moment, Msisdn};

/// What the operator has decided.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Policy {
    pub accounts: Vec<Account>,
    /// The longest that a message waits.
    pub validity: Duration,
    /// The same for one to a functional number, which soon means another journey.
    pub function_validity: Duration,
    /// Reports have as much room again, and those for one sender half of that.
    pub max_waiting: usize,
    /// For one number.
    pub max_mailbox: usize,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            accounts: Vec::new(),
            validity: Duration::from_secs(24 * 3600),
            function_validity: Duration::from_secs(3600),
            max_waiting: 100_000,
            max_mailbox: 1000,
        }
    }
}

/// Whom a message is for. The messages for one target are delivered in their order.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Target {
    /// Whoever holds it at the time of each attempt.
    Function(FunctionalNumber),
    Phone(Msisdn),
    /// For its receipts.
    Account(Arc<str>),
}

const ACCOUNT: &str = "account:";

impl FromStr for Target {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        match (text.strip_prefix(ACCOUNT), text.strip_prefix('+')) {
            (Some(name), _) => Ok(Self::Account(name.into())),
            (_, Some(phone)) => phone.parse().map(Self::Phone),
            _ => text.parse().map(Self::Function),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Function(number) => number.fmt(f),
            Self::Phone(number) => write!(f, "+{number}"),
            Self::Account(name) => write!(f, "{ACCOUNT}{name}"),
        }
    }
}

/// The real originator, which gets the report whoever holds its number by then (5.4.3).
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sender {
    Mobile { msisdn: Msisdn, reference: u8 },
    Account { name: Arc<str>, source: Address },
}

/// The originator as it was when it sent. At least one is known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Calling {
    pub number: Option<FunctionalNumber>,
    pub msisdn: Option<Msisdn>,
}

impl Calling {
    /// Clause 5.4.2, and the third exception of 4.1.
    pub fn shown(self) -> Address {
        let phone = || Address::international(self.msisdn.map(Msisdn::digits).unwrap_or_default());
        self.number.map_or_else(phone, |number| Address::unknown(number.after_breakout()))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Reports {
    Never,
    OnFailure,
    Always,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Fate {
    Delivered,
    Expired,
    Undeliverable,
    /// By the operator.
    Deleted,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Content {
    Text {
        data: UserData,
        reports: Reports,
        /// Of a text that the centre has split. They have the next ids.
        parts_after: u8,
    },
    /// On the message `about`, whose sender and addresses it keeps.
    Report { about: i64, submitted: Moment, fate: Fate },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    /// That of the history's entry for its acceptance, or for the end of the message that it reports on.
    pub id: i64,
    pub target: Target,
    pub sender: Sender,
    pub calling: Calling,
    /// As it was submitted, with any short code.
    pub dialled: Address,
    pub content: Content,
    pub submitted: Moment,
    pub expires: Moment,
    pub progress: Progress,
}

impl Message {
    pub fn is_report(&self) -> bool {
        matches!(self.content, Content::Report { .. })
    }

    /// The id that the sender knows.
    fn last_part(&self) -> i64 {
        self.id + if let Content::Text { parts_after, .. } = self.content { parts_after.into() } else { 0 }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Progress {
    pub failed_attempts: u32,
    pub last_failure: Option<String>,
    /// The number that an HLR will name when the mobile of the latest attempt is back.
    pub awaits: Option<Msisdn>,
    /// Counts the alerts for its mobile, so that every node hears of them.
    pub alerts: u32,
    /// Until then a node is handing it to a dispatcher, which may be bound to others too.
    pub claimed_until: Option<Moment>,
}

/// What a record in the history says of a message beyond whom it is for (clause 4.1, item 6).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Particulars {
    /// A message that was refused has none.
    pub id: Option<i64>,
    pub calling: Calling,
}

/// Why a message is not accepted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("it names another SMS centre")]
    OtherCentre,
    #[error("its sender is no subscriber here, or not in the network of its switch")]
    Sender,
    #[error("the account may not send from that number")]
    Source,
    #[error(
        "it is for no valid functional number or phone number of any [[network]]; one of the type international is a phone number"
    )]
    Destination,
    #[error("it is for a short code that no SCP has resolved")]
    ShortCode,
    #[error("nobody holds the number")]
    NotHeld,
    #[error("the FFN of the number gave no answer")]
    NoAnswer,
    #[error("too many messages are waiting")]
    QueueFull,
}
