use std::collections::BTreeMap;

use ffn_digits::Digits;

/// Values by prefix of a global title. The longest prefix wins, and the empty one matches everything.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Routes<T> {
    by_prefix: BTreeMap<Digits, T>,
    /// Bit n is set if some prefix has n digits, so that a look-up tries only those lengths.
    lengths: u32,
}

impl<T> Routes<T> {
    pub fn new() -> Self {
        Self { by_prefix: BTreeMap::new(), lengths: 0 }
    }

    /// Returns the value that the same prefix had before.
    pub fn insert(&mut self, prefix: Digits, value: T) -> Option<T> {
        self.lengths |= 1 << prefix.len();
        self.by_prefix.insert(prefix, value)
    }

    /// The value of the longest prefix of `digits`.
    #[inline]
    pub fn get(&self, digits: Digits) -> Option<&T> {
        let mut lengths = self.lengths & u32::MAX >> (31 - digits.len());
        while let Some(length) = lengths.checked_ilog2() {
            if let Some(value) = self.by_prefix.get(&digits.take(length as usize)) {
                return Some(value);
            }
            lengths ^= 1 << length;
        }
        None
    }
}

impl<T> Default for Routes<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> FromIterator<(Digits, T)> for Routes<T> {
    fn from_iter<I: IntoIterator<Item = (Digits, T)>>(entries: I) -> Self {
        let mut routes = Self::new();
        for (prefix, value) in entries {
            routes.insert(prefix, value);
        }
        routes
    }
}
