//! Copies a whole store from one database into another that is empty.

use ffn_eirene::Moment;

use crate::Entry;
use crate::changes::IN_MEMORY;
use crate::database::{Database, Result, Source};
use crate::stored::{Card, Counter, Stored, Value};

/// `source` must not change meanwhile. The caller commits.
pub(crate) fn copy(source: &dyn Source, target: &mut dyn Database, next_id: i64) -> Result<()> {
    for layout in IN_MEMORY.iter().copied().chain([&Card::LAYOUT, &Counter::LAYOUT]) {
        source.query(&layout.select(), &[], &mut |row| {
            target.set(layout, row.iter().map(Value::to_static).collect(), true).map(|()| true)
        })?;
    }
    let pruned = source.integer("SELECT pruned_before FROM history_retention", &[])?;
    pruned.into_iter().try_for_each(|cutoff| target.note_pruned(Moment(cutoff), next_id))?;
    source.each(|entry: Entry| target.record(&entry))
}
