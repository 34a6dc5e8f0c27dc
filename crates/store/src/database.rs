//! What the store needs from a database. Conditions are checked in memory, so it is little more than rows by their keys.

use ffn_eirene::{Moment, StoreFault};

use crate::stored::{Fields, Layout, Stored, Value, Values};
use crate::{Entry, Query};

pub(crate) type Result<T> = std::result::Result<T, StoreFault>;

/// The next ids to give out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Sequences {
    pub(crate) registration: i64,
    pub(crate) history: i64,
}

/// Hears a row, and says whether another is wanted.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&[Value<'_>]) -> Result<bool>;

pub(crate) trait Source {
    /// The SQL is what both databases understand. Its parameters are `$1` and so on, first used in that order.
    fn query(&self, sql: &str, parameters: &[Value<'_>], visit: Visit<'_>) -> Result<()>;

    /// Visits at least the history entries that match, the latest first. `batch` is how many may well be enough.
    fn search(&self, query: &Query, batch: usize, visit: Visit<'_>) -> Result<()>;
}

impl dyn Source + '_ {
    /// The first column of the first row.
    pub(crate) fn integer(&self, sql: &str, parameters: &[Value<'_>]) -> Result<Option<i64>> {
        let mut found = None;
        self.query(sql, parameters, &mut |row| {
            found = Fields::new(row).optional_integer()?;
            Ok(false)
        })?;
        Ok(found)
    }

    pub(crate) fn row(&self, layout: &Layout, key: &[Value<'_>]) -> Result<Option<Values>> {
        let mut found = None;
        self.query(&format!("{} WHERE {}", layout.select(), layout.condition()), key, &mut |row| {
            found = Some(row.iter().map(Value::to_static).collect());
            Ok(false)
        })?;
        Ok(found)
    }

    pub(crate) fn each<R: Stored>(&self, mut take: impl FnMut(R) -> Result<()>) -> Result<()> {
        self.query(&R::LAYOUT.select(), &[], &mut |row| take(R::read(&mut Fields::new(row))?).map(|()| true))
    }
}

/// The one connection of a node that changes things. It has one transaction at a time.
pub(crate) trait Database: Send {
    /// Afterwards memory has every commit, and no other can come until this transaction has ended.
    fn begin(&mut self) -> Result<Sequences>;

    /// Writes a row in place of the one with its key, or removes that.
    fn set(&mut self, layout: &'static Layout, row: Values, stays: bool) -> Result<()>;

    fn get(&mut self, layout: &'static Layout, key: Values) -> Result<Option<Values>>;

    /// Announces calls of [`Self::get`] on a table whose key is one text.
    fn read_ahead(&mut self, _layout: &'static Layout, _keys: &[String]) -> Result<()> {
        Ok(())
    }

    fn record(&mut self, entry: &Entry) -> Result<()>;

    /// Deletes some of the entries before `cutoff`. Returns false when there were none.
    fn prune(&mut self, cutoff: Moment) -> Result<bool>;

    /// Notes up to when the history has been deleted.
    fn note_pruned(&mut self, cutoff: Moment, next_id: i64) -> Result<()>;

    /// Someone will rely on this transaction even if it changes nothing, as when a change is repeated.
    fn vouch(&mut self) {}

    /// Calls `publish` once the changes are on stable storage, unless memory has them by then.
    /// Returns whether there were any.
    fn commit(&mut self, sequences: Sequences, publish: Box<dyn FnOnce() + '_>) -> Result<bool>;

    /// Ends the transaction, if it is still open.
    fn roll_back(&mut self);
}
