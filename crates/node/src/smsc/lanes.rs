//! Bounds the attempts under way for each party by itself, so that a silent one holds up no other.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use ffn_eirene::sms::{Recipient, Target};
use ffn_eirene::{InternationalCode, Location};
use ffn_map::Plan;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::delivery::switch_in;
use crate::Service;

const MAX_IN_FLIGHT: usize = 256;

/// Whom an attempt would wait for. There are no more of these than the operator has set up.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Lane {
    Store,
    Account(Arc<str>),
    HomeSwitch(Location),
    Network(InternationalCode),
}

#[derive(Default)]
pub(super) struct Lanes(RefCell<HashMap<Lane, Arc<Semaphore>>>);

impl Lanes {
    pub(super) async fn enter(&self, lane: Lane) -> Option<OwnedSemaphorePermit> {
        let turns = Arc::clone(self.0.borrow_mut().entry(lane).or_insert_with(|| Semaphore::new(MAX_IN_FLIGHT).into()));
        turns.acquire_owned().await.ok()
    }
}

impl Service {
    pub(super) fn lane(&self, target: &Target, recipient: Option<Recipient>) -> Lane {
        let settings = self.settings.borrow();
        let networks = &settings.rules.networks;
        let network = match (recipient, target) {
            (Some(Recipient::Account(name, _)), _) => return Lane::Account(name),
            (Some(Recipient::Mobile(msisdn)), _) => match self.own_subscriber(Plan::E164, msisdn.digits()) {
                Some(own) => {
                    let Some(switch) = switch_in(&self.store.memory().home_record(own.imsi)) else {
                        return Lane::Store;
                    };
                    if self.network_at(switch) == Some(networks.home().code) {
                        return Lane::HomeSwitch(switch);
                    }
                    networks.of_node(switch)
                }
                None => networks.of_digits(msisdn.digits()),
            },
            (None, Target::Function(number)) if !number.is_of(networks.home().code) => networks.of_number(*number),
            (None, _) => None,
        };
        network.map_or(Lane::Store, |network| Lane::Network(network.code))
    }
}
