//! The node behind STPs that fail, lag, flood and speak with an accent.

mod links;
mod network_events;
mod overload;
mod pair;
mod reload;
mod sccp;
mod stop;
mod tcap;

use ffn_m3ua::{Kind, Tag};
use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::{Operation, ussd};
use ffn_sccp::{Address, Class, Management, ManagementType, Subsystem};
use ffn_tcap::{DialoguePortion, Header, TransactionId, write_invoke};

use crate::harness::*;

/// The last line of the usual link, behind which a test adds keys, links or routes.
const LINK_END: &str = "routing_context = 100\n";
/// A request that the node relays to the French FFN.
const RELAYED: &str = "**214*03320987601***#";
const REGISTER: &str = "**214*04921234501***#";
const NOBODY: &str = "unknownSubscriber";
const RETURN_ON_ERROR: Class = Class { in_sequence: false, return_on_error: true };

fn railway_with(after_link: &str) -> Railway {
    Railway::with(&[(LINK_END, &format!("{LINK_END}{after_link}\n"))])
}

fn link_to(stp: &Stp) -> String {
    let (code, address) = (stp.point_code, stp.address());
    format!("[[link]]\nname = 'stp-{code}'\ntransport = 'tcp'\nconnect = '{address}'\npeer_point_code = {code}\n")
}

/// The STPs with the point codes 1 and 2, both in service, and these further keys for their links.
fn pair(first: &str, second: &str) -> (Process, Stp, Stp) {
    let mut b = Stp::listen(2);
    let Railway { node, stp: a } = railway_with(&format!("{first}\n{}{second}", link_to(&b)));
    b.accept();
    (node, a, b)
}

fn listening_link(address: &str) -> String {
    format!("[[link]]\nname = 'door'\ntransport = 'tcp'\nlisten = '{address}'\npeer_point_code = 3\n")
}

fn listening_address(node: &Process) -> String {
    eventually("the node listens", || node.log().contains("listening on "));
    node.log().split("listening on ").nth(1).unwrap().split_whitespace().next().unwrap().to_owned()
}

fn route(prefix: &str, point_code: u16) -> String {
    format!("[[route]]\nprefix = '{prefix}'\npoint_code = {point_code}\n")
}

fn kind_of(message: &[u8]) -> Kind {
    ffn_m3ua::Message::decode(message).unwrap().kind
}

fn words(message: &[u8], tag: Tag) -> Vec<u32> {
    ffn_m3ua::Message::decode(message).unwrap().require(tag).unwrap().words().unwrap().collect()
}

/// What the node sends, unanswered, until it closes the connection.
fn last_words(stp: &mut Stp) -> Vec<Kind> {
    std::iter::from_fn(|| stp.overhear()).map(|message| kind_of(&message)).collect()
}

fn tcap(header: Header, dialogue: Option<DialoguePortion<'_>>, components: &[u8]) -> Vec<u8> {
    written(|out| header.write(out, dialogue.as_ref(), |out| out.extend_from_slice(components)))
}

fn call_begin(otid: TransactionId) -> Vec<u8> {
    tcap(Header::Begin { otid }, Some(DialoguePortion::request(routing_context(3).name(), &[])), &routing_invoke(FN, 3))
}

fn unitdata(called: Address, calling: Address, data: &[u8]) -> Vec<u8> {
    ffn_sccp::packets(called.view(), calling.view(), RETURN_ON_ERROR, data, 0).unwrap().next().unwrap().to_vec()
}

fn ussd_invoke(id: i8, text: &str) -> Vec<u8> {
    written(|out| write_invoke(out, id, Operation::ProcessUnstructuredSsRequest, |out| ussd_argument(text).write(out)))
}

fn accepted() -> Option<DialoguePortion<'static>> {
    Some(DialoguePortion::accept(ussd::CONTEXT.name()))
}

impl Tcap {
    fn id(&self) -> TransactionId {
        self.message().header.otid().unwrap()
    }

    /// The header of the peer's next Continue in this dialogue.
    fn onward(&self) -> Header {
        Header::Continue { otid: self.message().header.dtid().unwrap(), dtid: self.id() }
    }
}

impl Stp {
    /// A Begin for the driver with no operation, and the node's answer.
    fn begin_empty(&mut self, from: Address) -> Tcap {
        let opening = DialoguePdu::Open(Open { destination: Some(e212(DRIVER.imsi)), origination: None });
        let id =
            self.begin(from, Some(DialoguePortion::request(ussd::CONTEXT.name(), &opening.to_user_information())), &[]);
        self.answer_to(id)
    }

    /// Has a request relayed over this STP and answered, and returns the node's Begin.
    fn relay(&mut self) -> Tcap {
        let id = self.start_ussd(DRIVER, RELAYED);
        let relayed = self.opened();
        self.close(&relayed, french_ffn(), &result(Some("01")));
        assert_eq!(self.answer_to(id).outcome(), "01");
        relayed
    }

    /// Takes the dialogues that the node has opened here so far.
    fn take_opened(&mut self) -> Vec<Tcap> {
        self.sync();
        self.unclaimed.extract_if(.., |tcap| matches!(tcap.message().header, Header::Begin { .. })).collect()
    }

    fn report(&mut self, kind: Kind, point_code: u32) {
        self.tell(kind, &[(Tag::AffectedPointCode, point_code)]);
        self.sync();
    }

    fn manage(&mut self, kind: ManagementType, point_code: u16, ssn: u8) {
        self.send_sccp(&Management::new(kind, Subsystem { point_code, ssn }).to_unitdata(self.point_code, 100));
    }

    fn next_management(&mut self) -> String {
        Management::decode(ffn_sccp::Message::decode(&self.receive_sccp()).unwrap().data).unwrap().to_string()
    }
}

/// How many of 16 new dialogues, one for each SLS, go to each STP.
fn shares(asking: &mut Stp, other: &mut Stp) -> [usize; 2] {
    (0..16).for_each(|_| _ = asking.start_ussd(DRIVER, RELAYED));
    [asking.take_opened().len(), other.take_opened().len()]
}
