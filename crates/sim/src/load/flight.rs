//! The requests that await their answers, found by transaction id without a search.

use std::time::Instant;

use ffn_tcap::TransactionId;

use super::Kind;

const SLOT_BITS: u32 = 18;
pub(crate) const MAX_IN_FLIGHT: u32 = 1 << SLOT_BITS;

#[derive(Debug, Clone, Copy)]
pub(super) struct Request {
    pub(super) kind: Kind,
    /// The subscriber that holds the number.
    pub(super) key: u32,
    pub(super) sent: Instant,
}

/// An id is a slot, and above it a count of the slot's uses, so that a second answer is not taken for another's first.
#[derive(Default)]
pub(super) struct Flight {
    slots: Vec<(u32, Option<Request>)>,
    free: Vec<u32>,
}

impl Flight {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// The caller keeps to [`MAX_IN_FLIGHT`].
    #[inline]
    pub(super) fn add(&mut self, request: Request) -> TransactionId {
        let Some((id, slot)) = self.free.pop().and_then(|index| self.slots.get_mut(index as usize)) else {
            let id = self.slots.len() as u32;
            self.slots.push((id, Some(request)));
            return id.into();
        };
        (*id, *slot) = (id.wrapping_add(MAX_IN_FLIGHT), Some(request));
        (*id).into()
    }

    #[inline]
    pub(super) fn take(&mut self, id: TransactionId) -> Option<Request> {
        let id = u32::from_be_bytes(id.octets().try_into().ok()?);
        let index = id % MAX_IN_FLIGHT;
        let request = self.slots.get_mut(index as usize).filter(|(current, _)| *current == id)?.1.take()?;
        self.free.push(index);
        Some(request)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_answer_meets_no_request() {
        let (mut flight, request) = (Flight::default(), |key| Request { kind: Kind::Route, key, sent: Instant::now() });
        let first = flight.add(request(1));
        assert_eq!(flight.take(first).unwrap().key, 1);
        let second = flight.add(request(2));
        assert!(flight.take(first).is_none());
        assert_eq!((flight.take(second).unwrap().key, flight.len()), (2, 0));
    }
}
