//! SCCP (Q.713): connectionless messages in full, and the others by name.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use ffn_sccp::{AddressRef, Error, MANAGEMENT_SSN, Management, Message, MessageType, Reassembler, ReassemblyLimits};

use super::application::Subsystems;
use super::{Explainer, dtap, tcap};
use crate::fields::Fields;
use crate::{Explanation, secrets};

/// The originating and the destination point code. A capture at an STP shows a segment once for each hop.
type Hop = (u32, u32);

const LIMITS: ReassemblyLimits =
    ReassemblyLimits { timeout: Duration::from_secs(60), messages: 4096, octets: 16 << 20 };

/// Segmented messages under way, on the clock of the capture.
#[derive(Debug)]
pub(crate) struct Segments {
    reassembler: Reassembler<Hop>,
    origin: Instant,
    now: Instant,
    failures: u64,
}

impl Default for Segments {
    fn default() -> Self {
        let now = Instant::now();
        Self { reassembler: Reassembler::new(LIMITS), origin: now, now, failures: 0 }
    }
}

impl Segments {
    pub(crate) fn set_time(&mut self, since_1970: Duration) {
        self.now = self.origin + since_1970.min(Duration::from_secs(u32::MAX.into()));
        self.reassembler.handle_timeout(self.now);
        self.count_failures();
    }

    pub(crate) fn incomplete(&self) -> u64 {
        self.failures + self.reassembler.pending() as u64
    }

    fn whole_data<'a>(&mut self, hop: Hop, message: &Message<'a>) -> Option<Cow<'a, [u8]>> {
        let data = self.reassembler.handle_message(hop, message, self.now);
        self.count_failures();
        data
    }

    fn count_failures(&mut self) {
        self.failures += std::iter::from_fn(|| self.reassembler.poll_failure()).count() as u64;
    }
}

impl Explainer {
    pub(super) fn sccp(&mut self, octets: &[u8], hop: Hop, out: &mut Explanation) {
        let message = match Message::decode(octets) {
            Ok(message) => message,
            Err(error) => return self.undecoded_sccp(octets, error, out),
        };
        if let Some(before) = secrets::before_vector(octets).filter(|_| message.segmentation.is_none())
            && !before.as_ptr_range().contains(&message.data.as_ptr())
            && before.as_ptr_range().end != message.data.as_ptr()
        {
            return out.fail("SCCP", "the pointer to the data leads past the start of an authentication vector");
        }
        let mut fields = describe(&message, out);
        let subsystems = Subsystems { called: message.called.ssn(), calling: message.calling.ssn() };
        match self.segments.whole_data(hop, &message) {
            Some(data) if subsystems.called == Some(MANAGEMENT_SSN) => {
                out.add_layer("sccp", fields);
                management(&data, out);
            }
            // A message may come back with only the start of its data.
            Some(data) if message.return_cause.is_some() && tcap::is_cut_short(&data) => {
                fields.hex("data", &data);
                out.add_layer("sccp", fields);
                let start = tcap::salvage(&data, out);
                out.add_layer("tcap", start);
            }
            Some(data) if tcap::type_of(&data).is_some() || subsystems.application().is_some() => {
                fields.optional_number("reassembled_octets", message.segmentation.map(|_| data.len() as i64));
                out.add_layer("sccp", fields);
                self.tcap(&data, subsystems, out);
            }
            Some(data) => {
                fields.hex("data", &data);
                out.add_layer("sccp", fields);
            }
            None => {
                // A segment may begin in the middle of a session key, so only the whole is shown.
                fields.number("segment_octets", message.data.len() as i64);
                out.add_layer("sccp", fields);
            }
        }
    }

    fn undecoded_sccp(&mut self, octets: &[u8], error: Error, out: &mut Explanation) {
        let Some((&kind, rest)) = octets.split_first() else { return out.fail("SCCP", error) };
        let kind = MessageType::from(kind);
        let mut fields = Fields::of_type(kind);
        out.mention(kind);
        if !matches!(error, Error::Unsupported(_)) || matches!(kind, MessageType::Unknown(_)) {
            out.fail("SCCP", error);
        }
        let first_pointer = match kind {
            MessageType::Udt | MessageType::Udts => 2,
            MessageType::Xudt | MessageType::Xudts => 3,
            _ => {
                fields.hex("data", rest);
                out.add_layer("sccp", fields);
                return dtap::call_control(octets, out);
            }
        };
        // A wrong pointer must not lead into a vector.
        let open = secrets::before_vector(octets).unwrap_or(octets);
        let part = |index: usize| pointed_at(open, first_pointer + index);
        let [called, calling] = [0, 1].map(|index| AddressRef::decode(part(index)?).ok());
        fields.optional("called", called);
        fields.optional("calling", calling);
        out.add_layer("sccp", fields);
        if let Some(data) = part(2).filter(|data| tcap::type_of(data).is_some()) {
            let [called, calling] = [called, calling].map(|address| address?.ssn());
            self.tcap(data, Subsystems { called, calling }, out);
        }
    }
}

/// As much as there is of the part whose pointer stands at `position`.
pub(super) fn pointed_at(octets: &[u8], position: usize) -> Option<&[u8]> {
    let (&length, rest) = octets.get(position + usize::from(*octets.get(position)?)..)?.split_first()?;
    Some(rest.get(..length.into()).unwrap_or(rest))
}

fn describe(message: &Message<'_>, out: &mut Explanation) -> Fields {
    let mut fields = Fields::of_type(message.kind);
    out.mention(message.kind);
    match message.return_cause {
        Some(cause) => {
            fields.text("return_cause", cause);
            out.mention(format_args!("({cause})"));
        }
        None => fields.text("handling", message.class),
    }
    fields.text("called", message.called);
    fields.text("calling", message.calling);
    fields.optional_number("hop_counter", message.hop_counter);
    fields.optional_number("importance", message.importance);
    if let Some(segmentation) = message.segmentation {
        let place = match (segmentation.first, segmentation.remaining) {
            (true, 0) => "only",
            (true, _) => "first",
            (false, 0) => "last",
            (false, _) => "middle",
        };
        let mut segment = Fields::of_type(place);
        segment.number("remaining", segmentation.remaining);
        segment.number("reference", segmentation.reference);
        fields.group("segment", segment);
        out.mention(format_args!("({place} segment)"));
    }
    fields
}

fn management(data: &[u8], out: &mut Explanation) {
    match Management::decode(data) {
        Ok(message) => {
            let mut fields = Fields::of_type(message.kind);
            fields.number("affected_point_code", message.affected.point_code);
            fields.number("affected_ssn", message.affected.ssn);
            fields.number("multiplicity", message.multiplicity);
            fields.optional_number("congestion_level", message.congestion_level);
            out.add_layer("sccp_management", fields);
            out.mention(message);
        }
        Err(error) => {
            let mut fields = Fields::default();
            fields.hex("data", data);
            out.add_layer("sccp_management", fields);
            out.fail("SCCP management", error);
        }
    }
}
