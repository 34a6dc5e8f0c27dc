//! CAP's arguments and contexts, and the elements of the A interface.
#![no_main]

use ffn_cap::access::{CalledPartyBcdNumber, CellIdentifier};
use ffn_cap::{
    CellId, ConnectArg, ConnectSmsArg, Context, InitialDpArg, InitialDpSmsArg, Number, ReleaseCallArg, ReleaseSmsArg,
};
use ffn_fuzz::{assert_round_trip as check, octets, sow, written};
use ffn_tcap::ContextName;

const SEEDS: [&str; 12] = [
    "3020 800101 830404139919 9c0102 bf340b a309800700f11000020003 9f3803812100",
    "3080 800101 82058390 21430f 8c0482102103 9d0401106587 9f320300 01f1 bf340f 810491990920 830500f1101234 8900 0000",
    "300e a006040403102143 860402102100",
    "0402 8295",
    "a205 8003028091",
    "301b 800102 8103812100 830101 a608810600f110123407 870491990960",
    "300b 8103812100 820491990960",
    "0508 00 00f11012345678",
    "0505 01 12345678",
    "5e03 81 2100",
    "04000001 15033d",
    "00f110 1234 5678",
];

libfuzzer_sys::fuzz_target!(init: sow(|| SEEDS.map(octets).into()), |input: &[u8]| {
    check(input, initial_dp, InitialDpArg::write);
    check(input, connect, ConnectArg::write);
    check(input, ReleaseCallArg::decode, ReleaseCallArg::write);
    check(input, InitialDpSmsArg::decode, InitialDpSmsArg::write);
    check(input, ConnectSmsArg::decode, ConnectSmsArg::write);
    check(input, ReleaseSmsArg::decode, ReleaseSmsArg::write);
    check(input, CellIdentifier::decode, CellIdentifier::write);
    check(input, CalledPartyBcdNumber::decode, CalledPartyBcdNumber::write);
    if let Some(cell) = CellId::from_octets(input) {
        assert_eq!(written(|out| cell.write(out)), input);
    }
    if let Some(context) = ContextName::new(input).as_ref().and_then(Context::from_name) {
        assert_eq!(context.name().contents(), input);
    }
});

/// A longer number is read, but not written.
fn fits(number: &Number) -> bool {
    number.digits.len() <= Number::MAX_PRESENTED_DIGITS
}

fn initial_dp(input: &[u8]) -> Result<InitialDpArg, ffn_cap::Error> {
    let read = InitialDpArg::decode(input)?;
    let [calling, original_called, redirecting] =
        [read.calling, read.original_called, read.redirecting].map(|number| number.filter(fits));
    Ok(InitialDpArg { calling, original_called, redirecting, ..read })
}

fn connect(input: &[u8]) -> Result<ConnectArg, ffn_cap::Error> {
    ConnectArg::decode(input).map(|read| ConnectArg { original_called: read.original_called.filter(fits), ..read })
}
