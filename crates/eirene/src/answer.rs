//! What a mobile is told: an outcome code and, for some, a text.

use std::fmt;

use crate::{BulkSyntax, Classes, FunctionCode, Msisdn, ParseError, unconfirmed};

/// The two digits that open an answer. Codes that this node never sends are kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Outcome(pub u8);

impl Outcome {
    pub const REGISTERED: Self = Self(1);
    pub const DEREGISTERED: Self = Self(2);
    pub const INTERROGATED: Self = Self(3);
    pub const BULK_REGISTERED: Self = Self(11);
    pub const BULK_DEREGISTERED: Self = Self(12);
    pub const NOT_AUTHORISED: Self = Self(22);
    pub const UNKNOWN_NUMBER: Self = Self(41);
    pub const NOT_SUBSCRIBED: Self = Self(42);
    pub const HELD_BY_ANOTHER: Self = Self(unconfirmed::HELD_BY_ANOTHER);
    pub const NOT_HELD: Self = Self(62);
    pub const NOT_THE_HOLDER: Self = Self(unconfirmed::NOT_THE_HOLDER);
    pub const UNPARSEABLE: Self = Self(unconfirmed::INSUFFICIENT_INFORMATION);

    pub fn is_success(self) -> bool {
        self.0 < 20
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::REGISTERED => "registered",
            Self::DEREGISTERED => "deregistered",
            Self::INTERROGATED => "held",
            Self::BULK_REGISTERED => "bulk registration done",
            Self::BULK_DEREGISTERED => "bulk deregistration done",
            Self::NOT_AUTHORISED => "not authorised",
            Self::UNKNOWN_NUMBER => "unknown functional number",
            Self::NOT_SUBSCRIBED => "no Follow Me subscription",
            Self::HELD_BY_ANOTHER => "another mobile holds the number",
            Self::NOT_HELD => "nobody holds the number",
            Self::NOT_THE_HOLDER => "that MSISDN is not the holder",
            Self::UNPARSEABLE => "the string cannot be parsed",
            _ => "unknown outcome code",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}", self.0)
    }
}

/// Why a request was refused. The mobile gets only the outcome code; the history keeps the reason.
///
/// A radio deletes the number from its SIM on some of these codes (FFFS 5.4.2), so none stands for a passing fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the subscriber has no class of registration")]
    NotSubscribed,
    #[error("the string cannot be parsed")]
    Unparseable,
    #[error("the functional number is empty or malformed")]
    MalformedNumber,
    #[error("the functional number is barred")]
    Barred,
    #[error("no FFN is known for the international code")]
    NoFfn,
    #[error("the number belongs to another FFN")]
    OtherFfn,
    #[error("the number is not open to mobiles")]
    ClosedToMobiles,
    #[error("the subscriber needs class {0}")]
    LacksClass(Classes),
    #[error("the subscriber needs supervisor class {0}")]
    LacksSupervisorClass(Classes),
    #[error("the initiator does not belong to the network that asked")]
    ForeignInitiator,
    #[error("the mobile already holds {0} groups of numbers")]
    TooManyGroups(usize),
    #[error("{0} holds the number")]
    HeldByAnother(Msisdn),
    #[error("nobody holds the number")]
    NotHeld,
    #[error("the holder is {0}")]
    NotTheHolder(Msisdn),
}

impl Refusal {
    /// `None` for a string of another service, which gets no Follow Me answer at all.
    pub fn of(error: ParseError) -> Option<Self> {
        match error {
            ParseError::OtherService => None,
            ParseError::Unparseable => Some(Self::Unparseable),
            ParseError::BadNumber => Some(Self::MalformedNumber),
        }
    }

    pub fn outcome(self) -> Outcome {
        match self {
            Self::NotSubscribed => Outcome::NOT_SUBSCRIBED,
            Self::Unparseable => Outcome::UNPARSEABLE,
            Self::MalformedNumber | Self::Barred | Self::NoFfn | Self::OtherFfn => Outcome::UNKNOWN_NUMBER,
            Self::ClosedToMobiles
            | Self::LacksClass(_)
            | Self::LacksSupervisorClass(_)
            | Self::ForeignInitiator
            | Self::TooManyGroups(_) => Outcome::NOT_AUTHORISED,
            Self::HeldByAnother(_) => Outcome::HELD_BY_ANOTHER,
            Self::NotHeld => Outcome::NOT_HELD,
            Self::NotTheHolder(_) => Outcome::NOT_THE_HOLDER,
        }
    }
}

