//! The one thread that changes the store, and the queue in front of it.

use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::task::{Context, Poll};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use ffn_eirene::{Actor, StoreFault};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::Memory;
use crate::database::Database;
use crate::transaction::Transaction;

/// Past this many waiting changes, another is refused at once. Notes are refused at half of it.
pub const MAX_QUEUED: usize = 16_384;
/// A change that has waited this long is refused: whoever asked has given up, and would not learn of it.
pub const MAX_WAIT: Duration = Duration::from_secs(25);
const MAX_GROUP: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Change,
    Note,
    Rehearsal,
}

/// How the writer is doing.
#[derive(Debug, Clone, Default)]
pub struct Health {
    /// Why the latest commit failed. The next one that succeeds clears it.
    pub fault: Option<StoreFault>,
    pub queued: usize,
    pub commits: u64,
    pub failed_commits: u64,
    /// Records of refusals that could not be written.
    pub lost_notes: u64,
}

/// A change on its way to stable storage.
#[must_use = "only the result tells whether the change was made"]
pub struct Commit<T>(oneshot::Receiver<Result<T, StoreFault>>);

impl<T> Future for Commit<T> {
    type Output = Result<T, StoreFault>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        Pin::new(&mut self.0).poll(cx).map(|sent| sent.unwrap_or_else(|_| Err(StoreFault::new("the store is closed"))))
    }
}

trait Work: Send {
    fn run(&mut self, transaction: &mut Transaction<'_>) -> Result<(), StoreFault>;
    fn finish(self: Box<Self>, stored: Result<(), StoreFault>);
}

struct Closure<F, T> {
    change: Option<F>,
    output: Option<T>,
    reply: oneshot::Sender<Result<T, StoreFault>>,
}

impl<F, T> Work for Closure<F, T>
where
    F: FnOnce(&mut Transaction<'_>) -> Result<T, StoreFault> + Send,
    T: Send,
{
    fn run(&mut self, transaction: &mut Transaction<'_>) -> Result<(), StoreFault> {
        self.output = self.change.take().map(|change| change(transaction)).transpose()?;
        Ok(())
    }

    fn finish(self: Box<Self>, stored: Result<(), StoreFault>) {
        let Self { output, reply, .. } = *self;
        if let Some(result) = stored.map(|()| output).transpose() {
            // The caller need not wait for the result.
            reply.send(result).ok();
        }
    }
}

struct Job {
    actor: Actor,
    mode: Mode,
    queued_at: Instant,
    work: Box<dyn Work>,
}

struct State {
    queued: AtomicUsize,
    commits: AtomicU64,
    failed_commits: AtomicU64,
    lost_notes: AtomicU64,
    fault: Mutex<Option<(StoreFault, Instant)>>,
}

impl State {
    fn finish(&self, job: Job, stored: Result<(), StoreFault>) {
        if stored.is_err() && job.mode == Mode::Note {
            self.lost_notes.fetch_add(1, Relaxed);
        }
        self.queued.fetch_sub(1, Relaxed);
        job.work.finish(stored);
    }

    /// Logs only the start and the end of a fault: the log may be on the disk that is full.
    fn count(&self, fault: Option<StoreFault>) {
        if fault.is_some() { &self.failed_commits } else { &self.commits }.fetch_add(1, Relaxed);
        let earlier = std::mem::replace(&mut *self.fault.lock(), fault.clone().map(|fault| (fault, Instant::now())));
        match (earlier, fault) {
            (None, Some(fault)) => {
                tracing::error!(%fault, "the store cannot be written: changes fail, calls still route")
            }
            (Some(_), None) => tracing::info!("the store can be written again"),
            _ => {}
        }
    }
}

pub(crate) struct Writer {
    state: Arc<State>,
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
}

impl Writer {
    pub(crate) fn start(database: Box<dyn Database>, memory: Arc<Memory>) -> std::io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let state = Arc::new(State {
            queued: AtomicUsize::new(0),
            commits: AtomicU64::new(0),
            failed_commits: AtomicU64::new(0),
            lost_notes: AtomicU64::new(0),
            fault: Mutex::new(None),
        });
        let worker = Worker { database, memory, state: Arc::clone(&state), queue };
        let thread = std::thread::Builder::new().name("store".into()).spawn(move || worker.run())?;
        Ok(Self { state, jobs: Some(jobs), thread: Some(thread) })
    }

    pub(crate) fn submit<T, F>(&self, actor: Actor, mode: Mode, change: F) -> Commit<T>
    where
        T: Send + 'static,
        F: FnOnce(&mut Transaction<'_>) -> Result<T, StoreFault> + Send + 'static,
    {
        let (reply, result) = oneshot::channel();
        let work = Box::new(Closure { change: Some(change), output: None, reply });
        let job = Job { actor, mode, queued_at: Instant::now(), work };
        let limit = if mode == Mode::Note { MAX_QUEUED / 2 } else { MAX_QUEUED };
        if self.state.queued.fetch_add(1, Relaxed) >= limit {
            self.state.finish(job, Err(StoreFault::new("too many changes are waiting for the store")));
        } else if let Some(Err(mpsc::SendError(job))) = self.jobs.as_ref().map(|jobs| jobs.send(job)) {
            self.state.finish(job, Err(StoreFault::new("the store's writer has stopped")));
        }
        Commit(result)
    }

    /// A fault from before `since` is over.
    pub(crate) fn health(&self, since: Option<Instant>) -> Health {
        Health {
            fault: self.state.fault.lock().clone().filter(|(_, at)| Some(*at) > since).map(|(fault, _)| fault),
            queued: self.state.queued.load(Relaxed),
            commits: self.state.commits.load(Relaxed),
            failed_commits: self.state.failed_commits.load(Relaxed),
            lost_notes: self.state.lost_notes.load(Relaxed),
        }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.jobs = None;
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            tracing::error!("the store's writer had failed");
        }
    }
}

struct Worker {
    database: Box<dyn Database>,
    memory: Arc<Memory>,
    state: Arc<State>,
    queue: Receiver<Job>,
}

impl Worker {
    fn run(mut self) {
        let (mut group, mut next) = (Vec::new(), None);
        while let Some(first) = next.take().or_else(|| self.queue.recv().ok()) {
            let stored = if first.mode == Mode::Rehearsal {
                self.rehearse(first, &mut group)
            } else {
                self.commit_group(first, &mut group, &mut next)
            };
            for job in group.drain(..) {
                self.state.finish(job, stored.clone());
            }
        }
    }

