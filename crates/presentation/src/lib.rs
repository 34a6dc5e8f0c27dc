//! Presentation of functional numbers (FFFS F 10 T 6003 4), for terminals and switches. Nothing here does I/O.
//!
//! ```
//! use ffn_presentation::{Calls, Direction, Element, Message, Screen};
//!
//! let sent = Element::presenting(Some("04921234501".parse()?)).encode();
//!
//! let mut calls = Calls::default();
//! calls.open(1, Direction::Terminating);
//! let caller = calls.receive(1, Message::Setup, Element::decode(&sent).ok().as_ref(), None).unwrap();
//! let labels = Screen::new("049".parse()?).labels(&caller);
//! assert_eq!(labels[0].to_string(), "FN 21234501 (train 12345, lead driver)");
//! # Ok::<(), ffn_eirene::Invalid>(())
//! ```

mod bearer;
mod calls;
mod element;
mod error;
mod item;
mod otdi;
mod own_numbers;
mod position;
mod screen;
mod sms;
#[cfg(test)]
mod tests;
pub mod unconfirmed;

pub use bearer::{Bearer, Setup};
pub use calls::{CallReference, Calls, Direction, Message};
pub use element::{Element, Protocol};
pub use error::Error;
pub use item::{Confirmation, Item, Meaning};
pub use otdi::Otdi;
pub use own_numbers::OwnNumbers;
pub use position::{Angle, Position, Scale};
pub use screen::{Label, LabelKind, Line, Party, Screen, meaning};
pub use sms::{SmsOriginator, TypeOfNumber};
