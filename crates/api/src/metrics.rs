//! Prometheus metrics. They are read from the node's counters at each scrape, and name no subscriber or number.

use std::fmt;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use ffn_node::LATENCY_BOUNDS;
use ffn_stack::{LinkState, LinkStatus};
use ffn_store::Duty;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, NoLabelSet};
use prometheus_client::metrics::MetricType::{self, Counter, Gauge, Histogram};
use prometheus_client::registry::Registry;

use crate::{Api, Problem};

type Labels = Vec<(&'static str, String)>;

/// Prometheus metrics
#[utoipa::path(get, path = "/metrics", tag = "node", security(()),
    responses((status = 200, description = "OpenMetrics text", content_type = "application/openmetrics-text", body = str)))]
pub(crate) async fn metrics(State(api): State<Api>) -> Result<impl IntoResponse, Problem> {
    let (mut registry, mut text) = (Registry::default(), String::new());
    registry.register_collector(Box::new(Scrape(api)));
    prometheus_client::encoding::text::encode(&mut text, &registry).map_err(Problem::internal)?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}

struct Scrape(Api);

impl fmt::Debug for Scrape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Scrape")
    }
}

impl Collector for Scrape {
    fn encode(&self, mut encoder: DescriptorEncoder) -> fmt::Result {
        self.node(&mut encoder)?;
        self.links(&mut encoder)?;
        self.operations(&mut encoder)?;
        self.accounts(&mut encoder)?;
        self.store(&mut encoder)
    }
}

impl Scrape {
    fn node(&self, encoder: &mut DescriptorEncoder) -> fmt::Result {
        let (shared, monitor) = (&self.0.0, &self.0.0.parts.monitor);
        let version = vec![("version", env!("CARGO_PKG_VERSION").to_owned())];
        family(encoder, "ffnd_build_info", Gauge, "Always 1.", [(version, 1)])?;
        single(
            encoder,
            "ffnd_start_time_seconds",
            Gauge,
            "When the node started.",
            shared.started.as_second().unsigned_abs(),
        )?;
        let was_refused = shared.parts.reload_error.borrow().is_some();
        single(encoder, "ffnd_reload_refused", Gauge, "1 if the latest reload was refused.", was_refused.into())?;
        let keys_fail = shared.parts.key_alarm.borrow().is_some();
        single(
            encoder,
            "ffnd_key_alarm",
            Gauge,
            "1 if the key file does not open every card's keys.",
            keys_fail.into(),
        )?;
        single(encoder, "ffnd_ready", Gauge, "1 while a link is active.", monitor.is_active().into())?;
        single(encoder, "ffnd_open_dialogues", Gauge, "Dialogues that are waiting.", monitor.open_dialogues() as u64)?;
        let faults = monitor.complaints().map(|(kind, count)| (vec![("kind", <&str>::from(kind).to_owned())], count));
        family(encoder, "ffnd_signalling_faults", Counter, "Signalling that was refused, dropped or not sent.", faults)
    }

    fn links(&self, encoder: &mut DescriptorEncoder) -> fmt::Result {
        let links = self.0.0.parts.monitor.links();
        let each = |value: fn(&LinkStatus) -> u64| {
            links.iter().map(move |link| (vec![("link", link.name.clone())], value(link)))
        };
        let active = each(|link| (link.state == LinkState::Active).into());
        family(encoder, "ffnd_link_active", Gauge, "1 while the link carries traffic.", active)?;
        let associations = each(|link| link.traffic.associations.get());
        family(encoder, "ffnd_link_associations", Counter, "Associations that came up.", associations)?;
        family(
            encoder,
            "ffnd_link_received_messages",
            Counter,
            "M3UA messages in.",
            each(|link| link.traffic.received.get()),
        )?;
        family(encoder, "ffnd_link_sent_messages", Counter, "M3UA messages out.", each(|link| link.traffic.sent.get()))
    }

    fn accounts(&self, encoder: &mut DescriptorEncoder) -> fmt::Result {
        let (settings, smpp) = (self.0.settings(), &self.0.0.parts.smpp);
        let each = settings
            .rules
            .sms
            .accounts
            .iter()
            .map(|it| (vec![("account", it.name.to_string())], smpp.can_receive(&it.name).into()));
        family(encoder, "ffnd_smpp_receiving", Gauge, "1 while the account is bound to this node to receive.", each)
    }

