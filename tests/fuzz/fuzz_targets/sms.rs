//! The TPDUs of short messages, their user data, and the forwardSM that carries them.
#![no_main]

use ffn_explain::explain;
use ffn_fuzz::{assert_one_line, assert_round_trip, octets, sow, written};
use ffn_map::Operation;
use ffn_map::forward_sm::{ForwardSmArg, Party};
use ffn_sms::{MAX_OCTETS, Submit, Terminated, UserData};
use ffn_tcap::{Header, write_invoke};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    check_tpdu(input);
    if let Ok(argument) = ForwardSmArg::decode(input) {
        assert_eq!(ForwardSmArg::decode(&written(|out| argument.write(out, 3))).as_ref(), Ok(&argument));
        let invoke = |out: &mut Vec<u8>| write_invoke(out, 1, Operation::MoForwardSm, |out| out.extend(input));
        let message = written(|out| Header::Begin { otid: 1.into() }.write(out, None, invoke));
        assert_one_line(explain(&message, None).summary());
    }
    if let Ok(text) = str::from_utf8(input) {
        let parts = UserData::from_text(text).unwrap();
        assert_eq!(parts.iter().map(|part| part.text().unwrap()).collect::<String>(), text);
    }
    if let [scheme, body @ ..] = input
        && let Ok(parts) = UserData::concatenated(0, *scheme, body, 1)
    {
        assert!(parts.iter().all(|part| part.octets.len() <= MAX_OCTETS));
        assert_eq!(parts.iter().flat_map(|part| part.split().1).collect::<Vec<_>>(), body);
    }
});

fn check_tpdu(input: &[u8]) {
    assert_round_trip(input, Terminated::decode, Terminated::write);
    assert_round_trip(input, Submit::decode, Submit::write);
    if let Ok(Submit { data, .. }) = Submit::decode(input) {
        let (header, body) = data.split();
        let again = UserData::join(data.protocol, data.scheme, header, &body).unwrap();
        assert_eq!((again.split(), again.text()), (data.split(), data.text()));
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let tpdus = [
        "75070b81212b214305f10000a70b0500030902019061361d",
        "0907038121f3000803103254000000 0404210442",
        "1907038121f3000462214281039549 0200ff",
        "200e810900941232541000006221428103954904c8309b0e",
        "06070a919481530010622142810395406221428113204046",
    ]
    .map(octets);
    let centre = Party::Centre(ffn_map::AddressString::international("99912".parse().unwrap()));
    let forward = |tpdu: &Vec<u8>| {
        let (destination, origin) = if tpdu[0] & 1 == 1 { (centre, Party::None) } else { (Party::None, centre) };
        let argument = ForwardSmArg { destination, origin, tpdu: tpdu.into(), more_to_send: false, imsi: None };
        written(|out| argument.write(out, 3))
    };
    let texts = ["a€".repeat(60), "я🚆".repeat(30)].map(String::into_bytes);
    tpdus.iter().map(forward).chain(tpdus.clone()).chain(texts).collect()
}
