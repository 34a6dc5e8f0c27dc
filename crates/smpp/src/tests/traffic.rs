use super::*;

#[tokio::test]
async fn a_submission_is_answered_as_the_node_decides() {
    let mut rig = Rig::start(settings()).await;
    let mut peer = rig.bound(TRANSMITTER).await;
    let verdicts = [
        (Ok(4711), 0, "4711\0"),
        (Err(Refusal::Source), 0x0A, ""),
        (Err(Refusal::Destination), 0x0B, ""),
        (Err(Refusal::QueueFull), 0x14, ""),
        (Err(Refusal::System), 8, ""),
    ];
    for (verdict, status, body) in verdicts {
        peer.submit(3).await;
        let submission = rig.submission().await;
        assert_eq!((&*submission.account, submission.peer), ("desk", rig.address.ip()));
        assert_eq!(submission.parts, UserData::from_text("Halt").unwrap());
        submission.reply.send(verdict).unwrap();
        assert_eq!(peer.read().await, ([SUBMIT | RESPONSE, status, 3], body.into()));
    }
    assert_eq!(peer.ask(SUBMIT, b"\0\x01").await, 2);
    rig.submissions.close();
    assert_eq!(peer.ask(SUBMIT, &Sm::default().body()).await, 8);
}

#[tokio::test]
async fn doubt_closes_the_session_after_the_other_answers() {
    let mut rig = Rig::start(settings()).await;
    let mut peer = rig.bound(TRANSMITTER).await;
    peer.submit(1).await;
    peer.submit(2).await;
    let (first, second) = (rig.submission().await, rig.submission().await);
    first.reply.send(Err(Refusal::InDoubt)).unwrap();
    second.reply.send(Ok(1)).unwrap();
    assert_eq!(peer.head().await, [SUBMIT | RESPONSE, 0, 2]);
    peer.expect_close().await;
}

#[tokio::test]
async fn a_full_window_throttles_and_holds_up_no_delivery() {
    let mut rig = Rig::start(settings()).await;
    let mut peer = rig.bound(TRANSCEIVER).await;
    for sequence in 1..=3 {
        peer.submit(sequence).await;
    }
    assert_eq!(peer.head().await, [SUBMIT | RESPONSE, 0x58, 3]);
    let outcome = rig.deliver(message("Halt"));
    peer.take(0).await;
    assert_eq!(outcome.await.unwrap(), Ok(()));
    let (_first, second) = (rig.submission().await, rig.submission().await);
    second.reply.send(Ok(1)).unwrap();
    assert_eq!(peer.head().await, [SUBMIT | RESPONSE, 0, 2]);
    peer.submit(4).await;
    peer.expect_nothing().await;
    assert_eq!(rig.submissions.len(), 1);
}

#[tokio::test]
async fn deliveries_wait_for_room_in_any_session() {
    let rig = Rig::start(Settings { window: 1, ..settings() }).await;
    let mut first = rig.bound(RECEIVER).await;
    let [one, cancelled, two, three] = ["one", "cancelled", "two", "three"].map(|text| rig.deliver(message(text)));
    let [_, _, sequence] = first.head().await;
    first.expect_nothing().await;
    cancelled.abort();
    let mut second = rig.bound(RECEIVER).await;
    assert!(second.read().await.1.ends_with(b"two"));
    first.send([DELIVER | RESPONSE, 0, sequence], b"").await;
    assert!(first.take(0).await.ends_with(b"three"));
    assert_eq!([one.await.unwrap(), three.await.unwrap()], [Ok(()), Ok(())]);
    assert!(!two.is_finished());
}

#[tokio::test]
async fn the_answer_tells_whether_to_try_again() {
    let rig = Rig::start(settings()).await;
    let mut peer = rig.bound(RECEIVER).await;
    for (status, is_temporary) in [(0x64, true), (0x58, true), (0x14, true), (8, true), (0x65, false), (0x400, false)] {
        let outcome = rig.deliver(message("Halt"));
        peer.take(status).await;
        let kind = if is_temporary { Undelivered::Temporary } else { Undelivered::Permanent };
        assert_eq!(outcome.await.unwrap(), Err(kind(format!("refused with SMPP status {status:#010x}"))));
    }
    let outcome = rig.deliver(message("Halt"));
    let [_, _, sequence] = peer.head().await;
    peer.send([NACK, 0, sequence], b"").await;
    assert!(matches!(outcome.await.unwrap(), Err(Undelivered::Permanent(_))));
}

