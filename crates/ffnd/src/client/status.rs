//! `ffnd status`

use ffn_api::{Link, Status};
use indicatif::HumanBytes;

use super::output::{Row, columns, say, table};
use super::route::Route;
use super::{Connection, time};

impl Row for Link {
    const HEADER: &[&str] = &["link", "state", "since", "peer", "received", "sent", "error"];

    fn cells(&self) -> Vec<String> {
        let peers: Vec<_> = self.peers.iter().map(|peer| format!("{} over {}", peer.address, peer.carrier)).collect();
        vec![
            self.name.clone(),
            self.state.clone(),
            time::local(self.since),
            if peers.is_empty() { "-".into() } else { peers.join(", ") },
            self.received.to_string(),
            self.sent.to_string(),
            self.error.clone().unwrap_or_default(),
        ]
    }
}

fn counts<'a>(counts: impl IntoIterator<Item = (&'a String, &'a u64)>) -> String {
    let occurred = counts.into_iter().filter(|(_, count)| **count > 0).map(|(name, count)| format!("{name}: {count}"));
    Some(occurred.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty()).unwrap_or_else(|| "none".into())
}

fn state(status: &Status) -> String {
    let state = match (status.ready, &status.store.fault) {
        (false, _) => "NOT READY: no link is active",
        _ if status.store.expired => "NOT READY: the database has been unreachable for too long",
        (true, Some(_)) => "routes calls, but REGISTRATIONS FAIL",
        (true, None) => "ready",
    };
    let reload = status.reload_error.as_ref().map(|error| format!("; THE LATEST RELOAD WAS REFUSED: {error}"));
    let keys = status.key_alarm.as_ref().map(|alarm| format!("; KEY ALARM: {alarm}"));
    format!("{state}{}{}", reload.unwrap_or_default(), keys.unwrap_or_default())
}

pub(super) fn show(node: &Connection) -> anyhow::Result<()> {
    node.show(&node.get::<Status>(&Route::new("status"))?, |status| {
        let Status { global_title, point_code, international_code, version, store, timetable, .. } = status;
        let health = store.fault.as_ref().map_or("writable".into(), |fault| format!("CANNOT BE WRITTEN ({fault})"));
        let free = store.free_bytes.map(|free| format!(", {} free", HumanBytes(free))).unwrap_or_default();
        let duties = || {
            let doer = |owns| if owns { "this node" } else { "not this node" };
            format!("shared; notifications: {}; timers: {}", doer(store.owns_signalling), doer(store.owns_timers))
        };
        let lines = [
            ("State", state(status)),
            (
                "Node",
                format!(
                    "{global_title}, point code {point_code}, international code {international_code}; roles {}",
                    status.roles.join(", ")
                ),
            ),
            ("Running", format!("ffnd {version} since {}", time::local(status.started))),
            (
                "Store",
                format!(
                    "{health}, {}",
                    store.bytes.map_or_else(duties, |bytes| format!("{}{free}", HumanBytes(bytes)))
                ),
            ),
            ("Subscribers", store.subscribers.to_string()),
            ("Registrations", store.registrations.to_string()),
            (
                "Timetable",
                format!("{} runs, {} active, {} in conflict", timetable.runs, timetable.active, timetable.conflicts),
            ),
            ("Short messages", format!("{} waiting", store.waiting_messages)),
            ("Notifications", format!("{} pending", store.pending_notifications)),
            ("Errands", format!("{} pending", store.pending_errands)),
            ("Dialogues", format!("{} open", status.open_dialogues)),
            ("Signalling faults", counts(&status.signalling_faults)),
        ];
        columns(lines.map(|(name, value)| vec![name.to_owned(), value]))?;
        say("")?;
        table(&status.links, "There is no link.")?;
        if status.operations.is_empty() {
            return Ok(());
        }
        say("")?;
        let operations = status.operations.iter().map(|(name, outcomes)| vec![name.clone(), counts(outcomes)]);
        columns([vec!["OPERATION".into(), "OUTCOMES SINCE THE START".into()]].into_iter().chain(operations))
    })
}
