//! processUnstructuredSS-Request: which role it is for, and what both roles do with it.

use std::fmt::Display;
use std::rc::Rc;

use ffn_eirene::{Action, Actor, Answer, BulkSyntax, Imsi, Location, Msisdn, Record, Refusal, Request};
use ffn_map::dialogue::Open;
use ffn_map::ussd::{self, UssdArg, UssdString};
use ffn_map::{AddressString, ErrorCode, Operation};
use ffn_sccp::Address;
use ffn_stack::{Failure, Stack};

use crate::call::{Caller, Handling, Response};
use crate::{HLR_SSN, Service, Task};

/// What is known of a request, for its line in the history.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Asked<'a> {
    pub(crate) text: &'a str,
    pub(crate) via: Location,
    pub(crate) msisdn: Option<Msisdn>,
    pub(crate) imsi: Option<Imsi>,
}

impl Asked<'_> {
    pub(crate) fn actor(&self) -> Actor {
        Actor::Mobile { msisdn: self.msisdn, via: self.via }
    }
}

impl Service {
    pub(crate) fn process_ussd(
        self: &Rc<Self>,
        caller: Caller<'_>,
        parameter: &[u8],
    ) -> Result<Handling, ffn_map::Error> {
        let argument = UssdArg::decode(parameter)?;
        let decoded = argument.string.text();
        let text = decoded.as_ref().map(|text| without_padding(text)).map_err(|unknown| *unknown);
        let parsed = text.map(Request::parse);
        let task = parsed.ok().and_then(Result::ok).map_or(Task::Other, |request| request.operation.into());
        let asked = Asked { text: text.unwrap_or(""), via: caller.origin, msisdn: None, imsi: None };
        let request = match parsed {
            Ok(Ok(request)) => Ok(Ok(request)),
            Ok(Err(error)) => Refusal::of(error).map(Err).ok_or(Unserved::OtherService),
            Err(_) => Err(Unserved::Alphabet),
        };
        let reply = if caller.ssn == Some(HLR_SSN) {
            self.follow_me_from_hlr(asked, &argument, request)
        } else {
            self.follow_me_from_mobile(caller, asked, &argument, request)
        };
        Ok((task, reply))
    }

    pub(crate) fn ussd_request(
        &self,
        called: Address,
        reference: AddressString,
        operation: Operation,
    ) -> ffn_stack::Request {
        let settings = self.settings.borrow();
        let origination = Some(AddressString::international(settings.global_title));
        ffn_stack::Request {
            local_ssn: HLR_SSN,
            called,
            context: ussd::CONTEXT,
            lowest_version: ussd::CONTEXT.version,
            open: Open { destination: Some(reference), origination },
            operation,
            timeout: settings.answer_timeout,
        }
    }

    pub(crate) async fn send_ussd(
        &self,
        stack: &Stack,
        called: Address,
        subscriber: AddressString,
        operation: Operation,
        argument: UssdArg,
    ) -> Result<Vec<u8>, Failure> {
        let request = self.ussd_request(called, subscriber, operation);
        stack.request(request, |out, _| argument.write(out)).await.map(|answer| answer.parameter)
    }

    /// Answers with a refusal's outcome code.
    pub(crate) fn refuse(&self, asked: Asked<'_>, refusal: Refusal) -> Response {
        self.note(asked, Record::refusal(refusal));
        answer(&refusal.into(), &self.settings.borrow().rules.bulk)
    }

    /// Answers with a MAP error.
    pub(crate) fn fail(&self, asked: Asked<'_>, code: ErrorCode, why: impl Display) -> Response {
        self.note(asked, Record { outcome: Some(code.to_string()), ..Record::new(Action::Refused) }.detail(why));
        Response::Error(code)
    }

    pub(crate) fn note(&self, asked: Asked<'_>, record: Record) {
        let Asked { text, msisdn, imsi, .. } = asked;
        // Another service's string is none of ours to keep: it may hold a password.
        let is_follow_me = Request::parse(text).err().is_none_or(|error| Refusal::of(error).is_some());
        let request = is_follow_me.then(|| text.to_owned());
        self.store.note(asked.actor(), Record { number: Request::number_in(text), msisdn, imsi, request, ..record });
    }
}

/// A string that gets a MAP error and no Follow Me answer.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(crate) enum Unserved {
    #[error("the string's coding cannot be read")]
    Alphabet,
    #[error("the string is not for Follow Me")]
    OtherService,
}

impl Unserved {
    pub(crate) fn code(self) -> ErrorCode {
        match self {
            Self::Alphabet => ErrorCode::UnknownAlphabet,
            Self::OtherService => ErrorCode::UnexpectedDataValue,
        }
    }
}

/// A Follow Me string, parsed or with its fault.
pub(crate) type Parsed<'a> = Result<Result<Request<'a>, Refusal>, Unserved>;

#[inline]
pub(crate) fn answer(answer: &Answer, syntax: &BulkSyntax) -> Response {
    UssdString::from_text(&answer.text(syntax))
        .map_or(Response::PASSING_FAULT, |string| Response::Ussd(string, Some(answer.outcome())))
}

/// A radio that fills seven spare bits with zeros, not with CR, seems to have sent a final `@`.
#[inline]
pub(crate) fn without_padding(text: &str) -> &str {
    text.strip_suffix('@').filter(|_| text.len().is_multiple_of(8)).unwrap_or(text)
}
