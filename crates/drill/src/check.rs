//! Judges a history. Each check returns its objections.

mod linearizable;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::{Range, RangeBounds};
use std::time::Duration;

use crate::history::{Answer, Exchange, Fault, History, Number, Request, overlap};
use crate::report::Report;

fn by_number(history: &History) -> BTreeMap<Number, Vec<&Exchange>> {
    let mut numbers = BTreeMap::<_, Vec<_>>::new();
    history.exchanges.iter().for_each(|exchange| numbers.entry(exchange.number).or_default().push(exchange));
    numbers
}

fn may_be_stale(history: &History, exchange: &Exchange) -> bool {
    exchange.request == Request::Route
        && history.outages.iter().any(|(node, time)| *node == exchange.node && overlap(time, &exchange.time))
}

/// The numbers whose answers fit no order of their requests, each with its evidence.
pub(crate) fn not_linearizable(history: &History, among: impl RangeBounds<Number>) -> BTreeMap<Number, String> {
    let judge = |(number, mut exchanges): (Number, Vec<&Exchange>)| {
        exchanges.retain(|exchange| !may_be_stale(history, exchange));
        linearizable::objection(&exchanges).map(|objection| (number, format!("{number}: {objection}")))
    };
    by_number(history).into_iter().filter(|(number, _)| among.contains(number)).filter_map(judge).collect()
}

/// An answer from the last known state must still be one that was once true.
fn invented_routes(history: &History) -> Vec<String> {
    let was_once_true = |route: &Exchange, all: &[&Exchange]| match route.answer {
        Answer::Holder(mobile) => {
            all.iter().any(|it| it.may_have_done(Request::Register(mobile)) && it.time.start <= route.time.end)
        }
        ref other => *other == Answer::Free,
    };
    let numbers = by_number(history);
    let routes = numbers.values().flat_map(|all| {
        all.iter().filter(move |it| may_be_stale(history, it) && it.answer.is_definite() && !was_once_true(it, all))
    });
    routes.map(|route| route.to_string()).collect()
}

/// A mobile is told that it was forced out unless it gets the number back, and is not told otherwise.
fn wrong_notifications(history: &History) -> Vec<String> {
    let (numbers, mut notices, mut objections) = (by_number(history), BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for notice in &history.notices {
        notices.entry(notice.number).or_default().push(notice);
        let mut causes = numbers.get(&notice.number).into_iter().flatten();
        if !causes.any(|it| it.may_have_done(Request::ForceOut(notice.mobile)) && it.time.start <= notice.at) {
            objections.push(format!("nobody was forced out: {notice:?}"));
        }
    }
    for removal in history.exchanges.iter().filter(|it| it.answer == Answer::Removed) {
        let (Request::ForceOut(mobile), since) = (removal.request, removal.time.start) else { continue };
        let mut told = notices.get(&removal.number).into_iter().flatten();
        let mut others = numbers.get(&removal.number).into_iter().flatten();
        let is_later = |it: &Exchange| it.time.end >= since || it.answer.is_unknown();
        if !told.any(|it| it.mobile == mobile && it.is_acknowledged && it.at >= since)
            && !others.any(|it| it.may_have_done(Request::Register(mobile)) && is_later(it))
        {
            objections.push(format!("never notified: {removal}"));
        }
    }
    objections
}

/// A fault proves nothing unless it strikes a change in flight.
fn idle_faults(history: &History) -> Vec<String> {
    let changes: Vec<_> = history.exchanges.iter().filter(|it| it.request.is_change()).collect();
    let met_load = |fault: &Fault| {
        changes.iter().any(|it| it.node == fault.node && it.time.contains(&fault.time.start))
            && changes.iter().any(|it| it.answer.acknowledges_change() && fault.time.contains(&it.time.start))
    };
    history.faults.iter().filter(|fault| !met_load(fault)).map(|fault| format!("{fault:?}")).collect()
}

/// The longest pause between two of the ascending `moments` that touches `time`.
fn longest_gap(moments: &[Duration], time: &Range<Duration>) -> Duration {
    let (first, last) = (moments.partition_point(|at| *at < time.start), moments.partition_point(|at| *at <= time.end));
    let before = first.checked_sub(1).and_then(|index| moments.get(index)).unwrap_or(&time.start);
    let within = moments.get(first..last).unwrap_or_default();
    let ends = within.iter().chain([moments.get(last).unwrap_or(&time.end)]);
    [before].into_iter().chain(within).zip(ends).map(|(from, to)| to.saturating_sub(*from)).max().unwrap_or_default()
}

fn long_gaps(history: &History) -> Vec<String> {
    let judge = |fault: &Fault| {
        let gap = longest_gap(&history.routed, &fault.time);
        (gap > fault.gap_limit?).then(|| format!("no call was routed for {gap:.2?}: {fault:?}"))
    };
    history.faults.iter().filter_map(judge).collect()
}

fn print_figures(history: &History) {
    let changed = history.exchanges.iter().filter(|it| it.answer.acknowledges_change());
    let changed: Vec<_> = changed.map(|it| it.time.end).collect();
    let changes = |wanted: fn(&Answer) -> bool| {
        history.exchanges.iter().filter(|it| it.request.is_change() && wanted(&it.answer)).count()
    };
    println!(
        "{} requests for {} numbers. Changes: {} acknowledged, {} systemFailure, {} aborted, {} unanswered",
        history.exchanges.len(),
        by_number(history).len(),
        changed.len(),
        changes(|answer| *answer == Answer::SystemFailure),
        changes(|answer| *answer == Answer::Abort),
        changes(|answer| *answer == Answer::Missing),
    );
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    history.faults.iter().for_each(|fault| kinds.entry(fault.name).or_default().push(&fault.time));
    println!("  {:<24}{:>6}{:>24}{:>12}", "fault", "times", "longest gap in calls", "in changes");
    for (name, times) in kinds {
        let longest = |moments| times.iter().map(|time| longest_gap(moments, time).as_millis()).max().unwrap_or(0);
        println!("  {name:<24}{:>6}{:>21} ms{:>9} ms", times.len(), longest(&history.routed), longest(&changed));
    }
}

pub(crate) fn all(history: &History, report: &mut Report) {
    print_figures(history);
    report.judge(
        "each number's history is linearizable, and nothing acknowledged is lost",
        not_linearizable(history, ..).into_values(),
    );
    let told = history.notices.len();
    report
        .judge(&format!("whoever was forced out is notified, and nobody else ({told})"), wrong_notifications(history));
    report.judge(&format!("every fault met load ({})", history.faults.len()), idle_faults(history));
    report.judge("every message from a node is in order", history.oddities.clone());
    if !history.outages.is_empty() {
        let count = history.exchanges.iter().filter(|it| may_be_stale(history, it)).count();
        report.judge(&format!("a route from the last known state was once true ({count})"), invented_routes(history));
    }
    if let Some(limit) = history.faults.iter().find_map(|fault| fault.gap_limit) {
        report.judge(&format!("losing a node stops calls for under {limit:?}"), long_gaps(history));
    }
}