#[tokio::test]
async fn a_lost_session_fails_what_was_sent_and_what_waited() {
    let rig = Rig::start(Settings { window: 1, ..settings() }).await;
    let _transmitter = rig.bound(TRANSMITTER).await;
    assert_eq!(rig.server.deliver("desk", message("Halt"), far()).await, Err(Undelivered::NotBound));
    let mut peer = rig.bound(RECEIVER).await;
    let sent = rig.deliver(message("Halt"));
    let waiting: Vec<_> = (0..40).map(|_| rig.deliver(message("Halt"))).collect();
    peer.read().await;
    drop(peer);
    assert!(matches!(sent.await.unwrap(), Err(Undelivered::Temporary(_))));
    for outcome in waiting {
        assert_eq!(outcome.await.unwrap(), Err(Undelivered::NotBound));
    }
}

#[tokio::test]
async fn silence_is_temporary_and_ends_the_session_even_on_a_runtime_without_timers() {
    let rig = Rig::start(Settings { answer_timeout: SOON, ..settings() }).await;
    let mut peer = rig.bound(RECEIVER).await;
    let outcome = tokio::task::spawn_blocking(move || {
        tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(rig.server.deliver(
            "desk",
            message(""),
            far(),
        ))
    });
    assert!(matches!(outcome.await.unwrap(), Err(Undelivered::Temporary(_))));
    assert_eq!(peer.head().await[0], DELIVER);
    peer.expect_close().await;
}

#[tokio::test]
async fn a_receipt_has_the_usual_line_and_parameters() {
    let rig = Rig::start(settings()).await;
    let mut peer = rig.bound(RECEIVER).await;
    let [submitted, done] = ["2026-03-04T05:06:07Z", "2026-03-05T23:59:00Z"].map(|time| time.parse().unwrap());
    for (state, count, word, code) in [
        (State::Delivered, 1, "DELIVRD", 2),
        (State::Expired, 0, "EXPIRED", 3),
        (State::Deleted, 0, "DELETED", 4),
        (State::Undeliverable, 0, "UNDELIV", 5),
    ] {
        let (source, destination) = (number("12#3"), number("77"));
        rig.deliver(Delivery::Receipt { id: 42, source, destination, submitted, done, state, error: 9 });
        let line = format!(
            "id:42 sub:001 dlvrd:00{count} submit date:2603040506 done date:2603052359 stat:{word} err:009 text:"
        );
        let tlvs: &[(u16, &[u8])] = &[(0x1E, b"42\0"), (0x427, &[code])];
        let expected = Sm { source: (0, "12#3"), esm_class: 4, message: line.as_bytes(), tlvs, ..Sm::default() };
        assert_eq!(peer.take(0).await, expected.body());
    }
}

#[tokio::test]
async fn a_silent_peer_is_asked_and_must_answer() {
    let rig = Rig::start(Settings { enquire_link: SOON, ..settings() }).await;
    let mut peer = rig.bound(TRANSMITTER).await;
    assert_eq!(peer.head().await, [ENQUIRE, 0, 1]);
    peer.send([ENQUIRE | RESPONSE, 0, 1], b"").await;
    assert_eq!(peer.head().await, [ENQUIRE, 0, 2]);
    rig.server.configure(Settings { answer_timeout: SOON, ..settings() });
    peer.expect_close().await;
}

#[tokio::test]
async fn nothing_is_sent_after_its_deadline() {
    let rig = Rig::start(settings()).await;
    let mut peer = rig.bound(RECEIVER).await;
    let late = rig.server.deliver("desk", message("Late"), std::time::Instant::now() - SOON).await;
    assert!(matches!(late, Err(Undelivered::Temporary(_))));
    peer.expect_nothing().await;
}
