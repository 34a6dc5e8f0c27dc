//! The railways' networks that the node knows, and whose number or node something is.

use ffn_digits::Digits;

use crate::lda::Plmn;
use crate::{FunctionalNumber, InternationalCode, Invalid, Lengths, Location, Msisdn};

/// The longest country code (E.164).
const COUNTRY_DIGITS: usize = 3;

/// Leads from one network to an international functional number (SRS 15, 9.10).
#[inline]
pub(crate) fn breakout() -> Digits {
    Digits::from_decimal(900, 3).unwrap_or_default()
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Network {
    pub code: InternationalCode,
    /// E.164 prefixes of its nodes' global titles and of its subscribers' numbers.
    pub prefixes: Vec<Digits>,
    /// Its nodes that give no global title.
    pub point_codes: Vec<u32>,
    /// The global title of its FFN.
    pub ffn: Option<Digits>,
    pub smsc: Option<Digits>,
    pub plmn: Option<Plmn>,
    pub lengths: Lengths,
}

impl Network {
    /// One of its phone numbers, from the national form with or without the trunk prefix 0.
    pub fn with_country_code(&self, national: Digits) -> Option<Msisdn> {
        let national = national.skip((national.get(0) == Some(0)).into());
        self.prefixes.iter().find_map(|prefix| {
            // A prefix that is no more than the country code would take any digits.
            let lengths = 1..=COUNTRY_DIGITS.min(prefix.len().saturating_sub(2));
            Msisdn::new(
                lengths.filter_map(|length| prefix.take(length).join(national)).find(|it| it.starts_with(*prefix))?,
            )
            .ok()
        })
    }

    pub fn new(code: InternationalCode, prefixes: Vec<Digits>) -> Self {
        Self { code, prefixes, point_codes: Vec::new(), ffn: None, smsc: None, plmn: None, lengths: Lengths::default() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Networks {
    home: Network,
    foreign: Vec<Network>,
    /// The longest first, each with its network's place in [`Self::iter`].
    prefixes: Vec<(Digits, usize)>,
}

impl Networks {
    pub fn new(home: Network, foreign: Vec<Network>) -> Self {
        let places = std::iter::once(&home).chain(&foreign).enumerate();
        let mut prefixes: Vec<_> =
            places.flat_map(|(place, it)| it.prefixes.iter().map(move |prefix| (*prefix, place))).collect();
        prefixes.sort_by_key(|(prefix, _)| std::cmp::Reverse(prefix.len()));
        Self { home, foreign, prefixes }
    }

    #[inline]
    pub fn home(&self) -> &Network {
        &self.home
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &Network> {
        std::iter::once(&self.home).chain(&self.foreign)
    }

    /// The network with the longest prefix of an E.164 number.
    #[inline]
    pub fn of_digits(&self, digits: Digits) -> Option<&Network> {
        let (_, place) = self.prefixes.iter().find(|(prefix, _)| digits.starts_with(*prefix))?;
        place.checked_sub(1).map_or(Some(&self.home), |index| self.foreign.get(index))
    }

    #[inline]
    pub fn of_node(&self, node: Location) -> Option<&Network> {
        match node {
            Location::Title(digits) => self.of_digits(digits),
            Location::PointCode(code) => self.iter().find(|network| network.point_codes.contains(&code)),
        }
    }

    pub fn of_plmn(&self, plmn: Plmn) -> Option<&Network> {
        self.iter().find(|network| network.plmn == Some(plmn))
    }

    /// The network whose international code the number carries.
    #[inline]
    pub fn of_number(&self, number: FunctionalNumber) -> Option<&Network> {
        self.iter().find(|network| number.is_of(network.code))
    }

    /// The functional number that was dialled: after the breakout code, with its international code, or without.
    #[inline]
    pub fn dialled(&self, digits: Digits) -> Option<FunctionalNumber> {
        self.dialled_in(&self.home, digits)
    }

    /// The same for a caller in any network.
    #[inline]
    pub fn dialled_in(&self, network: &Network, digits: Digits) -> Option<FunctionalNumber> {
        if let Some(international) = digits.strip_prefix(breakout()) {
            return self.well_formed(international);
        }
        self.well_formed(digits).or_else(|| self.well_formed(network.code.digits().join(digits)?))
    }

    #[inline]
    fn well_formed(&self, digits: Digits) -> Option<FunctionalNumber> {
        let number = FunctionalNumber::new(digits).ok()?;
        self.of_number(number)?.lengths.allow(number).then_some(number)
    }

    /// Reads a number that an operator gives as one of this node's, and says what is wrong with any other.
    pub fn home_number(&self, text: &str) -> Result<FunctionalNumber, String> {
        let code = self.home.code;
        let is_ours = |text: String| {
            text.parse().is_ok_and(|number: FunctionalNumber| number.is_of(code) && self.home.lengths.allow(number))
        };
        if !text.starts_with(&code.to_string()) && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(if is_ours(format!("0{text}")) || is_ours(format!("00{text}")) {
                format!("it has lost the leading zero of the international code {code}, as happens in a spreadsheet")
            } else {
                format!("it does not start with this node's international code {code}")
            });
        }
        let number: FunctionalNumber = text.parse().map_err(|invalid: Invalid| invalid.to_string())?;
        if !self.home.lengths.allow(number) {
            let (call_type, found) = (number.call_type(), number.user_number().len());
            let wanted = match self.home.lengths.of(call_type).into_inner() {
                (shortest, longest) if shortest == longest => shortest.to_string(),
                (shortest, longest) => format!("{shortest} to {longest}"),
            };
            return Err(format!("its {call_type} number has {found} digits, not {wanted}"));
        }
        Ok(number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{network, number, rules};

    fn dial(networks: &Networks, digits: &str) -> Option<FunctionalNumber> {
        networks.dialled(digits.parse().unwrap())
    }

    #[test]
    fn a_number_is_dialled_in_three_ways() {
        let networks = rules().networks;
        for digits in ["04921234501", "21234501", "90004921234501"] {
            assert_eq!(dial(&networks, digits), Some(number("04921234501")));
        }
        assert_eq!(dial(&networks, "03321234501"), Some(number("03321234501")));
        for digits in ["", "900", "90021234501", "04421234501", "2123401", "2123450#"] {
            assert_eq!(dial(&networks, digits), None, "{digits}");
        }
    }

    #[test]
    fn the_reading_with_the_international_code_wins() {
        let czech = Networks::new(network("420", "420959"), vec![]);
        assert_eq!(dial(&czech, "420212345601"), Some(number("420212345601")));
        assert_eq!(dial(&czech, "420512345601"), Some(number("420420512345601")));
    }

    #[test]
    fn the_longest_prefix_names_the_network() {
        let networks = Networks::new(network("049", "49"), vec![network("041", "4918")]);
        let code = |digits: &str| networks.of_digits(digits.parse().unwrap()).map(|found| found.code.to_string());
        assert_eq!([code("49170"), code("49183"), code("48")], [Some("049".into()), Some("041".into()), None]);
    }

    #[test]
    fn an_operator_is_told_what_is_wrong_with_a_number() {
        let networks = rules().networks;
        assert_eq!(networks.home_number("04921234501"), Ok(number("04921234501")));
        for (text, cause) in [
            ("4921234501", "leading zero"),
            ("03321234501", "international code 049"),
            ("0492123401", "4 digits, not 5 to 8"),
            ("04951234501", "call type"),
            ("049x", "digits 0 to 9"),
        ] {
            assert!(networks.home_number(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
