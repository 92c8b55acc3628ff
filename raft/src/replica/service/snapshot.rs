//! The follower's side of a snapshot transfer. Until its last step, a failure changes nothing.

use pitlink_ledger::NodeId;
use pitlink_proto::Malformed;
use pitlink_proto::pb::install_snapshot_request::Kind as Heard;
use pitlink_proto::pb::install_snapshot_response::Kind as Sent;
use pitlink_proto::pb::{InstallSnapshotRequest, InstallSnapshotResponse};
use tonic::{Status, Streaming};

use crate::form::Form;
use crate::replica::Core;
use crate::snapshot::receiving::{self, Received, Responses, hear, respond};
use crate::state::{Snapshot, SnapshotData};
use crate::types::{LogId, Vote};
use crate::version::Format;
use crate::{FORMAT, Unavailable, data_dir};

pub(super) async fn receive(
    core: &Core,
    caller: NodeId,
    requests: Streaming<InstallSnapshotRequest>,
    responses: Responses,
) {
    let received = core.stopping.run_until_cancelled(install(core, caller, requests, &responses));
    let received = received.await.unwrap_or_else(|| Err(Unavailable::Stopped.into()));
    if let Err(status) = &received {
        tracing::warn!(from = %caller, cause = status.message(), "a snapshot was not installed");
    }
    let done = |vote: Vote| InstallSnapshotResponse {
        kind: Some(Sent::Done(vote.to_message())),
        held: Vec::new(),
    };
    respond(&responses, received.map(done)).await;
}

async fn install(
    core: &Core,
    caller: NodeId,
    mut requests: Streaming<InstallSnapshotRequest>,
    responses: &Responses,
) -> Result<Vote, Status> {
    let Heard::Offer(offer) = hear(&mut requests).await? else {
        return Err(Malformed::new("a snapshot begins with an offer").into());
    };
    let (vote, at_least) = (Vote::required(offer.vote)?, LogId::optional(offer.at_least)?);
    core.admit_leader(caller, &vote)?;
    if Format::known(offer.format).is_none() {
        return Err(Status::failed_precondition(format!(
            "the snapshot is in data format {}, and this node reads only formats 1 to {FORMAT}; upgrade it",
            offer.format
        )));
    }
    let own = core.view().vote;
    if own > vote {
        return Ok(own);
    }
    let _only_one =
        core.receiving.try_lock().map_err(|_| Status::unavailable("another is coming"))?;

    let (incoming, folder) = (data_dir::incoming(&core.dir), core.store.scratch.reserve());
    let awake = |_| core.condition.check_not_dark();
    let Received { meta, folder, total_bytes, new_bytes } =
        receiving::receive(&incoming, folder, &mut requests, responses, awake).await?;
    // A sender that was deposed meanwhile may have applied entries of its successor.
    let of_later_leader = meta.last_log_id.is_some_and(|last| last.leader_id > vote.leader_id);
    if meta.last_log_id < at_least || of_later_leader {
        return Err(Status::aborted("the snapshot is not the one that was offered"));
    }

    let index = meta.last_log_id.map(|last| last.index);
    let snapshot = Snapshot { meta, snapshot: SnapshotData::Received(folder) };
    let response = core.raft.install_full_snapshot(vote, snapshot).await;
    let own = response.map_err(|_| Unavailable::Stopped)?.vote;
    tracing::info!(from = %caller, index, new_bytes, total_bytes, "received a snapshot");
    Ok(own)
}
