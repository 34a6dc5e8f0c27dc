//! A listener and a connecting end against a peer that writes its packets by hand.

use std::future::poll_fn;
use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tokio::net::UdpSocket;
use tokio::task::spawn_local;

use super::packet::*;
use crate::{Association, Error, Inbox, Kind, Listener, Options, Outbox, SctpPorts, connect};

const HEARTBEAT: u8 = 4;
const PEER_TAG: u32 = 0x0102_0304;
const WHOLE_MESSAGE: u8 = 3;
const ASP_UP: &[u8] = &[1, 0, 3, 1, 0, 0, 0, 8];
/// Tag, a window of 65,536, 4 streams out, 9 in, first TSN 1, and the further address 127.0.0.2.
const INIT_VALUE: &[u8] = &[1, 2, 3, 4, 0, 1, 0, 0, 0, 4, 0, 9, 0, 0, 0, 1, 0, 5, 0, 8, 127, 0, 0, 2];
const BEAT: Chunk<'static> = Chunk { kind: HEARTBEAT, flags: 0, value: &[0, 1, 0, 8, 9, 9, 9, 9] };

fn run(test: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let bounded = async { tokio::time::timeout(Duration::from_secs(60), test).await.unwrap() };
    tokio::task::LocalSet::new().block_on(&runtime, bounded);
}

fn options() -> Options {
    let mut options = Options::new(Kind::SctpUdp);
    options.bind = vec!["127.0.0.1:0".parse().unwrap()];
    options.sctp_ports = SctpPorts { local: Some(2905), peer: Some(2906) };
    options.timers.heartbeat_interval = Duration::from_secs(600);
    options.connect_timeout = Duration::from_secs(30);
    options
}

fn packet(tag: u32, chunks: &[Chunk<'_>]) -> Vec<u8> {
    let header = Header { source_port: 2906, destination_port: 2905, tag };
    chunks.iter().copied().fold(Builder::new(header), Builder::add).finish()
}

fn chunk(kind: u8, value: &[u8]) -> Chunk<'_> {
    Chunk { kind, flags: 0, value }
}

struct Peer {
    socket: UdpSocket,
    /// The tag that the other end expects.
    tag: u32,
}

impl Peer {
    async fn facing(listener: &Listener, address: (&str, u16)) -> Self {
        let socket = UdpSocket::bind(address).await.unwrap();
        socket.connect(listener.local_addr()).await.unwrap();
        Self { socket, tag: 0 }
    }

    async fn send(&self, chunk: Chunk<'_>) {
        self.socket.send(&packet(self.tag, &[chunk])).await.unwrap();
    }

    async fn send_data(&self, tsn: u8, stream: u8, ppid: u8) {
        let value = [&[0, 0, 0, tsn, 0, stream, 0, 0, 0, 0, 0, ppid], ASP_UP].concat();
        self.send(Chunk { kind: DATA, flags: WHOLE_MESSAGE, value: &value }).await;
    }

    /// The tag, flags and value of the next packet's first chunk, which must be of this kind.
    async fn expect(&self, kind: u8) -> (u32, u8, Vec<u8>) {
        let mut buffer = [0; 2000];
        let (length, source) = self.socket.recv_from(&mut buffer).await.unwrap();
        self.socket.connect(source).await.unwrap();
        let packet = Packet::parse(&buffer[..length]).filter(Packet::is_intact).unwrap();
        assert_eq!(packet.first.kind, kind);
        (packet.header.tag, packet.first.flags, packet.first.value.to_vec())
    }

    async fn fetch_cookie(&mut self, init: &[u8]) -> Vec<u8> {
        self.tag = 0;
        self.send(chunk(INIT, init)).await;
        let (_, _, value) = self.expect(INIT_ACK).await;
        let init_ack = Init::parse(&value).unwrap();
        self.tag = init_ack.tag;
        init_ack.cookie().unwrap().to_vec()
    }
}

async fn listening() -> (Listener, Peer) {
    let listener = Listener::bind(&options(), &["127.0.0.1".parse().unwrap()]).unwrap();
    let peer = Peer::facing(&listener, ("127.0.0.1", 0)).await;
    (listener, peer)
}

