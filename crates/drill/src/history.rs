//! What the network saw. Times count from the start of the drill, on one clock.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

/// The lead driver of a train.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Number(pub(crate) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mobile(pub(crate) u8);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    A,
    B,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    Register(Mobile),
    Deregister(Mobile),
    ForceOut(Mobile),
    Interrogate,
    Route,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Answer {
    Registered,
    Removed,
    Holder(Mobile),
    Free,
    Taken,
    NotTheHolder,
    /// Nothing was changed.
    SystemFailure,
    /// A change may have been made or not.
    Abort,
    /// The same, after silence or the loss of the link.
    Missing,
    /// Never right.
    Other(String),
}

#[derive(Debug, Clone)]
pub(crate) struct Exchange {
    pub(crate) node: Side,
    pub(crate) number: Number,
    pub(crate) request: Request,
    pub(crate) answer: Answer,
    pub(crate) time: Range<Duration>,
}

/// A notification that reached the VLR.
#[derive(Debug, Clone)]
pub(crate) struct Notice {
    pub(crate) node: Side,
    pub(crate) number: Number,
    pub(crate) mobile: Mobile,
    pub(crate) at: Duration,
    pub(crate) is_acknowledged: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub(crate) name: &'static str,
    /// The node that had a change in flight.
    pub(crate) node: Side,
    /// From the blow until all nodes serve again.
    pub(crate) time: Range<Duration>,
    pub(crate) gap_limit: Option<Duration>,
}

#[derive(Debug, Default)]
pub(crate) struct History {
    /// In the order of their ends.
    pub(crate) exchanges: Vec<Exchange>,
    pub(crate) notices: Vec<Notice>,
    pub(crate) faults: Vec<Fault>,
    /// When a node may route from its last known state.
    pub(crate) outages: Vec<(Side, Range<Duration>)>,
    /// When the caller that tries the nodes in turn got an answer.
    pub(crate) routed: Vec<Duration>,
    /// Messages that a node should not have sent.
    pub(crate) oddities: Vec<String>,
}

pub(crate) fn overlap(one: &Range<Duration>, other: &Range<Duration>) -> bool {
    one.start <= other.end && other.start <= one.end
}

impl Mobile {
    pub(crate) const SUPERVISOR: Self = Self(8);
    /// It takes no part in the load, so its notifications can be held up.
    pub(crate) const BYSTANDER: Self = Self(9);

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (1..=9).map(Self)
    }

    pub(crate) fn imsi(self) -> String {
        format!("26210000000000{}", self.0)
    }

    pub(crate) fn msisdn(self) -> String {
        format!("491835800000{}", self.0)
    }
}

impl Side {
    pub(crate) fn other(self) -> Self {
        self.pick(Self::B, Self::A)
    }

    pub(crate) fn pick<T>(self, a: T, b: T) -> T {
        if self == Self::A { a } else { b }
    }

    pub(crate) fn point_code(self) -> u16 {
        self.pick(101, 102)
    }

    pub(crate) fn title(self) -> &'static str {
        self.pick("4918350000011", "4918350000012")
    }
}

impl Request {
    pub(crate) fn is_change(self) -> bool {
        !matches!(self, Self::Interrogate | Self::Route)
    }
}

impl Answer {
    pub(crate) fn is_unknown(&self) -> bool {
        matches!(self, Self::Abort | Self::Missing)
    }

    /// Whether it says something about the number.
    pub(crate) fn is_definite(&self) -> bool {
        !self.is_unknown() && *self != Self::SystemFailure
    }

    pub(crate) fn acknowledges_change(&self) -> bool {
        matches!(self, Self::Registered | Self::Removed)
    }
}

impl Exchange {
    pub(crate) fn may_have_done(&self, change: Request) -> bool {
        self.request == change && (self.answer.acknowledges_change() || self.answer.is_unknown())
    }
}

impl Number {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        text.strip_prefix("0492")?.strip_suffix("01")?.parse().ok().map(Self)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0492{:05}01", self.0)
    }
}

impl fmt::Display for Exchange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { node, number, request, answer, time } = self;
        let (sent, answered) = (time.start.as_secs_f64(), time.end.as_secs_f64());
        write!(f, "{sent:.6} to {answered:.6} node {node:?} {number} {request:?} -> {answer:?}")
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.faults.iter().try_for_each(|fault| writeln!(f, "{fault:?}"))?;
        self.outages.iter().try_for_each(|outage| writeln!(f, "Outage {outage:?}"))?;
        self.exchanges.iter().try_for_each(|exchange| writeln!(f, "{exchange}"))?;
        self.notices.iter().try_for_each(|notice| writeln!(f, "{notice:?}"))
    }
}
