//! SS7 signalling network management (sections 3.4 and 4.5), the same on both sides.

use std::time::Instant;

use crate::association::Association;
use crate::{Affected, Error, Event, Kind, Message, State, Tag};

/// Keeps our messages small enough for any peer's receive buffer.
const RANGES_PER_MESSAGE: usize = 64;

impl Association {
    /// Accepted in any state, as some gateways send these before activation.
    pub(crate) fn handle_network_management(&mut self, message: &Message<'_>, now: Instant) -> Result<(), Error> {
        self.check_appearance(message.word(Tag::NetworkAppearance)?)?;
        self.named_contexts(message)?;
        let mut ranges = message.affected()?;
        match message.kind {
            Kind::Duna => ranges.for_each(|range| self.set_paused(range, true)),
            Kind::Dava => ranges.for_each(|range| self.set_paused(range, false)),
            Kind::Drst => ranges.for_each(|range| {
                self.set_paused(range, false);
                self.destinations.doubt(range);
            }),
            Kind::Scon => {
                let level = message.word(Tag::CongestionIndications)?.map(|word| word as u8);
                for affected in ranges {
                    self.outbox.report(Event::Congested { affected, level });
                    if level != Some(0) {
                        self.destinations.doubt(affected);
                    }
                }
            }
            Kind::Dupu => {
                let (cause, user) = message.require(Tag::UserCause)?.cause_and_user()?;
                let (Some(Affected { point_code, mask: 0 }), None) = (ranges.next(), ranges.next()) else {
                    return Err(Error::ParameterValue(Tag::AffectedPointCode));
                };
                self.outbox.report(Event::UserPartUnavailable { point_code, user, cause });
                self.destinations.doubt(point_code.into());
            }
            Kind::Daud => self.answer_audit(ranges.collect()),
            other => return Err(Error::Unsupported(other)),
        }
        let due = self.audit_due.unwrap_or(now + self.config.audit_interval);
        self.audit_due = (self.state() == State::Active && self.destinations.needs_audit()).then_some(due);
        Ok(())
    }

    pub(crate) fn set_paused(&mut self, range: Affected, paused: bool) {
        if self.destinations.set_paused(range, paused) {
            self.outbox.report(if paused { Event::Paused(range) } else { Event::Resumed(range) });
        }
    }

    /// Asks about paused and doubtful destinations, and sets the time to ask again.
    pub(crate) fn audit(&mut self, now: Instant) {
        let ranges = self.destinations.audit();
        self.send_ranges(Kind::Daud, &ranges);
        self.audit_due = self.destinations.needs_audit().then(|| now + self.config.audit_interval);
    }

    pub(crate) fn send_ranges(&mut self, kind: Kind, ranges: &[Affected]) {
        let contexts: Vec<u32> = self.active_contexts().collect();
        for ranges in ranges.chunks(RANGES_PER_MESSAGE) {
            self.outbox.send(kind, |message| {
                message
                    .words(Tag::NetworkAppearance, self.config.network_appearance)
                    .words(Tag::RoutingContext, contexts.iter().copied())
                    .words(Tag::AffectedPointCode, ranges.iter().copied())
            });
        }
    }

    /// DAVA for each point code that we serve, and DUNA for each range that holds none.
    fn answer_audit(&mut self, mut ranges: Vec<Affected>) {
        let asked = |served: &Affected| ranges.iter().any(|range| range.covers(*served));
        let available: Vec<_> = self.served.iter().copied().map(Affected::from).filter(asked).collect();
        ranges.retain(|range| !available.iter().any(|served| range.covers(*served)));
        self.send_ranges(Kind::Dava, &available);
        self.send_ranges(Kind::Duna, &ranges);
    }
}
