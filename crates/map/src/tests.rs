mod forward_sm;
mod hlr;

use ffn_ber::{Tag, Writer};
use ffn_digits::Digits;
use ffn_tcap::{Component, Components, ContextName, External};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::call_handling::*;
use super::dialogue::*;
use super::errors::*;
use super::ussd::*;
use super::*;

const ROUTING_V3: ApplicationContext = ApplicationContext::new(ContextKind::LocationInfoRetrieval, 3);

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out);
    out
}

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

fn number() -> AddressString {
    AddressString::international(digits("99912"))
}

fn imsi() -> Digits {
    digits("001011")
}

fn string(text: &str) -> UssdString {
    UssdString::from_text(text).unwrap()
}

fn user_information(pdu: &str) -> Vec<u8> {
    written(|out| External::write(out, &ContextName::from_array([4, 0, 0, 1, 1, 1, 1]), |out| out.extend(bytes(pdu))))
}

#[test]
fn ts29002_17_3_context_names() {
    let table = [
        (ussd::CONTEXT, "04000001001302", "networkUnstructuredSsContext-v2"),
        (ROUTING_V3, "04000001000503", "locationInfoRetrievalContext-v3"),
        (ApplicationContext::new(ContextKind::Unknown(50), 1), "04000001003201", "0.4.0.0.1.0.50.1"),
    ];
    for (context, octets, shown) in table {
        assert_eq!(context.name().contents(), bytes(octets));
        assert_eq!(ApplicationContext::from_name(&context.name()), Some(context));
        assert_eq!(context.to_string(), shown);
    }
    for foreign in ["04000001150304", "04000001008101", "040000010005"] {
        assert_eq!(ApplicationContext::from_name(&ContextName::new(&bytes(foreign)).unwrap()), None);
    }
}

#[test]
fn ts29002_15_2_no_dialogue_portion_means_version_1() {
    let context = ApplicationContext::version_1_of(Operation::SendRoutingInfo).unwrap();
    assert_eq!((context.kind, context.version, context.name_in_begin()), (ROUTING_V3.kind, 1, None));
    assert_eq!(ROUTING_V3.name_in_begin(), Some(ROUTING_V3.name()));
    assert_eq!(ApplicationContext::version_1_of(Operation::ProcessUnstructuredSsRequest), None);
}

#[test]
fn a_refusal_names_the_highest_version_and_a_retry_goes_only_lower() {
    let routing = |version| ApplicationContext { version, ..ROUTING_V3 };
    assert_eq!(
        [1, 2, 3, 4].map(|asked| routing(asked).alternative(2..=3)),
        [Some(ROUTING_V3), None, None, Some(ROUTING_V3)]
    );
    let retries = [0, 1, 2, 3, 4].map(|offered| ROUTING_V3.retry_with(&routing(offered).name()));
    assert_eq!(retries, [None, Some(routing(1)), Some(routing(2)), None, None]);
    assert_eq!(ROUTING_V3.retry_with(&ussd::CONTEXT.name()), None);
}

#[test]
fn codes_have_names_and_keep_unknown_values() {
    assert_eq!(Operation::of(61.into()).unwrap().to_string(), "unstructuredSS-Notify");
    assert_eq!(ErrorCode::of(72.into()).unwrap().to_string(), "ussd-Busy");
    assert_eq!(ffn_tcap::Code::from(Operation::from(120)), 120.into());
}

#[test]
fn ts29002_17_7_8_address_strings() {
    let table = [
        (number(), "0404 919919f2", "99912 (international, E.164)"),
        (AddressString::imsi(imsi()), "0404 96000111", "001011 (international, E.212)"),
        (AddressString::unknown(digits("*0#")), "0403 810afb", "*0# (unknown, E.164)"),
        (AddressString::new(Nature::Unknown(5), Plan::Private, digits("1")), "0402 d9f1", "1 (unknown (5), private)"),
    ];
    for (address, octets, shown) in table {
        assert_eq!(written(|out| address.write(out, Tag::OCTET_STRING)), bytes(octets));
        assert_eq!(AddressString::read(&ffn_ber::Reader::new(&bytes(octets)).read().unwrap()), Ok(address));
        assert_eq!(address.to_string(), shown);
    }
}

#[test]
fn ts29002_17_4_dialogue_pdus() {
    let open = Open { destination: Some(AddressString::imsi(imsi())), origination: Some(number()) };
    let refuse = |alternative| DialoguePdu::Refuse { reason: RefuseReason::InvalidDestinationReference, alternative };
    let table = [
        (DialoguePdu::Open(open), "a00c 800496000111 8104919919f2"),
        (DialoguePdu::Open(Open::default()), "a000"),
        (DialoguePdu::Accept, "a100"),
        (DialoguePdu::Close, "a200"),
        (refuse(None), "a303 0a0101"),
        (refuse(Some(ROUTING_V3.name())), "a30c 0a0101 060704000001000503"),
        (DialoguePdu::UserAbort(UserAbortReason::UserSpecific), "a402 8000"),
        (DialoguePdu::UserAbort(UserAbortReason::ResourceLimitation), "a402 8100"),
        (DialoguePdu::UserAbort(UserAbortReason::ResourceUnavailable(UnavailableReason::LongTerm)), "a403 820101"),
        (
            DialoguePdu::UserAbort(UserAbortReason::ProcedureCancellation(CancellationReason::CallRelease)),
            "a403 830103",
        ),
        (DialoguePdu::ProviderAbort(ProviderAbortReason::InvalidPdu), "a503 0a0101"),
    ];
    for (pdu, octets) in table {
        assert_eq!(pdu.to_user_information(), user_information(octets), "{pdu:?}");
        assert_eq!(DialoguePdu::decode(&user_information(octets)), Ok(Some(pdu)));
    }
}

