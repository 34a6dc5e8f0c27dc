//! Lists come in pages, each continuing after a key, so that changes in between skip and repeat nothing.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Problem;

const DEFAULT_LIMIT: usize = 100;
const MAX_LIMIT: usize = 1000;

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct Page<T> {
    pub items: Vec<T>,
    /// To be sent as `after` for the next page. Null on the last.
    pub next: Option<String>,
}

#[derive(Debug, Deserialize, utoipa::IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Paging {
    /// `next` of the page before.
    after: Option<String>,
    /// From 1 to 1000; 100 if left out.
    limit: Option<usize>,
}

/// Which page is wanted.
pub(crate) struct Window<K> {
    pub(crate) after: Option<K>,
    limit: usize,
}

impl Paging {
    pub(crate) fn window<K: FromStr>(&self) -> Result<Window<K>, Problem> {
        let limit = self.limit.unwrap_or(DEFAULT_LIMIT);
        if !(1..=MAX_LIMIT).contains(&limit) {
            return Err(Problem::bad("limit", format_args!("write a number from 1 to {MAX_LIMIT}")));
        }
        let after = self.after.as_deref().map(str::parse).transpose();
        Ok(Window { after: after.map_err(|_| Problem::bad("after", "send `next` of the page before"))?, limit })
    }
}

impl<K: Display + Ord> Window<K> {
    /// One more than a page holds, which shows whether another follows.
    pub(crate) fn wanted(&self) -> usize {
        self.limit + 1
    }

    /// The page out of items that start after [`Self::after`] and are in their order.
    pub(crate) fn page<T>(&self, items: impl IntoIterator<Item = (K, T)>) -> Page<T> {
        let mut items: Vec<_> = items.into_iter().take(self.wanted()).collect();
        let has_more = items.len() > self.limit;
        items.truncate(self.limit);
        let next = items.last().filter(|_| has_more).map(|(key, _)| key.to_string());
        Page { items: items.into_iter().map(|(_, item)| item).collect(), next }
    }

    /// Gathers a page from a table in no order, never holding more than a page: the place for `key`, if it has one.
    pub(crate) fn place<'a, T: Default>(&self, gathered: &'a mut BTreeMap<K, T>, key: K) -> Option<&'a mut T> {
        if self.after.as_ref().is_some_and(|after| key <= *after) {
            return None;
        }
        if gathered.len() >= self.wanted() && !gathered.contains_key(&key) {
            gathered.last_entry().filter(|last| key < *last.key())?.remove();
        }
        Some(gathered.entry(key).or_default())
    }
}

impl Window<usize> {
    /// The page of a short list whose order is not that of a key. The key is the position.
    pub(crate) fn by_position<T>(&self, items: impl IntoIterator<Item = T>) -> Page<T> {
        self.page((1..).zip(items).skip(self.after.unwrap_or(0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_gathered_from_a_table_in_no_order_cover_it_once() {
        let (mut after, mut seen) = (None::<String>, Vec::new());
        loop {
            let (window, mut gathered) = (Paging { after, limit: Some(7) }.window::<u32>().unwrap(), BTreeMap::new());
            for key in (0..200).map(|step| step * 37 % 100) {
                window.place(&mut gathered, key).into_iter().for_each(|visits: &mut u32| *visits += 1);
            }
            let page = window.page(gathered.into_iter().map(|(key, visits)| (key, (key, visits))));
            seen.extend(page.items);
            after = page.next;
            if after.is_none() {
                break;
            }
        }
        assert_eq!(seen, (0..100).map(|key| (key, 2)).collect::<Vec<_>>());
    }
}
