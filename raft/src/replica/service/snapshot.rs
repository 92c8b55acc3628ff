//! The follower's side of a snapshot transfer. Until its last step, a failure changes nothing.

use std::io;

use pitlink_ledger::NodeId;
use pitlink_ledger::faults::crash_point;
use pitlink_proto::Malformed;
use pitlink_proto::pb::install_snapshot_request::Kind as Heard;
use pitlink_proto::pb::install_snapshot_response::Kind as Sent;
use pitlink_proto::pb::{InstallSnapshotRequest, InstallSnapshotResponse, Nothing};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tonic::{Status, Streaming};

use crate::form::Form;
use crate::replica::Core;
use crate::rocks::blocking;
use crate::snapshot::{SILENCE_MAX, Unpacker};
use crate::state::{Snapshot, SnapshotData, Store};
use crate::types::{LogId, Vote};
use crate::version::Format;
use crate::{FORMAT, Unavailable};

pub(super) type Responses = mpsc::Sender<Result<InstallSnapshotResponse, Status>>;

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
    respond(&responses, received.map(|vote| Sent::Done(vote.to_message()))).await;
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

    let folder = core.store.scratch.reserve();
    let mut unpacker = blocking(|| Unpacker::new(folder)).await.map_err(not_stored)?;
    let total_bytes = loop {
        core.condition.check_not_dark()?;
        respond(responses, Ok(Sent::GoOn(Nothing {}))).await;
        match hear(&mut requests).await? {
            Heard::Chunk(chunk) => {
                let taken = blocking(move || unpacker.take(&chunk).map(|()| unpacker));
                unpacker = taken.await.map_err(not_stored)?;
                crash_point("mid-snapshot-receive");
            }
            Heard::End(total_bytes) => break total_bytes,
            Heard::Offer(_) => return Err(Malformed::new("a second offer").into()),
        }
    };
    let inspected = blocking(move || {
        let folder = unpacker.finish(total_bytes)?;
        Ok((Store::inspect(&folder)?, folder))
    });
    let (meta, folder) = inspected.await.map_err(not_stored)?;
    // A sender that was deposed meanwhile may have applied entries of its successor.
    let of_later_leader = meta.last_log_id.is_some_and(|last| last.leader_id > vote.leader_id);
    if meta.last_log_id < at_least || of_later_leader {
        return Err(Status::aborted("the snapshot is not the one that was offered"));
    }

    let index = meta.last_log_id.map(|last| last.index);
    let snapshot = Snapshot { meta, snapshot: SnapshotData::Received(folder) };
    let response = core.raft.install_full_snapshot(vote, snapshot).await;
    let own = response.map_err(|_| Unavailable::Stopped)?.vote;
    tracing::info!(from = %caller, index, total_bytes, "received a snapshot");
    Ok(own)
}

async fn hear(requests: &mut Streaming<InstallSnapshotRequest>) -> Result<Heard, Status> {
    let request = timeout(SILENCE_MAX, requests.message()).await;
    let request =
        request.map_err(|_| Status::deadline_exceeded("the leader has stopped sending"))??;
    request
        .and_then(|request| request.kind)
        .ok_or_else(|| Status::aborted("the transfer broke off"))
}

async fn respond(responses: &Responses, kind: Result<Sent, Status>) {
    let response = kind.map(|kind| InstallSnapshotResponse { kind: Some(kind) });
    // If the leader has gone, the next read says so.
    let _ = timeout(SILENCE_MAX, responses.send(response)).await;
}

fn not_stored(error: io::Error) -> Status {
    Status::aborted(format!("the snapshot cannot be stored: {error}"))
}
