//! Starting, reconfiguring and stopping the stack, and its timers in between.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, RandomState};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ffn_sccp::{Reassembler, ReassemblyLimits, Subsystems};
use ffn_transport::Listener;
use tokio::sync::Notify;
use tokio::task::spawn_local;

use crate::channel::FAREWELL;
use crate::link::{self, Handle, Link, Phase};
use crate::table::Table;
use crate::{Config, Inner, LinkConfig, Monitor, Service, Stack};

/// T(stat.info) of Q.714.
const SUBSYSTEM_TEST_INTERVAL: Duration = Duration::from_secs(5);
/// How long open dialogues get before ASP Inactive: a gateway may refuse their answers afterwards (RFC 4666 3.8.1).
const HEAD_START: Duration = Duration::from_millis(500);
/// How often a stop looks whether it can go on.
const STOP_POLL: Duration = Duration::from_millis(5);

#[derive(Debug, thiserror::Error)]
#[error("link {link}: {cause}")]
pub struct StartError {
    link: String,
    cause: ffn_transport::Error,
}

impl Stack {
    /// Fails if a link's transport cannot be had at all, or its address cannot be listened on.
    pub fn start(config: Config, service: Rc<dyn Service>) -> Result<Self, StartError> {
        Self::check_transports(&config)?;
        let listeners = config
            .links
            .iter()
            .map(|link| link::bind(link).map_err(|cause| StartError { link: link.name.clone(), cause }));
        let listeners = listeners.collect::<Result<Vec<_>, _>>()?;
        let monitor = Arc::new(Monitor::new());
        let seed = RandomState::new().hash_one(());
        let subsystems = Subsystems::new(config.point_code, config.subsystems.clone(), SUBSYSTEM_TEST_INTERVAL);
        let stack = Self(Rc::new(Inner {
            table: RefCell::new(Table::new(config.max_dialogues, seed, Arc::clone(&monitor))),
            subsystems: RefCell::new(subsystems),
            reassembler: RefCell::new(Reassembler::new(ReassemblyLimits::default())),
            config: RefCell::new(config.clone()),
            service,
            monitor,
            links: RefCell::default(),
            leaving: RefCell::default(),
            channels: RefCell::default(),
            backlog: RefCell::default(),
            scratch: Cell::default(),
            next_sls: Cell::new(0),
            next_reference: Cell::new(RandomState::new().hash_one(()) as u32),
            stopping: Cell::new(false),
            armed: Cell::new(None),
            rearm: Notify::new(),
        }));
        for (link, listener) in config.links.into_iter().zip(listeners) {
            stack.start_link(link, listener, async {});
        }
        stack.publish_links();
        spawn_local(stack.clone().run_timers());
        Ok(stack)
    }

    fn check_transports(config: &Config) -> Result<(), StartError> {
        config.links.iter().try_for_each(|link| {
            link.transport.carrier().map(drop).map_err(|cause| StartError { link: link.name.clone(), cause })
        })
    }

    /// Takes new links, routes and address formats. Links whose settings are the same are not touched. The point code,
    /// the subsystems and the size of the dialogue table stay as they were at the start. After a failure, nothing has changed.
    pub fn reconfigure(&self, config: Config) -> Result<(), StartError> {
        Self::check_transports(&config)?;
        let running: Vec<_> = self.0.links.borrow().iter().map(|handle| Rc::clone(&handle.link)).collect();
        let removed = running.iter().filter(|link| !config.links.contains(&link.config)).cloned();
        let leaving: Vec<_> = self.0.leaving.borrow().iter().filter_map(Weak::upgrade).chain(removed).collect();
        let added = config.links.iter().filter(|new| running.iter().all(|link| link.config != **new));
        let added = added.map(|new| Ok((new.clone(), bind_unless_inherited(new, &leaving)?)));
        let added = added.collect::<Result<Vec<_>, _>>()?;

        let (kept, gone) =
            self.0.links.take().into_iter().partition(|handle| config.links.contains(&handle.link.config));
        self.0.links.replace(kept);
        self.0.leaving.replace(leaving.iter().map(Rc::downgrade).collect());
        let stack = self.clone();
        spawn_local(async move { stack.close_links(gone, async {}).await });
        for (new, listener) in added {
            let predecessors = leaving.iter().filter(|old| old.config.name == new.name || old.holds_address_of(&new));
            let predecessors: Vec<_> = predecessors.map(Rc::downgrade).collect();
            let have_closed = move || predecessors.iter().all(|old| old.strong_count() == 0);
            self.start_link(new, listener, wait_until(Duration::MAX, have_closed));
        }
        self.publish_links();
        self.0.config.replace_with(|old| Config {
            point_code: old.point_code,
            subsystems: old.subsystems.clone(),
            max_dialogues: old.max_dialogues,
            ..config
        });
        Ok(())
    }

