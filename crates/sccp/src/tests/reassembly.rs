use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::*;

const TIMEOUT: Duration = Duration::from_secs(10);

struct Receiver {
    reassembler: Reassembler,
    now: Instant,
}

impl Receiver {
    fn new() -> Self {
        Self::with(ReassemblyLimits::default())
    }

    fn with(limits: ReassemblyLimits) -> Self {
        Self { reassembler: Reassembler::new(limits), now: Instant::now() }
    }

    fn receive<'a>(&mut self, opc: u16, wire: &'a [u8]) -> Option<Cow<'a, [u8]>> {
        self.reassembler.handle_message(opc, &Message::decode(wire).unwrap(), self.now)
    }

    /// The cause of each failure, and the XUDTS.
    fn failures(&mut self) -> Vec<(ReturnCause, Option<Vec<u8>>)> {
        std::iter::from_fn(|| self.reassembler.poll_failure())
            .map(|failure| (failure.cause, failure.returned))
            .collect()
    }
}

fn returned(wire: &[u8], cause: ReturnCause) -> (ReturnCause, Option<Vec<u8>>) {
    (cause, Some(Message::decode(wire).unwrap().returned(cause).unwrap().to_vec()))
}

#[test]
fn an_unsegmented_message_is_borrowed() {
    assert!(matches!(Receiver::new().receive(1, &sent(9, 0)[0]), Some(Cow::Borrowed(data)) if data == payload(9)));
}

#[test]
fn messages_are_told_apart_by_opc_calling_address_and_reference() {
    let (called, calling, data) = (vlr(), hlr(), payload(303));
    let reverse = packets(called.view(), calling.view(), RETURNABLE, &data, 1).unwrap().map(|p| p.to_vec()).collect();
    let senders = [(1, sent(300, 1)), (2, sent(301, 1)), (1, sent(302, 2)), (1, reverse)];
    let mut receiver = Receiver::new();
    for (opc, segments) in &senders {
        assert_eq!(receiver.receive(*opc, &segments[0]), None);
    }
    for ((opc, segments), length) in senders.iter().zip(300..) {
        assert_eq!(receiver.receive(*opc, &segments[1]).unwrap(), payload(length));
    }
    assert_eq!((receiver.failures(), receiver.reassembler.poll_timeout()), (vec![], None));
}

#[test]
fn a_lost_or_repeated_segment_returns_the_first() {
    let segments = sent(800, 1);
    for order in [&[0, 2][..], &[0, 1, 1], &[0, 3]] {
        let mut receiver = Receiver::new();
        assert!(order.iter().all(|index| receiver.receive(1, &segments[*index]).is_none()));
        assert_eq!(receiver.failures(), [returned(&segments[0], ReturnCause::ErrorInMessageTransport)]);
        assert_eq!(receiver.reassembler.pending(), 0);
    }
}

#[test]
fn a_segment_without_its_first_fails() {
    let mut receiver = Receiver::new();
    assert_eq!(receiver.receive(5, &sent(300, 1)[1]), None);
    let failure =
        ReassemblyFailure { opc: 5, calling: vlr(), cause: ReturnCause::ErrorInMessageTransport, returned: None };
    assert_eq!(receiver.reassembler.poll_failure(), Some(failure));
}

#[test]
fn a_new_first_segment_replaces_the_unfinished_message() {
    let (old, new, mut receiver) = (sent(800, 1), sent(300, 1), Receiver::new());
    receiver.receive(1, &old[0]);
    receiver.receive(1, &new[0]);
    assert_eq!(receiver.receive(1, &new[1]).unwrap(), payload(300));
    assert_eq!(receiver.failures(), [returned(&old[0], ReturnCause::ErrorInMessageTransport)]);
}

#[test]
fn each_message_times_out_from_its_first_segment() {
    let (early, late, mut receiver) = (sent(800, 1), sent(800, 2), Receiver::new());
    let start = receiver.now;
    receiver.receive(1, &early[0]);
    receiver.now += TIMEOUT / 2;
    receiver.receive(1, &late[0]);
    receiver.receive(1, &early[1]);
    for (segments, deadline) in [(early, start + TIMEOUT), (late, receiver.now + TIMEOUT)] {
        assert_eq!(receiver.reassembler.poll_timeout(), Some(deadline));
        receiver.reassembler.handle_timeout(deadline);
        assert_eq!(receiver.failures(), [returned(&segments[0], ReturnCause::ErrorInMessageTransport)]);
    }
    assert_eq!(receiver.reassembler.poll_timeout(), None);
}

#[test]
fn at_a_bound_new_messages_are_refused_and_old_ones_finish() {
    let usual = ReassemblyLimits::default();
    for limits in [ReassemblyLimits { messages: 1, ..usual }, ReassemblyLimits { octets: 1000, ..usual }] {
        let (segments, mut receiver) = (sent(300, 1), Receiver::with(limits));
        for _ in 0..3 {
            receiver.receive(1, &segments[0]);
            receiver.receive(2, &segments[0]);
            assert_eq!(receiver.receive(1, &segments[1]).unwrap(), payload(300));
            assert_eq!(receiver.failures(), [returned(&segments[0], ReturnCause::CannotReassemble)]);
        }
    }
}

#[test]
fn what_comes_back_shows_the_start_of_its_data_at_once() {
    let back = |wire: &[u8]| {
        let asking = Message { class: RETURNABLE, ..Message::decode(wire).unwrap() };
        asking.returned(ReturnCause::MtpFailure).unwrap().to_vec()
    };
    let (segments, mut receiver) = (sent(300, 1), Receiver::new());
    assert_eq!(receiver.receive(1, &back(&sent(9, 0)[0])).unwrap(), payload(9));
    assert_eq!(receiver.receive(1, &back(&segments[0])).unwrap(), payload(150));
    assert_eq!(receiver.receive(1, &back(&segments[1])), None);
    assert_eq!((receiver.failures(), receiver.reassembler.pending()), (vec![], 0));
}
