//! The STP, the switch and the radio against each other, over loopback.

mod camel;
mod messages;

use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use ffn_digits::Digits;
use ffn_map::dialogue::Open;
use ffn_map::location::HlrNumber;
use ffn_map::subscriber_data::{DeleteSubscriberDataArg, SubscriberData};
use ffn_map::ussd::{self, UssdArg, UssdString};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::ReturnCause;
use ffn_stack::{Complaint, Dialogue, Failure, Incoming, LinkConfig, NetworkId, Peer, Reach, Service, Stack};
use ffn_tcap::Abort;
use ffn_transport::Kind;

use crate::radio::RadioConfig;
use crate::{Attachment, Fault, Radio, Routed, Stp, StpConfig, Switch, SwitchConfig, switch};

const LIMIT: Duration = Duration::from_secs(30);
const NODE: &str = "4918350000001";
const SWITCH: &str = "4918350000007";
const IMSI: &str = "262108000000001";

/// Stands where a node would, and aborts whatever it is asked.
struct Deaf;

impl Service for Deaf {
    fn network_of(&self, _: &Peer) -> Option<NetworkId> {
        Some(NetworkId::Home)
    }

    fn begin(self: Rc<Self>, incoming: Incoming<'_>) {
        incoming.abort(Abort::User(&[]));
    }
}

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

fn any_port() -> SocketAddr {
    "127.0.0.1:0".parse().unwrap()
}

fn run(test: impl Future<Output = ()>) {
    crate::runtime::block_on(async {
        tokio::time::timeout(LIMIT, test).await.unwrap();
        Ok(())
    })
    .unwrap();
}

fn stp(kind: Kind) -> Stp {
    let translations = [(digits("491835"), 100.into()), (digits(SWITCH), 200.into())].into_iter().collect();
    Stp::start(StpConfig { translations, ..StpConfig::new(kind, any_port()) }).unwrap()
}

async fn switch(stp: &Stp, kind: Kind, node_point_code: Option<u16>) -> Switch {
    let mut config = SwitchConfig::new(kind, Attachment::Connect(vec![stp.address()]), 200, digits(SWITCH));
    config.transport.bind.push(any_port());
    let switch = Switch::start(&SwitchConfig { node_point_code, ..config }).unwrap();
    switch.until_active(LIMIT).await.unwrap();
    switch
}

async fn node(stp: &Stp, kind: Kind) -> Stack {
    serving(stp, kind, 6, Rc::new(Deaf)).await
}

async fn serving(stp: &Stp, kind: Kind, ssn: u8, service: Rc<dyn Service>) -> Stack {
    let mut link = LinkConfig::new("stp", kind, Reach::Connect(vec![stp.address()]), 100, 1);
    link.transport.bind.push(any_port());
    link.m3ua.routing_contexts.push(100);
    let config = ffn_stack::Config { links: vec![link], ..ffn_stack::Config::new(100, digits(NODE), vec![ssn]) };
    let node = Stack::start(config, service).unwrap();
    node.monitor().until_active().await;
    node
}

async fn call(switch: &Switch, title: &str) -> Result<Routed, Fault> {
    switch.call(switch::hlr(digits(title)), digits("04921234501"), 3).await
}

/// Leaves the dialogue open.
async fn notify(node: &Stack, imsi: &str) -> (Dialogue, Result<Vec<u8>, Fault>) {
    let open = Open { destination: Some(AddressString::imsi(digits(imsi))), origination: None };
    let opening = ffn_map::dialogue::DialoguePdu::Open(open).to_user_information();
    let mut dialogue = node
        .open(6, node.address(digits(SWITCH), 7), ussd::CONTEXT.name_in_begin(), opening, ffn_stack::Urgency::Ordinary)
        .unwrap();
    let argument = UssdArg::new(UssdString::from_text("##214*04921234501*88**#").unwrap());
    let id = dialogue.invoke(Operation::UnstructuredSsNotify, LIMIT, |out| argument.write(out)).unwrap();
    let outcome = dialogue.outcome_of(id).await.map_err(Fault::from);
    (dialogue, outcome)
}

const REACHED: Result<Routed, Fault> = Err(Fault::NoAnswer(Failure::UserAbort));

#[test]
fn the_stp_relays_or_returns_with_the_cause() {
    let returned = |cause| Err(Fault::NoAnswer(Failure::Returned(cause)));
    for kind in [Kind::Tcp, Kind::SctpUdp] {
        run(async {
            let stp = stp(kind);
            let switch = switch(&stp, kind, None).await;
            assert_eq!(call(&switch, "33669000001").await, returned(ReturnCause::NoTranslationForAddress));
            assert_eq!(call(&switch, NODE).await, returned(ReturnCause::MtpFailure));
            let node = node(&stp, kind).await;
            assert_eq!(call(&switch, NODE).await, REACHED);
            node.shut_down(Duration::ZERO).await;
            stp.until_reachable(100, false).await;
            assert_eq!(call(&switch, NODE).await, returned(ReturnCause::MtpFailure));
        });
    }
}

