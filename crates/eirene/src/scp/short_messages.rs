//! Short messages (TS 103 418 5.3, 6.2).

use ffn_digits::Digits;

use super::{Attempt, Cause, Dialled, Finding, Inquiry, Located, Router};
use crate::Network;
use crate::lda::{Destination, ShortCode};
use crate::network::breakout;

/// Of a destination address (TS 23.040 9.1.2.5).
const MAX_DIGITS: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SmsRoute {
    /// What is `None` stays as the mobile sent it.
    Connect {
        centre: Option<Digits>,
        address: Option<Address>,
    },
    Continue,
    Release(Cause),
}

/// A destination with its short code appended (table 3).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Address {
    pub digits: Digits,
    pub is_international: bool,
}

impl Address {
    fn new(destination: Destination, code: ShortCode) -> Option<Self> {
        let (number, is_international) = match destination {
            Destination::Phone(number) => (number.digits(), true),
            Destination::Function(number) => (number.after_breakout(), false),
        };
        let digits = number.join("#".parse().ok()?)?.join(code.digits())?;
        (digits.len() <= MAX_DIGITS).then_some(Self { digits, is_international })
    }
}

impl Router<'_> {
    pub fn short_message(&mut self, attempt: &Attempt<'_>) -> Result<SmsRoute, Inquiry> {
        let visited = self.visited(attempt);
        Ok(match self.read(attempt) {
            Dialled::Code(code) => match self.locate(code, attempt) {
                Located::Here(named) => {
                    let destination = self.holder_or_number(named);
                    self.for_controller(destination, code, visited)
                }
                Located::Abroad(Some(inquiry)) => return Err(inquiry),
                Located::Nowhere | Located::Abroad(None) => SmsRoute::Release(Cause::NoController),
            },
            Dialled::Function(number) if self.is_kept_here(number) && self.holder(number).is_none() => {
                SmsRoute::Release(Cause::NotHeld)
            }
            // Another network's number is left to its centre: clause 7.4.1, against 5.3.
            Dialled::Function(number) => self.through(self.rules.networks.of_number(number).unwrap_or(visited), None),
            Dialled::Other if self.is_meant_as_function(attempt) => SmsRoute::Release(Cause::Malformed),
            Dialled::Other => {
                (self.why)(format_args!("{} is a phone number", attempt.dialled));
                SmsRoute::Continue
            }
        })
    }

    pub fn short_message_after(&mut self, inquiry: Inquiry, finding: Option<Finding>) -> SmsRoute {
        let networks = &self.rules.networks;
        let visited = inquiry.cell.plmn().and_then(|it| networks.of_plmn(it)).or(networks.of_digits(inquiry.ffn));
        match finding.zip(visited) {
            Some((Finding::Found(destination), visited)) => self.for_controller(destination, inquiry.code, visited),
            Some(_) => SmsRoute::Release(Cause::NoController),
            None => SmsRoute::Release(Cause::NoAnswer),
        }
    }

    fn for_controller(&mut self, destination: Destination, code: ShortCode, visited: &Network) -> SmsRoute {
        let network = match destination {
            Destination::Phone(number) => self.rules.networks.of_digits(number.digits()),
            Destination::Function(number) => self.rules.networks.of_number(number),
        };
        match Address::new(destination, code) {
            Some(address) => self.through(network.unwrap_or(visited), Some(address)),
            None => SmsRoute::Release(Cause::Malformed),
        }
    }

    /// The mobile's own centre would take another network's national number for one of its own.
    fn through(&mut self, network: &Network, address: Option<Address>) -> SmsRoute {
        (self.why)(format_args!("the SMS centre of network {} delivers it", network.code));
        match (network.smsc, address) {
            (None, _) if !self.is_home(network) => SmsRoute::Release(Cause::NoCentre),
            (None, None) => SmsRoute::Continue,
            (centre, address) => SmsRoute::Connect { centre, address },
        }
    }

    /// Of digits that are no functional number. Call types 0, 8 and 9 lead to phone numbers (SRS 15, 9.5).
    fn is_meant_as_function(&self, attempt: &Attempt<'_>) -> bool {
        let (networks, digits) = (&self.rules.networks, attempt.dialled);
        if attempt.is_public || networks.of_digits(digits).is_some() {
            return false;
        }
        let after_code = networks.iter().find_map(|network| digits.strip_prefix(network.code.digits()));
        let national = digits.strip_prefix(breakout()).map(|rest| rest.skip(3)).or(after_code).unwrap_or(digits);
        !matches!(national.get(0), Some(0 | 8 | 9))
    }
}
