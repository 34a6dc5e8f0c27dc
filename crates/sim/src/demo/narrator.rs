//! Prints what really came back, and then checks it.

use std::fmt::{Debug, Display};
use std::time::Duration;

use ffn_map::ErrorCode;
use ffn_map::location::CancellationType;
use tokio::sync::broadcast::Receiver;

use super::railway::parse;
use super::world::{Cab, Network};
use crate::runtime::say;
use crate::switch::{Change, Paged, Proof};
use crate::{Error, Exchange, Fault, Routed, switch};

pub(super) const NOTIFICATION_LIMIT: Duration = Duration::from_secs(15);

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

    pub(super) async fn attach(&self, cab: &Cab) -> Result<(), Error> {
        let attached = cab.radio.attach(3).await;
        let attached = attached.map_err(|fault| self.failure(format_args!("{} cannot attach: {fault}", cab.name)))?;
        let proof = attached.proof.map_or("nothing".to_owned(), |proof| proof.to_string());
        self.line(cab.name, format_args!("is authenticated by {proof}, and attaches at VLR {}", attached.vlr))?;
        self.expect("the proof", attached.proof, Some(Proof::Quintuplet))?;
        let inserted = attached.data.msisdn.map(|number| number.digits);
        self.expect("the MSISDN at the VLR", inserted, Some(cab.radio.msisdn().digits()))
    }

    /// Waits for the HLR to take `cab` from the VLR of `old`, whose `changes` these are.
    pub(super) async fn cancellation(
        &self,
        old: &Network,
        mut changes: Receiver<Change>,
        cab: &Cab,
    ) -> Result<(), Error> {
        let Ok(Ok(change)) = tokio::time::timeout(NOTIFICATION_LIMIT, changes.recv()).await else {
            return Err(self.failure("the old VLR heard nothing"));
        };
        self.line(old.railway.name, format_args!("VLR: {change}"))?;
        let (imsi, kind) = (cab.radio.imsi().digits(), Some(CancellationType::UpdateProcedure));
        self.expect("the change at the old VLR", change, Change::Cancelled { imsi, kind })
    }

    /// A call in a network, where `cab` must ring.
    pub(super) async fn call(&self, network: &Network, number: &str, cab: &Cab) -> Result<(), Error> {
        match self.follow(network, number).await?.as_slice() {
            [Ok(first), Ok(last)] if first.reaches(cab.radio.msisdn()) && !last.forwarded => {
                let wanted = Paged { imsi: cab.radio.imsi().digits(), rings: true };
                self.expect("the paged radio", network.switch.ring(last.to), Some(wanted))?;
                self.line(cab.name, "rings")
            }
            _ => Err(self.failure(format_args!("the call should reach {}", cab.name))),
        }
    }

    /// A call that must be forwarded to `phone`, which lies beyond the demo's network.
    pub(super) async fn call_outward(&self, network: &Network, number: &str, phone: &str) -> Result<(), Error> {
        let routed = network.switch.call(switch::hlr(parse(network.railway.node.title)?), parse(number)?, 3).await;
        let routed = routed.map_err(|fault| self.failure(fault))?;
        self.line(network.railway.name, format_args!("calls {number} -> {routed}"))?;
        self.expect("the call's destination", (routed.forwarded, routed.to), (true, parse(phone)?))
    }

    pub(super) async fn call_in_vain(&self, network: &Network, number: &str) -> Result<(), Error> {
        let legs = self.follow(network, number).await?;
        self.expect("the call's result", legs, [Err(Fault::Map(ErrorCode::UnknownSubscriber))])
    }

    async fn follow(&self, network: &Network, number: &str) -> Result<Vec<Result<Routed, Fault>>, Error> {
        let legs = network.switch.follow(switch::hlr(parse(network.railway.node.title)?), parse(number)?, 3).await;
        let (mut actor, mut called) = (network.railway.name, number.to_owned());
        for leg in &legs {
            let text = leg.as_ref().map_or_else(ToString::to_string, ToString::to_string);
            self.line(actor, format_args!("calls {called} -> {text}"))?;
            (actor, called) = ("", leg.as_ref().map(|routed| routed.to.to_string()).unwrap_or_default());
        }
        Ok(legs)
    }

    pub(super) fn expect<W: Debug>(&self, what: &str, got: impl PartialEq<W> + Debug, wanted: W) -> Result<(), Error> {
        if got == wanted { Ok(()) } else { Err(self.failure(format_args!("{what} should be {wanted:?}, not {got:?}"))) }
    }

    pub(super) fn failure(&self, what: impl Display) -> Error {
        Error::Failed(format!("step {} went wrong: {what}", self.steps))
    }
}
