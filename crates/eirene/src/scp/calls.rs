//! Calls (FFFS 6.3, 6.4; FRS 7, 10.6, 11.4).

use super::{Attempt, Cause, Dialled, Finding, Inquiry, Located, Router};
use crate::access::Ruling;
use crate::lda::Destination;
use crate::{FunctionalNumber, Msisdn};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CallRoute {
    /// The called party's switch takes the function code from `function` (FFFS 6.8).
    Connect {
        to: Destination,
        function: Option<FunctionalNumber>,
    },
    /// The switch routes it by itself.
    Continue,
    Release(Cause),
}

impl CallRoute {
    /// After an [`Inquiry`]. Without an answer the visited switch may still know its own cells (FIS 6.1).
    pub fn from_finding(finding: Option<Finding>) -> Self {
        match finding {
            Some(Finding::Found(to)) => Self::Connect { to, function: None },
            Some(Finding::Unknown | Finding::NotHeld) => Self::Release(Cause::NoController),
            None => Self::Continue,
        }
    }
}

impl Router<'_> {
    pub fn call(&mut self, attempt: &Attempt<'_>) -> Result<CallRoute, Inquiry> {
        Ok(match self.read(attempt) {
            Dialled::Code(code) => match self.locate(code, attempt) {
                Located::Here(named) => {
                    let function = if let Destination::Function(number) = named { Some(number) } else { None };
                    CallRoute::Connect { to: self.holder_or_number(named), function }
                }
                Located::Nowhere => CallRoute::Release(Cause::NoController),
                Located::Abroad(Some(inquiry)) => return Err(inquiry),
                Located::Abroad(None) => CallRoute::Continue,
            },
            Dialled::Function(number) if self.is_kept_here(number) => match self.holder(number) {
                None => CallRoute::Release(Cause::NotHeld),
                Some(holder) if !self.may_call(attempt.caller, number, holder) => CallRoute::Release(Cause::Barred),
                Some(holder) => CallRoute::Connect { to: Destination::Phone(holder), function: Some(number) },
            },
            Dialled::Function(number) => {
                (self.why)(format_args!("another FFN knows who holds {number}"));
                CallRoute::Continue
            }
            Dialled::Other => {
                (self.why)(format_args!("{} is neither a short code nor a functional number", attempt.dialled));
                CallRoute::Continue
            }
        })
    }

    fn may_call(&mut self, caller: Option<Msisdn>, number: FunctionalNumber, holder: Msisdn) -> bool {
        let Some(matrix) = &self.rules.access else { return true };
        let held = caller.map(|caller| self.numbers_of(caller)).unwrap_or_default();
        let Some(Ruling { from, to, permission, is_allowed }) = matrix.judge(&held, number, &self.numbers_of(holder))
        else {
            (self.why)(format_args!("the access matrix has no entry for this caller and {number}"));
            return true;
        };
        (self.why)(format_args!("the access matrix says of {from} calling {to}: {permission}"));
        is_allowed
    }
}
