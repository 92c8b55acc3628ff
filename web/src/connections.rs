//! Serving HTTP on a listener, so that no caller who is idle or slow holds up another for long.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use futures_util::{StreamExt, stream};
use hyper::Request;
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use pitlink_proto::{Lobby, Place};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

/// A connection that says nothing for this long after it opens is closed. So is a handshake.
const FIRST_WORD_PATIENCE: Duration = Duration::from_secs(10);
/// From one answer until the next request's headers are whole. Longer than the usual scrape interval.
const IDLE_PATIENCE: Duration = Duration::from_secs(75);
/// Where connections are too many, for how long one keeps its place: once it has spoken or been
/// answered, and while its request is in hand.
const SPEAKER_HOLD: Duration = Duration::from_millis(250);
const REQUEST_HOLD: Duration = Duration::from_secs(7);
/// The pause after a failed accept. Out of file descriptors, trying again at once would spin.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

pub(crate) struct Site {
    pub routes: Router,
    pub acceptor: Option<TlsAcceptor>,
    pub connections_max: usize,
    pub stop: CancellationToken,
}

impl Site {
    /// Returns once it is stopped and the requests in hand are answered.
    pub async fn serve(self, listener: TcpListener) {
        let (lobby, mut connections) = (Lobby::new(self.connections_max), JoinSet::new());
        let this = Arc::new(self);
        let accepting = async {
            loop {
                while connections.try_join_next().is_some() {}
                match listener.accept().await {
                    Ok((socket, _)) => {
                        connections.spawn(this.clone().attend(socket, lobby.enter().await));
                    }
                    Err(error) => {
                        tracing::debug!(%error, "cannot accept a connection");
                        sleep(ACCEPT_PAUSE).await;
                    }
                }
            }
        };
        this.stop.run_until_cancelled(accepting).await;
        drop(listener);
        while connections.join_next().await.is_some() {}
    }

    async fn attend(self: Arc<Self>, socket: TcpStream, place: Place) {
        let place = Arc::new(place);
        let attending = async {
            socket.set_nodelay(true)?;
            let mut first = [0];
            let spoken = self
                .stop
                .run_until_cancelled(timeout(FIRST_WORD_PATIENCE, socket.peek(&mut first)));
            spoken.await.ok_or(io::ErrorKind::Interrupted)???;
            place.hold(SPEAKER_HOLD);
            match &self.acceptor {
                Some(acceptor) => {
                    let stream = timeout(FIRST_WORD_PATIENCE, acceptor.accept(socket)).await??;
                    self.converse(stream, &place).await
                }
                None => self.converse(socket, &place).await,
            }
        };
        tokio::select! {
            biased;
            ended = attending => drop(ended.inspect_err(|error| tracing::debug!(%error, "a connection failed"))),
            () = place.turned_out() => {}
        }
    }

    async fn converse(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin,
        place: &Arc<Place>,
    ) -> io::Result<()> {
        let routes = TowerToHyperService::new(self.routes.clone());
        let answer = service_fn(|request: Request<Incoming>| {
            // A body may come as slowly as its sender likes, so that earns no longer a place.
            let place = place.clone();
            place.hold(if request.body().is_end_stream() { REQUEST_HOLD } else { SPEAKER_HOLD });
            let held = place.clone();
            let answering =
                routes.call(request.map(|body| on_end(body, move || held.hold(REQUEST_HOLD))));
            async move { answering.await.inspect(|_| place.hold(SPEAKER_HOLD)) }
        });
        let mut builder = http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(IDLE_PATIENCE);
        let mut connection = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), answer));
        if let Some(ended) = self.stop.run_until_cancelled(connection.as_mut()).await {
            return ended.map_err(io::Error::other);
        }
        connection.as_mut().graceful_shutdown();
        connection.await.map_err(io::Error::other)
    }
}

fn on_end(body: Incoming, ended: impl FnOnce() + Send + 'static) -> axum::body::Body {
    let end = stream::once(async move { ended() }).filter_map(|()| std::future::ready(None));
    axum::body::Body::from_stream(http_body_util::BodyDataStream::new(body).chain(end))
}
