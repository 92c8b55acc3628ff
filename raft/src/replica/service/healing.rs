//! What a sound node gives a member that is being healed.

use std::sync::Arc;

use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryFutureExt, TryStreamExt};
use pitlink_ledger::NodeId;
use pitlink_proto::pb;
use pitlink_proto::tls::{Peer, Role};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Status, Streaming};

use crate::Unavailable;
use crate::form::Form;
use crate::replica::Core;
use crate::snapshot::sending;
use crate::state::SnapshotData;

impl Core {
    /// The caller may have forgotten its life, so that is not asked for. The testimony tells it.
    pub(super) fn patient<T>(&self, request: &Request<T>) -> Result<NodeId, Status> {
        self.check_not_damaged()?;
        match Peer::of(request)?.identity.role {
            Role::Node(_) if self.stopping.is_cancelled() => Err(Unavailable::Stopped.into()),
            Role::Node(id) if id == self.id => Err(Status::already_exists("This node runs.")),
            Role::Node(id) => self.admit_member(id).map(|()| id),
            _ => Err(Status::permission_denied("Only other nodes may call this.")),
        }
    }

    pub(super) fn testify(&self, patient: NodeId) -> pb::TestifyResponse {
        let ((vote, last), applied) = (self.log.extent(), self.store.progress().applied);
        pb::TestifyResponse {
            id: self.id.0,
            life: self.store.life().0,
            vote: vote.as_ref().map(Form::to_message),
            last: last.max(applied).as_ref().map(Form::to_message),
            applied: applied.as_ref().map(Form::to_message),
            members: self.status().to_message().members,
            heard: self.directory.heard(patient),
        }
    }
}

pub(super) fn lend(
    core: Arc<Core>,
    patient: NodeId,
    requests: Streaming<pb::LendRequest>,
) -> BoxStream<'static, Result<pb::LendResponse, Status>> {
    let (sender, pieces) = mpsc::channel(2);
    let mut responses = requests.map_ok(|request| request.answer.unwrap_or_default());
    let lending = tokio::spawn(async move {
        let sending = async {
            let held = sending::hear(&mut responses).await?.held;
            tracing::info!(to = %patient, "lending the state to a node that is being healed");
            let folder = SnapshotData::Live(core.store.clone()).into_folder();
            let folder = folder.map_err(sending::unreadable).await?;
            sending::send(folder, held, core.chunk_bytes, &sender, &mut responses).await
        };
        core.stopping.run_until_cancelled(sending).await.unwrap_or(Err(Unavailable::Stopped.into()))
    });
    let failure = stream::once(lending).filter_map(async |sent| sent.ok()?.err().map(Err));
    ReceiverStream::new(pieces)
        .map(|piece| Ok(pb::LendResponse { piece: Some(piece) }))
        .chain(failure)
        .boxed()
}
