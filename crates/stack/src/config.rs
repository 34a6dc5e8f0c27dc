//! What the stack needs to know.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use ffn_digits::Digits;
use ffn_m3ua::PointCode;
use ffn_sccp::{GlobalTitle, Routes, TitleFormat};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Config {
    /// ITU: 14 bits.
    pub point_code: u16,
    pub network_indicator: u8,
    pub global_title: Digits,
    /// Of every title that the stack sends.
    pub title_format: TitleFormat,
    /// The local subsystem numbers. A message that names none goes to the first.
    pub subsystems: Vec<u8>,
    /// Where a called title goes instead of to a link's peer.
    pub routes: Routes<PointCode>,
    pub links: Vec<LinkConfig>,
    pub max_dialogues: u32,
}

impl Config {
    pub fn new(point_code: u16, global_title: Digits, subsystems: Vec<u8>) -> Self {
        Self {
            point_code,
            network_indicator: 2,
            global_title,
            title_format: TitleFormat::E164,
            subsystems,
            routes: Routes::new(),
            links: Vec::new(),
            max_dialogues: 32_768,
        }
    }

    #[inline]
    pub(crate) fn title(&self, digits: Digits) -> GlobalTitle {
        GlobalTitle { format: self.title_format, digits }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkConfig {
    pub name: String,
    pub reach: Reach,
    pub side: Side,
    pub transport: ffn_transport::Options,
    pub m3ua: ffn_m3ua::Config,
    /// Where messages that are routed on a global title go.
    pub peer_point_code: PointCode,
    /// Of the links that are in service, those with the lowest value share the traffic by SLS.
    pub priority: u8,
    /// The longest pause between attempts to connect.
    pub max_retry_pause: Duration,
}

impl LinkConfig {
    /// A link that connects is the ASP; one that listens serves.
    pub fn new(name: &str, kind: ffn_transport::Kind, reach: Reach, point_code: u16, peer_point_code: u16) -> Self {
        Self {
            name: name.to_owned(),
            side: if matches!(reach, Reach::Connect(_)) { Side::Asp } else { Side::Server },
            reach,
            transport: ffn_transport::Options::new(kind),
            m3ua: ffn_m3ua::Config::new(point_code.into()),
            peer_point_code: peer_point_code.into(),
            priority: 0,
            max_retry_pause: Duration::from_secs(1),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reach {
    /// The addresses of one peer.
    Connect(Vec<SocketAddr>),
    /// On the transport's `bind` addresses, for these peers; for any if there are none.
    Listen { accept_from: Vec<IpAddr> },
}

/// The M3UA role, which is independent of who opens the association.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Side {
    /// Sends ASP Up and ASP Active.
    Asp,
    /// Answers them, as a signalling gateway or an IPSP server.
    Server,
}
