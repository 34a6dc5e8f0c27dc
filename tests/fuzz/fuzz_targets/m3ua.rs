//! The codec, and either side of an association under messages and the passing of time.
#![no_main]

use std::iter::from_fn;
use std::time::{Duration, Instant};

use ffn_fuzz::samples::{self, NODE};
use ffn_fuzz::script::{script, steps};
use ffn_fuzz::{assert_one_line, assert_reads_back, sow, written};
use ffn_m3ua::{Asp, Config, Data, Endpoint, Gateway, Kind, Message, PointCode, Tag, TrafficMode, Writer};

const FRAMED: u8 = 0;
const ON_DATA_STREAM: u8 = 1;
const RAW: u8 = 2;
const WAIT: u8 = 3;
const DEACTIVATE: u8 = 4;
const STOP: u8 = 5;

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let Some((&settings, input)) = input.split_first() else { return };
    let mut now = Instant::now();
    let mut endpoint = endpoint(settings, now);
    for (action, body) in steps(input) {
        drain(&mut endpoint);
        match action % 6 {
            FRAMED => receive(&mut endpoint, 0, &samples::framed(body), now),
            ON_DATA_STREAM => receive(&mut endpoint, 1, &samples::framed(body), now),
            RAW => receive(&mut endpoint, 0, body, now),
            WAIT => {
                now += Duration::from_millis(250) * u32::from(body.first().copied().unwrap_or(1));
                endpoint.handle_timeout(now);
                assert!(endpoint.poll_timeout().is_none_or(|due| due > now), "a timer would spin");
            }
            DEACTIVATE => endpoint.deactivate(now),
            STOP.. => endpoint.stop(now),
        }
    }
    drain(&mut endpoint);
    endpoint.handle_message(0, &samples::m3ua(Kind::Beat, &[(Tag::HeartbeatData, 7)]), now);
    assert!(drain(&mut endpoint).contains(&samples::m3ua(Kind::BeatAck, &[(Tag::HeartbeatData, 7)])));
});

fn endpoint(settings: u8, now: Instant) -> Endpoint {
    let has = |bit: u8| settings >> bit & 1 == 1;
    let config = Config {
        routing_contexts: if has(1) { vec![1, 2] } else { Vec::new() },
        traffic_mode: has(2).then(|| TrafficMode::from(2)),
        network_appearance: has(3).then_some(1),
        heartbeat_interval: has(4).then_some(Duration::from_secs(5)),
        ..Config::new(NODE.into())
    };
    if has(0) { Endpoint::Asp(Asp::new(config, now)) } else { Endpoint::Gateway(Gateway::new(config)) }
}

fn receive(endpoint: &mut Endpoint, stream: u16, octets: &[u8], now: Instant) {
    check_codec(octets);
    assert_reads_back::<PointCode>(&String::from_utf8_lossy(octets));
    if let Some(data) = endpoint.handle_message(stream, octets, now) {
        assert_eq!(Data::from_message(&Message::decode(&written(|out| data.write(out).unwrap())).unwrap()), Ok(data));
    }
    let sent = drain(endpoint);
    if octets.starts_with(&[1, 0, 0, 0]) {
        assert!(sent.iter().all(|message| !message.starts_with(&[1, 0, 0, 0])), "an ERR was answered with an ERR");
    }
}

fn check_codec(octets: &[u8]) {
    let Ok(message) = Message::decode(octets) else { return };
    message.parameters().for_each(assert_one_line);
    let again = written(|out| {
        let start = Writer::new(out, message.kind);
        message.parameters().fold(start, |writer, it| writer.octets(it.tag, it.value)).finish().unwrap();
    });
    let again = Message::decode(&again).unwrap();
    assert!(again.kind == message.kind && again.parameters().eq(message.parameters()));
}

fn drain(endpoint: &mut Endpoint) -> Vec<Vec<u8>> {
    from_fn(|| endpoint.poll_event()).for_each(assert_one_line);
    let sent: Vec<_> = from_fn(|| endpoint.poll_transmit()).collect();
    for message in &sent {
        assert!(message.len().is_multiple_of(4) && !matches!(Message::decode(message).unwrap().kind, Kind::Unknown(_)));
    }
    sent
}

fn seeds() -> Vec<Vec<u8>> {
    let seed = |settings: u8, message| {
        let messages = samples::m3ua_start(settings & 1 == 1).into_iter().chain([message]).map(|it| (FRAMED, it));
        let ending = [(WAIT, vec![200]), (DEACTIVATE, vec![]), (STOP, vec![])];
        [vec![settings], script(messages.chain(ending))].concat()
    };
    samples::m3ua_messages()
        .into_iter()
        .flat_map(|it| [0, 1, 30, 31].map(|settings| seed(settings, it.clone())))
        .collect()
}