async fn established() -> (Listener, Peer, Association) {
    let (mut listener, mut peer) = listening().await;
    let cookie = peer.fetch_cookie(INIT_VALUE).await;
    // The second echo stands for a lost COOKIE ACK.
    for _ in 0..2 {
        peer.send(chunk(COOKIE_ECHO, &cookie)).await;
        peer.expect(COOKIE_ACK).await;
    }
    let association = listener.accept().await.unwrap();
    (listener, peer, association)
}

async fn receive(association: &mut Association) -> Result<(u16, Vec<u8>), Error> {
    let mut inbox = Inbox::new();
    poll_fn(|cx| association.poll_receive(cx, &mut inbox)).await?;
    Ok(inbox.next_message()?.map(|(stream, message)| (stream, message.to_vec())).unwrap())
}

#[test]
fn ppid_3_goes_out_in_network_order_and_any_comes_in() {
    run(async {
        let (_listener, peer, mut association) = established().await;
        let mut outbox = Outbox::new();
        outbox.push(8, |octets| octets.extend(ASP_UP));
        poll_fn(|cx| association.poll_send(cx, &mut outbox)).await.unwrap();
        assert_eq!(peer.expect(DATA).await.2[4..], [&[0, 8, 0, 0, 0, 0, 0, 3], ASP_UP].concat());
        peer.send_data(1, 3, 0).await;
        assert_eq!(receive(&mut association).await.unwrap(), (3, ASP_UP.to_vec()));
    });
}

#[test]
fn stream_counts_differ_by_direction_and_an_invalid_stream_is_reported() {
    run(async {
        let (_listener, peer, mut association) = established().await;
        assert_eq!(association.outbound_streams(), 9);
        peer.send_data(1, 200, 3).await;
        assert_eq!(peer.expect(ERROR).await.2, [0, 1, 0, 8, 0, 200, 0, 0]);
        peer.send_data(2, 4, 3).await;
        peer.send_data(3, 2, 3).await;
        assert_eq!(receive(&mut association).await.unwrap().0, 2);
    });
}

#[test]
fn a_forged_cookie_gets_no_answer() {
    run(async {
        let (_listener, mut peer) = listening().await;
        let cookie = peer.fetch_cookie(INIT_VALUE).await;
        for at in 0..cookie.len() {
            let mut forged = cookie.clone();
            forged[at] ^= 1;
            peer.send(chunk(COOKIE_ECHO, &forged)).await;
        }
        peer.send(BEAT).await;
        peer.expect(ABORT).await;
    });
}

#[test]
fn an_unknown_association_is_aborted_but_an_abort_is_not() {
    run(async {
        let (_listener, mut peer) = listening().await;
        peer.tag = 77;
        peer.send(chunk(ABORT, &[])).await;
        peer.send(chunk(SHUTDOWN_ACK, &[])).await;
        assert_eq!(peer.expect(SHUTDOWN_COMPLETE).await, (77, TAG_REFLECTED, vec![]));
        peer.send_data(1, 0, 3).await;
        assert_eq!(peer.expect(ABORT).await, (77, TAG_REFLECTED, vec![]));
    });
}

#[test]
fn a_multi_homed_peer_is_heard_only_on_the_addresses_it_declared() {
    run(async {
        let (listener, peer, mut association) = established().await;
        let port = peer.socket.local_addr().unwrap().port();
        let stranger = Peer { tag: peer.tag, ..Peer::facing(&listener, ("127.0.0.3", port)).await };
        stranger.send_data(1, 1, 3).await;
        stranger.expect(ABORT).await;
        let second = Peer { tag: peer.tag, ..Peer::facing(&listener, ("127.0.0.2", port)).await };
        second.send(BEAT).await;
        assert_eq!(second.expect(HEARTBEAT_ACK).await, (PEER_TAG, 0, BEAT.value.to_vec()));
        second.send_data(1, 2, 3).await;
        assert_eq!(receive(&mut association).await.unwrap().0, 2);
    });
}

#[test]
fn garbage_and_wrong_tags_leave_an_association_alone() {
    run(async {
        let (_listener, peer, mut association) = established().await;
        let mut damaged = packet(peer.tag, &[chunk(ABORT, &[])]);
        damaged[8] ^= 1;
        let wrong_tag = packet(peer.tag ^ 1, &[chunk(ABORT, &[])]);
        let hidden_cookie = packet(peer.tag, &[BEAT, chunk(COOKIE_ECHO, &[0; 48])]);
        for garbage in [vec![], vec![0xff; 11], vec![0; 1500], packet(peer.tag, &[]), damaged, wrong_tag, hidden_cookie]
        {
            peer.socket.send(&garbage).await.unwrap();
        }
        peer.send_data(1, 1, 3).await;
        assert_eq!(receive(&mut association).await.unwrap().0, 1);
    });
}

