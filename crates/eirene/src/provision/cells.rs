//! The `cells` table, and the positions of trains.

mod warnings;

use std::collections::BTreeMap;

use super::{Decision, Objection, RowObjection, Summary};
use crate::lda::{Duty, Period, Position, Post, Roster};
use crate::{Action, Ledger, Record, Root, Rules, StoreFault};

/// For one short code in one place. A row for each hour of the week still fits.
pub const MAX_DUTIES: usize = 200;
/// Short codes times places.
pub const MAX_POSTS: usize = 1_000_000;
pub const MAX_POSITIONS: usize = 200_000;
/// An import that touches more posts leaves one record in the history, and not one for each row.
const MAX_ITEMISED: usize = 2000;

/// With `replace`, rows that the table does not have are removed.
pub fn import_cells(
    ledger: &mut dyn Ledger,
    rules: &Rules,
    rows: &[(Post, Duty)],
    replace: bool,
) -> Decision<Summary, RowObjection> {
    let merged = match merge(ledger, rows, replace) {
        Ok(merged) => merged,
        Err(objection) => return Ok(Err(objection)),
    };
    let (mut summary, is_itemised) = (Summary::default(), merged.len() <= MAX_ITEMISED);
    for (&post, duties) in &merged {
        set_duties(ledger, post, duties, &mut summary, is_itemised)?;
    }
    let Summary { added, changed, removed, .. } = summary;
    if !is_itemised && added + changed + removed > 0 {
        let detail = format_args!("an import added {added} rows, changed {changed} and removed {removed}");
        ledger.record(Record::new(Action::CellSet).detail(detail))?;
    }
    summary.unchanged = rows.len().saturating_sub(added + changed);
    summary.warnings = warnings::of(ledger, rules, rows, &merged.into_keys().collect::<Vec<_>>());
    Ok(Ok(summary))
}

type Duties = BTreeMap<Period, Duty>;

/// What each post that the import touches is to have.
fn merge(
    ledger: &mut dyn Ledger,
    rows: &[(Post, Duty)],
    replace: bool,
) -> Result<BTreeMap<Post, Duties>, RowObjection> {
    let (mut merged, mut given) = (BTreeMap::<Post, Duties>::new(), BTreeMap::new());
    let mut count = if replace { 0 } else { ledger.rosters().count() };
    for (index, &(post, duty)) in rows.iter().enumerate() {
        let duties = merged.entry(post).or_insert_with(|| {
            let kept = ledger.rosters().get(post).filter(|_| !replace);
            count += usize::from(kept.is_none());
            kept.as_ref().map(by_period).unwrap_or_default()
        });
        duties.insert(duty.period, duty);
        let objection = match duties.len() {
            _ if *given.entry((post, duty.period)).or_insert(duty) != duty => Objection::Repeated,
            length if length > MAX_DUTIES => Objection::TooMany(MAX_DUTIES),
            _ if count > MAX_POSTS => Objection::TooMany(MAX_POSTS),
            _ => continue,
        };
        return Err(RowObjection { index, column: "short_code", objection });
    }
    if replace {
        ledger.rosters().for_each(&mut |roster| _ = merged.entry(roster.post).or_default());
    }
    Ok(merged)
}

fn by_period(roster: &Roster) -> Duties {
    roster.duties().iter().map(|duty| (duty.period, *duty)).collect()
}

fn set_duties(
    ledger: &mut dyn Ledger,
    post: Post,
    duties: &Duties,
    summary: &mut Summary,
    is_itemised: bool,
) -> Result<(), StoreFault> {
    let earlier = ledger.rosters().get(post).as_ref().map(by_period).unwrap_or_default();
    let mut record = |action, duty: &Duty| match is_itemised {
        true => {
            ledger.record(Record::new(action).detail(format_args!("{post}, {}: {}", duty.period, duty.destination)))
        }
        false => Ok(()),
    };
    for gone in earlier.values().filter(|duty| !duties.contains_key(&duty.period)) {
        summary.removed += 1;
        record(Action::CellRemoved, gone)?;
    }
    for duty in duties.values().filter(|duty| earlier.get(&duty.period) != Some(duty)) {
        *if earlier.contains_key(&duty.period) { &mut summary.changed } else { &mut summary.added } += 1;
        record(Action::CellSet, duty)?;
    }
    if earlier != *duties {
        let roster = (!duties.is_empty()).then(|| Roster::new(post, duties.values().copied().collect()));
        ledger.rosters().set(post, roster);
    }
    Ok(())
}

/// Removes all rows of one short code in one place, and returns how many there were.
pub fn remove_cells(ledger: &mut dyn Ledger, post: Post) -> Result<usize, StoreFault> {
    let mut summary = Summary::default();
    set_duties(ledger, post, &Duties::new(), &mut summary, true).map(|()| summary.removed)
}

/// Returns the position in force: a report that arrives after a later one changes nothing. None is in the history.
pub fn report_position(ledger: &mut dyn Ledger, position: Position) -> Result<Position, Objection> {
    let positions = ledger.positions();
    match positions.get(position.train) {
        Some(later) if later.at > position.at => return Ok(later),
        None if positions.count() >= MAX_POSITIONS => return Err(Objection::TooMany(MAX_POSITIONS)),
        _ => positions.set(position.train, Some(position)),
    }
    Ok(position)
}

/// Removes the positions of those `trains` that have no fresh one.
pub fn forget_positions(ledger: &mut dyn Ledger, rules: &Rules, trains: &[Root]) -> Result<(), StoreFault> {
    let now = ledger.now();
    for &train in trains {
        if ledger.positions().get(train).is_some_and(|position| !rules.places.is_fresh(&position, now)) {
            ledger.positions().set(train, None);
        }
    }
    Ok(())
}
