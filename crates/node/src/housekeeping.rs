//! Timed work that searches large tables, and therefore stays off the signalling thread.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ffn_eirene::{Actor, FunctionalNumber, Ledger, Moment, StoreFault, alias, provision, timetable};
use ffn_store::{Duty, Memory, Store};
use tokio::sync::watch;

use crate::Settings;

const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
/// Other changes get their turn after this many expiries or activations.
const EXPIRIES_AT_ONCE: usize = 1000;

/// The timetable and the aliases are searched this often, unless that would take more than a twentieth of a core.
const TICK: Duration = Duration::from_millis(250);

/// Does the timed work until the node is gone.
pub async fn run(store: Store, settings: watch::Receiver<Arc<Settings>>) {
    tokio::select! {
        () = keep_tidy(&store, settings) => {}
        () = keep_time(&store) => {}
    }
}

async fn keep_time(store: &Store) {
    loop {
        let began = Instant::now();
        let due = if store.owns(Duty::Timers) { due(store.memory(), ffn_store::now()) } else { Vec::new() };
        let pause = TICK.max(began.elapsed() * 20);
        for some in due.chunks(EXPIRIES_AT_ONCE).map(<[_]>::to_vec) {
            let work = move |ledger: &mut dyn Ledger| some.iter().try_for_each(|due| due.carry_out(ledger));
            // The store has logged a failure, and the next round tries again.
            if store.commit(Actor::Node, work).await.is_err() {
                break;
            }
        }
        tokio::time::sleep(pause).await;
    }
}

#[derive(Clone)]
enum Due {
    Run(FunctionalNumber),
    Lease(FunctionalNumber),
    Alias(alias::Uri),
}

impl Due {
    fn carry_out(&self, ledger: &mut dyn Ledger) -> Result<(), StoreFault> {
        match self {
            Self::Run(number) => timetable::advance(ledger, *number),
            Self::Lease(number) => alias::end_lease(ledger, *number),
            Self::Alias(uri) => alias::expire(ledger, uri),
        }
    }
}

fn due(memory: &Memory, now: Moment) -> Vec<Due> {
    let mut due = Vec::new();
    memory.leases.for_each(|lease| due.extend((lease.until <= now).then_some(Due::Lease(lease.number))));
    memory.aliases.for_each(|alias| due.extend(alias.is_due(now).then(|| Due::Alias(alias.uri.clone()))));
    memory.schedules.for_each(|schedule| {
        due.extend(schedule.is_due(memory, now).then_some(Due::Run(schedule.number)));
    });
    due
}

/// Expires registrations and positions, and deletes old history, until the node is gone. Each is at most a tenth of its limit late.
async fn keep_tidy(store: &Store, mut settings: watch::Receiver<Arc<Settings>>) {
    loop {
        let current = Arc::clone(&settings.borrow_and_update());
        let is_owner = store.owns(Duty::Timers);
        if is_owner && let Err(fault) = tidy(store, &current).await {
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
    clear_mapped_aliases(store, settings).await?;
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

/// A mapping that is new may fit aliases which are stored.
async fn clear_mapped_aliases(store: &Store, settings: &Arc<Settings>) -> Result<(), StoreFault> {
    let mut mapped = Vec::new();
    if !settings.rules.aliases.mappings.is_empty() {
        store.memory().aliases.for_each(|it| mapped.extend(settings.rules.number_of(&it.uri).map(|_| it.uri.clone())));
    }
    for some in mapped.chunks(EXPIRIES_AT_ONCE) {
        let (settings, some) = (Arc::clone(settings), some.to_vec());
        let clear = move |ledger: &mut dyn Ledger| {
            some.iter().try_for_each(|uri| alias::yield_to_mapping(ledger, &settings.rules, uri))
        };
        store.commit(Actor::Node, clear).await?;
    }
    Ok(())
}
