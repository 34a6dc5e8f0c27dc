//! What a mobile sends, and how it keeps its SIM list. Nothing here does I/O or reads a clock.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ffn_eirene::{Answer, BulkSyntax, CallType, FunctionCode, FunctionalNumber, Msisdn, Operation, Outcome, Request};

use crate::{Exchange, Fault};

/// FFFS annex 2.
const LONG_ABSENCE: Duration = Duration::from_secs(5 * 60);
/// The further function codes that fit into 30 characters of additional information.
const MAX_BULK_CODES: usize = 12;
/// The outcomes of an interrogation that take the number off the SIM (FFFS 5.4.2, case 3).
const ERASING: [Outcome; 4] =
    [Outcome::NOT_AUTHORISED, Outcome::UNKNOWN_NUMBER, Outcome::NOT_SUBSCRIBED, Outcome::NOT_HELD];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Cab,
    Handheld,
}

/// The network, as a mobile sees it.
pub(super) trait Air {
    async fn ussd(&self, text: &str) -> Result<String, Fault>;
}

pub(super) struct Terminal {
    kind: Kind,
    msisdn: Msisdn,
    syntax: BulkSyntax,
    sim: BTreeSet<FunctionalNumber>,
    bulk_available: bool,
}

impl Terminal {
    pub(super) fn new(kind: Kind, msisdn: Msisdn, syntax: BulkSyntax) -> Self {
        Self { kind, msisdn, syntax, sim: BTreeSet::new(), bulk_available: true }
    }

    pub(super) fn sim(&self) -> impl Iterator<Item = FunctionalNumber> {
        self.sim.iter().copied()
    }

    pub(super) async fn register(&mut self, air: &impl Air, number: FunctionalNumber) -> Exchange {
        self.send(air, Request::new(Operation::Register, number)).await
    }

    pub(super) async fn deregister(&mut self, air: &impl Air, number: FunctionalNumber) -> Exchange {
        self.send(air, Request::new(Operation::Deregister, number)).await
    }

    pub(super) async fn interrogate(&mut self, air: &impl Air, number: FunctionalNumber) -> Exchange {
        self.send(air, Request::new(Operation::Interrogate, number)).await
    }

    /// An empty list leaves the choice of functions to the network (FFFS 5.2.1).
    pub(super) async fn register_bulk(
        &mut self,
        air: &impl Air,
        lead: FunctionalNumber,
        further: &[FunctionCode],
    ) -> Vec<Exchange> {
        self.bulk(air, Operation::Register, lead, further).await
    }

    /// The lead driver alone takes a normal deregistration (FFFS 5.3.2).
    pub(super) async fn deregister_bulk(
        &mut self,
        air: &impl Air,
        lead: FunctionalNumber,
        further: &[FunctionCode],
    ) -> Vec<Exchange> {
        match further {
            [] => vec![self.deregister(air, lead).await],
            _ => self.bulk(air, Operation::Deregister, lead, further).await,
        }
    }

    /// SRS 15, 11.3.9i. It stops at the first step that fails.
    pub(super) async fn take_over(&mut self, air: &impl Air, number: FunctionalNumber) -> Vec<Exchange> {
        let mut exchanges = vec![self.interrogate(air, number).await];
        if let Some(&Answer::Holder(holder)) = exchanges.last().and_then(|last| last.answer.as_ref())
            && holder != self.msisdn
        {
            exchanges.push(self.send(air, Request::new(Operation::ForceOut { holder }, number)).await);
        }
        if let Some(Outcome::DEREGISTERED | Outcome::NOT_HELD) = exchanges.last().and_then(Exchange::outcome) {
            exchanges.push(self.register(air, number).await);
        }
        exchanges
    }

    /// SRS 15, 11.3.13 to 11.3.15: an old number is released only when its successor is confirmed.
    pub(super) async fn cross_border(&mut self, air: &impl Air, new: FunctionalNumber) -> Vec<Exchange> {
        let successor = |old: &FunctionalNumber| new.with_function(old.function_code());
        let old: Vec<_> = self.sim().filter(|old| is_train(old) && old.root() != new.root()).collect();
        let wanted = old.iter().map(successor).chain([new]).collect();
        let mut exchanges = self.change_group(air, Operation::Register, wanted).await;
        let mut superseded = BTreeMap::<_, BTreeSet<_>>::new();
        for old in old.into_iter().filter(|old| self.sim.contains(&successor(old))) {
            superseded.entry(old.root()).or_default().insert(old);
        }
        for group in superseded.into_values() {
            exchanges.extend(self.change_group(air, Operation::Deregister, group).await);
        }
        exchanges
    }

    /// FFFS 5.5.3. Which other numbers to check is left to the FIS: here a cab radio checks those with the same root.
    pub(super) async fn follow_notification(&mut self, air: &impl Air, text: &str) -> Vec<Exchange> {
        let Some(named) = Request::number_in(text) else { return Vec::new() };
        let related = self.sim().filter(|own| self.kind == Kind::Cab && own.root() == named.root() && *own != named);
        let numbers = [named].into_iter().chain(related).collect();
        self.each(air, Operation::Interrogate, numbers).await
    }

