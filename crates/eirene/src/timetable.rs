//! Numbers that the node gives to a mobile for a time, and takes back.

mod import;

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashSet;

pub use self::import::import;
use crate::{Action, Directory, FunctionalNumber, Ledger, Moment, Msisdn, Record, Registration, Source, StoreFault};

/// Of one number: more than a year of daily runs.
pub const MAX_RUNS: usize = 800;
pub const MAX_NUMBERS: usize = 500_000;
/// A run stays this long after its end, so that the night shift can still see it.
const KEPT: Duration = Duration::from_secs(24 * 3600);

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Stage {
    Planned,
    /// Another mobile had the number, or it was barred. The run starts as soon as it is to be had.
    Blocked,
    /// Whoever takes the number away afterwards means it: a run starts once.
    Started,
    /// Since it started, another mobile has got the number.
    Superseded,
    Over,
}

/// A row of the timetable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Run {
    pub from: Moment,
    /// Not included.
    pub until: Moment,
    pub msisdn: Msisdn,
    pub stage: Stage,
}

/// What an operator is shown of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Standing {
    Planned,
    Active,
    Conflict,
    /// Its time has not run out, but the number has been taken from its mobile.
    Vacated,
    Over,
}

impl Run {
    fn is_on(&self, now: Moment) -> bool {
        (self.from..self.until).contains(&now)
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.from < other.until && other.from < self.until
    }

    pub fn standing(&self, holder: Option<Msisdn>, now: Moment) -> Standing {
        match (holder, self.stage) {
            _ if self.until <= now => Standing::Over,
            _ if now < self.from => Standing::Planned,
            (Some(holder), _) if holder == self.msisdn => Standing::Active,
            (Some(_), _) => Standing::Conflict,
            (None, Stage::Planned | Stage::Blocked) => Standing::Planned,
            (None, _) => Standing::Vacated,
        }
    }

    /// The stage that it has to move to.
    fn next(
        &self,
        holder: impl FnOnce() -> Option<Msisdn>,
        is_barred: impl Fn() -> bool,
        now: Moment,
    ) -> Option<Stage> {
        if !self.is_on(now) {
            return (self.until <= now && self.stage != Stage::Over).then_some(Stage::Over);
        }
        match (self.stage, holder().is_some_and(|holder| holder != self.msisdn)) {
            (Stage::Planned | Stage::Blocked, false) if !is_barred() => Some(Stage::Started),
            (Stage::Planned, _) => Some(Stage::Blocked),
            (Stage::Started, true) => Some(Stage::Superseded),
            _ => None,
        }
    }
}

/// The runs of one number, in order and without overlap.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Schedule {
    pub number: FunctionalNumber,
    pub runs: Arc<[Run]>,
}

impl Schedule {
    /// Whether [`advance`] would change anything.
    pub fn is_due(&self, directory: &impl Directory, now: Moment) -> bool {
        let holder = || directory.registration(self.number).map(|held| held.holder);
        let mut begun = self.runs.iter().take_while(|run| run.from <= now);
        begun.any(|run| {
            run.until <= now.before(KEPT) || run.next(holder, || directory.is_barred(self.number), now).is_some()
        })
    }

    /// The run that was on when [`advance`] last had anything to do.
    pub fn current(&self) -> Option<Run> {
        self.runs.iter().copied().find(|run| !matches!(run.stage, Stage::Planned | Stage::Over))
    }
}

/// Does for one number whatever the clock has made due, however long ago.
pub fn advance(ledger: &mut dyn Ledger, number: FunctionalNumber) -> Result<(), StoreFault> {
    let (now, schedule) = (ledger.now(), ledger.schedules().get(number));
    let mut runs = schedule.as_ref().map(|schedule| schedule.runs.to_vec()).unwrap_or_default();
    let is_wanted = |held: &Registration| runs.iter().any(|run| run.is_on(now) && run.msisdn == held.holder);
    if let Some(held) = ledger.registration(number)?.filter(|held| held.source == Source::Timetable && !is_wanted(held))
    {
        ledger.release(number, held.holder)?;
        ledger.record(Record::ending(Action::Released, held))?;
    }
    let is_barred = ledger.is_barred(number)?;
    for run in &mut runs {
        let held = ledger.registration(number)?;
        let Some(next) = run.next(|| held.map(|held| held.holder), || is_barred, now) else { continue };
        let about = |action| Record::about(action, number, run.msisdn);
        match (std::mem::replace(&mut run.stage, next), next, held) {
            (_, Stage::Blocked, None) => {
                ledger.record(about(Action::RunMissed).detail("the number is barred"))?;
            }
            (_, Stage::Started, None) => {
                ledger.claim(number, run.msisdn, Source::Timetable)?;
                ledger.remove_notification(number, run.msisdn)?;
                ledger.record(about(Action::Activated))?;
            }
            (_, Stage::Blocked | Stage::Superseded, Some(Registration { holder, source, .. })) => {
                ledger.record(
                    about(Action::Conflict).detail(format_args!("{holder} holds the number, set by: {source}")),
                )?;
            }
            (Stage::Planned, Stage::Over, _) => {
                ledger.record(about(Action::RunMissed).detail("no node was running during its time"))?;
            }
            _ => {}
        }
    }
    runs.retain(|run| run.until > now.before(KEPT));
    let left = (!runs.is_empty()).then(|| Schedule { number, runs: runs.into() });
    if left != schedule {
        ledger.schedules().set(number, left);
    }
    Ok(())
}

/// Removes the run of a number that starts at `from`, or all of them. Returns how many there were.
pub fn remove(ledger: &mut dyn Ledger, number: FunctionalNumber, from: Option<Moment>) -> Result<usize, StoreFault> {
    remove_where(ledger, number, |run| from.is_none_or(|from| run.from == from), None)
}

/// Removes the runs that are left to mobiles which no longer exist.
pub(crate) fn remove_mobiles(
    ledger: &mut dyn Ledger,
    mobiles: &FxHashSet<Msisdn>,
    why: &str,
) -> Result<(), StoreFault> {
    if mobiles.is_empty() {
        return Ok(());
    }
    let (is_theirs, mut numbers) = (|run: &Run| run.stage != Stage::Over && mobiles.contains(&run.msisdn), Vec::new());
    ledger.schedules().for_each(&mut |it| numbers.extend(it.runs.iter().any(is_theirs).then_some(it.number)));
    numbers.sort_unstable();
    numbers.into_iter().try_for_each(|number| remove_where(ledger, number, is_theirs, Some(why)).map(drop))
}

fn remove_where(
    ledger: &mut dyn Ledger,
    number: FunctionalNumber,
    goes: impl Fn(&Run) -> bool,
    why: Option<&str>,
) -> Result<usize, StoreFault> {
    let runs = ledger.schedules().get(number).map(|schedule| schedule.runs).unwrap_or_default();
    let (gone, kept): (Vec<Run>, Vec<Run>) = runs.iter().partition(|run| goes(run));
    if !gone.is_empty() {
        ledger.schedules().set(number, Some(Schedule { number, runs: kept.into() }));
        let record = Record { number: Some(number), ..Record::new(Action::TimetableSet) };
        let why = why.map(|why| format!(": {why}")).unwrap_or_default();
        ledger.record(record.detail(format_args!("{} runs removed{why}", gone.len())))?;
        advance(ledger, number)?;
    }
    Ok(gone.len())
}
