//! Which SMS centres hold messages for a mobile, and when they are alerted (TS 23.040 3.2.6, 3.2.8).

use super::errand::{self, ErrandKey, Purpose};
use super::{HomeRecord, Services};
use crate::{Imsi, Ledger, Location, Msisdn, StoreFault};

pub const MAX_CENTRES: usize = 8;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Waiting {
    /// MNRF.
    pub not_reachable: bool,
    /// MCEF.
    pub memory_full: bool,
    pub centres: Vec<Msisdn>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    Absent,
    MemoryFull,
}

/// A centre could not deliver. `centre` is `None` if it could never be alerted. The result says whether it will be.
pub fn add(
    ledger: &mut dyn Ledger,
    imsi: Imsi,
    centre: Option<Msisdn>,
    obstacle: Obstacle,
) -> Result<bool, StoreFault> {
    change(ledger, imsi, |waiting| {
        waiting.not_reachable = obstacle == Obstacle::Absent;
        waiting.memory_full |= obstacle == Obstacle::MemoryFull;
        let has_room = waiting.centres.len() < MAX_CENTRES;
        waiting.centres.extend(centre.filter(|centre| has_room && !waiting.centres.contains(centre)));
    })?;
    let waiting = ledger.home_record(imsi)?.waiting;
    Ok(waiting.zip(centre).is_some_and(|(waiting, centre)| waiting.centres.contains(&centre)))
}

/// A centre has delivered, so the others can too.
pub fn delivered(ledger: &mut dyn Ledger, imsi: Imsi, centre: Option<Msisdn>) -> Result<(), StoreFault> {
    change(ledger, imsi, |waiting| {
        (waiting.not_reachable, waiting.memory_full) = (false, false);
        waiting.centres.retain(|other| Some(*other) != centre);
    })
}

pub fn mobile_is_present(ledger: &mut dyn Ledger, imsi: Imsi) -> Result<(), StoreFault> {
    change(ledger, imsi, |waiting| waiting.not_reachable = false)
}

pub fn memory_is_available(ledger: &mut dyn Ledger, imsi: Imsi) -> Result<(), StoreFault> {
    delivered(ledger, imsi, None)
}

/// Once no obstacle is left, each centre is alerted.
fn change(ledger: &mut dyn Ledger, imsi: Imsi, change: impl FnOnce(&mut Waiting)) -> Result<(), StoreFault> {
    let record = ledger.home_record(imsi)?;
    let mut waiting = record.waiting.clone().unwrap_or_default();
    change(&mut waiting);
    if waiting.not_reachable || waiting.memory_full {
        return ledger.put_home_record(HomeRecord { waiting: Some(waiting), ..record });
    }
    for centre in waiting.centres {
        let key = ErrandKey { peer: Location::Title(centre.digits()), purpose: Purpose::AlertCentre, imsi: Some(imsi) };
        errand::raise(ledger, key, errand::VERSION_2, Services::default())?;
    }
    ledger.put_home_record(HomeRecord { waiting: None, ..record })
}
