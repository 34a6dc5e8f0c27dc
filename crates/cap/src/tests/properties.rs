use proptest::option::of;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;
use crate::access::{CalledPartyBcdNumber, CellIdentifier};

fn any_digits() -> impl Strategy<Value = Digits> {
    prop::collection::vec(b'0'..=b'9', 1..=16).prop_map(|text| digits(str::from_utf8(&text).unwrap()))
}

fn any_number() -> impl Strategy<Value = Number> {
    (0..128i32, any_digits()).prop_map(|(nature, digits)| Number { nature: nature.into(), digits })
}

fn any_address() -> impl Strategy<Value = AddressString> {
    (0..5i32, 0..16i32, any_digits())
        .prop_map(|(nature, plan, digits)| AddressString::new(nature.into(), plan.into(), digits))
}

prop_compose! {
    fn any_cell()(mcc in 0..1000u16, mnc in 0..1000u16, long_mnc: bool, lac: u16, ci: Option<u16>) -> CellId {
        CellId { mcc, mnc: if long_mnc { mnc } else { mnc % 100 }, long_mnc, lac, ci }
    }
}

prop_compose! {
    fn any_initial_dp()(
        service_key in 0..1u32 << 31,
        [called, calling, original_called, redirecting] in prop::array::uniform(of(any_number())),
        [called_bcd, vlr, msc] in prop::array::uniform(of(any_address())),
        event: Option<u8>,
        imsi in of(any_digits()),
        cell in of(any_cell()),
    ) -> InitialDpArg {
        InitialDpArg {
            service_key, called, called_bcd, calling, original_called, redirecting, event, imsi, cell, vlr, msc,
        }
    }
}

/// The value reads back. Damaged, it is refused or gives a value that can be written and read.
fn check<T: PartialEq + Debug>(
    value: T,
    decode: fn(&[u8]) -> Result<T, Error>,
    write: fn(&T, &mut Vec<u8>),
    (place, octet): (Index, u8),
) {
    let mut octets = Vec::new();
    write(&value, &mut octets);
    assert_eq!(decode(&octets), Ok(value));
    assert!(decode(&octets[..place.index(octets.len())]).is_err());
    *place.get_mut(&mut octets) = octet;
    if let Ok(damaged) = decode(&octets) {
        octets.clear();
        write(&damaged, &mut octets);
        assert!(decode(&octets).is_ok(), "{damaged:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(29078), failure_persistence: None, ..Default::default() })]

    #[test]
    fn call_operations_round_trip(call in any_initial_dp(), destination in any_number(), cause in 0..128u8, damage: (Index, u8)) {
        check(call, InitialDpArg::decode, InitialDpArg::write, damage);
        let connect = ConnectArg { destination, original_called: call.original_called };
        check(connect, ConnectArg::decode, ConnectArg::write, damage);
        check(ReleaseCallArg { cause }, ReleaseCallArg::decode, ReleaseCallArg::write, damage);
    }

    #[test]
    fn sms_operations_round_trip(call in any_initial_dp(), cause: u8, damage: (Index, u8)) {
        let InitialDpArg { service_key, called_bcd: destination, vlr: calling, event, imsi, cell, msc: smsc, .. } = call;
        let initial = InitialDpSmsArg { service_key, destination, calling, event, imsi, cell, smsc };
        check(initial, InitialDpSmsArg::decode, InitialDpSmsArg::write, damage);
        check(ConnectSmsArg { destination, smsc }, ConnectSmsArg::decode, ConnectSmsArg::write, damage);
        check(ReleaseSmsArg { cause }, ReleaseSmsArg::decode, ReleaseSmsArg::write, damage);
    }

    #[test]
    fn access_elements_round_trip(cell in any_cell(), ci: u16, number in any_address(), damage: (Index, u8)) {
        let cell = CellIdentifier::Global(CellId { ci: Some(ci), ..cell });
        check(cell, CellIdentifier::decode, CellIdentifier::write, damage);
        check(CalledPartyBcdNumber(number), CalledPartyBcdNumber::decode, CalledPartyBcdNumber::write, damage);
    }
}
