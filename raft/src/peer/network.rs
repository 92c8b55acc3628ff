//! The calls that openraft makes on other members.

use std::future::ready;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_util::{FutureExt, Stream, StreamExt, TryStreamExt};
use openraft::base::{BoxFuture, BoxStream};
use openraft::errors::{RPCError, ReplicationClosed, StreamingError, Unreachable};
use openraft::network::{
    Backoff, NetBackoff, NetSnapshot, NetStreamAppend, NetTransferLeader, NetVote, RPCOption,
};
use openraft::raft::{
    SnapshotResponse, TransferLeaderRequest, TransferLeaderResponse, VoteRequest, VoteResponse,
};
use openraft::{LogIdOptionExt, RaftNetworkFactory};
use pitlink_ledger::NodeId;
use pitlink_proto::pb;
use tonic::Status;

use super::messages::{Append, Appended};
use super::{Client, Directory, Lane, pipeline, snapshot};
use crate::Member;
use crate::condition::Condition;
use crate::form::Form;
use crate::snapshot::policy::Transfers;
use crate::state::{Snapshot, SnapshotData};
use crate::types::{LogId, Types, Vote};

/// The pauses before a follower that cannot be reached is tried again. The last repeats.
const BACKOFF_MILLIS: [u64; 5] = [10, 25, 50, 100, 200];
/// A follower that took a snapshot and failed, as with a full disk, is likely to fail again.
const SNAPSHOT_RETRY_PAUSE: Duration = Duration::from_millis(500);
const SILENCE_CHECK_INTERVAL: Duration = Duration::from_millis(50);

type Called<T> = Result<T, RPCError<Types>>;

/// Takes a member's word on how many committed entries this node had synced.
pub(crate) type Overhear = Box<dyn Fn(NodeId, u64) -> Result<(), Status> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Network {
    /// Set as soon as Raft runs.
    pub overhear: Arc<OnceLock<Overhear>>,
    pub directory: Arc<Directory>,
    pub condition: Arc<Condition>,
    pub transfers: Transfers,
    pub chunk_bytes: usize,
}

impl RaftNetworkFactory<Types> for Network {
    type Network = Line;

    async fn new_client(&mut self, _: NodeId, member: &Option<Member>) -> Line {
        Line { network: self.clone(), member: member.clone(), heartbeats: false }
    }

    async fn new_heartbeat_client(&mut self, _: NodeId, member: &Option<Member>) -> Line {
        Line { network: self.clone(), member: member.clone(), heartbeats: true }
    }
}

/// The way to one member. openraft times heartbeats, votes and successions out itself.
pub(crate) struct Line {
    network: Network,
    member: Option<Member>,
    /// Whether its appends are heartbeats, which come one at a time.
    heartbeats: bool,
}

impl Line {
    /// Every call begins here, so this is where a dark or muted node falls silent.
    fn member(&self) -> Result<&Member, Status> {
        self.network.condition.check_may_send()?;
        self.member.as_ref().ok_or_else(|| Status::internal("the member has no address"))
    }

    fn client(&self, lane: Lane) -> Result<Client, Status> {
        Ok(self.network.directory.client(self.member()?, lane))
    }

    async fn heartbeat(&self, append: Append) -> Result<Appended, Status> {
        let request = pb::HeartbeatRequest { append: Some(append.to_message()) };
        let response = self.client(Lane::Control)?.heartbeat(request).await?;
        let appended = Appended::required(response.into_inner().append)?;
        if let Ok(matched) = appended {
            let kept = matched.min(append.leader_commit).next_index();
            self.network.directory.note_kept(self.member()?.id, kept);
        }
        Ok(appended)
    }

    async fn canvass(
        &self,
        asked: VoteRequest<Types>,
        pre_vote: bool,
    ) -> Result<VoteResponse<Types>, Status> {
        let request = pb::CanvassRequest {
            vote: Some(asked.vote.to_message()),
            last: asked.last_log_id.as_ref().map(Form::to_message),
            pre_vote,
            succession: asked.leadership_transfer,
        };
        let response = self.client(Lane::Control)?.canvass(request).await?;
        let pb::CanvassResponse { vote, last, granted, heard } = response.into_inner();
        let member = self.member()?.id;
        self.network.overhear.get().map_or(Ok(()), |overhear| overhear(member, heard))?;
        Ok(VoteResponse::new(Vote::required(vote)?, LogId::optional(last)?, granted))
    }
}

