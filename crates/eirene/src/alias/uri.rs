//! The names of aliases and users, patterns of them, and their mapping to functional numbers.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::{CallType, FunctionalNumber, Invalid, Msisdn, Network};

const MAX_BYTES: usize = 255;

/// Scheme and host are kept in lower case, since their case does not count (RFC 3986 6.2.2.1).
fn normalised(text: &str) -> Result<Arc<str>, Invalid> {
    if text.len() > MAX_BYTES || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Invalid("a URI has up to 255 ASCII characters, and no space: percent-encode others"));
    }
    let (scheme, rest) = text.split_at_checked(text.find(':').unwrap_or(0)).unwrap_or_default();
    let (local, host) = rest.split_at_checked(rest.rfind('@').unwrap_or(rest.len())).unwrap_or_default();
    Ok(format!("{}{local}{}", scheme.to_ascii_lowercase(), host.to_ascii_lowercase()).into())
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uri(Arc<str>);

impl Uri {
    /// A GSM-R mobile that is no FRMCS user.
    pub fn of_phone(msisdn: Msisdn) -> Self {
        Self(format!("tel:+{msisdn}").into())
    }

    pub fn phone(&self) -> Option<Msisdn> {
        self.0.strip_prefix("tel:+")?.parse().ok()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Uri {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let is_scheme = |scheme: &str| {
            scheme.starts_with(|first: char| first.is_ascii_alphabetic())
                && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
        };
        let is_uri = text.split_once(':').is_some_and(|(scheme, rest)| is_scheme(scheme) && !rest.is_empty());
        if !is_uri || text.contains(['*', '{', '}']) {
            return Err(Invalid("write a URI such as sip:driver-12345@rail.example, without * { or }"));
        }
        normalised(text).map(Self)
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A URI in which `*` stands for any characters.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern(Arc<str>);

impl Pattern {
    pub fn matches(&self, uri: &Uri) -> bool {
        let mut pieces = self.0.split('*');
        let Some(rest) = pieces.next().and_then(|first| uri.0.strip_prefix(first)) else { return false };
        let Some(last) = pieces.next_back() else { return rest.is_empty() };
        let rest = pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1));
        rest.is_some_and(|rest| rest.ends_with(last))
    }
}

impl FromStr for Pattern {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        if text != "*" {
            text.replace('*', "x")
                .parse::<Uri>()
                .map_err(|_| Invalid("write a URI, in which * may stand for any characters"))?;
        }
        normalised(text).map(Self)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

const WHOLE: &str = "{fn}";
const NUMBER: &str = "{number}";
const FUNCTION: &str = "{function}";

/// How functional numbers are written as aliases. TS 103 792 has a rule for it, whose text was not at hand.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    template: Arc<str>,
    call_type: Option<CallType>,
    pub take_over: bool,
}

impl Mapping {
    pub fn new(template: &str, call_type: Option<CallType>, take_over: bool) -> Result<Self, Invalid> {
        let fields = [WHOLE, NUMBER, FUNCTION];
        let runs_on = |field: &&str| {
            template
                .split_once(*field)
                .is_some_and(|(_, rest)| rest.starts_with(|next: char| next == '{' || next.is_ascii_digit()))
        };
        match fields.map(|field| template.matches(field).count()) {
            _ if fields.iter().any(runs_on) => {
                return Err(Invalid("no digit and no other field may follow a field at once"));
            }
            [0, 1, 1] if call_type.is_none() => return Err(Invalid("{number} needs a call_type")),
            [1, 0, 0] | [0, 1, 1] => {}
            _ => return Err(Invalid("it has either {fn}, or {number} and {function}, each once")),
        }
        fields.iter().fold(template.to_owned(), |text, field| text.replace(field, "000000000000000")).parse::<Uri>()?;
        Ok(Self { template: normalised(template)?, call_type, take_over })
    }

