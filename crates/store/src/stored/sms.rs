//! The rows of the SMS centre.

use std::sync::Arc;

use ffn_eirene::Moment;
use ffn_eirene::sms::{Calling, Content, Message, Progress, Sender};
use ffn_sms::{Address, UserData};

use super::{Damage, Fields, Layout, Stored, Value, Values, integer, optional_integer, optional_text, parse, text};
use crate::sharded::Row;

impl Row for Arc<Message> {
    type Key = i64;

    fn key(&self) -> i64 {
        self.id
    }
}

fn address(Address { indicator, digits }: Address) -> Value<'static> {
    text(format_args!("{indicator}:{digits}"))
}

fn read_address(text: &str) -> Result<Address, Damage> {
    let (indicator, digits) = text.split_once(':').unwrap_or_default();
    Ok(Address { indicator: parse(indicator)?, digits: parse(digits)? })
}

/// No error shows the content.
fn read_data(text: &str) -> Result<UserData, Damage> {
    match hex::decode(text).as_deref() {
        Ok(&[protocol, scheme, has_header, length, ref octets @ ..]) => {
            Ok(UserData { protocol, scheme, has_header: has_header == 1, length, octets: octets.to_vec() })
        }
        _ => Err(Damage::new("a message's data cannot be read")),
    }
}

impl Stored for Arc<Message> {
    const LAYOUT: Layout = Layout {
        table: "messages",
        keys: &["id"],
        others: &[
            "target",
            "sender",
            "reference",
            "source",
            "calling_number",
            "calling_msisdn",
            "dialled",
            "submitted",
            "expires",
            "failed_attempts",
            "last_failure",
            "awaits",
            "alerts",
            "claimed_until",
            "about",
            "about_submitted",
            "fate",
            "reports",
            "parts_after",
            "data",
        ],
    };

    fn values(&self) -> Values {
        let mut row = vec![integer(self.id), text(&self.target)];
        row.extend(match &self.sender {
            Sender::Mobile { msisdn, reference } => [text(msisdn), integer(*reference), Value::Null],
            Sender::Account { name, source } => [text(name), Value::Null, address(*source)],
        });
        row.extend([optional_text(self.calling.number), optional_text(self.calling.msisdn), address(self.dialled)]);
        let Progress { failed_attempts, last_failure, awaits, alerts, claimed_until } = &self.progress;
        row.extend([integer(self.submitted.0), integer(self.expires.0), integer(*failed_attempts)]);
        row.extend([
            optional_text(last_failure.as_ref()),
            optional_text(*awaits),
            integer(*alerts),
            optional_integer(claimed_until.map(|it| it.0)),
        ]);
        row.extend(match &self.content {
            Content::Report { about, submitted, fate } => {
                [integer(*about), integer(submitted.0), text(fate), Value::Null, Value::Null, Value::Null]
            }
            Content::Text { data, reports, parts_after } => {
                let head = [data.protocol, data.scheme, data.has_header.into(), data.length];
                [
                    Value::Null,
                    Value::Null,
                    Value::Null,
                    text(reports),
                    integer(*parts_after),
                    text(hex::encode([&head, &*data.octets].concat())),
                ]
            }
        });
        row
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let (id, target) = (fields.integer()?, fields.required()?);
        let sender = match (fields.str()?, fields.optional_integer()?, fields.str()?) {
            (msisdn, Some(reference), _) => Sender::Mobile { msisdn: parse(msisdn)?, reference },
            (name, None, source) => Sender::Account { name: name.into(), source: read_address(source)? },
        };
        let (calling, dialled) =
            (Calling { number: fields.optional()?, msisdn: fields.optional()? }, read_address(fields.str()?)?);
        let (submitted, expires) = (Moment(fields.integer()?), Moment(fields.integer()?));
        let progress = Progress {
            failed_attempts: fields.integer()?,
            last_failure: fields.free_text()?,
            awaits: fields.optional()?,
            alerts: fields.integer()?,
            claimed_until: fields.optional_integer()?.map(Moment),
        };
        let content = match (fields.optional_integer()?.zip(fields.optional_integer()?), fields.str()?) {
            (Some((about, submitted)), fate) => {
                Content::Report { about, submitted: Moment(submitted), fate: parse(fate)? }
            }
            (None, _) => Content::Text {
                reports: fields.required()?,
                parts_after: fields.integer()?,
                data: read_data(fields.str()?)?,
            },
        };
        Ok(Self::new(Message { id, target, sender, calling, dialled, content, submitted, expires, progress }))
    }
}
