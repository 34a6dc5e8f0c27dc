//! M3UA in TCP streams, on any port. A flow is followed from its first segment that begins like a message.

use std::collections::HashMap;
use std::net::SocketAddr;

use etherparse::TcpSlice;

use super::{Completed, Protocol};
use crate::layers::may_start_m3ua;

/// At this many, all flows are forgotten. Each is picked up again at its next message.
const MAX_FLOWS: usize = 1024;
/// How many gaps of a flow may still be filled by late segments.
const MAX_GAPS: usize = 64;

#[derive(Default)]
pub(super) struct Flows {
    flows: HashMap<(SocketAddr, SocketAddr), Flow>,
    given_up: u64,
}

#[derive(Default)]
struct Flow {
    next_sequence: u32,
    /// The start of a message.
    buffer: Vec<u8>,
    /// Whether the last thing read was a whole message, so that another must follow.
    in_step: bool,
    /// The first sequence number and the length of each.
    gaps: Vec<(u32, u32)>,
    given_up: u64,
}

impl Flows {
    pub(super) fn incomplete(&self) -> u64 {
        self.given_up + self.flows.values().map(Flow::incomplete).sum::<u64>()
    }

    pub(super) fn handle_segment(&mut self, from: SocketAddr, to: SocketAddr, segment: &TcpSlice<'_>) -> Completed {
        if segment.syn() {
            self.given_up += self.flows.remove(&(from, to)).map_or(0, |flow| flow.incomplete());
        }
        let (sequence, data) = (segment.sequence_number().wrapping_add(segment.syn().into()), segment.payload());
        if data.is_empty() {
            return None;
        }
        if !self.flows.contains_key(&(from, to)) {
            if !may_start_m3ua(data) {
                return None;
            }
            if self.flows.len() >= MAX_FLOWS {
                *self = Self { given_up: self.incomplete(), ..Self::default() };
            }
        }
        let flow = self.flows.entry((from, to)).or_insert_with(|| Flow { next_sequence: sequence, ..Flow::default() });
        let messages = flow.handle_data(sequence, data)?;
        Some(messages.into_iter().map(|message| (Protocol::M3ua, message)).collect())
    }
}

impl Flow {
    fn incomplete(&self) -> u64 {
        self.given_up + self.gaps.len() as u64 + u64::from(!self.buffer.is_empty())
    }

    fn handle_data(&mut self, sequence: u32, data: &[u8]) -> Option<Vec<Vec<u8>>> {
        let ahead = sequence.wrapping_sub(self.next_sequence).cast_signed();
        if ahead > 0 {
            self.skip(ahead.unsigned_abs());
        }
        let (old, new) = data.split_at(data.len().min(ahead.min(0).unsigned_abs() as usize));
        self.next_sequence = self.next_sequence.wrapping_add(new.len() as u32);
        let late = self.fill_gap(sequence, old);
        match (late, self.append(new)) {
            (Some(late), fresh) => Some(late.into_iter().chain(fresh.into_iter().flatten()).collect()),
            (None, fresh) => fresh,
        }
    }

    fn skip(&mut self, length: u32) {
        match self.gaps.len() {
            MAX_GAPS => self.given_up += 1,
            _ => self.gaps.push((self.next_sequence, length)),
        }
        self.given_up += u64::from(!self.buffer.is_empty());
        self.buffer.clear();
        self.in_step = false;
        self.next_sequence = self.next_sequence.wrapping_add(length);
    }

    /// The whole messages in a late segment at the start of a gap. Any other old segment is a retransmission.
    fn fill_gap(&mut self, sequence: u32, data: &[u8]) -> Option<Vec<Vec<u8>>> {
        let (start, length) = self.gaps.iter_mut().find(|(start, _)| *start == sequence)?;
        let data = data.get(..*length as usize).unwrap_or(data);
        let mut late = Self::default();
        let messages = late.append(data)?;
        *start = start.wrapping_add(data.len() as u32);
        *length -= data.len() as u32;
        self.gaps.retain(|(_, length)| *length > 0);
        self.given_up += late.incomplete();
        Some(messages)
    }

    fn append(&mut self, data: &[u8]) -> Option<Vec<Vec<u8>>> {
        if data.is_empty() {
            return None;
        }
        self.buffer.extend_from_slice(data);
        let mut messages = Vec::new();
        let mut rest = self.buffer.as_slice();
        while may_start_m3ua(rest) {
            let Some(&[_, _, _, _, length @ ..]) = rest.first_chunk::<8>() else { break };
            let Some((message, after)) = rest.split_at_checked(u32::from_be_bytes(length) as usize) else { break };
            messages.push(message.to_vec());
            self.in_step = true;
            rest = after;
        }
        if !rest.is_empty() && !may_start_m3ua(rest) {
            // Where a message is due, what stands in its place is shown with its fault.
            messages.extend(std::mem::take(&mut self.in_step).then(|| rest.to_vec()));
            rest = &[];
        }
        self.buffer = rest.to_vec();
        (!messages.is_empty() || !self.buffer.is_empty()).then_some(messages)
    }
}
