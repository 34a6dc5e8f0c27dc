//! The options that put a switch into the network, and its life for one command.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::time::Duration;

use ffn_digits::Digits;
use ffn_eirene::Imsi;
use ffn_sccp::Address;
use ffn_stack::LinkState;
use ffn_transport::Kind;

use super::output::Output;
use super::value::{self, RoutingContext};
use crate::runtime::{remark, unless_interrupted};
use crate::{Attachment, Error, Switch, SwitchConfig, switch};

pub(super) const DEFAULT_ADDRESS: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 2905));
/// How long further links get to come up after the first.
const STRAGGLERS: Duration = Duration::from_secs(1);

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Link")]
pub(super) struct Link {
    /// An STP, or a node that listens. Repeat it for a pair of STPs [default: 127.0.0.1:2905]
    #[arg(long, value_name = "IP:PORT")]
    connect: Vec<SocketAddr>,
    /// Play the STP for a node that connects here
    #[arg(long, value_name = "IP:PORT", conflicts_with_all = ["connect", "bind"])]
    listen: Option<SocketAddr>,
    /// The local address to connect from. With several links, give port 0
    #[arg(long, value_name = "IP:PORT")]
    bind: Vec<SocketAddr>,
    /// sctp, sctp-udp or tcp
    #[arg(long, default_value = "sctp")]
    transport: Kind,
    /// The switch's point code [default: 200, or 1 with --listen]
    #[arg(long, value_name = "CODE", value_parser = value::point_code)]
    point_code: Option<u16>,
    /// The point code at the other end, once or for each --connect [default: 1, or 100 with --listen]
    #[arg(long, value_name = "CODE", value_parser = value::point_code)]
    peer_point_code: Vec<u16>,
    /// A number, or none [default: the switch's point code; with --listen, whichever the node names]
    #[arg(long, value_name = "CONTEXT", value_parser = value::routing_context)]
    routing_context: Option<RoutingContext>,
    /// The switch's global title. It must belong to one of the node's networks
    #[arg(long, value_name = "DIGITS", default_value = "4918350000007", value_parser = value::digits)]
    global_title: Digits,
    /// The node's global title
    #[arg(long, value_name = "DIGITS", default_value = "4918350000001", value_parser = value::digits)]
    pub(super) node_title: Digits,
    /// Route to the node by this point code, for an STP that does not translate titles
    #[arg(long, value_name = "CODE", value_parser = value::point_code)]
    node_point_code: Option<u16>,
    /// How long to wait for a link, and for each answer
    #[arg(long, value_name = "TIME", default_value = "15s", value_parser = value::duration)]
    timeout: Duration,
    #[command(flatten)]
    pub(super) output: Output,
}

impl Link {
    pub(super) fn node(&self) -> Address {
        switch::hlr(self.node_title)
    }

    /// The node by its title, or by the E.214 title that `mobile_title` makes of the IMSI.
    pub(super) fn hlr_of(&self, imsi: Imsi, mobile_title: Option<(Digits, Digits)>) -> Result<Address, Error> {
        let Some((network, prefix)) = mobile_title else { return Ok(self.node()) };
        switch::hlr_of(imsi, network, prefix)
            .ok_or_else(|| Error::Failed(format!("--e214: the IMSI {imsi} does not begin with {network}")))
    }

    /// Brings the links up, lets `work` use them, and takes them down in good order, whatever happens.
    pub(super) async fn with_switch(&self, work: impl AsyncFnOnce(&Switch) -> Result<(), Error>) -> Result<(), Error> {
        let (switch, capture) = (Switch::start(&self.config())?, self.output.capture()?);
        let session = async {
            let result = unless_interrupted(async {
                self.wait_for_links(&switch).await?;
                work(&switch).await
            });
            let result = result.await;
            switch.shut_down().await;
            result
        };
        match capture {
            Some(capture) => capture.copy_during(switch.monitor().tap(), session).await.and(capture.check()),
            None => session.await,
        }
    }

    async fn wait_for_links(&self, switch: &Switch) -> Result<(), Error> {
        if let Some(address) = switch.listening_on() {
            remark(format_args!("waiting for a node to connect to {address} over {}", self.transport));
        }
        switch.until_active(self.timeout).await?;
        let all_active = switch.monitor().until(|links| links.iter().all(|link| link.state == LinkState::Active));
        _ = tokio::time::timeout(STRAGGLERS, all_active).await;
        for link in switch.monitor().links().into_iter().filter(|link| link.state != LinkState::Active) {
            remark(format_args!("going on without {}: {}", link.name, link.error.unwrap_or(link.state.to_string())));
        }
        Ok(())
    }

    pub(super) fn config(&self) -> SwitchConfig {
        let (attachment, usual_point_code) = match (self.listen, self.connect.as_slice()) {
            (Some(address), _) => (Attachment::Listen(address), 1),
            (None, []) => (Attachment::Connect(vec![DEFAULT_ADDRESS]), 200),
            (None, peers) => (Attachment::Connect(peers.to_vec()), 200),
        };
        let point_code = self.point_code.unwrap_or(usual_point_code);
        let mut config = SwitchConfig::new(self.transport, attachment, point_code, self.global_title);
        config.transport.bind.clone_from(&self.bind);
        if !self.peer_point_code.is_empty() {
            config.peer_point_codes.clone_from(&self.peer_point_code);
        }
        SwitchConfig {
            routing_context: self.routing_context.map_or(config.routing_context, |given| given.0),
            node_point_code: self.node_point_code,
            timeout: self.timeout,
            ..config
        }
    }
}
