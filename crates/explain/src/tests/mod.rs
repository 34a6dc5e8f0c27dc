//! Made-up messages for the tests.

mod cap;
mod capture;
mod command;
mod hlr;
mod messages;
mod properties;
mod sms;
mod uus;

use std::net::SocketAddr;
use std::time::{Duration, UNIX_EPOCH};

use ffn_m3ua::Data;
use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::ussd::{self, UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, Operation};
use ffn_sccp::{Address, Class};
use ffn_tcap::{DialoguePortion, Header, write_invoke, write_result};
use serde_json::Value;

use crate::capture::Writer;
use crate::{explain, parse_hex};

const REGISTER: &str = "**214*04921234501***#";
const ASP_UP: [u8; 8] = [1, 0, 3, 1, 0, 0, 0, 8];

fn bytes(text: &str) -> Vec<u8> {
    parse_hex(text).unwrap()
}

fn json(octets: &[u8]) -> Value {
    serde_json::to_value(explain(octets, None)).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out);
    out
}

fn begin(operation: Operation, text: &str) -> Vec<u8> {
    let destination = Some(AddressString::imsi("001010000000001".parse().unwrap()));
    let open = DialoguePdu::Open(Open { destination, origination: None }).to_user_information();
    let dialogue = DialoguePortion::request(ussd::CONTEXT.name(), &open);
    let argument = UssdArg::new(UssdString::from_text(text).unwrap());
    let invoke = |out: &mut Vec<u8>| write_invoke(out, 1, operation, |out| argument.write(out));
    written(|out| Header::Begin { otid: 7.into() }.write(out, Some(&dialogue), invoke))
}

fn request(text: &str) -> Vec<u8> {
    begin(Operation::ProcessUnstructuredSsRequest, text)
}

fn end(components: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    written(|out| Header::End { dtid: 7.into() }.write(out, None, components))
}

fn answer(text: &str) -> Vec<u8> {
    let result = UssdRes { string: UssdString::from_text(text).unwrap() };
    end(|out| write_result(out, 1, Operation::ProcessUnstructuredSsRequest, |out| result.write(out)))
}

fn segments(ssn: u8, data: &[u8]) -> Vec<Vec<u8>> {
    let [called, calling] = [2, 1].map(|point_code| Address::on_ssn(ssn, Some(point_code), None));
    let class = Class { in_sequence: false, return_on_error: true };
    ffn_sccp::packets(called.view(), calling.view(), class, data, 9).unwrap().map(|packet| packet.to_vec()).collect()
}

fn sccp(ssn: u8, data: &[u8]) -> Vec<u8> {
    segments(ssn, data).remove(0)
}

fn m3ua(si: u8, payload: &[u8]) -> Vec<u8> {
    let data = Data { routing_context: Some(5), opc: 1.into(), dpc: 2.into(), si, payload, ..Data::default() };
    written(|out| data.write(out).unwrap())
}

fn registration() -> Vec<u8> {
    m3ua(3, &sccp(6, &request(REGISTER)))
}

fn sockets() -> (SocketAddr, SocketAddr) {
    ("192.0.2.1:4001".parse().unwrap(), "192.0.2.2:4002".parse().unwrap())
}

fn trace(messages: &[Vec<u8>]) -> Vec<u8> {
    let (from, to) = sockets();
    written(|out| {
        let mut writer = Writer::new(out).unwrap();
        for message in messages {
            writer.write(UNIX_EPOCH + Duration::from_millis(1500), from, to, 1, message).unwrap();
        }
    })
}
