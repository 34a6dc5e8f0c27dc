//! Tables in many small parts, so that no reader waits while a large table grows or is searched.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};

use parking_lot::RwLock;

const SHARDS: usize = 256;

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

pub(crate) struct Table<K, V>(Shards<HashMap<K, V, RandomKeys>>);

/// Peers choose the numbers that they register, so they must not be able to choose collisions.
type RandomKeys = foldhash::quality::RandomState;

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self(Shards::new(HashMap::default))
    }
}

impl<K: Hash + Eq + Copy, V: Clone> Table<K, V> {
    #[inline]
    pub(crate) fn get(&self, key: K) -> Option<V> {
        self.0.of(&key).read().get(&key).cloned()
    }

    /// Sets or removes an entry, and returns what was there.
    pub(crate) fn set(&self, key: K, value: Option<V>) -> Option<V> {
        let mut part = self.0.of(&key).write();
        match value {
            Some(value) => part.insert(key, value),
            None => part.remove(&key),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.0.parts.iter().map(|part| part.read().len()).sum()
    }

    /// Visits a copy of each part, so that a slow visitor holds up neither the writer nor the readers behind it.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(K, V)) {
        let mut copy = Vec::new();
        for part in self.0.parts.iter() {
            copy.extend(part.read().iter().map(|(key, value)| (*key, value.clone())));
            copy.drain(..).for_each(|(key, value)| visit(key, value));
        }
    }
}

/// Changes to a [`Table`] that only their transaction sees.
pub(crate) struct Staged<'a, K, V> {
    table: &'a Table<K, V>,
    changes: HashMap<K, Option<V>, RandomKeys>,
}

impl<'a, K: Hash + Eq + Copy, V: Clone> Staged<'a, K, V> {
    pub(crate) fn new(table: &'a Table<K, V>) -> Self {
        Self { table, changes: HashMap::default() }
    }

    pub(crate) fn get(&self, key: K) -> Option<V> {
        self.changes.get(&key).cloned().unwrap_or_else(|| self.table.get(key))
    }

    pub(crate) fn set(&mut self, key: K, value: Option<V>) {
        self.changes.insert(key, value);
    }

    pub(crate) fn for_each(&self, mut visit: impl FnMut(V)) {
        self.table.for_each(|key, value| {
            if !self.changes.contains_key(&key) {
                visit(value);
            }
        });
        self.changes.values().flatten().cloned().for_each(visit);
    }

    pub(crate) fn into_changes(self) -> impl Iterator<Item = (K, Option<V>)> {
        self.changes.into_iter()
    }

    pub(crate) fn publish(self) {
        for (key, value) in self.changes {
            self.table.set(key, value);
        }
    }
}
