use ffn_sms::Alphabet;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rusmpp::encode::{Encode, Length};

use super::*;

const PAYLOAD: u16 = 0x424;
const SUBUNIT: u16 = 5;

fn read_body(body: &[u8]) -> Result<Submission, u32> {
    let since = "2026-01-01T00:00:00Z".parse().unwrap();
    let peer = ([127, 0, 0, 1], 1).into();
    let session =
        Session { account: "desk".into(), peer, can_send: true, can_receive: true, is_encrypted: false, since };
    submit::read(body.into(), &session, since, oneshot::channel().0).map_err(u32::from)
}

fn read(sm: Sm) -> Result<Submission, u32> {
    read_body(&sm.body())
}

fn parts(coding: u8, payload: &[u8]) -> Result<Vec<UserData>, u32> {
    read(Sm { coding, message: b"", tlvs: &[(PAYLOAD, payload)], ..Sm::default() }).map(|it| it.parts)
}

fn part(sm: Sm) -> UserData {
    let [part] = read(sm).unwrap().parts.try_into().unwrap();
    part
}

fn delivered(data: UserData) -> Vec<u8> {
    let Delivery::Message { source, destination, .. } = message("") else { panic!() };
    let pdu = deliver::pdu(&Delivery::Message { source, destination, data }).unwrap();
    let mut body = vec![0; pdu.length()];
    pdu.encode(&mut body);
    body
}

#[test]
fn codings_become_schemes() {
    let cases: [(u8, &[u8], u8, &str); 9] = [
        (0, b"Halt", 0, "c8309b0e"),
        (1, b"@", 0, "00"),
        (1, b"`", 8, "0060"),
        (3, b"\xe4", 0, "7b"),
        (3, b"a\xea", 8, "006100ea"),
        (2, b"\xff", 4, "ff"),
        (8, b"\x04\x16", 8, "0416"),
        (0xF0, b"Halt", 0xF0, "c8309b0e"),
        (0x16, b"\xff", 0x16, "ff"),
    ];
    for (coding, message, scheme, octets) in cases {
        let data = part(Sm { coding, message, ..Sm::default() });
        assert_eq!((data.scheme, &*hex::encode(data.octets)), (scheme, octets));
    }
}

#[test]
fn a_subunit_gives_the_class_unless_the_coding_does() {
    for (coding, subunit, scheme) in
        [(0, 0, 0), (0, 1, 0x10), (3, 2, 0x11), (4, 3, 0x16), (8, 4, 0x1B), (0xF1, 1, 0xF1)]
    {
        assert_eq!(part(Sm { coding, tlvs: &[(SUBUNIT, &[subunit])], ..Sm::default() }).scheme, scheme);
    }
}

#[test]
fn schemes_that_smpp_reads_otherwise_are_put_plainly() {
    let cases =
        [(1, 0), (3, 0), (6, 4), (0x0A, 8), (0x0D, 0), (0x1D, 0x11), (0x20, 4), (0x48, 8), (0x52, 0x12), (0x84, 0)];
    for (scheme, coding) in cases {
        assert_eq!(delivered(UserData::join(0, scheme, &[], b"Halt").unwrap()), Sm { coding, ..Sm::default() }.body());
    }
}

#[test]
fn segments_and_ports_become_a_header() {
    let tlvs: &[(u16, &[u8])] = &[(0x20C, &[0, 7]), (0x20E, &[3]), (0x20F, &[2]), (0x1400, b"ignored")];
    assert_eq!(
        part(Sm { message: &[b'a'; 153], tlvs, ..Sm::default() }).split(),
        (&[0, 3, 7, 3, 2][..], vec![b'a'; 153])
    );
    let own = Sm { esm_class: 0x40, message: b"\x05\0\x03\x09\x02\x01a", tlvs, ..Sm::default() };
    assert_eq!(part(own).split().0, [0, 3, 9, 2, 1]);
    assert!(!part(Sm { tlvs: &tlvs[1..], ..Sm::default() }).has_header);
    let ports = Sm { tlvs: &[(0x20A, &[1, 2]), (0x20B, &[3, 4])], ..Sm::default() };
    assert_eq!(part(ports).split().0, [5, 4, 3, 4, 1, 2]);
}

