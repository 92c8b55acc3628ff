//! Moving the leader's role on purpose, which costs a round trip or two instead of a timeout.

use std::cmp::Reverse;
use std::time::Duration;

use openraft::async_runtime::WatchReceiver;
use pitlink_ledger::NodeId;
use pitlink_proto::pb::{self, abdicate_response};
use tokio::time::{Instant, timeout};
use tonic::Status;

use super::Replica;
use super::core::{Core, Leader};
use crate::peer::Lane;
use crate::{Member, TransferError, Unavailable};

impl Replica {
    /// Makes `to` the leader, or else the voter that is most up to date, and returns who leads.
    /// It works on any node.
    pub async fn transfer_leadership(
        &self,
        to: Option<NodeId>,
        deadline: Instant,
    ) -> Result<NodeId, TransferError> {
        let core = &*self.0.core;
        core.within(deadline, async {
            let before = core.await_view(|view| view.leader.is_some()).await;
            if let Some(to) = to.filter(|to| !before.membership.voter_ids().any(|id| id == *to)) {
                return Err(TransferError::NotAVoter(to));
            }
            let named = core.ask_leader(Lane::Control, |leader| async move {
                let asked = core.view();
                // An earlier try may have worked although its answer was lost.
                if to.is_none() && asked.leader != before.leader {
                    return Ok((asked.leader, asked));
                }
                let Leader::There(mut client) = leader else {
                    return Ok((core.abdicate(to).await?, asked));
                };
                let request = pb::AbdicateRequest { successor: to.map(|id| id.0) };
                match client.abdicate(request).await?.into_inner().kind {
                    Some(abdicate_response::Kind::Successor(id)) => Ok((Some(NodeId(id)), asked)),
                    _ => Ok((None, asked)),
                }
            });
            let (successor, asked) = named.await;
            let successor = successor.ok_or(TransferError::NoSuccessor)?;
            let after = core.await_view(|view| {
                view.leader == Some(successor) || view.vote.committed && view.vote > asked.vote
            });
            let leader = after.await.leader.unwrap_or(successor);
            let any_other_will_do = to.is_none() && Some(leader) != asked.leader;
            if leader == successor || any_other_will_do {
                Ok(leader)
            } else {
                Err(TransferError::OtherElected(leader))
            }
        })
        .await?
    }

    /// For a clean shutdown: this node stands in no more elections, and if it leads other voters,
    /// one of them takes over. Keep serving peers until this returns.
    /// Returns the successor, if this node led.
    pub async fn hand_over(&self, deadline: Instant) -> Result<Option<NodeId>, TransferError> {
        let core = &*self.0.core;
        core.condition.retire();
        core.update_candidacy();
        let view = core.view();
        if view.leader != Some(core.id) || view.membership.voter_ids().all(|id| id == core.id) {
            return Ok(None);
        }
        self.transfer_leadership(None, deadline).await.map(Some)
    }
}

impl Core {
    /// On the leader: tells a fit successor to stand, and returns it.
    ///
    /// openraft takes no writes from that moment until an election, so a successor that is away or
    /// behind would cost a failover. It is checked first.
    pub(crate) async fn abdicate(&self, to: Option<NodeId>) -> Result<Option<NodeId>, Status> {
        let status = self.status();
        if status.leader != Some(self.id) {
            return Err(Status::unavailable("this node does not lead"));
        }
        if to == Some(self.id) {
            return Ok(to);
        }
        let mut others = status.members;
        others.retain(|it| {
            it.voter && it.member.id != self.id && to.is_none_or(|to| to == it.member.id)
        });
        others.sort_by_key(|it| Reverse(it.matched_index));
        for other in others {
            let fit = self.is_fit(&other.member, status.last_log_index);
            if timeout(2 * self.timing.election_max, fit).await == Ok(true) {
                let told = self.raft.trigger().transfer_leader(other.member.id).await;
                told.map_err(|_| Unavailable::Stopped)?;
                return Ok(Some(other.member.id));
            }
        }
        Ok(None)
    }

    /// How long a change of members waits to hear that a node is well.
    pub(super) fn probe_timeout(&self) -> Duration {
        (2 * self.timing.election_max).max(Duration::from_secs(2))
    }

    /// Whether it answers, and is neither dark nor waiting for its disk.
    pub(super) async fn is_well(&self, other: &Member) -> bool {
        let report =
            self.directory.client(other, Lane::Control).report(pb::ReportRequest::default()).await;
        report.map(tonic::Response::into_inner).is_ok_and(|report| {
            report.dark_for_millis.is_none() && report.disk_stalled_for_millis.is_none()
        })
    }

    /// Whether it is well, and then comes to have the log up to `index`.
    pub(super) async fn is_fit(&self, other: &Member, index: Option<u64>) -> bool {
        if !self.is_well(other).await {
            return false;
        }
        let mut metrics = self.raft.data_metrics();
        loop {
            let matched = {
                let metrics = metrics.borrow_watched();
                metrics.replication.as_ref().and_then(|all| *all.get(&other.id)?)
            };
            if matched.map(|id| id.index) >= index {
                return true;
            }
            if metrics.changed().await.is_err() {
                return false;
            }
        }
    }
}
