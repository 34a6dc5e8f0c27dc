//! Registrations and calls at a fixed rate, with a check that nothing acknowledged was lost.

mod report;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use ffn_digits::Digits;
use ffn_eirene::{BulkSyntax, FunctionalNumber, Imsi, InternationalCode, Msisdn, Operation, Outcome, Request, Root};
use ffn_map::ErrorCode;
use ffn_sccp::Address;
use tokio::task::JoinSet;
use tokio::time::{Instant, MissedTickBehavior};

pub(crate) use self::report::Report;
use self::report::{Tally, Verdict};
use crate::{Error, Exchange, Fault, Switch};

/// Train numbers of eight digits.
pub(crate) const TRAINS: u64 = 100_000_000;
/// Calls under way at once in the final check.
const CHECKERS: usize = 8;
/// The final check gives up when no call has been answered for this long.
const CHECK_PATIENCE: Duration = Duration::from_secs(10);
const CHECK_PAUSE: Duration = Duration::from_millis(100);
/// How many wrong answers and lost numbers a report names.
const MAX_EXAMPLES: usize = 10;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) node: Address,
    pub(crate) imsi: Imsi,
    pub(crate) msisdn: Msisdn,
    pub(crate) code: InternationalCode,
    pub(crate) first_train: u64,
    /// Registrations a second, and as many calls.
    pub(crate) rate: u32,
    pub(crate) duration: Duration,
}

impl Plan {
    fn number(&self, index: u64) -> Result<FunctionalNumber, Error> {
        let train = Digits::from_decimal((self.first_train + index) % TRAINS, 8).unwrap_or_default();
        let root = Root::train(self.code, &train.to_string(), 8);
        root.map(Root::lead_driver).map_err(|cause| Error::Failed(format!("train {train}: {cause}")))
    }
}

struct Run {
    switch: Switch,
    plan: Plan,
    acknowledged: RefCell<Vec<FunctionalNumber>>,
    lost: RefCell<BTreeSet<FunctionalNumber>>,
    wrong_answers: RefCell<Vec<String>>,
    registrations: RefCell<Tally>,
    calls: RefCell<Tally>,
    final_calls: RefCell<Tally>,
    next_to_check: Cell<usize>,
    last_checked: Cell<Instant>,
}

pub(crate) async fn run(switch: &Switch, plan: Plan) -> Result<Report, Error> {
    let run = Rc::new(Run {
        switch: switch.clone(),
        plan,
        acknowledged: RefCell::default(),
        lost: RefCell::default(),
        wrong_answers: RefCell::default(),
        registrations: RefCell::default(),
        calls: RefCell::default(),
        final_calls: RefCell::default(),
        next_to_check: Cell::new(0),
        last_checked: Cell::new(Instant::now()),
    });
    run.offer().await?;
    run.last_checked.set(Instant::now());
    let mut checkers = JoinSet::new();
    for _ in 0..CHECKERS {
        checkers.spawn_local(Rc::clone(&run).check());
    }
    checkers.join_all().await;

    let (registrations, calls) = (run.registrations.take(), run.calls.take());
    let (final_calls, lost) = (run.final_calls.take(), run.lost.take());
    Ok(Report {
        first_number: plan.number(0)?.to_string(),
        unverified: registrations.right.saturating_sub(final_calls.right + final_calls.wrong),
        lost: lost.len(),
        lost_numbers: lost.iter().take(MAX_EXAMPLES).map(ToString::to_string).collect(),
        wrong: registrations.wrong + calls.wrong + final_calls.wrong,
        wrong_answers: run.wrong_answers.take(),
        registrations,
        calls,
        verified: final_calls.right,
    })
}

impl Run {
    /// Requests leave on time, whether or not earlier ones have been answered.
    async fn offer(self: &Rc<Self>) -> Result<(), Error> {
        let (mut requests, end) = (JoinSet::new(), Instant::now() + self.plan.duration);
        let mut ticks = tokio::time::interval(Duration::from_secs(1) / self.plan.rate);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let mut index = 0;
        while index == 0 || Instant::now() < end {
            ticks.tick().await;
            while requests.try_join_next().is_some() {}
            requests.spawn_local(Rc::clone(self).register(self.plan.number(index)?));
            if let Some(latest) = self.acknowledged.borrow().last().copied() {
                let run = Rc::clone(self);
                requests.spawn_local(async move { _ = run.call(latest, &run.calls).await });
            }
            index += 1;
        }
        // The last requests have yet to be sent.
        tokio::task::yield_now().await;
        [&self.registrations, &self.calls].iter().for_each(|tally| tally.borrow_mut().end_gap());
        requests.join_all().await;
        Ok(())
    }

    async fn register(self: Rc<Self>, number: FunctionalNumber) {
        self.registrations.borrow_mut().note_sent();
        let request = Request::new(Operation::Register, number).to_string();
        let reply = self.switch.ussd(self.plan.node, self.plan.imsi, &request).await;
        let exchange = Exchange::new(request, reply, &BulkSyntax::default());
        let verdict = match &exchange.reply {
            _ if exchange.outcome() == Some(Outcome::REGISTERED) => {
                self.acknowledged.borrow_mut().push(number);
                Verdict::Right
            }
            Err(fault) if is_passing(fault) => Verdict::Unserved,
            _ => self.wrong(exchange.to_string()),
        };
        self.registrations.borrow_mut().note(verdict);
    }

    /// Calls a number whose registration was acknowledged.
    async fn call(&self, number: FunctionalNumber, tally: &RefCell<Tally>) -> Verdict {
        tally.borrow_mut().note_sent();
        let verdict = match self.switch.call(self.plan.node, number.digits(), 3).await {
            Ok(routed) if routed.reaches(self.plan.msisdn) => Verdict::Right,
            Ok(routed) => self.wrong(format!("call to {number} -> {routed}")),
            Err(fault) if is_passing(&fault) => Verdict::Unserved,
            Err(fault) => {
                if fault == Fault::Map(ErrorCode::UnknownSubscriber) {
                    self.lost.borrow_mut().insert(number);
                }
                self.wrong(format!("call to {number} -> {fault}"))
            }
        };
        tally.borrow_mut().note(verdict);
        verdict
    }

    async fn check(self: Rc<Self>) {
        let next = || self.acknowledged.borrow().get(self.next_to_check.replace(self.next_to_check.get() + 1)).copied();
        while let Some(number) = next() {
            while self.call(number, &self.final_calls).await == Verdict::Unserved {
                if self.last_checked.get().elapsed() > CHECK_PATIENCE {
                    return;
                }
                tokio::time::sleep(CHECK_PAUSE).await;
            }
            self.last_checked.set(Instant::now());
        }
    }

    fn wrong(&self, what: String) -> Verdict {
        let mut examples = self.wrong_answers.borrow_mut();
        if examples.len() < MAX_EXAMPLES {
            examples.push(what);
        }
        Verdict::Wrong
    }
}

/// Silence and systemFailure promise nothing, so they are gaps in the service and not wrong answers.
fn is_passing(fault: &Fault) -> bool {
    matches!(fault, Fault::NoAnswer(_) | Fault::Map(ErrorCode::SystemFailure))
}
