//! From the addresses in a message to its parties (TS 103 418 5.4.2, 6.2, 6.4).

use std::sync::Arc;

use ffn_digits::Digits;
use ffn_sms::Address;

use super::{Calling, Rejection, Target};
use crate::lda::ShortCode;
use crate::scp::Atlas;
use crate::{CallType, Msisdn, Rules};

const SEPARATOR: u8 = 11;

/// Who takes a message now.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Recipient {
    Mobile(Msisdn),
    /// With the phone number, where the message is for one or its functional number is held by one.
    Account(Arc<str>, Option<Msisdn>),
}

impl Recipient {
    pub fn msisdn(&self) -> Option<Msisdn> {
        match self {
            Self::Mobile(msisdn) => Some(*msisdn),
            Self::Account(_, msisdn) => *msisdn,
        }
    }
}

impl Rules {
    /// A short code after `#` only tells the recipient what was dialled (table 3).
    pub fn target_of(&self, atlas: &dyn Atlas, address: Address) -> Result<Target, Rejection> {
        let end = address.digits.values().position(|value| value == SEPARATOR).unwrap_or(Digits::MAX);
        let (digits, networks) = (address.digits.take(end), &self.networks);
        if end < Digits::MAX && ShortCode::new(address.digits.skip(end + 1)).is_none() {
            return Err(Rejection::Destination);
        }
        let phone = |digits| Msisdn::new(digits).ok().filter(|_| networks.of_digits(digits).is_some());
        let is_phone = address.is_international() && digits.get(0) != Some(0)
            || phone(digits).is_some_and(|phone| atlas.subscriber_with(phone).is_some());
        let prefixed = || Some(digits.skip(2)).filter(|_| digits.take(2).to_decimal() == Some(0));
        match networks.dialled(digits).filter(|_| !is_phone) {
            Some(number) if number.call_type() == CallType::ShortCode => Err(Rejection::ShortCode),
            Some(number) => Ok(Target::Function(number)),
            None => {
                (phone(digits).or_else(|| phone(prefixed()?)).or_else(|| networks.home().with_country_code(digits)))
                    .map(Target::Phone)
                    .ok_or(Rejection::Destination)
            }
        }
    }

    /// `holder` is that of a functional number. One that nobody holds may still be a dispatcher's.
    pub fn recipient_of(&self, target: &Target, holder: Option<Msisdn>) -> Option<Recipient> {
        let account = |target| self.sms.account_of(target).map(|account| Arc::clone(&account.name));
        match (target, holder) {
            (Target::Account(name), _) => Some(Recipient::Account(Arc::clone(name), None)),
            (&Target::Phone(phone), _) | (Target::Function(_), Some(phone)) => {
                let name = self.sms.account_of(&Target::Phone(phone)).map(|account| Arc::clone(&account.name));
                Some(name.map_or(Recipient::Mobile(phone), |name| Recipient::Account(name, Some(phone))))
            }
            (Target::Function(_), None) => account(target).map(|name| Recipient::Account(name, None)),
        }
    }
}

impl Calling {
    pub fn of_phone(atlas: &dyn Atlas, msisdn: Msisdn) -> Self {
        Self { number: atlas.held_by(msisdn).first().map(|held| held.number), msisdn: Some(msisdn) }
    }

    pub fn of_account(rules: &Rules, atlas: &dyn Atlas, name: &str, source: Address) -> Result<Self, Rejection> {
        let own = rules.target_of(atlas, source).ok().filter(|source| rules.sms.permits(name, source));
        match own {
            Some(Target::Phone(msisdn)) => Ok(Self::of_phone(atlas, msisdn)),
            Some(Target::Function(number)) => {
                Ok(Self { number: Some(number), msisdn: atlas.registration(number).map(|held| held.holder) })
            }
            _ => Err(Rejection::Source),
        }
    }
}
