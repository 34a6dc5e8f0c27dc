//! The destinations that one association's peer has reported as congested.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use ffn_m3ua::{Affected, PointCode};

/// Most networks never say that congestion is over: they repeat the report for as long as it lasts.
const REPORT_LIFETIME: Duration = Duration::from_secs(2);
/// Beyond this many, the oldest report is forgotten.
const MAX_REPORTS: usize = 64;

/// Each report with its end, the oldest first.
#[derive(Default)]
pub(crate) struct Congestion(VecDeque<(Affected, Instant)>);

impl Congestion {
    /// Level 0 ends the congestion. International networks name no level.
    pub(crate) fn report(&mut self, affected: Affected, level: Option<u8>, now: Instant) {
        self.0.retain(|(earlier, end)| now < *end && !affected.covers(*earlier));
        if level != Some(0) {
            if self.0.len() == MAX_REPORTS {
                self.0.pop_front();
            }
            self.0.push_back((affected, now + REPORT_LIFETIME));
        }
    }

    pub(crate) fn affects(&self, destination: PointCode, now: Instant) -> bool {
        self.0.iter().any(|(affected, end)| now < *end && affected.contains(destination))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_lasts_until_level_0_or_for_a_short_while() {
        let (mut congestion, start) = (Congestion::default(), Instant::now());
        congestion.report(Affected { point_code: 8.into(), mask: 3 }, None, start);
        congestion.report(Affected::from(1), Some(2), start);
        let affected = |congestion: &Congestion, now| [1, 15, 16].map(|code| congestion.affects(code.into(), now));
        assert_eq!(affected(&congestion, start + REPORT_LIFETIME / 2), [true, true, false]);
        assert_eq!(affected(&congestion, start + REPORT_LIFETIME), [false; 3]);
        congestion.report(Affected::from(1), Some(0), start);
        assert_eq!(affected(&congestion, start), [false, true, false]);
        (100..1000).for_each(|code| congestion.report(Affected::from(code), None, start));
        assert_eq!(congestion.0.len(), MAX_REPORTS);
    }
}
