//! The dispatcher system. It writes SMPP 3.4 by hand, apart from the node's library, and binds again when a node is back.

use std::net::SocketAddr;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::ledger::{DESK, Handle, Party, Verdict, text};
use super::{Post, pause};
use crate::history::Side;
use crate::stp::ANSWER_TIMEOUT;

pub(crate) const ACCOUNT: &str = "desk";
pub(crate) const PASSWORD: &str = "drill";

const BIND_RECEIVER: u32 = 1;
const BIND_TRANSMITTER: u32 = 2;
const SUBMIT_SM: u32 = 4;
const DELIVER_SM: u32 = 5;
const ENQUIRE_LINK: u32 = 0x15;
const RESPONSE: u32 = 0x8000_0000;
const QUEUE_FULL: u32 = 0x14;
const SYSTEM_ERROR: u32 = 0x08;
const TEMPORARY_ERROR: u32 = 0x64;
/// In esm_class.
const RECEIPT: u8 = 0x04;
const HEADER: usize = 16;
const MAX_PDU: usize = 1024;

/// The command, its status and its sequence number.
type Head = [u32; 3];

struct Session(BufReader<TcpStream>, u32);

impl Session {
    async fn bind(address: SocketAddr, command: u32) -> Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        let mut session = Self(BufReader::new(stream), 0);
        let (status, _) = session.ask(command, format!("{ACCOUNT}\0{PASSWORD}\0\0\x34\0\0\0").as_bytes()).await?;
        ensure!(status == 0, "a bind got status {status:#x}");
        Ok(session)
    }

    async fn write(&mut self, head: Head, body: &[u8]) -> Result<()> {
        let words = [u32::try_from(HEADER + body.len())?].into_iter().chain(head);
        let pdu: Vec<_> = words.flat_map(u32::to_be_bytes).chain(body.iter().copied()).collect();
        Ok(self.0.write_all(&pdu).await?)
    }

    async fn read(&mut self) -> Result<(Head, Vec<u8>)> {
        loop {
            let length = self.0.read_u32().await? as usize;
            ensure!((HEADER..=MAX_PDU).contains(&length), "a PDU of {length} octets");
            let head = [self.0.read_u32().await?, self.0.read_u32().await?, self.0.read_u32().await?];
            let mut body = vec![0; length - HEADER];
            self.0.read_exact(&mut body).await?;
            let [ENQUIRE_LINK, _, sequence] = head else { return Ok((head, body)) };
            self.write([ENQUIRE_LINK | RESPONSE, 0, sequence], &[]).await?;
        }
    }

    async fn ask(&mut self, command: u32, body: &[u8]) -> Result<(u32, Vec<u8>)> {
        self.1 += 1;
        self.write([command, 0, self.1], body).await?;
        let ([answer, status, sequence], body) = timeout(ANSWER_TIMEOUT, self.read()).await??;
        ensure!((answer, sequence) == (command | RESPONSE, self.1), "{answer:#x} in answer to {command:#x}");
        Ok((status, body))
    }
}

/// Takes so many octets and then a string from the front.
fn string<'a>(body: &mut &'a [u8], after: usize) -> Result<&'a str> {
    let text = std::ffi::CStr::from_bytes_until_nul(body.get(after..).unwrap_or_default())?.to_str()?;
    *body = body.get(after + text.len() + 1..).unwrap_or_default();
    Ok(text)
}

impl Post {
    pub(super) async fn send_from_desk(self: Rc<Self>, node: Side, address: SocketAddr) {
        while self.is_on.get() {
            self.note_oddity(node, self.transmit(node, address).await);
            pause().await;
        }
    }

    async fn transmit(&self, node: Side, address: SocketAddr) -> Result<()> {
        let mut session = Session::bind(address, BIND_TRANSMITTER).await?;
        while self.is_on.get() {
            let letter = self.ledger.borrow().draft(Party::Desk);
            let serial = self.ledger.borrow_mut().send(node, letter);
            let (text, parties) = (text(serial), format!("\0\0\x01{DESK}\0\0\x01{}\0\0\0\0\0\0", letter.to.number()));
            let options = [letter.report.is_some().into(), 0, 0, 0, u8::try_from(text.len())?];
            let (status, body) =
                session.ask(SUBMIT_SM, &[parties.as_bytes(), &options, text.as_bytes()].concat()).await?;
            let verdict = match status {
                0 => Verdict::Accepted,
                QUEUE_FULL | SYSTEM_ERROR => Verdict::Refused,
                _ => bail!("message {serial} got status {status:#x}"),
            };
            self.ledger.borrow_mut().decide(serial, verdict);
            if verdict == Verdict::Accepted {
                self.ledger.borrow_mut().name(serial, Handle::Id(string(&mut body.as_slice(), 0)?.into()));
            }
            pause().await;
        }
        Ok(())
    }

    pub(super) async fn receive_at_desk(self: Rc<Self>, node: Side, address: SocketAddr) {
        loop {
            self.note_oddity(node, self.receive(node, address).await);
            pause().await;
        }
    }

    async fn receive(&self, node: Side, address: SocketAddr) -> Result<()> {
        let mut session = Session::bind(address, BIND_RECEIVER).await?;
        loop {
            let ([command, _, sequence], body) = session.read().await?;
            ensure!(command == DELIVER_SM, "a receiver got {command:#x}");
            let is_taken = self.considers(node).await == Some(true);
            if is_taken {
                self.take_deliver_sm(&body)?;
            }
            session.write([DELIVER_SM | RESPONSE, if is_taken { 0 } else { TEMPORARY_ERROR }, sequence], &[0]).await?;
        }
    }

    /// SMPP 3.4, 4.6.1.
    fn take_deliver_sm(&self, mut body: &[u8]) -> Result<()> {
        let (_, source, _) = (string(&mut body, 0)?, string(&mut body, 2)?, string(&mut body, 2)?);
        let ([esm_class, .., length], rest) = body.split_first_chunk::<10>().context("a short deliver_sm")?;
        let text = std::str::from_utf8(rest.get(..usize::from(*length)).context("a short deliver_sm")?)?;
        if esm_class & RECEIPT == 0 {
            self.ledger.borrow_mut().arrive(Party::Desk, source, text);
            return Ok(());
        }
        let id = text.strip_prefix("id:").and_then(|rest| rest.split(' ').next());
        let id = id.filter(|_| text.contains(" stat:DELIVRD ")).with_context(|| format!("the receipt {text}"))?;
        self.ledger.borrow_mut().confirm(Handle::Id(id.into()));
        Ok(())
    }
}
