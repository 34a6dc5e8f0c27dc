//! The history as its readers see it.

use ffn_eirene::alias::Uri;
use ffn_eirene::{Action, Actor, Moment, Msisdn, NumberRange, Record};

use crate::stored::{Damage, Fields, Layout, Stored, Values, integer, optional_integer, optional_text, text};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// Grows with each entry.
    pub id: i64,
    pub at: Moment,
    /// Who asked: an MSISDN, `user:NAME` or `node`. Empty for a mobile that could not be identified.
    pub actor: String,
    /// From where: the global title or point code of a VLR or HLR, or an operator's IP address.
    pub origin: String,
    pub record: Record,
}

impl Stored for Entry {
    const LAYOUT: Layout = Layout {
        table: "history",
        keys: &["id"],
        others: &[
            "at",
            "actor",
            "origin",
            "action",
            "number",
            "msisdn",
            "imsi",
            "held_since",
            "outcome",
            "detail",
            "request",
            "alias",
            "alias_user",
        ],
    };

    fn values(&self) -> Values {
        let Record { action, number, msisdn, imsi, held_since, outcome, detail, request, alias, user } = &self.record;
        vec![
            integer(self.id),
            integer(self.at.0),
            text(&self.actor),
            text(&self.origin),
            text(action),
            optional_text(*number),
            optional_text(*msisdn),
            optional_text(*imsi),
            optional_integer(held_since.map(|since| since.0)),
            optional_text(outcome.as_ref()),
            optional_text(detail.as_ref()),
            optional_text(request.as_ref()),
            optional_text(alias.as_ref()),
            optional_text(user.as_ref()),
        ]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self {
            id: fields.integer()?,
            at: Moment(fields.integer()?),
            actor: fields.str()?.to_owned(),
            origin: fields.str()?.to_owned(),
            record: Record {
                action: fields.required()?,
                number: fields.optional()?,
                msisdn: fields.optional()?,
                imsi: fields.optional()?,
                held_since: fields.optional_integer()?.map(Moment),
                outcome: fields.free_text()?,
                detail: fields.free_text()?,
                request: fields.free_text()?,
                alias: fields.optional()?,
                user: fields.optional()?,
            },
        })
    }
}

/// An actor as [`Entry::actor`] and [`Entry::origin`].
pub(crate) fn describe(actor: &Actor) -> (String, String) {
    match actor {
        Actor::Mobile { msisdn, via } => (msisdn.map(|msisdn| msisdn.to_string()).unwrap_or_default(), via.to_string()),
        Actor::Operator { user, address } => (format!("user:{user}"), address.to_string()),
        Actor::Node => ("node".to_owned(), String::new()),
    }
}

/// Which entries to find. All conditions that are given must hold.
#[derive(Debug, Clone, Default)]
pub struct Query {
    pub numbers: Option<NumberRange>,
    /// The mobile concerned, or the supervisor that forced another out.
    pub msisdn: Option<Msisdn>,
    pub alias: Option<Uri>,
    pub user: Option<Uri>,
    pub action: Option<Action>,
    pub from: Option<Moment>,
    /// Not included.
    pub until: Option<Moment>,
    /// Continues a search after the entry with this id.
    pub before_id: Option<i64>,
}

impl Query {
    pub fn matches(&self, entry: &Entry) -> bool {
        let record = &entry.record;
        let concerns = |msisdn: Msisdn| {
            record.msisdn == Some(msisdn) || record.action == Action::ForcedOut && entry.actor.parse() == Ok(msisdn)
        };
        self.numbers.is_none_or(|range| record.number.is_some_and(|number| range.contains(number)))
            && self.msisdn.is_none_or(concerns)
            && (self.alias.is_none() || self.alias == record.alias)
            && (self.user.is_none() || self.user == record.user)
            && self.action.is_none_or(|action| record.action == action)
            && self.from.is_none_or(|from| entry.at >= from)
            && self.until.is_none_or(|until| entry.at < until)
            && self.before_id.is_none_or(|id| entry.id < id)
    }
}

/// Who held a number at some time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Holding {
    /// `until` is `None` while the registration is in force.
    Held {
        holder: Msisdn,
        since: Moment,
        until: Option<Moment>,
    },
    Free,
    /// The history has been deleted up to this moment, which is after the one asked for.
    Forgotten(Moment),
}
