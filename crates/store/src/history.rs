//! The history as its readers see it.

use ffn_eirene::alias::Uri;
use ffn_eirene::sms::{Calling, Particulars};
use ffn_eirene::{Action, Actor, Moment, Msisdn, NumberRange, Record};

use crate::stored::{Damage, Fields, Layout, Stored, Values, integer, optional_integer, optional_text, text};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// Grows with each entry.
    pub id: i64,
    pub at: Moment,
    /// Who asked: an MSISDN, `user:NAME`, `account:NAME` or `node`. Empty for a mobile that could not be identified.
    pub actor: String,
    /// From where: the global title or point code of a VLR or HLR, or an operator's IP address.
    pub origin: String,
    pub record: Record,
}

impl Entry {
    /// From the id `$1` to before `$2`, the oldest first.
    pub(crate) fn select_between() -> String {
        format!("{} WHERE id >= $1 AND id < $2 ORDER BY id", Self::LAYOUT.select())
    }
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
            "message",
            "calling_number",
            "calling_msisdn",
        ],
    };

    fn values(&self) -> Values {
        let Record { action, number, msisdn, imsi, held_since, outcome, detail, request, alias, user, message } =
            &self.record;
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
            optional_integer(message.as_ref().map(|message| message.id.unwrap_or(0))),
            optional_text(message.as_ref().and_then(|message| message.calling.number)),
            optional_text(message.as_ref().and_then(|message| message.calling.msisdn)),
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
                message: particulars(fields)?,
            },
        })
    }
}

fn particulars(fields: &mut Fields<'_>) -> Result<Option<Box<Particulars>>, Damage> {
    let (id, calling) =
        (fields.optional_integer()?, Calling { number: fields.optional()?, msisdn: fields.optional()? });
    Ok(id.map(|id| Box::new(Particulars { id: (id != 0).then_some(id), calling })))
}

/// An actor as [`Entry::actor`] and [`Entry::origin`].
pub(crate) fn describe(actor: &Actor) -> (String, String) {
    match actor {
        Actor::Mobile { msisdn, via } => (msisdn.map(|msisdn| msisdn.to_string()).unwrap_or_default(), via.to_string()),
        Actor::Operator { user, address } => (format!("user:{user}"), address.to_string()),
        Actor::Dispatcher { account, address } => (format!("account:{account}"), address.to_string()),
        Actor::Node => ("node".to_owned(), String::new()),
    }
}

/// Which entries to find. All conditions that are given must hold.
#[derive(Debug, Clone, Default)]
pub struct Query {
    pub numbers: Option<NumberRange>,
    /// The mobile concerned, the supervisor that forced another out, or the sender of a message.
    pub msisdn: Option<Msisdn>,
    pub alias: Option<Uri>,
    pub user: Option<Uri>,
    /// Only the records of short messages.
    pub only_messages: bool,
    pub message: Option<i64>,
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
        let calling = record.message.as_ref().map(|message| message.calling).unwrap_or_default();
        let concerns = |msisdn: Msisdn| {
            [record.msisdn, calling.msisdn].contains(&Some(msisdn))
                || record.action == Action::ForcedOut && entry.actor.parse() == Ok(msisdn)
        };
        self.numbers
            .is_none_or(|range| record.number.iter().chain(&calling.number).any(|number| range.contains(*number)))
            && (!self.only_messages || record.message.is_some())
            && (self.message.is_none() || self.message == record.message.as_ref().and_then(|message| message.id))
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
