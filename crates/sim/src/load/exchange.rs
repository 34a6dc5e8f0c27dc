//! The requests of a load test, and what their answers have to be.

use std::str::FromStr;
use std::time::Instant;

use ffn_digits::Digits;
use ffn_m3ua::Data;
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::ussd::{self, Text, UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::{Address, Class, GlobalTitle};
use ffn_tcap::{AbortCause, Component, ContextName, DialoguePortion, Header, Message, write_invoke};
use ffn_transport::Outbox;

use super::flight::{Flight, Request};
use super::population::FRESH_TRAINS;
use super::{Plan, Population};
use crate::Error;
use crate::switch::{MSC_SSN, VLR_SSN};

const ROUTING: ContextName = ApplicationContext::new(ContextKind::LocationInfoRetrieval, 3).name();
const USSD: ContextName = ussd::CONTEXT.name();

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::EnumCount, strum::EnumIter)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Kind {
    Route,
    Interrogate,
    /// Of a train that is almost surely new.
    Register,
    /// Of a number that the subscriber holds.
    Renew,
}

/// Each kind as often as its weight says.
#[derive(Debug, Clone)]
pub(crate) struct Mix(Vec<Kind>);

impl FromStr for Mix {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let share = |part: &str| {
            let (kind, weight) = part.split_once('=').unwrap_or((part, "1"));
            Some(vec![kind.trim().parse().ok()?; weight.trim().parse().ok().filter(|weight| *weight <= 1000)?])
        };
        let kinds = text.split(',').map(share).collect::<Option<Vec<_>>>().map(|shares| shares.concat());
        kinds.filter(|kinds| !kinds.is_empty()).map(Self).ok_or(
            "name route, interrogate, register or renew, with weights up to 1000 if you like: route=8,register=1",
        )
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Right,
    /// systemFailure or resourceLimitation: the node says that it is overloaded.
    Shed,
    /// With the message, explained.
    Wrong(String),
}

pub(super) struct Exchanges {
    population: Population,
    mix: Mix,
    random: fastrand::Rng,
    label: Data<'static>,
    node: Address,
    title: AddressString,
    gateway: Address,
    vlr: Address,
    opening: Vec<u8>,
    message: Vec<u8>,
}

impl Exchanges {
    pub(super) fn new(plan: &Plan, label: Data<'static>) -> Self {
        let own = |ssn| Address::on_title(GlobalTitle::e164(plan.switch.global_title), ssn, None);
        Self {
            population: plan.population,
            mix: plan.mix.clone(),
            random: fastrand::Rng::with_seed(plan.seed),
            label,
            node: plan.node,
            title: AddressString::international(plan.switch.global_title),
            gateway: own(MSC_SSN),
            vlr: own(VLR_SSN),
            opening: Vec::new(),
            message: Vec::new(),
        }
    }

    /// Queues one request, of a kind and for a key taken at random.
    #[inline]
    pub(super) fn ask(
        &mut self,
        now: Instant,
        flight: &mut Flight,
        outbox: &mut Outbox,
        streams: u16,
    ) -> Result<(), Error> {
        let kind = self.random.choice(&self.mix.0).copied().unwrap_or(Kind::Route);
        let (population, train) = (self.population, self.random.u64(FRESH_TRAINS));
        // A fresh train's holder follows from its number, so meeting it again is a renewal and no conflict.
        let key =
            if kind == Kind::Register { train as u32 % population.keys } else { self.random.u32(..population.keys) };
        let header = Header::Begin { otid: flight.add(Request { kind, key, sent: now }) };
        self.message.clear();
        match kind {
            Kind::Route => self.write_call(header, population.number(key)),
            Kind::Interrogate => {
                let asker = self.random.u32(..population.keys);
                self.write_ussd(header, asker, "*#214*", population.number(key))?;
            }
            Kind::Register => self.write_ussd(header, key, "**214*", population.lead_driver(train))?,
            Kind::Renew => self.write_ussd(header, key, "**214*", population.number(key))?,
        }
        let calling = if kind == Kind::Route { &self.gateway } else { &self.vlr };
        let class = Class { in_sequence: false, return_on_error: true };
        let packets = ffn_sccp::packets(self.node.view(), calling.view(), class, &self.message, 0);
        let label = Data { sls: key as u8 % 16, ..self.label };
        for packet in packets.map_err(|error| Error::Failed(error.to_string()))? {
            // SCCP messages are far below the one length that M3UA refuses.
            outbox.push(ffn_m3ua::data_stream(label.sls, streams), |out| {
                _ = label.write_with(out, |out| packet.write(out))
            });
        }
        Ok(())
    }

