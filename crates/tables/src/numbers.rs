//! The `numbers` table: who holds which functional number.

use ffn_eirene::{FunctionalNumber, Msisdn, Networks};

use crate::field::{self, FORMAT_AS_TEXT};
use crate::sheet::{self, Column, Schema};
use crate::{ExportError, Format, Kind, Table, TableError, export};

const NUMBER: Column = Column::required(0, "functional_number");
const MSISDN: Column = Column::required(1, "msisdn");

const SCHEMA: Schema = Schema { kind: Kind::Numbers, columns: &[NUMBER, MSISDN] };

pub fn read_numbers(file: &[u8], networks: &Networks) -> Result<Table<(FunctionalNumber, Msisdn)>, TableError> {
    sheet::read(file, &SCHEMA, &mut |fields| {
        let number = fields.get(NUMBER, |text| field::digits(text, |digits| home_number(digits, networks)));
        number.zip(fields.get(MSISDN, field::phone_number))
    })
}

fn home_number(digits: &str, networks: &Networks) -> Result<FunctionalNumber, String> {
    networks.home_number(digits).map_err(|cause| {
        let lost_zeros = ["0", "00"].iter().any(|zeros| networks.home_number(&format!("{zeros}{digits}")).is_ok());
        if lost_zeros { format!("{cause}; {FORMAT_AS_TEXT}") } else { cause }
    })
}

pub fn write_numbers(
    format: Format,
    numbers: impl Iterator<Item = (FunctionalNumber, Msisdn)>,
) -> Result<Vec<u8>, ExportError> {
    let rows = numbers.map(|(number, holder)| [number.to_string(), holder.to_string()]);
    export::write(format, Some(SCHEMA.kind), &[NUMBER.name, MSISDN.name], rows)
}
