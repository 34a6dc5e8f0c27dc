//! The switches, registers and mobiles behind the STP.

use ffn_digits::Digits;
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::ussd::{self, UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::{Address, GlobalTitle};
use ffn_tcap::{Component, DialoguePortion, Header, TransactionId, write_invoke, write_result};

use super::{Stp, Tcap};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Mobile {
    pub(crate) imsi: &'static str,
    pub(crate) msisdn: &'static str,
}

pub(crate) const DRIVER: Mobile = Mobile { imsi: "262100000000001", msisdn: "4918358000001" };
pub(crate) const RELIEF: Mobile = Mobile { imsi: "262100000000002", msisdn: "4918358000002" };
pub(crate) const SUPERVISOR: Mobile = Mobile { imsi: "262100000000003", msisdn: "4918358000003" };
pub(crate) const CLERK: Mobile = Mobile { imsi: "262100000000004", msisdn: "4918358000004" };
pub(crate) const VISITOR: &str = "33669800001";

pub(crate) fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

pub(crate) fn address(title: &str, ssn: u8) -> Address {
    Address::on_title(GlobalTitle::e164(digits(title)), ssn, None)
}

pub(crate) fn vlr() -> Address {
    address("4918350000007", 7)
}

pub(crate) fn gateway() -> Address {
    address("4918350000008", 8)
}

pub(crate) fn french_ffn() -> Address {
    address("33669000001", 6)
}

pub(crate) fn french_hlr() -> Address {
    address("33669000006", 6)
}

pub(crate) fn e164(number: &str) -> AddressString {
    AddressString::international(digits(number))
}

pub(crate) fn e212(imsi: &str) -> AddressString {
    AddressString::imsi(digits(imsi))
}

pub(crate) fn ussd_argument(text: &str) -> UssdArg {
    UssdArg::new(UssdString::from_text(text).unwrap())
}

pub(crate) fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out);
    out
}

pub(crate) fn routing_context(version: u8) -> ApplicationContext {
    ApplicationContext::new(ContextKind::LocationInfoRetrieval, version)
}

pub(crate) fn routing_invoke(dialled: &str, version: u8) -> Vec<u8> {
    let argument = SendRoutingInfoArg::basic_call(AddressString::unknown(digits(dialled)), e164("4918350000008"));
    written(|out| write_invoke(out, 1, Operation::SendRoutingInfo, |out| argument.write(out, version)))
}

impl Tcap {
    /// What a closing message says: a USSD text, a forwarded-to number, `ok`, an error's name, a Reject or `Abort`.
    pub(crate) fn outcome(&self) -> String {
        match (self.message().header, self.components().as_slice()) {
            (Header::Abort { .. }, []) => "Abort".into(),
            (Header::End { .. }, [Component::ReturnError(error)]) => ErrorCode::of(error.error).unwrap().to_string(),
            (Header::End { .. }, [Component::Reject(reject)]) => format!("Reject {}", reject.problem),
            (Header::End { .. }, [Component::ReturnResult(result)]) => match result.operation.and_then(Operation::of) {
                None => "ok".into(),
                Some(Operation::SendRoutingInfo) => match SendRoutingInfoRes::decode(result.parameter).unwrap().routing
                {
                    RoutingInfo::Forwarding { to, .. } => to.digits.to_string(),
                    other => panic!("{other:?}"),
                },
                Some(_) => UssdRes::decode(result.parameter).unwrap().string.text().unwrap().to_string(),
            },
            other => panic!("{other:?}"),
        }
    }

    /// The operation, destination reference and argument of a USSD dialogue that the node opens.
    pub(crate) fn ussd(&self) -> (Operation, AddressString, UssdArg) {
        let [Component::Invoke(invoke)] = self.components()[..] else { panic!("{self:?}") };
        let open = Open::decode(self.message().dialogue.unwrap().user_information()).unwrap();
        (
            Operation::of(invoke.operation).unwrap(),
            open.destination.unwrap(),
            UssdArg::decode(invoke.parameter).unwrap(),
        )
    }

    pub(crate) fn text(&self) -> String {
        self.ussd().2.string.text().unwrap().to_string()
    }
}

/// The result of the node's first invocation in a dialogue: a USSD text, or the acknowledgement of a notification.
pub(crate) fn result(text: Option<&str>) -> Vec<u8> {
    let string = text.map(|text| ussd_argument(text).string);
    let parameter = |out: &mut Vec<u8>| string.into_iter().for_each(|string| UssdRes { string }.write(out));
    written(|out| write_result(out, 1, Operation::ProcessUnstructuredSsRequest, parameter))
}

pub(crate) fn error(code: ErrorCode) -> Vec<u8> {
    written(|out| code.write_component(out, 1, 2))
}

impl Stp {
    pub(crate) fn start_operation(
        &mut self,
        from: Address,
        destination: Option<AddressString>,
        operation: Operation,
        argument: UssdArg,
    ) -> TransactionId {
        let opening = DialoguePdu::Open(Open { destination, origination: None }).to_user_information();
        let invoke = written(|out| write_invoke(out, 1, operation, |out| argument.write(out)));
        self.begin(from, Some(DialoguePortion::request(ussd::CONTEXT.name(), &opening)), &invoke)
    }

    pub(crate) fn request(&mut self, from: Address, destination: Option<AddressString>, argument: UssdArg) -> String {
        let id = self.start_operation(from, destination, Operation::ProcessUnstructuredSsRequest, argument);
        self.answer_to(id).outcome()
    }

    pub(crate) fn start_ussd(&mut self, mobile: Mobile, text: &str) -> TransactionId {
        self.start_operation(
            vlr(),
            Some(e212(mobile.imsi)),
            Operation::ProcessUnstructuredSsRequest,
            ussd_argument(text),
        )
    }

    pub(crate) fn ussd(&mut self, mobile: Mobile, text: &str) -> String {
        self.request(vlr(), Some(e212(mobile.imsi)), ussd_argument(text))
    }

    pub(crate) fn ussd_from_hlr(&mut self, msisdn: &str, text: &str) -> String {
        self.request(french_hlr(), Some(e164(msisdn)), UssdArg { msisdn: Some(e164(msisdn)), ..ussd_argument(text) })
    }

    pub(crate) fn register(&mut self, mobile: Mobile, number: &str) -> String {
        self.ussd(mobile, &format!("**214*{number}***#"))
    }

    pub(crate) fn force_out(&mut self, number: &str, holder: &str) -> String {
        self.ussd(SUPERVISOR, &format!("##214*{number}*88*{holder}*#"))
    }

    pub(crate) fn start_call(&mut self, from: Address, dialled: &str, version: u8) -> TransactionId {
        let dialogue = routing_context(version).name_in_begin().map(|name| DialoguePortion::request(name, &[]));
        self.begin(from, dialogue, &routing_invoke(dialled, version))
    }

    pub(crate) fn call(&mut self, dialled: &str) -> String {
        let id = self.start_call(gateway(), dialled, 3);
        self.answer_to(id).outcome()
    }

    /// Ends a dialogue that the node opened.
    pub(crate) fn close(&mut self, opened: &Tcap, from: Address, component: &[u8]) {
        let dtid = opened.message().header.otid().unwrap();
        self.send(from, Header::End { dtid }, Some(DialoguePortion::accept(ussd::CONTEXT.name())), component);
    }
}
