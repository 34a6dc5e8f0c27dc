//! One registration in GSM-R and FRMCS. The demo plays the FRMCS server, which calls the node's API.

use serde::Deserialize;
use serde_json::json;

use super::api::{Api, Page};
use super::narrator::Narrator;
use super::railway::{CAB_C, parse};
use super::timetable::DRIVER;
use super::world::World;
use crate::Error;

const SERVER: &str = "Server";
/// The node maps it to [`DRIVER`].
const ALIAS: &str = "sip:train-13579-01@rail.example";
const USER: &str = "sip:driver-7@rail.example";
/// Where GSM-R reaches that user. Only a number: the demo has no gateway to FRMCS.
const PHONE: &str = "4918356000001";
const YARD: &str = "sip:yard@rail.example";

#[derive(Deserialize)]
struct Holder {
    user: String,
}

#[derive(Deserialize)]
struct Event {
    action: String,
    alias: String,
    user: String,
    detail: String,
}

pub(super) async fn user_takes_over(
    World { germany, cab_c, .. }: &World,
    narrator: &mut Narrator,
) -> Result<(), Error> {
    narrator.step("Its cab registers too. An FRMCS user takes over, and the radio is told")?;
    let api = germany.node.api()?;
    narrator.exchanges(cab_c, &[cab_c.radio.register(parse(DRIVER)?).await], &["01"])?;
    holder(&api, narrator, &format!("tel:+{}", CAB_C.msisdn)).await?;
    let profile = json!({ "aliases": ["sip:train-*"], "take_over": true, "msisdn": PHONE });
    api.put(&format!("alias-users/{USER}"), profile).await?;
    narrator.line(SERVER, format_args!("asks to take it over for {USER}"))?;
    api.put(&format!("aliases/{ALIAS}/holders/{USER}"), json!({ "take_over": true })).await?;
    holder(&api, narrator, USER).await?;
    narrator.notification(cab_c, &format!("##214*{DRIVER}*88*{PHONE}*#"), &[&format!("03 {PHONE}")]).await?;
    narrator.call_outward(germany, DRIVER, PHONE).await
}

pub(super) async fn radio_takes_over(
    World { germany, cab_c, .. }: &World,
    narrator: &mut Narrator,
) -> Result<(), Error> {
    narrator.step("The cab takes the number back, and the FRMCS server is told")?;
    let mut events = germany.node.api()?.listen(&format!("user={USER}&action=alias_revoked")).await?;
    narrator.exchanges(cab_c, &cab_c.radio.take_over(parse(DRIVER)?).await, &[&format!("03 {PHONE}"), "02", "01"])?;
    let Event { action, alias, user, detail } = events.next_event().await?;
    narrator.line(SERVER, format_args!("hears {action} of {alias}"))?;
    narrator.line("", format_args!("for {user}: {detail}"))?;
    narrator.expect("the revoked alias", alias, ALIAS)?;
    narrator.call(germany, DRIVER, cab_c).await
}

async fn holder(api: &Api, narrator: &Narrator, wanted: &str) -> Result<(), Error> {
    let holders: Page<Holder> = api.get(&format!("aliases/{ALIAS}/holders")).await?;
    let users: Vec<_> = holders.items.into_iter().map(|holder| holder.user).collect();
    narrator.line(SERVER, format_args!("{ALIAS} is held by {}", users.join(", ")))?;
    narrator.expect("the holders", users, [wanted])
}

/// An alias that two users share, for the console.
pub(super) async fn staff_the_yard(api: &Api) -> Result<(), Error> {
    api.put(&format!("aliases/{YARD}"), json!({ "max_holders": 3, "take_over": true })).await?;
    for user in ["sip:shunter-1@rail.example", "sip:shunter-2@rail.example"] {
        api.put(&format!("alias-users/{user}"), json!({ "aliases": [YARD] })).await?;
        api.put(&format!("aliases/{YARD}/holders/{user}"), json!({})).await?;
    }
    Ok(())
}
