//! The home location register's part of a transaction.

use std::sync::Arc;

use ffn_eirene::HomeLedger;
use ffn_eirene::Imsi;
use ffn_eirene::hlr::{Errand, ErrandKey, HomeRecord, Profile, ProfileName, Purpose, SealedKeys};

use super::{Result, Transaction, take_next};
use crate::memory::MAX_ERRANDS;
use crate::sqlite::column::Text;

/// Beyond this a card would refuse the step (TS 33.102 C.2.1 suggests 2^28).
const MAX_SKIPPED: i64 = 1 << 27;

impl Transaction<'_> {
    /// For a restored store: skips every sequence number that may have been used since the copy was taken. Going by
    /// the clock, four a second, it also skips what an earlier restore of the same copy has used.
    pub(crate) fn skip_sequence_numbers(&mut self) -> Result<()> {
        // A card that is not in the copy was not served before the copy's latest event.
        let latest = "INSERT INTO counters SELECT '', 0, 0, ifnull(max(latest), 0) FROM history_segments WHERE true
            ON CONFLICT DO NOTHING";
        self.session.write(latest, [])?;
        let sql =
            "UPDATE counters SET counter = counter + min(1024 + max(?1 - counted_at, 0) / 250, ?2), counted_at = ?1";
        self.session.write(sql, [self.now.0, MAX_SKIPPED]).map(drop)
    }
}

impl HomeLedger for Transaction<'_> {
    fn profile(&mut self, name: ProfileName) -> Result<Option<Arc<Profile>>> {
        Ok(self.profiles.get(name))
    }

    fn profile_count(&mut self) -> Result<usize> {
        let mut count = 0;
        self.profiles.for_each(|_| count += 1);
        Ok(count)
    }

    fn set_profile(&mut self, name: ProfileName, profile: Option<Arc<Profile>>) -> Result<()> {
        self.session.set(name, profile.as_ref())?;
        self.profiles.set(name, profile);
        Ok(())
    }

    fn home_record(&mut self, imsi: Imsi) -> Result<HomeRecord> {
        Ok(self.home_records.get(imsi).unwrap_or_else(|| HomeRecord::new(imsi)))
    }

    fn put_home_record(&mut self, record: HomeRecord) -> Result<()> {
        let imsi = record.imsi;
        let row =
            Some(record).filter(|record| *record != HomeRecord::new(imsi) && self.subscribers.get(imsi).is_some());
        if self.home_records.get(imsi) != row {
            self.session.set(imsi, row.as_ref())?;
            self.home_records.set(imsi, row);
        }
        Ok(())
    }

    fn for_each_home_record(&mut self, visit: &mut dyn FnMut(HomeRecord)) -> Result<()> {
        self.home_records.for_each(visit);
        Ok(())
    }

    fn keys(&mut self, imsi: Imsi) -> Result<Option<SealedKeys>> {
        let sql = "SELECT sealed_keys FROM cards WHERE imsi = ?";
        self.session.find(sql, [Text(imsi)], |row| row.get::<_, Vec<u8>>(0).map(|it| SealedKeys(it.into())))
    }

    fn set_keys(&mut self, imsi: Imsi, keys: Option<&SealedKeys>) -> Result<bool> {
        let written = match keys {
            Some(SealedKeys(sealed)) => self.session.write(
                "INSERT INTO cards VALUES (?1, ?2) ON CONFLICT DO UPDATE SET sealed_keys = ?2 WHERE sealed_keys <> ?2",
                (Text(imsi), &**sealed),
            ),
            None => self.session.write("DELETE FROM cards WHERE imsi = ?", [Text(imsi)]),
        };
        Ok(written? > 0)
    }

    fn take_counters(&mut self, (imsi, fingerprint): (Imsi, u32), count: u8, above: u64) -> Result<u64> {
        let sql =
            "SELECT counter FROM counters WHERE (imsi, fingerprint) IN (VALUES (?, ?), ('', 0)) ORDER BY imsi DESC";
        let used = self.session.find(sql, (Text(imsi), fingerprint), |row| row.get::<_, i64>(0))?.unwrap_or(0);
        let used = used.max(i64::try_from(above).unwrap_or(i64::MAX));
        let row = (Text(imsi), fingerprint, used.saturating_add(count.into()), self.now.0);
        self.session.write("INSERT OR REPLACE INTO counters VALUES (?, ?, ?, ?)", row)?;
        Ok(used.cast_unsigned() + 1)
    }

    fn next_sequence(&mut self) -> i64 {
        take_next(&mut self.sequences.registration)
    }

    fn errand(&mut self, key: ErrandKey) -> Result<Option<Errand>> {
        Ok(self.errands.get(key))
    }

    fn put_errand(&mut self, errand: Errand) -> Result<bool> {
        if self.errands.get(errand.key).is_none() {
            let count = self.errand_count.get_or_insert_with(|| self.memory.errand_count());
            // Other networks cause alerts, and must leave room for cancellations.
            if *count >= if errand.key.purpose == Purpose::AlertCentre { MAX_ERRANDS / 2 } else { MAX_ERRANDS } {
                return Ok(false);
            }
            *count += 1;
        }
        self.session.set(errand.key, Some(&errand))?;
        self.errands.insert(errand);
        Ok(true)
    }

    fn remove_errand(&mut self, key: ErrandKey) -> Result<()> {
        if self.errands.get(key).is_some() {
            self.session.set::<Errand>(key, None)?;
            self.errands.remove(key);
        }
        Ok(())
    }
}
