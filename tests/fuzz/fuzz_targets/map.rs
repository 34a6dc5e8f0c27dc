//! MAP's parameters and dialogue PDUs, with the USSD text and the digits in them.
#![no_main]

use ffn_digits::Digits;
use ffn_fuzz::{assert_one_line, assert_reads_back, assert_round_trip as check, samples, sow, written};
use ffn_map::authentication::{SendAuthenticationInfoArg, Vectors};
use ffn_map::call_handling::{SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::errors::UserError;
use ffn_map::location::{CancelLocationArg, HlrNumber, PurgeMsArg, RestoreDataArg, RestoreDataRes, UpdateLocationArg};
use ffn_map::roaming_number::{CallDetails, ProvideRoamingNumberArg, RoamingNumber};
use ffn_map::short_message::{
    AlertServiceCentreArg, InformServiceCentreArg, ReadyForSmArg, ReportDeliveryStatusArg, RoutingInfoForSmArg,
    RoutingInfoForSmRes,
};
use ffn_map::subscriber_data::{DeleteSubscriberDataArg, SubscriberData};
use ffn_map::ussd::{UssdArg, UssdRes};
use ffn_map::{AddressString, ApplicationContext, ErrorCode};
use ffn_tcap::{Component, Components, ContextName};

libfuzzer_sys::fuzz_target!(init: sow(samples::map_values), |input: &[u8]| {
    check(input, UssdArg::decode, UssdArg::write);
    check(input, UssdRes::decode, UssdRes::write);
    check(input, SendRoutingInfoArg::decode, |argument, out| argument.write(out, 3));
    check(input, SendRoutingInfoRes::decode, |result, out| result.write(out, 2));
    check(input, SendRoutingInfoRes::decode, |result, out| result.write(out, 3));
    check(input, DialoguePdu::decode, |pdu, out| pdu.iter().for_each(|pdu| pdu.write(out)));
    check(input, Open::decode, |open, out| DialoguePdu::Open(*open).write(out));
    if let Some(context) = ContextName::new(input).as_ref().and_then(ApplicationContext::from_name) {
        assert_eq!(context.name().contents(), input);
    }
    check_mobility(input);
    check_terminating(input);
    check_errors(input);
    check_text(input);
    check_digits(input);
});

fn check_mobility(input: &[u8]) {
    check(input, UpdateLocationArg::decode, |argument, out| argument.write(out, 3));
    check(input, HlrNumber::decode, HlrNumber::write);
    check(input, RestoreDataArg::decode, |argument, out| argument.write(out, 3));
    check(input, RestoreDataRes::decode, RestoreDataRes::write);
    check(input, CancelLocationArg::decode, |argument, out| argument.write(out, 3));
    check(input, PurgeMsArg::decode, |argument, out| argument.write(out, 2));
    check(input, PurgeMsArg::decode, |argument, out| argument.write(out, 3));
    check(input, SendAuthenticationInfoArg::decode, |argument, out| argument.write(out, 3));
    check(input, Vectors::decode, |vectors, out| vectors.write(out, 3));
    assert!(Vectors::secrets(input).into_iter().flatten().all(|secret| secret.len() < input.len()));
    check(input, DeleteSubscriberDataArg::decode, |argument, out| argument.write(out, 3));
    if let Ok(data) = SubscriberData::decode(input) {
        let mut sum = SubscriberData { imsi: data.imsi, ..SubscriberData::default() };
        data.parts(3).iter().for_each(|part| sum.add(part).unwrap());
        assert_eq!(sum, data);
    }
}

fn check_terminating(input: &[u8]) {
    check(input, ProvideRoamingNumberArg::decode, |argument, out| argument.write(out, 3));
    check(input, RoamingNumber::decode, |number, out| number.write(out, 2));
    check(input, RoamingNumber::decode, |number, out| number.write(out, 3));
    check(input, RoutingInfoForSmArg::decode, |argument, out| argument.write(out, 3));
    check(input, RoutingInfoForSmRes::decode, RoutingInfoForSmRes::write);
    check(input, InformServiceCentreArg::decode, InformServiceCentreArg::write);
    check(input, ReportDeliveryStatusArg::decode, |argument, out| argument.write(out, 3));
    check(input, ReadyForSmArg::decode, ReadyForSmArg::write);
    check(input, AlertServiceCentreArg::decode, AlertServiceCentreArg::write);
    if let Ok(call) = CallDetails::decode(input) {
        let (imsi, msc) = (Digits::EMPTY, AddressString::international(Digits::EMPTY));
        let argument = ProvideRoamingNumberArg { imsi, msc, msisdn: None, call };
        assert!(ProvideRoamingNumberArg::decode(&written(|out| argument.write(out, 3))).is_ok());
    }
}

fn check_errors(parameter: &[u8]) {
    for code in [ErrorCode::RoamingNotAllowed, ErrorCode::SmDeliveryFailure, ErrorCode::PwRegistrationFailure] {
        let Ok(error) = UserError::decode(code, parameter) else { continue };
        assert_one_line(error);
        let component = written(|out| error.write_component(out, 1, 3));
        let Some(Ok(Component::ReturnError(again))) = Components::new(&component).next() else { panic!("{error}") };
        assert!(parameter.is_empty() || UserError::decode(code, again.parameter) == Ok(error));
    }
}

fn check_text(input: &[u8]) {
    // A final CR may be doubled, to tell it from padding.
    let assert_unpacks = |packed: &[u8], text: &str| {
        let again = ffn_gsm7::unpack(packed).unwrap();
        assert!(again.as_str() == text || text.ends_with('\r') && again.strip_suffix('\r') == Some(text));
    };
    if let Ok(text) = ffn_gsm7::unpack(input) {
        assert_unpacks(&ffn_gsm7::pack(&text).unwrap(), &text);
    }
    let decoded = input.split_first().and_then(|(scheme, octets)| ffn_gsm7::decode(*scheme, octets).ok());
    for text in [decoded.as_deref(), str::from_utf8(input).ok()].into_iter().flatten() {
        if let Ok(packed) = ffn_gsm7::pack(text) {
            assert_unpacks(&packed, text);
        }
        assert_reads_back::<Digits>(text);
    }
}

fn check_digits(input: &[u8]) {
    if let Ok(digits) = Digits::from_tbcd(input) {
        assert_eq!(Digits::from_tbcd(&digits.to_tbcd()), Ok(digits));
    }
    for digits in [false, true].into_iter().filter_map(|odd| Digits::from_signals(input, odd).ok()) {
        assert_eq!(Digits::from_signals(&digits.to_signals(), digits.len() % 2 == 1), Ok(digits));
        assert_eq!(digits.is_decimal(), digits.values().all(|value| value < 10));
        assert_eq!(digits.take(input.len()).join(digits.skip(input.len())), Some(digits));
        assert!(digits.to_word().is_none_or(|word| Digits::from_word(word) == digits));
        assert!(digits.to_decimal().is_none_or(|value| Digits::from_decimal(value, digits.len()) == Some(digits)));
    }
}
