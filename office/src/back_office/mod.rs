//! The back office: pages in the operator's browser, over the same functions as the commands.
//!
//! It keeps nothing. It has the rights of the certificate that starts it, and gives them to whoever
//! has its token, which it draws anew at each start. So it needs that token on loopback too.

mod actions;
mod charts;
mod desk;
mod extract;
mod pages;
mod reports;
mod views;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::bail;
use axum::routing::{get, post};
use axum::{Router, middleware};
use pitlink_rules::Usage;
use pitlink_web::{Access, Https, Server};
use tokio_util::sync::CancellationToken;

use self::desk::Desk;
use crate::client::ClientConfig;

/// Bound, and not yet serving.
pub struct BackOffice {
    server: Server<()>,
    desk: Desk,
    url: String,
}

impl BackOffice {
    /// It does not wait for the cluster.
    pub async fn bind(
        config: ClientConfig,
        timeout: Duration,
        listen: SocketAddr,
        https: Option<Https>,
    ) -> anyhow::Result<BackOffice> {
        if https.is_none() && !listen.ip().is_loopback() {
            bail!(Usage(format!(
                "{listen} is not a loopback address, so it needs --certificate, --key and --host; \
                 give them, or use 127.0.0.1"
            )));
        }
        let desk = Desk::new(config, timeout)?;
        let token = format!("{:032x}{:032x}", rand::random::<u128>(), rand::random::<u128>());
        let host = https.as_ref().and_then(|https| https.hosts.first().cloned());
        let access = Access { listen, https, tokens: Vec::new(), tokens_setting: "token" };
        let server = Server::bind_with(access, Some(((), &token))).await?;
        let origin = match (host, server.address()) {
            (Some(host), at) if host.contains(':') => format!("https://[{host}]:{}", at.port()),
            (Some(host), at) => format!("https://{host}:{}", at.port()),
            (None, at) => format!("http://{at}"),
        };
        Ok(BackOffice { server, desk, url: format!("{origin}/#token={token}") })
    }

    pub fn address(&self) -> SocketAddr {
        self.server.address()
    }

    /// The address to open, with the token.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Whether its certificate is an operator's, and not an auditor's.
    pub fn may_act(&self) -> bool {
        self.desk.may_act()
    }

    /// Serves until `stop` is cancelled and the requests in hand are answered.
    pub async fn serve(self, stop: CancellationToken) -> io::Result<()> {
        let desk = Arc::new(self.desk);
        let acting = Router::new()
            .route("/v1/rehearsals", post(actions::rehearse))
            .route("/v1/requests", post(actions::request))
            .route("/v1/cards", post(actions::issue))
            .route("/v1/revocations", post(actions::revoke))
            .route("/v1/floors", post(actions::apply))
            .route_layer(middleware::from_fn_with_state(desk.clone(), extract::operators_only));
        let api = Router::new()
            .route("/v1/office", get(views::office))
            .route("/v1/floor", get(views::floor))
            .route("/v1/status", get(views::status))
            .route("/v1/today", get(views::today))
            .route("/v1/staff", get(views::staff))
            .route("/v1/wins", get(views::wins))
            .route("/v1/win", get(views::win))
            .route("/v1/request", get(views::request))
            .route("/v1/trend", get(reports::trend))
            .route("/v1/report", get(reports::report))
            .route("/v1/report.csv", get(reports::csv))
            .merge(acting)
            .fallback(extract::unknown_route)
            .method_not_allowed_fallback(extract::unknown_route)
            .with_state(desk);
        self.server.serve(pages::PAGES, api, stop).await
    }
}
