mod events;
mod mapped;

use serde_json::Value;

use crate::harness::*;

const SETTINGS: &str = r#"
[[alias.mapping]]
uri = "sip:train-{number}-{function}@rail.example"
call_type = "train"

[[alias.mapping]]
uri = "sip:{fn}@gsmr.example"

[[alias.policy]]
aliases = "sip:yard-*@rail.example"
users = "sip:*@rail.example"
max_holders = 2
take_over = true
max_created = 2
lifetime = "8h"

[api]"#;
const TRAIN: &str = "sip:train-12345-01@rail.example";
const DESK: &str = "sip:desk@rail.example";
const YARD: &str = "sip:yard-1@rail.example";
const FIRST: &str = "sip:u1@rail.example";
const SECOND: &str = "sip:u2@rail.example";
const THIRD: &str = "sip:u3@rail.example";
const PHONE: &str = "4918356000001";

fn railway() -> Railway {
    let railway = Railway::with(&[("[api]", SETTINGS)]);
    railway.node.run(&format!("alias-user set {FIRST} sip:train-* {DESK} --take-over --msisdn +{PHONE}"));
    railway.node.run(&format!("alias-user set {SECOND} {DESK} {TRAIN}"));
    railway
}

fn activate(node: &Process, alias: &str, user: &str, body: &str) -> (u16, Value) {
    let reply = node.api("PUT", &format!("aliases/{alias}/holders/{user}"), body);
    (reply.status, reply.json())
}

fn holders(node: &Process, alias: &str) -> Vec<String> {
    node.listed(&format!("aliases/{alias}/holders"), "user")
}

fn held_by(node: &Process, user: &str) -> Vec<String> {
    node.listed(&format!("alias-users/{user}/aliases"), "alias")
}

/// What the history has under a user, oldest first and without the changes of its profile.
fn actions(node: &Process, user: &str) -> Vec<String> {
    let actions = node.listed(&format!("history?user={user}"), "action");
    actions.into_iter().rev().filter(|action| action != "alias_user_set").collect()
}

/// What a user's server hears of its losses.
fn listen(node: &Process, user: &str) -> Follower {
    Follower::start(node.prepare_command(&[
        "history",
        "--follow",
        "--json",
        "--alias-user",
        user,
        "--action",
        "alias_revoked",
    ]))
}

fn heard(follower: &mut Follower) -> [String; 2] {
    let event: Value = serde_json::from_str(&follower.line()).unwrap();
    ["alias", "detail"].map(|field| event[field].as_str().unwrap().to_owned())
}

