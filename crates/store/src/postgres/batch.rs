//! Rows that a transaction has changed and not yet sent. Each table's go out as one statement, in JSON.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value as Json, json};

use super::replica::to_json;
use crate::changes::IN_MEMORY;
use crate::stored::{Layout, Values, text};

/// By key: the latest row, and whether it stays.
type Latest = HashMap<Values, (Values, bool)>;

#[derive(Default)]
pub(super) struct Batch {
    tables: BTreeMap<&'static str, (&'static Layout, Latest)>,
    /// What the other nodes have to apply, in its order.
    log: Vec<Json>,
    count: usize,
}

impl Batch {
    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn set(&mut self, layout: &'static Layout, key: Values, row: Values, stays: bool) {
        if IN_MEMORY.iter().any(|kept| kept.table == layout.table) {
            self.log.push(json!([layout.table, stays, row.iter().map(to_json).collect::<Json>()]));
        }
        self.tables.entry(layout.table).or_insert_with(|| (layout, Latest::new())).1.insert(key, (row, stays));
        self.count += 1;
    }

    /// `None` if it has not been touched.
    pub(super) fn get(&self, layout: &Layout, key: &Values) -> Option<Option<Values>> {
        self.tables.get(layout.table)?.1.get(key).map(|(row, stays)| stays.then(|| row.clone()))
    }

    /// Each statement with its parameters, and the part of the log. Removals go first: they free numbers.
    pub(super) fn into_statements(self) -> (Vec<(String, Values)>, String) {
        let mut statements = Vec::new();
        for (layout, latest) in self.tables.values() {
            for stays in [false, true] {
                let rows = latest.values().filter(|row| row.1 == stays);
                let objects: Vec<Json> =
                    rows.map(|(row, _)| layout.columns().zip(row.iter().map(to_json)).collect()).collect();
                if !objects.is_empty() {
                    statements.push((statement(layout, stays), vec![text(Json::from(objects))]));
                }
            }
        }
        (statements, Json::from(self.log).to_string())
    }
}

fn statement(layout: &Layout, stays: bool) -> String {
    let (table, keys) = (layout.table, layout.keys.join(", "));
    let given = format!("json_populate_recordset(NULL::{table}, $1::json)");
    let updates: Vec<_> = layout.others.iter().map(|column| format!("{column} = excluded.{column}")).collect();
    match (stays, updates.join(", ").as_str()) {
        (false, _) => format!("DELETE FROM {table} WHERE ({keys}) IN (SELECT {keys} FROM {given})"),
        (true, "") => format!("INSERT INTO {table} SELECT * FROM {given} ON CONFLICT DO NOTHING"),
        (true, updates) => {
            format!("INSERT INTO {table} SELECT * FROM {given} ON CONFLICT ({keys}) DO UPDATE SET {updates}")
        }
    }
}