    #[inline]
    fn write_call(&mut self, header: Header, number: Digits) {
        let argument = SendRoutingInfoArg::basic_call(AddressString::unknown(number), self.title);
        header.write(&mut self.message, Some(&DialoguePortion::request(ROUTING, &[])), |out| {
            write_invoke(out, 1, Operation::SendRoutingInfo, |out| argument.write(out, 3));
        });
    }

    #[inline]
    fn write_ussd(&mut self, header: Header, subscriber: u32, start: &str, number: Digits) -> Result<(), Error> {
        let argument =
            UssdArg::new(UssdString::from_text(&text_of(start, number, "***#")).map_err(crate::Fault::from)?);
        let destination = Some(AddressString::imsi(self.population.imsi(subscriber)));
        self.opening.clear();
        DialoguePdu::Open(Open { destination, origination: Some(self.title) }).write(&mut self.opening);
        header.write(&mut self.message, Some(&DialoguePortion::request(USSD, &self.opening)), |out| {
            write_invoke(out, 1, Operation::ProcessUnstructuredSsRequest, |out| argument.write(out));
        });
        Ok(())
    }

    /// Judges an SCCP message. The error explains one that answers no request in flight.
    #[inline]
    pub(super) fn check(&self, octets: &[u8], flight: &mut Flight) -> Result<(Request, Verdict), String> {
        let explain = || ffn_explain::explain(octets, Some(ffn_explain::Layer::Sccp)).summary();
        let sccp = ffn_sccp::Message::decode(octets).map_err(|_| explain())?;
        let message = Message::decode(sccp.data).map_err(|_| explain())?;
        let id = if sccp.return_cause.is_some() { message.header.otid() } else { message.header.dtid() };
        let request = id.and_then(|id| flight.take(id)).ok_or_else(explain)?;
        let context = if request.kind == Kind::Route { ROUTING } else { USSD };
        let is_accepted = message.dialogue.is_some_and(|portion| portion.context() == Some(context));
        let mut components = message.components;
        let verdict = match (message.header, components.next(), components.next()) {
            (Header::End { .. }, Some(Ok(Component::ReturnResult(result))), None)
                if is_accepted && result.id == 1 && self.is_right(request, result.parameter) =>
            {
                Verdict::Right
            }
            (Header::End { .. }, Some(Ok(Component::ReturnError(error))), None)
                if ErrorCode::of(error.error) == Some(ErrorCode::SystemFailure) =>
            {
                Verdict::Shed
            }
            (Header::Abort { cause: Some(AbortCause::ResourceLimitation), .. }, ..) => Verdict::Shed,
            _ => Verdict::Wrong(format!(
                "{} of subscriber {} got {}",
                request.kind,
                self.population.imsi(request.key),
                explain()
            )),
        };
        Ok((request, verdict))
    }

    #[inline]
    fn is_right(&self, request: Request, result: &[u8]) -> bool {
        let holder = || self.population.msisdn(request.key);
        let says = |expected: &str| {
            UssdRes::decode(result).is_ok_and(|it| it.string.text().is_ok_and(|text| *text == *expected))
        };
        match request.kind {
            Kind::Route => SendRoutingInfoRes::decode(result).is_ok_and(|it| {
                it.routing == RoutingInfo::forward_unconditionally(AddressString::international(holder()))
            }),
            Kind::Interrogate => says(&text_of("03 ", holder(), "")),
            Kind::Register | Kind::Renew => says("01"),
        }
    }
}

/// Whatever does not fit is left out, and then draws a wrong answer.
#[inline]
fn text_of(before: &str, digits: Digits, after: &str) -> Text {
    let mut text = Text::new();
    _ = [before, digits.text().as_str(), after].into_iter().try_for_each(|part| text.try_push_str(part));
    text
}
