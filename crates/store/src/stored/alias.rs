//! The rows of functional aliases.

use std::sync::Arc;

use ffn_eirene::alias::{Activation, Alias, Definition, Lease, Uri, User, UserProfile};
use ffn_eirene::{FunctionalNumber, Moment, Msisdn};

use super::{
    Damage, Fields, Layout, Stored, Value, Values, integer, lines, list, optional_integer, optional_text, parse, text,
};
use crate::sharded::Row;

impl Row for Arc<Alias> {
    type Key = Uri;

    fn key(&self) -> Uri {
        self.uri.clone()
    }
}

impl Stored for Arc<Alias> {
    const LAYOUT: Layout = Layout {
        table: "aliases",
        keys: &["uri"],
        others: &["holders", "max_holders", "take_over", "until", "creator"],
    };

    fn values(&self) -> Values {
        let line = |Activation { user, since, until }: &Activation| {
            format!("{user} {}{}", since.0, until.map(|until| format!(" {}", until.0)).unwrap_or_default())
        };
        let defined = self.definition.as_ref();
        vec![
            text(&self.uri),
            lines(self.holders.iter().map(line)),
            optional_integer(defined.map(|it| it.max_holders)),
            optional_integer(defined.map(|it| it.take_over)),
            optional_integer(defined.and_then(|it| Some(it.until?.0))),
            optional_text(defined.and_then(|it| it.creator.as_ref())),
        ]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let holder = |line: &str| {
            let mut words = line.split(' ');
            let (user, since) = (parse(words.next().unwrap_or_default())?, parse(words.next().unwrap_or_default())?);
            Ok(Activation { user, since: Moment(since), until: words.next().map(parse).transpose()?.map(Moment) })
        };
        let (uri, holders) = (fields.required()?, fields.str()?.lines().map(holder).collect::<Result<_, _>>()?);
        let (max_holders, take_over) = (fields.optional_integer()?, fields.flag()?);
        let (until, creator) = (fields.optional_integer()?.map(Moment), fields.optional()?);
        let definition = max_holders.map(|max_holders| Definition { max_holders, take_over, until, creator });
        Ok(Self::new(Alias { uri, definition, holders }))
    }
}

impl Row for Arc<User> {
    type Key = Uri;

    fn key(&self) -> Uri {
        self.id.clone()
    }
}

impl Stored for Arc<User> {
    const LAYOUT: Layout = Layout {
        table: "alias_users",
        keys: &["id"],
        others: &["active", "created", "take_over", "aliases", "msisdn"],
    };

    fn values(&self) -> Values {
        let profile = self.profile.as_ref();
        vec![
            text(&self.id),
            list(&self.active),
            list(&self.created),
            optional_integer(profile.map(|it| it.take_over)),
            profile.map_or(Value::Null, |it| list(&it.aliases)),
            optional_text(profile.and_then(|it| it.msisdn)),
        ]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let (id, active, created) = (fields.required()?, fields.list()?, fields.list()?);
        let (take_over, aliases, msisdn) = (fields.optional_integer::<i64>()?, fields.list()?, fields.optional()?);
        let profile = take_over.map(|flag| UserProfile { aliases, take_over: flag == 1, msisdn });
        Ok(Self::new(User { id, profile, active, created }))
    }
}

impl Stored for (Msisdn, Uri) {
    const LAYOUT: Layout = Layout { table: "phones", keys: &["msisdn"], others: &["alias_user"] };

    fn values(&self) -> Values {
        vec![text(self.0), text(&self.1)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok((fields.required()?, fields.required()?))
    }
}

impl Row for Lease {
    type Key = FunctionalNumber;

    fn key(&self) -> FunctionalNumber {
        self.number
    }
}

impl Stored for Lease {
    const LAYOUT: Layout = Layout { table: "leases", keys: &["number"], others: &["sequence", "until"] };

    fn values(&self) -> Values {
        vec![text(self.number), integer(self.sequence), integer(self.until.0)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self { number: fields.required()?, sequence: fields.integer()?, until: Moment(fields.integer()?) })
    }
}
