use super::*;
use crate::admission::MAX_UNBOUND_PER_HOST;
use crate::link::{Broken, Link, MAX_PDU};
use crate::registry::MAX_SESSIONS_PER_ACCOUNT;
use crate::server::MAX_CONNECTIONS;

#[tokio::test]
async fn an_impossible_length_gets_a_nack_and_a_close() {
    let rig = Rig::start(settings()).await;
    for length in [0, 15, MAX_PDU as u32 + 1, u32::MAX] {
        for mut peer in [rig.connect().await, rig.bound(TRANSCEIVER).await] {
            peer.0.write_u32(length).await.unwrap();
            assert_eq!(peer.head().await, [NACK, 2, 0]);
            peer.expect_close().await;
        }
    }
    assert_eq!(rig.connect().await.ask(ENQUIRE, &[0; MAX_PDU - 16]).await, 0);
}

#[tokio::test]
async fn an_account_has_only_so_many_sessions() {
    let rig = Rig::start(settings()).await;
    let mut peers = Vec::new();
    for _ in 0..MAX_SESSIONS_PER_ACCOUNT {
        peers.push(rig.bound(TRANSMITTER).await);
    }
    assert_eq!(rig.connect().await.bind(RECEIVER, "desk", "secret").await, 0x0D);
    assert_eq!(peers[0].ask(UNBIND, b"").await, 0);
    rig.bound(RECEIVER).await;
}

#[tokio::test]
async fn a_host_has_only_so_many_unbound_connections() {
    let rig = Rig::start(settings()).await;
    let mut peers = Vec::new();
    for _ in 0..MAX_UNBOUND_PER_HOST {
        peers.push(rig.connect().await);
    }
    let mut surplus = rig.connect().await;
    surplus.send([ENQUIRE, 0, 1], b"").await;
    surplus.expect_close().await;
    assert_eq!(peers[0].bind(RECEIVER, "desk", "secret").await, 0);
    rig.connect().await.expect_nothing().await;
}

#[tokio::test]
async fn there_are_only_so_many_connections() {
    let account = |index: u32| Account { name: index.to_string().into(), password: "secret".into() };
    let rig = Rig::start(Settings { accounts: (0..32).map(account).collect(), ..settings() }).await;
    let mut peers = Vec::new();
    for index in 0..MAX_CONNECTIONS {
        let mut peer = rig.connect().await;
        assert_eq!(peer.bind(RECEIVER, &(index % 32).to_string(), "secret").await, 0);
        peers.push(peer);
    }
    let mut surplus = rig.connect().await;
    surplus.send([ENQUIRE, 0, 1], b"").await;
    surplus.expect_close().await;
}

#[tokio::test(start_paused = true)]
async fn a_peer_that_does_not_read_is_not_read_and_then_given_up() {
    let (ours, mut theirs) = tokio::io::duplex(1024);
    tokio::spawn(async move { while theirs.write_all(&pdu([ENQUIRE, 0, 1], b"")).await.is_ok() {} });
    let mut link = Link::new(Box::new(ours));
    for _ in 0..5000 {
        match link.next(SOON).await {
            Ok(frame) => link.answer(frame.header, rusmpp::CommandStatus::EsmeRok),
            Err(error) => return assert!(matches!(error, Broken::Unread)),
        }
    }
    panic!("answers pile up without limit");
}

#[tokio::test(start_paused = true)]
async fn pdus_may_arrive_an_octet_at_a_time() {
    let (ours, mut theirs) = tokio::io::duplex(1);
    tokio::spawn(
        async move { theirs.write_all(&[pdu([SUBMIT, 0, 1], b"ab"), pdu([UNBIND, 0, 2], b"")].concat()).await },
    );
    let mut link = Link::new(Box::new(ours));
    assert_eq!(link.next(SOON).await.unwrap().body, b"ab"[..]);
    assert_eq!(link.next(SOON).await.unwrap().header.sequence, 2);
    assert!(matches!(link.next(SOON).await, Err(Broken::Closed)));
}
