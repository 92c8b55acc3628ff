//! The service that operators and auditors call.

use std::cmp::Reverse;
use std::time::{Duration, UNIX_EPOCH};

use pitlink_ledger::{
    Finding, Floor, FloorAnnex, HitId, Operation, Origin, RequestId, Subject, Timestamp,
};
use pitlink_proto::pb::operator_service_server::OperatorService;
use pitlink_proto::tls::{Peer, Role};
use pitlink_proto::{Submission, Wire, pb};
use pitlink_raft::Archive;
use tokio::time::Instant;
use tonic::{Request, Response, Status};

use crate::state::State;

/// Short, because `status` is what people run when a member is down.
const STATUS_TIMEOUT: Duration = Duration::from_secs(1);

type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl OperatorService for State {
    async fn submit(&self, request: Request<pb::SubmitRequest>) -> Reply<pb::SubmitResponse> {
        let Role::Operator(name) = Peer::of(&request)?.identity.role.clone() else {
            return Err(Status::permission_denied("This takes an operator's certificate."));
        };
        let submission = Submission::from_wire(request.into_inner().submission)?;
        let (answer, hit) = State::submit(self, submission, Origin::Operator(name)).await?;
        let annex = match hit.as_ref().map(|hit| hit.id) {
            Some(id) => self.read_archive(move |archive| archive.hit_annex(id)).await?.to_wire(),
            None => None,
        };
        Ok(Response::new(pb::SubmitResponse {
            answer: answer.to_wire(),
            hit: hit.to_wire(),
            annex,
        }))
    }

    /// The ledger is held only while it is copied, so no rehearsal's reading holds up an entry.
    async fn rehearse(&self, request: Request<pb::RehearseRequest>) -> Reply<pb::RehearseResponse> {
        let operation = Operation::from_wire(request.into_inner().operation)?;
        self.catch_up().await?;
        let at = Timestamp(UNIX_EPOCH.elapsed().unwrap_or_default().to_wire());
        let times = (at, self.replica.clock().now().unwrap_or_default());
        let copy = self.replica.ledger().await.clone();
        let rehearsing = self.read_archive(move |archive| {
            archive.with_history(|history| copy.rehearse(times, operation, history))?
        });
        Ok(Response::new(pb::RehearseResponse { rehearsal: rehearsing.await?.to_wire() }))
    }

    async fn get_answer(
        &self,
        request: Request<pb::GetAnswerRequest>,
    ) -> Reply<pb::GetAnswerResponse> {
        let id = RequestId::from_wire(request.into_inner().request_id)?;
        self.catch_up().await?;
        let answer = self.read_archive(move |archive| archive.answer(id)).await?;
        Ok(Response::new(pb::GetAnswerResponse { answer: answer.to_wire() }))
    }

    async fn get_status(&self, _: Request<pb::GetStatusRequest>) -> Reply<pb::GetStatusResponse> {
        let deadline = Instant::now() + STATUS_TIMEOUT;
        let (barrier, members) =
            tokio::join!(self.replica.barrier(deadline), self.replica.cluster_status(deadline));
        let nodes = members.into_iter().map(|report| pb::NodeReport {
            id: report.member.id.0,
            site: report.member.site.to_wire(),
            address: report.member.address.to_string(),
            voter: report.voter,
            progress: report.status.ok().map(|status| pb::NodeProgress {
                leader: status.leader.to_wire(),
                term: status.term,
                applied_index: status.applied_index.unwrap_or_default(),
                journal_position: status.journal_position.0,
                journal_hash: status.journal_hash.0.to_vec().into(),
            }),
        });
        Ok(Response::new(pb::GetStatusResponse {
            cluster: self.cluster.to_wire(),
            node: self.id.0,
            quorum: barrier.is_ok(),
            nodes: nodes.collect(),
        }))
    }

    async fn get_floor(
        &self,
        request: Request<pb::GetFloorRequest>,
    ) -> Reply<pb::GetFloorResponse> {
        let proposed = Option::<Floor>::from_wire(request.into_inner().proposed)?;
        self.catch_up().await?;
        let ledger = self.replica.ledger().await;
        let errors = proposed.map(|floor| ledger.floor_errors(&floor)).unwrap_or_default();
        Ok(Response::new(pb::GetFloorResponse {
            version: ledger.head().floor_version.0,
            floor: ledger.floor().to_wire(),
            annex: Some(&ledger.supplement().floor)
                .filter(|it| **it != FloorAnnex::default())
                .map(Wire::to_wire),
            errors: errors.into_iter().map(floor_error).collect(),
        }))
    }

    async fn list_meters(
        &self,
        _: Request<pb::ListMetersRequest>,
    ) -> Reply<pb::ListMetersResponse> {
        self.catch_up().await?;
        let ledger = self.replica.ledger().await;
        Ok(Response::new(pb::ListMetersResponse {
            position: ledger.head().position.0,
            meters: ledger.meter_readings().map(|reading| reading.to_wire()).collect(),
            suspense: ledger.head().suspense.to_wire(),
        }))
    }

    async fn list_hits(
        &self,
        request: Request<pb::ListHitsRequest>,
    ) -> Reply<pb::ListHitsResponse> {
        let pb::ListHitsRequest { before, limit, unsettled, owed } = request.into_inner();
        let (before, limit) = (before.map(HitId), page(limit));
        self.catch_up().await?;
        let ledger = self.replica.ledger().await;
        let closed = ledger.head().reconciling.then(|| ledger.head().position.next());
        let reopened = closed.unwrap_or(ledger.supplement().reopened).0;
        let (hits, annexes) = if unsettled || owed {
            let mut hits: Vec<_> = match owed {
                true => ledger.open_dues().map(|(hit, _)| hit).filter(|_| !unsettled).collect(),
                false => ledger.unsettled_hits().collect(),
            };
            hits.retain(|hit| before.is_none_or(|id| hit.id < id));
            hits.sort_by_key(|hit| Reverse(hit.id));
            hits.truncate(limit);
            let annexes = hits.iter().filter_map(|hit| ledger.hit_annex(hit.id));
            (hits.iter().map(|hit| hit.to_wire()).collect(), annexes.map(Wire::to_wire).collect())
        } else {
            drop(ledger);
            let reading = self.read_archive(move |archive| {
                let hits = archive.hits(before, limit)?;
                let ids = hits.last().zip(hits.first()).map(|(old, new)| old.id..new.id.next());
                Ok((hits.to_wire(), archive.hit_annexes(ids.unwrap_or_default())?.to_wire()))
            });
            reading.await?
        };
        Ok(Response::new(pb::ListHitsResponse { hits, annexes, reopened }))
    }

    async fn read_journal(
        &self,
        request: Request<pb::ReadJournalRequest>,
    ) -> Reply<pb::ReadJournalResponse> {
        let pb::ReadJournalRequest { from, limit } = request.into_inner();
        self.catch_up().await?;
        let entries = self.read_archive(move |it| it.chain(from.into(), page(limit))).await?;
        let last = self.replica.ledger().await.head().position.0;
        Ok(Response::new(pb::ReadJournalResponse { entries, last }))
    }

    async fn list_staff(&self, _: Request<pb::ListStaffRequest>) -> Reply<pb::ListStaffResponse> {
        self.catch_up().await?;
        let ledger = self.replica.ledger().await;
        let staff = ledger.staff().map(|member| pb::StaffMember {
            name: member.name.to_wire(),
            rank: member.rank.to_wire(),
            sites: member.sites.to_wire(),
            revoked: member.revoked,
        });
        Ok(Response::new(pb::ListStaffResponse { staff: staff.collect() }))
    }
}

fn page(limit: u32) -> usize {
    match limit as usize {
        0 => Archive::PAGE_ROWS_MAX,
        limit => limit.min(Archive::PAGE_ROWS_MAX),
    }
}

fn floor_error(Finding { subject, key, message }: Finding) -> pb::FloorError {
    let index = |index: usize| u32::try_from(index).ok();
    let (link, meter, table) = match subject {
        Subject::Floor => (None, None, None),
        Subject::Link(link) => (index(link), None, None),
        Subject::Meter { link, meter } => (index(link), index(meter), None),
        Subject::Table(table) => (None, None, index(table)),
    };
    pb::FloorError { link, meter, table, key: key.to_owned(), message }
}
