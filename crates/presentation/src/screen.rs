//! What a terminal shows of the other party (FFFS 5, 8 and 10).

use std::collections::BTreeMap;
use std::fmt;

use ffn_digits::Digits;
use ffn_eirene::{CallType, FunctionalNumber, InternationalCode};

use crate::Otdi;

/// What CLIP or COLP gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Line {
    Phone(Digits),
    /// The reference of a group or broadcast call.
    GroupCall(Digits),
}

/// What is known of the other end of a call.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Party {
    pub number: Option<FunctionalNumber>,
    pub originator: Option<Otdi>,
    pub line: Option<Line>,
}

/// FFFS 8: each number on the display says whether it is a functional one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub enum LabelKind {
    #[strum(to_string = "FN")]
    Functional,
    /// The abridged functional number of whoever started a group call.
    #[strum(to_string = "Originator FN")]
    Originator,
    #[strum(to_string = "Group call")]
    GroupCall,
    Phone,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Label {
    pub kind: LabelKind,
    /// Digits, or a name from the directory.
    pub text: String,
    /// Such as `train 12345, lead driver`.
    pub meaning: Option<String>,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind, self.text)?;
        self.meaning.iter().try_for_each(|meaning| write!(f, " ({meaning})"))
    }
}

/// A terminal's choices among what the FFFS permits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Screen {
    /// The user's network.
    pub network: InternationalCode,
    /// Leaves the international code out of that network's numbers.
    pub national: bool,
    /// Shows the phone number even where there is a functional one.
    pub phone_too: bool,
    /// Names that stand in for phone numbers.
    pub directory: BTreeMap<Digits, String>,
}

impl Screen {
    pub fn new(network: InternationalCode) -> Self {
        Self { network, national: true, phone_too: false, directory: BTreeMap::new() }
    }

    /// The most important first; none if nothing is known.
    pub fn labels(&self, party: &Party) -> Vec<Label> {
        let originator = party.originator.filter(|otdi| !otdi.abridged().is_empty()).map(|otdi| Label {
            kind: LabelKind::Originator,
            text: otdi.abridged().to_string(),
            meaning: otdi.number(self.network).and_then(meaning),
        });
        let line = party.line.and_then(|line| self.line(line, party.number.is_none() || self.phone_too));
        [party.number.map(|number| self.number(number)), originator, line].into_iter().flatten().collect()
    }

    /// Also for the terminal's own number (FFFS 4).
    pub fn number(&self, number: FunctionalNumber) -> Label {
        let digits = if self.national && number.is_of(self.network) { number.national() } else { number.digits() };
        Label { kind: LabelKind::Functional, text: digits.to_string(), meaning: meaning(number) }
    }

    fn line(&self, line: Line, wants_phone: bool) -> Option<Label> {
        let (kind, digits, name) = match line {
            Line::Phone(digits) => (wants_phone.then_some(LabelKind::Phone)?, digits, self.directory.get(&digits)),
            Line::GroupCall(digits) => (LabelKind::GroupCall, digits, None),
        };
        let text = name.cloned().unwrap_or_else(|| digits.to_string());
        (!digits.is_empty()).then_some(Label { kind, text, meaning: None })
    }
}

/// A number in words, such as `train 12345, lead driver`. A short code has none.
pub fn meaning(number: FunctionalNumber) -> Option<String> {
    let function = number.function_name().map_or_else(|| format!("function {}", number.function_digits()), Into::into);
    match number.call_type() {
        CallType::ShortCode => None,
        CallType::Team | CallType::Controller => Some(format!("location {}, {function}", number.user_number())),
        vehicle => Some(format!("{vehicle} {}, {function}", number.user_number())),
    }
}
