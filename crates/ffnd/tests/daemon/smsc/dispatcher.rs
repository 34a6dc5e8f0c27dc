//! A dispatcher system that writes its SMPP by hand, apart from the node's library.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};

use crate::harness::PATIENCE;

const SUBMIT: u32 = 4;
const DELIVER: u32 = 5;
const TRANSCEIVER: u32 = 9;
const RESPONSE: u32 = 0x8000_0000;

pub(super) const INVALID_SOURCE: u32 = 0x0A;
pub(super) const INVALID_DESTINATION: u32 = 0x0B;
pub(super) const BIND_FAILED: u32 = 0x0D;
pub(super) const QUEUE_FULL: u32 = 0x14;
pub(super) const TRY_LATER: u32 = 0x64;
pub(super) const NEVER_WANTED: u32 = 0x65;

/// Command id, status and sequence number.
type Head = [u32; 3];

pub(super) struct Dispatcher {
    stream: TcpStream,
    /// What came while an answer was awaited.
    delivered: VecDeque<(Head, Vec<u8>)>,
}

impl Dispatcher {
    pub(super) fn bind(node: SocketAddr, name: &str, password: &str) -> Result<Self, u32> {
        let stream = TcpStream::connect(node).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut dispatcher = Self { stream, delivered: VecDeque::new() };
        dispatcher.ask(TRANSCEIVER, format!("{name}\0{password}\0\0\x34\0\0\0").as_bytes()).map(|_| dispatcher)
    }

    fn write(&mut self, head: Head, body: &[u8]) {
        let words = [16 + body.len() as u32].into_iter().chain(head).flat_map(u32::to_be_bytes);
        self.stream.write_all(&words.chain(body.iter().copied()).collect::<Vec<_>>()).unwrap();
    }

    fn read(&mut self) -> (Head, Vec<u8>) {
        let [length, head @ ..] = [(); 4].map(|()| {
            let mut word = [0; 4];
            self.stream.read_exact(&mut word).unwrap();
            u32::from_be_bytes(word)
        });
        let mut body = vec![0; length as usize - 16];
        self.stream.read_exact(&mut body).unwrap();
        (head, body)
    }

    fn ask(&mut self, id: u32, body: &[u8]) -> Result<String, u32> {
        self.write([id, 0, 1], body);
        loop {
            match self.read() {
                ([answer, 0, _], body) if answer == id | RESPONSE => return Ok(string(&mut &body[..])),
                ([answer, status, _], _) if answer == id | RESPONSE => return Err(status),
                other => self.delivered.push_back(other),
            }
        }
    }

    /// Asks for a receipt. Returns the message's id.
    pub(super) fn submit(&mut self, from: &str, to: &str, text: &str) -> Result<String, u32> {
        let mut body = format!("\0\0\x01{from}\0\0\x01{to}\0\0\0\0\0\0\x01\0\0\0\0").into_bytes();
        body.extend([0x04, 0x24].into_iter().chain((text.len() as u16).to_be_bytes()).chain(text.bytes()));
        self.ask(SUBMIT, &body)
    }

    /// The next deliver_sm as `source > destination: text`, a receipt's text cut to its id and state.
    pub(super) fn answer(&mut self, status: u32) -> String {
        let ([id, _, sequence], body) = self.delivered.pop_front().unwrap_or_else(|| self.read());
        assert_eq!(id, DELIVER);
        self.write([DELIVER | RESPONSE, status, sequence], b"\0");
        let rest = &mut &body[1..];
        let [source, destination] = [(); 2].map(|()| {
            let plus = if rest.split_off(..2).unwrap()[0] == 1 { "+" } else { "" };
            format!("{plus}{}", string(rest))
        });
        let mut text = String::from_utf8_lossy(&rest[10..][..rest[9].into()]).into_owned();
        if rest[0] == 0x04 {
            let words: Vec<_> = text.split(' ').filter(|it| it.starts_with("id:") || it.starts_with("stat:")).collect();
            text = words.join(" ");
        }
        format!("{source} > {destination}: {text}")
    }

    pub(super) fn take(&mut self) -> String {
        self.answer(0)
    }

    pub(super) fn hang_up_on_delivery(mut self) {
        assert_eq!(self.delivered.pop_front().unwrap_or_else(|| self.read()).0[0], DELIVER);
    }

    /// Until the node goes.
    pub(super) fn take_all(&mut self, mut each: impl FnMut(String)) {
        while self.stream.peek(&mut [0]).is_ok_and(|length| length > 0) {
            each(self.take());
        }
    }
}

fn string(rest: &mut &[u8]) -> String {
    let end = rest.iter().position(|octet| *octet == 0).unwrap();
    String::from_utf8(rest.split_off(..=end).unwrap()[..end].to_vec()).unwrap()
}
