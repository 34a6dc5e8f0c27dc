//! Answers that wait for a link: a change that has been made must not go unacknowledged over a short gap.

use std::time::{Duration, Instant};

use crate::route::{Path, Purpose};
use crate::{Complaint, Failure, Stack};

/// Longer than it takes to bring a link back, and shorter than MAP's medium timer.
const PATIENCE: Duration = Duration::from_secs(5);
const RETRY_PAUSE: Duration = Duration::from_millis(20);
const MAX_ANSWERS: usize = 4096;

struct Waiting {
    path: Path,
    message: Vec<u8>,
    give_up: Instant,
}

#[derive(Default)]
pub(crate) struct Backlog {
    answers: Vec<Waiting>,
    /// `None` while nothing waits.
    pub(crate) next_attempt: Option<Instant>,
}

impl Stack {
    #[cold]
    pub(crate) fn hold(&self, path: &Path, message: &[u8]) -> Result<(), Failure> {
        let (mut backlog, now) = (self.0.backlog.borrow_mut(), Instant::now());
        if backlog.answers.len() >= MAX_ANSWERS {
            return Err(Failure::Unreachable);
        }
        backlog.answers.push(Waiting { path: path.clone(), message: message.to_vec(), give_up: now + PATIENCE });
        backlog.next_attempt.get_or_insert(now + RETRY_PAUSE);
        drop(backlog);
        self.arm_timer();
        Ok(())
    }

    pub(crate) fn send_backlog(&self, now: Instant) {
        let mut backlog = self.0.backlog.borrow_mut();
        backlog.answers.retain(|Waiting { path, message, give_up }| {
            match self.send_message(path, Purpose::Answer, message) {
                Ok(()) => {}
                Err(Failure::Unreachable) if now < *give_up => return true,
                Err(failure) => {
                    let what = format_args!("gave up an answer to {}: {failure}", path.peer);
                    self.0.monitor.complain(Complaint::Undeliverable, what);
                }
            }
            false
        });
        backlog.next_attempt = (!backlog.answers.is_empty()).then(|| now + RETRY_PAUSE);
    }
}
