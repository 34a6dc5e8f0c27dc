//! Mobiles that contend for a few numbers, and a caller that measures the gaps in routing.
//!
//! A number is in play for a short while, and then left alone. That keeps each history small enough to check, and
//! leaves states from every moment of the drill to be read back at its end.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::sleep;

use crate::history::{Answer, Mobile, Number, Request, Side};
use crate::stp::Stp;

const CLIENTS_PER_NODE: usize = 4;
const CONTENDERS: u8 = 3;
const NUMBERS_IN_PLAY: usize = 4;
/// In requests.
const LONGEST_LIFE: u32 = 80;
/// Each change with an unknown outcome doubles the checker's search.
const COST_OF_UNKNOWN: u32 = LONGEST_LIFE / 3;
const LONGEST_PAUSE_MS: u64 = 8;
const CALL_PAUSE: Duration = Duration::from_millis(5);

pub(crate) struct Load {
    stp: Rc<Stp>,
    /// Each with the requests that it has left.
    in_play: RefCell<Vec<(Number, u32)>>,
    used: Cell<u32>,
    is_on: Cell<bool>,
    clients: RefCell<JoinSet<()>>,
}

impl Load {
    pub(crate) fn new(stp: Rc<Stp>) -> Rc<Self> {
        let (in_play, used, is_on, clients) = Default::default();
        Rc::new(Self { stp, in_play, used, is_on, clients })
    }

    pub(crate) fn start(self: &Rc<Self>) {
        self.is_on.set(true);
        let mut clients = self.clients.borrow_mut();
        for node in [Side::A, Side::B].repeat(CLIENTS_PER_NODE) {
            clients.spawn_local(Rc::clone(self).contend(node));
        }
        clients.spawn_local(Rc::clone(self).call());
    }

    /// Returns when every request is in the history.
    pub(crate) async fn stop(&self) {
        self.is_on.set(false);
        self.clients.take().join_all().await;
    }

    pub(crate) fn fresh_number(&self) -> Number {
        self.used.update(|used| used + 1);
        Number(self.used.get())
    }

    pub(crate) fn used_numbers(&self) -> impl Iterator<Item = Number> + use<> {
        (1..=self.used.get()).map(Number)
    }

    fn pick(&self) -> Number {
        let mut in_play = self.in_play.borrow_mut();
        in_play.retain(|(_, life)| *life > 0);
        in_play.resize_with(NUMBERS_IN_PLAY, || (self.fresh_number(), fastrand::u32(1..=LONGEST_LIFE)));
        fastrand::choice(in_play.iter()).map_or_else(|| self.fresh_number(), |(number, _)| *number)
    }

    async fn ask(&self, node: Side, number: Number, request: Request) -> Option<Answer> {
        let answer = self.stp.ask(node, number, request).await?;
        let cost = if answer.is_unknown() { COST_OF_UNKNOWN } else { 1 };
        for (_, life) in self.in_play.borrow_mut().iter_mut().filter(|(it, _)| *it == number) {
            *life = life.saturating_sub(cost);
        }
        Some(answer)
    }

    async fn contend(self: Rc<Self>, node: Side) {
        while self.is_on.get() {
            let (number, mobile) = (self.pick(), Mobile(fastrand::u8(1..=CONTENDERS)));
            let read = if fastrand::bool() { Request::Interrogate } else { Request::Route };
            let request = match fastrand::u8(..10) {
                0..3 => Request::Register(mobile),
                3..6 => Request::Deregister(mobile),
                6..8 => Request::ForceOut(mobile),
                _ => read,
            };
            // Right after a change, the other node is most likely to be behind.
            if self.ask(node, number, request).await.is_some_and(|it| it.acknowledges_change()) && fastrand::bool() {
                self.ask(node.other(), number, read).await;
            }
            sleep(Duration::from_millis(fastrand::u64(1..=LONGEST_PAUSE_MS))).await;
        }
    }

    /// One call at a time, to the nodes in turn: a stall at either shows as a gap.
    async fn call(self: Rc<Self>) {
        let mut node = Side::A;
        while self.is_on.get() {
            if self.ask(node, self.pick(), Request::Route).await.is_some_and(|answer| answer.is_definite()) {
                self.stp.history.borrow_mut().routed.push(self.stp.now());
                node = node.other();
            }
            sleep(CALL_PAUSE).await;
        }
    }
}
