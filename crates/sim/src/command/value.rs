//! Parsers for the values of options.

use std::time::Duration;

use ffn_cap::CellId;
use ffn_digits::Digits;
use ffn_eirene::lda::Place;
use ffn_eirene::{FunctionCode, FunctionalNumber, Msisdn};
use ffn_m3ua::PointCode;
use ffn_map::AddressString;
use ffn_map::ussd::UssdString;
use jiff::SignedDuration;

use crate::switch::Dialled;

/// What the destination of a short message holds (TS 23.040 9.1.2.5).
const MAX_DIALLED_DIGITS: usize = 20;
const LONGEST: Duration = Duration::from_secs(3600);

pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse::<SignedDuration>().ok().and_then(|signed| Duration::try_from(signed).ok());
    duration
        .filter(|duration| (Duration::from_millis(1)..=LONGEST).contains(duration))
        .ok_or("write a time from 1ms to 1h, such as 500ms or 10s")
}

pub(super) fn point_code(text: &str) -> Result<u16, &'static str> {
    text.parse().ok().and_then(PointCode::to_itu).ok_or("write a point code from 0 to 16383, or as 0-12-4")
}

/// A number that fits an ISDN address.
pub(super) fn digits(text: &str) -> Result<Digits, &'static str> {
    let digits = text.strip_prefix('+').unwrap_or(text).parse::<Digits>().ok();
    digits
        .filter(|digits| digits.is_decimal() && (1..=AddressString::MAX_ISDN_DIGITS).contains(&digits.len()))
        .ok_or("write 1 to 16 digits")
}

pub(super) fn dialled(text: &str) -> Result<Dialled, &'static str> {
    let digits = text.strip_prefix('+').unwrap_or(text).parse::<Digits>().ok();
    let digits = digits.filter(|digits| digits.is_decimal() && (1..=MAX_DIALLED_DIGITS).contains(&digits.len()));
    Ok(Dialled { digits: digits.ok_or("write 1 to 20 digits")?, is_international: text.starts_with('+') })
}

pub(super) fn cell(text: &str) -> Result<CellId, &'static str> {
    let [Some(mcc), Some(mnc), Some(lac), ci] = text.parse::<Place>().map_err(|invalid| invalid.0)?.parts() else {
        return Err("a switch knows at least MCC-MNC-LAC, such as 262-10-6699");
    };
    let long_mnc = text.split(['-', ',']).nth(1).is_some_and(|mnc| mnc.trim().len() > 2);
    Ok(CellId { mcc, mnc, long_mnc, lac, ci })
}

pub(super) fn msisdn(text: &str) -> Result<Msisdn, ffn_eirene::Invalid> {
    text.strip_prefix('+').unwrap_or(text).parse()
}

pub(super) fn ussd_text(text: &str) -> Result<String, ffn_map::ussd::TextError> {
    UssdString::from_text(text).map(|_| text.to_owned())
}

pub(super) fn sms_text(text: &str) -> Result<String, ffn_sms::Error> {
    ffn_sms::UserData::from_text(text).map(|_| text.to_owned())
}

/// The number in a bulk request.
pub(super) fn lead_driver(text: &str) -> Result<FunctionalNumber, &'static str> {
    let number = text.parse::<FunctionalNumber>().map_err(|invalid| invalid.0)?;
    let is_lead = number.call_type().is_on_train() && number.function_code() == FunctionCode::LEAD_DRIVER;
    is_lead.then_some(number).ok_or("bulk takes the number of a train, engine or coach with the function code 01")
}

/// `PREFIX=POINT_CODE`. An empty prefix matches every title.
pub(super) fn route(text: &str) -> Result<(Digits, u16), &'static str> {
    let (prefix, destination) = text.split_once('=').ok_or("write PREFIX=POINT_CODE, such as 491835=100")?;
    Ok((if prefix.is_empty() { Digits::EMPTY } else { digits(prefix)? }, point_code(destination)?))
}

/// `MCCMNC=CCNDC`.
pub(super) fn mobile_title(text: &str) -> Result<(Digits, Digits), &'static str> {
    let (network, prefix) = text.split_once('=').ok_or("write MCCMNC=CCNDC, such as 26210=491835")?;
    Ok((digits(network)?, digits(prefix)?))
}

#[derive(Debug, Clone, Copy)]
pub(super) struct RoutingContext(pub(super) Option<u32>);

pub(super) fn routing_context(text: &str) -> Result<RoutingContext, &'static str> {
    match text {
        "none" => Ok(RoutingContext(None)),
        number => number.parse().map(|context| RoutingContext(Some(context))).map_err(|_| "write a number, or none"),
    }
}
