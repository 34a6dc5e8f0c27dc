//! Tables in many small parts, so that no reader waits while a large table grows or is searched.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use parking_lot::RwLock;

/// Each part doubles at 3,584 rows. With this many, a million rows stay just below that.
const SHARDS: usize = 300;

pub(crate) struct Shards<T> {
    parts: Box<[RwLock<T>; SHARDS]>,
    picker: RandomKeys,
}

impl<T> Shards<T> {
    pub(crate) fn new(part: impl Fn() -> T) -> Self {
        Self { parts: Box::new(std::array::from_fn(|_| RwLock::new(part()))), picker: RandomKeys::default() }
    }

    #[inline]
    #[expect(clippy::indexing_slicing, reason = "the index is a remainder of the length")]
    pub(crate) fn of(&self, key: &impl Hash) -> &RwLock<T> {
        &self.parts[self.picker.hash_one(key) as usize % SHARDS]
    }
}

/// Peers choose the numbers that they register, so they must not be able to choose collisions.
type RandomKeys = foldhash::quality::RandomState;

/// A value that holds its own key, which the table then need not store again.
pub trait Row: Clone {
    type Key: Hash + Eq + Clone;

    fn key(&self) -> Self::Key;
}

impl<K: Hash + Eq + Copy, V: Clone> Row for (K, V) {
    type Key = K;

    #[inline]
    fn key(&self) -> K {
        self.0
    }
}

pub struct Table<R> {
    shards: Shards<HashTable<R>>,
    hasher: RandomKeys,
}

impl<R> Default for Table<R> {
    fn default() -> Self {
        Self { shards: Shards::new(HashTable::new), hasher: RandomKeys::default() }
    }
}

impl<R: Row> Table<R> {
    #[inline]
    pub fn get(&self, key: R::Key) -> Option<R> {
        self.shards.of(&key).read().find(self.hasher.hash_one(&key), |row| row.key() == key).cloned()
    }

    /// Sets or removes a row, and returns what was there.
    pub(crate) fn set(&self, key: R::Key, row: Option<R>) -> Option<R> {
        let mut part = self.shards.of(&key).write();
        match (part.entry(self.hasher.hash_one(&key), |row| row.key() == key, |row| self.hash(row)), row) {
            (Entry::Occupied(mut entry), Some(row)) => Some(std::mem::replace(entry.get_mut(), row)),
            (Entry::Occupied(entry), None) => Some(entry.remove().0),
            (Entry::Vacant(entry), Some(row)) => {
                entry.insert(row);
                None
            }
            (Entry::Vacant(_), None) => None,
        }
    }

    pub(crate) fn insert(&self, row: R) {
        self.set(row.key(), Some(row));
    }

    /// Makes room for about this many more rows in one step, which leaves no outgrown parts behind in the heap.
    pub(crate) fn reserve(&self, rows: usize) {
        if rows >= SHARDS {
            self.shards.parts.iter().for_each(|part| part.write().reserve(rows / SHARDS, |row| self.hash(row)));
        }
    }

    pub fn count(&self) -> usize {
        self.shards.parts.iter().map(|part| part.read().len()).sum()
    }

    /// Visits a copy of each part, so that a slow visitor holds up neither the writer nor the readers behind it.
    pub fn for_each(&self, mut visit: impl FnMut(R)) {
        let mut copy = Vec::new();
        for part in self.shards.parts.iter() {
            copy.extend(part.read().iter().cloned());
            copy.drain(..).for_each(&mut visit);
        }
    }

    fn hash(&self, row: &R) -> u64 {
        self.hasher.hash_one(row.key())
    }
}

/// Changes to a [`Table`] that only their transaction sees.
pub(crate) struct Staged<'a, R: Row> {
    table: &'a Table<R>,
    changes: HashMap<R::Key, Option<R>, RandomKeys>,
    /// Kept from when it is first asked for.
    count: Option<usize>,
}

impl<'a, R: Row> Staged<'a, R> {
    pub(crate) fn new(table: &'a Table<R>) -> Self {
        Self { table, changes: HashMap::default(), count: None }
    }

    pub(crate) fn get(&self, key: R::Key) -> Option<R> {
        self.changes.get(&key).cloned().unwrap_or_else(|| self.table.get(key))
    }

    pub(crate) fn set(&mut self, key: R::Key, row: Option<R>) {
        if let Some(count) = self.count {
            self.count =
                Some((count + usize::from(row.is_some())).saturating_sub(self.get(key.clone()).is_some().into()));
        }
        self.changes.insert(key, row);
    }

    pub(crate) fn insert(&mut self, row: R) {
        self.set(row.key(), Some(row));
    }

    pub(crate) fn remove(&mut self, key: R::Key) {
        self.set(key, None);
    }

    pub(crate) fn for_each(&self, mut visit: impl FnMut(R)) {
        self.table.for_each(|row| {
            if !self.changes.contains_key(&row.key()) {
                visit(row);
            }
        });
        self.changes.values().flatten().cloned().for_each(visit);
    }

    pub(crate) fn count(&mut self) -> usize {
        *self.count.get_or_insert_with(|| {
            let replaced = self.changes.keys().filter(|key| self.table.get((*key).clone()).is_some()).count();
            self.table.count() - replaced + self.changes.values().flatten().count()
        })
    }

    /// Each row that differs from the table's, and whether it stays.
    pub(crate) fn differences(&self) -> impl Iterator<Item = (R, bool)> {
        self.changes
            .iter()
            .filter_map(|(key, row)| Some((row.clone().or_else(|| self.table.get(key.clone()))?, row.is_some())))
    }

    /// Removes every row that is not set again.
    pub(crate) fn clear(&mut self) {
        let table = self.table;
        table.for_each(|row| self.remove(row.key()));
    }

    pub(crate) fn into_changes(self) -> impl Iterator<Item = (R::Key, Option<R>)> {
        if self.changes.len() >= SHARDS {
            // At least so many of them are new.
            self.table.reserve(self.changes.len().saturating_sub(self.table.count()));
        }
        self.changes.into_iter()
    }

    pub(crate) fn publish(self) {
        let table = self.table;
        self.into_changes().for_each(|(key, row)| _ = table.set(key, row));
    }
}

impl<R: Row> ffn_eirene::Rows<R::Key, R> for Staged<'_, R> {
    fn get(&self, key: R::Key) -> Option<R> {
        self.get(key)
    }

    fn set(&mut self, key: R::Key, row: Option<R>) {
        self.set(key, row);
    }

    fn count(&mut self) -> usize {
        self.count()
    }

    fn for_each(&self, visit: &mut dyn FnMut(R)) {
        self.for_each(visit);
    }
}
