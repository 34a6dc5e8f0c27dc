//! A server on loopback, and a peer that writes its PDUs by hand, apart from the library.

mod binding;
mod conversion;
mod limits;
mod traffic;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{mpsc, watch};
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;

use crate::link::Stream;
use crate::*;

const RECEIVER: u32 = 1;
const TRANSMITTER: u32 = 2;
const SUBMIT: u32 = 4;
const DELIVER: u32 = 5;
const UNBIND: u32 = 6;
const TRANSCEIVER: u32 = 9;
const ENQUIRE: u32 = 0x15;
const RESPONSE: u32 = 0x8000_0000;
const NACK: u32 = RESPONSE;

const NEVER: Duration = Duration::from_secs(3600);
const SOON: Duration = Duration::from_millis(20);

fn far() -> std::time::Instant {
    std::time::Instant::now() + NEVER
}

fn settings() -> Settings {
    let account = |name: &str, password: &str| Account { name: name.into(), password: password.into() };
    let accounts = vec![account("desk", "secret"), account("yard", "longer than eight")];
    Settings { accounts, window: 2, enquire_link: NEVER, answer_timeout: NEVER }
}

fn number(digits: &str) -> Address {
    Address::unknown(digits.parse().unwrap())
}

fn message(text: &str) -> Delivery {
    let data = UserData::from_text(text).unwrap().remove(0);
    Delivery::Message { source: Address::international("4912".parse().unwrap()), destination: number("77"), data }
}

struct Rig {
    server: Server,
    submissions: mpsc::Receiver<Submission>,
    address: SocketAddr,
}

impl Rig {
    async fn start(settings: Settings) -> Self {
        Self::start_with(settings, None).await
    }

    async fn start_with(settings: Settings, tls: Option<watch::Receiver<TlsAcceptor>>) -> Self {
        let (server, submissions) = Server::new();
        server.configure(settings);
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        tokio::spawn(server.clone().serve(listener, tls));
        Self { server, submissions, address }
    }

    async fn connect(&self) -> Peer {
        let stream = TcpStream::connect(self.address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        Peer(Box::new(stream))
    }

    async fn bound(&self, kind: u32) -> Peer {
        let mut peer = self.connect().await;
        assert_eq!(peer.bind(kind, "desk", "secret").await, 0);
        peer
    }

    async fn submission(&mut self) -> Submission {
        self.submissions.recv().await.unwrap()
    }

    fn deliver(&self, delivery: Delivery) -> JoinHandle<Result<(), Undelivered>> {
        let server = self.server.clone();
        tokio::spawn(async move { server.deliver("desk", delivery, far()).await })
    }
}

/// Command id, status and sequence number.
type Head = [u32; 3];

fn pdu(head: Head, body: &[u8]) -> Vec<u8> {
    [16 + body.len() as u32].into_iter().chain(head).flat_map(u32::to_be_bytes).chain(body.iter().copied()).collect()
}

struct Peer(Box<dyn Stream>);

impl Peer {
    async fn send(&mut self, head: Head, body: &[u8]) {
        self.0.write_all(&pdu(head, body)).await.unwrap();
    }

    async fn read(&mut self) -> (Head, Vec<u8>) {
        let mut body = vec![0; self.0.read_u32().await.unwrap() as usize - 16];
        let mut head = [0; 3];
        for word in &mut head {
            *word = self.0.read_u32().await.unwrap();
        }
        self.0.read_exact(&mut body).await.unwrap();
        (head, body)
    }

    async fn head(&mut self) -> Head {
        self.read().await.0
    }

    /// The status of the response, which must be the next PDU.
    async fn ask(&mut self, id: u32, body: &[u8]) -> u32 {
        self.send([id, 0, 99], body).await;
        let [answer, status, sequence] = self.head().await;
        assert_eq!((answer, sequence), (id | RESPONSE, 99));
        status
    }

    async fn bind(&mut self, kind: u32, name: &str, password: &str) -> u32 {
        self.ask(kind, format!("{name}\0{password}\0\0\x34\0\0\0").as_bytes()).await
    }

    async fn submit(&mut self, sequence: u32) {
        self.send([SUBMIT, 0, sequence], &Sm::default().body()).await;
    }

    /// Answers the next PDU, a deliver_sm, and gives its body.
    async fn take(&mut self, status: u32) -> Vec<u8> {
        let ([id, _, sequence], body) = self.read().await;
        assert_eq!(id, DELIVER);
        self.send([DELIVER | RESPONSE, status, sequence], b"\0").await;
        body
    }

    /// Nothing else has been sent, and the session lives.
    async fn expect_nothing(&mut self) {
        assert_eq!(self.ask(ENQUIRE, b"").await, 0);
    }

    async fn expect_close(mut self) {
        assert_eq!(self.0.read_u8().await.ok(), None);
    }
}

/// The body of a submit_sm or a deliver_sm.
#[derive(Clone, Copy)]
struct Sm<'a> {
    source: (u8, &'a str),
    destination: (u8, &'a str),
    esm_class: u8,
    protocol: u8,
    schedule: &'a str,
    validity: &'a str,
    registered: u8,
    coding: u8,
    message: &'a [u8],
    tlvs: &'a [(u16, &'a [u8])],
}

impl Default for Sm<'_> {
    fn default() -> Self {
        Self {
            source: (1, "4912"),
            destination: (0, "77"),
            esm_class: 0,
            protocol: 0,
            schedule: "",
            validity: "",
            registered: 0,
            coding: 0,
            message: b"Halt",
            tlvs: &[],
        }
    }
}

impl Sm<'_> {
    fn body(self) -> Vec<u8> {
        let mut body = vec![0];
        for (ton, text) in [self.source, self.destination] {
            body.extend([&[ton, 1], text.as_bytes(), &[0]].concat());
        }
        body.extend([self.esm_class, self.protocol, 0]);
        body.extend(format!("{}\0{}\0", self.schedule, self.validity).bytes());
        body.extend([self.registered, 0, self.coding, 0, self.message.len() as u8]);
        body.extend(self.message);
        for (tag, value) in self.tlvs {
            body.extend([&tag.to_be_bytes(), &(value.len() as u16).to_be_bytes(), *value].concat());
        }
        body
    }
}
