//! Which destinations the peer can reach. All can until it says otherwise.

use crate::{Affected, PointCode};

/// Beyond this, the oldest entry is forgotten. Its destinations count as reachable until the next DUNA.
const MAX_ENTRIES: usize = 1024;

#[derive(Debug, Clone, Copy)]
struct Entry {
    range: Affected,
    paused: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Destinations {
    /// Ranges are nested or disjoint, and a narrower one stands after those that cover it.
    entries: Vec<Entry>,
    /// Reachable, but reported as restricted or congested: the next audit asks about them once.
    doubtful: Vec<Affected>,
}

impl Destinations {
    #[inline]
    pub(crate) fn is_paused(&self, point_code: PointCode) -> bool {
        self.entries.iter().rfind(|entry| entry.range.contains(point_code)).is_some_and(|entry| entry.paused)
    }

    /// Returns whether this is news for any destination in the range.
    pub(crate) fn set_paused(&mut self, range: Affected, paused: bool) -> bool {
        let before = self.inherited(range) != paused;
        let within = self.entries.iter().any(|entry| range.covers(entry.range) && entry.paused != paused);
        self.entries.retain(|entry| !range.covers(entry.range));
        self.doubtful.retain(|doubtful| !range.covers(*doubtful));
        if self.inherited(range) != paused {
            if self.entries.len() == MAX_ENTRIES {
                self.entries.remove(0);
            }
            self.entries.push(Entry { range, paused });
        }
        before || within
    }

    pub(crate) fn doubt(&mut self, range: Affected) {
        if self.doubtful.len() < MAX_ENTRIES && !self.doubtful.contains(&range) {
            self.doubtful.push(range);
        }
    }

    pub(crate) fn paused(&self) -> impl Iterator<Item = Affected> {
        self.entries.iter().filter(|entry| entry.paused).map(|entry| entry.range)
    }

    pub(crate) fn needs_audit(&self) -> bool {
        !self.doubtful.is_empty() || self.paused().next().is_some()
    }

    /// What to ask about now.
    pub(crate) fn audit(&mut self) -> Vec<Affected> {
        let mut ranges = std::mem::take(&mut self.doubtful);
        ranges.extend(self.paused());
        ranges
    }

    /// Whether the narrowest entry that covers the whole range is paused.
    fn inherited(&self, range: Affected) -> bool {
        self.entries.iter().rfind(|entry| entry.range.covers(range)).is_some_and(|entry| entry.paused)
    }
}
