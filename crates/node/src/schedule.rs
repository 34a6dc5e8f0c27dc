//! Runs stored work, and repeats it. Each party takes one attempt at a time.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::hash::Hash;
use std::rc::Rc;
use std::time::Duration;

use ffn_eirene::{Actor, Ledger, StoreFault};
use ffn_stack::Stack;
use ffn_store::{Duty, Freshness};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, sleep_until};

use crate::Service;

const MAX_IN_FLIGHT: usize = 1024;
const DUTY_CHECK: Duration = Duration::from_millis(50);
/// After an attempt that did not leave this node, and so does not count.
pub(crate) const LOCAL_PAUSE: Duration = Duration::from_secs(1);

/// For this long, a party that is away uses up no attempts: it may come back.
const PATIENCE: Duration = Duration::from_secs(24 * 3600);
/// Its return is not always reported, so it is still tried this often.
const LONGEST_PAUSE: Duration = Duration::from_secs(15 * 60);

/// The wait for a party that is away, unless the work is too old for that.
pub(crate) fn patient_pause(age: Duration, shortest: Duration) -> Option<Duration> {
    (age < PATIENCE).then(|| (age / 4).min(LONGEST_PAUSE).max(shortest))
}

pub(crate) trait Work: Sized + 'static {
    type Party: Copy + Ord + Hash;
    /// Of two that are due together, the lower goes first.
    type Ticket: Copy + Ord;

    /// Has everything that is pending come as news.
    fn raise_all(service: &Service);

    /// Cancel-safe.
    async fn news(&mut self, service: &Service) -> News<Self>;

    /// Returns how long to wait before the next attempt, if there is to be one.
    async fn attempt(service: Rc<Service>, stack: Stack, ticket: Self::Ticket) -> Option<Duration>;
}

pub(crate) enum News<W: Work> {
    Raised(Vec<(W::Party, W::Ticket)>),
    /// Whatever waits for this party is worth trying now.
    Back(W::Party),
}

struct Turn<T> {
    next: VecDeque<T>,
    /// The party came back during the attempt, which may still have gone to where it was.
    is_back: bool,
}

struct Schedule<W: Work> {
    due: BTreeSet<(Instant, W::Ticket, W::Party)>,
    /// The same, by party.
    due_by_party: HashMap<W::Party, BTreeSet<(Instant, W::Ticket)>>,
    busy: HashMap<W::Party, Turn<W::Ticket>>,
}

impl<W: Work> Schedule<W> {
    fn add(&mut self, at: Instant, party: W::Party, ticket: W::Ticket) {
        self.due.insert((at, ticket, party));
        self.due_by_party.entry(party).or_default().insert((at, ticket));
    }

    fn hear(&mut self, news: News<W>) {
        let now = Instant::now();
        match news {
            News::Raised(raised) => raised.into_iter().for_each(|(party, ticket)| self.add(now, party, ticket)),
            News::Back(party) => {
                self.busy.entry(party).and_modify(|turn| turn.is_back = true);
                for (at, ticket) in self.due_by_party.remove(&party).unwrap_or_default() {
                    self.due.remove(&(at, ticket, party));
                    self.add(now, party, ticket);
                }
            }
        }
    }

    /// Takes the first that is due. Returns it unless it has to queue behind its party's attempt.
    fn take(&mut self) -> Option<(W::Party, W::Ticket)> {
        let (at, ticket, party) = self.due.pop_first()?;
        if self.due_by_party.get_mut(&party).is_some_and(|own| own.remove(&(at, ticket)) && own.is_empty()) {
            self.due_by_party.remove(&party);
        }
        if let Some(turn) = self.busy.get_mut(&party) {
            turn.next.push_back(ticket);
            return None;
        }
        self.busy.insert(party, Turn { next: VecDeque::new(), is_back: false });
        Some((party, ticket))
    }

    /// Returns the party's next.
    fn finish(&mut self, party: W::Party, ticket: W::Ticket, pause: Option<Duration>) -> Option<(W::Party, W::Ticket)> {
        let Turn { mut next, is_back } = self.busy.remove(&party)?;
        if let Some(pause) = pause {
            self.add(Instant::now() + if is_back { Duration::ZERO } else { pause }, party, ticket);
        }
        let first = next.pop_front()?;
        self.busy.insert(party, Turn { next, is_back: false });
        Some((party, first))
    }
}

/// Of the nodes that share a store, one at a time does the work. It starts from all that is pending.
pub(crate) async fn run<W: Work>(mut work: W, service: Rc<Service>, stack: Stack) {
    let until_owning = async |wanted| loop {
        service.store.offer_signalling(stack.monitor().is_active());
        if service.store.owns(Duty::Signalling) == wanted {
            return;
        }
        if service.store.is_shared() { sleep(DUTY_CHECK).await } else { std::future::pending().await }
    };
    loop {
        tokio::select! {
            () = until_owning(true) => {}
            _ = async { loop { work.news(&service).await; } } => {}
        }
        W::raise_all(&service);
        tokio::select! {
            () = until_owning(false) => {}
            () = own(&mut work, &service, &stack) => {}
        }
    }
}

async fn own<W: Work>(work: &mut W, service: &Rc<Service>, stack: &Stack) {
    let mut schedule = Schedule::<W> { due: BTreeSet::new(), due_by_party: HashMap::new(), busy: HashMap::new() };
    let mut attempts = JoinSet::new();
    loop {
        let next = schedule.due.first().map(|(at, ..)| *at).filter(|_| attempts.len() < MAX_IN_FLIGHT);
        let ready = tokio::select! {
            news = work.news(service) => {
                schedule.hear(news);
                None
            }
            Some(Ok((party, ticket, pause))) = attempts.join_next() => schedule.finish(party, ticket, pause),
            Some(()) = when_due(next, stack) => schedule.take(),
        };
        if let Some((party, ticket)) = ready {
            let (service, stack) = (Rc::clone(service), stack.clone());
            attempts.spawn_local(async move {
                // Another node may have withdrawn the work a moment ago.
                let may = service.store.catch_up().await == Freshness::Current && service.store.owns(Duty::Signalling);
                (party, ticket, if may { W::attempt(service, stack, ticket).await } else { Some(LOCAL_PAUSE) })
            });
        }
    }
}

async fn when_due(next: Option<Instant>, stack: &Stack) -> Option<()> {
    let due = next?;
    if due > Instant::now() {
        sleep_until(due).await;
    }
    // A fleet's errands are due together, and calls must get their turn between them.
    tokio::task::coop::consume_budget().await;
    stack.monitor().until_active().await;
    Some(())
}

impl Service {
    /// Notes how an attempt went. While the store is down only this is repeated, so that a peer is not told again and again.
    pub(crate) async fn persist(
        &self,
        change: impl FnOnce(&mut dyn Ledger) -> Result<(), StoreFault> + Clone + Send + 'static,
    ) {
        while self.store.commit(Actor::Node, change.clone()).await.is_err() {
            sleep(LOCAL_PAUSE).await;
        }
    }
}
