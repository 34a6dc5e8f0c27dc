//! The `timetable` table: which mobile has which number from when until when.

use ffn_eirene::timetable::{Run, Schedule, Stage};
use ffn_eirene::{FunctionalNumber, Networks};
use jiff::tz::TimeZone;

use crate::sheet::{self, Column, Schema};
use crate::{ExportError, Format, Kind, Table, TableError, export, field, time};

const NUMBER: Column = Column::required(0, "functional_number");
const FROM: Column = Column::required(1, "from").of_times();
const UNTIL: Column = Column::required(2, "until").of_times();
const MSISDN: Column = Column::required(3, "msisdn");
const COLUMNS: [Column; 4] = [NUMBER, FROM, UNTIL, MSISDN];
const SCHEMA: Schema = Schema { kind: Kind::Timetable, columns: &COLUMNS };

/// Also says whether any time had no offset, and so counts in `zone`.
pub fn read_timetable(
    file: &[u8],
    networks: &Networks,
    zone: &TimeZone,
) -> Result<(Table<(FunctionalNumber, Run)>, bool), TableError> {
    let mut has_local_times = false;
    let table = sheet::read(file, &SCHEMA, &mut |fields| {
        let number = fields.get(NUMBER, |text| field::home_number(text, networks));
        let [from, until] = [FROM, UNTIL].map(|column| fields.get(column, |text| time::read(text, zone)));
        let msisdn = fields.get(MSISDN, field::phone_number);
        let ((from, is_local), (until, is_local_too)) = (from?, until?);
        has_local_times |= is_local || is_local_too;
        if until <= from {
            fields.object(UNTIL, "the run ends before it begins; one that passes midnight ends on the next date");
        }
        Some((number?, Run { from, until, msisdn: msisdn?, stage: Stage::Planned }))
    })?;
    Ok((table, has_local_times))
}

pub fn write_timetable(format: Format, schedules: &[Schedule], zone: &TimeZone) -> Result<Vec<u8>, ExportError> {
    let row = |number: FunctionalNumber, run: &Run| {
        [number.to_string(), time::write(run.from, zone), time::write(run.until, zone), run.msisdn.to_string()]
    };
    let rows = schedules.iter().flat_map(|schedule| schedule.runs.iter().map(|run| row(schedule.number, run)));
    export::write(format, Some(SCHEMA.kind), &COLUMNS.map(|column| column.name), rows)
}

/// A run that is in another's way. Without a row, it is a stored one.
pub(crate) fn describe(run: &Run, row: Option<u64>, zone: &TimeZone) -> String {
    let what =
        format!("for {} from {} until {}", run.msisdn, time::write(run.from, zone), time::write(run.until, zone));
    match row {
        Some(row) => format!("row {row}, {what}"),
        None => format!("the stored one {what}; remove that one, or import with --replace"),
    }
}
