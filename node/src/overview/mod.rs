//! The floor overview: one page, and the read-only JSON behind it.
//!
//! It is this node's view, and needs no quorum: a manager wants it most when something is down. It
//! says whether it is current.

mod awards;
mod history;
mod report;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State as Shared;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use pitlink_ledger::refusal;
use pitlink_web::{Access, Asset, ServeError, Server, assets};
use tokio::sync::{Mutex, watch};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use self::awards::Awards;
use self::history::History;
use self::report::Report;
use crate::Config;
use crate::state::State;

/// However many pages are open, the peers and the archive are asked no more often than this.
const REPORT_LIFE: Duration = Duration::from_millis(500);

const PAGES: &[Asset] = assets![
    "/" => "overview/index.html",
    "/overview/main.js" => "overview/main.js",
    "/overview/style.css" => "overview/style.css",
];

pub(crate) struct Overview(Server<()>);

struct Source {
    state: State,
    history: watch::Receiver<History>,
    awards: Awards,
    latest: Option<(Instant, Report)>,
}

impl Overview {
    /// `None` if the node is to serve none.
    pub async fn bind(config: &Config) -> Result<Option<Overview>, ServeError> {
        let Some(listen) = config.overview_listen else { return Ok(None) };
        let tokens = config.overview_token.iter().map(|file| ((), file.clone())).collect();
        let https = config.https.clone();
        let access = Access { listen, https, tokens, tokens_setting: "overview_token" };
        Ok(Some(Overview(Server::bind(access).await?)))
    }

    pub fn address(&self) -> SocketAddr {
        self.0.address()
    }

    /// Serves until it is dropped.
    pub async fn serve(self, state: State) -> std::io::Result<()> {
        let (samples, history) = watch::channel(History::default());
        let source =
            Source { state: state.clone(), history, awards: Awards::default(), latest: None };
        let api = Router::new().route("/v1/overview", get(overview));
        let api = api.with_state(Arc::new(Mutex::new(source)));
        let stop = CancellationToken::new();
        let _connections_end = stop.clone().drop_guard();
        tokio::select! {
            ended = self.0.serve(PAGES, api, stop) => ended,
            never = history::sample(state, samples) => match never {},
        }
    }
}

async fn overview(Shared(source): Shared<Arc<Mutex<Source>>>) -> Response {
    let Source { state, history, awards, latest } = &mut *source.lock().await;
    if let Some((_, report)) = latest.as_ref().filter(|(made, _)| made.elapsed() < REPORT_LIFE) {
        return Json(report).into_response();
    }
    match awards.latest(state).await {
        Ok(awards) => {
            let report = Report::gather(state, history, &awards).await;
            Json(&latest.insert((Instant::now(), report)).1).into_response()
        }
        Err(status) => {
            let refusal = refusal!(OutcomeUnknown, "{}. Try another node.", status.message());
            let body = Json(serde_json::json!({ "refusal": refusal }));
            (StatusCode::SERVICE_UNAVAILABLE, body).into_response()
        }
    }
}
