use super::*;
use crate::forward_sm::{ForwardSmArg, Party};

fn argument(destination: Party, origin: Party) -> ForwardSmArg<'static> {
    ForwardSmArg { destination, origin, tpdu: vec![1, 2].into(), more_to_send: false, imsi: None }
}

#[test]
fn ts29002_17_7_6_forward_sm_in_each_version() {
    let from_mobile = argument(Party::Centre(number()), Party::Msisdn(number()));
    let with_imsi = ForwardSmArg { imsi: Some(imsi()), ..from_mobile.clone() };
    let to_mobile = ForwardSmArg { more_to_send: true, ..argument(Party::Imsi(imsi()), Party::Centre(number())) };
    let table = [
        (&with_imsi, 3, "3015 8404919919f2 8204919919f2 04020102 0403000111"),
        (&from_mobile, 2, "3010 8404919919f2 8204919919f2 04020102"),
        (&to_mobile, 2, "3011 8003000111 8404919919f2 04020102 0500"),
        (&argument(Party::None, Party::None), 3, "3008 8500 8500 04020102"),
    ];
    for (argument, version, octets) in table {
        assert_eq!(written(|out| argument.write(out, version)), bytes(octets));
        assert_eq!(ForwardSmArg::decode(&bytes(octets)).as_ref(), Ok(argument));
    }
    assert_eq!(written(|out| with_imsi.write(out, 2)), written(|out| from_mobile.write(out, 2)));
}

/// The first two are from pycrate 0.8.1.
#[test]
fn extensions_a_start_time_and_an_lmsi_are_passed_over() {
    let imsi_of = |octets| ForwardSmArg::decode(&bytes(octets)).unwrap().imsi;
    let from_mobile = "301c 840491942143 8204919478f9 04020102 3000 040862020100000000f1";
    assert_eq!(imsi_of(from_mobile), Some(digits("262010000000001")));
    assert_eq!(imsi_of("301f 800862020100000000f1 840491942143 04020102 0500 02013c 0404eef0ff01"), None);
    let by_lmsi = bytes("3010 810401020304 8404919919f2 04020102");
    assert_eq!(ForwardSmArg::decode(&by_lmsi), Ok(argument(Party::None, Party::Centre(number()))));
}

#[test]
fn forward_sm_needs_both_parties_and_a_tpdu() {
    assert_eq!(ForwardSmArg::decode(&bytes("3004 04020102")), Err(Error::Missing("sm-RP-DA")));
    assert_eq!(ForwardSmArg::decode(&bytes("3006 8500 04020102")), Err(Error::Missing("sm-RP-OA")));
    assert!(matches!(ForwardSmArg::decode(&bytes("3004 8500 8500")), Err(Error::Ber(_))));
}
