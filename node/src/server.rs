//! Starting a node, serving, and stopping it cleanly.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use pitlink_ledger::NodeId;
use pitlink_proto::pb::agent_service_server::AgentServiceServer;
use pitlink_proto::pb::operator_service_server::OperatorServiceServer;
use pitlink_proto::tls::{self, Credentials, Identity, Role, TlsError};
use pitlink_proto::{AGENT_MESSAGE_BYTES_MAX, DESCRIPTORS, MESSAGE_BYTES_MAX};
use pitlink_raft::{Replica, StartError};
use pitlink_web::ServeError;
use pitlink_web::monitor::Monitor;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic_health::server::HealthReporter;

use crate::metrics::NodeMetrics;
use crate::observer::NodeObserver;
use crate::overview::Overview;
use crate::quorum;
use crate::state::{Contact, State};
use crate::{
    Config, access, admin_service, backup_service, build, feed, follow_service, hearing,
    upgrade_service,
};

const HAND_OVER_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Debug, thiserror::Error)]
pub enum NodeError {
    #[error(transparent)]
    Tls(#[from] TlsError),
    #[error("the certificate is for {0}, not for a node")]
    NotANode(Identity),
    #[error("cannot listen on {address}: {cause}. Free the port, or name another")]
    Listen { address: SocketAddr, cause: std::io::Error },
    #[error(transparent)]
    Replica(#[from] StartError),
    #[error(transparent)]
    Overview(#[from] ServeError),
    #[error("the node stopped: {0}")]
    Stopped(String),
}

pub struct Node {
    state: State,
    address: SocketAddr,
    /// None of these ends while the node is well.
    tasks: JoinSet<String>,
    health: HealthReporter,
    monitor: Option<Monitor>,
    overview_address: Option<SocketAddr>,
}

impl Node {
    /// Returns once the node listens. It may not have a quorum yet.
    pub async fn start(config: Config) -> Result<Node, NodeError> {
        let credentials = Credentials::load(&config.tls)?;
        credentials.check_dates()?;
        let Identity { cluster, role: Role::Node(id) } = credentials.identity().clone() else {
            return Err(NodeError::NotANode(credentials.identity().clone()));
        };
        let listen_error = |cause| NodeError::Listen { address: config.listen, cause };
        let listener = TcpListener::bind(config.listen).await.map_err(listen_error)?;
        let address = listener.local_addr().map_err(listen_error)?;
        let overview = Overview::bind(&config).await?;
        let overview_address = overview.as_ref().map(Overview::address);

        let observer = Arc::<NodeObserver>::default();
        let registry = prometheus::Registry::new();
        let settings = config.replica_settings();
        let replica =
            Replica::start(settings, credentials.clone(), observer.clone(), &registry).await?;
        let (contact_sender, contact) = watch::channel(Contact::NoQuorum);
        let closing = CancellationToken::new();
        let state = State {
            id,
            cluster,
            credentials: credentials.clone(),
            replica,
            fanout: observer.fanout.clone(),
            tally: observer.tally.clone(),
            hearsay: Arc::default(),
            revoked: observer.revoked.subscribe(),
            contact,
            closing,
        };

        let metrics = NodeMetrics::new(state.clone(), registry, &config);
        let monitor = match config.metrics_listen {
            Some(address) => Some(
                Monitor::serve(address, metrics)
                    .await
                    .map_err(|cause| NodeError::Listen { address, cause })?,
            ),
            None => None,
        };
        let health = HealthReporter::new();
        quorum::report(&health, Contact::NoQuorum).await;
        let serving = tls::server()
            .add_routes(routes(&state, &health)?)
            .serve_with_incoming(tls::accept(listener, credentials));
        let watching = quorum::watch(state.clone(), contact_sender, health.clone());
        let (beating, replica) = (state.fanout.clone().beat(), state.replica.clone());
        let recording = build::keep_on_record(state.clone());
        let (hearing, lapsing) =
            (hearing::pass_on(state.clone()), hearing::watch_limits(state.clone()));
        let mut tasks = JoinSet::new();
        tasks.spawn(async move { format!("the server ended: {:?}", serving.await) });
        tasks.spawn(async move {
            let working = async {
                let cause = tokio::select! {
                    cause = replica.stopped() => cause.to_string(),
                    _ = async { tokio::join!(beating, recording, hearing, lapsing) } => "a background task ended".into(),
                };
                // A damaged node stays, to tell its peers and its monitoring what is wrong.
                replica.await_healing().await;
                cause
            };
            tokio::select! {
                cause = working => cause,
                () = watching => "a background task ended".into(),
            }
        });
        if let Some(serving) = overview.map(|overview| overview.serve(state.clone())) {
            tasks.spawn(async move { format!("the overview ended: {:?}", serving.await) });
        }
        tracing::info!(node = %id, %address, "listening");
        Ok(Node { state, address, tasks, health, monitor, overview_address })
    }

    pub fn id(&self) -> NodeId {
        self.state.id
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn metrics_address(&self) -> Option<SocketAddr> {
        self.monitor.as_ref().map(|monitor| monitor.address)
    }

    pub fn overview_address(&self) -> Option<SocketAddr> {
        self.overview_address
    }

    /// Serves until `shutdown` resolves, then hands over the leadership and stops. A node that finds
    /// its data damaged serves nobody, and returns once it has been healed and should be started anew.
    pub async fn run_until(mut self, shutdown: impl Future<Output = ()>) -> Result<(), NodeError> {
        tokio::select! {
            () = shutdown => {}
            Some(ended) = self.tasks.join_next() => {
                if self.state.replica.damage().is_some() {
                    tracing::info!("this node has been healed, and stops to be started anew");
                    return Ok(());
                }
                // Not waiting for the databases to close: the disk may be what has hung.
                return Err(NodeError::Stopped(ended.unwrap_or_else(|error| error.to_string())));
            }
        }
        tracing::info!("shutting down");
        let State { replica, closing, .. } = &self.state;
        match replica.hand_over(Instant::now() + HAND_OVER_TIMEOUT).await {
            Ok(Some(leader)) => tracing::info!(%leader, "handed over the leadership"),
            Ok(None) => {}
            Err(cause) => tracing::warn!(%cause, "could not hand over the leadership"),
        }
        quorum::report(&self.health, Contact::NoQuorum).await;
        closing.cancel();
        replica.shutdown().await;
        self.tasks.shutdown().await;
        Ok(())
    }
}

fn routes(state: &State, health: &HealthReporter) -> Result<Routes, NodeError> {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let broken = |error| NodeError::Stopped(format!("reflection is broken: {error}"));
    let health = tonic_health::server::HealthService::from_health_reporter(health.clone());
    let agents = AgentServiceServer::new(state.clone());
    let operators = OperatorServiceServer::new(state.clone());
    let routes = Routes::new(state.replica.peer_service())
        .add_service(agents.max_decoding_message_size(AGENT_MESSAGE_BYTES_MAX))
        .add_service(operators.max_decoding_message_size(MESSAGE_BYTES_MAX))
        .add_service(tonic_health::pb::health_server::HealthServer::new(health))
        .add_service(reflection().build_v1().map_err(broken)?)
        .add_service(reflection().build_v1alpha().map_err(broken)?);
    let services = [
        admin_service::add_to,
        backup_service::add_to,
        feed::add_to,
        follow_service::add_to,
        upgrade_service::add_to,
    ];
    let routes = services.iter().fold(routes, |routes, add_to| add_to(routes, state));
    let gate =
        axum::middleware::from_fn_with_state(access::Gate::new(state.clone()), access::guard);
    Ok(routes.into_axum_router().layer(gate).into())
}
