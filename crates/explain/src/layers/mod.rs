//! One module for each layer. Each adds what it can read to an [`Explanation`] and hands its payload up.

mod application;
mod ber;
mod cap;
mod dtap;
mod follow_me;
mod hlr;
mod m3ua;
mod map;
mod mtp;
mod sccp;
mod sms;
mod tcap;
mod uus;

use std::fmt;
use std::str::FromStr;

pub(crate) use m3ua::may_start as may_start_m3ua;
pub(crate) use mtp::Label;

use crate::Explanation;

/// The lowest layer of a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    M3ua,
    Sccp,
    Tcap,
    /// A user-to-user element.
    Uus,
    /// Compressed originator-to-dispatcher information.
    Otdi,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the layer must be m3ua, sccp, tcap, uus or otdi")]
pub struct UnknownLayer;

impl Layer {
    /// Connection-oriented SCCP is never guessed: too much else begins like it.
    fn guess(octets: &[u8]) -> Option<Self> {
        match octets {
            [1, ..] => Some(Self::M3ua),
            [0x09 | 0x0A | 0x11..=0x14, ..] => Some(Self::Sccp),
            [ffn_presentation::Element::IDENTIFIER, ..] => Some(Self::Uus),
            _ => tcap::type_of(octets).map(|_| Self::Tcap),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::M3ua => "m3ua",
            Self::Sccp => "sccp",
            Self::Tcap => "tcap",
            Self::Uus => "uus",
            Self::Otdi => "otdi",
        }
    }
}

impl FromStr for Layer {
    type Err = UnknownLayer;

    fn from_str(text: &str) -> Result<Self, UnknownLayer> {
        let mut layers = [Self::M3ua, Self::Sccp, Self::Tcap, Self::Uus, Self::Otdi].into_iter();
        layers.find(|layer| layer.name().eq_ignore_ascii_case(text)).ok_or(UnknownLayer)
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Explains one message. Without a `layer`, its first octet decides.
pub fn explain(octets: &[u8], layer: Option<Layer>) -> Explanation {
    let mut out = Explanation::default();
    let mut explainer = Explainer::default();
    match layer.or_else(|| Layer::guess(octets)) {
        Some(Layer::M3ua) => explainer.m3ua(octets, &mut out),
        Some(Layer::Sccp) => explainer.sccp(octets, (0, 0), &mut out),
        Some(Layer::Tcap) => explainer.tcap(octets, application::Subsystems::default(), &mut out),
        Some(Layer::Uus) => uus::element(octets, &mut out),
        Some(Layer::Otdi) => uus::compressed_otdi(octets, &mut out),
        None => out.fail("the input", "it does not begin like M3UA, connectionless SCCP or TCAP; name its layer"),
    }
    out
}

/// Remembers what earlier messages of a capture say about later ones.
#[derive(Debug, Default)]
pub(crate) struct Explainer {
    pub(crate) segments: sccp::Segments,
    dialogues: application::Dialogues,
}
