use etherparse::PacketBuilder;

use super::*;
use crate::capture::{Endpoint, Totals, read};

const RAW: u32 = 101;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

pub(super) fn pcap(link: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let record = |frame: &Vec<u8>| [words(&[1, 0, frame.len() as u32, frame.len() as u32]), frame.clone()].concat();
    [words(&[0xA1B2_C3D4, 0x0002_0004, 0, 0, 65535, link]), frames.iter().flat_map(record).collect()].concat()
}

/// With a resolution and an offset for the time.
pub(super) fn pcapng(frames: &[Vec<u8>]) -> Vec<u8> {
    let block = |kind: u32, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = body.len() as u32 + 12;
        [words(&[kind, length]), body, words(&[length])].concat()
    };
    let mut file = block(0x0A0D_0D0A, words(&[0x1A2B_3C4D, 0x0001_0000, u32::MAX, u32::MAX]));
    file.extend(block(1, words(&[RAW << 16, 0, 0x0009_0001, 0, 0x000E_0008, 0, 0, 0])));
    for frame in frames {
        file.extend(block(6, [words(&[0, 0, 1, frame.len() as u32, frame.len() as u32]), frame.clone()].concat()));
    }
    file
}

/// The IPv4 packet in which the writer puts a message.
pub(super) fn ip(message: &[u8]) -> Vec<u8> {
    trace(&[message.to_vec()]).split_off(24 + 16)
}

/// DATA chunks, each with flags, TSN and data, after a SACK. The checksum is left at 0.
pub(super) fn bundle(ppid: u32, chunks: &[(u8, u32, &[u8])]) -> Vec<u8> {
    let mut packet = words(&[0x0001_0002, 1, 0, 0x0300_0010, 0, 0, 0]);
    for &(flags, tsn, data) in chunks {
        packet.extend(words(&[u32::from(flags) << 16 | (16 + data.len() as u32), tsn, 0, ppid]));
        packet.extend(data);
        packet.resize(packet.len().next_multiple_of(4), 0);
    }
    written(|out| PacketBuilder::ipv6([1; 16], [2; 16], 9).write(out, 132.into(), &packet).unwrap())
}

pub(super) fn tcp(sequence: u32, data: &[u8]) -> Vec<u8> {
    written(|out| PacketBuilder::ipv4([1; 4], [2; 4], 9).tcp(1, 2, sequence, 9).write(out, data).unwrap())
}

fn udp(data: &[u8]) -> Vec<u8> {
    written(|out| PacketBuilder::ipv4([1; 4], [2; 4], 9).udp(1, 2).write(out, data).unwrap())
}

fn summaries(file: &[u8]) -> (Vec<(u64, String)>, Totals) {
    let mut packets = read(file).unwrap();
    let found = packets.by_ref().map(Result::unwrap).map(|packet| (packet.frame, packet.explanation.summary()));
    (found.collect(), packets.totals())
}

fn registered(frame: u64) -> (u64, String) {
    (frame, explain(&registration(), None).summary())
}

fn up(frame: u64) -> (u64, String) {
    (frame, "ASP Up".to_owned())
}

#[test]
fn what_is_written_is_read_back() {
    let (v4, v6) = (sockets().0, "[2001:db8::1]:5".parse().unwrap());
    let mapped = "[::ffff:192.0.2.1]:4001".parse().unwrap();
    let long = m3ua(5, &[7; 65_400]);
    for (from, to, shown) in [(v4, v4, v4), (v6, v6, v6), (v4, v6, mapped)] {
        let time = UNIX_EPOCH + Duration::from_micros(1_234_567);
        let file = written(|out| Writer::new(out).unwrap().write(time, from, to, 1, &long).unwrap());
        let packet = read(&file[..]).unwrap().next().unwrap().unwrap();
        assert_eq!((packet.frame, packet.time, packet.source), (2, Some(time), Endpoint::Socket(shown)));
        assert_eq!(packet.explanation, explain(&long, None));
    }
    assert!(Writer::new(Vec::new()).unwrap().write(UNIX_EPOCH, v4, v4, 0, &[]).is_err());
}

#[test]
fn every_link_type_leads_to_the_message() {
    let packet = ip(&registration());
    for (link, header) in [
        (1, "020000000001 020000000002 0800"),
        (1, "020000000001 020000000002 88a8 0001 8100 0002 0800"),
        (113, "0000 0304 0006 0000000000000000 0800"),
        (276, "0800 0000 00000001 0304 0006 0000000000000000"),
        (0, "02000000"),
        (108, "00000002"),
    ] {
        assert_eq!(summaries(&pcap(link, &[[bytes(header), packet.clone()].concat()])).0, [registered(1)], "{link}");
    }
    assert_eq!(summaries(&pcapng(std::slice::from_ref(&packet))).0, [registered(1)]);
    assert_eq!(summaries(&pcap(105, &[packet])).1.unknown_link, 1);
}

