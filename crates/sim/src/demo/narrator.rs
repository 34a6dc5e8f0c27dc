//! Prints what really came back, and then checks it.

use std::fmt::{Debug, Display};
use std::time::Duration;

use ffn_map::ErrorCode;

use super::railway::parse;
use super::world::{Cab, Network};
use crate::runtime::say;
use crate::{Error, Exchange, Fault, switch};

const NOTIFICATION_LIMIT: Duration = Duration::from_secs(15);

#[derive(Default)]
pub(super) struct Narrator {
    steps: usize,
}

impl Narrator {
    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    pub(super) fn step(&mut self, title: &str) -> Result<(), Error> {
        self.steps += 1;
        say(format_args!("\n{}. {title}", self.steps))
    }

    pub(super) fn line(&self, actor: &str, what: impl Display) -> Result<(), Error> {
        say(format_args!("   {actor:<8} {what}"))
    }

    /// The strings that a radio sent. `wanted` are their answers.
    pub(super) fn exchanges(&self, cab: &Cab, exchanges: &[Exchange], wanted: &[&str]) -> Result<(), Error> {
        for exchange in exchanges {
            self.line(cab.name, &exchange.request)?;
            self.line("", format_args!("-> {}", exchange.result()))?;
        }
        let answers = exchanges.iter().map(|exchange| exchange.reply.clone().unwrap_or_else(|fault| fault.to_string()));
        self.expect("the answers", answers.collect::<Vec<_>>(), wanted)
    }

    /// Waits for a notification. `wanted` are the answers to the interrogations that follow it.
    pub(super) async fn notification(&self, cab: &Cab, text: &str, wanted: &[&str]) -> Result<(), Error> {
        let notified = tokio::time::timeout(NOTIFICATION_LIMIT, cab.radio.next_notification()).await;
        let notified = notified.map_err(|_| self.failure(format_args!("{} got no notification", cab.name)))?;
        self.line(cab.name, format_args!("is notified: {}", notified.text))?;
        self.expect("the notification", notified.text, text)?;
        self.exchanges(cab, &notified.interrogations, wanted)
    }

    pub(super) async fn sim(&self, cab: &Cab, wanted: &[&str]) -> Result<(), Error> {
        let numbers: Vec<_> = cab.radio.sim().await.iter().map(ToString::to_string).collect();
        self.line(cab.name, format_args!("has on its SIM: {}", numbers.join(" ")))?;
        self.expect("the SIM list", numbers, wanted)
    }

    /// A call in a network, which must reach `holder`, or else find nobody.
    pub(super) async fn call(&self, network: &Network, number: &str, holder: Option<&Cab>) -> Result<(), Error> {
        let node = switch::hlr(parse(network.railway.node.title)?);
        let result = network.switch.call(node, parse(number)?, 3).await;
        let reached = holder.filter(|cab| result.as_ref().is_ok_and(|routed| routed.reaches(cab.radio.msisdn())));
        let text = result.as_ref().map_or_else(ToString::to_string, ToString::to_string);
        let name = reached.map(|cab| format!(" ({})", cab.name)).unwrap_or_default();
        self.line(network.railway.name, format_args!("calls {number} -> {text}{name}"))?;
        match holder {
            Some(cab) if reached.is_none() => Err(self.failure(format_args!("the call should reach {}", cab.name))),
            Some(_) => Ok(()),
            None => self.expect("the call's result", result, Err(Fault::Map(ErrorCode::UnknownSubscriber))),
        }
    }

    fn expect<W: Debug>(&self, what: &str, got: impl PartialEq<W> + Debug, wanted: W) -> Result<(), Error> {
        if got == wanted { Ok(()) } else { Err(self.failure(format_args!("{what} should be {wanted:?}, not {got:?}"))) }
    }

    fn failure(&self, what: impl Display) -> Error {
        Error::Failed(format!("step {} went wrong: {what}", self.steps))
    }
}
