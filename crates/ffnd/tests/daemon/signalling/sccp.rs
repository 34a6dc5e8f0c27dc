//! Addresses, segments and returned messages.

use ffn_map::ussd::{UssdArg, UssdString};
use ffn_sccp::{GlobalTitle, Message, MessageType, ReturnCause, TitleFormat};

use super::*;

/// 182 characters, the most that USSD holds.
fn longest_text() -> String {
    format!("{:1<181}#", "##214*03320987601*88**")
}

fn extended(udt: &[u8], hops: u8) -> Message<'_> {
    Message { hop_counter: Some(hops), ..Message::decode(udt).unwrap() }
}

fn returned(stp: &mut Stp) -> (MessageType, Option<ReturnCause>, Vec<u8>) {
    let octets = stp.receive_sccp();
    let message = Message::decode(&octets).unwrap();
    assert_eq!(Address::from(message.called), gateway());
    (message.kind, message.return_cause, message.data.to_vec())
}

/// An unknown element of 500 octets ends its argument.
fn long_call(stp: &mut Stp) -> (TransactionId, Vec<Vec<u8>>) {
    let invoke = routing_invoke(FN, 3);
    let fields = [&invoke[10..], &[0x9F, 99, 0x82, 1, 244], &[7; 500]].concat();
    let argument = [&[0x30, 0x80][..], &fields, &[0, 0]].concat();
    let invoke = written(|out| write_invoke(out, 1, Operation::SendRoutingInfo, |out| out.extend(argument)));
    let otid = stp.new_id();
    let begin = tcap(Header::Begin { otid }, Some(DialoguePortion::request(routing_context(3).name(), &[])), &invoke);
    let (node, from) = (address(NODE, 6), gateway());
    let segments = ffn_sccp::packets(node.view(), from.view(), RETURN_ON_ERROR, &begin, 5).unwrap();
    (otid, segments.map(|segment| segment.to_vec()).collect())
}

#[test]
fn segments_are_put_together_even_from_two_links() {
    let (_node, mut a, mut b) = pair("", "");
    let (id, segments) = long_call(&mut a);
    let [first, second, last] = &segments[..] else { panic!("{segments:?}") };
    a.send_sccp(first);
    assert_eq!(a.call(FN), NOBODY);
    b.send_data(ffn_m3ua::Data { payload: second, ..a.label() });
    b.sync();
    a.send_sccp(last);
    assert_eq!(a.answer_to(id).outcome(), NOBODY);
}

#[test]
fn a_missing_segment_sends_the_first_one_back() {
    let Railway { mut stp, node: _node } = Railway::new();
    let (_, segments) = long_call(&mut stp);
    [&segments[0], &segments[2]].into_iter().for_each(|segment| stp.send_sccp(segment));
    let first = Message::decode(&segments[0]).unwrap().data.to_vec();
    assert_eq!(returned(&mut stp), (MessageType::Xudts, Some(ReturnCause::ErrorInMessageTransport), first));
}

#[test]
fn what_does_not_fit_a_udt_goes_out_in_segments_and_xudts_fails_it() {
    let Railway { mut stp, node: _node } = Railway::new();
    assert!(!stp.relay().segmented);
    stp.register(DRIVER, FN);
    let argument = UssdArg::new(UssdString::from_text(&longest_text()).unwrap());
    let id = stp.start_operation(french_ffn(), Some(e164(DRIVER.msisdn)), Operation::UnstructuredSsNotify, argument);
    let first = stp.expect(Kind::Data);
    let notify = stp.opened();
    assert_eq!((notify.segmented, notify.text()), (true, longest_text()));
    let first = ffn_m3ua::Data::from_message(&ffn_m3ua::Message::decode(&first).unwrap()).unwrap();
    let back = Message::decode(first.payload).unwrap().returned(ReturnCause::SegmentationNotSupported).unwrap();
    stp.send_sccp(&back.to_vec());
    assert_eq!(stp.answer_to(id).outcome(), "systemFailure");
}

#[test]
fn udts_fails_the_dialogue_at_once() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.start_ussd(DRIVER, RELAYED);
    let relayed = stp.opened();
    // An STP may bring back only the start of the data.
    let udt = unitdata(relayed.called, relayed.calling, &relayed.octets[..12]);
    stp.send_sccp(&Message::decode(&udt).unwrap().returned(ReturnCause::NoTranslationForAddress).unwrap().to_vec());
    assert_eq!(stp.answer_to(id).outcome(), "systemFailure");
}