    /// FFFS annex 2.
    pub(super) async fn regain_coverage(&mut self, air: &impl Air, away: Duration) -> Vec<Exchange> {
        let doubtful = self.sim().filter(|number| match self.kind {
            Kind::Cab => is_train(number),
            Kind::Handheld => away > LONG_ABSENCE,
        });
        let doubtful = doubtful.collect();
        self.each(air, Operation::Interrogate, doubtful).await
    }

    /// Numbers with one root: in bulk if there are several and the lead driver is among them.
    async fn change_group(
        &mut self,
        air: &impl Air,
        operation: Operation,
        group: BTreeSet<FunctionalNumber>,
    ) -> Vec<Exchange> {
        let (lead, further): (Vec<_>, Vec<_>) = group.iter().copied().partition(is_lead);
        match lead.first() {
            Some(lead) if !further.is_empty() => {
                let further: Vec<_> = further.iter().map(|number| number.function_code()).collect();
                self.bulk(air, operation, *lead, &further).await
            }
            _ => self.each(air, operation, group.into_iter().collect()).await,
        }
    }

    /// FFFS 5.2.6: a plain success means that only the lead driver was served, and that bulk is not to be used again.
    async fn bulk(
        &mut self,
        air: &impl Air,
        operation: Operation,
        lead: FunctionalNumber,
        further: &[FunctionCode],
    ) -> Vec<Exchange> {
        let numbers = |codes: &[FunctionCode]| codes.iter().map(|code| lead.with_function(*code)).collect::<Vec<_>>();
        let with_lead = |codes| [vec![lead], numbers(codes)].concat();
        if !self.bulk_available {
            return self.each(air, operation, with_lead(further)).await;
        }
        let (listed, beyond) = further.split_at(further.len().min(MAX_BULK_CODES));
        let additional = self.syntax.additional(listed);
        let first = self.send(air, Request { operation, number: lead, additional: &additional }).await;
        let (mut exchanges, answer) = (vec![first.clone()], first.answer);
        let singly = match answer {
            Some(Answer::Bulk(..)) => beyond,
            Some(Answer::Code(Outcome::REGISTERED | Outcome::DEREGISTERED)) => {
                self.bulk_available = false;
                further
            }
            // The lists are in a syntax that this radio cannot read, so it has to ask.
            Some(Answer::Code(Outcome::BULK_REGISTERED | Outcome::BULK_DEREGISTERED)) => {
                exchanges.extend(self.each(air, Operation::Interrogate, with_lead(listed)).await);
                beyond
            }
            _ => &[],
        };
        exchanges.extend(self.each(air, operation, numbers(singly)).await);
        exchanges
    }

    async fn each(&mut self, air: &impl Air, operation: Operation, numbers: Vec<FunctionalNumber>) -> Vec<Exchange> {
        let mut exchanges = Vec::new();
        for number in numbers {
            exchanges.push(self.send(air, Request::new(operation, number)).await);
        }
        exchanges
    }

    async fn send(&mut self, air: &impl Air, request: Request<'_>) -> Exchange {
        let text = request.to_string();
        let reply = air.ussd(&text).await;
        let exchange = Exchange::new(text, reply, &self.syntax);
        if let Some(answer) = &exchange.answer {
            self.update_sim(request, answer);
        }
        exchange
    }

    /// FFFS 5.2.2, 5.3.2, 5.4.2 and 5.7.
    fn update_sim(&mut self, Request { operation, number, .. }: Request<'_>, answer: &Answer) {
        let listed = |codes: &[FunctionCode]| codes.iter().map(|code| number.with_function(*code)).collect();
        let (numbers, held) = match (operation, answer) {
            (Operation::Register, Answer::Code(Outcome::REGISTERED)) => (vec![number], true),
            (Operation::Register, Answer::Bulk(Outcome::BULK_REGISTERED, report)) => (listed(&report.done), true),
            (Operation::Deregister, Answer::Code(Outcome::DEREGISTERED)) => (vec![number], false),
            (Operation::Deregister, Answer::Bulk(Outcome::BULK_DEREGISTERED, report)) => (listed(&report.done), false),
            (Operation::Interrogate, Answer::Holder(holder)) => (vec![number], *holder == self.msisdn),
            (Operation::Interrogate, Answer::Code(outcome)) if ERASING.contains(outcome) => (vec![number], false),
            _ => return,
        };
        if held {
            self.sim.extend(numbers);
        } else {
            self.sim.retain(|own| !numbers.contains(own));
        }
    }
}

fn is_train(number: &FunctionalNumber) -> bool {
    number.call_type() == CallType::Train
}

fn is_lead(number: &FunctionalNumber) -> bool {
    number.function_code() == FunctionCode::LEAD_DRIVER
}

#[cfg(test)]
mod tests;
