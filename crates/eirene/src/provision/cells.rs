//! The `cells` table, and the positions of trains.

use std::collections::{BTreeMap, BTreeSet};

use super::{Decision, Objection, RowObjection, Summary};
use crate::lda::{self, Duty, Period, Place, Position, Post, Roster, ShortCode, WeekTime};
use crate::{Action, Ledger, Record, Root, Rules, StoreFault};

/// For one short code in one place. A row for each hour of the week still fits.
pub const MAX_DUTIES: usize = 200;
/// Short codes times places.
pub const MAX_POSTS: usize = 1_000_000;
pub const MAX_POSITIONS: usize = 200_000;
/// Of each kind. The others are counted.
const MAX_WARNINGS: usize = 20;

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
    let mut summary = Summary::default();
    for (&post, duties) in &merged {
        set_duties(ledger, post, duties, &mut summary)?;
    }
    summary.unchanged = rows.len().saturating_sub(summary.added + summary.changed);
    let overlaps = merged.keys().filter_map(|post| overlap(&ledger.rosters().get(*post)?));
    summary.warnings = some_of(overlaps, "short codes have rows that overlap");
    let places = merged.iter().filter(|(_, duties)| !duties.is_empty()).map(|(post, _)| post.place);
    let gaps = places.collect::<BTreeSet<_>>().into_iter().filter_map(|place| gap(ledger, rules, place));
    summary.warnings.extend(some_of(gaps, "places lack a primary controller"));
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

fn set_duties(ledger: &mut dyn Ledger, post: Post, duties: &Duties, summary: &mut Summary) -> Result<(), StoreFault> {
    let earlier = ledger.rosters().get(post).as_ref().map(by_period).unwrap_or_default();
    let describe =
        |action, duty: &Duty| Record::new(action).detail(format_args!("{post}, {}: {}", duty.period, duty.destination));
    for gone in earlier.values().filter(|duty| !duties.contains_key(&duty.period)) {
        summary.removed += 1;
        ledger.record(describe(Action::CellRemoved, gone))?;
    }
    for duty in duties.values().filter(|duty| earlier.get(&duty.period) != Some(duty)) {
        *if earlier.contains_key(&duty.period) { &mut summary.changed } else { &mut summary.added } += 1;
        ledger.record(describe(Action::CellSet, duty))?;
    }
    if earlier != *duties {
        let roster = (!duties.is_empty()).then(|| Roster::new(post, duties.values().copied().collect()));
        ledger.rosters().set(post, roster);
    }
    Ok(())
}

fn overlap(roster: &Roster) -> Option<String> {
    let duties = roster.duties();
    let mut pairs = duties.iter().zip(1..).flat_map(|(one, next)| duties.iter().skip(next).map(move |it| (one, it)));
    pairs.find_map(|(Duty { period: first, .. }, Duty { period: second, .. })| {
        let time = first.overlap(*second)?;
        Some(format!("{}: {first} and {second} overlap, as on {time}; the former wins", roster.post))
    })
}

fn gap(ledger: &mut dyn Ledger, rules: &Rules, place: Place) -> Option<String> {
    let code = ShortCode::PRIMARY_CONTROLLER;
    let rosters: Vec<_> = lda::posts(code, place, None).filter_map(|post| ledger.rosters().get(post)).collect();
    let ends = rosters.iter().flat_map(Roster::duties).flat_map(|duty| duty.period.ends());
    let is_open = |time: &WeekTime| rosters.iter().all(|roster| roster.at(*time).is_none());
    let time = ends.chain([WeekTime::default()]).filter(is_open).min()?;
    let when = if rosters.is_empty() { String::new() } else { format!(" on {time}") };
    let then = if rules.places.defaults.contains_key(&code) { "gets the default" } else { "is released" };
    // A wider place needs none if each cell in it has its own.
    let is_needed = !rosters.is_empty() || place.parts().iter().all(Option::is_some);
    is_needed.then(|| format!("{place} has no primary controller{when}: a call to {code} {then}"))
}

fn some_of(mut warnings: impl Iterator<Item = String>, what: &str) -> Vec<String> {
    let mut first: Vec<_> = warnings.by_ref().take(MAX_WARNINGS).collect();
    first.extend(Some(warnings.count()).filter(|more| *more > 0).map(|more| format!("{more} more {what}")));
    first
}

/// Removes all rows of one short code in one place, and returns how many there were.
pub fn remove_cells(ledger: &mut dyn Ledger, post: Post) -> Result<usize, StoreFault> {
    let mut summary = Summary::default();
    set_duties(ledger, post, &Duties::new(), &mut summary).map(|()| summary.removed)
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
