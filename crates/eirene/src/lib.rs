//! EIRENE functional numbers and the rules of Follow Me. Nothing here does I/O, reads a clock or knows SS7.
//!
//! A request passes [`fmm`] (the HLR's checks) and [`fmf`] (the FFN's). Whatever changes state is a function over a
//! [`Ledger`], so each rule is written once, whichever store runs it.

pub mod access;
pub mod alias;
mod answer;
mod bulk;
mod class;
pub mod fmf;
pub mod fmm;
mod function_name;
mod history;
pub mod hlr;
mod identity;
pub mod lda;
mod ledger;
mod network;
pub mod notification;
mod number;
pub mod provision;
mod request;
mod rules;
pub mod scp;
pub mod sms;
mod subscriber;
pub mod timetable;
pub mod unconfirmed;

pub use answer::{Answer, BulkReport, Outcome, Refusal};
pub use bulk::BulkSyntax;
pub use class::{BasicService, Classes, Function, Functions};
pub use history::{Action, Actor, Moment, Record};
pub use identity::{Imsi, Invalid, Location, Msisdn};
pub use ledger::{Claim, Directory, HomeLedger, Ledger, MailLedger, Registration, Release, Rows, Source, StoreFault};
pub use network::{Network, Networks};
pub use notification::Notification;
pub use number::{CallType, FunctionCode, FunctionalNumber, InternationalCode, Lengths, NumberRange, Root};
pub use request::{Operation, ParseError, Request};
pub use rules::Rules;
pub use subscriber::Subscriber;

#[cfg(test)]
mod fixtures;
