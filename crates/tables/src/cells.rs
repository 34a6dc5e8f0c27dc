//! The `cells` table: whom a short code reaches, by place and time.

use ffn_eirene::Networks;
use ffn_eirene::lda::{Days, Destination, Duty, Period, Place, Post, Roster, TimeOfDay};

use crate::sheet::{self, Column, Fields, Schema};
use crate::{ExportError, Format, Kind, Table, TableError, export, field, guard};

const PLACE: [Column; 4] =
    [Column::required(0, "mcc"), Column::required(1, "mnc"), Column::required(2, "lac"), Column::required(3, "ci")];
const AREA: Column = Column::optional(4, "area");
const CODE: Column = Column::required(5, "short_code");
const DAYS: Column = Column::optional(6, "days");
const FROM: Column = Column::optional(7, "from").of_times();
const UNTIL: Column = Column::optional(8, "until").of_times();
const NUMBER: Column = Column::optional(9, "functional_number");
const PHONE: Column = Column::optional(10, "phone_number");
const COLUMNS: [Column; 11] = {
    let [mcc, mnc, lac, ci] = PLACE;
    [mcc, mnc, lac, ci, AREA, CODE, DAYS, FROM, UNTIL, NUMBER, PHONE]
};
const SCHEMA: Schema = Schema { kind: Kind::Cells, columns: &COLUMNS };

pub fn read_cells(file: &[u8], networks: &Networks) -> Result<Table<(Post, Duty)>, TableError> {
    sheet::read(file, &SCHEMA, &mut |fields| {
        let (place, area) = (place(fields), fields.get(AREA, field::parsed));
        let code = fields.get(CODE, |text| field::digits(text, str::parse));
        let (period, destination) = (period(fields), destination(fields, networks));
        Some((Post { place: place?, area, code: code? }, Duty { period: period?, destination: destination? }))
    })
}

fn place(fields: &mut Fields<'_>) -> Option<Place> {
    let part = |text: &str| match guard::remove_any(text) {
        "*" => Ok(None),
        // Hyphens are not dropped as in a phone number: 10-20 is meant as a range.
        text => field::undamaged(text).and_then(|text| Place::read_part(&text).map_err(|invalid| invalid.to_string())),
    };
    let [mcc, mnc, lac, ci] = PLACE.map(|column| fields.get(column, part));
    let refuse = |(name, invalid): (&str, ffn_eirene::Invalid)| {
        PLACE.iter().filter(|column| column.name == name).for_each(|column| fields.object(*column, invalid.0));
    };
    Place::new([mcc?, mnc?, lac?, ci?]).map_err(refuse).ok()
}

fn period(fields: &mut Fields<'_>) -> Option<Period> {
    let days = fields.get(DAYS, field::parsed).unwrap_or(Days::ALL);
    let from = fields.get(FROM, field::parsed).unwrap_or(TimeOfDay::START);
    let until = fields.get(UNTIL, field::parsed).unwrap_or(TimeOfDay::END);
    Period::new(days, from, until).map_err(|invalid| fields.object(FROM, invalid.0)).ok()
}

fn destination(fields: &mut Fields<'_>, networks: &Networks) -> Option<Destination> {
    if fields.is_filled(NUMBER) == fields.is_filled(PHONE) {
        fields.object(PHONE, "a row needs either this or a functional_number, and not both");
        return None;
    }
    let controller = |text: &str| {
        let number = field::home_number(text, networks)?;
        Destination::function(number).map_err(|invalid| invalid.to_string())
    };
    fields.get(NUMBER, controller).or(fields.get(PHONE, field::phone_number).map(Destination::Phone))
}

pub fn write_cells(format: Format, rosters: &[Roster]) -> Result<Vec<u8>, ExportError> {
    let row = |Post { place, area, code }, duty: &Duty| {
        let (number, phone) = duty.destination.either();
        let post = [area.map(|area| area.to_string()).unwrap_or_default(), code.to_string()];
        let times = if duty.period == Period::ALWAYS { Default::default() } else { duty.period.texts() };
        let destination = [number, phone].map(Option::unwrap_or_default);
        place.texts().into_iter().chain(post).chain(times).chain(destination)
    };
    let rows = rosters.iter().flat_map(|roster| roster.duties().iter().map(|duty| row(roster.post, duty)));
    export::write(format, Some(SCHEMA.kind), &COLUMNS.map(|column| column.name), rows)
}
