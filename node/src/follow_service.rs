//! The service that streams the log to a backup that follows it.

use std::sync::Arc;
use std::time::Duration;

use pitlink_proto::pb::follow_service_server::{FollowService, FollowServiceServer};
use pitlink_proto::tls::Peer;
use pitlink_proto::{Malformed, pb};
use pitlink_raft::{FollowError, Following};
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use crate::state::{Contact, State};

const FOLLOWERS_MAX: usize = 8;
/// How long a caller may leave a piece unread.
const READER_PATIENCE: Duration = Duration::from_secs(60);

type Piece = Result<pb::FollowLogResponse, Status>;

struct Followers {
    state: State,
    running: Arc<Semaphore>,
}

pub(crate) fn add_to(routes: Routes, state: &State) -> Routes {
    let running = Arc::new(Semaphore::new(FOLLOWERS_MAX));
    routes.add_service(FollowServiceServer::new(Followers { state: state.clone(), running }))
}

#[tonic::async_trait]
impl FollowService for Followers {
    type FollowLogStream = ReceiverStream<Piece>;

    async fn follow_log(
        &self,
        request: Request<pb::FollowLogRequest>,
    ) -> Result<Response<Self::FollowLogStream>, Status> {
        let (state, caller) = (self.state.clone(), Peer::of(&request)?.identity.clone());
        let after =
            request.into_inner().after.ok_or_else(|| Malformed::missing().within("after"))?;
        let turn = self.running.clone().try_acquire_owned().map_err(|_| {
            Status::unavailable(format!("Node {} has all the followers that it takes.", state.id))
        })?;
        state.catch_up().await?;
        let following = state.replica.follow(after).await.map_err(status)?;
        tracing::info!(to = %caller, "a backup follows the log");
        let (pieces, sent) = mpsc::channel(2);
        tokio::spawn(async move {
            if let Some(Err(end)) =
                state.closing.run_until_cancelled(send(&state, following, &pieces)).await
            {
                let _ = pieces.send_timeout(Err(end), READER_PATIENCE).await;
            }
            drop(turn);
        });
        Ok(Response::new(ReceiverStream::new(sent)))
    }
}

/// Each stretch follows a check with the quorum, so its end proves the caller to be current.
async fn send(
    state: &State,
    mut following: Following,
    pieces: &mpsc::Sender<Piece>,
) -> Result<(), Status> {
    let mut contact = state.contact.clone();
    loop {
        let piece = following.next().await.map_err(status)?;
        let ends_stretch = piece.reached.is_some();
        if pieces.send_timeout(Ok(piece), READER_PATIENCE).await.is_err() {
            return Ok(());
        }
        if ends_stretch {
            contact.mark_unchanged();
            if contact.changed().await.is_err() || *contact.borrow() == Contact::NoQuorum {
                return Err(Status::unavailable("The node has no quorum. [no-quorum]"));
            }
        }
    }
}

fn status(error: FollowError) -> Status {
    match error {
        FollowError::OtherHistory => Status::failed_precondition(error.to_string()),
        FollowError::Purged => Status::out_of_range(error.to_string()),
        FollowError::Unreadable(_) => Status::unavailable(error.to_string()),
    }
}
