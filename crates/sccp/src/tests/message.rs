use super::*;

/// From SSN 7 to SSN 6.
fn udt() -> Message<'static> {
    Message {
        kind: MessageType::Udt,
        class: RETURNABLE,
        return_cause: None,
        hop_counter: None,
        called: AddressRef::decode(&[0x42, 6]).unwrap(),
        calling: AddressRef::decode(&[0x42, 7]).unwrap(),
        data: b"abc",
        segmentation: None,
        importance: None,
    }
}

fn xudt() -> Message<'static> {
    Message { kind: MessageType::Xudt, hop_counter: Some(9), ..udt() }
}

fn back(kind: MessageType, message: Message<'static>) -> Message<'static> {
    Message { kind, class: Class::default(), return_cause: Some(ReturnCause::UnequippedUser), ..message }
}

#[test]
fn every_kind_is_written_and_read() {
    let segmentation = Some(Segmentation { first: true, in_sequence: true, remaining: 2, reference: 0x03_0201 });
    let class_1 = Class { in_sequence: true, return_on_error: false };
    #[rustfmt::skip]
    let table = [
        ("UDT", udt(), "09 80 030507 024206 024207 03616263"),
        ("UDT", Message { class: class_1, ..udt() }, "09 01 030507 024206 024207 03616263"),
        ("UDTS", back(MessageType::Udts, udt()), "0a 04 030507 024206 024207 03616263"),
        ("XUDT", xudt(), "11 80 09 04060800 024206 024207 03616263"),
        ("XUDT", Message { segmentation, importance: Some(5), ..xudt() },
            "11 80 09 0406080b 024206 024207 03616263 1004c2010203 120105 00"),
        ("XUDTS", back(MessageType::Xudts, xudt()), "12 04 09 04060800 024206 024207 03616263"),
    ];
    for (name, message, text) in table {
        assert_eq!(message.to_packet().unwrap().to_vec(), bytes(text), "{name}");
        assert_eq!((Message::decode(&bytes(text)), message.kind.to_string().as_str()), (Ok(message), name));
    }
}

#[test]
fn other_layouts_are_read() {
    let important = Message { importance: Some(5), ..xudt() };
    #[rustfmt::skip]
    let table = [
        ("parts in reverse order", udt(), "09 80 0a0601 03616263 024207 024206"),
        ("gaps and a tail", udt(), "09 80 04070a ee 024206 ee 024207 ee 03616263 0000"),
        ("options first", important, "11 80 09 080a0c01 12010500 024206 024207 03616263"),
        ("an unknown option and no end", important, "11 80 09 0406080b 024206 024207 03616263 7702aabb 120105"),
        ("LUDT", Message { kind: MessageType::Ludt, ..important },
            "13 80 09 0700 0800 0900 0c00 024206 024207 0300616263 12010500"),
        ("LUDTS", back(MessageType::Ludts, xudt()), "14 04 09 0700 0800 0900 0000 024206 024207 0300616263"),
    ];
    for (name, message, text) in table {
        assert_eq!(Message::decode(&bytes(text)), Ok(message), "{name}");
    }
}

#[test]
fn bad_messages_say_what_is_wrong() {
    for (text, error) in [
        ("", "the SCCP message ends early"),
        ("09 80 0305", "the SCCP message ends early"),
        ("01 000001 02 0200 024206", "CR is not supported"),
        ("63", "message type 99 is not supported"),
        ("09 02 030507 024206 024207 0161", "protocol class 2 is not connectionless"),
        (
            "09 80 000507 024206 024207 0161",
            "the pointer to the called address, or its length, leads outside the message",
        ),
        ("09 80 030507 024206 024207 0261", "the pointer to the data, or its length, leads outside the message"),
        ("09 80 030507 024306 024207 0161", "an address is shorter than its indicator says"),
        ("11 80 09 04060809 024206 024207 0161 1001c2 00", "the segmentation parameter does not have four octets"),
    ] {
        assert_eq!(Message::decode(&bytes(text)).unwrap_err().to_string(), error);
    }
}

#[test]
fn udt_is_sent_while_it_fits_with_both_addresses() {
    let shape = |length| sent(length, 1).iter().map(|wire| (wire[0], wire.len())).collect::<Vec<_>>();
    assert_eq!(shape(236), [(0x09, 268)]);
    assert_eq!(shape(237), [(0x11, 160), (0x11, 159)]);
    assert_eq!(shape(16 * 227), [(0x11, 268); 16]);
}

#[test]
fn a_udt_holds_255_octets_however_short_the_addresses() {
    let bare = AddressRef::decode(&[0]).unwrap();
    assert_eq!([255, 256].map(|length| packets(bare, bare, RETURNABLE, &payload(length), 0).unwrap().len()), [1, 2]);
}

#[test]
fn no_data_and_too_much_are_errors() {
    let refusal = |length| packets(hlr().view(), vlr().view(), RETURNABLE, &payload(length), 0).err();
    assert_eq!(refusal(0), Some(Error::NoData));
    assert_eq!(refusal(3633), Some(Error::TooLong { length: 3633, limit: 3632 }));
}

#[test]
fn segments_travel_in_class_1_and_count_down() {
    let segments = sent(500, 0xAB_12_34_56);
    for (wire, remaining) in segments.iter().zip([2, 1, 0]) {
        let (message, first) = (Message::decode(wire).unwrap(), remaining == 2);
        assert_eq!(message.class, Class { in_sequence: true, return_on_error: first });
        assert_eq!(
            message.segmentation,
            Some(Segmentation { first, in_sequence: false, remaining, reference: 0x12_3456 })
        );
        assert_eq!((message.hop_counter, message.start_of_data().is_some()), (Some(15), first));
    }
}

#[test]
fn a_message_goes_back_only_if_asked_and_only_once() {
    let returned = |message: Message<'_>| message.returned(ReturnCause::UnequippedUser).map(|packet| packet.to_vec());
    assert_eq!(returned(udt()), Some(bytes("0a 04 030507 024207 024206 03616263")));
    assert_eq!(returned(xudt()), Some(bytes("12 04 0f 04060800 024207 024206 03616263")));
    assert_eq!(returned(Message { class: Class::default(), ..udt() }), None);
    assert_eq!(returned(Message::decode(&returned(udt()).unwrap()).unwrap()), None);
}

#[test]
fn a_long_message_goes_back_cut_to_fit() {
    let data = payload(2000);
    let long = Message { kind: MessageType::Ludt, data: &data, ..xudt() };
    assert_eq!(long.to_packet(), Err(Error::TooLong { length: 2000, limit: 254 }));
    let wire = long.returned(ReturnCause::Unqualified).unwrap().to_vec();
    assert_eq!(Message::decode(&wire).unwrap().data, &data[..254]);
}

#[test]
fn the_hop_counter_ends_loops() {
    let with = |hops| Message { hop_counter: Some(hops), ..xudt() };
    assert_eq!((with(2).relayed(), udt().relayed()), (Ok(with(1)), Ok(udt())));
    assert_eq!(with(1).relayed(), Err(ReturnCause::HopCounterViolation));
    assert_eq!(
        (with(1).check_hop_counter(), with(0).check_hop_counter()),
        (Ok(()), Err(ReturnCause::HopCounterViolation))
    );
}