impl NetStreamAppend<Types> for Line {
    fn stream_append<'s, S>(
        &'s mut self,
        input: S,
        _: RPCOption,
    ) -> BoxFuture<'s, Called<BoxStream<'s, Called<Appended>>>>
    where
        S: Stream<Item = Append> + Send + Unpin + 'static,
    {
        let line: &Line = self;
        async move {
            let answers = if line.heartbeats {
                input.then(move |append| line.heartbeat(append)).boxed()
            } else {
                let condition = line.network.condition.clone();
                let input = input.take_while(move |_| ready(condition.check_may_send().is_ok()));
                let member = line.member().map_err(unreachable)?.id;
                let hang_up = move |status: &Status| {
                    if status.code() == tonic::Code::DeadlineExceeded {
                        line.network.directory.hang_up(member, Lane::Entries);
                    }
                };
                let client = line.client(Lane::Entries).map_err(unreachable)?;
                pipeline::replicate(client, input).inspect_err(hang_up).boxed()
            };
            Ok(answers.map_err(unreachable).boxed())
        }
        .boxed()
    }
}

impl NetVote<Types> for Line {
    async fn vote(
        &mut self,
        asked: VoteRequest<Types>,
        _: RPCOption,
    ) -> Called<VoteResponse<Types>> {
        self.canvass(asked, false).await.map_err(unreachable)
    }

    async fn pre_vote(
        &mut self,
        asked: VoteRequest<Types>,
        _: RPCOption,
    ) -> Called<VoteResponse<Types>> {
        self.canvass(asked, true).await.map_err(unreachable)
    }
}

impl NetTransferLeader<Types> for Line {
    async fn transfer_leader(
        &mut self,
        transfer: TransferLeaderRequest<Types>,
        _: RPCOption,
    ) -> Called<TransferLeaderResponse<Types>> {
        let request = pb::SucceedRequest {
            vote: Some(transfer.from_leader().to_message()),
            successor: transfer.to_node_id().0,
            last: transfer.last_log_id().map(Form::to_message),
        };
        let mut client = self.client(Lane::Control).map_err(unreachable)?;
        client.succeed(request).await.map(|_| Ok(())).map_err(unreachable)
    }
}

impl NetSnapshot<Types> for Line {
    type SnapshotData = SnapshotData;

    async fn full_snapshot(
        &mut self,
        vote: Vote,
        snapshot: Snapshot,
        cancel: impl Future<Output = ReplicationClosed> + Send + 'static,
        _: RPCOption,
    ) -> Result<SnapshotResponse<Types>, StreamingError<Types>> {
        let Network { directory, condition, transfers, chunk_bytes, .. } = &self.network;
        let member = self.member().map_err(unreachable)?;
        let send = async {
            let client = directory.unshared_client(member);
            let sent = snapshot::send(client, vote, snapshot, *chunk_bytes, transfers).await;
            if let Err(status) = &sent
                && status.code() != tonic::Code::Unavailable
            {
                tracing::warn!(to = %member.id, cause = status.message(), "a snapshot did not arrive");
                tokio::time::sleep(SNAPSHOT_RETRY_PAUSE).await;
            }
            sent
        };
        let silenced = async {
            loop {
                tokio::time::sleep(SILENCE_CHECK_INTERVAL).await;
                if let Err(status) = condition.check_may_send() {
                    return status;
                }
            }
        };
        tokio::select! {
            closed = cancel => Err(closed.into()),
            status = silenced => Err(unreachable(status).into()),
            sent = send => Ok(SnapshotResponse::new(sent.map_err(unreachable)?)),
        }
    }
}

impl NetBackoff<Types> for Line {
    fn backoff(&self) -> Option<Backoff> {
        let longest = std::iter::repeat(BACKOFF_MILLIS[BACKOFF_MILLIS.len() - 1]);
        Some(Backoff::new(BACKOFF_MILLIS.into_iter().chain(longest).map(Duration::from_millis)))
    }
}

/// Every failure is reported as this kind, the only one after which openraft pauses.
fn unreachable(status: Status) -> RPCError<Types> {
    Unreachable::from_string(status.message()).into()
}
