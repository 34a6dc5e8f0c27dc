//! Our codecs beside the crates `m3ua`, `sccp`, `tcap` and `gsm_map`, on the same messages.
//!
//! Before a case is timed, both sides must write the same octets and read the same values. The peers' encoders return
//! a new vector, so ours gets one too, although the node reuses its buffers. `gsm_map` leaves numbers as octets where
//! we read and write digits, which favours it. It keeps the routing information in the result of sendRoutingInfo
//! opaque, so that result is not compared.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, Criterion};
use ffn_digits::Digits;
use ffn_m3ua::{Data, PointCode};
use ffn_map::call_handling::{InterrogationType, SendRoutingInfoArg};
use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::ussd::{self, UssdArg, UssdString};
use ffn_map::{AddressString, Operation};
use ffn_sccp::{Address, Class, GlobalTitle, TitleFormat};
use ffn_tcap::{Component, DialoguePortion, External, Header, ObjectId};
use gsm_map::operations::call_handling as peer_call;
use gsm_map::operations::ussd::ProcessUnstructuredSsRequestArg as PeerUssdArg;
use rasn::types::{Any, Oid};

const NODE: (&str, u8) = ("4918350000001", 6);
const VLR: (&str, u8) = ("4918350000007", 7);
const MSISDN: &str = "4918351000042";
const NUMBER: &str = "04921000004201";
const OTID: u32 = 0x0102_0304;
const USSD_CONTEXT: &Oid = Oid::const_new(&[0, 4, 0, 0, 1, 0, 19, 2]);
const MAP_DIALOGUE: &Oid = Oid::const_new(&[0, 4, 0, 0, 1, 1, 1, 1]);
const MAP_DIALOGUE_ID: ObjectId = ObjectId::from_array([4, 0, 0, 1, 1, 1, 1]);

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(150))
        .measurement_time(Duration::from_millis(400))
        .sample_size(30)
        .nresamples(2000)
        .configure_from_args();
    let argument = ussd_argument(&mut criterion);
    let begin = tcap_begin(&mut criterion, &argument);
    let udt = sccp_udt(&mut criterion, &begin);
    m3ua_data(&mut criterion, &udt);
    routing_argument(&mut criterion);
}

/// Returns the message. Making the peer's `input`, which it may consume, is not timed.
fn encode<A, B: Clone>(
    criterion: &mut Criterion,
    case: &str,
    (value, ours): (A, impl Fn(&A, &mut Vec<u8>)),
    (input, peer): (B, impl Fn(B) -> Vec<u8>),
) -> Vec<u8> {
    let ours = || written(|out| ours(black_box(&value), out));
    assert_eq!(ours(), peer(input.clone()), "{case}");
    let mut group = criterion.benchmark_group(format!("{case}_encode"));
    group.bench_function("ours", |timer| timer.iter(ours));
    group.bench_function("peer", |timer| {
        timer.iter_batched(|| input.clone(), |input| drop(black_box(peer(input))), BatchSize::NumIterations(256))
    });
    ours()
}

