//! How a node and its cluster are doing. None of this needs a quorum.

use std::collections::BTreeMap;
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::join_all;
use openraft::ServerState;
use openraft::async_runtime::WatchReceiver;
use pitlink_ledger::{Build, NodeId, PitName, Position, Timestamp};
use pitlink_proto::{Malformed, Wire, pb};
use tokio::time::{Instant, timeout_at};

use super::Replica;
use super::core::Core;
use super::upkeep::OUT_OF_SERVICE;
use crate::form::Form;
use crate::peer::Lane;
use crate::types::LogId;
use crate::{JournalHash, Member, Roster};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A leader that has lost its quorum keeps this role until it hears of another.
    Leader,
    Follower,
    Candidate,
    Learner,
    Stopped,
}

/// A node as it sees itself. Log indexes count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Status {
    pub id: NodeId,
    pub role: Role,
    /// The last leader that it knew of, which may be gone. Only a barrier shows a live quorum.
    pub leader: Option<NodeId>,
    pub term: u64,
    pub last_log_index: Option<u64>,
    /// Taken at the same moment as the journal's position and hash.
    pub applied_index: Option<u64>,
    pub snapshot_index: Option<u64>,
    pub purged_index: Option<u64>,
    pub journal_position: Position,
    pub journal_hash: JournalHash,
    pub members: Vec<MemberStatus>,
    /// How much longer it stays dark for a drill.
    pub dark_for: Option<Duration>,
    /// For how long one write of the log, or one apply, has hung.
    pub disk_stalled_for: Option<Duration>,
    /// The members whose journal or hot state was found to differ from its own.
    pub diverged_from: Vec<NodeId>,
    /// When it last compared itself with each member. One that never answered is absent.
    pub compared_at: BTreeMap<NodeId, Timestamp>,
    /// The pits whose agents have a session with it.
    pub pits: Vec<PitName>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemberStatus {
    pub member: Member,
    /// Otherwise it is a learner.
    pub voter: bool,
    /// How far it has synced the log. Only the leader knows.
    pub matched_index: Option<u64>,
}

/// A member, and what it said of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub member: Member,
    pub voter: bool,
    pub status: Result<Status, Unreachable>,
}

/// Why a member gave no status.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unreachable(pub String);

impl Unreachable {
    /// Whether it runs, and waits to be healed.
    pub fn is_damaged(&self) -> bool {
        self.0.starts_with(OUT_OF_SERVICE)
    }
}

impl Replica {
    pub fn status(&self) -> Status {
        self.0.core.status()
    }

    /// Asks all members at once, this one included. They are in the order of their ids.
    pub async fn cluster_status(&self, deadline: Instant) -> Vec<Report> {
        let reports = self.ask_all(pb::ReportRequest { builds: false }, deadline).await;
        reports.into_iter().map(|(report, _)| report).collect()
    }

    /// Like [`Replica::cluster_status`], with what each member that answers runs.
    pub async fn roll_call(&self, deadline: Instant) -> Vec<(Report, Option<Roster>)> {
        self.ask_all(pb::ReportRequest { builds: true }, deadline).await
    }

    async fn ask_all(
        &self,
        request: pb::ReportRequest,
        deadline: Instant,
    ) -> Vec<(Report, Option<Roster>)> {
        let core = &*self.0.core;
        let ask = async |MemberStatus { member, voter, .. }| {
            let answer = match member.id == core.id {
                true => (core.check_not_damaged().map(|()| core.report(request)))
                    .map_err(|status| Unreachable(status.message().to_owned())),
                false => ask(core, &member, request, deadline).await,
            };
            let roster = answer.as_ref().ok().filter(|_| request.builds).map(roster);
            let status = answer.and_then(|answer| {
                Status::from_message(answer).map_err(|error| Unreachable(error.to_string()))
            });
            (Report { member, voter, status }, roster)
        };
        join_all(self.status().members.into_iter().map(ask).collect::<Vec<_>>()).await
    }
}

async fn ask(
    core: &Core,
    member: &Member,
    request: pb::ReportRequest,
    deadline: Instant,
) -> Result<pb::ReportResponse, Unreachable> {
    let mut client = core.directory.client(member, Lane::Control);
    match timeout_at(deadline, client.report(request)).await {
        Ok(Ok(report)) => Ok(report.into_inner()),
        Ok(Err(status)) => Err(Unreachable(status.message().to_owned())),
        Err(_) => Err(Unreachable("it did not answer in time".into())),
    }
}

/// A node of level 0 passes over the question, and cannot tell what its agents run.
fn roster(report: &pb::ReportResponse) -> Roster {
    let agents = report.agents.iter().cloned().filter_map(|pb::PitBuild { pit, build }| {
        Some((Wire::from_wire(pit).ok()?, Wire::from_wire(build).ok()?))
    });
    let build = Build::from_wire(report.build.clone()).unwrap_or_else(|_| Build::unannounced());
    let attendants = Wire::from_wire(report.attendants.clone()).unwrap_or_default();
    Roster { build, agents: agents.collect(), attendants }
}

impl Core {
    pub(crate) fn report(&self, request: pb::ReportRequest) -> pb::ReportResponse {
        let mut report = pb::ReportResponse { kept: self.kept(), ..self.status().to_message() };
        if request.builds {
            let Roster { build, agents, attendants } = self.observer.roster();
            report.attendants = attendants.to_wire();
            let agent = |(pit, build): &(PitName, Build)| pb::PitBuild {
                pit: pit.to_wire(),
                build: build.to_wire(),
            };
            (report.build, report.agents) = (build.to_wire(), agents.iter().map(agent).collect());
        }
        report
    }

