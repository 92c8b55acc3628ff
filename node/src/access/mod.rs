//! The gate in front of every RPC. Whatever [`rights`] does not list is denied.

mod lapse;
mod limiter;
mod rights;

use std::sync::Arc;

use axum::extract::{Request, State as Shared};
use axum::middleware::Next;
use axum::response::Response;
use pitlink_ledger::Topic;
use pitlink_proto::tls::{Peer, Role};
use tonic::Status;

use self::limiter::{Limiter, Rate};
use crate::state::State;

/// For each certificate but a node's. A stream is one call.
const CALLS: Rate = Rate { per_minute: 30_000, burst: 1_000 };
/// Each costs a hash of its card and a journal entry.
const SUBMISSIONS: Rate = Rate { per_minute: 3_000, burst: 200 };
/// Denials of one certificate that go to the journal, so that they cannot fill it.
const DENIALS_JOURNALLED: Rate = Rate { per_minute: 1, burst: 3 };

pub(crate) struct Gate {
    state: State,
    calls: Limiter,
    submissions: Limiter,
    denials: Limiter,
}

impl Gate {
    pub fn new(state: State) -> Arc<Gate> {
        let [calls, submissions, denials] =
            [CALLS, SUBMISSIONS, DENIALS_JOURNALLED].map(Limiter::new);
        Arc::new(Gate { state, calls, submissions, denials })
    }

    fn check(&self, peer: &Peer, path: &str) -> Result<(), Status> {
        let denial = lapse::check(peer, &self.state.revoked.borrow()).err().or_else(|| {
            let message = || format!("{} may not call {path:.200}. [not-permitted]", peer.identity);
            (!rights::allows(&peer.identity.role, path))
                .then(|| Status::permission_denied(message()))
        });
        if let Some(denial) = denial {
            self.put_on_record(peer, &denial);
            return Err(denial);
        }
        if matches!(peer.identity.role, Role::Node(_)) {
            return Ok(());
        }
        let (limiter, rate) = match rights::is_submission(path) {
            true => (&self.submissions, SUBMISSIONS),
            false => (&self.calls, CALLS),
        };
        if !limiter.admits(&peer.identity) {
            return Err(Status::resource_exhausted(format!(
                "{} makes more than {} such calls a second. Slow down. [limit-reached]",
                peer.identity,
                rate.per_minute / 60
            )));
        }
        Ok(())
    }

    fn put_on_record(&self, peer: &Peer, denial: &Status) {
        if !self.denials.admits(&peer.identity) {
            return;
        }
        let reason =
            format!("Denied at {}, serial {}: {}", peer.address, peer.serial, denial.message());
        tracing::warn!("{reason}");
        let state = self.state.clone();
        tokio::spawn(async move {
            if let Err(status) = state.note(Topic::Security, reason).await {
                tracing::warn!(cause = status.message(), "a denial could not be journalled");
            }
        });
    }
}

pub(crate) async fn guard(
    Shared(gate): Shared<Arc<Gate>>,
    request: Request,
    next: Next,
) -> Response {
    let Some(peer) = request.extensions().get::<Peer>().cloned() else {
        return Status::unauthenticated("A client certificate is needed.").into_http();
    };
    if let Err(status) = gate.check(&peer, request.uri().path()) {
        return status.into_http();
    }
    let mut lapsed = Box::pin(lapse::lapsed(peer, gate.state.revoked.clone()));
    tokio::select! {
        biased;
        response = next.run(request) => response.map(|body| lapse::until(lapsed, body)),
        status = &mut lapsed => status.into_http(),
    }
}
