//! Certificates that expire or are revoked after their handshake. Their open streams end too.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::{Duration, SystemTime};

use axum::body::Body;
use bytes::Bytes;
use http_body::Frame;
use pitlink_proto::tls::Peer;
use tokio::sync::watch;
use tokio_util::task::AbortOnDropHandle;
use tonic::Status;

use crate::observer::Revoked;

/// The wall clock can jump, so no wait for an expiry is trusted for longer.
const RECHECK_INTERVAL: Duration = Duration::from_secs(60);

pub(super) fn check(peer: &Peer, revoked: &Revoked) -> Result<(), Status> {
    let lapse = if peer.expires_at <= SystemTime::now() {
        "has expired"
    } else if revoked.covers(peer) {
        "is revoked"
    } else {
        return Ok(());
    };
    let who = &peer.identity;
    Err(Status::unauthenticated(format!(
        "The certificate of {who} {lapse}. Get another with `pitlink cert renew`. [not-permitted]"
    )))
}

pub(super) async fn lapsed(peer: Peer, mut revoked: watch::Receiver<Revoked>) -> Status {
    loop {
        if let Err(status) = check(&peer, &revoked.borrow_and_update()) {
            tracing::info!(cause = status.message(), "a call is ended");
            return status;
        }
        let left = peer.expires_at.duration_since(SystemTime::now()).unwrap_or_default();
        tokio::select! {
            Ok(()) = revoked.changed() => {}
            () = tokio::time::sleep(left.min(RECHECK_INTERVAL)) => {}
        }
    }
}

/// A body that ends with the status that `lapsed` gives, unless it ends first.
///
/// A body is polled only while its caller reads. So a task of its own waits for the lapse and drops
/// `body`, which stops whatever feeds it and frees what that holds.
pub(super) fn until(lapsed: impl Future<Output = Status> + Send + 'static, body: Body) -> Body {
    let body = Arc::new(Mutex::new(Some(body)));
    let watched = body.clone();
    let watching = tokio::spawn(async move {
        let status = lapsed.await;
        drop(lock(&watched).take());
        status
    });
    Body::new(Until { body, watching: Some(AbortOnDropHandle::new(watching)) })
}

struct Until {
    /// `None` once the certificate has lapsed.
    body: Arc<Mutex<Option<Body>>>,
    /// `None` once the caller has been told so.
    watching: Option<AbortOnDropHandle<Status>>,
}

impl http_body::Body for Until {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let Some(watching) = &mut self.watching else { return Poll::Ready(None) };
        let Poll::Ready(lapsed) = Pin::new(watching).poll(context) else {
            // If the body has just been taken, the task is about to end, and wakes this.
            let mut body = lock(&self.body);
            return body.as_mut().map_or(Poll::Pending, |body| Pin::new(body).poll_frame(context));
        };
        self.watching = None;
        let mut trailers = axum::http::HeaderMap::new();
        let added = lapsed.map_err(axum::Error::new)?.add_header(&mut trailers);
        Poll::Ready(Some(added.map(|()| Frame::trailers(trailers)).map_err(axum::Error::new)))
    }

    fn is_end_stream(&self) -> bool {
        self.watching.is_none() || lock(&self.body).as_ref().is_some_and(Body::is_end_stream)
    }
}

fn lock(body: &Mutex<Option<Body>>) -> MutexGuard<'_, Option<Body>> {
    body.lock().unwrap_or_else(PoisonError::into_inner)
}
