//! The answering side of the peer protocol.

mod admission;
mod healing;
mod snapshot;

use std::future::ready;
use std::sync::{Arc, OnceLock};

use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use openraft::raft::{TransferLeaderRequest, VoteRequest};
use pitlink_ledger::NodeId;
use pitlink_proto::Malformed;
use pitlink_proto::pb::change_members_request::Kind as Change;
use pitlink_proto::pb::peer_service_server::{PeerService, PeerServiceServer};
use pitlink_proto::pb::{self, abdicate_response};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use super::Core;
use crate::Unavailable;
use crate::batch::{self, Tag};
use crate::form::Form;
use crate::peer::{Append, MESSAGE_BYTES_MAX};
use crate::types::{LogId, Vote};

/// The service to mount on the node's gRPC server.
pub type PeerServer = PeerServiceServer<PeerHandler>;

type Answered<T> = Result<Response<T>, Status>;

pub struct PeerHandler(Arc<Core>);

impl PeerHandler {
    pub(crate) fn server(core: Arc<Core>) -> PeerServer {
        PeerServiceServer::new(PeerHandler(core)).max_decoding_message_size(MESSAGE_BYTES_MAX)
    }

    fn member<T>(&self, request: &Request<T>) -> Result<NodeId, Status> {
        let caller = self.0.caller(request)?;
        self.0.admit_member(caller).map(|()| caller)
    }

    /// Ends a call when the replica stops, so that it does not hold up the server's shutdown.
    async fn answer<T>(&self, work: impl Future<Output = Result<T, Status>>) -> Answered<T> {
        let done = self.0.stopping.run_until_cancelled(work).await;
        done.ok_or(Unavailable::Stopped)?.map(Response::new)
    }
}

#[tonic::async_trait]
impl PeerService for PeerHandler {
    type AppendStream = BoxStream<'static, Result<pb::AppendResponse, Status>>;
    type InstallSnapshotStream = ReceiverStream<Result<pb::InstallSnapshotResponse, Status>>;
    type LendStream = BoxStream<'static, Result<pb::LendResponse, Status>>;

    async fn append(
        &self,
        request: Request<Streaming<pb::AppendRequest>>,
    ) -> Answered<Self::AppendStream> {
        let (core, caller) = (self.0.clone(), self.0.caller(&request)?);
        let admit = move |message| {
            let append = Append::from_message(message)?;
            core.admit_leader(caller, &append.vote).map(|()| append)
        };
        // Raft's input cannot carry an error, so the first one ends it and is sent after the answers.
        let failure = Arc::new(OnceLock::new());
        let noted = failure.clone();
        let input = request.into_inner().scan((), move |(), message| {
            ready(message.and_then(&admit).map_err(|status| noted.set(status)).ok())
        });
        let input = input.take_until(self.0.stopping.clone().cancelled_owned());
        let answers = self.0.raft.stream_append(input).map_ok(|answer| answer.to_message());
        let failure = stream::once(async move { stream::iter(failure.get().cloned().map(Err)) });
        Ok(Response::new(answers.map_err(stopped).chain(failure.flatten()).boxed()))
    }

    async fn heartbeat(
        &self,
        request: Request<pb::HeartbeatRequest>,
    ) -> Answered<pb::HeartbeatResponse> {
        let caller = self.0.caller(&request)?;
        let append = Append::required(request.into_inner().append)?;
        self.0.admit_leader(caller, &append.vote)?;
        let previous = append.prev_log_id;
        let last = append.entries.last().map(|entry| entry.log_id).or(previous);
        self.answer(async {
            let answer = self.0.raft.append_entries(append).await.map_err(stopped)?;
            Ok(pb::HeartbeatResponse {
                append: Some(answer.into_stream_result(previous, last).to_message()),
            })
        })
        .await
    }

    async fn canvass(&self, request: Request<pb::CanvassRequest>) -> Answered<pb::CanvassResponse> {
        let caller = self.0.caller(&request)?;
        let pb::CanvassRequest { vote, last, pre_vote, succession } = request.into_inner();
        let (vote, last_log_id) = (Vote::required(vote)?, LogId::optional(last)?);
        self.0.admit_candidate(caller, &vote, last_log_id)?;
        let asked = VoteRequest { vote, last_log_id, leadership_transfer: succession };
        self.answer(async {
            let raft = &self.0.raft;
            let answer = if pre_vote { raft.pre_vote(asked).await } else { raft.vote(asked).await };
            let answer = answer.map_err(stopped)?;
            Ok(pb::CanvassResponse {
                vote: Some(answer.vote.to_message()),
                last: answer.last_log_id.as_ref().map(Form::to_message),
                granted: answer.vote_granted,
                heard: self.0.directory.heard(caller),
            })
        })
        .await
    }