#[test]
fn map_open_may_have_vendors_fields_or_be_absent() {
    let extended = user_information("a080 8004919919f2 8100 8203912143 8303916587 3004a0023000 0000");
    assert_eq!(Open::decode(&extended), Ok(Open { destination: Some(number()), origination: None }));
    assert_eq!(Open::decode(&[]), Ok(Open::default()));
    assert_eq!(Open::decode(&bytes("2808 06022a03 a0020500")), Ok(Open::default()));
}

#[test]
fn broken_user_information_is_an_error() {
    for pdu in ["a003 800596", "a005 8003961f11", "a100", "a900", ""] {
        assert!(Open::decode(&user_information(pdu)).is_err(), "{pdu}");
    }
    assert!(Open::decode(&bytes("0500")).is_err());
}

#[test]
fn ts29002_17_7_4_ussd() {
    let full = UssdArg { string: string("01"), alerting_pattern: Some(4), msisdn: Some(number()) };
    let table = [
        ("8n-1 characters", UssdArg::new(string("1234567")), "300c 04010f 040731d98c56b3dd1a"),
        ("all fields", full, "3010 04010f 0402b018 040104 8004919919f2"),
        ("8-bit data", UssdArg::new(UssdString::new(0x44, &[0xFF]).unwrap()), "3006 040144 0401ff"),
    ];
    for (name, argument, octets) in table {
        assert_eq!(written(|out| argument.write(out)), bytes(octets), "{name}");
        assert_eq!(UssdArg::decode(&bytes(octets)), Ok(argument), "{name}");
        let result = UssdRes { string: argument.string };
        assert_eq!(UssdRes::decode(&bytes(octets)), Ok(result), "{name}");
        assert_eq!(written(|out| result.write(out)), written(|out| UssdArg::new(result.string).write(out)), "{name}");
    }
}

#[test]
fn ussd_skips_what_it_does_not_know() {
    let octets = bytes("3080 04010f 2480 0401b0 040118 0000 0403010203 3002a000 9f630100 8004919919f2 0000");
    assert_eq!(UssdArg::decode(&octets), Ok(UssdArg { msisdn: Some(number()), ..UssdArg::new(string("01")) }));
    assert_eq!(UssdArg::decode(&bytes("3009 04010f 0402b018 8000")), Ok(UssdArg::new(string("01"))));
}

#[test]
fn ussd_strings_have_1_to_160_octets() {
    let with_length = |length| {
        written(|out| {
            out.put_constructed(Tag::SEQUENCE, |out| {
                out.put_primitive(Tag::OCTET_STRING, &[0x0F]);
                out.put_primitive(Tag::OCTET_STRING, &vec![0x30; length]);
            });
        })
    };
    assert_eq!(
        [0, 1, 160, 161].map(|length| UssdArg::decode(&with_length(length)).is_ok()),
        [false, true, true, false]
    );
    assert_eq!(UssdString::from_text(""), Err(TextError::Empty));
    assert!(UssdArg::decode(&[]).is_err());
}

#[test]
fn ussd_text_is_7_bit_or_ucs2() {
    assert_eq!(&string("1234567").text().unwrap(), "1234567");
    assert_eq!(&UssdString::new(0x48, &[0, b'*']).unwrap().text().unwrap(), "*");
    for scheme in [0x44, 0x48, 0x60] {
        let error = UssdString::new(scheme, b"*").unwrap().text().unwrap_err();
        assert_eq!(ErrorCode::from(error), ErrorCode::UnknownAlphabet);
    }
}

#[test]
fn ts29002_17_7_3_routing_arguments_have_only_the_fields_of_their_version() {
    let argument = SendRoutingInfoArg::basic_call(AddressString::unknown(digits("212")), number());
    let old = SendRoutingInfoArg { gateway: AddressString::unknown(Digits::EMPTY), ..argument };
    let table = [
        (1, "3005 80038112f2", old),
        (2, "3005 80038112f2", old),
        (3, "300e 80038112f2 830100 8604919919f2", argument),
    ];
    for (version, octets, read) in table {
        assert_eq!(written(|out| argument.write(out, version)), bytes(octets));
        assert_eq!(SendRoutingInfoArg::decode(&bytes(octets)), Ok(read));
    }
    assert_eq!(SendRoutingInfoArg::decode(&bytes("3003 830100")), Err(Error::Missing("msisdn")));
}

