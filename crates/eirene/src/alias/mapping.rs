//! How functional numbers are written as aliases.

use std::sync::Arc;

use super::uri::{Uri, normalised};
use crate::{CallType, FunctionalNumber, Invalid, Network, Networks};

const WHOLE: &str = "{fn}";
const NUMBER: &str = "{number}";
const FUNCTION: &str = "{function}";

/// TS 103 792 has a rule for this, whose text was not at hand.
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
        let number: FunctionalNumber = self.join(&fields(&self.template, uri.as_str())?, home)?.parse().ok()?;
        (number.is_of(home.code) && home.lengths.allow(number) && self.uri(number).as_ref() == Some(uri))
            .then_some(number)
    }

    /// For a URI that stands for no number: what is wrong with it, if it looks as if it were meant to.
    pub(super) fn near_miss(&self, uri: &Uri, networks: &Networks) -> Option<String> {
        let (template, text) = (bare(&self.template), bare(uri.as_str()));
        let fields = fields(&template, &text)?;
        if !fields.iter().all(|(_, value)| value.bytes().all(|byte| byte.is_ascii_digit())) {
            // Without a word before its first field, a template would claim every name of its host.
            let has_word = template.split('{').next().is_some_and(|start| !start.ends_with(':'));
            return has_word.then(|| "a functional number has only digits".to_owned());
        }
        let number = match networks.home_number(&self.join(&fields, networks.home())?) {
            Ok(number) => number,
            Err(cause) => return Some(cause),
        };
        let wanted = number.function_digits().len();
        Some(match (fields.as_slice(), self.uri(number)) {
            ([(_, function), _], _) if function.len() != wanted => format!("a function code has {wanted} digits here"),
            (_, Some(right)) => format!("write exactly {right}"),
            (_, None) => format!("the mapping is not for a {} number", number.call_type()),
        })
    }

    fn join(&self, fields: &[(&str, &str)], home: &Network) -> Option<String> {
        Some(match fields {
            [(_, function), (_, number)] => format!("{}{}{number}{function}", home.code, self.call_type?.digit()),
            other => other.first()?.1.to_owned(),
        })
    }
}

/// What stands in `text` in the place of each field, in the order of their names.
fn fields<'a>(template: &'a str, text: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
    let mut pieces = template.split('{');
    let (mut rest, mut fields) = (text.strip_prefix(pieces.next()?)?, Vec::new());
    for (name, literal) in pieces.filter_map(|piece| piece.split_once('}')) {
        let (value, after) = if literal.is_empty() { (rest, "") } else { rest.split_once(literal)? };
        rest = after;
        fields.push((name, value));
    }
    fields.sort_unstable();
    rest.is_empty().then_some(fields)
}

/// In lower case, and without port, parameters and headers.
fn bare(uri: &str) -> String {
    let end = match uri.rfind('@') {
        Some(at) => uri.match_indices([':', ';', '?']).map(|(index, _)| index).find(|index| *index > at),
        None => uri.find([';', '?']),
    };
    end.and_then(|end| uri.get(..end)).unwrap_or(uri).to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::{networks, number, seeded};

    #[test]
    fn a_mapping_reads_only_what_it_would_write() {
        let mapping = Mapping::new("sip:{function}.train-{number}@Rail.example", Some(CallType::Train), true).unwrap();
        let read = |text: &str| mapping.number(&text.parse().unwrap(), networks().home());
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
        fn each_number_comes_back_from_its_alias(text in "049(2[0-9]{7,10}|3[0-9]{10}|6[0-9]{9})") {
            let (number, networks) = (number(&text), networks());
            for (template, call_type) in [("sip:{fn}@a", None), ("urn:x:{number}:{function}", Some(number.call_type()))] {
                let mapping = Mapping::new(template, call_type, true).unwrap();
                prop_assert_eq!(mapping.number(&mapping.uri(number).unwrap(), networks.home()), Some(number));
            }
        }
    }
}
