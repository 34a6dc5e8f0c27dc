//! `[[link]]` and `[[route]]`

use std::net::SocketAddr;
use std::time::Duration;

use ffn_sccp::Routes;
use ffn_stack::{LinkConfig, Reach, Side};
use ffn_transport::{Kind, Options, SctpPorts, Timers};
use serde::Deserialize;

use super::source::{Fault, entries, require};
use super::value::{
    Choice, Ip, List, Name, Number, OrOff, PointCode, Socket, Span, TrafficMode, Transport, span_within,
};

const MAX_LINKS: usize = 64;
const MAX_CONTEXTS: usize = 64;
const TIMER: (Duration, Duration) = (Duration::from_millis(10), Duration::from_secs(3600));
/// The transport notices a dead host sooner. This finds a peer whose M3UA hangs.
const DEFAULT_HEARTBEAT: Duration = Duration::from_secs(30);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Section {
    name: Name,
    transport: Option<Transport>,
    connect: Option<List<Socket>>,
    bind: Option<List<Socket>>,
    listen: Option<List<Socket>>,
    accept_from: Option<List<Ip>>,
    peer_point_code: PointCode,
    #[serde(default)]
    routing_context: List<u32>,
    traffic_mode: Option<TrafficMode>,
    m3ua_role: Option<Choice<Side>>,
    asp_id: Option<u32>,
    network_appearance: Option<u32>,
    #[serde(default)]
    priority: u8,
    heartbeat: Option<OrOff<Span>>,
    ack_timeout: Option<Span>,
    audit_interval: Option<Span>,
    max_retry_pause: Option<Span>,
    #[serde(default)]
    sctp: Sctp,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sctp {
    rto_initial: Option<Span>,
    rto_min: Option<Span>,
    rto_max: Option<Span>,
    heartbeat_interval: Option<Span>,
    path_max_retransmits: Option<u16>,
    association_max_retransmits: Option<u16>,
    sack_delay: Option<Span>,
    connect_timeout: Option<Span>,
    streams: Option<u16>,
    local_port: Option<u16>,
    peer_port: Option<u16>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Route {
    prefix: Number,
    point_code: PointCode,
}

pub(super) fn links(sections: &[Section], point_code: u16) -> Result<Vec<LinkConfig>, Fault> {
    require(!sections.is_empty(), "link", "add a [[link]] for each STP")?;
    require(sections.len() <= MAX_LINKS, "link", format_args!("a node has at most {MAX_LINKS} links"))?;
    let mut links: Vec<LinkConfig> = Vec::new();
    for (key, section) in entries("link", sections) {
        let link = section.build(&key, point_code)?;
        let is_new = links.iter().all(|earlier| earlier.name != link.name);
        require(is_new, format_args!("{key}.name"), "another link has this name: give each its own")?;
        if let Some(rival) = links.iter().find(|earlier| clash(earlier, &link)) {
            let field = if section.listen.is_some() { "listen" } else { "bind" };
            let mend = format_args!("link {} has this local address too: give each link its own port", rival.name);
            return Err(Fault::new(format_args!("{key}.{field}"), mend));
        }
        links.push(link);
    }
    Ok(links)
}

/// TCP connections may share a local address; nothing else may.
fn clash(a: &LinkConfig, b: &LinkConfig) -> bool {
    let connects_by_tcp =
        |link: &LinkConfig| link.transport.kind == Kind::Tcp && matches!(link.reach, Reach::Connect(_));
    a.transport.kind == b.transport.kind
        && !(connects_by_tcp(a) && connects_by_tcp(b))
        && a.transport.bind.iter().any(|address| address.port() != 0 && b.transport.bind.contains(address))
}

pub(super) fn routes(sections: &[Route]) -> Result<Routes<ffn_m3ua::PointCode>, Fault> {
    let mut routes = Routes::new();
    for (key, route) in entries("route", sections) {
        let earlier = routes.insert(route.prefix.0, route.point_code.0.into());
        require(earlier.is_none(), format_args!("{key}.prefix"), "another route has this prefix: keep one of them")?;
    }
    Ok(routes)
}

fn addresses(list: &Option<List<Socket>>) -> Vec<SocketAddr> {
    list.iter().flat_map(|list| &list.0).map(|address| address.0).collect()
}

impl Section {
    fn build(&self, key: &str, point_code: u16) -> Result<LinkConfig, Fault> {
        let kind = self.transport.as_ref().map_or(Kind::Sctp, |transport| transport.0);
        let (reach, bind) = self.reach(key)?;
        let defaults = LinkConfig::new(&self.name.0, kind, reach, point_code, self.peer_point_code.0);
        let is_other = self.peer_point_code.0 != point_code;
        require(is_other, format_args!("{key}.peer_point_code"), "this is the node's own: write the peer's")?;
        let transport = self.sctp.apply(Options { bind, ..Options::new(kind) });
        transport.timers.validate().map_err(|error| Fault::new(format_args!("{key}.sctp"), error))?;
        transport.validate().map_err(|error| Fault::new(key, error))?;
        let pause = self.max_retry_pause.as_ref();
        Ok(LinkConfig {
            side: self.m3ua_role.map_or(defaults.side, |role| role.0),
            transport,
            m3ua: self.m3ua(key, defaults.m3ua.clone())?,
            priority: self.priority,
            max_retry_pause: span_within(
                pause,
                defaults.max_retry_pause,
                TIMER,
                format_args!("{key}.max_retry_pause"),
            )?,
            ..defaults
        })
    }

    /// How the association comes about, and the local addresses.
    fn reach(&self, key: &str) -> Result<(Reach, Vec<SocketAddr>), Fault> {
        let check = |holds, field, mend| require(holds, format_args!("{key}.{field}"), mend);
        let (peers, bind, listen) = (addresses(&self.connect), addresses(&self.bind), addresses(&self.listen));
        if self.listen.is_some() {
            check(self.connect.is_none(), "listen", "a link connects or listens: keep one of the two keys")?;
            check(self.bind.is_none(), "bind", "listen already names the local addresses: remove this key")?;
            check(!listen.is_empty(), "listen", "name an address, such as [\"127.0.0.1:2905\"]")?;
            let accept_from = self.accept_from.iter().flat_map(|list| &list.0).map(|address| address.0).collect();
            return Ok((Reach::Listen { accept_from }, listen));
        }
        check(!peers.is_empty(), "connect", "name the peer, such as connect = [\"192.0.2.1:2905\"]")?;
        check(peers.iter().all(|peer| peer.port() != 0), "connect", "name the peer's port; M3UA's is 2905")?;
        check(self.accept_from.is_none(), "accept_from", "only a link with listen accepts peers: remove this key")?;
        let has_source = |peer: &SocketAddr| bind.iter().any(|local| local.is_ipv4() == peer.is_ipv4());
        check(bind.is_empty() || peers.iter().any(has_source), "bind", "name an address of the peer's IP version")?;
        Ok((Reach::Connect(peers), bind))
    }

    fn m3ua(&self, key: &str, defaults: ffn_m3ua::Config) -> Result<ffn_m3ua::Config, Fault> {
        let mut routing_contexts = self.routing_context.0.clone();
        let mut seen = std::collections::BTreeSet::new();
        routing_contexts.retain(|context| seen.insert(*context));
        let mend = format_args!("a link has at most {MAX_CONTEXTS}");
        require(routing_contexts.len() <= MAX_CONTEXTS, format_args!("{key}.routing_context"), mend)?;
        let timer = |given, default, field| span_within(given, default, TIMER, format_args!("{key}.{field}"));
        Ok(ffn_m3ua::Config {
            routing_contexts,
            traffic_mode: self.traffic_mode.as_ref().map(|mode| mode.0),
            asp_id: self.asp_id,
            network_appearance: self.network_appearance,
            ack_timeout: timer(self.ack_timeout.as_ref(), defaults.ack_timeout, "ack_timeout")?,
            audit_interval: timer(self.audit_interval.as_ref(), defaults.audit_interval, "audit_interval")?,
            heartbeat_interval: match &self.heartbeat {
                Some(OrOff(None)) => None,
                given => Some(timer(given.as_ref().and_then(|it| it.0.as_ref()), DEFAULT_HEARTBEAT, "heartbeat")?),
            },
            ..defaults
        })
    }
}

impl Sctp {
    fn apply(&self, defaults: Options) -> Options {
        let span = |given: &Option<Span>, default| given.as_ref().map_or(default, |span| span.0);
        let timers = defaults.timers;
        Options {
            timers: Timers {
                rto_initial: span(&self.rto_initial, timers.rto_initial),
                rto_min: span(&self.rto_min, timers.rto_min),
                rto_max: span(&self.rto_max, timers.rto_max),
                heartbeat_interval: span(&self.heartbeat_interval, timers.heartbeat_interval),
                path_max_retransmits: self.path_max_retransmits.unwrap_or(timers.path_max_retransmits),
                association_max_retransmits: self
                    .association_max_retransmits
                    .unwrap_or(timers.association_max_retransmits),
                sack_delay: span(&self.sack_delay, timers.sack_delay),
            },
            streams: self.streams.unwrap_or(defaults.streams),
            connect_timeout: span(&self.connect_timeout, defaults.connect_timeout),
            sctp_ports: SctpPorts { local: self.local_port, peer: self.peer_port },
            ..defaults
        }
    }
}
