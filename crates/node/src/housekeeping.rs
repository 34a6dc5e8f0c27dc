//! Timed work that searches large tables, and therefore stays off the signalling thread.

use std::sync::Arc;
use std::time::Duration;

use ffn_eirene::{Actor, StoreFault, provision};
use ffn_store::{Duty, Store};
use tokio::sync::watch;

use crate::Settings;

const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
/// Other changes get their turn after this many expiries.
const EXPIRIES_AT_ONCE: usize = 1000;

/// Expires registrations and positions, and deletes old history, until the node is gone. Each is at most a tenth of its limit late.
pub async fn run(store: Store, mut settings: watch::Receiver<Arc<Settings>>) {
    loop {
        let current = Arc::clone(&settings.borrow_and_update());
        let is_owner = store.owns(Duty::Timers);
        if is_owner && let Err(fault) = tidy(&store, &current).await {
            // The store has logged it, and the next round tries again.
            tracing::debug!(%fault, "housekeeping was put off");
        }
        let limits = current.rules.expiry.values().copied().chain(current.history_retention);
        let pause = limits.map(|limit| limit / 10).min().unwrap_or(LONGEST_PAUSE).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        if let Ok(Err(_)) =
            tokio::time::timeout(if is_owner { pause } else { SHORTEST_PAUSE }, settings.changed()).await
        {
            return;
        }
    }
}

async fn tidy(store: &Store, settings: &Arc<Settings>) -> Result<(), StoreFault> {
    let now = ffn_store::now();
    let mut expired = Vec::new();
    if !settings.rules.expiry.is_empty() {
        store.memory().for_each_registration(|registration| {
            expired.extend(provision::is_expired(&settings.rules, &registration, now).then_some(registration.number));
        });
    }
    for numbers in expired.chunks(EXPIRIES_AT_ONCE) {
        let (settings, numbers) = (Arc::clone(settings), numbers.to_vec());
        store.commit(Actor::Node, move |ledger| provision::expire(ledger, &settings.rules, &numbers)).await?;
    }
    let mut unseen = Vec::new();
    store.memory().for_each_position(|position| {
        unseen.extend((!settings.rules.places.is_fresh(&position, now)).then_some(position.train));
    });
    if !unseen.is_empty() {
        let settings = Arc::clone(settings);
        store.commit(Actor::Node, move |ledger| provision::forget_positions(ledger, &settings.rules, &unseen)).await?;
    }
    match settings.history_retention {
        Some(retention) => store.prune_history(now.before(retention)).await,
        None => Ok(()),
    }
}
