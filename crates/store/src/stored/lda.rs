//! The rows of location dependent addressing.

use ffn_eirene::lda::{Duty, Position, Post, Roster};
use ffn_eirene::{Moment, Root};

use super::{Damage, Fields, Layout, Stored, Values, integer, lines, list, parse, text};
use crate::sharded::Row;

impl Row for Roster {
    type Key = Post;

    fn key(&self) -> Post {
        self.post
    }
}

impl Stored for Roster {
    const LAYOUT: Layout = Layout { table: "rosters", keys: &["place", "area", "short_code"], others: &["duties"] };

    fn values(&self) -> Values {
        let duties = lines(self.duties().iter().map(|duty| format!("{} {}", duty.period, duty.destination)));
        vec![text(self.post.place), list(self.post.area), text(self.post.code), duties]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let post = Post { place: fields.required()?, area: fields.optional()?, code: fields.required()? };
        let duty = |line: &str| {
            let (period, destination) = line.rsplit_once(' ').unwrap_or_default();
            Ok(Duty { period: parse(period)?, destination: parse(destination)? })
        };
        Ok(Self::new(post, fields.str()?.lines().map(duty).collect::<Result<_, _>>()?))
    }
}

impl Row for Position {
    type Key = Root;

    fn key(&self) -> Root {
        self.train
    }
}

impl Stored for Position {
    const LAYOUT: Layout = Layout { table: "positions", keys: &["train"], others: &["area", "at"] };

    fn values(&self) -> Values {
        vec![text(self.train), text(self.area), integer(self.at.0)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self { train: fields.required()?, area: fields.required()?, at: Moment(fields.integer()?) })
    }
}
