use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn message(body: &[u8]) -> Vec<u8> {
    [&[1, 0, 1, 1], &(8 + body.len() as u32).to_be_bytes(), body].concat()
}

#[test]
fn kinds_have_their_configuration_names() {
    for (name, kind) in [("sctp", Kind::Sctp), ("sctp-udp", Kind::SctpUdp), ("tcp", Kind::Tcp)] {
        assert_eq!((name.parse::<Kind>().unwrap(), kind.to_string().as_str()), (kind, name));
    }
    assert!("udp".parse::<Kind>().unwrap_err().to_string().contains("\"sctp-udp\""));
}

#[test]
fn an_invalid_option_is_named() {
    let complaint = |change: fn(&mut Options)| {
        let mut options = Options::new(Kind::Sctp);
        options.validate().unwrap();
        change(&mut options);
        options.validate().unwrap_err().to_string()
    };
    assert!(complaint(|options| options.streams = 1).starts_with("streams"));
    assert!(complaint(|options| options.timers.rto_min = Duration::from_secs(2)).starts_with("rto_initial"));
    assert!(complaint(|options| options.timers.rto_max = Duration::MAX).starts_with("rto_max"));
    assert!(complaint(|options| options.timers.heartbeat_interval = Duration::ZERO).starts_with("heartbeat_interval"));
    assert!(complaint(|options| options.timers.path_max_retransmits = 6).starts_with("path_max_retransmits"));
    assert!(complaint(|options| options.timers.sack_delay = Duration::from_millis(400)).starts_with("sack_delay"));
    assert!(complaint(|options| options.sctp_ports.peer = Some(2905)).contains("sctp-udp"));
    assert!(complaint(|options| options.bind = vec![([0; 4], 1).into(), ([0; 4], 2).into()]).contains("same port"));
}

#[test]
fn an_empty_or_overlong_message_is_not_queued() {
    let mut outbox = Outbox::new();
    outbox.push(0, |_| {});
    outbox.push(0, |octets| octets.resize(MAX_MESSAGE + 1, 0));
    assert_eq!((outbox.is_empty(), outbox.len()), (true, 0));
}

#[test]
fn buffers_that_never_run_empty_do_not_grow() {
    let (mut outbox, mut inbox, message) = (Outbox::new(), Inbox::new(), message(&[0; 92]));
    outbox.push(0, |octets| octets.extend(&message));
    inbox.room().extend_from_slice(&message[..50]);
    for _ in 0..10_000 {
        outbox.push(0, |octets| {
            assert!(octets.capacity() < 1000);
            octets.extend(&message);
        });
        outbox.consume(100);
        inbox.room().extend(message[50..].iter().chain(&message[..50]));
        assert_eq!(inbox.next_message().unwrap(), Some((0, message.as_slice())));
        assert!(inbox.room().capacity() <= 4 * inbox::BATCH);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2905), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_byte_stream_gives_the_same_messages_however_it_is_cut(
        bodies in vec(vec(any::<u8>(), 0..60), 0..20),
        cuts in vec(1..150_usize, 1..8),
    ) {
        let sent: Vec<_> = bodies.iter().map(|body| message(body)).collect();
        let (mut outbox, mut inbox, mut received) = (Outbox::new(), Inbox::new(), Vec::new());
        sent.iter().for_each(|message| outbox.push(0, |octets| octets.extend(message)));
        let mut cuts = cuts.iter().cycle();
        while !outbox.is_empty() {
            let count = outbox.len().min(*cuts.next().unwrap());
            inbox.room().extend_from_slice(&outbox.unsent()[..count]);
            outbox.consume(count);
            while let Some((_, message)) = inbox.next_message().unwrap() {
                received.push(message.to_vec());
            }
        }
        prop_assert_eq!(received, sent);
    }

    #[test]
    fn any_octets_give_only_messages_of_their_declared_length(octets in vec(prop_oneof![4 => Just(0), 1 => 0..30_u8], 0..200)) {
        let mut inbox = Inbox::new();
        inbox.room().extend_from_slice(&octets);
        while let Ok(Some((_, message))) = inbox.next_message() {
            prop_assert_eq!(&message[4..8], (message.len() as u32).to_be_bytes());
        }
    }
}
