//! Numbers that the node gives to a mobile for a time, and takes back.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use crate::provision::{Decision, Objection, RowObjection, Summary};
use crate::{Action, CallType, FunctionalNumber, Ledger, Moment, Msisdn, Record, Registration, Source, StoreFault};

/// Of one number: more than a year of daily runs.
pub const MAX_RUNS: usize = 800;
pub const MAX_NUMBERS: usize = 500_000;
/// A run stays this long after its end, so that the night shift can still see it.
const KEPT: Duration = Duration::from_secs(24 * 3600);

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Stage {
    Planned,
    /// Another mobile had the number. The run starts as soon as that gives it up.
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
    fn next(&self, holder: impl FnOnce() -> Option<Msisdn>, now: Moment) -> Option<Stage> {
        if !self.is_on(now) {
            return (self.until <= now && self.stage != Stage::Over).then_some(Stage::Over);
        }
        match (self.stage, holder().is_some_and(|holder| holder != self.msisdn)) {
            (Stage::Planned | Stage::Blocked, false) => Some(Stage::Started),
            (Stage::Planned, true) => Some(Stage::Blocked),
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
    pub fn is_due(&self, holder: impl Fn() -> Option<Msisdn>, now: Moment) -> bool {
        let mut begun = self.runs.iter().take_while(|run| run.from <= now);
        begun.any(|run| run.until <= now.before(KEPT) || run.next(&holder, now).is_some())
    }

    pub fn current(&self, now: Moment) -> Option<Run> {
        self.runs.iter().copied().find(|run| run.is_on(now))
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
    for run in &mut runs {
        let held = ledger.registration(number)?;
        let Some(next) = run.next(|| held.map(|held| held.holder), now) else { continue };
        let about = |action| Record::about(action, number, run.msisdn);
        match (std::mem::replace(&mut run.stage, next), next, held) {
            (_, Stage::Started, None) if ledger.is_barred(number)? => {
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

type Runs = BTreeMap<Moment, Run>;

/// Adds or replaces runs, and starts those that are on. With `replace`, all others are removed.
pub fn import(
    ledger: &mut dyn Ledger,
    rows: &[(FunctionalNumber, Run)],
    replace: bool,
) -> Decision<Summary, RowObjection> {
    let (mut merged, mut summary) = (BTreeMap::new(), Summary::default());
    if let Err(objection) = merge(ledger, rows, replace, &mut merged)? {
        return Ok(Err(objection));
    }
    let now = ledger.now();
    for (number, mut runs) in merged {
        let earlier = ledger.schedules().get(number).map(|schedule| schedule.runs).unwrap_or_default();
        summary.removed += earlier.iter().filter(|run| !runs.contains_key(&run.from)).count();
        for run in runs.values_mut() {
            match earlier.iter().find(|stored| stored.from == run.from) {
                Some(stored) if (stored.until, stored.msisdn) == (run.until, run.msisdn) => {
                    *run = *stored;
                    continue;
                }
                // A train that is late keeps its number, and one that has given it up does not get it back.
                Some(stored) if stored.msisdn == run.msisdn && stored.stage != Stage::Over => {
                    (run.stage, summary.changed) = (stored.stage, summary.changed + 1);
                }
                Some(_) => summary.changed += 1,
                None => summary.added += 1,
            }
            if run.until <= now {
                run.stage = Stage::Over;
            }
        }
        if !runs.values().eq(earlier.iter()) {
            ledger.schedules().set(number, Some(Schedule { number, runs: runs.into_values().collect() }));
            advance(ledger, number)?;
        }
    }
    let Summary { added, changed, removed, .. } = summary;
    summary.unchanged = rows.len().saturating_sub(added + changed);
    let past = rows.iter().filter(|(_, run)| run.until <= now).count();
    summary.warnings.extend((past > 0).then(|| format!("{past} of the {} rows end in the past", rows.len())));
    if added + changed + removed > 0 {
        ledger.record(
            Record::new(Action::TimetableSet)
                .detail(format_args!("{added} runs added, {changed} changed, {removed} removed")),
        )?;
    }
    Ok(Ok(summary))
}

/// Gathers the runs that each number which the import touches is to have.
fn merge(
    ledger: &mut dyn Ledger,
    rows: &[(FunctionalNumber, Run)],
    replace: bool,
    merged: &mut BTreeMap<FunctionalNumber, Runs>,
) -> Decision<(), RowObjection> {
    let refuse = |index, column, objection| Ok(Err(RowObjection { index, column, objection }));
    let (mut given, mut count) = (BTreeMap::new(), if replace { 0 } else { ledger.schedules().count() });
    for (index, &(number, run)) in rows.iter().enumerate() {
        let runs = merged.entry(number).or_insert_with(|| {
            let kept = ledger.schedules().get(number).filter(|_| !replace);
            count += usize::from(kept.is_none());
            kept.iter().flat_map(|schedule| schedule.runs.iter()).map(|run| (run.from, *run)).collect()
        });
        runs.insert(run.from, run);
        let objection = match runs.len() {
            _ if number.call_type() == CallType::ShortCode => Objection::ShortCode(number),
            _ if ledger.is_barred(number)? => Objection::Barred(number),
            _ if *given.entry((number, run.from)).or_insert(run) != run => Objection::Repeated,
            length if length > MAX_RUNS => Objection::TooMany(MAX_RUNS),
            _ if count > MAX_NUMBERS => Objection::TooMany(MAX_NUMBERS),
            _ => continue,
        };
        return refuse(index, "functional_number", objection);
    }
    for (index, (number, run)) in rows.iter().enumerate() {
        let Some(runs) = merged.get(number) else { continue };
        let before = runs.range(..run.from).next_back().filter(|(_, before)| before.until > run.from);
        let after = runs.range(run.from..).nth(1).filter(|(_, after)| after.from < run.until);
        if let Some((_, other)) = before.or(after) {
            return refuse(index, "from", Objection::Overlap(*number, other.msisdn));
        }
    }
    if replace {
        ledger.schedules().for_each(&mut |schedule| _ = merged.entry(schedule.number).or_default());
    }
    Ok(Ok(()))
}

/// Removes the run of a number that starts at `from`, or all of them. Returns how many there were.
pub fn remove(ledger: &mut dyn Ledger, number: FunctionalNumber, from: Option<Moment>) -> Result<usize, StoreFault> {
    let runs = ledger.schedules().get(number).map(|schedule| schedule.runs).unwrap_or_default();
    let (gone, kept): (Vec<Run>, Vec<Run>) = runs.iter().partition(|run| from.is_none_or(|from| run.from == from));
    if !gone.is_empty() {
        ledger.schedules().set(number, Some(Schedule { number, runs: kept.into() }));
        let record = Record { number: Some(number), ..Record::new(Action::TimetableSet) };
        ledger.record(record.detail(format_args!("{} runs removed", gone.len())))?;
        advance(ledger, number)?;
    }
    Ok(gone.len())
}
