//! The service that changes the membership and runs drills.

mod drill;
mod jackpots;

use std::time::Duration;

use pitlink_ledger::{NodeId, Operation, Origin, RequestId, Topic};
use pitlink_proto::pb::admin_service_server::{AdminService, AdminServiceServer};
use pitlink_proto::pb::operator_service_server::OperatorService;
use pitlink_proto::tls::{Address, AddressError, Peer, Role};
use pitlink_proto::{Submission, Wire, pb};
use pitlink_raft::{Member, MembershipError, Report, TransferError};
use tokio::time::Instant;
use tonic::service::Routes;
use tonic::{Request, Response, Status};

pub(crate) use self::drill::is_reserved;
use self::jackpots::jackpots;
use crate::state::State;
use crate::upgrade_service;

/// A change can take a handover of the leadership and two commits.
const CHANGE_TIMEOUT: Duration = Duration::from_secs(10);
const REPORT_TIMEOUT: Duration = Duration::from_secs(1);

type Reply<T> = Result<Response<T>, Status>;

pub(crate) fn add_to(routes: Routes, state: &State) -> Routes {
    routes.add_service(AdminServiceServer::new(state.clone()))
}

#[tonic::async_trait]
impl AdminService for State {
    async fn inspect(&self, _: Request<pb::InspectRequest>) -> Reply<pb::InspectResponse> {
        let (status, reports) = tokio::join!(
            self.get_status(Request::new(pb::GetStatusRequest {})),
            self.replica.roll_call(Instant::now() + REPORT_TIMEOUT)
        );
        let versions = Some(upgrade_service::versions(self, &reports).await);
        let jackpots = jackpots(self, &reports).await;
        let health = reports.into_iter().filter_map(|(report, _)| health(report));
        Ok(Response::new(pb::InspectResponse {
            status: Some(status?.into_inner()),
            health: health.collect(),
            certificate_serial: self.credentials.serial().to_string(),
            heartbeat_millis: millis(self.replica.timing().heartbeat),
            versions,
            jackpots,
        }))
    }

    async fn list_revocations(
        &self,
        _: Request<pb::ListRevocationsRequest>,
    ) -> Reply<pb::ListRevocationsResponse> {
        self.catch_up().await?;
        let ledger = self.replica.ledger().await;
        let serials = ledger.revocations().map(|it| it.serial.to_string()).collect();
        Ok(Response::new(pb::ListRevocationsResponse { serials }))
    }

    async fn add_learner(
        &self,
        request: Request<pb::AddLearnerRequest>,
    ) -> Reply<pb::AddLearnerResponse> {
        let (origin, request) = (operator(&request)?, request.into_inner());
        let address = address(&request.address)?;
        let member =
            Member { id: NodeId(request.id), site: Wire::from_wire(request.site)?, address };
        let change = |state: State| async move {
            state.replica.add_learner(member.clone(), deadline()).await.map_err(refused)?;
            let Member { id, site, address } = member;
            Ok((pb::AddLearnerResponse {}, format!("Added node {id} of {site}, at {address}.")))
        };
        self.journalled(origin, request.request_id, change).await
    }

    async fn promote(&self, request: Request<pb::PromoteRequest>) -> Reply<pb::PromoteResponse> {
        let (origin, request) = (operator(&request)?, request.into_inner());
        let id = NodeId(request.id);
        let change = |state: State| async move {
            state.replica.promote(id, deadline()).await.map_err(refused)?;
            Ok((pb::PromoteResponse {}, format!("Made node {id} a voter.")))
        };
        self.journalled(origin, request.request_id, change).await
    }

    async fn remove_member(
        &self,
        request: Request<pb::RemoveMemberRequest>,
    ) -> Reply<pb::RemoveMemberResponse> {
        let (origin, request) = (operator(&request)?, request.into_inner());
        let id = NodeId(request.id);
        let others_vote =
            self.replica.status().members.iter().any(|it| it.voter && it.member.id != id);
        if id == self.id && others_vote {
            return Err(Status::unavailable(format!(
                "Node {id} could not journal its own removal. Ask another node, with --nodes."
            )));
        }
        let change = |state: State| async move {
            state.replica.remove_member(id, deadline()).await.map_err(refused)?;
            Ok((pb::RemoveMemberResponse {}, format!("Removed node {id}.")))
        };
        self.journalled(origin, request.request_id, change).await
    }

