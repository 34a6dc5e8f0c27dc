//! The rows of the home location register.

use std::sync::Arc;

use ffn_eirene::hlr::{Attachment, Errand, ErrandKey, HomeRecord, Profile, ProfileName, SealedKeys, Waiting};
use ffn_eirene::{Imsi, Moment};

use super::{Damage, Fields, Layout, Stored, Value, Values, integer, list, optional_integer, optional_text, text};
use crate::sharded::Row;

impl Row for Arc<Profile> {
    type Key = ProfileName;

    fn key(&self) -> ProfileName {
        self.name
    }
}

impl Stored for Arc<Profile> {
    const LAYOUT: Layout = Layout { table: "profiles", keys: &["name"], others: &Profile::FIELDS };

    fn values(&self) -> Values {
        [text(self.name)].into_iter().chain(self.texts().map(text)).collect()
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let (name, mut texts) = (fields.required()?, [""; Profile::FIELDS.len()]);
        for text in &mut texts {
            *text = fields.str()?;
        }
        Profile::parse(name, texts).map(Arc::new).map_err(Damage::new)
    }
}

impl Row for HomeRecord {
    type Key = Imsi;

    fn key(&self) -> Imsi {
        self.imsi
    }
}

impl Stored for HomeRecord {
    const LAYOUT: Layout = Layout {
        table: "home_records",
        keys: &["imsi"],
        others: &[
            "profile",
            "not_reachable",
            "memory_full",
            "centres",
            "vlr",
            "msc",
            "point_code",
            "version",
            "camel_phases",
            "purged",
            "since",
        ],
    };

    fn values(&self) -> Values {
        let (at, waiting) = (self.attachment, self.waiting.clone().unwrap_or_default());
        vec![
            text(self.imsi),
            text(self.profile),
            integer(waiting.not_reachable),
            integer(waiting.memory_full),
            list(waiting.centres),
            optional_text(at.map(|at| at.vlr)),
            optional_text(at.map(|at| at.msc)),
            optional_integer(at.and_then(|at| at.point_code)),
            optional_integer(at.map(|at| at.version)),
            optional_integer(at.map(|at| at.camel_phases)),
            optional_integer(at.map(|at| at.purged)),
            optional_integer(at.map(|at| at.since.0)),
        ]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let (imsi, profile) = (fields.required()?, fields.required()?);
        let waiting = Waiting { not_reachable: fields.flag()?, memory_full: fields.flag()?, centres: fields.list()? };
        let attachment = match fields.optional()? {
            Some(vlr) => Some(Attachment {
                vlr,
                msc: fields.required()?,
                point_code: fields.optional_integer()?,
                version: fields.integer()?,
                camel_phases: fields.integer()?,
                purged: fields.flag()?,
                since: Moment(fields.integer()?),
            }),
            None => None,
        };
        Ok(Self { imsi, profile, attachment, waiting: (waiting != Waiting::default()).then(|| Box::new(waiting)) })
    }
}

impl Row for Errand {
    type Key = ErrandKey;

    fn key(&self) -> ErrandKey {
        self.key
    }
}

impl Stored for Errand {
    const LAYOUT: Layout = Layout {
        table: "errands",
        keys: &["peer", "purpose", "imsi"],
        others: &["version", "stale", "raised", "sequence", "failed_attempts"],
    };

    fn values(&self) -> Values {
        let Self { key: ErrandKey { peer, purpose, imsi }, version, stale, raised, sequence, failed_attempts } = *self;
        vec![
            text(peer),
            text(purpose),
            list(imsi),
            integer(version),
            text(stale),
            integer(raised.0),
            integer(sequence),
            integer(failed_attempts),
        ]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self {
            key: ErrandKey { peer: fields.required()?, purpose: fields.required()?, imsi: fields.optional()? },
            version: fields.integer()?,
            stale: fields.required()?,
            raised: Moment(fields.integer()?),
            sequence: fields.integer()?,
            failed_attempts: fields.integer()?,
        })
    }
}

/// A subscriber's keys. They are only on disk, and so is the next.
pub(crate) struct Card(pub(crate) Imsi, pub(crate) SealedKeys);

impl Stored for Card {
    const LAYOUT: Layout = Layout { table: "cards", keys: &["imsi"], others: &["sealed_keys"] };

    fn values(&self) -> Values {
        vec![text(self.0), Value::Blob(self.1.0.to_vec().into())]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self(fields.required()?, SealedKeys(fields.blob()?.into())))
    }
}

/// The last counter that a card was given. The one without an IMSI is where a new card starts.
pub(crate) struct Counter {
    pub(crate) card: (Option<Imsi>, u32),
    pub(crate) used: i64,
    pub(crate) at: Moment,
}

impl Stored for Counter {
    const LAYOUT: Layout =
        Layout { table: "counters", keys: &["imsi", "fingerprint"], others: &["counter", "counted_at"] };

    fn values(&self) -> Values {
        vec![list(self.card.0), integer(self.card.1), integer(self.used), integer(self.at.0)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self {
            card: (fields.optional()?, fields.integer()?),
            used: fields.integer()?,
            at: Moment(fields.integer()?),
        })
    }
}
