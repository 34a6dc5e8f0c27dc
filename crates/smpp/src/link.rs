//! PDUs on a stream. Reading and writing go on side by side, so that neither waits for the other.

use std::io;
use std::time::Duration;

use bytes::{Buf, BufMut, BytesMut};
use rusmpp::encode::{Encode, Length};
use rusmpp::{Command, CommandId, CommandStatus, Pdu};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::time::{Instant, sleep_until, timeout};

const HEADER: usize = 16;
/// Several times what the longest message needs.
pub(crate) const MAX_PDU: usize = 8192;
/// With more than this unsent, no further request is read.
const MAX_UNSENT: usize = 64 * 1024;
/// For the last PDUs to leave.
const LINGER: Duration = Duration::from_millis(200);

pub(crate) trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Header {
    pub(crate) id: CommandId,
    pub(crate) status: CommandStatus,
    pub(crate) sequence: u32,
}

/// The body is decoded apart from the header, so that a malformed one can be answered.
pub(crate) struct Frame {
    pub(crate) header: Header,
    pub(crate) body: BytesMut,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Broken {
    #[error("the peer closed the connection")]
    Closed,
    #[error("the peer does not read")]
    Unread,
    #[error("a PDU claims {0} octets, not {HEADER} to {MAX_PDU}")]
    Length(usize),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub(crate) struct Link {
    reader: ReadHalf<Box<dyn Stream>>,
    writer: WriteHalf<Box<dyn Stream>>,
    received: BytesMut,
    unsent: BytesMut,
    /// Since when output has waited without progress, here or within TLS.
    waiting_since: Option<Instant>,
}

impl Link {
    pub(crate) fn new(stream: Box<dyn Stream>) -> Self {
        let (reader, writer) = tokio::io::split(stream);
        Self { reader, writer, received: BytesMut::new(), unsent: BytesMut::new(), waiting_since: None }
    }

    /// Writes what is queued while it waits, and gives the peer `patience` to read it. Cancel-safe.
    pub(crate) async fn next(&mut self, patience: Duration) -> Result<Frame, Broken> {
        loop {
            let has_room = self.unsent.len() < MAX_UNSENT;
            if has_room && let Some(frame) = self.take_frame()? {
                return Ok(frame);
            }
            self.received.reserve(1024);
            let since = self.waiting_since;
            tokio::select! {
                biased;
                is_done = write_some(&mut self.writer, &mut self.unsent), if since.is_some() => {
                    self.waiting_since = (!is_done?).then(Instant::now);
                }
                () = until(since.map(|since| since + patience)) => return Err(Broken::Unread),
                count = self.reader.read_buf(&mut self.received), if has_room => if count? == 0 {
                    return Err(Broken::Closed);
                },
            }
        }
    }

    fn take_frame(&mut self) -> Result<Option<Frame>, Broken> {
        let Some(length) = self.received.first_chunk().map(|octets| u32::from_be_bytes(*octets) as usize) else {
            return Ok(None);
        };
        if !(HEADER..=MAX_PDU).contains(&length) {
            // Where the next PDU starts is unknown, so the stream is of no further use.
            self.send_header(CommandId::GenericNack, CommandStatus::EsmeRinvcmdlen, 0);
            return Err(Broken::Length(length));
        }
        if self.received.len() < length {
            return Ok(None);
        }
        let mut body = self.received.split_to(length);
        body.advance(4);
        let header = Header { id: body.get_u32().into(), status: body.get_u32().into(), sequence: body.get_u32() };
        Ok(Some(Frame { header, body }))
    }

    pub(crate) fn send(&mut self, sequence: u32, pdu: impl Into<Pdu>) {
        let command = Command::new(CommandStatus::EsmeRok, sequence, pdu);
        let mut octets = vec![0; command.length()];
        command.encode(&mut octets);
        self.start_pdu(4 + octets.len());
        self.unsent.put_slice(&octets);
    }

    /// A response without a body, as every negative one is (4.4.2).
    pub(crate) fn answer(&mut self, request: Header, status: CommandStatus) {
        self.send_header(request.id.matching_response(), status, request.sequence);
    }

    /// Answers a request that the session does not serve, or not in its state.
    pub(crate) fn decline(&mut self, request: Header, may_send: bool) {
        use CommandId as Id;
        let status = match request.id {
            // To answer a response could start an endless exchange.
            id if id.is_response() && !matches!(id, Id::Other(_)) => return,
            Id::BindReceiver | Id::BindTransmitter | Id::BindTransceiver => CommandStatus::EsmeRalybnd,
            Id::QuerySm if may_send => CommandStatus::EsmeRqueryfail,
            Id::CancelSm if may_send => CommandStatus::EsmeRcancelfail,
            Id::ReplaceSm if may_send => CommandStatus::EsmeRreplacefail,
            Id::SubmitMulti | Id::DataSm if may_send => CommandStatus::EsmeRinvcmdid,
            Id::SubmitSm | Id::QuerySm | Id::CancelSm | Id::ReplaceSm | Id::SubmitMulti | Id::DataSm | Id::Unbind => {
                CommandStatus::EsmeRinvbndsts
            }
            _ => return self.send_header(Id::GenericNack, CommandStatus::EsmeRinvcmdid, request.sequence),
        };
        self.answer(request, status);
    }

    fn send_header(&mut self, id: CommandId, status: CommandStatus, sequence: u32) {
        self.start_pdu(HEADER);
        for word in [id.into(), status.into(), sequence] {
            self.unsent.put_u32(word);
        }
    }

    fn start_pdu(&mut self, length: usize) {
        self.waiting_since.get_or_insert_with(Instant::now);
        self.unsent.put_u32(length as u32);
    }

    pub(crate) async fn close(mut self) {
        let orderly = async {
            self.writer.write_all(&self.unsent).await?;
            self.writer.shutdown().await?;
            // To close with input unread resets the connection, which may cost the peer our last PDUs.
            tokio::io::copy(&mut self.reader, &mut tokio::io::sink()).await
        };
        timeout(LINGER, orderly).await.ok();
    }
}

/// Says whether everything has left.
async fn write_some(writer: &mut (impl AsyncWrite + Unpin), unsent: &mut BytesMut) -> io::Result<bool> {
    if unsent.is_empty() {
        return writer.flush().await.map(|()| true);
    }
    match writer.write_buf(unsent).await? {
        0 => Err(io::ErrorKind::WriteZero.into()),
        _ => Ok(false),
    }
}

/// For ever, if there is no deadline.
pub(crate) async fn until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => sleep_until(deadline).await,
        None => std::future::pending().await,
    }
}