#[test]
fn an_unequipped_subsystem_or_a_spent_hop_counter_sends_the_message_back() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.new_id();
    let begin = call_begin(id);
    stp.send_sccp(&unitdata(address(NODE, 9), gateway(), &begin));
    assert_eq!(returned(&mut stp), (MessageType::Udts, Some(ReturnCause::UnequippedUser), begin.clone()));
    let udt = unitdata(address(NODE, 6), gateway(), &begin);
    stp.send_sccp(&extended(&udt, 0).to_packet().unwrap().to_vec());
    assert_eq!(returned(&mut stp), (MessageType::Xudts, Some(ReturnCause::HopCounterViolation), begin));
    stp.send_sccp(&extended(&udt, 1).to_packet().unwrap().to_vec());
    assert_eq!(stp.answer_to(id).outcome(), NOBODY);
}

#[test]
fn the_parts_of_a_udt_may_come_in_any_order() {
    let Railway { mut stp, node: _node } = Railway::new();
    let id = stp.new_id();
    let counted = |part: &[u8]| [&[part.len() as u8], part].concat();
    let [data, calling, called] =
        [&call_begin(id), gateway().view().octets(), address(NODE, 6).view().octets()].map(counted);
    let fixed = vec![9, 0, (3 + data.len() + calling.len()) as u8, (2 + data.len()) as u8, 1];
    stp.send_sccp(&[fixed, data, calling, called].concat());
    assert_eq!(stp.answer_to(id).outcome(), NOBODY);
}

#[test]
fn titles_of_every_format_are_read_and_written() {
    let Railway { mut stp, node } = Railway::with(&[("[node]", "[node]\nglobal_title_format = 4")]);
    // The node's title has 13 digits, and the French FFN's 11: each is padded with 0, and flagged where it can be.
    let formats = [("0606", "84"), ("0a06", "00"), ("0e06", "0011"), ("1206", "001104")];
    let octets = |address: Address| hex::encode(address.view().octets());
    let mut current = 4;
    for (format, (start, fields)) in (1..).zip(formats) {
        let key = |format| format!("global_title_format = {format}");
        assert!(node.reload(&[(&key(std::mem::replace(&mut current, format)), &key(format))]));
        let relayed = stp.relay();
        assert_eq!(octets(relayed.calling), format!("{start}{fields}94815300000001"));
        assert_eq!(octets(relayed.called), format!("{start}{fields}336609000001"));
        let id = stp.new_id();
        stp.send_sccp(&unitdata(relayed.calling, relayed.called, &call_begin(id)));
        let answer = stp.answer_to(id);
        assert_eq!((answer.outcome().as_str(), answer.called), (NOBODY, relayed.called));
    }
}

#[test]
fn a_message_for_an_e214_title_or_for_no_ssn_is_answered_from_the_nodes_own_title() {
    let Railway { mut stp, node: _node } = Railway::new();
    let mobile = GlobalTitle { format: TitleFormat::E214, digits: digits("491830000000001") };
    for called in [Address::on_title(mobile, 6, None), address(NODE, 0), Address::on_ssn(6, None, None)] {
        let id = stp.new_id();
        stp.send_sccp(&unitdata(called, gateway(), &call_begin(id)));
        let answer = stp.answer_to(id);
        assert_eq!((answer.outcome().as_str(), answer.calling), (NOBODY, address(NODE, 6)));
    }
}

#[test]
fn a_peer_that_routes_on_ssn_is_answered_and_notified_in_kind() {
    let Railway { mut stp, node: _node } = Railway::new();
    let title = |number| Some(GlobalTitle::e164(digits(number)));
    let id = stp.start_call(Address::on_ssn(8, Some(300), title("4918350000008")), FN, 3);
    let answer = stp.answer_to(id);
    assert_eq!((answer.dpc, answer.calling), (300, Address::on_ssn(6, Some(100), title(NODE))));

    let switch = Address::on_ssn(7, Some(200), None);
    stp.request(switch, Some(e212(DRIVER.imsi)), ussd_argument(REGISTER));
    stp.force_out(FN, DRIVER.msisdn);
    let notify = stp.opened();
    assert_eq!((notify.dpc, notify.called, notify.calling), (200, switch, Address::on_ssn(6, Some(100), None)));
}

#[test]
fn the_longest_route_names_the_point_code_for_answers_and_new_dialogues() {
    let routes = [route("33", 300), route("33669000001", 302), route("33669", 301)].concat();
    let Railway { mut stp, node: _node } = railway_with(&routes);
    assert_eq!(stp.relay().dpc, 302);
    for (from, dpc) in [("33669000008", 301), ("33100", 300), ("4918350000008", 1)] {
        let id = stp.start_call(address(from, 8), FN, 3);
        assert_eq!(stp.answer_to(id).dpc, dpc, "{from}");
    }
}
