use super::*;

/// Name, kind, parameters, bytes.
type Row = (&'static str, Kind, &'static [(Tag, &'static [u32])], &'static str);

#[rustfmt::skip]
const MESSAGES: &[Row] = &[
    ("ERR", Kind::Error, &[(Tag::ErrorCode, &[0x19])], "01000000 00000010 000c0008 00000019"),
    ("NTFY", Kind::Notify, &[(Tag::Status, &[0x1_0003])], "01000001 00000010 000d0008 00010003"),
    ("DUNA", Kind::Duna, &[(Tag::AffectedPointCode, &[5, 0x300_0208])], "01000201 00000014 0012000c 00000005 03000208"),
    ("DAVA", Kind::Dava, &[(Tag::AffectedPointCode, &[5])], "01000202 00000010 00120008 00000005"),
    ("DAUD", Kind::Daud, &[(Tag::AffectedPointCode, &[5])], "01000203 00000010 00120008 00000005"),
    ("SCON", Kind::Scon, &[(Tag::AffectedPointCode, &[5]), (Tag::CongestionIndications, &[2])],
        "01000204 00000018 00120008 00000005 02050008 00000002"),
    ("DUPU", Kind::Dupu, &[(Tag::AffectedPointCode, &[5]), (Tag::UserCause, &[0x2_0003])],
        "01000205 00000018 00120008 00000005 02040008 00020003"),
    ("DRST", Kind::Drst, &[(Tag::AffectedPointCode, &[5])], "01000206 00000010 00120008 00000005"),
    ("ASP Up", Kind::AspUp, &[(Tag::AspIdentifier, &[9])], "01000301 00000010 00110008 00000009"),
    ("ASP Down", Kind::AspDown, &[], "01000302 00000008"),
    ("BEAT", Kind::Beat, &[(Tag::HeartbeatData, &[1])], "01000303 00000010 00090008 00000001"),
    ("ASP Up Ack", Kind::AspUpAck, &[], "01000304 00000008"),
    ("ASP Down Ack", Kind::AspDownAck, &[], "01000305 00000008"),
    ("BEAT Ack", Kind::BeatAck, &[], "01000306 00000008"),
    ("ASP Active", Kind::AspActive, &[(Tag::TrafficMode, &[2]), (Tag::RoutingContext, &[7, 8])],
        "01000401 0000001c 000b0008 00000002 0006000c 00000007 00000008"),
    ("ASP Inactive", Kind::AspInactive, &[], "01000402 00000008"),
    ("ASP Active Ack", Kind::AspActiveAck, &[], "01000403 00000008"),
    ("ASP Inactive Ack", Kind::AspInactiveAck, &[], "01000404 00000008"),
    ("REG REQ", Kind::RegistrationRequest, &[(Tag::RoutingKey, &[0x020A_0008, 1, 0x020B_0008, 100])],
        "01000901 0000001c 02070014 020a0008 00000001 020b0008 00000064"),
    ("REG RSP", Kind::RegistrationResponse, &[(Tag::RegistrationResult, &[0x0212_0008, 0])],
        "01000902 00000014 0208000c 02120008 00000000"),
    ("DEREG REQ", Kind::DeregistrationRequest, &[(Tag::RoutingContext, &[7])], "01000903 00000010 00060008 00000007"),
    ("DEREG RSP", Kind::DeregistrationResponse, &[(Tag::DeregistrationResult, &[0x0213_0008, 0])],
        "01000904 00000014 0209000c 02130008 00000000"),
    ("message 0x6301", Kind::Unknown(0x6301), &[(Tag::Unknown(0x7777), &[1])], "01006301 00000010 77770008 00000001"),
];

const PROTOCOL_DATA: &str = "02100015 00000001 00000064 03020005 68656c6c6f 000000";

fn read_data(bytes: &[u8]) -> Result<Data<'_>, Error> {
    Data::from_message(&Message::decode(bytes)?)
}

#[test]
fn every_kind_is_written_and_read() {
    for (name, kind, parameters, text) in MESSAGES {
        let wire = bytes(text);
        assert_eq!(message(*kind, parameters), wire, "{name}");
        let read = Message::decode(&wire).unwrap();
        assert_eq!((read.kind, read.kind.to_string().as_str()), (*kind, *name));
        let found: Vec<_> = read.parameters().map(|p| (p.tag, p.words().unwrap().collect::<Vec<_>>())).collect();
        assert_eq!(found, parameters.iter().map(|(tag, words)| (*tag, words.to_vec())).collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn data_is_written_and_read() {
    let full = Data { routing_context: Some(7), network_appearance: Some(9), ..data() };
    for (value, head) in
        [(data(), "01000101 00000020"), (full, "01000101 00000030 02000008 00000009 00060008 00000007")]
    {
        let wire = bytes(&format!("{head} {PROTOCOL_DATA}"));
        assert_eq!(encoded(value), wire);
        assert_eq!(read_data(&wire), Ok(value));
    }
}

#[test]
fn data_parameters_come_in_any_order_with_a_correlation_id() {
    let wire =
        bytes(&format!("01000101 00000038 00130008 00000063 {PROTOCOL_DATA} 00060008 00000007 02000008 00000009"));
    assert_eq!(read_data(&wire), Ok(Data { routing_context: Some(7), network_appearance: Some(9), ..data() }));
}

#[test]
fn the_last_padding_may_be_uncounted_or_missing() {
    let (mut uncounted, counted) = (encoded(data()), encoded(data()));
    uncounted[7] -= 3;
    for wire in [&uncounted[..], &uncounted[..29], &counted[..29]] {
        assert_eq!(read_data(wire), Ok(data()));
    }
}

#[test]
fn a_payload_is_appended_in_place_after_what_the_buffer_holds() {
    let mut out = vec![0xEE];
    Data { payload: &[], ..data() }.write_with(&mut out, |out| out.extend(b"hello")).unwrap();
    assert_eq!(out[1..], encoded(data()));
}

#[test]
fn an_oversized_payload_leaves_the_buffer_as_it_was() {
    let mut out = vec![0xEE];
    let result = Data { payload: &[0; 65_520], ..data() }.write(&mut out);
    assert_eq!((result, out), (Err(Error::ParameterLength(Tag::ProtocolData)), vec![0xEE]));
    assert_eq!(encoded(Data { payload: &[0; 65_519], ..data() }).len(), 65_544);
}

#[test]
fn parameters_are_explained() {
    for (tag, value, text) in [
        (Tag::ErrorCode, "00000019", "invalid routing context"),
        (Tag::Status, "00020002", "alternate ASP active"),
        (Tag::AffectedPointCode, "00000005 03000209", "5, 520 to 527"),
        (Tag::UserCause, "00020003", "user 3, inaccessible remote user"),
        (Tag::InfoString, "68690a1b", "\"hi\\n\\x1b\""),
        (Tag::RoutingContext, "0007", "0007"),
    ] {
        assert_eq!(Parameter { tag, value: &bytes(value) }.to_string(), text);
    }
    let key = bytes("020a0008 00000001 020b0008 00000064");
    let inner = Parameter { tag: Tag::RoutingKey, value: &key }.nested().unwrap();
    let lines: Vec<_> = inner.map(|parameter| format!("{} {parameter}", parameter.tag)).collect();
    assert_eq!(lines, ["local routing key identifier 1", "destination point code 100"]);
}

#[test]
fn point_codes_are_numbers_or_zone_area_point() {
    for (text, value) in [("100", 100), ("0-12-4", 100), ("7-255-7", 16_383), ("16777215", 0xFF_FFFF)] {
        assert_eq!(text.parse(), Ok(pc(value)));
    }
    for text in ["", "16777216", "8-0-0", "0-256-0", "0-0-8", "1-2", "1-2-3-4", "-1", "+1", "0x10"] {
        assert_eq!(text.parse::<PointCode>(), Err(InvalidPointCode), "{text}");
    }
    assert_eq!((pc(16_383).to_itu(), pc(16_384).to_itu()), (Some(16_383), None));
}

#[test]
fn data_is_spread_by_sls_over_our_streams_from_1() {
    assert_eq!([0, 1, 2, 3, 255].map(|sls| data_stream(sls, 4)), [1, 2, 3, 1, 1]);
    assert_eq!([0, 1, 2].map(|streams| data_stream(9, streams)), [0, 0, 1]);
}
