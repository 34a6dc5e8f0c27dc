//! The home location register: what a subscriber may use, where it is, and who has to be told (FFFS 6.6, TS 23.012).

pub mod errand;
pub mod mobility;
mod profile;
mod services;
pub mod waiting;

use std::fmt;

pub use self::errand::{Errand, ErrandKey, Purpose};
pub use self::profile::{BadProfile, Camel, Card, Priority, Profile, ProfileName, Roaming};
pub use self::services::{Service, Services};
pub use self::waiting::Waiting;
use crate::{Imsi, Location, Moment, Msisdn};

/// What the register keeps of a subscriber beyond its numbers and classes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct HomeRecord {
    pub imsi: Imsi,
    pub profile: ProfileName,
    pub attachment: Option<Attachment>,
    /// Boxed, since few subscribers have short messages waiting.
    pub waiting: Option<Box<Waiting>>,
}

impl HomeRecord {
    /// That of a subscriber of whom nothing is stored.
    pub fn new(imsi: Imsi) -> Self {
        Self { imsi, profile: ProfileName::default(), attachment: None, waiting: None }
    }

    /// Where calls and short messages go.
    pub fn serving(&self) -> Option<Attachment> {
        self.attachment.filter(|attachment| !attachment.purged)
    }

    /// Whether a delivery is worth trying.
    pub fn takes_short_messages(&self) -> bool {
        self.serving().is_some() && self.waiting.as_ref().is_none_or(|waiting| !waiting.not_reachable)
    }
}

/// The latest location update.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Attachment {
    pub vlr: Msisdn,
    pub msc: Msisdn,
    /// Of a VLR that gives no global title.
    pub point_code: Option<u16>,
    /// The version of the protocol that the VLR spoke.
    pub version: u8,
    /// The lowest bit is phase 1.
    pub camel_phases: u8,
    /// The VLR has since deleted its record of the mobile.
    pub purged: bool,
    /// When the update arrived.
    pub since: Moment,
}

impl Attachment {
    /// How the VLR is reached.
    pub fn location(&self) -> Location {
        self.point_code.map_or(Location::Title(self.vlr.digits()), |code| Location::PointCode(code.into()))
    }
}

/// A card's keys, encrypted. The rules and the store never see them otherwise.
#[derive(Clone, PartialEq, Eq)]
pub struct SealedKeys(pub Box<[u8]>);

impl fmt::Debug for SealedKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(sealed)")
    }
}
