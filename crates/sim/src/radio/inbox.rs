//! The short messages and status reports that reach a radio.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;

use ffn_map::errors::DeliveryCause;
use ffn_sms::{Address, Deliver, StatusReport, Terminated, UserData};
use tokio::sync::mpsc;

/// Beyond this many messages that lack a part, the oldest is forgotten.
const MAX_INCOMPLETE: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Received {
    Message(ShortMessage),
    Report(StatusReport),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ShortMessage {
    pub originator: Address,
    /// All of them, in order.
    pub parts: Vec<UserData>,
}

impl ShortMessage {
    /// `None` if it is data.
    pub fn text(&self) -> Option<String> {
        self.parts.iter().map(UserData::text).collect()
    }

    /// Without the headers.
    pub fn octets(&self) -> Vec<u8> {
        self.parts.iter().flat_map(|part| part.split().1).collect()
    }
}

/// TP-ST in words (TS 23.040 9.2.3.15).
pub(crate) fn meaning(status: u8) -> &'static str {
    match status {
        0x00..=0x1F => "delivered",
        0x20..=0x3F => "still waiting",
        0x46 => "expired",
        0x47 | 0x48 => "deleted",
        _ => "undeliverable",
    }
}

/// A peer's control characters are escaped.
impl fmt::Display for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Report(report) => write!(f, "report on the SMS to {}: {}", report.recipient, meaning(report.status)),
            Self::Message(message) => match message.text() {
                Some(text) => write!(f, "SMS from {}: {text:?}", message.originator),
                None => write!(f, "SMS from {}: data {}", message.originator, hex::encode(message.octets())),
            },
        }
    }
}

/// What the parts of one message share.
#[derive(PartialEq)]
struct Series {
    originator: Address,
    reference: u16,
    count: u8,
}

pub(crate) struct Inbox {
    incomplete: RefCell<Vec<(Series, BTreeMap<u8, UserData>)>>,
    unread: mpsc::Sender<Received>,
}

impl Inbox {
    pub(super) fn new(unread: mpsc::Sender<Received>) -> Self {
        Self { incomplete: RefCell::default(), unread }
    }

    pub(crate) fn take(&self, tpdu: Terminated) -> Result<(), DeliveryCause> {
        let place = self.unread.try_reserve().map_err(|_| DeliveryCause::MemoryCapacityExceeded)?;
        match tpdu {
            Terminated::StatusReport(report) => place.send(Received::Report(report)),
            Terminated::Deliver(Deliver { originator, data, .. }) => {
                if let Some(parts) = self.complete(originator, data) {
                    place.send(Received::Message(ShortMessage { originator, parts }));
                }
            }
        }
        Ok(())
    }

    /// The whole message, if this is the last part that it lacked. Parts may come in any order, and twice.
    fn complete(&self, originator: Address, data: UserData) -> Option<Vec<UserData>> {
        let Some((reference, count, number)) = concatenation(data.split().0) else { return Some(vec![data]) };
        let (series, mut incomplete) = (Series { originator, reference, count }, self.incomplete.borrow_mut());
        let mut parts = incomplete.extract_if(.., |(other, _)| *other == series).next().unzip().1.unwrap_or_default();
        parts.insert(number, data);
        if parts.len() == usize::from(count) {
            return Some(parts.into_values().collect());
        }
        if incomplete.len() == MAX_INCOMPLETE {
            incomplete.remove(0);
        }
        incomplete.push((series, parts));
        None
    }
}

/// A part's reference, the count of parts, and its number (9.2.3.24.1, 9.2.3.24.8). A wrong number voids the element.
fn concatenation(mut header: &[u8]) -> Option<(u16, u8, u8)> {
    let (reference, count, number) = loop {
        let (&[kind, length], rest) = header.split_first_chunk()?;
        let (element, rest) = rest.split_at_checked(length.into())?;
        match (kind, element) {
            (0x00, &[reference, count, number]) => break (reference.into(), count, number),
            (0x08, &[high, low, count, number]) => break (u16::from_be_bytes([high, low]), count, number),
            _ => header = rest,
        }
    };
    (1..=count).contains(&number).then_some((reference, count, number))
}
