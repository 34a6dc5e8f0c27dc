//! What was sent and what arrived, and where the two disagree.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;

use crate::history::{Mobile, Number, Side};

/// The dispatcher's functional number.
pub(crate) const DESK: &str = "04971234501";
const REPORT_ODDS: u8 = 8;
const LONGEST_TEXT: u32 = 160;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Party {
    Mobile(Mobile),
    Desk,
}

/// How a report names its message.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Handle {
    Reference(Mobile, u8),
    Id(String),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Letter {
    pub(crate) from: Party,
    pub(crate) to: Party,
    /// It asks for a report. From a mobile, with this reference.
    pub(crate) report: Option<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Accepted,
    Refused,
    /// No answer came, so it may arrive or not.
    Unknown,
}

#[derive(Debug)]
struct Entry {
    letter: Letter,
    node: Side,
    verdict: Verdict,
    handle: Option<Handle>,
    arrivals: usize,
}

#[derive(Default)]
pub(crate) struct Ledger {
    entries: BTreeMap<u32, Entry>,
    handles: HashSet<Handle>,
    reports: HashMap<Handle, usize>,
    /// What arrived changed, at the wrong party, or was never sent.
    pub(crate) wrong: Vec<String>,
}

impl Party {
    pub(crate) fn any_mobile() -> Self {
        fastrand::choice(Mobile::all().collect::<Vec<_>>()).map_or(Self::Desk, Self::Mobile)
    }

    /// Each mobile drives the train of its own number.
    pub(crate) fn number(self) -> String {
        match self {
            Self::Mobile(mobile) => Number(mobile.0.into()).to_string(),
            Self::Desk => DESK.into(),
        }
    }
}

/// The serial number, and letters that depend on it, up to a full message.
pub(crate) fn text(serial: u32) -> String {
    let (mut letters, mut text) = (fastrand::Rng::with_seed(serial.into()), format!("{serial} "));
    let length = letters.u32(..=LONGEST_TEXT) as usize;
    text.extend(std::iter::repeat_with(|| letters.alphanumeric()).take(length.saturating_sub(text.len())));
    text
}

impl Ledger {
    /// A mobile asks for reports while it has references that it has never used.
    pub(crate) fn draft(&self, from: Party) -> Letter {
        let to = if fastrand::u8(..3) == 0 { Party::Desk } else { Party::any_mobile() };
        let is_fresh = |reference: &u8| match from {
            Party::Mobile(mobile) => !self.handles.contains(&Handle::Reference(mobile, *reference)),
            Party::Desk => true,
        };
        Letter { from, to, report: (fastrand::u8(..REPORT_ODDS) == 0).then(|| fastrand::u8(..)).filter(is_fresh) }
    }

    /// Gives its serial number.
    pub(crate) fn send(&mut self, node: Side, letter: Letter) -> u32 {
        let serial = self.entries.last_key_value().map_or(1, |(last, _)| last + 1);
        self.entries.insert(serial, Entry { letter, node, verdict: Verdict::Unknown, handle: None, arrivals: 0 });
        if let (Party::Mobile(mobile), Some(reference)) = (letter.from, letter.report) {
            self.name(serial, Handle::Reference(mobile, reference));
        }
        serial
    }

    pub(crate) fn name(&mut self, serial: u32, handle: Handle) {
        if !self.handles.insert(handle.clone()) {
            self.wrong.push(format!("message {serial} has {handle:?}, as an earlier one had"));
        }
        self.entries.entry(serial).and_modify(|entry| entry.handle = Some(handle));
    }

    pub(crate) fn decide(&mut self, serial: u32, verdict: Verdict) {
        self.entries.entry(serial).and_modify(|entry| entry.verdict = verdict);
    }

    pub(crate) fn arrive(&mut self, at: Party, originator: &str, body: &str) {
        let serial = body.split(' ').next().and_then(|word| word.parse().ok()).filter(|serial| text(*serial) == body);
        match serial.and_then(|serial| self.entries.get_mut(&serial)) {
            Some(it) if it.letter.to == at && originator == format!("900{}", it.letter.from.number()) => {
                it.arrivals += 1
            }
            sent => self.wrong.push(format!("{at:?} got {body:?} from {originator}, for {sent:?}")),
        }
    }

    /// A report that the message was delivered.
    pub(crate) fn confirm(&mut self, handle: Handle) {
        *self.reports.entry(handle).or_default() += 1;
    }

    pub(crate) fn latest(&self) -> u32 {
        self.entries.last_key_value().map_or(0, |(last, _)| *last)
    }

