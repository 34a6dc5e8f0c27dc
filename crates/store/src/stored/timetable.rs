//! The rows of the timetable.

use ffn_eirene::timetable::{Run, Schedule};
use ffn_eirene::{FunctionalNumber, Moment};

use super::{Damage, Fields, Layout, Stored, Values, lines, parse, text};
use crate::sharded::Row;

impl Row for Schedule {
    type Key = FunctionalNumber;

    fn key(&self) -> FunctionalNumber {
        self.number
    }
}

impl Stored for Schedule {
    const LAYOUT: Layout = Layout { table: "schedules", keys: &["number"], others: &["runs"] };

    fn values(&self) -> Values {
        let line = |Run { from, until, msisdn, stage }: &Run| format!("{} {} {msisdn} {stage}", from.0, until.0);
        vec![text(self.number), lines(self.runs.iter().map(line))]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let run = |line: &str| {
            let mut words = line.split(' ');
            let mut next = || words.next().unwrap_or_default();
            let (from, until) = (Moment(parse(next())?), Moment(parse(next())?));
            Ok(Run { from, until, msisdn: parse(next())?, stage: parse(next())? })
        };
        Ok(Self { number: fields.required()?, runs: fields.str()?.lines().map(run).collect::<Result<_, _>>()? })
    }
}
