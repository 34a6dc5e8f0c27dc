//! Who may connect to a listener, and the log of those who may not.

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

const LOG_PERIOD: Duration = Duration::from_secs(10);
const LOGS_PER_PERIOD: u32 = 10;

#[derive(Debug)]
pub(crate) struct Gate {
    listed: Vec<IpAddr>,
    period_start: Instant,
    logged: u32,
    unlogged: u64,
}

impl Gate {
    /// An empty list admits everyone.
    pub(crate) fn new(listed: &[IpAddr]) -> Self {
        let listed = listed.iter().map(IpAddr::to_canonical).collect();
        Self { listed, period_start: Instant::now(), logged: 0, unlogged: 0 }
    }

    /// Whether `peer` is listed. Logs the refusal if not.
    pub(crate) fn admit(&mut self, peer: SocketAddr) -> bool {
        let listed = self.listed.is_empty() || self.listed.contains(&peer.ip().to_canonical());
        if !listed {
            self.refuse(peer, "its address is not listed");
        }
        listed
    }

    pub(crate) fn refuse(&mut self, peer: SocketAddr, reason: &str) {
        if let Some(unlogged_before) = self.take_turn(Instant::now()) {
            tracing::warn!(%peer, reason, unlogged_before, "refused a peer");
        }
    }

    /// If this refusal may be logged, how many went unlogged since the last one.
    fn take_turn(&mut self, now: Instant) -> Option<u64> {
        if now.duration_since(self.period_start) >= LOG_PERIOD {
            (self.period_start, self.logged) = (now, 0);
        }
        if self.logged == LOGS_PER_PERIOD {
            self.unlogged = self.unlogged.saturating_add(1);
            return None;
        }
        self.logged += 1;
        Some(std::mem::take(&mut self.unlogged))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_refusals_is_counted_instead_of_logged() {
        let mut gate = Gate::new(&[]);
        let start = gate.period_start;
        assert_eq!((0..1000).filter_map(|_| gate.take_turn(start)).count(), 10);
        assert_eq!(gate.take_turn(start + LOG_PERIOD), Some(990));
    }

    #[test]
    fn an_ipv4_peer_is_known_on_an_ipv6_socket() {
        let mut gate = Gate::new(&["192.0.2.1".parse().unwrap()]);
        assert!(gate.admit("[::ffff:192.0.2.1]:2905".parse().unwrap()));
        assert!(!gate.admit("192.0.2.2:2905".parse().unwrap()));
    }
}
