//! One association of user-space SCTP.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use dcsctp::api::{DcSctpSocket, ErrorKind, Message, PpId, SendOptions, Socket, SocketEvent, SocketState, StreamId};
use tokio::time::Instant;

use super::engine::Engine;
use super::packet::{
    ABORT, Builder, Chunk, DATA, ERROR, HEARTBEAT_ACK, Header, INIT_ACK, Init, Packet, SACK, TAG_REFLECTED,
};
use super::window::Window;
use super::wire::Wire;
use crate::{Error, Inbox, M3UA_PPID, Options, Outbox};

/// How many octets may wait in dcsctp for their first transmission.
const SEND_BUFFER: usize = 128 * 1024;
/// The U bit of a DATA chunk.
const UNORDERED: u8 = 4;

/// What tells an association from the others on its socket.
#[derive(Clone, Debug)]
pub(super) struct Path {
    /// Where we send. On UDP its port is the UDP port.
    pub(super) peer: SocketAddr,
    /// The addresses that a multi-homed peer declared, and may also send from.
    pub(super) declared: Vec<IpAddr>,
    pub(super) peer_port: u16,
    pub(super) local_port: u16,
}

impl Path {
    pub(super) fn of(source: SocketAddr, header: Header) -> Self {
        Self { peer: source, declared: Vec::new(), peer_port: header.source_port, local_port: header.destination_port }
    }

    pub(super) fn has_primary(&self, source: SocketAddr, header: Header) -> bool {
        source.ip() == self.peer.ip() && self.has_ports(source, header)
    }

    pub(super) fn includes(&self, source: SocketAddr, header: Header) -> bool {
        self.has_ports(source, header)
            && (source.ip() == self.peer.ip() || self.declared.contains(&source.ip().to_canonical()))
    }

    fn has_ports(&self, source: SocketAddr, header: Header) -> bool {
        (source.port(), header.source_port, header.destination_port)
            == (self.peer.port(), self.peer_port, self.local_port)
    }
}

