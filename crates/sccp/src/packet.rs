//! Writing messages: the choice between UDT and segmented XUDT, and message return (Q.714 clauses 4.1 and 4.2).

use crate::message::{END_OF_OPTIONS, IMPORTANCE, SEGMENTATION};
use crate::{AddressRef, Class, Error, Message, MessageType, ReturnCause, Segmentation};

/// The 272-octet signalling information field less the routing label. An STP may relay to narrowband links.
const MAX_LENGTH: usize = 268;
const MAX_SEGMENTS: usize = 16;
const MAX_HOPS: u8 = 15;

/// A UDT, UDTS, XUDT or XUDTS that is known to fit one signalling message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Packet<'a>(Message<'a>);

impl Packet<'_> {
    /// Appends the message.
    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        let message = &self.0;
        let (called, calling) = (message.called.octets(), message.calling.octets());
        let second = message.return_cause.map_or(message.class.encode(), u8::from);
        // From each pointer to its part, beyond the distance of the first.
        let to_calling = called.len() as u8;
        let to_data = to_calling + calling.len() as u8;
        if message.is_extended() {
            let kind = if message.return_cause.is_some() { MessageType::Xudts } else { MessageType::Xudt };
            let hops = message.hop_counter.unwrap_or(MAX_HOPS);
            let to_options = if message.options_length() == 0 { 0 } else { 4 + to_data + message.data.len() as u8 };
            out.extend_from_slice(&[kind.into(), second, hops, 4, 4 + to_calling, 4 + to_data, to_options]);
        } else {
            let kind = if message.return_cause.is_some() { MessageType::Udts } else { MessageType::Udt };
            out.extend_from_slice(&[kind.into(), second, 3, 3 + to_calling, 3 + to_data]);
        }
        for part in [called, calling, message.data] {
            out.push(part.len() as u8);
            out.extend_from_slice(part);
        }
        if message.options_length() != 0 {
            self.write_options(out);
        }
    }

    pub fn to_vec(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.write(&mut out);
        out
    }

    fn write_options(&self, out: &mut Vec<u8>) {
        if let Some(segmentation) = self.0.segmentation {
            out.extend_from_slice(&[SEGMENTATION, 4]);
            out.extend_from_slice(&segmentation.encode());
        }
        if let Some(importance) = self.0.importance {
            out.extend_from_slice(&[IMPORTANCE, 1, importance & 7]);
        }
        out.push(END_OF_OPTIONS);
    }
}

impl<'a> Message<'a> {
    /// This message ready to be sent on, as by a relay. A LUDT or LUDTS becomes an XUDT or XUDTS, if it fits.
    pub fn to_packet(&self) -> Result<Packet<'a>, Error> {
        match (self.data.len(), self.room()) {
            (0, _) => Err(Error::NoData),
            (length, limit) if length > limit => Err(Error::TooLong { length, limit }),
            _ => Ok(Packet(*self)),
        }
    }

    /// The UDTS or XUDTS that takes this message back, with as much of its data as fits. `None` if the sender
    /// did not ask for that, or if this message is itself on its way back.
    pub fn returned(&self, cause: ReturnCause) -> Option<Packet<'a>> {
        if !self.class.return_on_error || self.return_cause.is_some() {
            return None;
        }
        let mut back = Self {
            kind: if self.is_extended() { MessageType::Xudts } else { MessageType::Udts },
            class: Class::default(),
            return_cause: Some(cause),
            hop_counter: self.hop_counter.map(|_| MAX_HOPS),
            called: self.calling,
            calling: self.called,
            ..*self
        };
        back.data = self.data.get(..back.room()).unwrap_or(self.data);
        back.to_packet().ok()
    }

    #[inline]
    fn is_extended(&self) -> bool {
        self.hop_counter.is_some() || self.options_length() != 0
    }

    #[inline]
    fn options_length(&self) -> usize {
        match self.segmentation.map_or(0, |_| 6) + self.importance.map_or(0, |_| 3) {
            0 => 0,
            length => length + 1,
        }
    }

    /// How much data fits: in the signalling message, under a one-octet length, and before the options' pointer.
    #[inline]
    fn room(&self) -> usize {
        let addresses = self.called.octets().len() + self.calling.octets().len();
        let fixed = if self.is_extended() { 10 } else { 8 };
        let by_pointer = if self.options_length() == 0 { 255 } else { 255 - 4 - addresses };
        by_pointer.min(MAX_LENGTH - fixed - addresses - self.options_length())
    }
}

/// The messages that carry `data`: one UDT if that fits, or else up to 16 XUDT segments.
///
/// Segments must all be sent with one SLS. The low 24 bits of `reference` must differ from those of other
/// segmented messages that may still be on their way from this calling address.
#[inline]
pub fn packets<'a>(
    called: AddressRef<'a>,
    calling: AddressRef<'a>,
    class: Class,
    data: &'a [u8],
    reference: u32,
) -> Result<Packets<'a>, Error> {
    let mut next = Message {
        kind: MessageType::Udt,
        class,
        return_cause: None,
        hop_counter: None,
        called,
        calling,
        data,
        segmentation: None,
        importance: None,
    };
    if data.is_empty() {
        return Err(Error::NoData);
    }
    if data.len() <= next.room() {
        return Ok(Packets { next, size: data.len() });
    }
    let first = Segmentation { first: true, in_sequence: class.in_sequence, remaining: 0, reference };
    next.kind = MessageType::Xudt;
    next.class.in_sequence = true;
    next.hop_counter = Some(MAX_HOPS);
    next.segmentation = Some(first);
    let count = data.len().div_ceil(next.room());
    if count > MAX_SEGMENTS {
        return Err(Error::TooLong { length: data.len(), limit: MAX_SEGMENTS * next.room() });
    }
    next.segmentation = Some(Segmentation { remaining: count as u8 - 1, ..first });
    // Receivers reserve the first segment's size times the count, so no later one may be longer.
    Ok(Packets { next, size: data.len().div_ceil(count) })
}

/// The result of [`packets`], in sending order.
#[derive(Debug, Clone)]
pub struct Packets<'a> {
    /// The next message, with all the data that is left.
    next: Message<'a>,
    size: usize,
}

impl<'a> Iterator for Packets<'a> {
    type Item = Packet<'a>;

    #[inline]
    fn next(&mut self) -> Option<Packet<'a>> {
        if self.next.data.is_empty() {
            return None;
        }
        let (data, rest) = self.next.data.split_at_checked(self.size).unwrap_or((self.next.data, &[]));
        let packet = Packet(Message { data, ..self.next });
        self.next.data = rest;
        if let Some(segmentation) = &mut self.next.segmentation {
            segmentation.first = false;
            segmentation.remaining = segmentation.remaining.saturating_sub(1);
            // Only the first segment would tell the sender which dialogue failed.
            self.next.class.return_on_error = false;
        }
        Some(packet)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.next.data.len().div_ceil(self.size);
        (count, Some(count))
    }
}

impl ExactSizeIterator for Packets<'_> {}
