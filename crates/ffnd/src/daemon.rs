//! `ffnd run`: starts the parts, and obeys signals.
//!
//! Signalling has the main thread to itself. The API and housekeeping share two more, and the store and the log have one each.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use anyhow::Context;
use ffn_api::{Tls, User};
use ffn_node::Node;
use ffn_store::Store;
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio::task::LocalSet;
use tokio_rustls::TlsAcceptor;

use crate::config::{Config, MissingToken, Secrets};
use crate::key_alarm::KeyAlarm;
use crate::logging::Log;
use crate::supervisor;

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
    supervisor::ready();
    tokio::task::spawn_local(supervisor::feed_watchdog());
    loop {
        tokio::select! {
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            _ = hang_up.recv() => {
                supervisor::reloading();
                let refusal = daemon.reload(path, log, background).await.err().map(|error| format!("{error:#}"));
                daemon.reload_error.send_replace(refusal.clone());
                match refusal {
                    None => tracing::info!("the configuration was reloaded"),
                    Some(error) => tracing::error!("the new configuration is refused, and the old one stays: {error}"),
                }
                supervisor::ready();
            }
        }
    }
    tracing::info!("stopping: open dialogues are finished first");
    supervisor::stopping();
    tokio::select! {
        () = daemon.node.shut_down() => tracing::info!("stopped"),
        _ = interrupt.recv() => tracing::warn!("stopped at once"),
    }
    Ok(())
}

struct Daemon {
    config: Arc<Config>,
    node: Node,
    store: Store,
    users: watch::Sender<Vec<User>>,
    tls: Option<watch::Sender<Tls>>,
    smpp_tls: Option<watch::Sender<TlsAcceptor>>,
    reload_error: watch::Sender<Option<String>>,
    key_alarm: KeyAlarm,
}

impl Daemon {
    fn start(mut config: Config, background: &Runtime) -> anyhow::Result<Self> {
        let store = Store::open_at(&config.unlock_store()?)?;
        // A node that does not start reaches nobody, so here this is only a warning.
        if let Err(error) = config.check_keeps(store.memory()) {
            tracing::warn!("{error}");
        }
        let (alarm, config) = (config.open_vault(&store), Arc::new(config));
        let mut key_alarm = KeyAlarm::new(store.clone(), background.handle().clone());
        key_alarm.set(alarm, &config);
        let Secrets { users, tls, .. } = warned(config.load_secrets(MissingToken::Create)?);
        let (users, tls) = (watch::Sender::new(users), tls.map(watch::Sender::new));
        let plain = listen(config.api.listen, "api", background)?;
        let secure = config.tls_address().map(|address| listen(address, "api", background)).transpose()?;
        let (accounts, smpp_tls) = config.load_smpp_secrets()?;
        let smpp_tls = smpp_tls.map(|Tls(acceptor)| watch::Sender::new(acceptor));
        let [smpp_plain, smpp_secure] =
            config.smpp.addresses().map(|it| it.map(|address| listen(address, "smsc", background)).transpose());
        let smpp_listeners = [(smpp_plain?, None), (smpp_secure?, smpp_tls.as_ref().map(watch::Sender::subscribe))];

        let node = Node::start(config.settings.clone(), config.signalling.clone(), store.clone())?;
        tracing::info!(
            version = env!("CARGO_PKG_VERSION"),
            point_code = config.signalling.point_code,
            global_title = %config.signalling.global_title,
            store = %config.store,
            subscribers = store.memory().subscriber_count(),
            registrations = store.memory().registration_count(),
            api = %plain.local_addr()?,
            "started"
        );
        node.smpp().configure(accounts);
        for (listener, tls) in smpp_listeners {
            listener.map(|listener| background.spawn(node.smpp().clone().serve(listener, tls)));
        }
        background.spawn(ffn_node::housekeeping::run(store.clone(), node.settings()));
        let reload_error = watch::Sender::new(None);
        let server = ffn_api::Server::new(ffn_api::Parts {
            point_code: config.signalling.point_code,
            store: store.clone(),
            settings: node.settings(),
            monitor: node.monitor(),
            metrics: node.metrics(),
            smpp: node.smpp().clone(),
            users: users.subscribe(),
            reload_error: reload_error.subscribe(),
            key_alarm: key_alarm.subscribe(),
        });
        if let (Some(listener), Some(tls)) = (secure, &tls) {
            background.spawn(server.clone().serve(listener, Some(tls.subscribe())));
        }
        background.spawn(server.serve(plain, None));
        Ok(Self { config, node, store, users, tls, smpp_tls, reload_error, key_alarm })
    }

    /// All of the new file takes effect, or none of it.
    async fn reload(&mut self, path: &Path, log: &Log, background: &Runtime) -> anyhow::Result<()> {
        let (path, running, store) = (path.to_owned(), Arc::clone(&self.config), self.store.clone());
        let read = background.spawn_blocking(move || {
            let mut config = Config::load(&path)?;
            config.check_replaces(&running)?;
            // What was shut out before is no reason to refuse this file.
            if running.check_keeps(store.memory()).is_ok() {
                config.check_keeps(store.memory())?;
            }
            config.check_key_file()?;
            let secrets = (config.load_secrets(MissingToken::Create)?, config.load_smpp_secrets()?);
            let mut key_alarm = config.open_vault(&store);
            // The key in memory may be the only one left.
            if config.settings.roles.hlr && config.settings.vault.is_err() && running.settings.vault.is_ok() {
                config.settings.vault = running.settings.vault.clone();
                key_alarm = key_alarm.map(|alarm| alarm + "; until a restart, the key that was read before serves");
            }
            Ok::<_, crate::config::Error>((key_alarm, config, secrets))
        });
        let (key_alarm, config, (secrets, (accounts, smpp_tls))) = read.await??;
        self.node.reconfigure(config.settings.clone(), config.signalling.clone())?;
        let Secrets { users, tls, .. } = warned(secrets);
        self.users.send_replace(users);
        if let (Some(sender), Some(tls)) = (&self.tls, tls) {
            sender.send_replace(tls);
        }
        self.node.smpp().configure(accounts);
        if let (Some(sender), Some(Tls(acceptor))) = (&self.smpp_tls, smpp_tls) {
            sender.send_replace(acceptor);
        }
        log.set_level(config.log_level);
        self.config = Arc::new(config);
        self.key_alarm.set(key_alarm, &self.config);
        Ok(())
    }
}

/// A listener for the API's threads.
fn listen(address: SocketAddr, section: &str, background: &Runtime) -> anyhow::Result<TcpListener> {
    let listener = std::net::TcpListener::bind(address)
        .with_context(|| format!("cannot listen on {address}: change it in [{section}]"))?;
    listener.set_nonblocking(true)?;
    let _in_background = background.enter();
    Ok(TcpListener::from_std(listener)?)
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