    fn operations(&self, encoder: &mut DescriptorEncoder) -> fmt::Result {
        let metrics = &self.0.0.parts.metrics;
        let outcomes = metrics.outcomes().into_iter();
        let counted = outcomes.map(|(task, outcome, count)| {
            (vec![("operation", <&str>::from(task).into()), ("outcome", outcome)], count)
        });
        family(encoder, "ffnd_operations", Counter, "Operations by outcome code or MAP error.", counted)?;

        let help = "From the arrival of a request to its answer.";
        let mut histograms = encoder.encode_descriptor("ffnd_operation_duration_seconds", help, None, Histogram)?;
        for (task, latency) in metrics.latencies() {
            let bounds = LATENCY_BOUNDS.iter().map(|bound| bound.as_secs_f64()).chain([f64::INFINITY]);
            let buckets: Vec<_> = bounds.zip(latency.buckets.iter().map(|bucket| bucket.get())).collect();
            let (sum, count) =
                (latency.total_nanoseconds.get() as f64 / 1e9, buckets.iter().map(|(_, count)| count).sum());
            let labels = [("operation", <&str>::from(task))];
            histograms.encode_family(&labels)?.encode_histogram::<NoLabelSet>(sum, count, &buckets, None)?;
        }
        Ok(())
    }

    fn store(&self, encoder: &mut DescriptorEncoder) -> fmt::Result {
        let store = self.0.store();
        let (memory, health, space) = (store.memory(), store.health(), store.space());
        let timetable = crate::timetable::status(memory);
        let known = [
            ("ffnd_timetable_runs", Gauge, "Rows of the timetable.", timetable.runs as u64),
            (
                "ffnd_timetable_active",
                Gauge,
                "Runs that are on, and whose mobile has the number.",
                timetable.active as u64,
            ),
            (
                "ffnd_timetable_conflicts",
                Gauge,
                "Runs that are on while another has the number.",
                timetable.conflicts as u64,
            ),
            ("ffnd_waiting_messages", Gauge, "Short messages and reports that wait.", memory.messages.count() as u64),
            ("ffnd_aliases", Gauge, "Aliases that map to no number.", memory.aliases.count() as u64),
            ("ffnd_subscribers", Gauge, "Subscribers.", memory.subscriber_count() as u64),
            ("ffnd_registrations", Gauge, "Functional numbers that are held.", memory.registration_count() as u64),
            (
                "ffnd_pending_notifications",
                Gauge,
                "Notifications not yet acknowledged.",
                memory.notification_count() as u64,
            ),
            (
                "ffnd_pending_errands",
                Gauge,
                "What VLRs and SMS centres are still to be told.",
                memory.errand_count() as u64,
            ),
            ("ffnd_store_writable", Gauge, "0 if the latest commit failed.", health.fault.is_none().into()),
            ("ffnd_store_queued_changes", Gauge, "Changes that wait for the disk.", health.queued as u64),
            ("ffnd_store_commits", Counter, "Groups of changes that were stored.", health.commits),
            (
                "ffnd_store_failed_commits",
                Counter,
                "Groups of changes that could not be stored.",
                health.failed_commits,
            ),
            (
                "ffnd_history_lost_records",
                Counter,
                "Refusals and relays that could not be recorded.",
                health.lost_notes,
            ),
            (
                "ffnd_store_reachable",
                Gauge,
                "0 while a shared database is unreachable.",
                store.unreachable().is_none().into(),
            ),
            (
                "ffnd_owns_signalling",
                Gauge,
                "1 if this node sends the notifications.",
                store.owns(Duty::Signalling).into(),
            ),
            ("ffnd_owns_timers", Gauge, "1 if this node does the timed work.", store.owns(Duty::Timers).into()),
        ];
        let used = space.map(|space| ("ffnd_store_bytes", Gauge, "The size of the store's files.", space.used));
        let free = space
            .and_then(|space| space.free)
            .map(|free| ("ffnd_store_free_bytes", Gauge, "Free space on the store's file system.", free));
        known
            .into_iter()
            .chain(used)
            .chain(free)
            .try_for_each(|(name, kind, help, value)| single(encoder, name, kind, help, value))
    }
}

fn single(encoder: &mut DescriptorEncoder, name: &str, kind: MetricType, help: &str, value: u64) -> fmt::Result {
    sample(&mut encoder.encode_descriptor(name, help, None, kind)?, kind, value)
}

fn family(
    encoder: &mut DescriptorEncoder,
    name: &str,
    kind: MetricType,
    help: &str,
    samples: impl IntoIterator<Item = (Labels, u64)>,
) -> fmt::Result {
    let mut family = encoder.encode_descriptor(name, help, None, kind)?;
    samples.into_iter().try_for_each(|(labels, value)| sample(&mut family.encode_family(&labels)?, kind, value))
}

fn sample(encoder: &mut prometheus_client::encoding::MetricEncoder, kind: MetricType, value: u64) -> fmt::Result {
    match kind {
        Counter => encoder.encode_counter::<NoLabelSet, _, u64>(&value, None),
        _ => encoder.encode_gauge(&i64::try_from(value).unwrap_or(i64::MAX)),
    }
}
