//! `ffnd sim radio`.

mod script;

use std::collections::HashMap;
use std::io::{self, IsTerminal};

use clap::error::ErrorKind;
use ffn_digits::Digits;
use ffn_eirene::{Imsi, Msisdn};
use serde_json::json;
use tokio::sync::broadcast;

use self::script::{Order, Wait};
use super::attach::{self, KeyFile};
use super::link::Link;
use super::output::{Output, exchange_json, unanswered};
use super::{sms, value};
use crate::radio::{Kind, Notified, RadioConfig, Received, Sending};
use crate::runtime::remark;
use crate::switch::Change;
use crate::{Error, Exchange, Radio};

#[derive(Debug, clap::Args)]
#[command(after_help = Order::help())]
pub(super) struct Arguments {
    #[command(flatten)]
    sim: Sim,
    /// Follow the rules for a handheld, and not those for a cab radio
    #[arg(long)]
    handheld: bool,
    #[command(flatten)]
    origin: sms::Origin,
    #[command(flatten)]
    link: Link,
}

#[derive(Debug, clap::Args)]
pub(super) struct Sim {
    /// The SIM's IMSI
    #[arg(long)]
    imsi: Imsi,
    /// The radio's own number: the sender of its messages, and what it compares with a holder
    #[arg(long, value_parser = value::msisdn)]
    msisdn: Msisdn,
    #[command(flatten)]
    keys: KeyFile,
    /// Address the HLR by an E.214 title made from the IMSI, such as 26210=491835
    #[arg(long, value_name = "MCCMNC=CCNDC", value_parser = value::mobile_title)]
    e214: Option<(Digits, Digits)>,
}

impl Sim {
    pub(super) fn cab(&self, link: &Link) -> Result<RadioConfig, Error> {
        let Self { imsi, msisdn, ref keys, e214 } = *self;
        Ok(RadioConfig { card: keys.card()?, ..RadioConfig::cab(imsi, msisdn, link.hlr_of(imsi, e214)?) })
    }
}

impl Arguments {
    pub(super) async fn run(self) -> Result<(), Error> {
        let Self { sim, handheld, origin, link } = self;
        let config = RadioConfig { kind: if handheld { Kind::Handheld } else { Kind::Cab }, ..sim.cab(&link)? };
        link.with_switch(async |switch| {
            let (radio, changes, sending) = (Radio::new(switch, config), switch.changes(), origin.sending(&link));
            Console { radio, changes, sending, output: &link.output, unawaited: HashMap::new() }.run().await
        })
        .await
    }
}

/// What a script can wait for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
enum Arrival {
    Notification,
    Message,
    Report,
}

struct Console<'a> {
    radio: Radio,
    changes: broadcast::Receiver<Change>,
    sending: Sending,
    output: &'a Output,
    /// How many were printed that no wait has claimed.
    unawaited: HashMap<Arrival, usize>,
}