#[test]
fn a_listener_aborts_what_its_backlog_cannot_hold() {
    run(async {
        let (listener, _) = listening().await;
        let mut waiting = Vec::new();
        for count in 1..=65 {
            let mut peer = Peer::facing(&listener, ("127.0.0.1", 0)).await;
            let cookie = peer.fetch_cookie(INIT_VALUE).await;
            peer.send(chunk(COOKIE_ECHO, &cookie)).await;
            peer.expect(if count <= 64 { COOKIE_ACK } else { ABORT }).await;
            waiting.push(peer);
        }
    });
}

#[test]
fn the_connecting_end_notices_a_restart() {
    run(async {
        let mut peer = Peer { socket: UdpSocket::bind("127.0.0.1:0").await.unwrap(), tag: 0 };
        let address = peer.socket.local_addr().unwrap();
        let connecting = spawn_local(async move { connect(&options(), &[address]).await });
        peer.tag = Init::parse(&peer.expect(INIT).await.2).unwrap().tag;
        peer.send(chunk(INIT_ACK, &[INIT_VALUE, &[0, 7, 0, 8, 1, 1, 1, 1]].concat())).await;
        peer.expect(COOKIE_ECHO).await;
        peer.send(chunk(COOKIE_ACK, &[])).await;
        let mut association = connecting.await.unwrap().unwrap();
        assert_eq!(association.outbound_streams(), 9);

        let cookie = peer.fetch_cookie(&[&[9, 9, 9, 9], &INIT_VALUE[4..]].concat()).await;
        peer.send(chunk(COOKIE_ECHO, &cookie)).await;
        assert!(matches!(receive(&mut association).await, Err(Error::Restarted)));
        peer.expect(COOKIE_ACK).await;
        peer.expect(ABORT).await;
    });
}

fn any_chunks() -> impl Strategy<Value = Vec<(u8, u8, Vec<u8>)>> {
    let kind = prop_oneof![4 => 0..16_u8, 1 => Just(130), 1 => any::<u8>()];
    let octet = prop_oneof![4 => Just(0), 2 => 0..20_u8, 1 => any::<u8>()];
    vec((kind, 0..16_u8, vec(octet, 0..40)), 1..4)
}

fn borrow(chunks: &[(u8, u8, Vec<u8>)]) -> Vec<Chunk<'_>> {
    chunks.iter().map(|(kind, flags, value)| Chunk { kind: *kind, flags: *flags, value }).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(132), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_packet_reads_back_and_any_flipped_bit_shows(chunks in any_chunks(), tag: u32, bit: usize) {
        let mut octets = packet(tag, &borrow(&chunks));
        let read = Packet::parse(&octets).filter(Packet::is_intact).unwrap();
        prop_assert_eq!((read.header.tag, read.chunks().collect::<Vec<_>>()), (tag, borrow(&chunks)));
        let at = bit / 8 % octets.len();
        octets[at] ^= 1 << (bit % 8);
        prop_assert!(Packet::parse(&octets).filter(Packet::is_intact).is_none());
    }

    #[test]
    fn a_rejection_is_no_longer_than_its_cause_and_gets_no_answer(octets in vec(prop_oneof![0..2_u8, 0..24_u8], 0..80)) {
        if let Some(rejection) = Packet::parse(&octets).and_then(|packet| packet.rejection()) {
            prop_assert!(rejection.len() <= octets.len());
            prop_assert!(Packet::parse(&rejection).unwrap().rejection().is_none());
        }
        prop_assert!(Init::parse(&octets).is_none_or(|init| init.addresses().len() * 8 <= octets.len()));
    }

    #[test]
    fn a_listener_outlives_whatever_an_established_peer_sends(packets in vec(any_chunks(), 1..10)) {
        run(async {
            let (listener, peer, _association) = established().await;
            for chunks in &packets {
                peer.socket.send(&packet(peer.tag, &borrow(chunks))).await.unwrap();
            }
            let mut next = Peer::facing(&listener, ("127.0.0.1", 0)).await;
            assert!(!next.fetch_cookie(INIT_VALUE).await.is_empty());
        });
    }
}
