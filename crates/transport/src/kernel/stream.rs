//! Messages on an established association of the kernel's SCTP.

use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::net::Shutdown;
use std::os::fd::IntoRawFd;
use std::pin::pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::BufMut;
use sctp_rs::{AssocChangeState, ConnectedSocket, Event, Notification, NotificationOrData, SubscribeEventAssocId};
use socket2::{MaybeUninitSlice, MsgHdr, SockRef};
use tokio::io::Interest;
use tokio::net::TcpStream;

use crate::inbox::BATCH;
use crate::{Error, Inbox, M3UA_PPID, MAX_MESSAGE, Outbox};

/// The most that one receive of sctp-rs returns.
const PIECE: usize = 4096;
/// How many pieces are read before the caller gets its turn.
const PIECES_PER_CALL: usize = 128;

#[derive(Debug)]
pub(crate) struct Stream {
    /// For waiting, peeking and sending: the send of sctp-rs loses its message on a full buffer.
    /// It must close first. sctp-rs closes its descriptor before leaving epoll, which works only for the last one.
    socket: TcpStream,
    sctp: ConnectedSocket,
    pub(super) outbound_streams: u16,
    /// The pieces so far of a long message.
    partial: Vec<u8>,
    /// An error that waits behind the messages that came before it.
    end: Option<Error>,
}

impl Stream {
    pub(super) fn new(socket: TcpStream) -> io::Result<Self> {
        // Closing sends ABORT.
        SockRef::from(&socket).set_linger(Some(Duration::ZERO))?;
        let sctp = ConnectedSocket::from_rawfd(SockRef::from(&socket).try_clone()?.into_raw_fd())?;
        let mut stream = Self { socket, sctp, outbound_streams: 1, partial: Vec::new(), end: None };
        stream.sctp.sctp_request_rcvinfo(true)?;
        stream.sctp.sctp_subscribe_events(&[Event::Association, Event::Shutdown], SubscribeEventAssocId::Future)?;
        stream.outbound_streams = stream.sctp.sctp_get_status(0)?.outstreams;
        Ok(stream)
    }

    pub(crate) fn poll_receive(&mut self, cx: &mut Context<'_>, inbox: &mut Inbox) -> Poll<Result<(), Error>> {
        if let Some(error) = self.end.take() {
            return Poll::Ready(Err(error));
        }
        let mut added = 0;
        for _ in 0..PIECES_PER_CALL {
            match self.poll_piece(cx, inbox) {
                Poll::Ready(Ok(count)) => added += count,
                Poll::Ready(Err(error)) if added > 0 => self.end = Some(error),
                Poll::Pending if added > 0 => return Poll::Ready(Ok(())),
                nothing_added => return nothing_added.map_ok(drop),
            }
            if added >= BATCH || self.end.is_some() {
                break;
            }
        }
        if added > 0 {
            return Poll::Ready(Ok(()));
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    }

    /// Takes one piece or notification, and tells how many octets that added to `inbox`.
    fn poll_piece(&mut self, cx: &mut Context<'_>, inbox: &mut Inbox) -> Poll<Result<usize, Error>> {
        let Some(ends_message) = ready!(self.poll_peek(cx))? else { return Poll::Ready(Err(self.closed())) };
        let Poll::Ready(received) = pin!(self.sctp.sctp_recv()).poll(cx) else {
            // The piece is there, but tokio has yet to see that on the other descriptor.
            cx.waker().wake_by_ref();
            return Poll::Pending;
        };
        let data = match received? {
            NotificationOrData::Data(data) => data,
            NotificationOrData::Notification(notice) => return Poll::Ready(self.ending(&notice).map_or(Ok(0), Err)),
        };
        self.partial.extend_from_slice(&data.payload);
        self.partial.truncate(MAX_MESSAGE);
        if !ends_message {
            return Poll::Ready(Ok(0));
        }
        inbox.push(data.rcv_info.map_or(0, |info| info.sid), &self.partial);
        let length = self.partial.len();
        self.partial.clear();
        Poll::Ready(Ok(length))
    }

    /// Whether the next piece ends its message, which sctp-rs does not tell. `None` at the end of input.
    fn poll_peek(&self, cx: &mut Context<'_>) -> Poll<io::Result<Option<bool>>> {
        let mut piece = [MaybeUninit::uninit(); PIECE];
        let (length, flags) = loop {
            let mut buffers = [MaybeUninitSlice::new(&mut piece)];
            ready!(self.socket.poll_read_ready(cx))?;
            let peek = || SockRef::from(&self.socket).recv_vectored_with_flags(&mut buffers, libc::MSG_PEEK);
            match self.socket.try_io(Interest::READABLE, peek) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => break outcome?,
            }
        };
        Poll::Ready(Ok((length > 0).then(|| flags.is_end_of_record())))
    }

    fn ending(&self, notice: &Notification) -> Option<Error> {
        match notice {
            Notification::Shutdown(_) => Some(self.closed()),
            Notification::AssociationChange(change) => match change.state {
                AssocChangeState::CommUp | AssocChangeState::Unknown => None,
                AssocChangeState::Restart => Some(Error::Restarted),
                AssocChangeState::ShutdownComplete => Some(Error::Closed),
                AssocChangeState::CommLost | AssocChangeState::CannotStartAssoc => {
                    Some(self.socket.take_error().ok().flatten().map_or(Error::Aborted, Error::from))
                }
            },
            Notification::Unsupported => None,
        }
    }

    /// Lets the kernel finish the peer's shutdown after we have gone.
    fn closed(&self) -> Error {
        SockRef::from(&self.socket).set_linger(None).map_or_else(Error::from, |()| Error::Closed)
    }

    pub(crate) fn poll_send(&mut self, cx: &mut Context<'_>, outbox: &mut Outbox) -> Poll<Result<(), Error>> {
        while let Some((stream, message)) = outbox.front(self.outbound_streams) {
            let (buffers, control) = ([IoSlice::new(message)], send_info(stream));
            let header = MsgHdr::new().with_buffers(&buffers).with_control(&control);
            ready!(self.socket.poll_write_ready(cx))?;
            let send = || SockRef::from(&self.socket).sendmsg(&header, libc::MSG_NOSIGNAL);
            match self.socket.try_io(Interest::WRITABLE, send) {
                // SCTP takes a message whole or not at all.
                Ok(_) => outbox.consume(message.len()),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(error) if error.raw_os_error() == Some(libc::ESHUTDOWN) => return Poll::Ready(Err(self.closed())),
                Err(error) => return Poll::Ready(Err(error.into())),
            }
        }
        Poll::Ready(Ok(()))
    }

    pub(crate) fn start_shutdown(&mut self) -> Result<(), Error> {
        Ok(self.sctp.shutdown(Shutdown::Write)?)
    }
}

const SEND_INFO: usize = size_of::<libc::cmsghdr>() + size_of::<libc::sctp_sndinfo>();

/// The control message SCTP_SNDINFO (RFC 6458 section 5.3.4). The kernel sends the PPID as it lies in memory.
fn send_info(stream: u16) -> [u8; SEND_INFO] {
    let mut control = [0; SEND_INFO];
    let mut fields = control.as_mut_slice();
    fields.put_slice(&SEND_INFO.to_ne_bytes());
    fields.put_i32_ne(libc::IPPROTO_SCTP);
    fields.put_i32_ne(libc::SCTP_SNDINFO);
    fields.put_u16_ne(stream);
    fields.put_u16_ne(0);
    fields.put_u32(M3UA_PPID);
    control
}
