mod access;
mod operations;
mod properties;

use std::fmt::Debug;

use ffn_digits::Digits;
use ffn_map::AddressString;
use ffn_tcap::{Code, ContextName};

use super::*;

const CELL: CellId = CellId { mcc: 1, mnc: 1, long_mnc: false, lac: 0x1234, ci: Some(0x5678) };
const AREA: CellId = CellId { ci: None, ..CELL };

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

fn assert_writes(octets: &str, write: impl FnOnce(&mut Vec<u8>)) {
    let mut out = vec![0xEE];
    write(&mut out);
    assert_eq!(hex::encode(out), format!("ee{}", octets.replace(' ', "")));
}

fn assert_codes<T: PartialEq + Debug>(
    decode: fn(&[u8]) -> Result<T, Error>,
    write: fn(&T, &mut Vec<u8>),
    table: impl IntoIterator<Item = (T, &'static str)>,
) {
    for (value, octets) in table {
        assert_writes(octets, |out| write(&value, out));
        assert_eq!(decode(&bytes(octets)), Ok(value), "{octets}");
    }
}

#[test]
fn contexts_are_told_by_service_and_phase() {
    for (service, phase, name) in [
        (Service::Call, 1, "0.4.0.0.1.0.50.0"),
        (Service::Call, 2, "0.4.0.0.1.0.50.1"),
        (Service::Call, 3, "0.4.0.0.1.21.3.4"),
        (Service::Call, 4, "0.4.0.0.1.23.3.4"),
        (Service::Sms, 3, "0.4.0.0.1.21.3.61"),
        (Service::Sms, 4, "0.4.0.0.1.23.3.61"),
    ] {
        let context = Context { service, phase };
        assert_eq!(context.name().to_string(), name);
        assert_eq!(Context::from_name(&context.name()), Some(context));
    }
    for other in ["04000001003202", "04000001003301", "04000001150332", "04000001001302"] {
        assert_eq!(Context::from_name(&ContextName::new(&bytes(other)).unwrap()), None, "{other}");
    }
}

#[test]
fn ts_29_078_5_3_operation_codes() {
    use Operation::*;

    let operations = [InitialDp, Connect, ReleaseCall, Continue, InitialDpSms, ConnectSms, ContinueSms, ReleaseSms];
    assert_eq!([0, 20, 22, 31, 60, 62, 65, 66].map(|code| Operation::of(Code::Local(code))), operations.map(Some));
}

#[test]
fn ts_29_078_5_2_errors_have_the_parameter_that_they_require() {
    for (error, octets) in [
        (ErrorCode::MissingParameter, "a306 020105 020107"),
        (ErrorCode::UnexpectedDataValue, "a306 020105 02010f"),
        (ErrorCode::SystemFailure, "a309 020105 02010b 0a0100"),
        (ErrorCode::TaskRefused, "a309 020105 02010c 0a0100"),
        (ErrorCode::RequestedInfoError, "a309 020105 02010a 0a0101"),
        (ErrorCode::CancelFailed, "a30e 020105 020101 3006 800100 810105"),
    ] {
        assert_writes(octets, |out| error.write_component(out, 5));
    }
}

#[test]
fn ts_24_008_10_5_1_3_cells_and_location_areas() {
    for (cell, octets, text) in [
        (CELL, "00f110 1234 5678", "001-01-4660-22136"),
        (AREA, "00f110 1234", "001-01-4660"),
        (CellId { long_mnc: true, ..AREA }, "001100 1234", "001-001-4660"),
        (CellId { mcc: 123, mnc: 456, long_mnc: true, ..AREA }, "216354 1234", "123-456-4660"),
    ] {
        assert_writes(octets, |out| cell.write(out));
        assert_eq!((CellId::from_octets(&bytes(octets)), cell.to_string().as_str()), (Some(cell), text));
    }
    for octets in ["", "00f110 12", "00f110 1234 56", "00f110 1234 5678 00", "0af110 1234", "00f1f0 1234"] {
        assert_eq!(CellId::from_octets(&bytes(octets)), None, "{octets}");
    }
}