#[test]
fn unused_routing_fields_may_break_their_size_limits() {
    let long = "11".repeat(30);
    let octets = bytes(&format!("3080 8004919919f2 830101 861e{long} 871e{long} ad02a000 9f6300 0000"));
    let argument = SendRoutingInfoArg::decode(&octets).unwrap();
    assert_eq!((argument.msisdn, argument.interrogation), (number(), InterrogationType::Forwarding));
}

#[test]
fn ts29002_17_7_3_routing_results() {
    let (forwarding, roaming) = (RoutingInfo::forward_unconditionally(number()), RoutingInfo::RoamingNumber(number()));
    let table = [
        (1, forwarding, "3010 0403000111 3009 8504919919f2 86010c"),
        (2, forwarding, "3010 0403000111 3009 8504919919f2 86010c"),
        (3, forwarding, "a310 8903000111 3009 8504919919f2 86010c"),
        (3, RoutingInfo::Forwarding { to: number(), options: None }, "a30d 8903000111 3006 8504919919f2"),
        (2, roaming, "300b 0403000111 0404919919f2"),
        (3, roaming, "a30b 8903000111 0404919919f2"),
    ];
    for (version, routing, octets) in table {
        let result = SendRoutingInfoRes { imsi: imsi(), routing };
        assert_eq!(written(|out| result.write(out, version)), bytes(octets));
        assert_eq!(SendRoutingInfoRes::decode(&bytes(octets)), Ok(result));
    }
    assert_eq!(ForwardingOptions::UNCONDITIONAL.reason(), ForwardingReason::Unconditional);
    let extended = bytes("a313 8903000111 3008 a700 8804919919f2 a000 9600");
    assert_eq!(SendRoutingInfoRes::decode(&extended).unwrap().routing, table[3].1);
    assert_eq!(SendRoutingInfoRes::decode(&bytes("a307 8903000111 a800")), Err(Error::Missing("routingInfo")));
}

#[test]
fn ts29002_17_6_6_errors_have_the_parameter_that_their_version_requires() {
    let barred = UserError::RoamingNotAllowed(RoamingCause::OperatorDeterminedBarring);
    let congested = UserError::SmDeliveryFailure(DeliveryCause::ScCongestion);
    let table = [
        (UserError::Plain(ErrorCode::SystemFailure), 3, "a306 020101 020122"),
        (UserError::Plain(ErrorCode::RoamingNotAllowed), 1, "a306 020101 020108"),
        (barred, 2, "a309 020101 020108 0a0103"),
        (barred, 3, "a30b 020101 020108 30030a0103"),
        (congested, 1, "a309 020101 020120 0a0104"),
        (congested, 2, "a30b 020101 020120 30030a0104"),
        (UserError::PwRegistrationFailure(PasswordCause::InvalidFormat), 2, "a309 020101 020125 0a0101"),
    ];
    for (error, version, octets) in table {
        let octets = bytes(octets);
        assert_eq!(written(|out| error.write_component(out, 1, version)), octets, "{error}");
        let Some(Ok(Component::ReturnError(read))) = Components::new(&octets).next() else { panic!("{error}") };
        assert_eq!(UserError::decode(ErrorCode::of(read.error).unwrap(), read.parameter), Ok(error));
    }
    let by_code = written(|out| ErrorCode::RoamingNotAllowed.write_component(out, 1, 3));
    assert_eq!(by_code, bytes("a30b 020101 020108 30030a0100"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(29002),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn whatever_is_read_from_a_damaged_parameter_survives_being_written(
        sample in 0..4usize,
        damage in prop::collection::vec((any::<Index>(), any::<u8>()), 0..3),
    ) {
        let mut octets = match sample {
            0 => bytes("3010 04010f 0402b018 040104 8004919919f2"),
            1 => bytes("300e 80038112f2 830100 8604919919f2"),
            2 => bytes("a310 8903000111 3009 8504919919f2 86010c"),
            _ => user_information("a00c 800496000111 8104919919f2"),
        };
        damage.into_iter().for_each(|(index, octet)| *index.get_mut(&mut octets) = octet);
        if let Ok(read) = UssdArg::decode(&octets) {
            prop_assert_eq!(UssdArg::decode(&written(|out| read.write(out))), Ok(read));
        }
        if let Ok(read) = SendRoutingInfoArg::decode(&octets) {
            prop_assert_eq!(SendRoutingInfoArg::decode(&written(|out| read.write(out, 3))), Ok(read));
        }
        if let Ok(read) = SendRoutingInfoRes::decode(&octets) {
            prop_assert_eq!(SendRoutingInfoRes::decode(&written(|out| read.write(out, 2))), Ok(read));
        }
        if let Ok(Some(read)) = DialoguePdu::decode(&octets) {
            prop_assert_eq!(DialoguePdu::decode(&read.to_user_information()), Ok(Some(read)));
        }
    }
}
