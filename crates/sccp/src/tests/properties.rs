use std::time::Instant;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

fn address() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 1..32).prop_filter("an address", |octets| AddressRef::decode(octets).is_ok())
}

fn number(lengths: std::ops::Range<usize>, base: u8) -> impl Strategy<Value = Digits> {
    vec(b'0'..b'0' + base, lengths).prop_map(|text| digits(str::from_utf8(&text).unwrap()))
}

/// Good messages with a few octets changed and the end cut off.
fn near_message() -> impl Strategy<Value = Vec<u8>> {
    let ludt = bytes("13 80 09 0700 0800 0900 0c00 024206 024207 0300616263 1004c2010203 00");
    let good = select([sent(20, 0), sent(236, 0), sent(454, 1), vec![ludt]].concat());
    (good, vec((0..40usize, any::<u8>()), 0..4), 0..2000usize).prop_map(|(mut wire, changes, length)| {
        for (at, octet) in changes {
            wire.iter_mut().skip(at).take(1).for_each(|slot| *slot = octet);
        }
        wire.truncate(length);
        wire
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1024,
        rng_seed: RngSeed::Fixed(713),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_address_keeps_its_parts(
        digits in number(0..31, 10),
        (translation_type, plan, nature) in (any::<u8>(), 0..16u8, 0..128u8),
        ssn in 1..=255u8,
        point_code in proptest::option::of(0..0x4000u16),
    ) {
        let (numbering_plan, nature) = (plan.into(), nature.into());
        for format in [
            TitleFormat::One { nature },
            TitleFormat::Three { translation_type, numbering_plan },
            TitleFormat::Four { translation_type, numbering_plan, nature },
        ] {
            let title = GlobalTitle { format, digits };
            let address = Address::on_title(title, ssn, point_code);
            let read = AddressRef::decode(address.view().octets()).unwrap();
            prop_assert_eq!((read.global_title(), read.ssn(), read.point_code()), (Some(title), Some(ssn), point_code));
        }
    }

    #[test]
    fn what_is_sent_fits_and_is_put_together(called in address(), calling in address(), length in 1..3000usize) {
        let (called, calling) = (AddressRef::decode(&called).unwrap(), AddressRef::decode(&calling).unwrap());
        let (data, mut reassembler, mut whole) = (payload(length), Reassembler::new(ReassemblyLimits::default()), None);
        for packet in packets(called, calling, RETURNABLE, &data, 1).unwrap() {
            let wire = packet.to_vec();
            let message = Message::decode(&wire).unwrap();
            prop_assert!(wire.len() <= 268 && whole.is_none());
            prop_assert_eq!((message.called, message.calling), (called, calling));
            whole = reassembler.handle_message(1, &message, Instant::now()).map(|data| data.into_owned());
        }
        prop_assert_eq!(whole, Some(data));
    }

    #[test]
    fn whatever_is_read_can_be_shown_relayed_and_returned(wire in prop_oneof![near_message(), any::<Vec<u8>>()]) {
        let Ok(message) = Message::decode(&wire) else { return Ok(()) };
        prop_assert!(message.called.to_string().contains("route on"));
        if let Ok(packet) = message.to_packet() {
            let relayed = packet.to_vec();
            prop_assert_eq!(Message { kind: message.kind, ..Message::decode(&relayed).unwrap() }, message);
        }
        if let Some(packet) = message.returned(ReturnCause::Unqualified) {
            let returned = packet.to_vec();
            let back = Message::decode(&returned).unwrap();
            prop_assert!(returned.len() <= 268 && message.data.starts_with(back.data) && back.called == message.calling);
        }
    }

    #[test]
    fn reassembly_stays_bounded_and_drains(inputs in vec(near_message(), 0..12)) {
        let (now, limits) = (Instant::now(), ReassemblyLimits { messages: 2, ..ReassemblyLimits::default() });
        let mut reassembler = Reassembler::new(limits);
        for message in inputs.iter().filter_map(|wire| Message::decode(wire).ok()) {
            reassembler.handle_message(1, &message, now);
            prop_assert!(reassembler.pending() <= 2);
        }
        reassembler.handle_timeout(now + limits.timeout);
        prop_assert_eq!(reassembler.pending(), 0);
    }

    #[test]
    fn routes_agree_with_a_search_of_every_prefix(prefixes in vec(number(0..6, 2), 0..12), number in number(0..8, 2)) {
        let routes: Routes<_> = prefixes.iter().map(|prefix| (*prefix, *prefix)).collect();
        let longest = prefixes.iter().filter(|prefix| number.starts_with(**prefix)).max_by_key(|prefix| prefix.len());
        prop_assert_eq!(routes.get(number), longest);
    }
}