#[test]
fn an_alias_in_a_profile_is_activated_only_by_its_users_and_one_at_a_time() {
    let mut railway = railway();
    assert_eq!([THIRD, FIRST, FIRST].map(|user| activate(&railway.node, DESK, user, "").0), [403, 201, 200]);
    railway.crash_and_restart();
    let node = &railway.node;
    assert_eq!(activate(node, DESK, SECOND, r#"{"take_over": true}"#).0, 409);
    assert_eq!((holders(node, DESK), held_by(node, FIRST)), (vec![FIRST.to_owned()], vec![DESK.to_owned()]));

    node.run(&format!("alias deactivate {DESK} {FIRST}"));
    assert!(held_by(node, FIRST).is_empty() && node.listed("aliases", "uri").is_empty());
    node.run(&format!("alias activate {DESK} {SECOND}"));
    node.run(&format!("alias-user remove {SECOND}"));
    assert!(holders(node, DESK).is_empty());
    assert_eq!(
        node.listed(&format!("history?alias={DESK}"), "action"),
        ["alias_revoked", "alias_activated", "alias_deactivated", "alias_activated"]
    );
}

#[test]
fn a_take_over_needs_the_flag_of_the_alias_and_of_the_user_and_the_displaced_holder_hears_of_it() {
    let Railway { stp: _stp, node } = railway();
    node.run(&format!("alias activate {DESK} {SECOND}"));
    assert!(activate(&node, DESK, FIRST, "").1["take_over_possible"].is_null());
    node.run(&format!("alias create {DESK} --take-over"));
    let (_, refusal) = activate(&node, DESK, FIRST, "");
    assert_eq!(refusal["take_over_possible"], true);
    assert!([SECOND, "ffnd alias take-over"].iter().all(|it| refusal["detail"].to_string().contains(it)), "{refusal}");

    let mut displaced = listen(&node, SECOND);
    node.run(&format!("alias take-over {DESK} {FIRST}"));
    assert_eq!(heard(&mut displaced), [DESK, "taken over by sip:u1@rail.example"]);
    assert_eq!(
        (activate(&node, DESK, SECOND, r#"{"take_over": true}"#).0, holders(&node, DESK)),
        (409, vec![FIRST.to_owned()])
    );
}

#[test]
fn an_alias_is_created_on_demand_as_far_as_a_policy_goes_and_is_shared_up_to_its_limit() {
    let Railway { stp: _stp, node } = railway();
    let create = |alias: &str, user: &str, more: &str| {
        node.api("PUT", &format!("aliases/{alias}"), &format!(r#"{{"user": "{user}"{more}}}"#))
    };
    assert_eq!(activate(&node, YARD, THIRD, "").0, 404);
    for (alias, user, more, status) in [
        (DESK, THIRD, "", 403),
        (YARD, "sip:u@other.example", "", 403),
        (YARD, THIRD, r#", "max_holders": 3"#, 403),
        (TRAIN, THIRD, "", 409),
        ("yard", THIRD, "", 400),
        (YARD, THIRD, "", 201),
        (YARD, SECOND, "", 403),
        ("sip:yard-2@rail.example", THIRD, "", 201),
        ("sip:yard-3@rail.example", THIRD, "", 422),
    ] {
        assert_eq!(create(alias, user, more).status, status, "{alias} by {user}");
    }
    assert!(node.api("GET", &format!("aliases/{YARD}"), "").json()["until"].is_string());
    assert_eq!([THIRD, SECOND, FIRST].map(|user| activate(&node, YARD, user, "").0), [201, 201, 409]);
    node.run(&format!("alias take-over {YARD} {FIRST} --from {SECOND}"));
    node.run(&format!("alias take-over {YARD} {SECOND}"));
    assert_eq!(holders(&node, YARD), [FIRST, SECOND]);
    assert_eq!(create(YARD, THIRD, r#", "max_holders": 1"#).status, 409);

    assert_eq!(
        [FIRST, THIRD].map(|user| node.api("DELETE", &format!("aliases/{YARD}?user={user}"), "").status),
        [403, 204]
    );
    assert!(held_by(&node, FIRST).is_empty());
    assert_eq!(create("sip:yard-3@rail.example", THIRD, "").status, 201);
}

#[test]
fn activations_and_aliases_expire() {
    let Railway { mut stp, node } = railway();
    node.run(&format!("alias activate {DESK} {FIRST} --expires-in 1h"));
    node.run(&format!("alias activate {TRAIN} {FIRST} --expires-in 1s"));
    node.run(&format!("alias create {YARD} --by {THIRD} --expires-in 1s"));
    eventually("they are gone", || stp.call(FN) == "unknownSubscriber" && node.listed("aliases", "uri") == [DESK]);
    node.run(&format!("alias activate {DESK} {FIRST} --expires-in 1s"));
    eventually("it is gone", || held_by(&node, FIRST).is_empty());
    assert_eq!(node.listed(&format!("history?user={FIRST}&action=alias_expired"), "alias"), [DESK, TRAIN]);
}

#[test]
fn the_holders_of_an_alias_whose_lifetime_ends_hear_that_it_expired() {
    let Railway { stp: _stp, node } = railway();
    node.run(&format!("alias activate {DESK} {FIRST}"));
    node.run(&format!("alias create {DESK} --expires-in 1s"));
    eventually("it is gone", || held_by(&node, FIRST).is_empty());
    assert_eq!(actions(&node, FIRST), ["alias_activated", "alias_expired"]);
    assert_eq!(node.command(&["alias", "holders", DESK]).status.code(), Some(1));
}

#[test]
fn a_change_keeps_the_other_terms_and_renews_no_policys_lifetime() {
    let Railway { stp: _stp, node } = railway();
    let shown = |alias: &str| node.api("GET", &format!("aliases/{alias}"), "").json();
    node.run(&format!("alias create {DESK} --take-over --expires-in 1h"));
    let mut expected = shown(DESK);
    node.run(&format!("alias create {DESK} --max-holders 4"));
    expected["max_holders"] = 4.into();
    assert_eq!(shown(DESK), expected);
    node.run(&format!("alias create {DESK} --permanent"));
    assert!(shown(DESK)["until"].is_null());

    node.run(&format!("alias create {YARD} --by {THIRD} --max-holders 1"));
    let created = shown(YARD);
    for more in ["", " --expires-in 8h", " --permanent"] {
        node.run(&format!("alias create {YARD} --by {THIRD}{more}"));
        assert_eq!(shown(YARD), created, "{more}");
    }
    node.run(&format!("alias create {YARD} --take-over=false"));
    assert_eq!(shown(YARD)["kind"], "provisioned");
    assert_eq!(node.api("PUT", &format!("aliases/{YARD}"), &format!(r#"{{"user": "{THIRD}"}}"#)).status, 403);
    assert_eq!(node.api("GET", &format!("alias-users/{THIRD}"), "").status, 404);
}
