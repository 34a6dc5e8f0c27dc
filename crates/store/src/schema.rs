//! The numbered schema that both databases share. A released step never changes: a change is a further step.

/// In SQLite's dialect.
const STEPS: [&str; 5] = [
    include_str!("schema/1.sql"),
    include_str!("schema/2.sql"),
    include_str!("schema/3.sql"),
    include_str!("schema/4.sql"),
    include_str!("schema/5.sql"),
];

pub const SCHEMA_VERSION: u32 = STEPS.len() as u32;

/// What brings a database from `version` to the present one. `own` is what the first has beyond the shared tables.
pub(crate) fn steps_from(version: u32, own: &'static str) -> impl Iterator<Item = &'static str> {
    let steps = STEPS.into_iter().enumerate().skip(version as usize);
    steps.flat_map(move |(index, step)| [step].into_iter().chain((index == 0).then_some(own)))
}
