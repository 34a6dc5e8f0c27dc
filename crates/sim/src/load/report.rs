//! What a load test measured.

use std::fmt;
use std::time::Duration;

use ffn_transport::Carrier;
use hdrhistogram::Histogram;
use serde_json::{Value, json};
use strum::{EnumCount, IntoEnumIterator};

use super::exchange::Verdict;
use super::{Kind, Pace, Plan};

const QUANTILES: [(&str, f64); 5] = [("p50", 0.5), ("p90", 0.9), ("p99", 0.99), ("p999", 0.999), ("max", 1.0)];
const SIGNIFICANT_DIGITS: u8 = 3;

pub(crate) struct Report {
    carrier: Carrier,
    pace: Pace,
    duration: Duration,
    /// Of the right answers in the measured time, in nanoseconds.
    latencies: [Option<Histogram<u64>>; Kind::COUNT],
    /// These four also count the warm-up.
    shed: u64,
    wrong: u64,
    unanswered: u64,
    /// At a fixed rate: requests that were due while too many were in flight.
    pub(super) not_sent: u64,
    first_wrong: Option<String>,
    /// Near 1, the generator and not the node was the limit.
    generator_busy: f64,
}

impl Report {
    pub(super) fn new(plan: &Plan, carrier: Carrier) -> Self {
        Self {
            carrier,
            pace: plan.pace,
            duration: plan.duration,
            latencies: std::array::from_fn(|_| Histogram::new(SIGNIFICANT_DIGITS).ok()),
            shed: 0,
            wrong: 0,
            unanswered: 0,
            not_sent: 0,
            first_wrong: None,
            generator_busy: 0.0,
        }
    }

    /// `latency` is `None` outside the measured time.
    #[inline]
    pub(super) fn count(&mut self, kind: Kind, verdict: Verdict, latency: Option<Duration>) {
        match (verdict, latency, self.latencies.get_mut(kind as usize)) {
            // The histogram grows to hold any value.
            (Verdict::Right, Some(latency), Some(Some(histogram))) => _ = histogram.record(latency.as_nanos() as u64),
            (Verdict::Right, ..) => {}
            (Verdict::Shed, ..) => self.shed += 1,
            (Verdict::Wrong(what), ..) => self.count_wrong(what),
        }
    }

    pub(super) fn count_wrong(&mut self, what: String) {
        self.wrong += 1;
        self.first_wrong.get_or_insert(what);
    }

    pub(super) fn finish(&mut self, unanswered: usize, generator_busy: f64) {
        (self.unanswered, self.generator_busy) = (unanswered as u64, generator_busy);
    }

    /// Why the run failed, if it did.
    pub(crate) fn complaint(&self) -> Option<String> {
        match &self.first_wrong {
            Some(first) => Some(format!(
                "{} answers were wrong; has the node imported the --write-tables? The first: {first}",
                self.wrong
            )),
            None if self.unanswered > 0 => Some(format!("{} requests got no answer", self.unanswered)),
            None => self.operations().next().is_none().then(|| "no request was served in the measured time".into()),
        }
    }

    fn operations(&self) -> impl Iterator<Item = (Kind, &Histogram<u64>)> {
        Kind::iter()
            .zip(&self.latencies)
            .filter_map(|(kind, latencies)| Some((kind, latencies.as_ref().filter(|it| !it.is_empty())?)))
    }

    fn per_second(&self, count: u64) -> f64 {
        count as f64 / self.duration.as_secs_f64()
    }

    pub(crate) fn json(&self) -> Value {
        let operations = self.operations().map(|(kind, latencies)| {
            let quantiles: Value =
                QUANTILES.into_iter().map(|(name, quantile)| (name, micros(latencies, quantile))).collect();
            let count = latencies.len();
            (kind.to_string(), json!({ "count": count, "per_second": self.per_second(count), "latency_us": quantiles }))
        });
        json!({
            "carrier": self.carrier.to_string(),
            "seconds": self.duration.as_secs_f64(),
            "per_second": self.per_second(self.operations().map(|(_, latencies)| latencies.len()).sum()),
            "operations": operations.collect::<Value>(),
            "shed": self.shed,
            "wrong": self.wrong,
            "unanswered": self.unanswered,
            "not_sent": self.not_sent,
            "generator_busy": self.generator_busy,
        })
    }
}

fn micros(latencies: &Histogram<u64>, quantile: f64) -> f64 {
    latencies.value_at_quantile(quantile) as f64 / 1000.0
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { carrier, duration, shed, wrong, unanswered, not_sent, .. } = self;
        match self.pace {
            Pace::Window(size) => writeln!(f, "{duration:?} over {carrier} with {size} in flight")?,
            Pace::Rate(rate) => writeln!(f, "{duration:?} over {carrier} at {rate} a second")?,
        }
        write!(f, "{:<12}{:>12}", "", "a second")?;
        QUANTILES.iter().try_for_each(|(name, _)| write!(f, "{:>11}", format!("{name} µs")))?;
        for (kind, latencies) in self.operations() {
            write!(f, "\n{kind:<12}{:>12.0}", self.per_second(latencies.len()))?;
            QUANTILES.iter().try_for_each(|(_, quantile)| write!(f, "{:>11.1}", micros(latencies, *quantile)))?;
        }
        write!(f, "\n{wrong} wrong, {shed} shed, {unanswered} unanswered, {not_sent} not sent; ")?;
        write!(f, "the generator was busy {:.0}% of the time", self.generator_busy * 100.0)
    }
}
