//! The rows of the home location register.

use std::sync::Arc;

use ffn_eirene::hlr::{Attachment, Errand, ErrandKey, HomeRecord, Profile, ProfileName, Waiting};
use ffn_eirene::{Imsi, Moment};

use super::{Damage, Fields, Layout, Stored, Values, integer, list, optional_integer, optional_text, text};
use crate::sharded::Row;

impl Row for Arc<Profile> {
    type Key = ProfileName;

    fn key(&self) -> ProfileName {
        self.name
    }
}

impl Stored for Arc<Profile> {
    const LAYOUT: Layout = Layout { table: "profiles", keys: &["name"], others: &Profile::FIELDS };

    fn key_values(name: ProfileName) -> Values {
        vec![text(name)]
    }

    fn other_values(&self) -> Values {
        self.texts().map(text).into()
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

    fn key_values(imsi: Imsi) -> Values {
        vec![text(imsi)]
    }

    fn other_values(&self) -> Values {
        let (at, waiting) = (self.attachment, self.waiting.clone().unwrap_or_default());
        vec![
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

    fn key_values(ErrandKey { peer, purpose, imsi }: ErrandKey) -> Values {
        vec![text(peer), text(purpose), list(imsi)]
    }

    fn other_values(&self) -> Values {
        let Self { version, stale, raised, sequence, failed_attempts, .. } = *self;
        vec![integer(version), text(stale), integer(raised.0), integer(sequence), integer(failed_attempts)]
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