    async fn move_member(
        &self,
        request: Request<pb::MoveMemberRequest>,
    ) -> Reply<pb::MoveMemberResponse> {
        let (origin, request) = (operator(&request)?, request.into_inner());
        let (id, address) = (NodeId(request.id), address(&request.address)?);
        let change = |state: State| async move {
            state.replica.move_member(id, &address, deadline()).await.map_err(refused)?;
            Ok((pb::MoveMemberResponse {}, format!("Moved node {id} to {address}.")))
        };
        self.journalled(origin, request.request_id, change).await
    }

    async fn transfer_leadership(
        &self,
        request: Request<pb::TransferLeadershipRequest>,
    ) -> Reply<pb::TransferLeadershipResponse> {
        let (origin, request) = (operator(&request)?, request.into_inner());
        let (from, to) = (request.from.map(NodeId), request.to.map(NodeId));
        let change = |state: State| async move {
            let leader = match (state.replica.status().leader, from, to) {
                (Some(leader), Some(from), None) if leader != from => leader,
                _ => state.replica.transfer_leadership(to, deadline()).await.map_err(|error| {
                    match error {
                        TransferError::Unavailable(_) | TransferError::OtherElected(_) => {
                            Status::unavailable(error.to_string())
                        }
                        _ => Status::failed_precondition(error.to_string()),
                    }
                })?,
            };
            let reason = format!("Moved the leader's role to node {leader}.");
            Ok((pb::TransferLeadershipResponse { leader: leader.0 }, reason))
        };
        self.journalled(origin, request.request_id, change).await
    }

    async fn go_dark(&self, request: Request<pb::GoDarkRequest>) -> Reply<pb::GoDarkResponse> {
        let closing = drill::go_dark(self, operator(&request)?, request.into_inner()).await?;
        Ok(Response::new(pb::GoDarkResponse { closing_request_id: closing.to_wire() }))
    }
}

impl State {
    /// Makes a change that is safe to repeat, and journals the sentence that it returns. Both go on
    /// if the caller hangs up, or a change could go unrecorded.
    async fn journalled<T, F>(
        &self,
        origin: Origin,
        request_id: bytes::Bytes,
        change: impl FnOnce(State) -> F,
    ) -> Reply<T>
    where
        T: Send + 'static,
        F: Future<Output = Result<(T, String), Status>> + Send + 'static,
    {
        let id = RequestId::from_wire(request_id)?;
        // A node without a quorum says so early, and leaves the caller time for another.
        self.catch_up().await?;
        let (state, change) = (self.clone(), change(self.clone()));
        let work = tokio::spawn(async move {
            let (response, reason) = change.await?;
            tracing::info!("{reason}");
            let note =
                Submission { id, reason, ..Submission::new(Operation::Note(Topic::Membership)) };
            State::submit(&state, note, origin).await.map(|_| Response::new(response))
        });
        work.await.map_err(|error| Status::internal(error.to_string()))?
    }
}

fn health(Report { member, status, .. }: Report) -> Option<pb::NodeHealth> {
    match status {
        Ok(it) => Some(pb::NodeHealth {
            id: it.id.0,
            dark_millis: it.dark_for.map(millis),
            diverged_from: it.diverged_from.iter().map(|id| id.0).collect(),
            disk_stalled_millis: it.disk_stalled_for.map(millis),
            damaged: false,
            pits: it.pits.to_wire(),
        }),
        Err(cause) => cause.is_damaged().then(|| pb::NodeHealth {
            id: member.id.0,
            damaged: true,
            ..Default::default()
        }),
    }
}

fn address(text: &str) -> Result<Address, Status> {
    text.parse().map_err(|error: AddressError| Status::invalid_argument(error.to_string()))
}

fn operator<T>(request: &Request<T>) -> Result<Origin, Status> {
    match &Peer::of(request)?.identity.role {
        Role::Operator(name) => Ok(Origin::Operator(name.clone())),
        _ => Err(Status::permission_denied("This takes an operator's certificate.")),
    }
}

fn refused(error: MembershipError) -> Status {
    match error {
        MembershipError::Unavailable(cause) => cause.into(),
        _ => Status::failed_precondition(error.to_string()),
    }
}

fn deadline() -> Instant {
    Instant::now() + CHANGE_TIMEOUT
}

fn millis(duration: Duration) -> u64 {
    duration.as_millis().try_into().unwrap_or(u64::MAX)
}
