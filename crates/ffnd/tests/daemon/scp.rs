//! The role `scp`.

mod calls;
mod cells;
mod short_messages;

use ffn_cap::*;
use ffn_map::AddressString;
use ffn_sccp::Address;
use ffn_tcap::{DialoguePortion, Header, TransactionId, write_invoke};

use crate::harness::*;

const CELL: &str = "262-10-6699-15437";
pub(crate) const FRENCH_CELL: &str = "208-14-6699-15437";
const CELLS: &str = "mcc,mnc,lac,ci,area,short_code,functional_number,phone_number
262,10,6699,15437,,1200,,4918357000001
262,10,6699,*,,1200,,4918357000002
262,10,6699,*,,1201,,4918357000003
262,10,*,*,,1300,04971234502,
262,10,*,*,Yard,1200,,4918357000004
";

/// `sections` go into the configuration.
fn railway(sections: &str) -> Railway {
    let railway = Railway::with(&[
        ("\"ffn\"]", "\"ffn\", \"scp\"]\ntime_zone = \"Europe/Berlin\""),
        ("point_codes", "smsc = \"4918350000009\"\npoint_codes"),
        ("ffn = \"33669000001\"", "ffn = \"33669000001\"\nsmsc = \"33669000009\"\nplmn = \"208-14\""),
        ("[api]", &format!("{sections}\n[api]")),
    ]);
    assert_eq!(railway.node.import("cells", CELLS).status, 200);
    railway
}

fn cell(text: &str) -> Option<CellId> {
    let [mcc, mnc, lac, ci] = text.split('-').map(|part| part.parse().unwrap()).collect::<Vec<_>>()[..] else {
        panic!()
    };
    Some(CellId { mcc, mnc, long_mnc: false, lac, ci: Some(ci) })
}

fn switch_of(place: &str) -> Address {
    address(if place.starts_with("208") { "33669000008" } else { "4918350000008" }, SSN)
}

fn dialled(text: &str) -> Option<AddressString> {
    Some(text.strip_prefix('+').map_or_else(|| AddressString::unknown(digits(text)), e164))
}

fn trigger(stp: &mut Stp, from: Address, context: Context, argument: impl FnOnce(&mut Vec<u8>)) -> TransactionId {
    let operation = if context.service == Service::Call { Operation::InitialDp } else { Operation::InitialDpSms };
    let invoke = written(|out| write_invoke(out, 1, operation, argument));
    stp.begin(from, Some(DialoguePortion::request(context.name(), &[])), &invoke)
}

fn start_dialling(stp: &mut Stp, mobile: Mobile, number: &str, place: &str) -> TransactionId {
    let calling = Some(Number::international(digits(mobile.msisdn)));
    let argument = InitialDpArg { called_bcd: dialled(number), calling, cell: cell(place), ..Default::default() };
    trigger(stp, switch_of(place), Context { service: Service::Call, phase: 3 }, |out| argument.write(out))
}

fn dial(stp: &mut Stp, mobile: Mobile, number: &str, place: &str) -> String {
    let id = start_dialling(stp, mobile, number, place);
    instruction(stp, id)
}

pub(crate) fn start_sending(stp: &mut Stp, number: &str, place: &str) -> TransactionId {
    let (destination, calling) = (dialled(number), Some(e164(DRIVER.msisdn)));
    let argument = InitialDpSmsArg { destination, calling, cell: cell(place), ..Default::default() };
    trigger(stp, switch_of(place), Context { service: Service::Sms, phase: 3 }, |out| argument.write(out))
}

/// An international number has a plus.
pub(crate) fn instruction(stp: &mut Stp, id: TransactionId) -> String {
    let answer = stp.answer_to(id);
    assert!(matches!(answer.message().header, Header::End { .. }), "{answer:?}");
    let (operation, parameter) = (Operation::of(answer.invoke().operation).unwrap(), answer.invoke().parameter);
    let shown = |is_international, digits| format!("{}{digits}", if is_international { "+" } else { "" });
    let words: Vec<_> = match operation {
        Operation::Connect => {
            let ConnectArg { destination, original_called } = ConnectArg::decode(parameter).unwrap();
            let numbers = [destination].into_iter().chain(original_called);
            numbers.map(|it| shown(it.nature == NumberNature::International, it.digits)).collect()
        }
        Operation::ConnectSms => {
            let ConnectSmsArg { destination, smsc } = ConnectSmsArg::decode(parameter).unwrap();
            let numbers = destination.into_iter().chain(smsc);
            numbers.map(|it| shown(it.nature() == ffn_map::Nature::International, it.digits)).collect()
        }
        Operation::ReleaseCall => vec![format!("release {}", ReleaseCallArg::decode(parameter).unwrap().cause)],
        Operation::ReleaseSms => vec![format!("release {}", ReleaseSmsArg::decode(parameter).unwrap().cause)],
        other => vec![other.to_string()],
    };
    words.join(" ")
}
