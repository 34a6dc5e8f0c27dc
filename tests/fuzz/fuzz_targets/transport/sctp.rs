//! A scripted peer of SCTP over UDP. It supplies the ports, tags, checksums and cookies that a fuzzer cannot guess.

use std::future::poll_fn;
use std::net::SocketAddr;

use ffn_fuzz::octets;
use ffn_fuzz::script::{PLACEHOLDERS, fill_in, script, steps};
use ffn_transport::{Association, Error, Inbox, Kind, Listener, MAX_MESSAGE, Options, Outbox, SctpPorts, connect};
use tokio::net::UdpSocket;
use tokio::task::{spawn_local, yield_now};

const TAGGED: u8 = 0;
const UNTAGGED: u8 = 1;
const AFTER_COOKIE: u8 = 2;
/// With the tag in the first four octets.
const MISTAGGED: u8 = 3;
const RAW: u8 = 4;

const THEIR_PORT: u16 = 2905;
const OUR_PORT: u16 = 2906;
/// Has no association, so each packet from it is answered with an ABORT.
const BARRIER_PORT: u16 = 9;

pub async fn check(product_connects: bool, input: &[u8]) {
    let ports = |local, peer| SctpPorts { local: Some(local), peer: Some(peer) };
    let options = Options { sctp_ports: ports(THEIR_PORT, OUR_PORT), ..crate::on_loopback(Kind::SctpUdp) };
    let mut listener = Listener::bind(&options, &[]).unwrap();
    let (address, socket) = (listener.local_addr(), UdpSocket::bind("127.0.0.1:0").await.unwrap());
    let ours = socket.local_addr().unwrap();
    let mut peer = Peer { socket, product: address, tag: [0; 4], first_tsn: [0; 4], cookie: Vec::new(), barriers: 0 };
    if product_connects {
        // It shares the listener's socket, which therefore outlives it.
        let options = Options { bind: vec![address], sctp_ports: ports(THEIR_PORT + 2, OUR_PORT), ..options.clone() };
        spawn_local(async move { echo(connect(&options, &[ours]).await?).await });
        peer.receive().await;
    }
    spawn_local(async move {
        loop {
            spawn_local(echo(listener.accept().await.unwrap()));
        }
    });

    let port = if product_connects { THEIR_PORT + 2 } else { THEIR_PORT };
    for (action, body) in steps(input) {
        peer.act(port, action % 5, body).await;
        peer.barrier().await;
        yield_now().await;
    }

    let options = Options { sctp_ports: ports(OUR_PORT, THEIR_PORT), ..options };
    let mut association = connect(&options, &[address]).await.unwrap();
    let (mut inbox, mut outbox) = (Inbox::new(), Outbox::new());
    outbox.push(1, |out| out.extend(b"still there"));
    poll_fn(|cx| association.poll_send(cx, &mut outbox)).await.unwrap();
    poll_fn(|cx| association.poll_receive(cx, &mut inbox)).await.unwrap();
    assert_eq!(inbox.next_message().unwrap(), Some((1, &b"still there"[..])));
}

async fn echo(mut association: Association) -> Result<(), Error> {
    let (mut inbox, mut outbox) = (Inbox::new(), Outbox::new());
    loop {
        poll_fn(|cx| association.poll_receive(cx, &mut inbox)).await?;
        while let Some((stream, message)) = inbox.next_message().unwrap() {
            assert!(message.len() <= MAX_MESSAGE && stream < Options::new(Kind::SctpUdp).streams);
            outbox.push(stream, |out| out.extend(message));
        }
        poll_fn(|cx| association.poll_send(cx, &mut outbox)).await?;
    }
}

struct Peer {
    socket: UdpSocket,
    product: SocketAddr,
    tag: [u8; 4],
    first_tsn: [u8; 4],
    cookie: Vec<u8>,
    barriers: u32,
}

impl Peer {
    async fn act(&mut self, port: u16, action: u8, body: &[u8]) {
        let tsn = |offset| u32::from_be_bytes(self.first_tsn).wrapping_add_signed(offset).to_be_bytes();
        let body = fill_in(body, &[tsn(1), tsn(-1), tsn(0)]);
        let from_us = |tag, chunks: &[u8]| packet(OUR_PORT, port, tag, chunks);
        let datagram = match (action, body.split_first_chunk()) {
            (TAGGED, _) => from_us(self.tag, &body),
            (UNTAGGED, _) => from_us([0; 4], &body),
            (AFTER_COOKIE, _) => from_us(self.tag, &[item(0x0A00, &self.cookie), body].concat()),
            (MISTAGGED, Some((tag, chunks))) => from_us(*tag, chunks),
            _ => body,
        };
        self.socket.send_to(&datagram, self.product).await.unwrap();
    }

