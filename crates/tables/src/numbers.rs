//! The `numbers` table: who holds which functional number.

use ffn_eirene::{FunctionalNumber, Msisdn, Networks};

use crate::sheet::{self, Column, Schema};
use crate::{ExportError, Format, Kind, Table, TableError, export, field};

const NUMBER: Column = Column::required(0, "functional_number");
const MSISDN: Column = Column::required(1, "msisdn");

const SCHEMA: Schema = Schema { kind: Kind::Numbers, columns: &[NUMBER, MSISDN] };

pub fn read_numbers(file: &[u8], networks: &Networks) -> Result<Table<(FunctionalNumber, Msisdn)>, TableError> {
    sheet::read(file, &SCHEMA, &mut |fields| {
        let number = fields.get(NUMBER, |text| field::home_number(text, networks));
        number.zip(fields.get(MSISDN, field::phone_number))
    })
}

pub fn write_numbers(
    format: Format,
    numbers: impl Iterator<Item = (FunctionalNumber, Msisdn)>,
) -> Result<Vec<u8>, ExportError> {
    let rows = numbers.map(|(number, holder)| [number.to_string(), holder.to_string()]);
    export::write(format, Some(SCHEMA.kind), &[NUMBER.name, MSISDN.name], rows)
}