    fn rehearse(&mut self, job: Job, group: &mut Vec<Job>) -> Result<(), StoreFault> {
        let job = group.push_mut(job);
        let mut transaction = Transaction::begin(&mut *self.database, &self.memory)?;
        transaction.act_for(&job.actor);
        job.work.run(&mut transaction)
    }

    /// Runs whatever is waiting in one transaction. A rehearsal ends the group, and is left in `next`.
    fn commit_group(&mut self, first: Job, group: &mut Vec<Job>, next: &mut Option<Job>) -> Result<(), StoreFault> {
        let mut transaction = match Transaction::begin(&mut *self.database, &self.memory) {
            Ok(transaction) => transaction,
            Err(fault) => {
                // Those that came meanwhile would each wait as long again.
                group.extend(std::iter::once(first).chain(self.queue.try_iter()).take(MAX_QUEUED));
                self.state.count(Some(fault.clone()));
                return Err(fault);
            }
        };
        let mut result = Ok(());
        for mut job in std::iter::once(first).chain(self.queue.try_iter()) {
            if job.mode == Mode::Rehearsal {
                *next = Some(job);
                break;
            }
            if job.mode == Mode::Change && job.queued_at.elapsed() > MAX_WAIT {
                self.state.finish(job, Err(StoreFault::new("the change waited too long for the store")));
                continue;
            }
            transaction.act_for(&job.actor);
            result = job.work.run(&mut transaction);
            group.push(job);
            if result.is_err() || group.len() == MAX_GROUP {
                break;
            }
        }
        let wrote = result.and_then(|()| transaction.commit());
        if wrote != Ok(false) {
            self.state.count(wrote.as_ref().err().cloned());
        }
        wrote.map(drop)
    }
}
