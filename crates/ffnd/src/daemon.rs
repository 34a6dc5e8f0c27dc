//! `ffnd run`: starts the parts, and obeys signals.
//!
//! Signalling has the main thread to itself. The API and housekeeping share two more, and the store and the log have one each.

use std::path::Path;

use anyhow::Context;
use ffn_api::User;
use ffn_node::Node;
use ffn_store::Store;
use tokio::runtime::{Builder, Runtime};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio::task::LocalSet;

use crate::config::{Config, MissingToken, Secrets};
use crate::logging::Log;

pub(crate) fn run(path: &Path) -> anyhow::Result<()> {
    let config = Config::load(path)?;
    let log = Log::start(config.log_level, config.log_format)?;
    abort_on_vital_panic();
    let background = Builder::new_multi_thread().worker_threads(2).thread_name("api").enable_all().build()?;
    let signalling = Builder::new_current_thread().enable_all().build()?;
    let result = LocalSet::new().block_on(&signalling, serve(path, config, &log, &background));
    // Whatever was acknowledged is on disk; an import that is still running is not worth a longer wait.
    background.shutdown_timeout(std::time::Duration::from_secs(5));
    result
}

async fn serve(path: &Path, config: Config, log: &Log, background: &Runtime) -> anyhow::Result<()> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let mut hang_up = signal(SignalKind::hangup())?;
    // Unhandled, a limit on file size would kill the node; handled, it is a full disk like any other.
    let _file_too_large = signal(SignalKind::from_raw(libc::SIGXFSZ))?;

    let mut daemon = Daemon::start(config, background)?;
    loop {
        tokio::select! {
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            _ = hang_up.recv() => match daemon.reload(path, log, background).await {
                Ok(()) => tracing::info!("the configuration was reloaded"),
                Err(error) => tracing::error!("the new configuration is refused, and the old one stays: {error:#}"),
            },
        }
    }
    tracing::info!("stopping: open dialogues are finished first");
    tokio::select! {
        () = daemon.node.shut_down() => tracing::info!("stopped"),
        _ = interrupt.recv() => tracing::warn!("stopped at once"),
    }
    Ok(())
}

struct Daemon {
    config: Config,
    node: Node,
    users: watch::Sender<Vec<User>>,
}

impl Daemon {
    fn start(config: Config, background: &Runtime) -> anyhow::Result<Self> {
        let store = Store::open(&config.store)?;
        let users = watch::Sender::new(warned(config.load_secrets(MissingToken::Create)?).users);
        let listener = std::net::TcpListener::bind(config.api.listen)
            .with_context(|| format!("cannot listen on {} for the API: change [api] listen", config.api.listen))?;
        listener.set_nonblocking(true)?;
        let node = Node::start(config.settings.clone(), config.signalling.clone(), store.clone())?;
        tracing::info!(
            version = env!("CARGO_PKG_VERSION"),
            point_code = config.signalling.point_code,
            global_title = %config.signalling.global_title,
            store = %config.store.display(),
            subscribers = store.memory().subscriber_count(),
            registrations = store.memory().registration_count(),
            api = %listener.local_addr()?,
            "started"
        );
        background.spawn(ffn_node::housekeeping::run(store.clone(), node.settings()));
        let parts = ffn_api::Parts {
            store,
            settings: node.settings(),
            monitor: node.monitor(),
            metrics: node.metrics(),
            users: users.subscribe(),
        };
        let _in_background = background.enter();
        background.spawn(ffn_api::serve(tokio::net::TcpListener::from_std(listener)?, parts));
        Ok(Self { config, node, users })
    }

    /// All of the new file takes effect, or none of it.
    async fn reload(&mut self, path: &Path, log: &Log, background: &Runtime) -> anyhow::Result<()> {
        let path = path.to_owned();
        let read =
            move || Config::load(&path).and_then(|config| Ok((config.load_secrets(MissingToken::Create)?, config)));
        let (secrets, config) = background.spawn_blocking(read).await??;
        config.check_replaces(&self.config)?;
        self.node.reconfigure(config.settings.clone(), config.signalling.clone())?;
        self.users.send_replace(warned(secrets).users);
        log.set_level(config.log_level);
        self.config = config;
        Ok(())
    }
}

fn warned(secrets: Secrets) -> Secrets {
    secrets.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    secrets
}

/// No input should cause a panic. If one does in signalling or the store, a restart is safer than half a node.
fn abort_on_vital_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        if matches!(std::thread::current().name(), Some("main" | "store")) {
            std::process::abort();
        }
    }));
}
