//! A train that gets its number from the timetable.

use std::time::Duration;

use jiff::Timestamp;
use serde::Deserialize;

use super::api::Page;
use super::narrator::Narrator;
use super::node::Node;
use super::railway::{CAB_C, GERMANY};
use super::world::World;
use crate::Error;

/// The lead driver of German train 13579.
pub(super) const DRIVER: &str = "04921357901";
const HEADINGS: &str = "functional_number,from,until,msisdn\n";
/// Enough for the import to come first, and short enough to wait for.
const LEAD: Duration = Duration::from_millis(500);
const TRIP: Duration = Duration::from_secs(20 * 60);
/// Of the trains that `--stay` plans, each a trip after the one before.
const TRAINS: std::ops::Range<u32> = 13_601..13_609;

#[derive(Deserialize)]
struct Run {
    state: String,
}

#[derive(Deserialize)]
struct Event {
    action: String,
    at: String,
    actor: String,
}

pub(super) async fn departure(World { germany, cab_c, .. }: &World, narrator: &mut Narrator) -> Result<(), Error> {
    narrator.step("The timetable gives train 13579 its number, with no USSD")?;
    narrator.attach(cab_c).await?;
    let (api, name) = (germany.node.api()?, germany.railway.name);
    let mut events = api.listen(&format!("functional_number={DRIVER}&action=activated")).await?;
    let from = Timestamp::now() + LEAD;
    germany.node.import("timetable", &format!("{HEADINGS}{}", row(DRIVER, from))).await?;
    narrator.line(name, format_args!("imports a run of {DRIVER} for {}", CAB_C.msisdn))?;
    narrator.line("", format_args!("which starts at {from:.3}"))?;
    let Event { action, at, actor } = events.next_event().await?;
    narrator.line(name, format_args!("history: {action} at {at} by {actor}"))?;
    let runs: Page<Run> = api.get(&format!("timetable?msisdn={}", CAB_C.msisdn)).await?;
    let states: Vec<_> = runs.items.into_iter().map(|run| run.state).collect();
    narrator.line("", format_args!("the run is {}", states.join(", ")))?;
    narrator.expect("the run's state", states, ["active"])?;
    narrator.call(germany, DRIVER, cab_c).await
}

/// The runs that follow the one of the story.
pub(super) async fn plan_the_day(node: &Node) -> Result<(), Error> {
    let now = Timestamp::now();
    let rows = TRAINS.zip(1..).map(|(train, trips)| row(&format!("{}2{train}01", GERMANY.code), now + TRIP * trips));
    node.import("timetable", &format!("{HEADINGS}{}", rows.collect::<String>())).await
}

fn row(number: &str, from: Timestamp) -> String {
    format!("{number},{from:.3},{:.3},{}\n", from + TRIP, CAB_C.msisdn)
}
