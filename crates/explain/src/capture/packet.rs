//! What reading a capture gives.

use std::fmt;
use std::net::SocketAddr;
use std::time::SystemTime;

use jiff::Timestamp;
use serde::{Serialize, Serializer};

use crate::Explanation;

/// One message. Messages that were bundled have the same frame number.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Packet {
    /// Counts from 1.
    pub frame: u64,
    /// A pcapng file may leave it out.
    #[serde(serialize_with = "serialize_time")]
    pub time: Option<SystemTime>,
    pub source: Endpoint,
    pub destination: Endpoint,
    #[serde(flatten)]
    pub explanation: Explanation,
}

impl fmt::Display for Packet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frame, time, source, destination, explanation } = self;
        let time = in_utc(*time).unwrap_or_else(|| "no time".to_owned());
        write!(f, "Frame {frame}  {time}  {source} -> {destination}  {}\n{explanation}", explanation.summary())
    }
}

fn in_utc(time: Option<SystemTime>) -> Option<String> {
    Timestamp::try_from(time?).ok().map(|time| format!("{time:.6}"))
}

fn serialize_time<S: Serializer>(time: &Option<SystemTime>, serializer: S) -> Result<S::Ok, S::Error> {
    in_utc(*time).serialize(serializer)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Endpoint {
    /// For SCTP in UDP, the port is SCTP's.
    Socket(SocketAddr),
    /// In a capture of MTP3, which has no IP.
    PointCode(u32),
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Socket(address) => address.fmt(f),
            Self::PointCode(point_code) => write!(f, "PC {point_code}"),
        }
    }
}

impl Serialize for Endpoint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Totals {
    pub frames: u64,
    pub messages: u64,
    /// Frames with no M3UA or M2UA in them, such as acknowledgements and other traffic.
    pub skipped: u64,
    /// Frames of a link type that is not read.
    pub unknown_link: u64,
    /// Pieces that made no whole message: fragments, segments, and gaps in TCP.
    pub incomplete: u64,
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Frames: {}. Messages: {}.", self.frames, self.messages)?;
        let remarks = [
            ("Frames skipped for having no M3UA or M2UA", self.skipped),
            ("Frames skipped for an unsupported link type", self.unknown_link),
            ("Pieces that made no whole message", self.incomplete),
        ];
        remarks.iter().filter(|(_, count)| *count > 0).try_for_each(|(what, count)| write!(f, " {what}: {count}."))
    }
}