/// How each function code of a bulk request fared.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct BulkReport {
    pub done: Vec<FunctionCode>,
    pub failed: Vec<FunctionCode>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Code(Outcome),
    Holder(Msisdn),
    Bulk(Outcome, BulkReport),
}

impl From<Refusal> for Answer {
    fn from(refusal: Refusal) -> Self {
        Self::Code(refusal.outcome())
    }
}

impl Answer {
    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Code(outcome) | Self::Bulk(outcome, _) => *outcome,
            Self::Holder(_) => Outcome::INTERROGATED,
        }
    }

    pub fn text(&self, syntax: &BulkSyntax) -> String {
        let mut text = String::with_capacity(24);
        let Outcome(code) = self.outcome();
        text.extend([code / 10 % 10, code % 10].map(|digit| char::from(b'0' + digit)));
        match self {
            Self::Code(_) => {}
            Self::Holder(msisdn) => {
                text.push(' ');
                text.push_str(msisdn.digits().text().as_str());
            }
            Self::Bulk(_, report) => {
                let mut lists = String::new();
                syntax.write_list(&report.done, &mut lists);
                syntax.write_list(&report.failed, &mut lists);
                text.push(' ');
                text.push_str(lists.trim_start_matches(|character: char| !character.is_ascii_digit()));
            }
        }
        text
    }

    /// Reads another node's answer. Text that cannot be understood leaves the bare code.
    pub fn parse(text: &str, syntax: &BulkSyntax) -> Option<Self> {
        let (code, rest) = text.split_at_checked(2)?;
        let outcome = Outcome(code.parse::<FunctionCode>().ok()?.value());
        let detailed = match outcome {
            Outcome::INTERROGATED => rest.trim().trim_start_matches('+').parse().ok().map(Self::Holder),
            Outcome::BULK_REGISTERED | Outcome::BULK_DEREGISTERED => {
                parse_report(rest, syntax).map(|report| Self::Bulk(outcome, report))
            }
            _ => None,
        };
        Some(detailed.unwrap_or(Self::Code(outcome)))
    }
}

fn parse_report(text: &str, syntax: &BulkSyntax) -> Option<BulkReport> {
    let fields = syntax.fields(text)?;
    let (count, rest) = fields.split_first()?;
    let (done, rest) = rest.split_at_checked(count.value().into())?;
    let (count, failed) = rest.split_first()?;
    (failed.len() == usize::from(count.value())).then(|| BulkReport { done: done.to_vec(), failed: failed.to_vec() })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::{codes, msisdn, seeded};

    #[test]
    fn answers_are_written_and_read() {
        let report = |done, failed| BulkReport { done: codes(done), failed: codes(failed) };
        for (text, answer) in [
            ("01", Answer::Code(Outcome::REGISTERED)),
            ("65", Answer::Code(Outcome(65))),
            ("03 4918358000001", Answer::Holder(msisdn("4918358000001"))),
            ("11 03 01 07 08 01 10", Answer::Bulk(Outcome::BULK_REGISTERED, report("01 07 08", "10"))),
            ("12 00 01 01", Answer::Bulk(Outcome::BULK_DEREGISTERED, report("", "01"))),
        ] {
            assert_eq!(answer.text(&BulkSyntax::default()), text);
            assert_eq!(Answer::parse(text, &BulkSyntax::default()), Some(answer));
        }
    }

    #[test]
    fn a_space_follows_the_code_whatever_the_separator() {
        let answer = Answer::Bulk(Outcome::BULK_REGISTERED, BulkReport { done: codes("01"), failed: vec![] });
        assert_eq!(answer.text(&BulkSyntax::default().with_separator(",").unwrap()), "11 01,01,00");
        assert_eq!(answer.text(&BulkSyntax::default().with_separator("").unwrap()), "11 010100");
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn whatever_is_read_can_be_written_again(text in "(11|12|03|.{0,2})( ?0[0-2]| ?[0-9]{2}|.){0,8}") {
            let syntax = BulkSyntax::default();
            if let Some(answer) = Answer::parse(&text, &syntax) {
                prop_assert_eq!(Answer::parse(&answer.text(&syntax), &syntax), Some(answer));
            }
        }
    }
}