#[test]
fn mtp3_is_read_bare_and_in_m2ua() {
    let mtp3 = [bytes("03 02400000"), sccp(6, &request(REGISTER))].concat();
    let m2ua = [words(&[0x0100_0601, 12 + mtp3.len() as u32, 0x0300_0004 + mtp3.len() as u32]), mtp3.clone()].concat();
    assert_eq!(summaries(&pcap(141, &[mtp3])).0, [registered(1)]);
    assert_eq!(summaries(&pcap(RAW, &[bundle(2, &[(3, 1, &m2ua)])])).0, [registered(1)]);
}

#[test]
fn sctp_in_udp_is_known_by_its_checksum_and_other_frames_are_counted() {
    let sctp = ip(&ASP_UP).split_off(20);
    let mut damaged = sctp.clone();
    damaged[8] ^= 1;
    let frames = [udp(&damaged), tcp(1, b"GET /"), bundle(46, &[(3, 1, &ASP_UP)]), bundle(3, &[]), udp(&sctp)];
    let totals = Totals { frames: 5, messages: 1, skipped: 4, ..Totals::default() };
    assert_eq!(summaries(&pcap(RAW, &frames)), (vec![up(5)], totals));
}

#[test]
fn rfc9260_6_9_fragments_are_joined_in_any_order() {
    let message = registration();
    let frames = [
        bundle(3, &[(3, 5, &ASP_UP), (2, u32::MAX, &message[..9])]),
        bundle(3, &[(1, 1, &message[30..]), (2, u32::MAX, &message[..9])]),
        bundle(3, &[(0, 0, &message[9..30]), (3, 2, &ASP_UP), (2, 3, &message[..9])]),
    ];
    let (found, totals) = summaries(&pcap(RAW, &frames));
    assert_eq!((found, totals.incomplete), (vec![up(1), registered(3), up(3)], 1));
}

#[test]
fn tcp_is_framed_across_segments_repeats_and_gaps() {
    let stream = [&ASP_UP[..], &registration(), &ASP_UP, &ASP_UP, &ASP_UP, &ASP_UP].concat();
    let n = stream.len();
    let parts = [0..3, 3..40, 3..40, 20..n - 32, n - 24..n - 16, n - 32..n - 24, n - 8..n];
    let frames = parts.map(|part| tcp((u32::MAX - 9).wrapping_add(part.start as u32), &stream[part]));
    let (found, totals) = summaries(&pcap(RAW, &frames));
    assert_eq!((found, totals.incomplete), (vec![up(2), registered(4), up(5), up(6), up(7)], 1));
}

#[test]
fn q714_4_1_1_segments_are_joined_across_frames() {
    let long = end(|out| (1..60).for_each(|id| write_invoke(out, id, 55, |_| {})));
    let messages: Vec<_> = segments(146, &long).iter().map(|segment| m3ua(3, segment)).collect();
    let (found, totals) = summaries(&trace(&messages));
    assert_eq!((found.last().unwrap().1.matches("activityTest").count(), totals.incomplete), (59, 0));
    assert_eq!(summaries(&trace(&messages[..1])).1.incomplete, 1);
}

#[test]
fn a_dialogue_keeps_the_application_of_its_begin() {
    let context = DialoguePortion::request(ffn_tcap::ObjectId::from_array([4, 0, 0, 1, 0, 50, 1]), &[]);
    let begin = written(|out| Header::Begin { otid: 7.into() }.write(out, Some(&context), |_| {}));
    let end = end(|out| write_invoke(out, 1, 31, |_| {}));
    let continues = |messages: &[(u8, &Vec<u8>)]| -> Vec<bool> {
        let messages: Vec<_> = messages.iter().map(|(ssn, tcap)| m3ua(3, &sccp(*ssn, tcap))).collect();
        summaries(&trace(&messages)).0.iter().map(|found| found.1.ends_with("invoke continue")).collect()
    };
    // Until the End, the context counts for more than a subsystem of MAP.
    assert_eq!(continues(&[(147, &begin), (147, &end), (147, &end)]), [false, true, false]);
    // Subsystems without a meaning of their own keep that of their last context.
    assert_eq!(continues(&[(200, &begin), (200, &end), (200, &end), (201, &end)]), [false, true, true, false]);
    assert_eq!(continues(&[(200, &begin), (200, &request(REGISTER)), (200, &end), (200, &end)]), [false; 4]);
}
