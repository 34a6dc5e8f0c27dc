//! The timetable's counts, which are kept as it changes: every console asks for them each second.

use ffn_eirene::timetable::Schedule;
use ffn_eirene::{Directory, FunctionalNumber, Msisdn};

use super::Memory;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RunCounts {
    pub runs: usize,
    /// On, with their mobile holding the number.
    pub active: usize,
    /// On, with another holding it.
    pub conflicts: usize,
}

impl RunCounts {
    fn of(schedule: Option<&Schedule>, holder: Option<Msisdn>) -> Self {
        let is_own = schedule.and_then(Schedule::current).zip(holder).map(|(run, holder)| run.msisdn == holder);
        Self {
            runs: schedule.map_or(0, |schedule| schedule.runs.len()),
            active: (is_own == Some(true)).into(),
            conflicts: (is_own == Some(false)).into(),
        }
    }

    fn exchange(&mut self, old: Self, new: Self) {
        self.runs = (self.runs + new.runs).saturating_sub(old.runs);
        self.active = (self.active + new.active).saturating_sub(old.active);
        self.conflicts = (self.conflicts + new.conflicts).saturating_sub(old.conflicts);
    }
}

impl Memory {
    pub fn run_counts(&self) -> RunCounts {
        *self.run_counts.lock()
    }

    pub(crate) fn set_schedule(&self, number: FunctionalNumber, new: Option<Schedule>) {
        let holder = self.registration(number).map(|held| held.holder);
        let counts = RunCounts::of(new.as_ref(), holder);
        let old = self.schedules.set(number, new);
        self.run_counts.lock().exchange(RunCounts::of(old.as_ref(), holder), counts);
    }

    pub(super) fn count_holder(&self, number: FunctionalNumber, old: Option<Msisdn>, new: Option<Msisdn>) {
        if let Some(schedule) = self.schedules.get(number) {
            self.run_counts.lock().exchange(RunCounts::of(Some(&schedule), old), RunCounts::of(Some(&schedule), new));
        }
    }
}