impl Console<'_> {
    /// A script stops at the first line that fails. At a terminal, the user can try again.
    async fn run(mut self) -> Result<(), Error> {
        let (mut lines, interactive) = (script::lines(), io::stdin().is_terminal());
        self.output.print("ready", &json!({"event": "ready"}))?;
        for line_number in 1_u64.. {
            let Some(line) = self.listening(lines.recv()).await? else { break };
            let result = match Order::read(&line.map_err(Error::io("read standard input"))?) {
                None => Ok(()),
                Some(Ok(Order::Quit)) => break,
                Some(Ok(order)) => self.carry_out(order).await,
                Some(Err(help)) if help.kind() == ErrorKind::DisplayHelp => {
                    remark(help.to_string().trim_end());
                    Ok(())
                }
                Some(Err(wrong)) => Err(Error::Failed(first_paragraph(&wrong))),
            };
            match result {
                Err(error @ (Error::Failed(_) | Error::Fault(_))) if interactive => remark(error),
                Err(error @ (Error::Failed(_) | Error::Fault(_))) => {
                    return Err(Error::Failed(format!("line {line_number}: {error}")));
                }
                other => other?,
            }
        }
        Ok(())
    }

    async fn carry_out(&mut self, order: Order) -> Result<(), Error> {
        let radio = &self.radio;
        let exchanges = match order {
            Order::Attach { version } => return attach::report(self.output, &radio.attach(version).await),
            Order::Register { number } => vec![radio.register(number).await],
            Order::Bulk { number, functions } => radio.register_bulk(number, &functions).await,
            Order::Deregister { number } => vec![radio.deregister(number).await],
            Order::BulkDeregister { number, functions } => radio.deregister_bulk(number, &functions).await,
            Order::Interrogate { number } => vec![radio.interrogate(number).await],
            Order::TakeOver { number } => radio.take_over(number).await,
            Order::CrossBorder { number } => radio.cross_border(number).await,
            Order::Sms { number, words } => {
                let sent = radio.send_message(number, &words.join(" "), self.sending).await;
                return sms::report(self.output, number, &sent);
            }
            Order::LoseCoverage => {
                radio.lose_coverage();
                return self.output.print("out of coverage", &json!({"event": "coverage", "in_coverage": false}));
            }
            Order::RegainCoverage { away } => {
                self.output.print("in coverage", &json!({"event": "coverage", "in_coverage": true}))?;
                radio.regain_coverage(away).await
            }
            Order::Sim => return self.print_sim().await,
            Order::WaitForNotification(wait) => return self.wait_for(Arrival::Notification, wait).await,
            Order::WaitForSms(wait) => return self.wait_for(Arrival::Message, wait).await,
            Order::WaitForReport(wait) => return self.wait_for(Arrival::Report, wait).await,
            Order::Sleep { time } => return self.listening(tokio::time::sleep(time)).await,
            Order::Quit => return Ok(()),
        };
        self.print_exchanges(&exchanges)?;
        let silence = exchanges.iter().find_map(|exchange| unanswered(exchange.reply.as_ref().err()));
        silence.map_or(Ok(()), |fault| Err(fault.clone().into()))
    }

    /// Prints what comes while it waits.
    async fn listening<T>(&mut self, wait: impl Future<Output = T>) -> Result<T, Error> {
        let mut wait = std::pin::pin!(wait);
        loop {
            tokio::select! {
                biased;
                printed = self.print_next() => printed?,
                done = &mut wait => return Ok(done),
            }
        }
    }

    async fn wait_for(&mut self, wanted: Arrival, Wait { limit }: Wait) -> Result<(), Error> {
        let claimed = tokio::time::timeout(limit, async {
            loop {
                if let Some(count @ 1..) = self.unawaited.get_mut(&wanted) {
                    *count -= 1;
                    return Ok(());
                }
                self.print_next().await?;
            }
        });
        claimed.await.map_err(|_| Error::Failed(format!("no {wanted} within {limit:?}")))?
    }

    /// A notification, a message, a report or a change at the VLR. Cancel-safe.
    async fn print_next(&mut self) -> Result<(), Error> {
        let arrival = tokio::select! {
            biased;
            notified = self.radio.next_notification() => {
                self.print_notification(&notified).map(|()| Arrival::Notification)?
            }
            received = self.radio.next_received() => {
                sms::print_received(self.output, &received)?;
                if matches!(received, Received::Report(_)) { Arrival::Report } else { Arrival::Message }
            }
            Ok(change) = self.changes.recv() => return self.output.print(&change, &attach::change_json(&change)),
        };
        *self.unawaited.entry(arrival).or_default() += 1;
        Ok(())
    }

    fn print_notification(&self, Notified { text, interrogations }: &Notified) -> Result<(), Error> {
        let json = json!({"event": "notification", "text": text});
        self.output.print(format_args!("notification {}", text.escape_debug()), &json)?;
        self.print_exchanges(interrogations)
    }

    fn print_exchanges(&self, exchanges: &[Exchange]) -> Result<(), Error> {
        exchanges.iter().try_for_each(|exchange| self.output.print(exchange, &exchange_json(exchange)))
    }

    async fn print_sim(&self) -> Result<(), Error> {
        let numbers: Vec<_> = self.radio.sim().await.iter().map(ToString::to_string).collect();
        let list = if numbers.is_empty() { "empty".to_owned() } else { numbers.join(" ") };
        self.output.print(format_args!("SIM {list}"), &json!({"event": "sim", "numbers": numbers}))
    }
}

/// The cause alone, on one line, without the usage that follows it.
fn first_paragraph(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines: Vec<_> =
        text.trim_start_matches("error: ").lines().map(str::trim).take_while(|line| !line.is_empty()).collect();
    format!("{}; `help` lists the commands", lines.join(" "))
}
