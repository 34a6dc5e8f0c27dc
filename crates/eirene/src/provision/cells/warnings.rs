//! What may be a mistake in the `cells` table, as an import leaves it.

use std::collections::BTreeSet;

use crate::lda::{self, Duty, Place, Post, Roster, ShortCode, WeekTime};
use crate::{Ledger, Rules};

/// Of each kind. The others are counted.
const MAX_WARNINGS: usize = 20;
const PRIMARY: ShortCode = ShortCode::PRIMARY_CONTROLLER;

/// `touched` are the posts that the import has set or removed.
pub(super) fn of(ledger: &mut dyn Ledger, rules: &Rules, rows: &[(Post, Duty)], touched: &[Post]) -> Vec<String> {
    let given: BTreeSet<_> = rows.iter().map(|(post, duty)| (*post, duty.period)).collect();
    let rosters = touched.iter().filter_map(|post| ledger.rosters().get(*post));
    let overlapping = rosters.flat_map(|roster| overlaps(&roster, &|duty| given.contains(&(roster.post, duty.period))));
    let mut warnings = some_of(overlapping, "pairs of rows overlap");

    let networks: BTreeSet<_> = rows.iter().map(|(post, _)| post.place.network()).collect();
    warnings.extend(some_of(networks.into_iter().filter_map(|it| unknown_network(rules, it)), "networks are unknown"));

    // A wider place needs no primary controller of its own if the places in it have theirs.
    let mut around_one = BTreeSet::new();
    ledger.rosters().for_each(&mut |roster| {
        let post = roster.post;
        if post.code == PRIMARY && post.area.is_none() {
            around_one.extend(post.place.and_wider().skip(1));
        }
    });
    let places: BTreeSet<_> = touched.iter().map(|post| post.place).collect();
    let gaps = places.into_iter().filter_map(|place| gap(ledger, rules, place, around_one.contains(&place)));
    warnings.extend(some_of(gaps, "places lack a primary controller"));
    warnings
}

fn overlaps(roster: &Roster, is_given: &dyn Fn(&Duty) -> bool) -> Vec<String> {
    let duties = roster.duties();
    let pairs = duties.iter().zip(1..).flat_map(|(one, next)| duties.iter().skip(next).map(move |it| (one, it)));
    let told = pairs.filter_map(|(winner, loser)| {
        let (first, second) = (winner.period, loser.period);
        let time = first.overlap(second)?;
        let remark = if is_given(winner) { "" } else { ", and is not in this file: --replace would remove it" };
        Some(format!("{}: {first} and {second} overlap, as on {time}; the former wins{remark}", roster.post))
    });
    told.collect()
}

fn unknown_network(rules: &Rules, network: Place) -> Option<String> {
    let home = Place::of_network(rules.networks.home().plmn?);
    match network.plmn() {
        Some(plmn) => {
            (rules.networks.of_plmn(plmn).is_none()).then(|| format!("{network} is the plmn of no [[network]]"))
        }
        None => {
            (!home.lies_in(network)).then(|| format!("rows for {network} do not count abroad, as they name no MNC"))
        }
    }
}

/// A neighbour's own FFN answers for its cells.
fn gap(ledger: &mut dyn Ledger, rules: &Rules, place: Place, is_around_one: bool) -> Option<String> {
    let network = place.plmn().and_then(|plmn| rules.networks.of_plmn(plmn));
    if network.is_some_and(|network| network.code != rules.networks.home().code) {
        return None;
    }
    let rosters: Vec<_> = lda::posts(PRIMARY, place, None).filter_map(|post| ledger.rosters().get(post)).collect();
    let ends = rosters.iter().flat_map(Roster::duties).flat_map(|duty| duty.period.ends());
    let is_open = |time: &WeekTime| rosters.iter().all(|roster| roster.at(*time).is_none());
    let time = ends.chain([WeekTime::default()]).filter(is_open).min()?;
    let when = if rosters.is_empty() { String::new() } else { format!(" on {time}") };
    let then = if rules.places.defaults.contains_key(&PRIMARY) { "gets the default" } else { "is released" };
    (!rosters.is_empty() || !is_around_one)
        .then(|| format!("{place} has no primary controller{when}: a call to {PRIMARY} {then}"))
}

fn some_of(mut warnings: impl Iterator<Item = String>, what: &str) -> Vec<String> {
    let mut first: Vec<_> = warnings.by_ref().take(MAX_WARNINGS).collect();
    first.extend(Some(warnings.count()).filter(|more| *more > 0).map(|more| format!("{more} more {what}")));
    first
}
