//! The Follow Me request string (TS 23.094 B.2; SRS 15, 11.3.7).

use std::fmt;

use crate::{FunctionalNumber, Msisdn};

const SERVICE_CODE: &str = "214";
const SUPERVISOR_INDICATOR: &str = "88";
/// TS 23.094 B.3.
pub(crate) const MAX_ADDITIONAL: usize = 30;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Register,
    Deregister,
    Interrogate,
    ForceOut { holder: Msisdn },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error("it is not a Follow Me string")]
    OtherService,
    #[error("the Follow Me string cannot be parsed")]
    Unparseable,
    #[error("the functional number is empty or malformed")]
    BadNumber,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Request<'a> {
    pub operation: Operation,
    pub number: FunctionalNumber,
    pub additional: &'a str,
}

impl<'a> Request<'a> {
    pub fn new(operation: Operation, number: FunctionalNumber) -> Self {
        Self { operation, number, additional: "" }
    }

    /// Also accepts a string whose trailing empty fields are left out, and a `+` before the holder.
    pub fn parse(text: &'a str) -> Result<Self, ParseError> {
        let (procedure, rest) = split_service(text).ok_or(ParseError::OtherService)?;
        let mut fields = rest.strip_suffix('#').ok_or(ParseError::Unparseable)?.splitn(5, ['*']);
        let [before, number, indicator, holder, additional] = std::array::from_fn(|_| fields.next().unwrap_or(""));
        if !before.is_empty() || number.bytes().any(|byte| byte == b'#') || additional.chars().count() > MAX_ADDITIONAL
        {
            return Err(ParseError::Unparseable);
        }
        let operation = match (procedure, indicator, holder) {
            ("**", "", "") => Operation::Register,
            ("##", "", "") => Operation::Deregister,
            ("*#", "", "") => Operation::Interrogate,
            ("##", SUPERVISOR_INDICATOR, holder) => {
                let holder = holder.strip_prefix('+').unwrap_or(holder);
                Operation::ForceOut { holder: holder.parse().map_err(|_| ParseError::Unparseable)? }
            }
            _ => return Err(ParseError::Unparseable),
        };
        Ok(Self { operation, number: number.parse().map_err(|_| ParseError::BadNumber)?, additional })
    }

    /// The number that a Follow Me string names, even if the rest of it is unusable.
    pub fn number_in(text: &str) -> Option<FunctionalNumber> {
        split_service(text)?.1.split(['*', '#']).nth(1)?.parse().ok()
    }
}

/// What stands before and after the service code, if that is Follow Me's.
fn split_service(text: &str) -> Option<(&str, &str)> {
    let (procedure, rest) = text.split_at_checked(text.bytes().position(|byte| byte != b'*' && byte != b'#')?)?;
    let rest = rest.strip_prefix(SERVICE_CODE)?;
    (!procedure.is_empty() && !rest.starts_with(|next: char| next.is_ascii_digit())).then_some((procedure, rest))
}

impl fmt::Display for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { operation, number, additional } = self;
        match operation {
            Operation::Register => write!(f, "**{SERVICE_CODE}*{number}***{additional}#"),
            Operation::Deregister => write!(f, "##{SERVICE_CODE}*{number}***{additional}#"),
            Operation::Interrogate => write!(f, "*#{SERVICE_CODE}*{number}***{additional}#"),
            Operation::ForceOut { holder } => {
                write!(f, "##{SERVICE_CODE}*{number}*{SUPERVISOR_INDICATOR}*{holder}*{additional}#")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::{msisdn, number, seeded};

    #[test]
    fn srs_11_3_7_strings_are_read_and_written() {
        for (text, operation) in [
            ("**214*04921234501***#", Operation::Register),
            ("##214*04921234501***#", Operation::Deregister),
            ("*#214*04921234501***#", Operation::Interrogate),
            ("##214*04921234501*88*4918358000001*#", Operation::ForceOut { holder: msisdn("4918358000001") }),
        ] {
            let request = Request::new(operation, number("04921234501"));
            assert_eq!(Request::parse(text), Ok(request));
            assert_eq!(request.to_string(), text);
        }
    }

    #[test]
    fn shortened_strings_are_accepted() {
        for (text, full) in [
            ("**214*04921234501#", "**214*04921234501***#"),
            ("*#214*04921234501**#", "*#214*04921234501***#"),
            ("##214*04921234501*88*+4918358000001#", "##214*04921234501*88*4918358000001*#"),
        ] {
            assert_eq!(Request::parse(text).unwrap().to_string(), full);
        }
    }

    #[test]
    fn additional_information_has_up_to_30_characters_of_any_kind() {
        let thirty = "ä*#".repeat(10);
        assert_eq!(Request::parse(&format!("**214*04921234501***{thirty}#")).unwrap().additional, thirty);
        assert_eq!(Request::parse(&format!("**214*04921234501***{thirty}x#")), Err(ParseError::Unparseable));
    }

    #[test]
    fn each_fault_has_its_own_error() {
        for (error, texts) in [
            (ParseError::OtherService, &["", "*#100#", "**2145*1#", "214", "**21*04921234501#", "hello"][..]),
            (ParseError::BadNumber, &["**214#", "**214****#", "**214*049212***#", "**214*0492123450x***#"]),
            (
                ParseError::Unparseable,
                &[
                    "**214*04921234501***",
                    "*214*04921234501***#",
                    "**214x*04921234501***#",
                    "**214*04921234501#***#",
                    "##214*04921234501*88**#",
                    "##214*04921234501*77*4918358000001*#",
                    "##214*04921234501**4918358000001*#",
                    "**214*04921234501*88*4918358000001*#",
                ],
            ),
        ] {
            for text in texts {
                assert_eq!(Request::parse(text), Err(error), "{text}");
            }
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn whatever_parses_is_written_back_with_the_same_meaning(
            text in r"[*#]{1,2}214\*(0492[0-9]{7}|.{0,4})(\*(88)?(\*(\+?49[0-9]{8})?(\*.{0,32})?)?)?#?"
        ) {
            if let Ok(request) = Request::parse(&text) {
                let written = request.to_string();
                prop_assert_eq!(Request::parse(&written), Ok(request));
                prop_assert_eq!(Request::number_in(&text), Some(request.number));
            }
        }
    }
}
