//! The log, on standard error. A thread of its own writes it, so a slow or full log never holds up a call.

use std::io::{self, IsTerminal};

use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{Layer, Registry, fmt, reload};

/// Beyond this many unwritten lines, new ones are dropped.
const BACKLOG: usize = 4096;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Level {
    Error,
    Warn,
    #[default]
    Info,
    Debug,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

/// Dropping it writes what is left.
pub(crate) struct Log {
    filter: reload::Handle<Targets, Registry>,
    _writer: WorkerGuard,
}

/// Only our own crates log: a library might show a request's headers.
fn filter(level: Level) -> Targets {
    let level = match level {
        Level::Error => LevelFilter::ERROR,
        Level::Warn => LevelFilter::WARN,
        Level::Info => LevelFilter::INFO,
        Level::Debug => LevelFilter::DEBUG,
    };
    Targets::new().with_target("ffn", level)
}

impl Log {
    pub(crate) fn start(level: Level, format: Format) -> anyhow::Result<Self> {
        let (writer, guard) =
            NonBlockingBuilder::default().buffered_lines_limit(BACKLOG).thread_name("log").finish(io::stderr());
        let (targets, handle) = reload::Layer::new(filter(level));
        let lines = fmt::layer().with_writer(writer).with_target(false).log_internal_errors(false);
        let lines = match format {
            Format::Text => lines.with_ansi(io::stderr().is_terminal()).boxed(),
            Format::Json => lines.json().flatten_event(true).boxed(),
        };
        tracing_subscriber::registry().with(targets).with(lines).try_init()?;
        Ok(Self { filter: handle, _writer: guard })
    }

    pub(crate) fn set_level(&self, level: Level) {
        // This fails only once the subscriber is gone.
        self.filter.reload(filter(level)).ok();
    }
}
