//! The user messages in SCTP packets (RFC 9260 3.3.1).

use std::collections::HashMap;

use super::{Completed, Protocol};
use crate::layers::may_start_m3ua;

pub(super) const DATA: u8 = 0;
pub(super) const BEGINNING: u8 = 0x02;
pub(super) const ENDING: u8 = 0x01;
const M2UA_PPID: u32 = 2;
const M2UA_PORT: u16 = 2904;
const M3UA_PORT: u16 = 2905;
const MAX_FRAGMENTS_IN_MESSAGE: u32 = 256;
/// At either bound, all fragments that wait are given up.
const MAX_FRAGMENTS: usize = 4096;
const MAX_OCTETS: usize = 16 << 20;

/// The ports and the verification tag. They name one direction of an association on whichever path.
pub(super) type Direction = [u8; 8];

pub(super) fn checksum(direction: &Direction, chunks: &[u8]) -> [u8; 4] {
    [direction, &[0; 4][..], chunks].into_iter().fold(0, crc32c::crc32c_append).to_le_bytes()
}

pub(super) fn has_valid_checksum(packet: &[u8]) -> bool {
    split(packet).is_some_and(|(direction, stated, chunks)| stated == checksum(&direction, chunks))
}

fn split(packet: &[u8]) -> Option<(Direction, [u8; 4], &[u8])> {
    let (direction, rest) = packet.split_first_chunk()?;
    let (checksum, chunks) = rest.split_first_chunk()?;
    Some((*direction, *checksum, chunks))
}

struct Chunk<'a> {
    flags: u8,
    tsn: u32,
    ppid: u32,
    data: &'a [u8],
}

/// The DATA chunks. The last one may be cut short by the capture.
fn data_chunks(mut rest: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    let chunks = std::iter::from_fn(move || {
        let (&[kind, flags, length @ ..], body) = rest.split_first_chunk::<4>()?;
        let length = usize::from(u16::from_be_bytes(length)).checked_sub(4)?;
        rest = body.get(length.next_multiple_of(4)..).unwrap_or_default();
        Some((kind, flags, body.get(..length).unwrap_or(body)))
    });
    chunks.filter(|(kind, ..)| *kind == DATA).filter_map(|(_, flags, value)| {
        let (&[t0, t1, t2, t3, _, _, _, _, ppid @ ..], data) = value.split_first_chunk::<12>()?;
        Some(Chunk { flags, tsn: u32::from_be_bytes([t0, t1, t2, t3]), ppid: u32::from_be_bytes(ppid), data })
    })
}

/// Some peers leave the payload protocol identifier at 0, or send it in their own byte order.
fn protocol([a, b, c, d, ..]: Direction, chunk: &Chunk<'_>) -> Option<Protocol> {
    let ports = [u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])];
    match chunk.ppid.min(chunk.ppid.swap_bytes()) {
        ffn_m3ua::PPID => Some(Protocol::M3ua),
        M2UA_PPID => Some(Protocol::M2ua),
        0 if ports.contains(&M2UA_PORT) => Some(Protocol::M2ua),
        0 if ports.contains(&M3UA_PORT) => Some(Protocol::M3ua),
        0 if chunk.data.len() >= 8 && may_start_m3ua(chunk.data) => Some(Protocol::M3ua),
        _ => None,
    }
}

/// Fragments that wait for the rest of their message, with their flags, by direction and TSN.
#[derive(Default)]
pub(super) struct Fragments {
    waiting: HashMap<(Direction, u32), (u8, Vec<u8>)>,
    octets: usize,
    given_up: u64,
}

impl Fragments {
    pub(super) fn incomplete(&self) -> u64 {
        self.given_up + self.waiting.len() as u64
    }

    pub(super) fn handle_packet(&mut self, packet: &[u8]) -> Completed {
        let (direction, _, chunks) = split(packet)?;
        let mut completed: Completed = None;
        for chunk in data_chunks(chunks) {
            if let Some(protocol) = protocol(direction, &chunk) {
                let message = self.handle_chunk(direction, &chunk);
                completed.get_or_insert_default().extend(message.map(|message| (protocol, message)));
            }
        }
        completed
    }

    fn handle_chunk(&mut self, direction: Direction, chunk: &Chunk<'_>) -> Option<Vec<u8>> {
        if chunk.flags & (BEGINNING | ENDING) == BEGINNING | ENDING {
            return Some(chunk.data.to_vec());
        }
        if self.waiting.len() >= MAX_FRAGMENTS || self.octets >= MAX_OCTETS {
            *self = Self { given_up: self.incomplete(), ..Self::default() };
        }
        self.waiting.entry((direction, chunk.tsn)).or_insert_with(|| {
            self.octets += chunk.data.len();
            (chunk.flags, chunk.data.to_vec())
        });
        let after = self.distance_to(ENDING, direction, |step| chunk.tsn.wrapping_add(step))?;
        let before = self.distance_to(BEGINNING, direction, |step| chunk.tsn.wrapping_sub(step))?;
        let tsns = (0..=before + after).map(|step| chunk.tsn.wrapping_sub(before).wrapping_add(step));
        let message: Vec<u8> =
            tsns.filter_map(|tsn| self.waiting.remove(&(direction, tsn))).flat_map(|(_, data)| data).collect();
        self.octets -= message.len();
        Some(message)
    }

    /// How many steps it is to a fragment with this flag, if none is missing on the way.
    fn distance_to(&self, flag: u8, direction: Direction, tsn_at: impl Fn(u32) -> u32) -> Option<u32> {
        let mut run = (0..MAX_FRAGMENTS_IN_MESSAGE).map_while(|step| self.waiting.get(&(direction, tsn_at(step))));
        run.position(|(flags, _)| flags & flag != 0).map(|steps| steps as u32)
    }
}
