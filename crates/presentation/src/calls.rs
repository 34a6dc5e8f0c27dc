//! The Call-List of FFFS 11: for each call of a terminal, what it presents and what it has been told.

use std::collections::BTreeMap;

use ffn_eirene::FunctionalNumber;

use crate::{Element, Line, Party};

/// Given by call control, and unique among a terminal's calls.
pub type CallReference = u16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Originating,
    Terminating,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Message {
    Setup,
    Alert,
    Connect,
}

impl Message {
    fn sender(self) -> Direction {
        if self == Self::Setup { Direction::Originating } else { Direction::Terminating }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Call {
    direction: Direction,
    presented: Option<Element>,
    party: Party,
}

/// A signal that fits no call is ignored, and gives `None` (FFFS 11.2).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Calls(BTreeMap<CallReference, Call>);

impl Calls {
    /// `false` if the reference is in use. That call is left as it is.
    pub fn open(&mut self, reference: CallReference, direction: Direction) -> bool {
        let is_new = !self.0.contains_key(&reference);
        self.0.entry(reference).or_insert(Call { direction, presented: None, party: Party::default() });
        is_new
    }

    /// UUS_REQ: the element for a message about to be sent. CONNECT repeats that of ALERT (FFFS 7).
    pub fn send(
        &mut self,
        reference: CallReference,
        message: Message,
        own: Option<FunctionalNumber>,
    ) -> Option<Element> {
        let call = self.0.get_mut(&reference).filter(|call| call.direction == message.sender())?;
        Some(call.presented.get_or_insert_with(|| Element::presenting(own)).clone())
    }

    /// UUS_IND, with the message's CLIP or COLP: the party to display now.
    ///
    /// The last element counts, even if it has no valid number. A message without one changes nothing of it (FFFS 7).
    pub fn receive(
        &mut self,
        reference: CallReference,
        message: Message,
        element: Option<&Element>,
        line: Option<Line>,
    ) -> Option<Party> {
        let party = &mut self.0.get_mut(&reference).filter(|call| call.direction != message.sender())?.party;
        if let Some(element) = element {
            party.number = element.number();
            party.originator = element.otdi().filter(|_| message == Message::Setup);
        }
        party.line = line.or(party.line);
        Some(*party)
    }

    /// Whom to display when a held or waiting call is taken up.
    pub fn party(&self, reference: CallReference) -> Option<Party> {
        self.0.get(&reference).map(|call| call.party)
    }

    pub fn release(&mut self, reference: CallReference) -> Option<Party> {
        self.0.remove(&reference).map(|call| call.party)
    }

    pub fn iter(&self) -> impl Iterator<Item = (CallReference, Party)> {
        self.0.iter().map(|(reference, call)| (*reference, call.party))
    }
}
