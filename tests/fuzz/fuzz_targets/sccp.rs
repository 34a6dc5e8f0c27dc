//! Messages, addresses, segmentation, reassembly and subsystem management.
#![no_main]

use std::iter::from_fn;
use std::time::{Duration, Instant};

use ffn_fuzz::samples::{self, NODE, STP};
use ffn_fuzz::script::{script, steps};
use ffn_fuzz::{assert_one_line, sow, written};
use ffn_sccp::{
    Address, AddressRef, Management, Message, Reassembler, ReassemblyLimits, ReturnCause, Subsystems, TitleFormat,
};

const LIMITS: ReassemblyLimits = ReassemblyLimits { timeout: Duration::from_secs(10), messages: 3, octets: 6000 };

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let mut now = Instant::now();
    let mut reassembler = Reassembler::new(LIMITS);
    let mut subsystems = Subsystems::new(NODE, [6], Duration::from_secs(5));
    for (action, body) in steps(input) {
        let opc = STP + u16::from(action & 1);
        now += Duration::from_secs((action >> 4).into());
        reassembler.handle_timeout(now);
        subsystems.handle_timeout(now);
        match Message::decode(body) {
            Ok(message) => {
                check_message(&message);
                check_segmentation(&message, now);
                reassembler.handle_message(opc, &message, now);
                _ = subsystems.handle_message(opc, message.data, now);
            }
            Err(error) => assert_one_line(error),
        }
        assert!(reassembler.pending() <= LIMITS.messages);
        assert!(reassembler.poll_timeout().into_iter().chain(subsystems.poll_timeout()).all(|due| due > now));
        for returned in from_fn(|| reassembler.poll_failure()).filter_map(|failure| failure.returned) {
            assert!(Message::decode(&returned).unwrap().return_cause.is_some());
        }
        for (_, sent) in from_fn(|| subsystems.poll_transmit()) {
            Management::decode(Message::decode(&sent).unwrap().data).unwrap();
        }
    }
    reassembler.handle_timeout(now + LIMITS.timeout);
    assert_eq!(reassembler.pending(), 0);
});

fn check_message(message: &Message<'_>) {
    check_address(message.called);
    check_address(message.calling);
    if let Ok(packet) = message.to_packet() {
        assert_eq!(Message { kind: message.kind, ..Message::decode(&packet.to_vec()).unwrap() }, *message);
    }
    if let Some(returned) = message.returned(ReturnCause::UnequippedUser).map(|packet| packet.to_vec()) {
        let returned = Message::decode(&returned).unwrap();
        assert_eq!((returned.called, returned.calling), (message.calling, message.called));
        assert!(message.data.starts_with(returned.data) && returned.returned(ReturnCause::UnequippedUser).is_none());
    }
    if let Ok(relayed) = message.relayed() {
        assert_eq!(relayed.check_hop_counter(), Ok(()));
    }
    if let Ok(management) = Management::decode(message.data) {
        assert_one_line(management);
        assert_eq!(Management::decode(&written(|out| management.write(out))), Ok(management));
    }
}

fn check_address(address: AddressRef<'_>) {
    assert_one_line(address);
    assert_eq!(Address::from(address).view(), address);
    let title = address.global_title();
    let rebuilt = Address::on_ssn(address.ssn().unwrap_or(0), address.point_code(), title);
    let rebuilt = AddressRef::decode(rebuilt.view().octets()).unwrap();
    assert_eq!((rebuilt.ssn(), rebuilt.point_code()), (address.ssn(), address.point_code()));
    // Format 2 cannot say that its digits are odd, and a last F is read as the end of pulsing.
    let is_ambiguous = title.is_some_and(|title| {
        matches!(title.format, TitleFormat::Two { .. }) && title.digits.len() % 2 == 1
            || title.digits.values().last() == Some(0xF)
    });
    assert!(is_ambiguous || rebuilt.global_title() == title, "{address} became {rebuilt}");
}

fn check_segmentation(message: &Message<'_>, now: Instant) {
    let data = message.data.repeat(usize::from(message.hop_counter.unwrap_or(1) % 16));
    let Ok(packets) = ffn_sccp::packets(message.called, message.calling, message.class, &data, 1) else { return };
    let mut reassembler = Reassembler::new(LIMITS);
    let whole = packets.map(|packet| packet.to_vec()).filter_map(|segment| {
        assert!(segment.len() <= 268);
        reassembler.handle_message(STP, &Message::decode(&segment).unwrap(), now).map(|whole| whole.into_owned())
    });
    assert_eq!(whole.collect::<Vec<_>>(), [data.as_slice()]);
}

fn seeds() -> Vec<Vec<u8>> {
    samples::sccp_runs().into_iter().map(|run| script(run.into_iter().map(|message| (0, message)))).collect()
}
