mod address;
mod message;
mod properties;
mod reassembly;
mod subsystems;

use ffn_digits::Digits;

use crate::*;

const RETURNABLE: Class = Class { in_sequence: false, return_on_error: true };

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

/// Twelve octets.
fn hlr() -> Address {
    Address::on_title(GlobalTitle::e164(digits("9990000000001")), 6, None)
}

/// Twelve octets.
fn vlr() -> Address {
    Address::on_title(GlobalTitle::e164(digits("9990000000007")), 7, None)
}

fn payload(length: usize) -> Vec<u8> {
    (0..=250).cycle().take(length).collect()
}

/// What the VLR sends to the HLR.
fn sent(length: usize, reference: u32) -> Vec<Vec<u8>> {
    let (called, calling, data) = (hlr(), vlr(), payload(length));
    packets(called.view(), calling.view(), RETURNABLE, &data, reference).unwrap().map(|p| p.to_vec()).collect()
}
