//! `ffnd sim stp`.

use std::net::SocketAddr;

use ffn_digits::Digits;
use ffn_transport::Kind;
use serde_json::{Value, json};
use tokio::sync::broadcast::error::RecvError;

use super::link::DEFAULT_ADDRESS;
use super::output::Output;
use super::value;
use crate::runtime::unless_interrupted;
use crate::stp::Event;
use crate::{Capture, Error, Stp, StpConfig};

#[derive(Debug, clap::Args)]
#[command(after_help = "Each ASP must name its point code as its routing context.")]
pub(super) struct Arguments {
    /// Where to serve ASPs. Port 0 takes a free one
    #[arg(long, value_name = "IP:PORT", default_value_t = DEFAULT_ADDRESS)]
    listen: SocketAddr,
    /// sctp, sctp-udp or tcp
    #[arg(long, default_value = "sctp")]
    transport: Kind,
    /// The STP's point code
    #[arg(long, value_name = "CODE", default_value = "1", value_parser = value::point_code)]
    point_code: u16,
    /// Send titles with this prefix to this point code; the longest prefix wins. Repeat it for each
    #[arg(long, value_name = "PREFIX=CODE", value_parser = value::route)]
    #[arg(default_values = ["491835=100", "4918350000007=200"])]
    route: Vec<(Digits, u16)>,
    #[command(flatten)]
    output: Output,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<(), Error> {
        let capture = self.output.capture()?;
        let stp = Stp::start(StpConfig {
            point_code: self.point_code,
            translations: self.route.iter().map(|&(prefix, point_code)| (prefix, point_code.into())).collect(),
            capture: capture.clone(),
            ..StpConfig::new(self.transport, self.listen)
        })?;
        match unless_interrupted(self.report(&stp)).await {
            Ok(()) | Err(Error::Interrupted) => capture.as_ref().map_or(Ok(()), Capture::check),
            Err(error) => Err(error),
        }
    }

    async fn report(&self, stp: &Stp) -> Result<(), Error> {
        let (mut events, address) = (stp.events(), stp.address());
        let text = format!("listening on {address} over {} as point code {}", self.transport, self.point_code);
        self.output.print(text, &json!({"event": "listening", "address": address}))?;
        // A destination that is down would otherwise cost a line for each message.
        let mut previous = None;
        loop {
            match events.recv().await {
                Ok(event) if previous.replace(event) != Some(event) => self.output.print(event, &to_json(event))?,
                Ok(_) | Err(RecvError::Lagged(_)) => {}
                Err(RecvError::Closed) => return Ok(()),
            }
        }
    }
}

fn to_json(event: Event) -> Value {
    match event {
        Event::Reachable(point_code) => json!({"event": "reachable", "point_code": point_code.value()}),
        Event::Unreachable(point_code) => json!({"event": "unreachable", "point_code": point_code.value()}),
        Event::Nameless(peer) => json!({"event": "no_routing_context", "peer": peer}),
        Event::Undeliverable { called, cause } => {
            json!({"event": "undeliverable", "called": called.to_string(), "cause": cause.to_string()})
        }
    }
}
