//! Flow control for messages that wait to be read, which dcsctp's own window leaves out.

use std::collections::VecDeque;

use dcsctp::api::Message;

use super::packet::{Builder, Chunk, Packet, SACK};
use crate::Inbox;
use crate::inbox::BATCH;

/// The receive window, in octets.
pub(super) const WINDOW: usize = 256 * 1024;

#[derive(Default)]
pub(super) struct Window {
    unread: VecDeque<Message>,
    unread_octets: usize,
    /// The value of dcsctp's latest SACK, before we narrowed its window.
    sack: Vec<u8>,
    /// Whether the peer was last told of so little room that it may be waiting for more.
    peer_held_back: bool,
}

impl Window {
    pub(super) fn push(&mut self, message: Message) {
        self.unread_octets += message.payload.len();
        self.unread.push_back(message);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.unread.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.unread_octets >= WINDOW
    }

    pub(super) fn has_reopened(&self) -> bool {
        self.peer_held_back && self.unread_octets < WINDOW / 4
    }

    pub(super) fn read_batch(&mut self, inbox: &mut Inbox) {
        let mut moved = 0;
        while moved < BATCH
            && let Some(message) = self.unread.pop_front()
        {
            inbox.push(message.stream_id.0, &message.payload);
            moved += message.payload.len();
        }
        self.unread_octets -= moved;
    }

    /// An outgoing packet again, with the unread octets taken off the window of its SACK.
    pub(super) fn narrow(&mut self, packet: &Packet<'_>) -> Vec<u8> {
        let add = |builder: Builder, chunk: Chunk<'_>| {
            if chunk.kind != SACK {
                return builder.add(chunk);
            }
            chunk.value.clone_into(&mut self.sack);
            self.add_sack(builder)
        };
        packet.chunks().fold(Builder::new(packet.header), add).finish()
    }

    /// Adds the latest SACK with the window as it is now.
    pub(super) fn add_sack(&mut self, builder: Builder) -> Builder {
        let mut value = self.sack.clone();
        let Some(field) = value.get_mut(4..).and_then(<[u8]>::first_chunk_mut) else { return builder };
        let unread = u32::try_from(self.unread_octets).unwrap_or(u32::MAX);
        *field = u32::from_be_bytes(*field).saturating_sub(unread).to_be_bytes();
        self.peer_held_back = self.unread_octets > WINDOW / 2;
        builder.add(Chunk { kind: SACK, flags: 0, value: &value })
    }
}