/// Returns what each side read.
fn decode<'a, A, B>(
    criterion: &mut Criterion,
    case: &str,
    octets: &'a [u8],
    ours: impl Fn(&'a [u8]) -> A,
    peer: impl Fn(&'a [u8]) -> B,
) -> (A, B) {
    let mut group = criterion.benchmark_group(format!("{case}_decode"));
    group.bench_function("ours", |timer| timer.iter(|| ours(black_box(octets))));
    group.bench_function("peer", |timer| timer.iter(|| peer(black_box(octets))));
    (ours(octets), peer(octets))
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::with_capacity(256);
    write(&mut out);
    out
}

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

fn peer_number(text: &str, nature: u8) -> gsm_map::IsdnAddressString {
    gsm_map::address::isdn_address_string(text, nature, gsm_map::address::PLAN_ISDN).unwrap().into()
}

fn m3ua_data(criterion: &mut Criterion, payload: &[u8]) {
    let (opc, dpc) = (PointCode::from(200), PointCode::from(100));
    let data = Data { routing_context: Some(7), opc, dpc, si: Data::SCCP, ni: 2, sls: 5, payload, ..Data::default() };
    let peer_data = m3ua::ProtocolData::new(200, 100, 3, 2, 0, 5, payload.to_vec());
    let octets = encode(
        criterion,
        "m3ua_data",
        (data, |data, out| data.write(out).unwrap()),
        (peer_data.clone(), |data| m3ua::M3uaMessage::data(None, Some(7), data, None).encode()),
    );
    let read = decode(
        criterion,
        "m3ua_data",
        &octets,
        |octets| Data::from_message(&ffn_m3ua::Message::decode(octets).unwrap()).unwrap(),
        |octets| {
            let message = m3ua::M3uaMessage::decode(octets).unwrap();
            (message.routing_context(), message.protocol_data().unwrap())
        },
    );
    assert_eq!(read, (data, (Some(7), peer_data)));
}

fn sccp_udt(criterion: &mut Criterion, data: &[u8]) -> Vec<u8> {
    let parties =
        [NODE, VLR].map(|(title, ssn)| (GlobalTitle { format: TitleFormat::E164, digits: digits(title) }, ssn));
    let [called, calling] = [NODE, VLR].map(|(title, ssn)| {
        let title = sccp::GlobalTitle::Gt0100 {
            translation_type: 0,
            numbering_plan: 1,
            encoding_scheme: 1,
            nature_of_address: 4,
            digits: title.into(),
        };
        sccp::SccpAddress::with_gt(title, Some(sccp::SubsystemNumber::from_u8(ssn)))
    });
    let peer_udt = sccp::UnitData::new(called, calling, data.to_vec());
    let octets = encode(
        criterion,
        "sccp_udt",
        ((parties, data), |(parties, data), out| {
            let [called, calling] = parties.map(|(title, ssn)| Address::on_title(title, ssn, None));
            let packets = ffn_sccp::packets(called.view(), calling.view(), Class::default(), data, 0);
            packets.unwrap().for_each(|packet| packet.write(out));
        }),
        (&peer_udt, |udt| udt.encode().unwrap()),
    );
    let read = decode(
        criterion,
        "sccp_udt",
        &octets,
        |octets| {
            let udt = ffn_sccp::Message::decode(octets).unwrap();
            let parties = [udt.called, udt.calling].map(|party| (party.global_title().unwrap(), party.ssn().unwrap()));
            (udt.class, parties, udt.data)
        },
        |octets| sccp::UnitData::decode(octets).unwrap(),
    );
    assert_eq!(read, ((Class::default(), parties, data), peer_udt));
    octets
}

fn tcap_begin(criterion: &mut Criterion, parameter: &[u8]) -> Vec<u8> {
    let open = Open {
        destination: Some(AddressString::imsi(digits("262101000000042"))),
        origination: Some(AddressString::international(digits(VLR.0))),
    };
    let information = written(|out| DialoguePdu::Open(open).write(out));
    let map_open = External::find(&information, &MAP_DIALOGUE_ID).unwrap().unwrap();
    let (header, operation) = (Header::Begin { otid: OTID.into() }, Operation::ProcessUnstructuredSsRequest);
    let peer_request = tcap::DialoguePdu::Aarq {
        protocol_version: tcap::ProtocolVersion::Version1,
        application_context_name: USSD_CONTEXT.into(),
        user_information: Some(vec![tcap::External::single_asn1_type(MAP_DIALOGUE, Any::new(map_open.to_vec()))]),
    };
    let peer_invoke = tcap::Component::Invoke(tcap::Invoke {
        invoke_id: 1,
        linked_id: None,
        operation_code: tcap::OperationCode::Local(59),
        parameter: Some(Any::new(parameter.to_vec())),
    });
    let peer_begin = tcap::Begin {
        otid: OTID.to_be_bytes().to_vec().into(),
        dialogue_portion: None,
        components: Some(vec![peer_invoke]),
    };
    let with_dialogue = |begin| {
        let dialogue_portion = Some(tcap::DialoguePortion::from_pdu(&peer_request));
        tcap::TcapMessage::Begin(tcap::Begin { dialogue_portion, ..begin })
    };
    let octets = encode(
        criterion,
        "tcap_begin",
        ((header, map_open, parameter), |(header, map_open, parameter), out| {
            let information =
                written(|out| External::write(out, &MAP_DIALOGUE_ID, |out| out.extend_from_slice(map_open)));
            header.write(out, Some(&DialoguePortion::request(ussd::CONTEXT.name(), &information)), |out| {
                ffn_tcap::write_invoke(out, 1, operation, |out| out.extend_from_slice(parameter));
            });
        }),
        (peer_begin.clone(), |begin| tcap::encode(&with_dialogue(begin)).unwrap()),
    );
    let (ours, peer) = decode(
        criterion,
        "tcap_begin",
        &octets,
        |octets| {
            let message = ffn_tcap::Message::decode(octets).unwrap();
            let dialogue = message.dialogue.unwrap();
            let map_open = External::find(dialogue.user_information(), &MAP_DIALOGUE_ID).unwrap();
            (message.header, dialogue.context(), map_open, message.components.map(Result::unwrap).last())
        },
        |octets| {
            let message = tcap::decode(octets).unwrap();
            (message.dialogue_portion().unwrap().dialogue_pdu().unwrap(), message)
        },
    );
    let invoke = Component::Invoke(ffn_tcap::Invoke { id: 1, linked_id: None, operation: operation.into(), parameter });
    assert_eq!(ours, (header, Some(ussd::CONTEXT.name()), Some(map_open), Some(invoke)));
    assert_eq!(peer, (Some(peer_request.clone()), with_dialogue(peer_begin)));
    octets
}

fn ussd_argument(criterion: &mut Criterion) -> Vec<u8> {
    let string = UssdString::from_text(&format!("**214*{NUMBER}***#")).unwrap();
    let argument = UssdArg { msisdn: Some(AddressString::international(digits(MSISDN))), ..UssdArg::new(string) };
    let peer_argument = PeerUssdArg {
        msisdn: Some(peer_number(MSISDN, 1)),
        ..PeerUssdArg::new(vec![string.scheme()].into(), string.octets().to_vec().into())
    };
    let octets = encode(
        criterion,
        "map_ussd_arg",
        (argument, UssdArg::write),
        (&peer_argument, |argument| gsm_map::encode(argument).unwrap()),
    );
    let read = decode(
        criterion,
        "map_ussd_arg",
        &octets,
        |octets| UssdArg::decode(octets).unwrap(),
        |octets| gsm_map::decode::<PeerUssdArg>(octets).unwrap(),
    );
    assert_eq!(read, (argument, peer_argument));
    octets
}

fn routing_argument(criterion: &mut Criterion) {
    let argument = SendRoutingInfoArg {
        msisdn: AddressString::unknown(digits(NUMBER)),
        interrogation: InterrogationType::BasicCall,
        gateway: AddressString::international(digits(VLR.0)),
    };
    let peer_argument = peer_call::SendRoutingInfoArg {
        interrogation_type: Some(peer_call::InterrogationType::BasicCall),
        ..peer_call::SendRoutingInfoArg::new(peer_number(NUMBER, 0), peer_number(VLR.0, 1))
    };
    let octets = encode(
        criterion,
        "map_routing_arg",
        (argument, |argument, out| argument.write(out, 3)),
        (&peer_argument, |argument| gsm_map::encode(argument).unwrap()),
    );
    let read = decode(
        criterion,
        "map_routing_arg",
        &octets,
        |octets| SendRoutingInfoArg::decode(octets).unwrap(),
        |octets| gsm_map::decode::<peer_call::SendRoutingInfoArg>(octets).unwrap(),
    );
    assert_eq!(read, (argument, peer_argument));
}
