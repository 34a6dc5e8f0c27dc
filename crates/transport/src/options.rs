use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::str::FromStr;
use std::time::Duration;

use socket2::{Domain, Protocol, Socket, Type};

use crate::{Error, kernel};

/// The transport that the operator asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The kernel's SCTP where there is one, else user-space SCTP on raw IP.
    Sctp,
    /// User-space SCTP in UDP datagrams (RFC 6951).
    SctpUdp,
    Tcp,
}

impl Kind {
    /// Never raw IP beside the kernel's SCTP, which would abort associations that it does not know.
    pub(crate) fn carrier(self) -> Result<Carrier, Error> {
        Ok(match self {
            Self::Sctp if kernel::is_present()? => Carrier::KernelSctp,
            Self::Sctp => Carrier::UserSctpOnIp,
            Self::SctpUdp => Carrier::UserSctpOnUdp,
            Self::Tcp => Carrier::Tcp,
        })
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "sctp" => Ok(Self::Sctp),
            "sctp-udp" => Ok(Self::SctpUdp),
            "tcp" => Ok(Self::Tcp),
            _ => Err(Error::UnknownKind(name.to_owned())),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sctp => "sctp",
            Self::SctpUdp => "sctp-udp",
            Self::Tcp => "tcp",
        })
    }
}

/// What really carries an association.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Carrier {
    KernelSctp,
    UserSctpOnIp,
    UserSctpOnUdp,
    Tcp,
}

impl fmt::Display for Carrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::KernelSctp => "kernel SCTP",
            Self::UserSctpOnIp => "user-space SCTP on raw IP",
            Self::UserSctpOnUdp => "user-space SCTP on UDP",
            Self::Tcp => "TCP",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub kind: Kind,
    /// Local addresses, all with one port. Kernel SCTP binds them all. The other carriers connect from the first
    /// of the peer's family, and listen on the first.
    pub bind: Vec<SocketAddr>,
    pub timers: Timers,
    /// How many SCTP streams to offer in each direction.
    pub streams: u16,
    /// How long [`connect`](crate::connect) waits for one address.
    pub connect_timeout: Duration,
    pub sctp_ports: SctpPorts,
}

/// The ports in the SCTP header of [`Kind::SctpUdp`], where they differ from the UDP ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SctpPorts {
    pub local: Option<u16>,
    pub peer: Option<u16>,
}

impl Options {
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            bind: Vec::new(),
            timers: Timers::default(),
            // One for management and one for each ITU signalling link selection.
            streams: 17,
            connect_timeout: Duration::from_secs(2),
            sctp_ports: SctpPorts::default(),
        }
    }

    /// What would carry an association on this host, or what to do if nothing can.
    pub fn carrier(&self) -> Result<Carrier, Error> {
        self.validate()?;
        let carrier = self.kind.carrier()?;
        if carrier == Carrier::UserSctpOnIp {
            Socket::new(Domain::IPV4, Type::RAW, Some(Protocol::SCTP)).map_err(Error::SctpUnavailable)?;
        }
        Ok(carrier)
    }

    pub fn validate(&self) -> Result<(), Error> {
        self.timers.validate()?;
        require((2..=256).contains(&self.streams), "streams must be from 2 to 256")?;
        require(
            (SHORTEST..=LONGEST).contains(&self.connect_timeout),
            "connect_timeout must be from 10 ms to 10 minutes",
        )?;
        require(share_a_port(&self.bind), "all bind addresses must have the same port")?;
        require(
            self.kind == Kind::SctpUdp || self.sctp_ports == SctpPorts::default(),
            "separate SCTP ports need the transport \"sctp-udp\"",
        )?;
        require(![self.sctp_ports.local, self.sctp_ports.peer].contains(&Some(0)), "an SCTP port cannot be 0")
    }

    /// The address from which a single-homed carrier reaches `peer`.
    pub(crate) fn source_for(&self, peer: SocketAddr) -> Result<SocketAddr, Error> {
        match (self.bind.as_slice(), peer) {
            ([], SocketAddr::V4(_)) => Ok((Ipv4Addr::UNSPECIFIED, 0).into()),
            ([], SocketAddr::V6(_)) => Ok((Ipv6Addr::UNSPECIFIED, 0).into()),
            (bind, _) => (bind.iter().copied().find(|local| local.is_ipv4() == peer.is_ipv4()))
                .ok_or(Error::InvalidOptions("no bind address has the peer's IP version")),
        }
    }
}

/// The protocol parameters of RFC 9260 section 16, with defaults for signalling instead of the Internet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timers {
    pub rto_initial: Duration,
    pub rto_min: Duration,
    pub rto_max: Duration,
    pub heartbeat_interval: Duration,
    pub path_max_retransmits: u16,
    pub association_max_retransmits: u16,
    pub sack_delay: Duration,
}

const SHORTEST: Duration = Duration::from_millis(10);
const LONGEST: Duration = Duration::from_secs(600);

impl Default for Timers {
    fn default() -> Self {
        Self {
            rto_initial: Duration::from_millis(300),
            // Above the 200 ms by which most peers delay an acknowledgement.
            rto_min: Duration::from_millis(250),
            rto_max: Duration::from_secs(1),
            heartbeat_interval: Duration::from_secs(1),
            path_max_retransmits: 2,
            association_max_retransmits: 5,
            sack_delay: Duration::from_millis(50),
        }
    }
}

impl Timers {
    pub fn validate(&self) -> Result<(), Error> {
        require(self.rto_min >= SHORTEST, "rto_min must be at least 10 ms")?;
        require(self.rto_max <= Duration::from_secs(60), "rto_max must be at most 60 s")?;
        require(
            (self.rto_min..=self.rto_max).contains(&self.rto_initial),
            "rto_initial must be from rto_min to rto_max",
        )?;
        require(
            (SHORTEST..=LONGEST).contains(&self.heartbeat_interval),
            "heartbeat_interval must be from 10 ms to 10 minutes",
        )?;
        require(
            (1..=100).contains(&self.association_max_retransmits),
            "association_max_retransmits must be from 1 to 100",
        )?;
        require(
            (1..=self.association_max_retransmits).contains(&self.path_max_retransmits),
            "path_max_retransmits must be from 1 to association_max_retransmits",
        )?;
        require(
            (Duration::from_millis(1)..=Duration::from_millis(500)).contains(&self.sack_delay),
            "sack_delay must be from 1 ms to 500 ms",
        )?;
        require(self.sack_delay < self.rto_min, "sack_delay must be shorter than rto_min")
    }

    /// The longest that SCTP goes on retransmitting before it gives the peer up.
    pub(crate) fn patience(&self) -> Duration {
        self.rto_max.saturating_mul(u32::from(self.association_max_retransmits) + 1)
    }
}

pub(crate) fn share_a_port(addresses: &[SocketAddr]) -> bool {
    addresses.iter().zip(addresses.iter().skip(1)).all(|(one, next)| one.port() == next.port())
}

pub(crate) fn require(holds: bool, complaint: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidOptions(complaint)) }
}
