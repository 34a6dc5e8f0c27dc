//! What a USSD text means to Follow Me. Each function gives `None` for the text of another service.
//!
//! Bulk lists are read in the default syntax.

use ffn_eirene::{Answer, BulkSyntax, FunctionCode, FunctionalNumber, Operation, ParseError, Request};

pub(super) fn request(text: &str) -> Option<String> {
    let request = match Request::parse(text) {
        Ok(request) => request,
        Err(ParseError::OtherService) => return None,
        Err(error) => return Some(error.to_string()),
    };
    let number = describe(request.number);
    let meaning = match request.operation {
        Operation::Register => format!("register {number}"),
        Operation::Deregister => format!("deregister {number}"),
        Operation::Interrogate => format!("ask who holds {number}"),
        Operation::ForceOut { holder } => format!("force {holder} out of {number}"),
    };
    Some(match BulkSyntax::default().list(&request) {
        Some(codes) => format!("{meaning}; in bulk with {}", list(&codes)),
        None => meaning,
    })
}

pub(super) fn notification(text: &str) -> Option<String> {
    let lost =
        format!("the mobile has lost {}", describe(Request::number_in(text).filter(|_| text.starts_with("##"))?));
    Some(match Request::parse(text) {
        Ok(Request { operation: Operation::ForceOut { holder: supervisor }, .. }) => {
            format!("{lost}; forced out by {supervisor}")
        }
        _ => lost,
    })
}

/// An answer does not name its service, so only text that has exactly the form of one counts.
pub(super) fn answer(text: &str) -> Option<String> {
    let answer = Answer::parse(text, &BulkSyntax::default())?;
    let meaning = answer.outcome().meaning();
    match answer {
        Answer::Code(_) => (text.trim_end().len() == 2).then(|| meaning.to_owned()),
        Answer::Holder(holder) => Some(format!("{meaning} by {holder}")),
        Answer::Bulk(_, report) => Some(format!("{meaning}: {}; failed: {}", list(&report.done), list(&report.failed))),
    }
}

fn describe(number: FunctionalNumber) -> String {
    let kind = number.call_type().to_string().replace('_', " ");
    match number.function_digits() {
        function if function.is_empty() => format!("{number}: {kind} {}", number.user_number()),
        function => format!("{number}: {kind} {}, function {function}", number.user_number()),
    }
}

fn list(codes: &[FunctionCode]) -> String {
    match codes {
        [] => "none".to_owned(),
        _ => codes.iter().map(FunctionCode::to_string).collect::<Vec<_>>().join(" "),
    }
}