    /// Opens no more dialogues, goes ASP-inactive, gives the open ones up to `patience` to finish, and closes the links.
    pub async fn shut_down(&self, patience: Duration) {
        self.0.stopping.set(true);
        let drained = || self.0.monitor.open_dialogues() == 0 && self.0.backlog.borrow().next_attempt.is_none();
        wait_until(HEAD_START.min(patience), drained).await;
        self.close_links(self.0.links.take(), async {
            // An association that is lost now does not come back.
            wait_until(patience.saturating_sub(HEAD_START), || drained() || self.0.channels.borrow().is_empty()).await;
            self.abort_all();
        })
        .await;
        self.publish_links();
        self.0.rearm.notify_one();
    }

    /// Withdraws the links, lets `meanwhile` run, and closes them.
    async fn close_links(&self, links: Vec<Handle>, meanwhile: impl Future<Output = ()>) {
        links.iter().for_each(|handle| self.advance(&handle.link, Phase::Withdrawing));
        self.publish_links();
        let withdrawn = || {
            let channels = self.0.channels.borrow();
            let mut leaving = channels.iter().filter(|channel| channel.link.phase() == Phase::Withdrawing);
            leaving.all(|channel| channel.status().state != crate::LinkState::Active)
        };
        tokio::join!(wait_until(FAREWELL, withdrawn), meanwhile);
        links.iter().for_each(|handle| self.advance(&handle.link, Phase::Closing));
        for handle in links {
            if let Err(error) = handle.task.await {
                tracing::error!(link = handle.link.config.name, %error, "the link's task had failed");
            }
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let (table, reassembler, subsystems) = (&self.0.table, &self.0.reassembler, &self.0.subsystems);
        [
            table.borrow().dialogues.poll_timeout(),
            reassembler.borrow().poll_timeout(),
            subsystems.borrow().poll_timeout(),
            self.0.backlog.borrow().next_attempt,
        ]
        .into_iter()
        .flatten()
        .min()
    }

    /// To be called after anything that may have started a timer.
    pub(crate) fn arm_timer(&self) {
        if self.next_deadline().is_some_and(|due| self.0.armed.get().is_none_or(|armed| due < armed)) {
            self.0.armed.set(self.next_deadline());
            self.0.rearm.notify_one();
        }
    }

    async fn run_timers(self) {
        while !(self.0.stopping.get() && self.0.channels.borrow().is_empty() && self.0.monitor.open_dialogues() == 0) {
            // What is armed stays armed when its dialogue ends early, or each dialogue would wake this task.
            match self.0.armed.get() {
                Some(due) => _ = tokio::time::timeout_at(due.into(), self.0.rearm.notified()).await,
                None => self.0.rearm.notified().await,
            }
            let now = Instant::now();
            if self.0.armed.get().is_some_and(|due| due <= now) {
                self.send_backlog(now);
                self.expire_dialogues(now);
                self.0.reassembler.borrow_mut().handle_timeout(now);
                self.0.subsystems.borrow_mut().handle_timeout(now);
                self.attend_sccp(None);
                self.0.armed.set(self.next_deadline());
            }
        }
    }
}

/// An address that a leaving link still holds is bound once that has closed.
fn bind_unless_inherited(new: &LinkConfig, leaving: &[Rc<Link>]) -> Result<Option<Listener>, StartError> {
    match link::bind(new) {
        Err(_) if leaving.iter().any(|old| old.holds_address_of(new)) => Ok(None),
        bound => bound.map_err(|cause| StartError { link: new.name.clone(), cause }),
    }
}

async fn wait_until(limit: Duration, done: impl Fn() -> bool) {
    let start = Instant::now();
    while !done() && start.elapsed() < limit {
        tokio::time::sleep(STOP_POLL).await;
    }
}
