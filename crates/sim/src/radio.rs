//! A cab radio or a handheld, attached to a [`Switch`]. Its rules are in [`Terminal`].

mod exchange;
mod inbox;
mod sending;
mod terminal;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ffn_auc::Card;
use ffn_cap::{CellId, Service};
use ffn_eirene::{BulkSyntax, FunctionCode, FunctionalNumber, Imsi, Msisdn};
use ffn_map::ErrorCode;
use ffn_sccp::Address;
use tokio::sync::{Mutex, OwnedMutexGuard, mpsc};

pub use self::exchange::Exchange;
use self::inbox::Inbox;
pub(crate) use self::inbox::meaning as status_meaning;
pub use self::inbox::{Received, ShortMessage};
pub use self::sending::{Accepted, Sending, Sent};
pub use self::terminal::Kind;
use self::terminal::{Air, Terminal};
use crate::switch::{Attached, Attempt, Dialled, Instruction};
use crate::{Fault, Switch};

/// Further notifications are followed up, but not kept for [`Radio::next_notification`]. Further messages are refused.
const MAX_UNREAD: usize = 1024;

#[derive(Debug, Clone)]
pub struct RadioConfig {
    pub kind: Kind,
    pub imsi: Imsi,
    pub msisdn: Msisdn,
    /// Where a switch sends its strings.
    pub hlr: Address,
    pub bulk: BulkSyntax,
    /// Without one, the radio attaches unauthenticated.
    pub card: Option<Card>,
}

impl RadioConfig {
    pub fn cab(imsi: Imsi, msisdn: Msisdn, hlr: Address) -> Self {
        Self { kind: Kind::Cab, imsi, msisdn, hlr, bulk: BulkSyntax::default(), card: None }
    }
}

/// A notification that the radio has acknowledged, and the interrogations that it led to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notified {
    pub text: String,
    pub interrogations: Vec<Exchange>,
}

/// It runs one procedure at a time. Each returns the strings that it sent, with their answers.
pub struct Radio {
    mobile: Rc<Mobile>,
    notifications: Mutex<mpsc::Receiver<Notified>>,
    received: Mutex<mpsc::Receiver<Received>>,
}

/// The part of a radio that its VLR knows.
pub(crate) struct Mobile {
    pub(crate) imsi: Imsi,
    pub(crate) msisdn: Msisdn,
    hlr: Address,
    card: Mutex<Option<Card>>,
    /// The version of MAP in which it has asked to attach, once that has succeeded.
    attaches_in: Cell<Option<u8>>,
    switch: RefCell<Switch>,
    terminal: Mutex<Terminal>,
    /// Held while a USSD transaction is open, whichever side opened it (FFFS 5.1.2).
    transaction: Arc<Mutex<()>>,
    coverage_lost: Cell<Option<Instant>>,
    notified: mpsc::Sender<Notified>,
    pub(crate) inbox: Inbox,
    /// The VLR's flag MNRF (TS 23.040 3.2.6).
    pub(crate) has_missed_a_message: Cell<bool>,
    /// It starts anywhere, so that a report left over from an earlier run seldom matches.
    next_reference: Cell<u8>,
}

impl Radio {
    /// With an empty SIM list, in coverage of `switch`.
    pub fn new(switch: &Switch, config: RadioConfig) -> Self {
        let RadioConfig { kind, imsi, msisdn, hlr, bulk, card } = config;
        let (notified, notifications) = mpsc::channel(MAX_UNREAD);
        let (unread, received) = mpsc::channel(MAX_UNREAD);
        let mobile = Rc::new(Mobile {
            imsi,
            msisdn,
            hlr,
            card: Mutex::new(card),
            attaches_in: Cell::new(None),
            switch: RefCell::new(switch.clone()),
            terminal: Mutex::new(Terminal::new(kind, msisdn, bulk)),
            transaction: Arc::default(),
            coverage_lost: Cell::new(None),
            notified,
            inbox: Inbox::new(unread),
            has_missed_a_message: Cell::new(false),
            next_reference: Cell::new(fastrand::u8(..)),
        });
        switch.vlr.enter(&mobile);
        Self { mobile, notifications: Mutex::new(notifications), received: Mutex::new(received) }
    }

    pub fn imsi(&self) -> Imsi {
        self.mobile.imsi
    }

    /// Authenticates and updates the location. From then on, the radio does so again before any string that it sends
    /// through a VLR without a confirmed record of it: after a move, a cancellation or a reset.
    pub async fn attach(&self, version: u8) -> Result<Attached, Fault> {
        self.mobile.attach(version).await
    }

    pub fn msisdn(&self) -> Msisdn {
        self.mobile.msisdn
    }

    /// The numbers on the SIM, in order.
    pub async fn sim(&self) -> Vec<FunctionalNumber> {
        self.mobile.terminal.lock().await.sim().collect()
    }

    /// While the result is kept, notifications are acknowledged but no procedure starts.
    pub(crate) async fn pause(&self) -> impl Sized {
        self.mobile.terminal.lock().await
    }

    /// The HLR learns of the move only from the radio's next string, or from [`Self::attach`].
    pub fn move_to(&self, switch: &Switch) {
        self.mobile.switch.replace(switch.clone()).vlr.leave(&self.mobile);
        switch.vlr.enter(&self.mobile);
    }

    pub async fn register(&self, number: FunctionalNumber) -> Exchange {
        self.mobile.terminal.lock().await.register(&*self.mobile, number).await
    }

