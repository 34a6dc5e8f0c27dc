//! A dispatcher system's side of an SMPP session.

use std::io;
use std::net::SocketAddr;

use bytes::BytesMut;
use rusmpp::decode::DecodeWithLength;
use rusmpp::encode::{Encode, Length};
use rusmpp::pdus::{BindTransceiver, DeliverSm, DeliverSmResp, SubmitSm};
use rusmpp::types::OctetString;
use rusmpp::values::InterfaceVersion;
use rusmpp::{Command, CommandStatus, Pdu};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::api::in_time;
use super::railway::{ACCOUNT, parse};
use crate::Error;

const DOING: &str = "use the node's SMPP";
/// Of command_length, which counts itself.
const LENGTH_OCTETS: usize = 4;
const MAX_PDU: usize = 8192;
/// In registered_delivery.
const RECEIPT_WANTED: u8 = 1;

/// It has one request open at a time, and none while a delivery is due.
pub(super) struct Dispatcher {
    stream: TcpStream,
    sequence: u32,
}

impl Dispatcher {
    pub(super) async fn bind(address: SocketAddr, password: &str) -> Result<Self, Error> {
        let stream = in_time(DOING, TcpStream::connect(address)).await?;
        let bind = BindTransceiver::builder().interface_version(InterfaceVersion::Smpp3_4);
        let mut dispatcher = Self { stream, sequence: 0 };
        dispatcher.ask(bind.system_id(parse(ACCOUNT)?).password(parse(password)?).build()).await?;
        Ok(dispatcher)
    }

    /// Asks for a receipt, and returns the message's id.
    pub(super) async fn submit(&mut self, from: &str, to: &str, text: &str) -> Result<String, Error> {
        let text = ffn_sms::septets(text).and_then(|septets| OctetString::from_vec(septets).ok());
        let submit = SubmitSm::builder()
            .source_addr(parse(from)?)
            .destination_addr(parse(to)?)
            .registered_delivery(RECEIPT_WANTED.into())
            .short_message(text.ok_or_else(|| Error::Failed("the text does not fit a submit_sm".to_owned()))?);
        match self.ask(submit.build()).await?.pdu() {
            Some(Pdu::SubmitSmResp(answer)) => Ok(answer.message_id().to_string()),
            other => Err(Error::Failed(format!("submit_sm was answered by {other:?}"))),
        }
    }

    /// A message or a receipt.
    pub(super) async fn delivery(&mut self) -> Result<DeliverSm, Error> {
        match in_time(DOING, self.next()).await?.pdu() {
            Some(Pdu::DeliverSm(delivery)) => Ok(delivery.clone()),
            other => Err(Error::Failed(format!("{other:?} came in place of a deliver_sm"))),
        }
    }

    /// Takes whatever comes, until the session breaks.
    pub(super) async fn stay(mut self) -> Result<(), Error> {
        loop {
            self.next().await.map_err(Error::io(DOING))?;
        }
    }

    pub(super) async fn unbind(mut self) -> Result<(), Error> {
        self.ask(Pdu::Unbind).await.map(drop)
    }

    async fn ask(&mut self, request: impl Into<Pdu>) -> Result<Command, Error> {
        self.sequence += 1;
        in_time(DOING, async {
            self.send(self.sequence, request).await?;
            loop {
                let command = self.next().await?;
                match command.status {
                    _ if !command.id().is_response() => {}
                    CommandStatus::EsmeRok => return Ok(command),
                    status => return Err(io::Error::other(format!("{:?} has the status {status:?}", command.id()))),
                }
            }
        })
        .await
    }

    /// A deliver_sm is acknowledged. An enquire_link is too, and then passed over.
    async fn next(&mut self) -> io::Result<Command> {
        loop {
            let length = self.stream.read_u32().await? as usize;
            let length = length.checked_sub(LENGTH_OCTETS).filter(|rest| *rest <= MAX_PDU);
            let length = length.ok_or(io::ErrorKind::InvalidData)?;
            let mut octets = BytesMut::zeroed(length);
            self.stream.read_exact(&mut octets).await?;
            let (command, _) = Command::decode(&mut octets, length).map_err(io::Error::other)?;
            match command.pdu() {
                Some(Pdu::EnquireLink) => self.send(command.sequence_number, Pdu::EnquireLinkResp).await?,
                Some(Pdu::DeliverSm(_)) => {
                    return self.send(command.sequence_number, DeliverSmResp::default()).await.map(|()| command);
                }
                _ => return Ok(command),
            }
        }
    }

    async fn send(&mut self, sequence: u32, pdu: impl Into<Pdu>) -> io::Result<()> {
        let command = Command::new(CommandStatus::EsmeRok, sequence, pdu);
        let mut octets = vec![0; command.length()];
        command.encode(&mut octets);
        let length = (LENGTH_OCTETS + octets.len()) as u32;
        self.stream.write_all(&[&length.to_be_bytes()[..], &octets].concat()).await
    }
}
