//! The home location register's part of a transaction.

use std::sync::Arc;

use ffn_eirene::hlr::{Errand, ErrandKey, HomeRecord, Profile, ProfileName, Purpose, SealedKeys};
use ffn_eirene::{HomeLedger, Imsi};

use super::{Result, Transaction, take_next};
use crate::memory::MAX_ERRANDS;
use crate::stored::{Card, Counter, integer, list, text};

impl HomeLedger for Transaction<'_> {
    fn profile(&mut self, name: ProfileName) -> Result<Option<Arc<Profile>>> {
        Ok(self.changes.profiles.get(name))
    }

    fn profile_count(&mut self) -> Result<usize> {
        Ok(self.changes.profiles.count())
    }

    fn set_profile(&mut self, name: ProfileName, profile: Option<Arc<Profile>>) -> Result<()> {
        self.changes.profiles.set(name, profile);
        Ok(())
    }

    fn home_record(&mut self, imsi: Imsi) -> Result<HomeRecord> {
        Ok(self.changes.home_records.get(imsi).unwrap_or_else(|| HomeRecord::new(imsi)))
    }

    fn put_home_record(&mut self, record: HomeRecord) -> Result<()> {
        let (imsi, changes) = (record.imsi, &mut self.changes);
        let row = Some(record).filter(|it| *it != HomeRecord::new(imsi) && changes.subscribers.get(imsi).is_some());
        if changes.home_records.get(imsi) != row {
            changes.home_records.set(imsi, row);
        }
        Ok(())
    }

    fn for_each_home_record(&mut self, visit: &mut dyn FnMut(HomeRecord)) -> Result<()> {
        self.changes.home_records.for_each(visit);
        Ok(())
    }

    fn keys(&mut self, imsi: Imsi) -> Result<Option<SealedKeys>> {
        Ok(self.read(vec![text(imsi)])?.map(|Card(_, keys)| keys))
    }

    fn set_keys(&mut self, imsi: Imsi, keys: Option<&SealedKeys>) -> Result<bool> {
        let stored = self.keys(imsi)?;
        let Some(row) = keys.or(stored.as_ref()).filter(|_| stored.as_ref() != keys) else { return Ok(false) };
        self.write(&Card(imsi, row.clone()), keys.is_some()).map(|()| true)
    }

    fn take_counters(&mut self, (imsi, fingerprint): (Imsi, u32), count: u8, above: u64) -> Result<u64> {
        let mut find =
            |imsi: Option<Imsi>, fingerprint: u32| self.read::<Counter>(vec![list(imsi), integer(fingerprint)]);
        let stored = find(Some(imsi), fingerprint)?.map_or_else(|| find(None, 0), |own| Ok(Some(own)))?;
        let used = stored.map_or(0, |stored| stored.used).max(i64::try_from(above).unwrap_or(i64::MAX));
        let counter =
            Counter { card: (Some(imsi), fingerprint), used: used.saturating_add(count.into()), at: self.now };
        self.write(&counter, true).map(|()| used.cast_unsigned() + 1)
    }

    fn next_sequence(&mut self) -> i64 {
        take_next(&mut self.sequences.registration)
    }

    fn errand(&mut self, key: ErrandKey) -> Result<Option<Errand>> {
        Ok(self.changes.errands.get(key))
    }

    fn put_errand(&mut self, errand: Errand) -> Result<bool> {
        // Other networks cause alerts, and must leave room for cancellations.
        let limit = if errand.key.purpose == Purpose::AlertCentre { MAX_ERRANDS / 2 } else { MAX_ERRANDS };
        let pending = &mut self.changes.errands;
        if pending.get(errand.key).is_none() && pending.count() >= limit {
            return Ok(false);
        }
        pending.insert(errand);
        self.write(&errand, true).map(|()| true)
    }

    fn remove_errand(&mut self, key: ErrandKey) -> Result<()> {
        let Some(pending) = self.errand(key)? else { return Ok(()) };
        self.changes.errands.remove(key);
        self.write(&pending, false)
    }
}
