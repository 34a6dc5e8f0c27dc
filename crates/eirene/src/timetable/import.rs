//! Merging a file's runs with those that are stored.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{MAX_NUMBERS, MAX_RUNS, Run, Schedule, Stage, advance};
use crate::provision::{Decision, Objection, RowObjection, Summary};
use crate::{Action, CallType, FunctionalNumber, Ledger, Moment, Record};

/// A run that lasts longer is more likely a slip in a date.
const LONGEST_DAYS: u64 = 3;

/// By their starts. A run from the file has the index of its row.
type Runs = BTreeMap<Moment, (Run, Option<usize>)>;
type Merged = BTreeMap<FunctionalNumber, Runs>;

/// Adds or replaces runs, and starts those that are on. With `replace`, all others are removed unless they are on.
pub fn import(
    ledger: &mut dyn Ledger,
    rows: &[(FunctionalNumber, Run)],
    replace: bool,
) -> Decision<Summary, RowObjection> {
    let merged = match gather(ledger, rows)?.and_then(|given| merge(ledger, given, replace)) {
        Ok(merged) => merged,
        Err(objection) => return Ok(Err(objection)),
    };
    let (now, mut summary) = (ledger.now(), Summary::default());
    let (mut released, mut kept, mut moved) = (Vec::new(), Vec::new(), Vec::new());
    for (number, runs) in merged {
        let earlier = ledger.schedules().get(number).map(|schedule| schedule.runs).unwrap_or_default();
        let mut gone: Vec<_> = earlier.iter().filter(|run| !runs.contains_key(&run.from)).collect();
        let mut later = Vec::with_capacity(runs.len());
        for (run, row) in runs.into_values() {
            kept.extend((replace && row.is_none()).then_some(number));
            let stored = earlier.iter().find(|stored| stored.from == run.from).or_else(|| {
                let stored = gone.extract_if(.., |stored| is_retimed(stored, &run)).next();
                stored.inspect(|_| moved.push(number))
            });
            later.push(succeed(stored, run, now, &mut summary));
        }
        summary.removed += gone.len();
        if *later != *earlier {
            let holder = ledger.registration(number)?.map(|held| held.holder);
            ledger.schedules().set(number, Some(Schedule { number, runs: later.into() }));
            advance(ledger, number)?;
            let is_lost = holder.is_some() && holder != ledger.registration(number)?.map(|held| held.holder);
            released.extend(is_lost.then_some(number));
        }
    }
    let Summary { added, changed, removed, .. } = summary;
    summary.unchanged = rows.len().saturating_sub(added + changed);
    summary.registrations_removed = released.len();
    let past = rows.iter().filter(|(_, run)| run.until <= now).count();
    summary.warnings.extend((past > 0).then(|| format!("{past} of the {} rows end in the past", rows.len())));
    let long = rows.iter().filter(|(_, run)| run.until.since(run.from) > Duration::from_secs(LONGEST_DAYS * 24 * 3600));
    let warnings = [
        warning(&long.map(|row| row.0).collect::<Vec<_>>(), &format!("a run lasts more than {LONGEST_DAYS} days")),
        warning(&moved, "a row replaces the run of the same mobile that it overlaps"),
        warning(&kept, "a run that the file does not have is on, and stays"),
        warning(&released, "the number is taken from a mobile whose run had started"),
    ];
    summary.warnings.extend(warnings.into_iter().flatten());
    if added + changed + removed > 0 {
        ledger.record(
            Record::new(Action::TimetableSet)
                .detail(format_args!("{added} runs added, {changed} changed, {removed} removed")),
        )?;
    }
    Ok(Ok(summary))
}

fn warning(numbers: &[FunctionalNumber], what: &str) -> Option<String> {
    Some(match numbers.split_first()? {
        (only, []) => format!("{only}: {what}"),
        (first, more) => format!("{first} and {} more: {what}", more.len()),
    })
}

fn is_retimed(stored: &Run, run: &Run) -> bool {
    stored.msisdn == run.msisdn && stored.overlaps(run)
}

