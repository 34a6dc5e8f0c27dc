//! Counts as `ffnd sim load` does: the answers that arrive in the measured time, after a warm-up.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::value_parser;
use hdrhistogram::Histogram;
use serde_json::{Value, json};

const LONGEST_MS: u64 = 3_600_000;

#[derive(clap::Args)]
pub struct Timing {
    #[arg(long, value_parser = value_parser!(u64).range(..=LONGEST_MS))]
    warm_up_ms: u64,
    #[arg(long, value_parser = value_parser!(u64).range(1..=LONGEST_MS))]
    duration_ms: u64,
}

pub struct Meter {
    measured: Range<Instant>,
    counted: u64,
    /// Also in the warm-up and after the end, since the server's processor time covers those.
    answered: u64,
    round_trips_ns: Histogram<u64>,
}

impl Meter {
    pub fn start(timing: &Timing) -> Result<Self> {
        let start = Instant::now() + Duration::from_millis(timing.warm_up_ms);
        let measured = start..start + Duration::from_millis(timing.duration_ms);
        Ok(Self { measured, counted: 0, answered: 0, round_trips_ns: Histogram::new(3)? })
    }

    pub fn is_warming_up(&self, now: Instant) -> bool {
        now < self.measured.start
    }

    pub fn is_over(&self, now: Instant) -> bool {
        now >= self.measured.end
    }

    pub fn count(&mut self, answers: usize, now: Instant) {
        self.answered += answers as u64;
        if self.measured.contains(&now) {
            self.counted += answers as u64;
        }
    }

    pub fn time(&mut self, sent: Instant, now: Instant) -> Result<()> {
        if self.measured.contains(&now) {
            self.round_trips_ns.record((now - sent).as_nanos() as u64)?;
        }
        Ok(())
    }

    pub fn report(&self) -> Result<Value> {
        ensure!(self.counted > 0, "nothing was answered in the measured time");
        let seconds = (self.measured.end - self.measured.start).as_secs_f64();
        let micros = |quantile| self.round_trips_ns.value_at_quantile(quantile) as f64 / 1000.0;
        let latency = if self.round_trips_ns.is_empty() {
            json!({})
        } else {
            json!({ "p50": micros(0.5), "p99": micros(0.99), "max": micros(1.0) })
        };
        Ok(json!({ "per_second": self.counted as f64 / seconds, "answered": self.answered, "latency_us": latency }))
    }
}
