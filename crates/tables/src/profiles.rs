//! The `profiles` table.

use std::sync::Arc;

use ffn_eirene::hlr::{BadProfile, Profile};

use crate::sheet::{self, Column, Fields, Schema};
use crate::{ExportError, Format, Kind, Table, TableError, export, field, guard};

const NAME: Column = Column::required(0, "name");

/// The name, and then [`Profile::FIELDS`].
#[expect(clippy::indexing_slicing, reason = "it is worked out when compiling")]
const COLUMNS: [Column; 1 + Profile::FIELDS.len()] = {
    let mut columns = [NAME; 1 + Profile::FIELDS.len()];
    columns[1] = Column::required(1, Profile::FIELDS[0]);
    let mut index = 2;
    while index < columns.len() {
        columns[index] = Column::optional(index, Profile::FIELDS[index - 1]);
        index += 1;
    }
    columns
};

const SCHEMA: Schema = Schema { kind: Kind::Profiles, columns: &COLUMNS };

pub fn read_profiles(file: &[u8]) -> Result<Table<Profile>, TableError> {
    sheet::read(file, &SCHEMA, &mut profile)
}

fn profile(fields: &mut Fields<'_>) -> Option<Profile> {
    let [_, others @ ..] = COLUMNS;
    let (name, faults) = (fields.get(NAME, field::profile_name), fields.fault_count());
    let texts = others.map(|column| fields.get(column, field::undamaged).unwrap_or_default());
    if fields.fault_count() > faults {
        return None;
    }
    let parsed = Profile::parse(name?, texts.each_ref().map(|text| guard::remove_any(text)));
    let locate = |BadProfile { field, cause }| {
        others.iter().filter(|column| column.name == field).for_each(|column| fields.object(*column, &cause));
    };
    parsed.map_err(locate).ok()
}

pub fn write_profiles(format: Format, profiles: &[Arc<Profile>]) -> Result<Vec<u8>, ExportError> {
    let rows = profiles.iter().map(|profile| [profile.name.to_string()].into_iter().chain(profile.texts()));
    export::write(format, Some(SCHEMA.kind), &COLUMNS.map(|column| column.name), rows)
}
