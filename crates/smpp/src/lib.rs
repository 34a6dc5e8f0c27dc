//! An SMPP 3.4 server for dispatcher systems. It knows nothing of the node: what is submitted comes out of a
//! channel as the user data of TS 23.040, and what is to be delivered goes in as such.

mod address;
mod admission;
mod content;
mod deliver;
mod link;
mod registry;
mod server;
mod session;
mod submit;
mod validity;

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use ffn_sms::{Address, UserData, Validity};
use jiff::Timestamp;
use secrecy::SecretString;
pub use server::Server;
use tokio::sync::oneshot;

#[derive(Debug, Clone)]
pub struct Account {
    pub name: Arc<str>,
    pub password: SecretString,
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub accounts: Vec<Account>,
    /// Unanswered requests each way, for each session.
    pub window: usize,
    /// The silence after which the peer is asked whether it is there.
    pub enquire_link: Duration,
    /// How long a peer may take to answer, or to read what it is sent.
    pub answer_timeout: Duration,
}

/// When the sender wants a receipt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Receipt {
    Never,
    OnFailure,
    Always,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    Source,
    Destination,
    QueueFull,
    System,
    /// The message may have been stored. Neither answer would be true, so the session is closed without one.
    InDoubt,
}

#[derive(Debug)]
pub struct Submission {
    pub account: Arc<str>,
    pub peer: IpAddr,
    /// Has no digits if none was given.
    pub source: Address,
    pub destination: Address,
    pub parts: Vec<UserData>,
    pub validity: Option<Validity>,
    pub receipt: Receipt,
    /// Takes the message's id. Dropping it means [`Refusal::InDoubt`].
    pub reply: oneshot::Sender<Result<i64, Refusal>>,
}

/// How a message ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Delivered,
    Expired,
    Undeliverable,
    Deleted,
}

/// The addresses are those of the deliver_sm: a receipt's source is where the message went.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Delivery {
    Message {
        source: Address,
        destination: Address,
        data: UserData,
    },
    Receipt {
        id: i64,
        source: Address,
        destination: Address,
        submitted: Timestamp,
        done: Timestamp,
        state: State,
        error: u8,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Undelivered {
    #[error("the account has no session that receives")]
    NotBound,
    #[error("{0}")]
    Temporary(String),
    #[error("{0}")]
    Permanent(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Session {
    pub account: Arc<str>,
    pub peer: SocketAddr,
    pub can_send: bool,
    pub can_receive: bool,
    pub is_encrypted: bool,
    pub since: Timestamp,
}

#[cfg(test)]
mod tests;