    async fn barrier(&mut self) {
        self.barriers += 1;
        let tag = self.barriers.to_be_bytes();
        self.socket.send_to(&packet(BARRIER_PORT, THEIR_PORT, tag, &item(0x0400, &[])), self.product).await.unwrap();
        while self.receive().await != packet(THEIR_PORT, BARRIER_PORT, tag, &item(0x0601, &[])) {}
    }

    async fn receive(&mut self) -> Vec<u8> {
        let mut datagram = Vec::with_capacity(65_536);
        self.socket.recv_buf_from(&mut datagram).await.unwrap();
        assert_eq!(datagram, with_checksum(datagram.clone()));
        for ([kind, _], value) in items(&datagram[12..]) {
            // INIT and INIT ACK.
            if matches!(kind, 1 | 2) {
                (self.tag, self.first_tsn) = (value[..4].try_into().unwrap(), value[12..16].try_into().unwrap());
                let cookie = items(&value[16..]).into_iter().find(|(kind, _)| *kind == [0, 7]);
                self.cookie = cookie.map(|(_, cookie)| cookie.to_vec()).unwrap_or_default();
            }
        }
        datagram
    }
}

fn packet(from: u16, to: u16, tag: [u8; 4], chunks: &[u8]) -> Vec<u8> {
    with_checksum([&from.to_be_bytes()[..], &to.to_be_bytes(), &tag, &[0; 4], chunks].concat())
}

fn with_checksum(mut packet: Vec<u8>) -> Vec<u8> {
    packet[8..12].fill(0);
    let checksum = crc32c::crc32c(&packet);
    packet[8..12].copy_from_slice(&checksum.to_le_bytes());
    packet
}

/// A chunk or a parameter.
fn item(kind: u16, value: &[u8]) -> Vec<u8> {
    let mut item = [&kind.to_be_bytes(), &(value.len() as u16 + 4).to_be_bytes(), value].concat();
    item.resize(item.len().next_multiple_of(4), 0);
    item
}

/// Panics unless they fill `octets`.
fn items(mut octets: &[u8]) -> Vec<([u8; 2], &[u8])> {
    let mut items = Vec::new();
    while !octets.is_empty() {
        let length = usize::from(u16::from_be_bytes([octets[2], octets[3]]));
        items.push(([octets[0], octets[1]], &octets[4..length]));
        octets = octets.get(length.next_multiple_of(4)..).unwrap_or_default();
    }
    items
}

pub fn seeds(product_connects: bool) -> Vec<Vec<u8>> {
    let chunk = |kind, value: &str| (TAGGED, item(kind, &octets(value)));
    let init = "00000007 00010000 0010 0010 00000001 0005 0008 7f000002 8008 0008 82c040c2";
    let handshake = match product_connects {
        true => [chunk(0x0200, &format!("{init} 0007 0008 01020304")), chunk(0x0B00, "")],
        false => [(UNTAGGED, chunk(0x0100, init).1), (AFTER_COOKIE, Vec::new())],
    };
    let data = |flags, tsn: u32, stream: u16| chunk(flags, &format!("{tsn:08x} {stream:04x} 0000 00000003 01000301"));
    let [first, before_first, _] = PLACEHOLDERS.map(hex::encode);
    let endings = [
        vec![chunk(0x0300, &format!("{first} 00010000 0000 0000"))],
        vec![chunk(0x0300, &format!("{before_first} 00010000 0001 0001 00020002 00000001"))],
        vec![data(1, 3, 2), data(2, 2, 2), data(7, 4, 999)],
        vec![chunk(0x0400, "0001 0008 01020304"), chunk(0x0500, "0001 000c 0000000000000001")],
        vec![chunk(0x0700, &first), chunk(0x0E00, "")],
        vec![chunk(0x0900, "0001 0008 00010000"), chunk(0x0600, "000c 0008 61626364")],
        vec![chunk(0xC000, "00000005 0001 0000"), chunk(0x8200, "000d 0012 00000001 00000000 00000001 0001")],
        vec![(UNTAGGED, chunk(0x0100, &init.replacen('7', "8", 1)).1), (AFTER_COOKIE, Vec::new())],
        vec![(MISTAGGED, octets("00000007 0601 0004")), (RAW, vec![0; 16])],
    ];
    endings.into_iter().map(|ending| script(handshake.iter().cloned().chain([data(3, 1, 1)]).chain(ending))).collect()
}