/// The run as it takes the place of `stored`.
fn succeed(stored: Option<&Run>, mut run: Run, now: Moment, summary: &mut Summary) -> Run {
    match stored {
        Some(stored) if *stored == (Run { stage: stored.stage, ..run }) => return *stored,
        // A train that is late keeps its number, and one that has given it up does not get it back.
        Some(stored) if stored.msisdn == run.msisdn && stored.stage != Stage::Over && run.from <= now => {
            (run.stage, summary.changed) = (stored.stage, summary.changed + 1);
        }
        Some(_) => summary.changed += 1,
        None => summary.added += 1,
    }
    if run.until <= now { Run { stage: Stage::Over, ..run } } else { run }
}

fn gather(ledger: &mut dyn Ledger, rows: &[(FunctionalNumber, Run)]) -> Decision<Merged, RowObjection> {
    let mut given = Merged::new();
    for (index, &(number, run)) in rows.iter().enumerate() {
        let runs = given.entry(number).or_default();
        let (first, _) = *runs.entry(run.from).or_insert((run, Some(index)));
        let objection = match first {
            _ if number.call_type() == CallType::ShortCode => Objection::ShortCode(number),
            _ if ledger.is_barred(number)? => Objection::Barred(number),
            first if first != run => Objection::Repeated,
            _ if runs.len() > MAX_RUNS => Objection::TooMany(MAX_RUNS),
            _ => continue,
        };
        return Ok(Err(RowObjection { index, column: "functional_number", objection }));
    }
    Ok(Ok(given))
}

/// Adds the stored runs that stay, so that each number which the import touches has all that it is to have.
fn merge(ledger: &mut dyn Ledger, mut merged: Merged, replace: bool) -> Result<Merged, RowObjection> {
    if replace {
        ledger.schedules().for_each(&mut |schedule| _ = merged.entry(schedule.number).or_default());
    }
    let (now, mut count) = (ledger.now(), ledger.schedules().count());
    let mut latest_new = None;
    for (&number, runs) in &mut merged {
        let stored = ledger.schedules().get(number).map(|schedule| schedule.runs).unwrap_or_default();
        let given: Vec<Run> = runs.values().map(|(run, _)| *run).collect();
        let is_replaced = |old: &Run, new: &Run| {
            let overlaps_no_other = || stored.iter().all(|other| other == old || !other.overlaps(new));
            if replace {
                old.overlaps(new)
            } else {
                old.from == new.from || is_retimed(old, new) && overlaps_no_other()
            }
        };
        let stays = |old: &&Run| (!replace || old.is_on(now)) && !given.iter().any(|new| is_replaced(old, new));
        runs.extend(stored.iter().filter(stays).map(|run| (run.from, (*run, None))));
        check(number, runs)?;
        count = (count + usize::from(stored.is_empty())).saturating_sub(runs.is_empty().into());
        latest_new = latest_new.max(latest_row(runs).filter(|_| stored.is_empty()));
    }
    match latest_new.filter(|_| count > MAX_NUMBERS) {
        Some(index) => {
            Err(RowObjection { index, column: "functional_number", objection: Objection::TooMany(MAX_NUMBERS) })
        }
        None => Ok(merged),
    }
}

fn latest_row(runs: &Runs) -> Option<usize> {
    runs.values().filter_map(|(_, row)| *row).max()
}

fn check(number: FunctionalNumber, runs: &Runs) -> Result<(), RowObjection> {
    if let Some(index) = latest_row(runs).filter(|_| runs.len() > MAX_RUNS) {
        return Err(RowObjection { index, column: "functional_number", objection: Objection::TooMany(MAX_RUNS) });
    }
    for (first, second) in
        runs.values().zip(runs.values().skip(1)).filter(|(first, second)| first.0.overlaps(&second.0))
    {
        let (own, (other, row)) = if first.1 > second.1 { (first, *second) } else { (second, *first) };
        if let Some(index) = own.1 {
            return Err(RowObjection { index, column: "from", objection: Objection::Overlap(number, other, row) });
        }
    }
    Ok(())
}
