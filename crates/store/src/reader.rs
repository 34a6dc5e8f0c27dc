//! Searches and backups, on a connection of their own so that the writer never waits for them.

use std::fs::File;
use std::ops::Range;

use ffn_eirene::provision::SubscriberEntry;
use ffn_eirene::{Directory, FunctionalNumber, Imsi, Moment, Msisdn, Record, Registration};

use crate::database::{Result, Source};
use crate::stored::{Fields, Named, Stored, Value, integer, list, text};
use crate::{Backing, Entry, Holding, Query, Store, sqlite};

/// A subscriber as it is stored. Its entry names the profile and has no keys.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Provisioned {
    pub entry: SubscriberEntry,
    pub has_keys: bool,
}

pub struct Reader {
    source: Box<dyn Source + Send>,
    store: Store,
}

impl Reader {
    pub(crate) fn open(store: Store) -> Result<Self> {
        let source: Box<dyn Source + Send> = match &store.0.backing {
            Backing::File(path) => Box::new(sqlite::reader(path)?),
            Backing::Shared(cluster) => Box::new(cluster.reader()?),
        };
        Ok(Self { source, store })
    }

    fn source(&self) -> &dyn Source {
        &*self.source
    }

    pub fn subscriber(&self, imsi: Imsi) -> Result<Option<Provisioned>> {
        Ok(self.provisioned("imsi = $1", &[text(imsi)])?.pop())
    }

    /// Subscribers in the order of their IMSIs; with `search`, those whose name, profile or any number contains it.
    pub fn subscribers(&self, search: &str, after: Option<Imsi>, limit: usize) -> Result<Vec<Provisioned>> {
        let plain = search.to_ascii_lowercase().replace('!', "!!").replace('%', "!%").replace('_', "!_");
        self.provisioned(
            "imsi > $1
             AND ($2 = '%%' OR lower(concat_ws(' ', imsi, msisdn, fax_msisdn, data_msisdn, name, profile)) LIKE $2 ESCAPE '!')
             ORDER BY imsi LIMIT $3",
            &[list(after), text(format_args!("%{plain}%")), integer(i64::try_from(limit).unwrap_or(i64::MAX))],
        )
    }

    fn provisioned(&self, condition: &str, parameters: &[Value<'_>]) -> Result<Vec<Provisioned>> {
        let columns = Named::LAYOUT.columns().collect::<Vec<_>>().join(", ");
        let sql = format!(
            "SELECT {columns}, profile, CAST(length(sealed_keys) AS BIGINT)
             FROM subscribers LEFT JOIN home_records USING (imsi) LEFT JOIN cards USING (imsi) WHERE {condition}"
        );
        let mut found = Vec::new();
        self.source.query(&sql, parameters, &mut |row| {
            let fields = &mut Fields::new(row);
            let (Named(subscriber, name), profile) = (Named::read(fields)?, fields.optional()?.unwrap_or_default());
            let entry = SubscriberEntry { subscriber, name, profile: Some(profile), keys: None };
            found.push(Provisioned { entry, has_keys: fields.optional_integer::<i64>()?.is_some() });
            Ok(true)
        })?;
        Ok(found)
    }

    /// How many subscribers have keys that were not sealed with this mark.
    pub fn keys_without_mark(&self, mark: Option<&[u8]>) -> Result<usize> {
        let sql = "SELECT count(*) FROM cards WHERE length($1) = 0 OR substr(sealed_keys, 1, length($1)) <> $1";
        let count = self.source().integer(sql, &[Value::Blob(mark.unwrap_or_default().into())])?;
        Ok(count.and_then(|count| count.try_into().ok()).unwrap_or(0))
    }

    /// Every number with its holder, in order and as of one moment.
    pub fn holders(&self) -> Result<Vec<(FunctionalNumber, Msisdn)>> {
        let mut holders = Vec::new();
        self.source().each(|held: Registration| {
            holders.push((held.number, held.holder));
            Ok(())
        })?;
        holders.sort_unstable();
        Ok(holders)
    }

    /// Up to `limit` matching entries, the latest first.
    pub fn history(&self, query: &Query, limit: usize) -> Result<Vec<Entry>> {
        self.search(query, limit, |_| true)
    }

    /// The matching entries among these, the oldest first. `None` if some have been deleted.
    pub fn between(&self, ids: Range<i64>, query: &Query) -> Result<Option<Vec<Entry>>> {
        let (mut found, mut count) = (Vec::new(), 0);
        self.source.query(&Entry::select_between(), &[ids.start, ids.end].map(integer), &mut |row| {
            found.extend(Some(Entry::read(&mut Fields::new(row))?).filter(|entry| query.matches(entry)));
            count += 1;
            Ok(true)
        })?;
        Ok((ids.start + count == ids.end).then_some(found))
    }

    pub fn holder_at(&self, number: FunctionalNumber, at: Moment) -> Result<Holding> {
        if let Some(held) = self.store.memory().registration(number).filter(|held| held.since <= at) {
            return Ok(Holding::Held { holder: held.holder, since: held.since, until: None });
        }
        // The entry that ends a registration also says when it began.
        let later =
            Query { numbers: Some(number.into()), from: Some(Moment(at.0.saturating_add(1))), ..Query::default() };
        let ended = self.search(&later, 1, |record| record.held_since.is_some_and(|since| since <= at))?;
        if let Some(Entry { at: until, record: Record { msisdn: Some(holder), held_since: Some(since), .. }, .. }) =
            ended.first()
        {
            return Ok(Holding::Held { holder: *holder, since: *since, until: Some(*until) });
        }
        let pruned = self.source().integer("SELECT pruned_before FROM history_retention", &[])?;
        Ok(pruned.map(Moment).filter(|pruned| at < *pruned).map_or(Holding::Free, Holding::Forgotten))
    }

    /// An SQLite file with the whole store as of one moment.
    pub fn backup(&self) -> Result<File> {
        match &self.store.0.backing {
            Backing::File(path) => sqlite::copy(self.source(), path),
            Backing::Shared(cluster) => cluster.backup(),
        }
    }

    /// The database narrows the entries down; [`Query::matches`] decides.
    fn search(&self, query: &Query, limit: usize, also: impl Fn(&Record) -> bool) -> Result<Vec<Entry>> {
        let mut found = Vec::new();
        self.source.search(query, limit, &mut |row| {
            let entry = Entry::read(&mut Fields::new(row))?;
            found.extend(Some(entry).filter(|entry| query.matches(entry) && also(&entry.record)));
            Ok(found.len() < limit)
        })?;
        Ok(found)
    }
}
