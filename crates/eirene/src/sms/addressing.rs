//! From the addresses in a message to its parties (TS 103 418 5.4.2, 6.2, 6.4).

use std::sync::Arc;

use ffn_digits::Digits;
use ffn_sms::Address;

use super::{Calling, Rejection, Target};
use crate::lda::ShortCode;
use crate::network::breakout;
use crate::scp::Atlas;
use crate::{CallType, Msisdn, Network, Rules};

const SEPARATOR: u8 = 11;
const MOBILE: u8 = 8;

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
    /// A national number is one of the `network` that the sender is in (5.3).
    pub fn target_of(&self, atlas: &dyn Atlas, network: &Network, address: Address) -> Result<Target, Rejection> {
        let end = address.digits.values().position(|value| value == SEPARATOR).unwrap_or(Digits::MAX);
        if end < Digits::MAX && ShortCode::new(address.digits.skip(end + 1)).is_none() {
            return Err(Rejection::Destination);
        }
        let digits = address.digits.take(end);
        // Many dispatcher systems call every number international. No phone number starts in these ways.
        if address.is_international() && digits.get(0) != Some(0) && !digits.starts_with(breakout()) {
            return self.phone(digits).map(Target::Phone).ok_or(Rejection::Destination);
        }
        let is_subscriber = |phone: &Msisdn| atlas.subscriber_with(*phone).is_some();
        match self.networks.dialled_in(network, digits).filter(|_| !self.phone(digits).iter().any(is_subscriber)) {
            Some(number) if number.call_type() == CallType::ShortCode => Err(Rejection::ShortCode),
            Some(number) => Ok(Target::Function(number)),
            None => {
                let readings = self.phones_dialled_as(network, digits);
                let best = readings.iter().copied().find(is_subscriber).or(readings.first().copied());
                best.map(Target::Phone).ok_or(Rejection::Destination)
            }
        }
    }

    fn phone(&self, digits: Digits) -> Option<Msisdn> {
        Msisdn::new(digits)
            .ok()
            .filter(|_| self.networks.of_digits(digits).is_some_and(|it| !it.prefixes.contains(&digits)))
    }

    /// With the country code, after 00, in national form, or as call type 8: the subscriber number (SRS 9.7.3).
    fn phones_dialled_as(&self, local: &Network, digits: Digits) -> Vec<Msisdn> {
        let coded = digits.strip_prefix(breakout()).unwrap_or(digits);
        let mut readings = vec![digits];
        readings.extend(Some(digits.skip(2)).filter(|_| digits.take(2).to_decimal() == Some(0)));
        readings.extend(local.with_country_code(digits).map(Msisdn::digits));
        let after_code = self.networks.iter().filter_map(|it| Some((it, coded.strip_prefix(it.code.digits())?)));
        for (network, number) in after_code.chain([(local, digits)]).filter(|(_, number)| number.get(0) == Some(MOBILE))
        {
            readings.extend(network.prefixes.iter().filter_map(|prefix| prefix.join(number)));
        }
        readings.into_iter().filter_map(|digits| self.phone(digits)).collect()
    }

    /// As far as is known without asking another FFN.
    pub fn recipient_here(&self, atlas: &dyn Atlas, target: &Target) -> Option<Recipient> {
        let held = if let Target::Function(number) = target { atlas.registration(*number) } else { None };
        self.recipient_of(target, held.map(|held| held.holder))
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
        let own =
            rules.target_of(atlas, rules.networks.home(), source).ok().filter(|source| rules.sms.permits(name, source));
        match own {
            Some(Target::Phone(msisdn)) => Ok(Self::of_phone(atlas, msisdn)),
            Some(Target::Function(number)) => {
                let holder = atlas.registration(number).map(|held| held.holder);
                Ok(Self {
                    number: Some(number),
                    msisdn: holder.filter(|it| rules.sms.permits(name, &Target::Phone(*it))),
                })
            }
            _ => Err(Rejection::Source),
        }
    }
}
