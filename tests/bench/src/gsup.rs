//! A VLR for osmo-hlr: a window of requests for random subscribers, with every answer checked.

mod wire;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{Read, Write};
use std::net::SocketAddr;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use clap::value_parser;
use ffn_digits::Digits;
use ffn_map::Operation;
use ffn_map::ussd::{UssdArg, UssdRes, UssdString};
use ffn_tcap::{Component, Components, write_invoke};
use serde_json::Value;

use crate::meter::{Meter, Timing};

const OWN_NUMBER: &str = "*#100#";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Work {
    Ussd,
    LocationUpdate,
}

#[derive(clap::Args)]
pub struct Client {
    address: SocketAddr,
    work: Work,
    #[arg(long, value_parser = value_parser!(u32).range(1..=1024))]
    window: u32,
    /// How many subscribers there are. Their IMSIs and phone numbers count up
    #[arg(long)]
    keys: u32,
    #[arg(long)]
    first_imsi: Digits,
    #[arg(long)]
    first_msisdn: Digits,
    #[command(flatten)]
    timing: Timing,
}

struct Request {
    msisdn: Digits,
    session: [u8; 4],
    sent: Instant,
    has_subscriber_data: bool,
}

struct Vlr<'a> {
    client: &'a Client,
    invoke: Vec<u8>,
    is_identified: bool,
    sessions: u32,
    /// By IMSI, since nothing else tells location updates apart.
    open: HashMap<Digits, Request>,
    meter: Meter,
    out: Vec<u8>,
}

impl Client {
    pub fn run(&self) -> Result<Value> {
        ensure!(self.keys >= self.window, "a window of {} needs as many subscribers", self.window);
        let (argument, mut invoke) = (UssdArg::new(UssdString::from_text(OWN_NUMBER)?), Vec::new());
        write_invoke(&mut invoke, 1, Operation::ProcessUnstructuredSsRequest, |out| argument.write(out));
        let (mut stream, meter) = (crate::connect(self.address)?, Meter::start(&self.timing)?);
        let (open, out) = (HashMap::new(), Vec::new());
        let mut vlr = Vlr { client: self, invoke, is_identified: false, sessions: 0, open, meter, out };
        let (mut buffer, mut filled) = (vec![0; 1 << 17], 0);
        loop {
            let read = stream.read(&mut buffer[filled..]);
            let length = read.with_context(|| format!("{} requests got no answer", vlr.open.len()))?;
            ensure!(length > 0, "osmo-hlr closed the connection");
            let (now, end) = (Instant::now(), filled + length);
            let mut rest = &buffer[..end];
            while let Some((frame, after)) = wire::next_frame(rest) {
                vlr.handle_frame(frame, now).with_context(|| format!("a wrong answer: {frame:02x?}"))?;
                rest = after;
            }
            filled = rest.len();
            buffer.copy_within(end - filled..end, 0);
            if !vlr.meter.is_over(now) {
                vlr.fill_window(now)?;
            } else if vlr.open.is_empty() {
                return vlr.meter.report();
            }
            stream.write_all(&vlr.out)?;
            vlr.out.clear();
        }
    }
}

impl Vlr<'_> {
    fn fill_window(&mut self, now: Instant) -> Result<()> {
        while self.is_identified && self.open.len() < self.client.window as usize {
            let key = fastrand::u32(..self.client.keys);
            let (imsi, msisdn) = (nth(self.client.first_imsi, key)?, nth(self.client.first_msisdn, key)?);
            let Entry::Vacant(place) = self.open.entry(imsi) else { continue };
            self.sessions = self.sessions.wrapping_add(1);
            let session = self.sessions.to_be_bytes();
            place.insert(Request { msisdn, session, sent: now, has_subscriber_data: false });
            let (kind, elements): (_, &[_]) = match self.client.work {
                Work::Ussd => (
                    wire::PROCESS_SS,
                    &[(wire::SESSION_ID, &session[..]), wire::SESSION_BEGIN, (wire::SS_INFO, &self.invoke)],
                ),
                Work::LocationUpdate => (wire::UPDATE_LOCATION, &[wire::CIRCUIT_DOMAIN]),
            };
            wire::write_message(&mut self.out, kind, imsi, elements);
        }
        Ok(())
    }

    fn handle_frame(&mut self, frame: &[u8], now: Instant) -> Result<()> {
        match frame {
            [wire::OSMO, wire::GSUP, kind, elements @ ..] => self.handle_message(*kind, elements, now)?,
            [wire::CONTROL, wire::IDENTITY_REQUEST, ..] => {
                wire::write_identity(&mut self.out, "bench-vlr");
                self.is_identified = true;
            }
            [wire::CONTROL, wire::PING] => wire::write_frame(&mut self.out, wire::CONTROL, |out| out.push(wire::PONG)),
            [wire::CONTROL, wire::IDENTITY_ACK] => {}
            _ => bail!("an unknown frame"),
        }
        Ok(())
    }

    fn handle_message(&mut self, kind: u8, elements: &[u8], now: Instant) -> Result<()> {
        let imsi = Digits::from_tbcd(wire::element(elements, wire::IMSI)?)?;
        let Entry::Occupied(mut entry) = self.open.entry(imsi) else { bail!("no request is open for {imsi}") };
        let request = entry.get_mut();
        match (self.client.work, kind) {
            (Work::Ussd, wire::PROCESS_SS_RESULT) => {
                ensure!(wire::element(elements, wire::SESSION_ID)? == request.session, "another session");
                check_own_number(wire::element(elements, wire::SS_INFO)?, request.msisdn)?;
            }
            (Work::LocationUpdate, wire::INSERT_DATA) => {
                let (_length, digits) = wire::element(elements, wire::MSISDN)?.split_first().context("no MSISDN")?;
                ensure!(Digits::from_tbcd(digits)? == request.msisdn, "another subscriber's data");
                request.has_subscriber_data = true;
                wire::write_message(&mut self.out, wire::INSERT_DATA_RESULT, imsi, &[]);
                return Ok(());
            }
            (Work::LocationUpdate, wire::UPDATE_LOCATION_RESULT) if request.has_subscriber_data => {}
            _ => bail!("message type {kind:#04x} for {imsi}"),
        }
        self.meter.count(1, now);
        self.meter.time(entry.remove().sent, now)
    }
}

fn check_own_number(component: &[u8], msisdn: Digits) -> Result<()> {
    let Some(Ok(Component::ReturnResult(result))) = Components::new(component).next() else { bail!("no result") };
    let text = UssdRes::decode(result.parameter)?.string.text()?;
    ensure!(text.split_whitespace().any(|word| word == msisdn.text().as_str()), "{text:?} does not name {msisdn}");
    Ok(())
}

fn nth(first: Digits, key: u32) -> Result<Digits> {
    let number = first.to_decimal().and_then(|value| Digits::from_decimal(value + u64::from(key), first.len()));
    number.with_context(|| format!("cannot count {key} up from {first}"))
}
