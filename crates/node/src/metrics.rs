//! Operations by outcome, and how long they took.

use std::time::Duration;

use ffn_eirene::{Operation, Outcome};
use ffn_map::ErrorCode;
use ffn_stack::Counter;
use strum::{EnumCount, IntoEnumIterator};

use crate::call::Response;
use crate::scp::Instruction;

/// The upper bounds of the latency buckets.
pub const LATENCY_BOUNDS: [Duration; 14] = {
    const fn micros(count: u64) -> Duration {
        Duration::from_micros(count)
    }
    [
        micros(10),
        micros(30),
        micros(100),
        micros(300),
        micros(1_000),
        micros(3_000),
        micros(10_000),
        micros(30_000),
        micros(100_000),
        micros(300_000),
        micros(1_000_000),
        micros(3_000_000),
        micros(10_000_000),
        micros(30_000_000),
    ]
};

/// Outcome codes have two digits, and so have MAP's error codes.
const CODES: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumCount, strum::EnumIter, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Task {
    /// sendRoutingInfo for anything but a subscriber's own number.
    Route,
    RouteToMobile,
    Register,
    Deregister,
    Interrogate,
    ForceOut,
    /// An attempt to deliver a notification of this FFN.
    Notify,
    RelayNotification,
    /// initialDP.
    ControlCall,
    /// initialDPSMS.
    ControlSms,
    /// A question from another FFN.
    AnswerFfn,
    Authenticate,
    UpdateLocation,
    RestoreData,
    Purge,
    RouteSms,
    ReportSms,
    ReadyForSms,
    /// A message from a mobile or a dispatcher system.
    SubmitSms,
    /// An attempt at a message or a report.
    DeliverSms,
    /// alertServiceCentre, for this node's centre.
    SmsAlert,
    /// This and the next three are attempts at errands.
    CancelLocation,
    UpdateVlr,
    AlertCentre,
    Reset,
    /// A request that was refused before it was understood.
    Other,
}

impl From<Operation> for Task {
    fn from(operation: Operation) -> Self {
        match operation {
            Operation::Register => Self::Register,
            Operation::Deregister => Self::Deregister,
            Operation::Interrogate => Self::Interrogate,
            Operation::ForceOut { .. } => Self::ForceOut,
        }
    }
}

/// From the arrival of a request to its answer.
#[derive(Debug, Default)]
pub struct Latency {
    /// One for each of [`LATENCY_BOUNDS`], and one for the rest. They are not cumulative.
    pub buckets: [Counter; LATENCY_BOUNDS.len() + 1],
    pub total_nanoseconds: Counter,
}

#[derive(Debug)]
struct Tally {
    ok: Counter,
    rejected: Counter,
    connected: Counter,
    continued: Counter,
    released: Counter,
    /// Relayed answers with no outcome code, or with an error that MAP does not define, and changes in doubt.
    unknown: Counter,
    outcomes: [Counter; CODES],
    errors: [Counter; CODES],
    latency: Latency,
}

impl Default for Tally {
    fn default() -> Self {
        Self {
            ok: Counter::default(),
            rejected: Counter::default(),
            connected: Counter::default(),
            continued: Counter::default(),
            released: Counter::default(),
            unknown: Counter::default(),
            outcomes: std::array::from_fn(|_| Counter::default()),
            errors: std::array::from_fn(|_| Counter::default()),
            latency: Latency::default(),
        }
    }
}

#[derive(Debug, Default)]
pub struct Metrics([Tally; Task::COUNT]);

impl Metrics {
    #[inline]
    pub(crate) fn count(&self, task: Task, response: &Response, took: Duration) {
        let Some(tally) = self.0.get(task as usize) else { return };
        let counter = match *response {
            Response::Routing(_) | Response::Acknowledged | Response::Result(..) => Some(&tally.ok),
            Response::Informing(ref answer, _) => return self.count(task, answer, took),
            Response::Undelivered(_) => return self.count(task, &Response::Error(ErrorCode::SmDeliveryFailure), took),
            Response::InDoubt => None,
            Response::Finding(finding) => tally.outcomes.get(usize::from(finding.code())),
            Response::Instruction(Instruction::Connect(_) | Instruction::ConnectSms(_)) => Some(&tally.connected),
            Response::Instruction(Instruction::Continue | Instruction::ContinueSms) => Some(&tally.continued),
            Response::Instruction(Instruction::Release(_) | Instruction::ReleaseSms(_)) => Some(&tally.released),
            Response::Instruction(Instruction::Error(_)) | Response::Reject(_) => Some(&tally.rejected),
            Response::Ussd(_, outcome) => outcome.and_then(|Outcome(code)| tally.outcomes.get(usize::from(code))),
            Response::Error(code) => usize::try_from(code.value()).ok().and_then(|code| tally.errors.get(code)),
        };
        counter.unwrap_or(&tally.unknown).add(1);
        let bucket = LATENCY_BOUNDS.iter().take_while(|bound| took > **bound).count();
        if let Some(bucket) = tally.latency.buckets.get(bucket) {
            bucket.add(1);
        }
        tally.latency.total_nanoseconds.add(took.as_nanos() as u64);
    }

    /// Each outcome that has occurred: `ok`, an outcome code, a MAP error's name, an instruction, `reject` or `unknown`.
    /// systemFailure is listed from the start, so that an alert sees its first increase.
    pub fn outcomes(&self) -> Vec<(Task, String, u64)> {
        let failure = ErrorCode::SystemFailure.to_string();
        let mut all = Vec::new();
        for (task, tally) in Task::iter().zip(&self.0) {
            let plain = [
                ("ok", &tally.ok),
                ("reject", &tally.rejected),
                ("unknown", &tally.unknown),
                ("connect", &tally.connected),
                ("continue", &tally.continued),
                ("release", &tally.released),
            ];
            let named = (plain.into_iter().map(|(name, counter)| (name.to_owned(), counter)))
                .chain((0..).zip(&tally.outcomes).map(|(code, counter)| (Outcome(code).to_string(), counter)))
                .chain((0..).zip(&tally.errors).map(|(code, counter)| (ErrorCode::from(code).to_string(), counter)));
            let counted = named.map(|(name, counter)| (task, name, counter.get()));
            all.extend(counted.filter(|(_, name, count)| *count > 0 || *name == failure));
        }
        all
    }

    pub fn latencies(&self) -> impl Iterator<Item = (Task, &Latency)> {
        Task::iter().zip(&self.0).map(|(task, tally)| (task, &tally.latency))
    }
}
