use super::*;
use crate::access::{CalledPartyBcdNumber, CellIdentifier};

#[test]
fn fis_6_1_1_the_cell_identifier_holds_the_whole_cgi() {
    assert_codes(
        CellIdentifier::decode,
        CellIdentifier::write,
        [(CellIdentifier::Global(CELL), "0508 00 00f11012345678")],
    );
    assert_eq!(CellIdentifier::decode(&bytes("0508 f0 00f11012345678 1703")), Ok(CellIdentifier::Global(CELL)));
}

#[test]
fn fis_6_1_1_shorter_cell_identifiers_of_ts_48_008() {
    let table = [
        (CellIdentifier::InArea { lac: 0x1234, ci: 0x5678 }, "0505 01 1234 5678"),
        (CellIdentifier::Local { ci: 0x5678 }, "0503 02 5678"),
        (CellIdentifier::NoCell, "0501 03"),
    ];
    assert_codes(CellIdentifier::decode, CellIdentifier::write, table);
    assert_writes("0501 03", |out| CellIdentifier::Global(AREA).write(out));
}

#[test]
fn fis_6_1_1_a_damaged_cell_identifier_is_refused() {
    for octets in
        ["", "0500", "0603 02 5678", "0508 00 00f110123456", "0506 00 00f1101234", "0503 01 5678", "0503 0a 0001"]
    {
        assert!(CellIdentifier::decode(&bytes(octets)).is_err(), "{octets}");
    }
}

#[test]
fn fis_6_1_2_a_short_code_has_the_length_of_the_table() {
    let table = [
        (CalledPartyBcdNumber(AddressString::unknown(digits("1200"))), "5e03 81 2100"),
        (CalledPartyBcdNumber(AddressString::international(digits("99912"))), "5e04 91 9919f2"),
    ];
    assert_codes(CalledPartyBcdNumber::decode, CalledPartyBcdNumber::write, table);
}

#[test]
fn fis_6_1_2_the_length_of_the_text_and_other_damage_are_refused() {
    for octets in ["5e04 81 2100", "5e00", "5c03 81 2100", "5e03 81 f100"] {
        assert!(CalledPartyBcdNumber::decode(&bytes(octets)).is_err(), "{octets}");
    }
}
