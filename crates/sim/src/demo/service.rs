//! Trains that come and go for ever, so that the console has something to show.
//!
//! No answer is checked here: whoever looks at the console may remove any number at any time.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::time::Duration;

use ffn_eirene::FunctionalNumber;
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::railway::{GERMANY, Subscriber, parse, subscriber_table};
use super::story::DRIVER;
use super::world::World;
use super::{frmcs, messages, timetable};
use crate::runtime::say;
use crate::{Error, Radio, Switch, switch};

const LOCOMOTIVES: u64 = 36;
/// Each locomotive has train numbers of its own, so that two never clash.
const FIRST_TRAIN: u64 = 20_000;
const TRAINS_EACH: u64 = 2_000;
const CALLS_ON_A_TRIP: Range<u64> = 1..12;
const MILLISECONDS_BETWEEN_CALLS: Range<u64> = 500..8_000;
const CHECK_ON_THE_NODE: Duration = Duration::from_secs(1);

/// Ends only with an error.
pub(super) async fn run(mut world: World) -> Result<(), Error> {
    let fleet: Vec<_> = (0..LOCOMOTIVES).map(|index| [cab(index, 1), cab(index, 2)]).collect();
    let germany = &mut world.germany;
    germany.node.import("subscribers", &subscriber_table(fleet.as_flattened())).await?;
    for cab in [&world.cab_a, &world.cab_b, &world.cab_c] {
        _ = cab.radio.attach(3).await;
    }
    // The story's train gets its driver back, and a refusal to ask about.
    world.cab_a.radio.register(parse(DRIVER)?).await;
    world.cab_b.radio.register(parse(DRIVER)?).await;
    timetable::plan_the_day(&germany.node).await?;
    frmcs::staff_the_yard(&germany.node.api()?).await?;

    let mut running = JoinSet::new();
    running.spawn_local(messages::leave_one_waiting(germany, &world.cab_c).await?.stay());
    for (index, [front, rear]) in (0..).zip(&fleet) {
        let (front, rear, switch) = (germany.radio(front)?, germany.radio(rear)?, germany.switch.clone());
        running.spawn_local(Locomotive { index, front, rear, switch }.work());
    }
    say("\nTrains now come and go until Ctrl-C. Search for 12345 in the console:")?;
    say(format_args!("   {}", germany.node.console()?))?;
    loop {
        tokio::select! {
            Some(ended) = running.join_next() => return ended.map_err(|cause| Error::Failed(cause.to_string()))?,
            () = sleep(CHECK_ON_THE_NODE) => germany.node.until_ready().await?,
        }
    }
}

fn cab(locomotive: u64, end: u64) -> Subscriber<String> {
    let serial = 101 + locomotive;
    Subscriber {
        name: format!("Loco {serial} cab {end}"),
        imsi: format!("26210810000{serial}{end}"),
        msisdn: format!("491835810{serial}{end}"),
    }
}

struct Locomotive {
    index: u64,
    front: Radio,
    rear: Radio,
    switch: Switch,
}

impl Locomotive {
    async fn work(self) -> Result<(), Error> {
        loop {
            for radio in [&self.front, &self.rear] {
                _ = radio.attach(3).await;
            }
            let train = FIRST_TRAIN + self.index * TRAINS_EACH + any(0..TRAINS_EACH);
            self.trip(|code| parse(&format!("{}2{train}{code}", GERMANY.code))).await?;
        }
    }

    async fn trip(&self, function: impl Fn(&str) -> Result<FunctionalNumber, Error>) -> Result<(), Error> {
        let driver = function("01")?;
        let further = ["07", "08", "52", "53"].into_iter().take(any(1..5) as usize);
        self.front.register_bulk(driver, &further.map(parse).collect::<Result<Vec<_>, _>>()?).await;
        self.take_calls(driver, any(CALLS_ON_A_TRIP)).await?;
        match any(0..8) {
            // The driver changes ends, and finds the number still taken.
            0 | 1 => {
                self.rear.register(driver).await;
                self.take_calls(driver, 2).await?;
                self.rear.take_over(driver).await;
            }
            // A cab radio lacks the conductor's class.
            2 => drop(self.rear.register(function("10")?).await),
            _ => drop(self.rear.register(function("02")?).await),
        }
        self.take_calls(driver, any(CALLS_ON_A_TRIP)).await?;
        for radio in [&self.front, &self.rear] {
            for number in radio.sim().await {
                radio.deregister(number).await;
            }
        }
        // These come too late, and reach nobody.
        self.take_calls(driver, any(1..4)).await
    }

    async fn take_calls(&self, number: FunctionalNumber, count: u64) -> Result<(), Error> {
        let node = switch::hlr(parse(GERMANY.node.title)?);
        for _ in 0..count {
            sleep(Duration::from_millis(any(MILLISECONDS_BETWEEN_CALLS))).await;
            if let Some(Ok(routed)) = self.switch.follow(node, number.digits(), 3).await.last() {
                self.switch.ring(routed.to);
            }
        }
        Ok(())
    }
}

/// Random enough for a timetable.
fn any(range: Range<u64>) -> u64 {
    range.start + RandomState::new().hash_one(()) % (range.end - range.start)
}
