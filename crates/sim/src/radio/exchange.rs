//! One USSD string and what came back.

use std::fmt;

use ffn_eirene::{Answer, BulkSyntax, FunctionCode, Outcome};

use crate::Fault;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Exchange {
    pub request: String,
    pub reply: Result<String, Fault>,
    /// The reply, if it is a Follow Me answer.
    pub answer: Option<Answer>,
}

impl Exchange {
    pub fn new(request: String, reply: Result<String, Fault>, syntax: &BulkSyntax) -> Self {
        let answer = reply.as_ref().ok().and_then(|text| Answer::parse(text, syntax));
        Self { request, reply, answer }
    }

    pub fn outcome(&self) -> Option<Outcome> {
        self.answer.as_ref().map(Answer::outcome)
    }

    /// The answer in words.
    pub fn meaning(&self) -> Option<String> {
        let list = |codes: &[FunctionCode]| match codes {
            [] => "none".to_owned(),
            codes => codes.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "),
        };
        Some(match self.answer.as_ref()? {
            Answer::Code(outcome) => outcome.meaning().to_owned(),
            Answer::Holder(_) => "the holder".to_owned(),
            Answer::Bulk(outcome, report) => {
                let single =
                    if *outcome == Outcome::BULK_REGISTERED { Outcome::REGISTERED } else { Outcome::DEREGISTERED };
                format!("{} {}; failed {}", single.meaning(), list(&report.done), list(&report.failed))
            }
        })
    }

    /// What came back, with its meaning. A peer's control characters are escaped.
    pub fn result(&self) -> String {
        match (&self.reply, self.meaning()) {
            (Ok(text), Some(meaning)) => format!("{} ({meaning})", text.escape_debug()),
            (Ok(text), None) => text.escape_debug().to_string(),
            (Err(fault), _) => fault.to_string(),
        }
    }
}

impl fmt::Display for Exchange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> {}", self.request, self.result())
    }
}
