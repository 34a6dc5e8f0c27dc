//! `ffnd decode`: single messages, hex, and capture files.
#![no_main]

use std::time::SystemTime;

use ffn_explain::{Explanation, Layer, capture, explain, parse_hex};
use ffn_fuzz::script::{script, steps};
use ffn_fuzz::{assert_one_line, octets, pick, samples, sow, written};

const MESSAGE: u8 = 0;
const HEX: u8 = 1;
const FILE: u8 = 2;
/// Frames of one link type, in a sound file.
const FRAMES: u8 = 3;
/// M3UA messages, in a file of our own writer.
const MESSAGES: u8 = 4;

/// Raw IP, Ethernet, MTP3, loopback and Linux cooked.
const LINK_TYPES: [u32; 6] = [101, 1, 141, 0, 113, 276];

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let [form, choice, input @ ..] = input else { return };
    let bodies = || steps(input).map(|(_, body)| body).filter(|body| !body.is_empty());
    match form % 5 {
        MESSAGE => {
            let layer = pick(&[None, Some(Layer::M3ua), Some(Layer::Sccp), Some(Layer::Tcap)], *choice);
            assert_printable(&explain(input, layer));
        }
        HEX => match parse_hex(&String::from_utf8_lossy(input)) {
            Ok(octets) => assert_eq!(parse_hex(&hex::encode(&octets)), Ok(octets)),
            Err(error) => assert_one_line(error),
        },
        FILE => _ = read(input),
        FRAMES => _ = read(&pcap(pick(&LINK_TYPES, *choice), bodies())),
        MESSAGES.. => assert_eq!(read(&own_capture(bodies().map(samples::framed))), bodies().count() as u64),
    }
});

fn assert_printable(explanation: &Explanation) {
    assert!(!explanation.summary().is_empty());
    assert_one_line(explanation.summary());
    explanation.to_string().split('\n').for_each(assert_one_line);
    assert_eq!(serde_json::to_value(explanation).unwrap()["fault"].as_str(), explanation.fault());
}

/// Returns the number of messages.
fn read(file: &[u8]) -> u64 {
    let Ok(mut packets) = capture::read(file) else { return 0 };
    let mut messages = 0;
    for packet in packets.by_ref().flatten() {
        assert_printable(&packet.explanation);
        assert!(packet.to_string().starts_with("Frame "));
        serde_json::to_string(&packet).unwrap();
        messages += 1;
    }
    assert_eq!(packets.totals().messages, messages);
    messages
}

fn pcap<'a>(link_type: u32, frames: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0002_0004, 0, 0, 65_535, link_type].map(u32::to_be_bytes).concat();
    for (second, frame) in (0..).step_by(10).zip(frames) {
        file.extend([second, 0, frame.len() as u32, frame.len() as u32].map(u32::to_be_bytes).concat());
        file.extend(frame);
    }
    file
}

fn pcapng(frame: &[u8]) -> Vec<u8> {
    let block = |kind: u32, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = (body.len() as u32 + 12).to_be_bytes();
        [&kind.to_be_bytes()[..], &length, &body, &length].concat()
    };
    let packet = [0, 1, 2, frame.len() as u32, frame.len() as u32].map(u32::to_be_bytes).concat();
    let section = block(0x0A0D_0D0A, octets("1a2b3c4d 0001 0000 ffffffffffffffff"));
    let interface = block(1, octets("0065 0000 0000ffff 0009 0001 09000000 000e 0008 0000000000000001 00000000"));
    [section, interface, block(6, [&packet, frame].concat())].concat()
}

fn own_capture(messages: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let (from, to) = (([192, 0, 2, 1], 2905).into(), ([192, 0, 2, 2], 2905).into());
    written(|out| {
        let mut writer = capture::Writer::new(out).unwrap();
        messages.for_each(|message| writer.write(SystemTime::UNIX_EPOCH, from, to, 1, &message).unwrap());
    })
}

fn ip(protocol: u8, header: &str, payload: &[u8]) -> Vec<u8> {
    let payload = [&octets(header), payload].concat();
    let header = format!("4500 {:04x} 00000000 40{protocol:02x} 0000 c0000201 c0000202", payload.len() + 20);
    [octets(&header), payload].concat()
}

fn seeds() -> Vec<Vec<u8>> {
    let seed = |form, choice, body: Vec<u8>| [vec![form, choice], body].concat();
    let run = |form, choice, bodies: Vec<Vec<u8>>| seed(form, choice, script(bodies.into_iter().map(|it| (0, it))));
    let tcp = |sequence: u32, data| ip(6, &format!("0b59 0b59 {sequence:08x} 00000000 5018 ffff 00000000"), data);
    let sctp = |flags: u8, tsn: u32, protocol: u32, data: &[u8]| {
        let chunk = format!("00{flags:02x} {:04x} {tsn:08x} 0001 0000 {protocol:08x}", data.len() + 16);
        ip(132, &format!("0b59 0b59 00000001 00000000 {chunk}"), data)
    };
    let message = samples::m3ua_messages().remove(0);
    let (head, tail) = message.split_at(20);
    let mtp3 = [octets("83 65001900"), samples::sccp_runs().remove(0).remove(0)].concat();
    let m2ua =
        samples::framed(&[octets(&format!("01000601 00000000 0300 {:04x}", mtp3.len() + 4)), mtp3.clone()].concat());

    let mut seeds = vec![
        seed(HEX, 0, b"# Abort\n0x67,0x06 49:01-07 \\x4a 0101".into()),
        seed(HEX, 0, b"0000   67 06 49 01   g.I.\n0004   07 4a 01 01   .J..\n".into()),
        seed(FILE, 0, own_capture([message.clone()].into_iter())),
        seed(FILE, 0, pcapng(&tcp(0, &message))),
        run(FRAMES, 0, vec![tcp(0, head), tcp(20, tail)]),
        run(FRAMES, 0, vec![sctp(2, 1, 3, head), sctp(1, 2, 3, tail), sctp(3, 3, 2, &m2ua)]),
        run(FRAMES, 1, vec![[octets("020000000001 020000000002 8100 0001 0800"), tcp(0, &message)].concat()]),
        run(FRAMES, 2, vec![mtp3]),
    ];
    let messages = [samples::m3ua_messages(), samples::begins(), samples::replies()].concat();
    seeds.extend(messages.into_iter().map(|message| seed(MESSAGE, 0, message)));
    for messages in samples::sccp_runs() {
        seeds.push(run(MESSAGES, 0, messages.iter().map(|message| samples::m3ua_data(message)).collect()));
    }
    seeds
}
