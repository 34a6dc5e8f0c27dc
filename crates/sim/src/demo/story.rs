//! The steps of the demo. Each builds on those before it.

use super::narrator::Narrator;
use super::railway::{CAB_A, CAB_B, DESK_1, DESK_2, Railway, parse};
use super::world::World;
use super::{frmcs, messages, timetable};
use crate::Error;
use crate::runtime::say;

/// The lead driver of German train 12345, two more functions on that train, and its lead driver in France.
pub(super) const DRIVER: &str = "04921234501";
const INTERCOM: &str = "04921234507";
const PUBLIC_ADDRESS: &str = "04921234508";
pub(super) const DRIVER_IN_FRANCE: &str = "03326789001";

pub(super) async fn tell(world: &mut World, narrator: &mut Narrator) -> Result<(), Error> {
    introduce(world, narrator)?;
    switch_on(world, narrator).await?;
    bulk_registration(world, narrator).await?;
    call(world, narrator).await?;
    second_driver(world, narrator).await?;
    take_over(world, narrator).await?;
    controllers(world, narrator).await?;
    border_crossing(world, narrator).await?;
    messages::from_abroad(world, narrator).await?;
    messages::to_abroad(world, narrator).await?;
    timetable::departure(world, narrator).await?;
    frmcs::user_takes_over(world, narrator).await?;
    frmcs::radio_takes_over(world, narrator).await?;
    crash(world, narrator).await
}

fn introduce(world: &World, narrator: &Narrator) -> Result<(), Error> {
    say(format_args!("Two nodes are up behind an STP on {}, over SCTP in UDP.", world.stp.address()))?;
    for Railway { name, code, node, .. } in [world.germany.railway, world.france.railway] {
        narrator.line(name, format_args!("international code {code}, global title {}", node.title))?;
    }
    [&world.cab_a, &world.cab_b, &world.cab_c]
        .iter()
        .try_for_each(|cab| narrator.line(cab.name, format_args!("German cab radio {}", cab.radio.msisdn())))
}

async fn switch_on(World { cab_a, cab_b, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("The cab radios are switched on")?;
    narrator.attach(cab_a).await?;
    narrator.attach(cab_b).await
}

async fn bulk_registration(World { cab_a, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("Train 12345 registers its driver, intercom and public address at once")?;
    let exchanges = cab_a.radio.register_bulk(parse(DRIVER)?, &[parse("07")?, parse("08")?]).await;
    narrator.exchanges(cab_a, &exchanges, &["11 03 01 07 08 00"])?;
    narrator.sim(cab_a, &[DRIVER, INTERCOM, PUBLIC_ADDRESS]).await
}

async fn call(world: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("A controller calls the driver")?;
    narrator.call(&world.germany, DRIVER, &world.cab_a).await
}

async fn second_driver(World { cab_b, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("A second driver is refused the same number")?;
    narrator.exchanges(cab_b, &[cab_b.radio.register(parse(DRIVER)?).await], &["61"])
}

async fn take_over(World { germany, cab_a, cab_b, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("The second driver takes the number over, and the first is told")?;
    let (held_by_a, held_by_b) = (&format!("03 {}", CAB_A.msisdn), &format!("03 {}", CAB_B.msisdn));
    // Or A's interrogation would race B's registration, and each run would read differently.
    let paused = cab_a.radio.pause().await;
    narrator.exchanges(cab_b, &cab_b.radio.take_over(parse(DRIVER)?).await, &[held_by_a, "02", "01"])?;
    drop(paused);
    let text = format!("##214*{DRIVER}*88*{}*#", CAB_B.msisdn);
    narrator.notification(cab_a, &text, &[held_by_b, held_by_a, held_by_a]).await?;
    narrator.sim(cab_a, &[INTERCOM, PUBLIC_ADDRESS]).await?;
    narrator.call(germany, DRIVER, cab_b).await
}

async fn controllers(World { germany, cab_b, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("The driver dials 1200 in two places, and each side sees who the other is")?;
    narrator.call_controller(germany, cab_b, &DESK_1, DRIVER).await?;
    narrator.call_controller(germany, cab_b, &DESK_2, DRIVER).await
}

async fn border_crossing(World { germany, france, cab_b, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("In France it is train 67890: the German HLR relays to the French node")?;
    let changes = germany.switch.changes();
    cab_b.radio.move_to(&france.switch);
    narrator.attach(cab_b).await?;
    narrator.cancellation(germany, changes, cab_b).await?;
    narrator.exchanges(cab_b, &cab_b.radio.cross_border(parse(DRIVER_IN_FRANCE)?).await, &["01", "02"])?;
    narrator.sim(cab_b, &[DRIVER_IN_FRANCE]).await?;
    narrator.call(france, DRIVER_IN_FRANCE, cab_b).await?;
    narrator.call_in_vain(germany, DRIVER).await
}

async fn crash(world: &mut World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("Both nodes get SIGKILL and start again, with nothing lost")?;
    for network in world.networks() {
        network.node.kill()?;
        network.node.spawn()?;
    }
    for network in world.networks() {
        network.node.until_ready().await?;
    }
    let World { germany, france, cab_a, cab_b, .. } = world;
    narrator.call(germany, INTERCOM, cab_a).await?;
    narrator.call(germany, PUBLIC_ADDRESS, cab_a).await?;
    narrator.call(france, DRIVER_IN_FRANCE, cab_b).await?;
    narrator.call_in_vain(germany, DRIVER).await
}