    async fn install_snapshot(
        &self,
        request: Request<Streaming<pb::InstallSnapshotRequest>>,
    ) -> Answered<Self::InstallSnapshotStream> {
        let (core, caller) = (self.0.clone(), self.0.caller(&request)?);
        let (responses, sent) = mpsc::channel(4);
        tokio::spawn(async move {
            snapshot::receive(&core, caller, request.into_inner(), responses).await;
        });
        Ok(Response::new(ReceiverStream::new(sent)))
    }

    async fn succeed(&self, request: Request<pb::SucceedRequest>) -> Answered<pb::SucceedResponse> {
        let caller = self.0.caller(&request)?;
        let pb::SucceedRequest { vote, successor, last } = request.into_inner();
        let vote = Vote::required(vote)?;
        self.0.admit_leader(caller, &vote)?;
        let transfer = TransferLeaderRequest::new(vote, NodeId(successor), LogId::optional(last)?);
        self.answer(async {
            let handled = self.0.raft.handle_transfer_leader(transfer).await.map_err(stopped)?;
            handled.map_err(|error| Status::failed_precondition(error.to_string()))?;
            Ok(pb::SucceedResponse {})
        })
        .await
    }

    async fn abdicate(
        &self,
        request: Request<pb::AbdicateRequest>,
    ) -> Answered<pb::AbdicateResponse> {
        self.member(&request)?;
        self.answer(async {
            let kind = match self.0.abdicate(request.into_inner().successor.map(NodeId)).await? {
                Some(successor) => abdicate_response::Kind::Successor(successor.0),
                None => abdicate_response::Kind::NoSuccessor(pb::Nothing {}),
            };
            Ok(pb::AbdicateResponse { kind: Some(kind) })
        })
        .await
    }

    async fn forward(&self, request: Request<pb::ForwardRequest>) -> Answered<pb::ForwardResponse> {
        let proposer = self.member(&request)?;
        let pb::ForwardRequest { number, commands } = request.into_inner();
        if commands.len() > batch::BATCH_BYTES_MAX {
            return Err(Status::invalid_argument("The batch is too large to replicate."));
        }
        self.answer(async {
            batch::check(commands.clone()).await?;
            Ok(pb::ForwardResponse {
                index: self.0.write(Tag { proposer, number }, commands).await?,
            })
        })
        .await
    }

    async fn read_index(
        &self,
        request: Request<pb::ReadIndexRequest>,
    ) -> Answered<pb::ReadIndexResponse> {
        self.member(&request)?;
        let clock = &self.0.clock;
        clock.advance(request.into_inner().clock.into());
        self.answer(async {
            let index = self.0.read_index().await?;
            Ok(pb::ReadIndexResponse { index, clock: clock.now().unwrap_or_default().0 })
        })
        .await
    }

    async fn report(&self, request: Request<pb::ReportRequest>) -> Answered<pb::ReportResponse> {
        self.0.admit_member(self.0.caller_even_in_the_dark(&request)?)?;
        Ok(Response::new(self.0.report(request.into_inner())))
    }

    async fn change_members(
        &self,
        request: Request<pb::ChangeMembersRequest>,
    ) -> Answered<pb::ChangeMembersResponse> {
        let caller = self.0.caller(&request)?;
        let asked = request.into_inner().kind.ok_or_else(Malformed::missing)?;
        // A node that has removed itself may ask again, if the first answer was lost.
        if asked != Change::Remove(caller.0) {
            self.0.admit_member(caller)?;
        }
        self.answer(async {
            Ok(pb::ChangeMembersResponse { kind: Some(self.0.change_members(asked).await?) })
        })
        .await
    }

    async fn compare(&self, request: Request<pb::CompareRequest>) -> Answered<pb::CompareResponse> {
        self.member(&request)?;
        self.answer(self.0.answer_comparison(request.into_inner())).await
    }

    async fn testify(&self, request: Request<pb::TestifyRequest>) -> Answered<pb::TestifyResponse> {
        Ok(Response::new(self.0.testify(self.0.patient(&request)?)))
    }

    async fn lend(
        &self,
        request: Request<Streaming<pb::LendRequest>>,
    ) -> Answered<Self::LendStream> {
        let patient = self.0.patient(&request)?;
        Ok(Response::new(healing::lend(self.0.clone(), patient, request.into_inner())))
    }
}

fn stopped(_: impl std::error::Error) -> Status {
    Unavailable::Stopped.into()
}
