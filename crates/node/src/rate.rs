//! A limit on the dialogues that each network opens.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ffn_eirene::InternationalCode;
use ffn_stack::Urgency;

/// A network that has been quiet may send at once what its rate allows in this time.
const BURST: Duration = Duration::from_secs(1);
/// What calls may use beyond that, so that a flood of anything else does not keep them out.
const RESERVE_FOR_CALLS: Duration = Duration::from_millis(250);

/// The generic cell rate algorithm: for each network, when its allowance will be whole again.
#[derive(Default)]
pub(crate) struct Limiter(BTreeMap<InternationalCode, Instant>);

impl Limiter {
    pub(crate) fn admit(
        &mut self,
        network: InternationalCode,
        per_second: u32,
        urgency: Urgency,
        now: Instant,
    ) -> bool {
        let Some(cost) = Duration::from_secs(1).checked_div(per_second) else { return false };
        let allowance = if urgency == Urgency::Call { BURST + RESERVE_FOR_CALLS.max(cost) } else { BURST };
        let whole_at = self.0.entry(network).or_insert(now);
        let owed = whole_at.saturating_duration_since(now) + cost;
        if owed <= allowance {
            *whole_at = now + owed;
        }
        owed <= allowance
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_cut_to_the_rate_but_spares_calls_and_other_networks() {
        let (mut limiter, start) = (Limiter::default(), Instant::now());
        let mut admitted = |code: &str, urgency, millis| {
            let now = start + Duration::from_millis(millis);
            (0..1000).filter(|_| limiter.admit(code.parse().unwrap(), 100, urgency, now)).count()
        };
        assert_eq!(admitted("033", Urgency::Ordinary, 0), 100);
        assert_eq!(admitted("033", Urgency::Ordinary, 500), 50);
        assert_eq!(admitted("033", Urgency::Call, 500), 25);
        assert_eq!(admitted("041", Urgency::Ordinary, 500), 100);
        assert_eq!(admitted("033", Urgency::Ordinary, 60_000), 100);
    }
}