    pub fn uri(&self, number: FunctionalNumber) -> Option<Uri> {
        let fields = [(WHOLE, number.digits()), (NUMBER, number.user_number()), (FUNCTION, number.function_digits())];
        let text = fields
            .iter()
            .fold(self.template.to_string(), |text, (field, digits)| text.replace(field, digits.text().as_str()));
        let is_meant = self.call_type.map_or(number.call_type() != CallType::ShortCode, |it| it == number.call_type());
        is_meant.then(|| Uri(text.into()))
    }

    pub fn number(&self, uri: &Uri, home: &Network) -> Option<FunctionalNumber> {
        let mut pieces = self.template.split('{');
        let (mut rest, mut fields) = (uri.0.strip_prefix(pieces.next()?)?, Vec::new());
        for (name, literal) in pieces.filter_map(|piece| piece.split_once('}')) {
            let (digits, after) = rest.split_at_checked(rest.bytes().take_while(u8::is_ascii_digit).count())?;
            rest = after.strip_prefix(literal)?;
            fields.push((name, digits));
        }
        fields.sort();
        let number: FunctionalNumber = match fields.as_slice() {
            [(_, function), (_, number)] => {
                format!("{}{}{number}{function}", home.code, self.call_type?.digit()).parse()
            }
            other => other.first()?.1.parse(),
        }
        .ok()?;
        (number.is_of(home.code) && home.lengths.allow(number) && self.uri(number).as_ref() == Some(uri))
            .then_some(number)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::{networks, number, seeded};

    fn uri(text: &str) -> Uri {
        text.parse().unwrap()
    }

    #[test]
    fn case_counts_only_in_the_user_part() {
        assert_eq!(uri("SIP:Anna@Rail.Example").as_str(), "sip:Anna@rail.example");
        assert!(
            ["", "driver", "sip:", "1:a", "sip:a b", "sip:*", "sip:ü"].iter().all(|bad| bad.parse::<Uri>().is_err())
        );
    }

    #[test]
    fn a_star_stands_for_any_characters() {
        let matches = |pattern: &str, text| pattern.parse::<Pattern>().unwrap().matches(&uri(text));
        assert!(matches("*", "tel:+1") && matches("sip:t-*-01@*.example", "sip:t-12345-01@de.example"));
        assert!(!matches("sip:*@a", "sip:x@a.b") && !matches("sip:a*a", "sip:a") && !matches("sip:a", "sip:ab"));
    }

    #[test]
    fn a_mapping_reads_only_what_it_would_write() {
        let mapping = Mapping::new("sip:{function}.train-{number}@Rail.example", Some(CallType::Train), true).unwrap();
        let read = |text| mapping.number(&uri(text), networks().home());
        assert_eq!(read("sip:01.train-12345@rail.example"), Some(number("04921234501")));
        let others =
            ["sip:1.train-123450@rail.example", "sip:01.train-123@rail.example", "sip:01.train-12345@rail.example.org"];
        assert_eq!(others.map(read), [None; 3]);
        assert_eq!(mapping.uri(number("04971234501")), None);
        for bad in ["sip:x@a", "sip:{fn}{fn}", "sip:{number}{function}", "sip:{fn}1", "{fn}", "sip:{fn}@{host}"] {
            assert!(Mapping::new(bad, Some(CallType::Train), true).is_err(), "{bad}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn each_number_comes_back_from_its_alias(text in "049(2[0-9]{7,10}|3[0-9]{10}|6[0-9]{9})", other in "\\PC{0,20}") {
            let (number, networks) = (number(&text), networks());
            for (template, call_type) in [("sip:{fn}@a", None), ("urn:x:{number}:{function}", Some(number.call_type()))] {
                let mapping = Mapping::new(template, call_type, true).unwrap();
                prop_assert_eq!(mapping.number(&mapping.uri(number).unwrap(), networks.home()), Some(number));
            }
            if let Ok(read) = format!("a:{other}").parse::<Uri>() {
                prop_assert_eq!(read.to_string().parse(), Ok(read));
            }
        }
    }
}
