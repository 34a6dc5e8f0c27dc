//! Numbered short messages among mobiles and a dispatcher system, which send faster than they receive.

mod dispatcher;
pub(crate) mod ledger;
mod switch;

use std::cell::{Cell, RefCell};
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use anyhow::Result;
use tokio::task::{JoinSet, spawn_local};
use tokio::time::sleep;

pub(crate) use self::dispatcher::{ACCOUNT, PASSWORD};
use self::ledger::{Ledger, Letter, Party, Verdict};
pub(crate) use self::switch::CENTRE;
use self::switch::Switch;
use crate::history::{Mobile, Side};
use crate::stp::Stp;

const SENDERS_PER_KIND: usize = 2;
const LONGEST_PAUSE_MS: u64 = 12;
/// A recipient takes up to this long to answer, so that kills fall into deliveries too.
const LONGEST_DELAY_MS: u64 = 6;
/// It is busy for one delivery in so many.
const BUSY_ODDS: u8 = 50;

pub(crate) struct Post {
    pub(crate) ledger: RefCell<Ledger>,
    /// Every recipient is busy.
    pub(crate) holds_up: Cell<bool>,
    stp: Rc<Stp>,
    switch: Switch,
    is_on: Cell<bool>,
    senders: RefCell<JoinSet<()>>,
}

impl Post {
    /// From now on, all that the nodes send is for its switch.
    pub(crate) fn new(stp: &Rc<Stp>) -> Rc<Self> {
        let (ledger, holds_up, switch, is_on, senders) = Default::default();
        let post = Rc::new(Self { ledger, holds_up, stp: Rc::clone(stp), switch, is_on, senders });
        spawn_local(Rc::clone(&post).relay(stp.divert()));
        post
    }

    pub(crate) async fn start(self: &Rc<Self>, nodes: &[(Side, SocketAddr)]) -> Result<()> {
        for mobile in Mobile::all() {
            self.attach(mobile).await?;
        }
        self.is_on.set(true);
        let mut senders = self.senders.borrow_mut();
        for &(node, address) in nodes {
            spawn_local(Rc::clone(self).receive_at_desk(node, address));
            for _ in 0..SENDERS_PER_KIND {
                senders.spawn_local(Rc::clone(self).send_from_desk(node, address));
                senders.spawn_local(Rc::clone(self).send_from_mobiles(node));
            }
        }
        Ok(())
    }

    /// Returns when every message has its verdict. The recipients go on.
    pub(crate) async fn stop(&self) {
        self.is_on.set(false);
        self.senders.take().join_all().await;
    }

    /// One message that asks for no report.
    pub(crate) async fn send_one(&self) -> Result<(u32, Verdict)> {
        let letter = Letter { from: Party::Mobile(Mobile::BYSTANDER), to: Party::Desk, report: None };
        self.forward(Side::A, letter).await
    }

    async fn send_from_mobiles(self: Rc<Self>, node: Side) {
        while self.is_on.get() {
            if self.stp.is_active(node) {
                let letter = self.ledger.borrow().draft(Party::any_mobile());
                self.note_oddity(node, self.forward(node, letter).await.map(drop));
            }
            pause().await;
        }
    }

    /// Whether a recipient takes what it has been offered. `None` if the node has died before it could be told.
    async fn considers(&self, node: Side) -> Option<bool> {
        sleep(Duration::from_millis(fastrand::u64(..=LONGEST_DELAY_MS))).await;
        self.stp.is_active(node).then(|| !self.holds_up.get() && fastrand::u8(..BUSY_ODDS) > 0)
    }

    /// A lost connection is no oddity.
    fn note_oddity(&self, node: Side, outcome: Result<()>) {
        if let Err(error) = outcome
            && !error.is::<std::io::Error>()
        {
            self.stp.object(node, &error);
        }
    }
}

async fn pause() {
    sleep(Duration::from_millis(fastrand::u64(1..=LONGEST_PAUSE_MS))).await;
}