#[test]
fn long_content_is_split_into_at_most_16_parts() {
    for (coding, alone, each) in [(0, 160, 153), (4, 140, 134), (8, 140, 134)] {
        let count = |length| parts(coding, &vec![b'a'; length]).map(|parts| parts.len());
        assert_eq!([0, alone, alone + 2, 16 * each, 16 * each + 2].map(count), [Ok(1), Ok(1), Ok(2), Ok(16), Err(1)]);
    }
    let [first, second] = [(); 2].map(|()| read(Sm { message: &[b'a'; 254], ..Sm::default() }).unwrap().parts);
    assert_ne!(first[0].split().0, second[0].split().0, "each message has its own reference");
}

#[test]
fn long_data_keeps_its_ports_but_a_segment_is_not_split_again() {
    let long = |header: &[u8]| {
        read(Sm { coding: 4, esm_class: 0x40, message: &[header, &[9; 200]].concat(), ..Sm::default() })
    };
    let [first, second] = long(&[6, 5, 4, 3, 4, 1, 2]).unwrap().parts.try_into().unwrap();
    let reference = first.split().0[8];
    assert_eq!(first.split(), (&[5, 4, 3, 4, 1, 2, 0, 3, reference, 2, 1][..], vec![9; 128]));
    assert_eq!(second.split(), (&[5, 4, 3, 4, 1, 2, 0, 3, reference, 2, 2][..], vec![9; 72]));
    assert_eq!(long(&[5, 0, 3, 7, 2, 1]).err(), Some(1));
}

#[test]
fn addresses_keep_their_kind() {
    let cases = [
        ((0, "+4912"), 0x91, "4912"),
        ((1, "4912"), 0x91, "4912"),
        ((2, "12"), 0xA1, "12"),
        ((0, "12#3"), 0x81, "12#3"),
    ];
    for (destination, indicator, digits) in cases {
        assert_eq!(
            read(Sm { destination, ..Sm::default() }).unwrap().destination,
            Address { indicator, ..number(digits) }
        );
    }
    assert_eq!(read(Sm { source: (0, ""), ..Sm::default() }).unwrap().source, number(""));
}

#[test]
fn validity_and_receipt_are_read() {
    let until = |time: &str| Some(Validity::Until(time.parse().unwrap()));
    for (validity, expected) in [
        ("", None),
        ("000000000000000R", None),
        ("000001020304000R", Some(Validity::Relative(Duration::from_secs(93_784)))),
        ("010100000000000R", Some(Validity::Relative(Duration::from_hours(395 * 24)))),
        ("260304050607804+", until("2026-03-04T04:06:07.8Z")),
        ("260304050607022-", until("2026-03-04T10:36:07Z")),
    ] {
        assert_eq!(read(Sm { validity, ..Sm::default() }).unwrap().validity, expected);
    }
    let receipts = [0, 1, 2, 0x11].map(|registered| read(Sm { registered, ..Sm::default() }).unwrap().receipt);
    assert_eq!(receipts, [Receipt::Never, Receipt::Always, Receipt::OnFailure, Receipt::Always]);
}

#[test]
fn each_fault_has_its_status() {
    let (good, long) = (Sm::default(), "1".repeat(21));
    let cases = [
        (Sm { source: (5, "abc"), ..good }, 0x0A),
        (Sm { source: (0, &long), ..good }, 0x0A),
        (Sm { destination: (0, ""), ..good }, 0x0B),
        (Sm { destination: (0, "1 2"), ..good }, 0x0B),
        (Sm { destination: (0, &long), ..good }, 0x0B),
        (Sm { schedule: "000000010000000R", ..good }, 0x61),
        (Sm { validity: "251231235959000+", ..good }, 0x62),
        (Sm { validity: "260230000000000+", ..good }, 0x62),
        (Sm { validity: "2602", ..good }, 0x62),
        (Sm { coding: 6, ..good }, 0x104),
        (Sm { message: b"\x80", ..good }, 0x104),
        (Sm { coding: 8, message: b"odd", ..good }, 1),
        (Sm { esm_class: 0x40, ..good }, 0x43),
        (Sm { esm_class: 0x40, message: b"\x02\0\x03abc", ..good }, 0x43),
        (Sm { tlvs: &[(PAYLOAD, b"twice")], ..good }, 0xC1),
        (Sm { tlvs: &[(SUBUNIT, &[5])], ..good }, 0xC4),
        (Sm { tlvs: &[(0x20C, &[0, 7]), (0x20E, &[3]), (0x20F, &[4])], ..good }, 0xC4),
        (Sm { tlvs: &[(0x20C, &[7])], ..good }, 0xC0),
    ];
    for (index, (sm, status)) in cases.into_iter().enumerate() {
        assert_eq!(read(sm).err(), Some(status), "case {index}");
    }
    assert_eq!(read_body(good.body().split_last().unwrap().1).err(), Some(1));
}

