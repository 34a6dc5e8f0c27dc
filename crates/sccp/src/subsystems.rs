//! Subsystem status management (Q.714 clause 5.3) for a node whose subsystems are not replicated.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use crate::{Error, MANAGEMENT_SSN, Management, ManagementType, Subsystem};

/// Beyond this many, a further subsystem that is reported prohibited still counts as allowed.
const MAX_PROHIBITED: usize = 1024;
/// Beyond this many that the owner has not collected, further messages and events are dropped.
const MAX_QUEUED: usize = 2 * MAX_PROHIBITED;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SubsystemEvent {
    /// With SSN 1, the whole SCCP of that signalling point.
    Prohibited(Subsystem),
    Allowed(Subsystem),
    Congested {
        subsystem: Subsystem,
        level: u8,
    },
}

#[derive(Debug, Clone, Copy)]
struct Test {
    due: Instant,
    /// One has been sent since MTP last said that the SCCP is unavailable.
    unchallenged: bool,
}

/// Answers tests of our subsystems, and tests remote ones while they are prohibited.
#[derive(Debug)]
pub struct Subsystems {
    point_code: u16,
    local: Vec<u8>,
    test_interval: Duration,
    prohibited: BTreeMap<Subsystem, Test>,
    transmits: VecDeque<(u16, Vec<u8>)>,
    events: VecDeque<SubsystemEvent>,
}

impl Subsystems {
    /// `test_interval` is T(stat.info), held between 10 ms and an hour.
    pub fn new(point_code: u16, local: impl IntoIterator<Item = u8>, test_interval: Duration) -> Self {
        Self {
            point_code,
            local: local.into_iter().collect(),
            test_interval: test_interval.clamp(Duration::from_millis(10), Duration::from_secs(3600)),
            prohibited: BTreeMap::new(),
            transmits: VecDeque::new(),
            events: VecDeque::new(),
        }
    }

    /// Takes the data of a message for SSN 1 that did not come back to us.
    pub fn handle_message(&mut self, opc: u16, data: &[u8], now: Instant) -> Result<(), Error> {
        let Management { kind, affected, congestion_level, .. } = Management::decode(data)?;
        let ours = affected.point_code == self.point_code;
        match kind {
            // Silence is the answer for a subsystem that we do not have.
            ManagementType::StatusTest if ours && self.is_local(affected.ssn) => {
                self.send(opc, ManagementType::Allowed, affected);
            }
            ManagementType::Prohibited if !ours => self.prohibit(affected, now),
            ManagementType::Allowed => {
                self.allow(Subsystem { ssn: MANAGEMENT_SSN, ..affected });
                self.allow(affected);
            }
            ManagementType::Congested => {
                self.report(SubsystemEvent::Congested { subsystem: affected, level: congestion_level.unwrap_or(1) });
            }
            _ => {}
        }
        Ok(())
    }

    /// MTP says that the SCCP of a signalling point is inaccessible. It is tested as SSN 1 until it answers, or until
    /// MTP lets a test pass without saying so again: an older SCCP does not answer this test.
    pub fn handle_sccp_unavailable(&mut self, point_code: u16, now: Instant) {
        let sccp = Subsystem { point_code, ssn: MANAGEMENT_SSN };
        self.prohibit(sccp, now);
        self.prohibited.entry(sccp).and_modify(|test| test.unchallenged = false);
    }

    /// MTP says that these signalling points are back, which allows all their subsystems (clause 5.2.3).
    pub fn handle_resume(&mut self, is_back: impl Fn(u16) -> bool) {
        let subsystems: Vec<_> = self.prohibited.keys().copied().filter(|it| is_back(it.point_code)).collect();
        subsystems.into_iter().for_each(|subsystem| self.allow(subsystem));
    }

    #[inline]
    fn is_local(&self, ssn: u8) -> bool {
        ssn == MANAGEMENT_SSN || self.local.contains(&ssn)
    }

    /// Whether users may send to this remote subsystem.
    #[inline]
    pub fn is_allowed(&self, point_code: u16, ssn: u8) -> bool {
        [ssn, MANAGEMENT_SSN].into_iter().all(|ssn| !self.prohibited.contains_key(&Subsystem { point_code, ssn }))
    }

    /// The next message to send: its destination point code, and the whole UDT.
    #[inline]
    pub fn poll_transmit(&mut self) -> Option<(u16, Vec<u8>)> {
        self.transmits.pop_front()
    }

    #[inline]
    pub fn poll_event(&mut self) -> Option<SubsystemEvent> {
        self.events.pop_front()
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.prohibited.values().map(|test| test.due).min()
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        let next = Test { due: now + self.test_interval, unchallenged: true };
        let due = self.prohibited.iter_mut().filter(|(_, test)| test.due <= now);
        let due: Vec<_> = due.map(|(subsystem, test)| (*subsystem, std::mem::replace(test, next))).collect();
        for (subsystem, test) in due {
            if subsystem.ssn == MANAGEMENT_SSN && test.unchallenged {
                self.allow(subsystem);
            } else {
                self.send(subsystem.point_code, ManagementType::StatusTest, subsystem);
            }
        }
    }

    fn prohibit(&mut self, subsystem: Subsystem, now: Instant) {
        if self.prohibited.len() < MAX_PROHIBITED && !self.prohibited.contains_key(&subsystem) {
            self.prohibited.insert(subsystem, Test { due: now + self.test_interval, unchallenged: false });
            self.report(SubsystemEvent::Prohibited(subsystem));
        }
    }

    fn allow(&mut self, subsystem: Subsystem) {
        if self.prohibited.remove(&subsystem).is_some() {
            self.report(SubsystemEvent::Allowed(subsystem));
        }
    }

    fn send(&mut self, dpc: u16, kind: ManagementType, affected: Subsystem) {
        if self.transmits.len() < MAX_QUEUED {
            self.transmits.push_back((dpc, Management::new(kind, affected).to_unitdata(self.point_code, dpc)));
        }
    }

    fn report(&mut self, event: SubsystemEvent) {
        if self.events.len() < MAX_QUEUED {
            self.events.push_back(event);
        }
    }
}