    /// Registers the lead driver and further functions of the train.
    pub async fn register_bulk(&self, lead: FunctionalNumber, further: &[FunctionCode]) -> Vec<Exchange> {
        self.mobile.terminal.lock().await.register_bulk(&*self.mobile, lead, further).await
    }

    pub async fn deregister(&self, number: FunctionalNumber) -> Exchange {
        self.mobile.terminal.lock().await.deregister(&*self.mobile, number).await
    }

    pub async fn deregister_bulk(&self, lead: FunctionalNumber, further: &[FunctionCode]) -> Vec<Exchange> {
        self.mobile.terminal.lock().await.deregister_bulk(&*self.mobile, lead, further).await
    }

    pub async fn interrogate(&self, number: FunctionalNumber) -> Exchange {
        self.mobile.terminal.lock().await.interrogate(&*self.mobile, number).await
    }

    /// Interrogates, forces the holder out and registers.
    pub async fn take_over(&self, number: FunctionalNumber) -> Vec<Exchange> {
        self.mobile.terminal.lock().await.take_over(&*self.mobile, number).await
    }

    /// Registers the train's functions under the train of `number`, and then releases the old ones.
    pub async fn cross_border(&self, number: FunctionalNumber) -> Vec<Exchange> {
        self.mobile.terminal.lock().await.cross_border(&*self.mobile, number).await
    }

    /// Starts a call or a short message in `cell`. The switch asks whom the subscriber's trigger at the VLR names.
    pub async fn dial(&self, service: Service, number: Dialled, cell: CellId) -> Result<Instruction, Fault> {
        let switch = self.mobile.contact().await?;
        let triggers = switch.vlr.records.triggers(self.imsi().digits());
        let trigger = if service == Service::Call { triggers.calls } else { triggers.short_messages };
        switch.trigger(trigger.ok_or(Fault::NoTrigger)?, self.mobile.attempt(service, number, Some(cell))).await
    }

    pub fn lose_coverage(&self) {
        self.mobile.coverage_lost.update(|since| since.or(Some(Instant::now())));
    }

    /// `away` stands in for the time that has really passed, so that nobody need wait five minutes.
    pub async fn regain_coverage(&self, away: Option<Duration>) -> Vec<Exchange> {
        let Some(since) = self.mobile.coverage_lost.take() else { return Vec::new() };
        if self.mobile.has_missed_a_message.take() {
            // After a failure, the centre's own timer brings the message.
            _ = self.mobile.announce_return().await;
        }
        self.mobile.terminal.lock().await.regain_coverage(&*self.mobile, away.unwrap_or(since.elapsed())).await
    }

    /// The oldest notification not yet returned, once the SIM list has been brought up to date. Cancel-safe.
    pub async fn next_notification(&self) -> Notified {
        next(&self.notifications).await
    }

    /// The oldest whole message or status report not yet returned. Cancel-safe.
    pub async fn next_received(&self) -> Received {
        next(&self.received).await
    }
}

async fn next<T>(queue: &Mutex<mpsc::Receiver<T>>) -> T {
    match queue.lock().await.recv().await {
        Some(item) => item,
        None => std::future::pending().await,
    }
}

impl Mobile {
    pub(crate) fn is_in_coverage(&self) -> bool {
        self.coverage_lost.get().is_none()
    }

    fn version(&self) -> u8 {
        self.attaches_in.get().unwrap_or(3)
    }

    fn attempt(&self, service: Service, number: Dialled, cell: Option<CellId>) -> Attempt {
        Attempt { service, number, msisdn: self.msisdn, imsi: Some(self.imsi), cell }
    }

    async fn announce_return(&self) -> Result<(), Fault> {
        self.contact().await?.ready_for_messages(self.hlr, self.imsi, self.version()).await
    }

    async fn attach(&self, version: u8) -> Result<Attached, Fault> {
        if !self.is_in_coverage() {
            return Err(Fault::NoCoverage);
        }
        let switch = self.switch.borrow().clone();
        let attached = switch.attach(self.hlr, self.imsi, self.card.lock().await.as_mut(), version).await?;
        self.attaches_in.set(Some(version));
        Ok(attached)
    }

    /// The serving switch, after a location update if one is due.
    async fn contact(&self) -> Result<Switch, Fault> {
        if !self.is_in_coverage() {
            return Err(Fault::NoCoverage);
        }
        let switch = self.switch.borrow().clone();
        if let Some(version) = self.attaches_in.get().filter(|_| !switch.vlr.records.is_confirmed(self.imsi.digits())) {
            self.attach(version).await?;
        }
        Ok(switch)
    }

    /// Opens a transaction from the network's side (annex 1, A3).
    pub(crate) fn page(&self) -> Result<OwnedMutexGuard<()>, ErrorCode> {
        if !self.is_in_coverage() {
            return Err(ErrorCode::AbsentSubscriber);
        }
        Arc::clone(&self.transaction).try_lock_owned().map_err(|_| ErrorCode::UssdBusy)
    }

    pub(crate) async fn follow_notification(&self, text: String) {
        let interrogations = self.terminal.lock().await.follow_notification(self, &text).await;
        _ = self.notified.try_send(Notified { text, interrogations });
    }
}

impl Air for Mobile {
    async fn ussd(&self, text: &str) -> Result<String, Fault> {
        let _open = self.transaction.lock().await;
        self.contact().await?.ussd(self.hlr, self.imsi, text).await
    }
}
