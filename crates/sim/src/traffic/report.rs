//! What a run of traffic counted.

use std::fmt;
use std::time::Instant;

use jiff::Timestamp;
use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Right,
    Wrong,
    /// No answer, or systemFailure.
    Unserved,
}

/// A time without a right answer.
#[derive(Debug, Serialize)]
pub(super) struct Gap {
    milliseconds: u128,
    from: String,
    until: String,
}

#[derive(Debug, Default, Serialize)]
pub(super) struct Tally {
    sent: u64,
    pub(super) right: u64,
    pub(super) wrong: u64,
    unserved: u64,
    longest_gap: Option<Gap>,
    /// The latest right answer, or else the first request.
    #[serde(skip)]
    gap_start: Option<(Instant, Timestamp)>,
}

impl Tally {
    pub(super) fn note_sent(&mut self) {
        self.sent += 1;
        self.gap_start.get_or_insert_with(|| (Instant::now(), Timestamp::now()));
    }

    pub(super) fn note(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Right => {
                self.right += 1;
                self.end_gap();
                self.gap_start = Some((Instant::now(), Timestamp::now()));
            }
            Verdict::Wrong => self.wrong += 1,
            Verdict::Unserved => self.unserved += 1,
        }
    }

    /// Counts the gap that is open as lasting until now.
    pub(super) fn end_gap(&mut self) {
        let Some((start, from)) = self.gap_start else { return };
        let milliseconds = start.elapsed().as_millis();
        if self.longest_gap.as_ref().is_none_or(|longest| longest.milliseconds < milliseconds) {
            let (from, until) = (format!("{from:.3}"), format!("{:.3}", Timestamp::now()));
            self.longest_gap = Some(Gap { milliseconds, from, until });
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { sent, right, wrong, unserved, .. } = self;
        write!(f, "{sent} sent, {right} right, {wrong} wrong, {unserved} unserved")?;
        match &self.longest_gap {
            Some(Gap { milliseconds, from, until }) => {
                write!(f, "\n  longest gap  {milliseconds} ms, from {from} until {until}")
            }
            None => Ok(()),
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    pub(super) first_number: String,
    pub(super) registrations: Tally,
    pub(super) calls: Tally,
    /// Acknowledged numbers whose final call reached the holder.
    pub(super) verified: u64,
    /// Acknowledged numbers whose final call was never answered.
    pub(super) unverified: u64,
    /// Acknowledged numbers that a call found unknown.
    pub(super) lost: usize,
    pub(super) lost_numbers: Vec<String>,
    pub(super) wrong: u64,
    pub(super) wrong_answers: Vec<String>,
}

impl Report {
    /// Why the run failed, if it did. A run that could check nothing has not passed.
    pub(crate) fn complaint(&self) -> Option<String> {
        let Self { lost, wrong, unverified, .. } = self;
        if *wrong > 0 || *unverified > 0 {
            return Some(format!(
                "{wrong} wrong answers; of the registrations, {lost} lost and {unverified} unverified"
            ));
        }
        (self.verified == 0).then(|| "no registration was acknowledged".to_owned())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { first_number, registrations, calls, verified, unverified, lost, .. } = self;
        writeln!(f, "first number   {first_number}")?;
        writeln!(f, "registrations  {registrations}")?;
        writeln!(f, "calls          {calls}")?;
        write!(f, "final check    {verified} verified, {lost} lost, {unverified} unverified")?;
        self.wrong_answers.iter().try_for_each(|answer| write!(f, "\nwrong          {answer}"))
    }
}