/// Any octets, made fit for the alphabet.
fn fitted(scheme: u8, mut body: Vec<u8>) -> Vec<u8> {
    match Alphabet::of(scheme) {
        Alphabet::Gsm7 => body.iter_mut().for_each(|septet| *septet &= 0x7F),
        Alphabet::Ucs2 => body.truncate(body.len() & !1),
        Alphabet::Octets => {}
    }
    body
}

fn shared_coding() -> impl Strategy<Value = u8> {
    prop_oneof![Just(0), Just(4), Just(8), 0x10..=0x1Bu8, 0xC0..=0xFFu8]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2775), failure_persistence: None, ..Default::default() })]

    #[test]
    fn what_is_submitted_is_delivered_unchanged(
        coding in shared_coding(),
        protocol: u8,
        element in proptest::option::of(vec(any::<u8>(), 0..12)),
        body in vec(any::<u8>(), 0..120),
    ) {
        let header = element.map_or(Vec::new(), |it| [&[it.len() as u8 + 2, 0x70, it.len() as u8], &it[..]].concat());
        let esm_class = if header.is_empty() { 0 } else { 0x40 };
        let message = &[header, fitted(coding, body)].concat();
        let sm = Sm { coding, protocol, esm_class, message, ..Sm::default() };
        prop_assert_eq!(delivered(part(sm)), sm.body());
    }

    #[test]
    fn any_scheme_keeps_its_alphabet_class_and_body(scheme: u8, body in vec(any::<u8>(), 0..=140)) {
        let data = UserData::join(0, scheme, &[], &fitted(scheme, body)).unwrap();
        let back = read_body(&delivered(data.clone())).unwrap().parts.remove(0);
        prop_assert_eq!((back.alphabet(), back.class(), back.octets), (data.alphabet(), data.class(), data.octets));
    }

    #[test]
    fn parts_add_up_to_the_payload(coding in shared_coding(), body in vec(any::<u8>(), 0..2000)) {
        let body = fitted(coding, body);
        prop_assert_eq!(parts(coding, &body).unwrap().iter().flat_map(|part| part.split().1).collect::<Vec<_>>(), body);
    }

    #[test]
    fn latin_1_keeps_its_text(text in "[ -_äöü]{0,400}|[\\x00-\\xff]{0,400}") {
        let octets: Vec<u8> = text.chars().map(|character| character as u8).collect();
        prop_assert_eq!(parts(3, &octets).unwrap().iter().map(|part| part.text().unwrap()).collect::<String>(), text);
    }

    #[test]
    fn a_damaged_pdu_is_refused_or_can_be_delivered(
        tags in vec((prop_oneof![0..0x40u16, 0x200..0x212u16, 0x300..0x430u16, 0x500..0x620u16, 0x1200..0x1390u16], vec(any::<u8>(), 0..8)), 0..3),
        damage in vec(any::<(prop::sample::Index, u8)>(), 0..3),
        cut in 0..4usize,
    ) {
        let tlvs: Vec<_> = tags.iter().map(|(tag, value)| (*tag, &value[..])).collect();
        let mut body = Sm { validity: "260304050607804+", tlvs: &tlvs, ..Sm::default() }.body();
        for (index, octet) in damage {
            *index.get_mut(&mut body) = octet;
        }
        match read_body(&body[..body.len() - cut]) {
            Ok(submission) => prop_assert!(submission.parts.into_iter().all(|part| read_body(&delivered(part)).is_ok())),
            Err(status) => prop_assert_ne!(status, 0),
        }
    }
}
