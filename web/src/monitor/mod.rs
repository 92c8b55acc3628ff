//! The listener for monitoring: `/metrics`, `/livez` and `/readyz`.
//!
//! It is plain HTTP and changes nothing, so it has an address of its own, which can face the
//! monitoring network while the pages stay on loopback.

mod log_queue;
mod process;
mod scrape;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use prometheus::TextEncoder;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;

use crate::connections::Site;

pub use log_queue::LogQueue;
pub use process::Process;
pub use scrape::{Sample, Scrape};

/// How long a scrape waits for one part of a process. The rest is reported without it.
pub const PART_PATIENCE: Duration = Duration::from_secs(2);
/// A check that takes longer has failed.
const CHECK_PATIENCE: Duration = Duration::from_secs(5);
const CONNECTIONS_MAX: usize = 64;

/// A process that can be watched. An error is a sentence for whoever is on call.
pub trait Monitored: Send + Sync + 'static {
    fn metrics(&self, scrape: &mut Scrape) -> impl Future<Output = ()> + Send;
    /// Fails when a restart would help.
    fn live(&self) -> impl Future<Output = Result<(), String>> + Send;
    /// Fails while it cannot do its work.
    fn ready(&self) -> impl Future<Output = Result<(), String>> + Send;
}

/// Serves until it is dropped.
pub struct Monitor {
    pub address: SocketAddr,
    _serving: AbortOnDropHandle<()>,
}

impl Monitor {
    pub async fn serve<M: Monitored>(address: SocketAddr, process: M) -> std::io::Result<Monitor> {
        let listener = TcpListener::bind(address).await?;
        let address = listener.local_addr()?;
        let routes = Router::new()
            .route("/metrics", get(metrics::<M>))
            .route("/livez", get(async |State(it): State<Arc<M>>| verdict(it.live()).await))
            .route("/readyz", get(async |State(it): State<Arc<M>>| verdict(it.ready()).await))
            .with_state(Arc::new(process));
        let stop = CancellationToken::new();
        let site = Site { routes, acceptor: None, connections_max: CONNECTIONS_MAX, stop };
        let serving = tokio::spawn(site.serve(listener));
        Ok(Monitor { address, _serving: AbortOnDropHandle::new(serving) })
    }
}

async fn metrics<M: Monitored>(State(process): State<Arc<M>>) -> Response {
    let mut scrape = Scrape::default();
    process.metrics(&mut scrape).await;
    match TextEncoder::new().encode_to_string(scrape.families()) {
        Ok(text) => ([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], text).into_response(),
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}

async fn verdict(check: impl Future<Output = Result<(), String>>) -> (StatusCode, String) {
    let hung = |_| Err("The check did not finish in time. Look at the disk.".into());
    match tokio::time::timeout(CHECK_PATIENCE, check).await.unwrap_or_else(hung) {
        Ok(()) => (StatusCode::OK, "ok\n".into()),
        Err(cause) => (StatusCode::SERVICE_UNAVAILABLE, cause + "\n"),
    }
}
