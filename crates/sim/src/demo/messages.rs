//! Short messages between a train in France and the dispatcher systems of both railways (TS 103 418 clause 7).

use ffn_cap::Operation;
use ffn_sms::UserData;

use super::dialling::international;
use super::dispatcher::Dispatcher;
use super::narrator::{NOTIFICATION_LIMIT, Narrator};
use super::railway::{ACCOUNT, DESK_1, Desk, FRENCH_DESK, PRIMARY_CONTROLLER, parse};
use super::story::DRIVER_IN_FRANCE;
use super::world::{Cab, Network, World};
use crate::Error;
use crate::radio::{Sending, Sent};
use crate::switch::Dialled;

/// Before an international functional number.
const BREAKOUT: &str = "900";

pub(super) async fn from_abroad(world: &World, narrator: &mut Narrator) -> Result<(), Error> {
    const TEXT: &str = "Ready to depart";
    let (World { germany, france, cab_b: cab, .. }, desk) = (world, &FRENCH_DESK);
    narrator.step("An SMS to 1200 from France: the German node asks the French one")?;
    let mut dispatcher = narrator.bind(france, desk).await?;

    narrator.line(cab.name, format_args!("sends an SMS to {PRIMARY_CONTROLLER} in cell {}", desk.cell))?;
    let to = Dialled { digits: parse(PRIMARY_CONTROLLER)?, is_international: false };
    let from = Sending { centre: parse(germany.railway.smsc)?, cell: Some(desk.cell) };
    let Sent { instruction, result } = cab.radio.send_message(to, TEXT, from).await;
    instruction.iter().try_for_each(|instruction| narrator.line("", format_args!("-> {instruction}")))?;
    narrator.line("", format_args!("-> {}", result.map_err(|fault| narrator.failure(fault))?))?;
    let called = format!("{}#{PRIMARY_CONTROLLER}", desk.phone);
    let wanted = (Operation::ConnectSms, international(&called)?, international(france.railway.smsc)?);
    narrator.expect("the instruction", instruction.map(|it| (it.operation, it.destination, it.smsc)), Some(wanted))?;

    let delivery = dispatcher.delivery().await?;
    let text = UserData::join(0, 0, &[], delivery.short_message()).ok().and_then(|data| data.text());
    let (source, text) = (delivery.source_addr.as_str(), text.unwrap_or_default());
    narrator.line(desk.name, format_args!("gets deliver_sm from {source}: {text:?}"))?;
    let wanted = [&format!("{BREAKOUT}{DRIVER_IN_FRANCE}"), &called, TEXT];
    narrator.expect("the delivery", [source, delivery.destination_addr.as_str(), &text], wanted)?;
    narrator.shows(cab, &format!("report on the SMS to +{called}: delivered")).await?;
    dispatcher.unbind().await
}

/// Clause 7.5.
pub(super) async fn to_abroad(World { germany, cab_b: cab, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    const TEXT: &str = "Call me at the next stop";
    let (desk, to) = (&DESK_1, format!("{BREAKOUT}{DRIVER_IN_FRANCE}"));
    narrator.step("A German dispatcher's SMS reaches the train in France")?;
    let mut dispatcher = narrator.bind(germany, desk).await?;
    let id = dispatcher.submit(desk.number, &to, TEXT).await?;
    narrator.line(desk.name, format_args!("sends submit_sm to {to} -> message {id}"))?;
    narrator.shows(cab, &format!("SMS from {BREAKOUT}{}: {TEXT:?}", desk.number)).await?;

    let receipt = dispatcher.delivery().await?;
    let receipt = String::from_utf8_lossy(receipt.short_message());
    let field = |name| receipt.split(' ').find_map(|field| field.strip_prefix(name)).unwrap_or_default();
    let (about, state) = (field("id:"), field("stat:"));
    narrator.line(desk.name, format_args!("gets the receipt for message {about}: {state}"))?;
    narrator.expect("the receipt", [about, state], [&id, "DELIVRD"])?;
    dispatcher.unbind().await
}

/// For the console to show: a session, and a message that waits for a cab in a tunnel.
pub(super) async fn leave_one_waiting(network: &Network, cab: &Cab) -> Result<Dispatcher, Error> {
    cab.radio.lose_coverage();
    let mut dispatcher = network.node.dispatcher().await?;
    dispatcher.submit(DESK_1.number, &format!("+{}", cab.radio.msisdn()), "Where are you?").await?;
    Ok(dispatcher)
}

impl Narrator {
    async fn bind(&self, network: &Network, desk: &Desk) -> Result<Dispatcher, Error> {
        let dispatcher = network.node.dispatcher().await?;
        self.line(desk.name, format_args!("binds by SMPP to the node of {} as {ACCOUNT:?}", network.railway.name))?;
        Ok(dispatcher)
    }

    async fn shows(&self, cab: &Cab, wanted: &str) -> Result<(), Error> {
        let received = tokio::time::timeout(NOTIFICATION_LIMIT, cab.radio.next_received()).await;
        let received = received.map_err(|_| self.failure(format_args!("{} got nothing", cab.name)))?;
        self.line(cab.name, format_args!("shows {received}"))?;
        self.expect("the display", received.to_string(), wanted)
    }
}
