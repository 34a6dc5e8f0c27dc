//! The role `smsc`.

mod accepting;
mod dispatcher;
mod flows;
mod records;
mod shared;
mod waiting;

use std::net::SocketAddr;

use ffn_map::errors::{DeliveryCause, UserError};
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_map::{ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::Address;
use ffn_sms::{Submit, Terminated, UserData};
use ffn_tcap::{Component, DialoguePortion, Header, TransactionId, write_invoke};

use self::dispatcher::Dispatcher;
use crate::harness::*;

const CENTRE: &str = "4918350000009";
const DESK: &str = "04971234501";
const SMSC: &str = r#"[smsc]
listen = "SMPP_ADDRESS"
retry = "1h"
account = [{ name = "desk", password_file = "smpp.password", numbers = ["0497*", "+4918357*"] }]

[api]"#;

struct Centre {
    railway: Railway,
    smpp: SocketAddr,
}

impl Centre {
    fn new() -> Self {
        Self::with(&[])
    }

    /// It retries after an hour, so whatever a test sees sooner has another cause.
    fn with(changes: &[(&str, &str)]) -> Self {
        Self::start(changes, Railway::with)
    }

    fn start(changes: &[(&str, &str)], start: impl FnOnce(&[(&str, &str)]) -> Railway) -> Self {
        let smpp = free_address();
        let section = SMSC.replace("SMPP_ADDRESS", &smpp.to_string());
        let usual = [
            ("\"ffn\"]", "\"ffn\", \"scp\", \"smsc\"]"),
            ("point_codes", "smsc = \"4918350000009\"\npoint_codes"),
            ("ffn = \"33669000001\"", "ffn = \"33669000001\"\nsmsc = \"33669000009\"\nplmn = \"208-14\""),
            ("[api]", &section),
        ];
        Self { railway: start(&[&usual, changes].concat()), smpp }
    }

    fn bind(&self) -> Dispatcher {
        Dispatcher::bind(self.smpp, "desk", SMPP_PASSWORD).unwrap()
    }
}

fn until_nothing_waits(node: &Process) {
    eventually("no message waits", || node.listed("messages", "id").is_empty());
}

fn until_attempts_fail(node: &Process, cause: &str) {
    eventually(cause, || node.listed("messages", "last_failure").iter().any(|failure| failure.contains(cause)));
}

fn submit(to: &str, text: &str) -> Submit {
    let destination = match to.strip_prefix('+') {
        Some(phone) => ffn_sms::Address::international(digits(phone)),
        None => ffn_sms::Address::unknown(digits(to)),
    };
    let data = UserData::from_text(text).unwrap().remove(0);
    Submit { reference: 7, destination, wants_report: false, rejects_duplicates: false, validity: None, data }
}

fn reported(to: &str, text: &str) -> Submit {
    Submit { wants_report: true, ..submit(to, text) }
}

/// A message on its way from a switch to a centre.
struct Post<'a> {
    switch: Address,
    centre: &'a str,
    from: &'a str,
    version: u8,
}

impl Post<'static> {
    fn by(mobile: Mobile) -> Self {
        Self { switch: gateway(), centre: CENTRE, from: mobile.msisdn, version: 3 }
    }
}

impl Post<'_> {
    fn start(&self, stp: &mut Stp, tpdu: Vec<u8>) -> TransactionId {
        let (destination, origin) = (Party::Centre(e164(self.centre)), Party::Msisdn(e164(self.from)));
        let argument = ForwardSmArg { destination, origin, tpdu: tpdu.into(), more_to_send: false, imsi: None };
        let invoke =
            written(|out| write_invoke(out, 1, Operation::MoForwardSm, |out| argument.write(out, self.version)));
        let context = ApplicationContext::new(ContextKind::ShortMsgMoRelay, self.version);
        let (otid, dialogue) = (stp.new_id(), DialoguePortion::request(context.name(), &[]));
        let begin = written(|out| Header::Begin { otid }.write(out, Some(&dialogue), |out| out.extend(&invoke)));
        stp.send_tcap_to(address(self.centre, 8), self.switch, &begin);
        otid
    }

    /// `ok`, or the cause of the refusal.
    fn send(&self, stp: &mut Stp, submit: &Submit) -> String {
        let id = self.start(stp, written(|out| submit.write(out)));
        let answer = stp.answer_to(id);
        let Component::ReturnError(error) = answer.components()[0] else { return answer.outcome() };
        match UserError::decode(ErrorCode::of(error.error).unwrap(), error.parameter).unwrap() {
            UserError::SmDeliveryFailure(cause) => format!("{cause:?}"),
            _ => answer.outcome(),
        }
    }
}

/// An mt-forwardSM, not yet answered.
struct Page {
    asked: Tcap,
    imsi: String,
    tpdu: Terminated,
}

impl Page {
    fn next(stp: &mut Stp) -> Self {
        let mut asked = stp.opened();
        if asked.components().is_empty() {
            let (otid, message) = (stp.new_id(), asked.message());
            let header = Header::Continue { otid, dtid: message.header.otid().unwrap() };
            stp.send(asked.called, header, message.dialogue.unwrap().context().map(DialoguePortion::accept), &[]);
            asked = stp.answer_to(otid);
        }
        assert!(!asked.segmented && asked.called.view().ssn() == Some(8), "{asked:?}");
        let argument = ForwardSmArg::decode(asked.invoke().parameter).unwrap();
        let Party::Imsi(imsi) = argument.destination else { panic!("{asked:?}") };
        Self { imsi: imsi.to_string(), tpdu: Terminated::decode(&argument.tpdu).unwrap(), asked }
    }

    fn taken(stp: &mut Stp) -> Self {
        let page = Self::next(stp);
        stp.grant(&page.asked, |_| {});
        page
    }

    fn fail(&self, stp: &mut Stp, error: UserError) {
        stp.end(&self.asked, &written(|out| error.write_component(out, self.asked.invoke().id, 3)));
    }

    /// What the mobile shows.
    fn shown(&self) -> String {
        match &self.tpdu {
            Terminated::Deliver(it) => format!("{}: {}", it.originator, it.data.text().unwrap()),
            Terminated::StatusReport(it) => format!("report {} on {}: {:02X}", it.reference, it.recipient, it.status),
        }
    }
}

/// Takes the next message, which must be for this mobile.
fn shown_by(stp: &mut Stp, mobile: Mobile) -> String {
    let page = Page::taken(stp);
    assert_eq!(page.imsi, mobile.imsi, "{}", page.shown());
    page.shown()
}
