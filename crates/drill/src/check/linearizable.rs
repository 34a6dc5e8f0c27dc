//! One number as a sequential object, for the Wing-Gong-Lowe checker of `todc-utils`.

use std::cell::Cell;
use std::time::Duration;

use todc_utils::{Action, History, Specification, WGLChecker};

use crate::history::{Answer, Exchange, Mobile, Request};

/// The search is exponential at worst. One that takes more steps counts as a failure.
const MAX_STEPS: u32 = 5_000_000;
const SHOWN_EXCHANGES: usize = 25;

/// The answer that a request must get, and the holder afterwards.
fn follow_me(request: Request, holder: Option<Mobile>) -> (Answer, Option<Mobile>) {
    match (request, holder) {
        (Request::Register(mobile), _) if holder.is_none_or(|it| it == mobile) => (Answer::Registered, Some(mobile)),
        (Request::Register(_), _) => (Answer::Taken, holder),
        (_, None) => (Answer::Free, None),
        (Request::Deregister(mobile) | Request::ForceOut(mobile), Some(it)) if it == mobile => (Answer::Removed, None),
        (Request::Deregister(_) | Request::ForceOut(_), _) => (Answer::NotTheHolder, holder),
        (Request::Interrogate | Request::Route, Some(it)) => (Answer::Holder(it), holder),
    }
}

#[derive(Debug, Clone, Copy)]
struct Step<'a> {
    exchange: &'a Exchange,
    is_open: bool,
    steps_left: &'a Cell<u32>,
}

impl Specification for Step<'_> {
    type State = Option<Mobile>;
    type Operation = Self;

    fn init() -> Self::State {
        None
    }

    fn apply(step: &Self, holder: &Self::State) -> (bool, Self::State) {
        step.steps_left.update(|left| left.saturating_sub(1));
        let (answer, holder) = follow_me(step.exchange.request, *holder);
        (step.steps_left.get() > 0 && (step.is_open || answer == step.exchange.answer), holder)
    }
}

/// Judges what was known at `now`. `None` if the search was given up.
///
/// A change without an outcome never returns. So it may take effect at any later time, or after all else, which is
/// as good as never. One that got systemFailure is left out, so any trace of it breaks the history.
fn is_linearizable(exchanges: &[&Exchange], now: Duration) -> Option<bool> {
    let (steps_left, mut events) = (&Cell::new(MAX_STEPS), Vec::new());
    for (process, &exchange) in exchanges.iter().enumerate() {
        let is_open = exchange.answer.is_unknown() || exchange.time.end > now;
        let is_void = exchange.answer == Answer::SystemFailure || is_open && !exchange.request.is_change();
        if exchange.time.start <= now && !is_void {
            let step = Step { exchange, is_open, steps_left };
            events.push((exchange.time.start, process, Action::Call(step)));
            events.push((if is_open { Duration::MAX } else { exchange.time.end }, process, Action::Response(step)));
        }
    }
    events.sort_by_key(|(at, _, action)| (*at, matches!(action, Action::Response(_))));
    let actions: Vec<_> = events.into_iter().map(|(_, process, action)| (process, action)).collect();
    let is_found = actions.is_empty() || WGLChecker::<Step<'_>>::is_linearizable(History::from_actions(actions));
    (is_found || steps_left.get() > 0).then_some(is_found)
}

/// Names the first answer that cannot be, after those that led up to it. `exchanges` are in the order of their ends.
pub(super) fn objection(exchanges: &[&Exchange]) -> Option<String> {
    let (verdict, shown) = match is_linearizable(exchanges, Duration::MAX) {
        Some(true) => return None,
        Some(false) => {
            let sound = exchanges.partition_point(|it| is_linearizable(exchanges, it.time.end) == Some(true));
            (
                "no order of the requests explains the last of these answers",
                exchanges.get(..=sound).unwrap_or(exchanges),
            )
        }
        None => ("the search for an order was given up", exchanges),
    };
    let lines = shown.iter().skip(shown.len().saturating_sub(SHOWN_EXCHANGES));
    Some(lines.fold(verdict.to_owned(), |text, exchange| format!("{text}\n  {exchange}")))
}
