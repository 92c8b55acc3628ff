//! Starting and stopping an agent.

use std::io;
use std::net::SocketAddr;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use pitlink_ledger::{Incarnation, OutboxId, PitName};
use pitlink_proto::tls::{Credentials, Identity, Role, TlsError};
use pitlink_web::monitor::{Monitor, Process};
use pitlink_web::{ServeError, Server};
use tokio::sync::oneshot;
use tokio::task::{JoinHandle, JoinSet, spawn_blocking};
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::cluster::{Nodes, Sessions};
use crate::engine::{Engine, Handle, Message, TICK_INTERVAL};
use crate::http::{Backend, PAGES, router};
use crate::metrics::AgentMetrics;
use crate::outbox::{Outbox, OutboxError, Scrubber};
use crate::pit::{OUTBOX_EVENTS_MAX, Pit, WINDOW_EVENTS_MAX};
use crate::{Config, Settings};

/// How long a shutdown waits for the requests in hand.
const DRAIN_PATIENCE: Duration = Duration::from_secs(2);
/// How long it then tries to sign off.
const SIGN_OFF_PATIENCE: Duration = Duration::from_secs(3);
/// How long it then waits for the outbox to close.
const CLOSE_PATIENCE: Duration = Duration::from_secs(10);

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Serve(#[from] ServeError),
    #[error("`nodes` is empty; list the address of at least one node")]
    NoNodes,
    #[error(transparent)]
    Tls(#[from] TlsError),
    #[error("the certificate is that of {0}; an agent needs one issued for its pit")]
    NotAnAgent(Role),
    #[error(transparent)]
    Outbox(#[from] OutboxError),
    #[error("cannot listen on {address}: {cause}; free the port, or name another")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("cannot start the agent's thread: {0}")]
    Thread(io::Error),
}

/// Every event that was shown as taken is in the outbox even so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("a part of the agent stopped by itself; see the log, and start it again")]
    Stopped,
    #[error("the outbox did not close in time; check its disk")]
    Hung,
}

/// A running agent. Dropping it stops it too, but does not wait for the outbox to close.
pub struct Agent {
    pit: PitName,
    address: SocketAddr,
    engine: Handle,
    engine_ended: oneshot::Receiver<()>,
    tasks: JoinSet<()>,
    server: JoinHandle<io::Result<()>>,
    serving: DropGuard,
    monitor: Option<Monitor>,
    scrubber: Scrubber,
}

impl Agent {
    /// Opens the outbox and serves the tables. It does not wait for the cluster.
    pub async fn start(config: Config) -> Result<Agent, StartError> {
        Agent::start_with(Settings::of(config)).await
    }

    pub async fn start_with(settings: Settings) -> Result<Agent, StartError> {
        let (config, access) = (settings.config.clone(), settings.access());
        if config.nodes.is_empty() {
            return Err(StartError::NoNodes);
        }
        let opened = spawn_blocking(move || (open(&settings.config), Nodes::of(&settings))).await;
        let (opened, nodes) = opened.map_err(|e| StartError::Thread(e.into()))?;
        let (credentials, pit, outbox) = opened?;
        let server = Server::bind(access).await?;
        let address = server.address();

        let name = pit.name().clone();
        tracing::info!(pit = %name, %address, waiting = pit.depth(), "serving the pit's tables");
        let (engine, inbox) = Handle::new();
        let (ended, engine_ended) = oneshot::channel();
        let work = move || {
            Engine::new(pit, outbox).run(inbox);
            ended.send(()).ok();
        };
        std::thread::Builder::new().name("pit".into()).spawn(work).map_err(StartError::Thread)?;

        let told = engine.clone();
        let found = move |error| told.blocking_tell(Message::Damaged(error));
        let scrubber = Scrubber::start(outbox_dir(&config), found).map_err(StartError::Thread)?;
        let process = Process::new(config.data_dir.clone(), credentials.clone());
        let sessions = Sessions::new(nodes, credentials, engine.clone());
        let metrics = AgentMetrics::new(
            engine.clone(),
            process,
            scrubber.scrub.clone(),
            sessions.nearest_pit(),
        );
        let monitor = match config.metrics_listen {
            Some(address) => Some(
                Monitor::serve(address, metrics)
                    .await
                    .map_err(|cause| StartError::Listen { address, cause })?,
            ),
            None => None,
        };
        let routes = router(Backend { engine: engine.clone(), swiper: sessions.swiper() });
        let mut tasks = JoinSet::new();
        tasks.spawn(sessions.run());
        tasks.spawn(tick(engine.clone()));

        let stop = CancellationToken::new();
        let server = tokio::spawn(server.serve(PAGES, routes, stop.clone()));
        let serving = stop.drop_guard();
        Ok(Agent {
            pit: name,
            address,
            engine,
            engine_ended,
            tasks,
            server,
            serving,
            monitor,
            scrubber,
        })
    }

    pub fn pit(&self) -> &PitName {
        &self.pit
    }

    /// Where the pages and the HTTP API are.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn metrics_address(&self) -> Option<SocketAddr> {
        self.monitor.as_ref().map(|monitor| monitor.address)
    }

    /// Serves until `shutdown` is ready. On success the outbox is closed, and can be opened again.
    pub async fn run_until(mut self, shutdown: impl Future) -> Result<(), RunError> {
        tokio::select! {
            _ = shutdown => {}
            _ = &mut self.engine_ended => return Err(RunError::Stopped),
            _ = self.tasks.join_next() => return Err(RunError::Stopped),
            _ = &mut self.server => return Err(RunError::Stopped),
        }
        drop(self.serving);
        if tokio::time::timeout(DRAIN_PATIENCE, &mut self.server).await.is_err() {
            self.server.abort();
        }
        let signing_off = self.engine.ask(|reply| Message::SignOff { reply });
        tokio::time::timeout(SIGN_OFF_PATIENCE, signing_off).await.ok();
        self.tasks.shutdown().await;
        let closing = async {
            spawn_blocking(|| self.scrubber.join()).await.ok();
            self.engine.tell(Message::Stop).await;
            self.engine_ended.await.map_err(|_| RunError::Stopped)
        };
        tokio::time::timeout(CLOSE_PATIENCE, closing).await.unwrap_or(Err(RunError::Hung))
    }
}

fn outbox_dir(config: &Config) -> PathBuf {
    config.data_dir.join("outbox")
}

fn open(config: &Config) -> Result<(Credentials, Pit, Outbox), StartError> {
    let credentials = Credentials::load(&config.tls)?;
    let Identity { cluster, role } = credentials.identity().clone();
    let Role::Agent(name) = role else { return Err(StartError::NotAnAgent(role)) };
    let (outbox, stored) = Outbox::open(&outbox_dir(config), &cluster, &name)?;
    let events_max = config.outbox_events_max.map_or(OUTBOX_EVENTS_MAX, NonZeroUsize::get);
    let window_max = config.window_events_max.map_or(WINDOW_EVENTS_MAX, NonZeroU64::get);
    let pit = Pit::restore(name, Incarnation(rand::random()), stored);
    let pit = pit.with_memory(outbox.memory()?, OutboxId(rand::random()));
    Ok((
        credentials,
        pit.with_outbox_events_max(events_max).with_window_events_max(window_max),
        outbox,
    ))
}

async fn tick(engine: Handle) {
    loop {
        tokio::time::sleep(TICK_INTERVAL).await;
        engine.tell(Message::Tick).await;
    }
}
