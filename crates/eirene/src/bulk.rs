//! The list of function codes in a bulk request (FFFS 5.2.1, 5.3.1). Its syntax is unconfirmed.

use crate::request::MAX_ADDITIONAL;
use crate::{FunctionCode, Invalid, Operation, Request, unconfirmed};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BulkSyntax {
    keyword: String,
    separator: Option<char>,
}

impl Default for BulkSyntax {
    fn default() -> Self {
        Self { keyword: unconfirmed::BULK_KEYWORD.to_owned(), separator: Some(unconfirmed::BULK_SEPARATOR) }
    }
}

impl BulkSyntax {
    pub fn with_keyword(self, keyword: &str) -> Result<Self, Invalid> {
        if keyword.len() > 10 || !keyword.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err(Invalid("the keyword has up to 10 letters and digits"));
        }
        Ok(Self { keyword: keyword.to_owned(), ..self })
    }

    pub fn with_separator(self, separator: &str) -> Result<Self, Invalid> {
        match separator.as_bytes() {
            [] | [b' ' | b',' | b';' | b':' | b'.' | b'-' | b'/' | b'*'] => {
                Ok(Self { separator: separator.chars().next(), ..self })
            }
            _ => Err(Invalid("the separator is empty, a space or one of , ; : . - / *")),
        }
    }

    /// The further function codes of a valid bulk request, without 01 and without repeats. For any other request
    /// `None`: its additional information is ignored (FFFS 5.2.6).
    pub fn list(&self, request: &Request<'_>) -> Option<Vec<FunctionCode>> {
        let number = request.number;
        if !number.call_type().is_on_train() || number.function_code() != FunctionCode::LEAD_DRIVER {
            return None;
        }
        let fields = self.fields(request.additional.strip_prefix(&self.keyword)?)?;
        let (count, codes) = fields.split_first()?;
        let count_allowed = match request.operation {
            Operation::Register => true,
            Operation::Deregister => !codes.is_empty(),
            Operation::Interrogate | Operation::ForceOut { .. } => false,
        };
        (count_allowed && usize::from(count.value()) == codes.len()).then(|| further(codes))
    }

    /// The additional information for these further codes, without separators if they would make it too long.
    pub fn additional(&self, codes: &[FunctionCode]) -> String {
        let mut text = self.keyword.clone();
        self.write_list(codes, &mut text);
        if text.len() > MAX_ADDITIONAL {
            text.retain(|character| Some(character) != self.separator);
        }
        text
    }

    pub(crate) fn write_list(&self, codes: &[FunctionCode], text: &mut String) {
        let count = format!("{:02}", codes.len());
        for field in std::iter::once(count).chain(codes.iter().map(ToString::to_string)) {
            text.extend(self.separator);
            text.push_str(&field);
        }
    }

    /// Pairs of digits, with or without separators between the pairs.
    pub(crate) fn fields(&self, mut text: &str) -> Option<Vec<FunctionCode>> {
        let mut fields = Vec::new();
        loop {
            text = text.trim_start_matches(|character| character == ' ' || Some(character) == self.separator);
            if text.is_empty() {
                return Some(fields);
            }
            let (field, rest) = text.split_at_checked(2)?;
            fields.push(field.parse().ok()?);
            text = rest;
        }
    }
}

/// The codes in their order, without the implied 01 and without repeats.
pub(crate) fn further(codes: &[FunctionCode]) -> Vec<FunctionCode> {
    let mut distinct = Vec::new();
    for &code in codes {
        if code != FunctionCode::LEAD_DRIVER && !distinct.contains(&code) {
            distinct.push(code);
        }
    }
    distinct
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::fixtures::{codes, number, seeded};

    fn list(text: &str) -> Option<Vec<FunctionCode>> {
        BulkSyntax::default().list(&Request::parse(text).unwrap())
    }

    #[test]
    fn separators_are_optional_and_repeats_dropped() {
        for additional in ["BULK 02 07 08", "BULK020708", "BULK 04 07 01 08 07"] {
            assert_eq!(list(&format!("**214*04921234501***{additional}#")), Some(codes("07 08")));
        }
        assert_eq!(list("**214*04921234501***BULK 00#"), Some(vec![]));
    }

    #[test]
    fn fffs_5_2_6_anything_else_is_no_bulk_request() {
        for text in [
            "**214*04921234501***#",
            "**214*04921234501***BULK#",
            "**214*04921234501***BULK 03 07#",
            "**214*04921234501***BULK 01 7#",
            "**214*04921234501***BULK 01 0 7#",
            "**214*04921234501***LIST 01 07#",
            "**214*04921234502***BULK 01 07#",
            "**214*0496123450101***BULK 01 07#",
            "##214*04921234501***BULK 00#",
            "*#214*04921234501***BULK 01 07#",
            "##214*04921234501*88*4918358000001*BULK 01 07#",
        ] {
            assert_eq!(list(text), None, "{text}");
        }
    }

    #[test]
    fn keyword_and_separator_can_be_changed() {
        let syntax = BulkSyntax::default().with_keyword("B").unwrap().with_separator(",").unwrap();
        assert_eq!(syntax.additional(&codes("07 08")), "B,02,07,08");
        assert_eq!(syntax.list(&Request::parse("**214*04921234501***B,01,07#").unwrap()), Some(codes("07")));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn up_to_twelve_codes_fit_and_come_back(values in prop::collection::btree_set(2u8..100, 0..=12)) {
            let codes: Vec<_> = values.into_iter().filter_map(FunctionCode::new).collect();
            let additional = BulkSyntax::default().additional(&codes);
            let request = Request { additional: &additional, ..Request::new(Operation::Register, number("04921234501")) };
            prop_assert_eq!(list(&request.to_string()), Some(codes));
        }
    }
}