pub(super) struct Session {
    pub(super) path: Path,
    /// The cookie that made this association, whose echo may be repeated.
    pub(super) cookie: Option<Vec<u8>>,
    /// The cookie of the latest INIT ACK we sent, for the endpoint to take.
    pub(super) issued_cookie: Option<Vec<u8>>,
    engine: Engine,
    wire: Rc<Wire>,
    window: Window,
    /// The header of our packets, learnt from dcsctp's.
    header: Option<Header>,
    inbound_streams: u16,
    pub(super) outbound_streams: u16,
    established: bool,
    end: Option<fn() -> Error>,
    reader: Option<Waker>,
    writer: Option<Waker>,
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Session {
    pub(super) fn new(wire: &Rc<Wire>, options: &Options, path: Path) -> Self {
        Self {
            engine: Engine::new(options, &path),
            path,
            cookie: None,
            issued_cookie: None,
            wire: Rc::clone(wire),
            window: Window::default(),
            header: None,
            inbound_streams: options.streams,
            outbound_streams: 1,
            established: false,
            end: None,
            reader: None,
            writer: None,
        }
    }

    pub(super) fn is_live(&self) -> bool {
        self.end.is_none()
    }

    pub(super) fn is_established(&self) -> bool {
        self.established
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.engine.deadline().filter(|_| self.is_live())
    }

    /// Whether this is our INIT's answer, from another address of the peer than the one we asked.
    pub(super) fn is_answered_by(&self, source: SocketAddr, packet: &Packet<'_>) -> bool {
        packet.first.kind == INIT_ACK
            && !self.established
            && self.path.has_ports(source, packet.header)
            && packet.header.tag == self.engine.socket.verification_tag()
    }

    pub(super) fn connect(&mut self) {
        self.drive(self.path.peer, Socket::connect);
    }

    pub(super) fn handle_timeout(&mut self) {
        self.drive(self.path.peer, |_| {});
    }

    pub(super) fn handle_packet(&mut self, source: SocketAddr, packet: &Packet<'_>) {
        let genuine = packet.header.tag == self.engine.socket.verification_tag();
        if genuine && !self.established {
            match packet.first {
                // dcsctp ignores an ABORT in answer to its INIT.
                Chunk { kind: ABORT, flags, .. } if flags & TAG_REFLECTED == 0 => {
                    return self.finish(|| Error::Refused);
                }
                Chunk { kind: INIT_ACK, value, .. } => match Init::parse(value) {
                    Some(init) => self.path.declared = init.addresses(),
                    None => return self.finish(|| Error::Refused),
                },
                _ => {}
            }
        }
        let screened = self.screen(packet, genuine);
        self.drive(source, |socket| socket.handle_input(screened.as_deref().unwrap_or(packet.octets)));
        wake(&mut self.writer);
    }

    /// The packet without the DATA that we cannot take, if it has any.
    fn screen(&mut self, packet: &Packet<'_>, genuine: bool) -> Option<Vec<u8>> {
        let streams = self.inbound_streams;
        let invalid_stream = |chunk: Chunk<'_>| match *chunk.value {
            [_, _, _, _, s0, s1, ..] if chunk.kind == DATA && u16::from_be_bytes([s0, s1]) >= streams => Some([s0, s1]),
            _ => None,
        };
        if self.window.is_full() && packet.has(DATA) {
            // RFC 9260 section 6.2: drop it, and show the closed window.
            if genuine {
                self.send_own(Window::add_sack);
            }
            let others = packet.chunks().filter(|chunk| chunk.kind != DATA);
            return Some(others.fold(Builder::new(packet.header), Builder::add).finish());
        }

        // RFC 9260 section 6.5: acknowledge, report and discard. All such DATA goes to the first invalid stream,
        // because dcsctp keeps state for each stream it sees.
        let [s0, s1] = packet.chunks().find_map(invalid_stream)?;
        if genuine {
            self.send_own(|_, builder| {
                builder.add(Chunk { kind: ERROR, flags: 0, value: &[0, 1, 0, 8, s0, s1, 0, 0] })
            });
        }
        let add = |builder: Builder, chunk: Chunk<'_>| {
            let mut value = chunk.value.to_vec();
            let Some(stream) = invalid_stream(chunk).and(value.get_mut(4..6)) else { return builder.add(chunk) };
            stream.copy_from_slice(&streams.to_be_bytes());
            builder.add(Chunk { kind: DATA, flags: chunk.flags | UNORDERED, value: &value })
        };
        Some(packet.chunks().fold(Builder::new(packet.header), add).finish())
    }

    pub(super) fn poll_established(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Error>> {
        match self.end {
            _ if self.established => Poll::Ready(Ok(())),
            Some(_) => Poll::Ready(Err(Error::Refused)),
            None => wait(&mut self.writer, cx),
        }
    }

    pub(super) fn poll_receive(&mut self, cx: &mut Context<'_>, inbox: &mut Inbox) -> Poll<Result<(), Error>> {
        if self.window.is_empty() {
            self.check()?;
            return wait(&mut self.reader, cx);
        }
        self.window.read_batch(inbox);
        if self.is_live() && self.window.has_reopened() {
            self.send_own(Window::add_sack);
        }
        Poll::Ready(Ok(()))
    }

    pub(super) fn poll_send(&mut self, cx: &mut Context<'_>, outbox: &mut Outbox) -> Poll<Result<(), Error>> {
        self.check()?;
        if self.engine.socket.state() != SocketState::Connected {
            return Poll::Ready(Err(Error::Closed));
        }
        let mut buffered: usize =
            (0..self.outbound_streams).map(|stream| self.engine.socket.buffered_amount(StreamId(stream))).sum();
        let mut batch = Vec::new();
        while buffered < SEND_BUFFER
            && let Some((stream, message)) = outbox.front(self.outbound_streams)
        {
            let length = message.len();
            batch.push(Message::new(StreamId(stream), PpId(M3UA_PPID), message.to_vec()));
            buffered += length;
            outbox.consume(length);
        }
        let mut refused = false;
        self.drive(self.path.peer, |socket| refused = socket.send_many(batch, &SendOptions::default()).is_err());
        self.check()?;
        match (refused, outbox.is_empty()) {
            (true, _) => Poll::Ready(Err(Error::Closed)),
            (false, true) => Poll::Ready(Ok(())),
            (false, false) => wait(&mut self.writer, cx),
        }
    }

    /// Waits until everything is acknowledged, because dcsctp's shutdown can overtake what it has not yet sent.
    pub(super) fn poll_start_shutdown(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Error>> {
        self.check()?;
        if self.engine.socket.get_metrics().is_some_and(|metrics| metrics.unack_data_count > 0) {
            return wait(&mut self.writer, cx);
        }
        self.drive(self.path.peer, Socket::shutdown);
        Poll::Ready(Ok(()))
    }

    pub(super) fn abort(&mut self) {
        if self.is_live() {
            self.engine.socket.close();
            self.finish(|| Error::Aborted);
            self.handle_events(self.path.peer);
        }
    }

    /// Ends the association without a word to the peer. The first cause stands.
    pub(super) fn finish(&mut self, cause: fn() -> Error) {
        self.end.get_or_insert(cause);
        wake(&mut self.reader);
        wake(&mut self.writer);
    }

    fn check(&self) -> Result<(), Error> {
        self.end.map_or(Ok(()), |cause| Err(cause()))
    }

    /// Runs dcsctp and does what it asks. `source` is where the packet at hand came from.
    fn drive(&mut self, source: SocketAddr, action: impl FnOnce(&mut Socket)) {
        if !self.is_live() {
            return;
        }
        // dcsctp asserts in many places. A failure must cost one association, not all on this socket.
        let step = AssertUnwindSafe(|| {
            self.engine.advance();
            action(&mut self.engine.socket);
        });
        if catch_unwind(step).is_err() {
            return self.finish(|| Error::Aborted);
        }
        // dcsctp forgets unread messages when the association closes.
        while let Some(message) = self.engine.socket.get_next_message() {
            if message.stream_id.0 < self.inbound_streams {
                self.window.push(message);
                wake(&mut self.reader);
            }
        }
        self.handle_events(source);
    }

    fn handle_events(&mut self, source: SocketAddr) {
        while let Some(event) = self.engine.socket.poll_event() {
            match event {
                SocketEvent::SendPacket(packet) => self.transmit(&packet, source),
                SocketEvent::OnConnected() => self.establish(),
                SocketEvent::OnClosed() => self.finish(|| Error::Closed),
                SocketEvent::OnAborted(ErrorKind::TooManyRetries, _) => self.finish(|| Error::Lost),
                SocketEvent::OnAborted(..) => self.finish(|| Error::Aborted),
                SocketEvent::OnConnectionRestarted() => {
                    self.finish(|| Error::Restarted);
                    self.engine.socket.close();
                }
                SocketEvent::OnError(kind, detail) => tracing::debug!(%source, ?kind, ?detail, "SCTP error"),
                _ => {}
            }
        }
    }

    fn establish(&mut self) {
        if let Some(metrics) = self.engine.socket.get_metrics() {
            self.inbound_streams = metrics.negotiated_maximum_incoming_streams;
            self.outbound_streams = metrics.negotiated_maximum_outgoing_streams;
            self.established = true;
        }
    }

    fn transmit(&mut self, octets: &[u8], source: SocketAddr) {
        let Some(packet) = Packet::parse(octets) else { return };
        // A multi-homed peer tests each of its paths.
        let to = if matches!(packet.first.kind, HEARTBEAT_ACK | INIT_ACK) { source } else { self.path.peer };
        if packet.first.kind == INIT_ACK {
            self.issued_cookie = Init::parse(packet.first.value).and_then(|init| init.cookie()).map(<[u8]>::to_vec);
        } else {
            self.header = Some(packet.header);
        }
        if packet.has(SACK) {
            self.wire.send(&self.window.narrow(&packet), to);
        } else {
            self.wire.send(octets, to);
        }
    }

    fn send_own(&mut self, fill: impl FnOnce(&mut Window, Builder) -> Builder) {
        if let Some(header) = self.header {
            self.wire.send(&fill(&mut self.window, Builder::new(header)).finish(), self.path.peer);
        }
    }
}

fn wait<T>(slot: &mut Option<Waker>, cx: &Context<'_>) -> Poll<T> {
    *slot = Some(cx.waker().clone());
    Poll::Pending
}

pub(super) fn wake(slot: &mut Option<Waker>) {
    if let Some(waker) = slot.take() {
        waker.wake();
    }
}
