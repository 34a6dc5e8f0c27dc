use std::time::Duration;

use crate::{PointCode, TrafficMode};

/// The settings of either side. Times are held between 10 ms and a day.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Config {
    /// Our own point code, which is reported as available to a peer that audits it.
    pub point_code: PointCode,
    /// With none, an ASP sends none, and either side accepts any.
    pub routing_contexts: Vec<u32>,
    /// With none, an ASP asks for none, and a gateway accepts any.
    pub traffic_mode: Option<TrafficMode>,
    /// What an ASP calls itself in ASP Up.
    pub asp_id: Option<u32>,
    /// With none, a network appearance on input is ignored.
    pub network_appearance: Option<u32>,
    /// T(ack): how long an ASP waits before it repeats a request.
    pub ack_timeout: Duration,
    /// How often to send BEAT, and how long to wait for a sign of life after it.
    pub heartbeat_interval: Option<Duration>,
    /// How often to ask about paused destinations with DAUD.
    pub audit_interval: Duration,
}

impl Config {
    pub fn new(point_code: PointCode) -> Self {
        Self {
            point_code,
            routing_contexts: Vec::new(),
            traffic_mode: None,
            asp_id: None,
            network_appearance: None,
            ack_timeout: Duration::from_secs(2),
            heartbeat_interval: None,
            audit_interval: Duration::from_secs(10),
        }
    }

    /// No timer may spin or overflow an `Instant`.
    pub(crate) fn clamped(self) -> Self {
        let clamp = |time: Duration| time.clamp(Duration::from_millis(10), Duration::from_secs(86_400));
        Self {
            ack_timeout: clamp(self.ack_timeout),
            heartbeat_interval: self.heartbeat_interval.map(clamp),
            audit_interval: clamp(self.audit_interval),
            ..self
        }
    }
}
