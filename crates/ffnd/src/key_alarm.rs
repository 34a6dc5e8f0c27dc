//! The alarm about the key file, which ends by itself once the keys have been imported again or removed.

use std::sync::Arc;
use std::time::Duration;

use ffn_store::Store;
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::task::{JoinHandle, spawn_local};

use crate::config::Config;

/// Each check counts through all cards.
const RECHECK: Duration = Duration::from_secs(5);

pub(crate) struct KeyAlarm {
    store: Store,
    background: Handle,
    text: watch::Sender<Option<String>>,
    recheck: Option<JoinHandle<()>>,
}

impl KeyAlarm {
    pub(crate) fn new(store: Store, background: Handle) -> Self {
        Self { store, background, text: watch::Sender::new(None), recheck: None }
    }

    pub(crate) fn subscribe(&self) -> watch::Receiver<Option<String>> {
        self.text.subscribe()
    }

    /// `alarm` is what opening the vault of `config` gave.
    pub(crate) fn set(&mut self, alarm: Option<String>, config: &Arc<Config>) {
        // It runs on this thread, so a check of the old configuration cannot end the new alarm.
        if let Some(outdated) = self.recheck.take() {
            outdated.abort();
        }
        if alarm.is_some() {
            let recheck =
                end_when_mended(self.text.clone(), Arc::clone(config), self.store.clone(), self.background.clone());
            self.recheck = Some(spawn_local(recheck));
        }
        self.text.send_replace(alarm);
    }
}

async fn end_when_mended(text: watch::Sender<Option<String>>, config: Arc<Config>, store: Store, background: Handle) {
    loop {
        tokio::time::sleep(RECHECK).await;
        let (config, store) = (Arc::clone(&config), store.clone());
        if background.spawn_blocking(move || config.are_keys_sound(&store)).await.unwrap_or(false) {
            text.send_replace(None);
            return tracing::info!("the key file opens every card's keys again");
        }
    }
}