    pub(crate) fn status(&self) -> Status {
        let progress = self.store.progress();
        let metrics = self.raft.metrics().borrow_watched().clone();
        let (membership, index) =
            (&metrics.membership_config, |id: Option<LogId>| id.map(|id| id.index));
        let members =
            membership.nodes().flat_map(|(_, member)| member).map(|member| MemberStatus {
                member: member.clone(),
                voter: membership.voter_ids().any(|id| id == member.id),
                matched_index: index(
                    metrics.replication.as_ref().and_then(|all| *all.get(&member.id)?),
                ),
            });
        let comparisons = self.comparisons.lock().clone();
        Status {
            id: self.id,
            role: match metrics.state {
                _ if self.stopping.is_cancelled() => Role::Stopped,
                ServerState::Leader => Role::Leader,
                ServerState::Follower => Role::Follower,
                ServerState::Candidate => Role::Candidate,
                ServerState::Learner => Role::Learner,
                ServerState::Shutdown => Role::Stopped,
            },
            leader: metrics.current_leader,
            term: metrics.current_term,
            // The metrics are published a moment after the applier's progress.
            last_log_index: metrics.last_log_index.max(index(progress.applied)),
            applied_index: index(progress.applied),
            snapshot_index: index(metrics.snapshot),
            purged_index: index(metrics.purged),
            journal_position: progress.position,
            journal_hash: progress.hash,
            members: members.collect(),
            pits: self.observer.pits(),
            dark_for: self.condition.dark_for(),
            disk_stalled_for: self.disk_stalled_for(),
            diverged_from: comparisons
                .iter()
                .filter(|(_, it)| it.differs())
                .map(|(id, _)| *id)
                .collect(),
            compared_at: comparisons.iter().map(|(id, it)| (*id, it.at)).collect(),
        }
    }
}

const STANDINGS: [(Role, pb::Standing); 5] = [
    (Role::Leader, pb::Standing::Leader),
    (Role::Follower, pb::Standing::Follower),
    (Role::Candidate, pb::Standing::Candidate),
    (Role::Learner, pb::Standing::Learner),
    (Role::Stopped, pb::Standing::Stopped),
];

impl Form for Status {
    type Message = pb::ReportResponse;

    fn to_message(&self) -> pb::ReportResponse {
        let standing = STANDINGS.iter().find(|(role, _)| *role == self.role);
        let members = self.members.iter().map(|it| pb::MemberReport {
            member: Some(it.member.to_message()),
            voter: it.voter,
            matched_index: it.matched_index,
        });
        let millis = |time: Duration| u64::try_from(time.as_millis()).unwrap_or(u64::MAX);
        pb::ReportResponse {
            id: self.id.0,
            standing: standing.map(|(_, standing)| *standing).unwrap_or_default().into(),
            leader: self.leader.map(|id| id.0),
            term: self.term,
            last_log_index: self.last_log_index,
            applied_index: self.applied_index,
            snapshot_index: self.snapshot_index,
            purged_index: self.purged_index,
            journal_position: self.journal_position.0,
            journal_hash: Bytes::copy_from_slice(&self.journal_hash.0),
            members: members.collect(),
            pits: self.pits.iter().map(ToString::to_string).collect(),
            dark_for_millis: self.dark_for.map(millis),
            disk_stalled_for_millis: self.disk_stalled_for.map(millis),
            diverged_from: self.diverged_from.iter().map(|id| id.0).collect(),
            compared_at: self.compared_at.iter().map(|(id, at)| (id.0, at.0)).collect(),
            build: None,
            agents: Vec::new(),
            attendants: Vec::new(),
            kept: 0,
        }
    }

    fn from_message(report: pb::ReportResponse) -> Result<Status, Malformed> {
        let role = STANDINGS.iter().find(|(_, standing)| *standing == report.standing());
        let members =
            report.members.into_iter().map(|pb::MemberReport { member, voter, matched_index }| {
                Ok(MemberStatus { member: Member::required(member)?, voter, matched_index })
            });
        Ok(Status {
            id: NodeId(report.id),
            role: role.ok_or_else(|| Malformed::new("an unknown role"))?.0,
            leader: report.leader.map(NodeId),
            term: report.term,
            last_log_index: report.last_log_index,
            applied_index: report.applied_index,
            snapshot_index: report.snapshot_index,
            purged_index: report.purged_index,
            journal_position: Position(report.journal_position),
            journal_hash: JournalHash::try_from(&*report.journal_hash)?,
            members: members.collect::<Result<_, Malformed>>()?,
            pits: report
                .pits
                .iter()
                .map(|pit| pit.parse().map_err(Malformed::new))
                .collect::<Result<_, _>>()?,
            dark_for: report.dark_for_millis.map(Duration::from_millis),
            disk_stalled_for: report.disk_stalled_for_millis.map(Duration::from_millis),
            diverged_from: report.diverged_from.into_iter().map(NodeId).collect(),
            compared_at: report
                .compared_at
                .into_iter()
                .map(|(id, at)| (NodeId(id), Timestamp(at)))
                .collect(),
        })
    }
}