    /// Whether the node has accepted a message of each kind of sender after this one.
    pub(crate) fn has_accepted(&self, node: Side, after: u32) -> bool {
        let accepted =
            || self.entries.range(after + 1..).map(|(_, it)| it).filter(|it| it.verdict == Verdict::Accepted);
        [true, false]
            .into_iter()
            .all(|desk| accepted().any(|it| it.node == node && (it.letter.from == Party::Desk) == desk))
    }

    fn reports_on(&self, entry: &Entry) -> usize {
        entry.handle.as_ref().and_then(|handle| self.reports.get(handle)).copied().unwrap_or(0)
    }

    fn select(&self, wanted: impl Fn(&Entry) -> bool) -> Vec<u32> {
        self.entries.iter().filter(|(_, entry)| wanted(entry)).map(|(serial, _)| *serial).collect()
    }

    pub(crate) fn with(&self, verdict: Verdict) -> Vec<u32> {
        self.select(|it| it.verdict == verdict)
    }

    pub(crate) fn lost(&self) -> Vec<u32> {
        self.select(|it| it.verdict == Verdict::Accepted && it.arrivals == 0)
    }

    pub(crate) fn delivered_though_refused(&self) -> Vec<u32> {
        self.select(|it| it.verdict == Verdict::Refused && it.arrivals > 0)
    }

    /// Without its id, the receipt for a submit_sm cannot be recognised.
    pub(crate) fn misreported(&self) -> Vec<u32> {
        let is_due = |it: &Entry| it.letter.report.is_some() && it.arrivals > 0;
        self.select(|it| it.handle.is_some() && is_due(it) != (self.reports_on(it) > 0))
    }

    pub(crate) fn describe(&self, serials: Vec<u32>) -> Vec<String> {
        serials.into_iter().map(|serial| format!("message {serial}: {:?}", self.entries.get(&serial))).collect()
    }
}

impl fmt::Display for Ledger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [accepted, refused, unknown] =
            [Verdict::Accepted, Verdict::Refused, Verdict::Unknown].map(|verdict| self.with(verdict).len());
        let (lost, arrived) =
            (self.lost().len(), self.select(|it| it.verdict == Verdict::Unknown && it.arrivals > 0).len());
        let duplicates: usize = self.entries.values().map(|it| it.arrivals.saturating_sub(1)).sum();
        let (reports, repeated) = (self.reports.len(), self.reports.values().sum::<usize>() - self.reports.len());
        write!(f, "{accepted} accepted, {lost} lost, {duplicates} duplicates; {refused} refused; ")?;
        write!(f, "{unknown} unanswered, of which {arrived} arrived; {reports} reports, {repeated} duplicates")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRIVER: Mobile = Mobile(1);
    const SHOWN: &str = "90004920000101";

    fn sent(verdicts: &[Verdict], asks: bool) -> Ledger {
        let mut ledger = Ledger::default();
        for (verdict, reference) in verdicts.iter().zip(1..) {
            let letter = Letter { from: Party::Mobile(DRIVER), to: Party::Desk, report: asks.then_some(reference) };
            let serial = ledger.send(Side::A, letter);
            ledger.decide(serial, *verdict);
        }
        ledger
    }

    #[test]
    fn only_a_message_without_an_answer_may_arrive_or_not() {
        let mut ledger = sent(&[Verdict::Accepted, Verdict::Refused, Verdict::Unknown].repeat(2), false);
        for serial in [1, 1, 2, 3] {
            ledger.arrive(Party::Desk, SHOWN, &text(serial));
        }
        assert_eq!((ledger.lost(), ledger.delivered_though_refused(), ledger.wrong.len()), (vec![4], vec![2], 0));
        assert!(
            ledger.to_string().starts_with("2 accepted, 1 lost, 1 duplicates; 2 refused; 2 unanswered, of which 1")
        );
    }

    #[test]
    fn a_changed_or_misdirected_message_is_no_delivery() {
        let mut ledger = sent(&[Verdict::Accepted], false);
        ledger.arrive(Party::Desk, SHOWN, &(text(1) + "x"));
        ledger.arrive(Party::Desk, "90004920000201", &text(1));
        ledger.arrive(Party::Mobile(DRIVER), SHOWN, &text(1));
        ledger.arrive(Party::Desk, SHOWN, &text(2));
        assert_eq!((ledger.lost(), ledger.wrong.len()), (vec![1], 4));
    }

    #[test]
    fn a_report_is_due_for_what_arrived_and_nothing_else() {
        let mut ledger = sent(&[Verdict::Accepted; 3], true);
        for serial in [1, 2] {
            ledger.arrive(Party::Desk, SHOWN, &text(serial));
        }
        for reference in [1, 3] {
            ledger.confirm(Handle::Reference(DRIVER, reference));
        }
        assert_eq!(ledger.misreported(), [2, 3]);
    }
}