#[test]
fn the_stp_announces_point_codes_as_they_go_and_come() {
    run(async {
        let stp = stp(Kind::Tcp);
        let (first, switch) = (node(&stp, Kind::Tcp).await, switch(&stp, Kind::Tcp, Some(100)).await);
        assert_eq!(call(&switch, "33669000001").await, REACHED);
        first.shut_down(Duration::ZERO).await;
        while !switch.monitor().complaints().any(|(kind, count)| kind == Complaint::Network && count > 0) {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        assert_eq!(call(&switch, NODE).await, Err(Fault::NoAnswer(Failure::Unreachable)));
        let _second = node(&stp, Kind::Tcp).await;
        while call(&switch, NODE).await != REACHED {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    });
}

#[test]
fn ts29002_8_8_a_vlr_edits_its_record_as_it_is_told_and_takes_a_reset() {
    run(async {
        let stp = stp(Kind::Tcp);
        let (node, switch) = (node(&stp, Kind::Tcp).await, switch(&stp, Kind::Tcp, None).await);
        let (imsi, mut changes) = (digits(IMSI), switch.changes());
        let open = |kind, version| {
            let context = ApplicationContext::new(kind, version).name_in_begin();
            node.open(6, node.address(digits(SWITCH), 7), context, Vec::new(), ffn_stack::Urgency::Ordinary).unwrap()
        };
        let mut dialogue = open(ContextKind::SubscriberDataMngt, 3);
        let gone = DeleteSubscriberDataArg { imsi, teleservices: vec![0x21], ..Default::default() };
        let mut delete = async || dialogue.ask(Operation::DeleteSubscriberData, LIMIT, |out| gone.write(out, 3)).await;
        assert_eq!(delete().await.map_err(Fault::from), Err(Fault::Map(ErrorCode::UnidentifiedSubscriber)));
        let held = SubscriberData { teleservices: vec![0x11, 0x21], groups: vec![digits("1")], ..Default::default() };
        switch.vlr.records.confirm(imsi, held);
        delete().await.unwrap();
        let groups: Vec<_> = (200..250).map(|id| digits(&id.to_string())).collect();
        let new = SubscriberData { imsi: Some(imsi), teleservices: vec![0x91], groups, ..Default::default() };
        for part in new.parts(3) {
            dialogue.ask(Operation::InsertSubscriberData, LIMIT, |out| out.extend(part)).await.unwrap();
        }
        dialogue.end(&[]);
        let data = SubscriberData { imsi: None, teleservices: vec![0x11, 0x91], ..new }.into();
        let last = std::iter::from_fn(|| changes.try_recv().ok()).last();
        assert_eq!(last, Some(switch::Change::Data { imsi, how: "inserted", data }));

        let hlr = HlrNumber(AddressString::international(digits(NODE)));
        assert_eq!(
            open(ContextKind::Reset, 2).ask(Operation::Reset, LIMIT, |out| hlr.write(out)).await,
            Err(Failure::Ended)
        );
        assert_eq!(changes.try_recv(), Ok(switch::Change::Reset { hlr: digits(NODE) }));
        assert!(!switch.vlr.records.is_confirmed(imsi));
    });
}

#[test]
fn fffs_annex_1_a3_a_radio_is_busy_until_the_network_releases() {
    run(async {
        let stp = stp(Kind::Tcp);
        let (node, switch) = (node(&stp, Kind::Tcp).await, switch(&stp, Kind::Tcp, None).await);
        let config =
            RadioConfig::cab(IMSI.parse().unwrap(), "4918358000001".parse().unwrap(), switch::hlr(digits(NODE)));
        let radio = Radio::new(&switch, config);
        let absent = Err(Fault::Map(ErrorCode::AbsentSubscriber));
        assert_eq!(notify(&node, "262108000000009").await.1, absent);
        radio.lose_coverage();
        assert_eq!(notify(&node, IMSI).await.1, absent);
        radio.regain_coverage(None).await;

        let (open, acknowledged) = notify(&node, IMSI).await;
        assert_eq!(acknowledged, Ok(Vec::new()));
        assert_eq!(notify(&node, IMSI).await.1, Err(Fault::Map(ErrorCode::UssdBusy)));
        assert_eq!(switch.monitor().open_dialogues(), 1);
        open.end(&[]);
        let notified = radio.next_notification().await;
        assert_eq!(notified.text, "##214*04921234501*88**#");
        assert_eq!(notified.interrogations[0].request, "*#214*04921234501***#");
    });
}
