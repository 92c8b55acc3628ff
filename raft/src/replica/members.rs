//! Adding, promoting, moving and removing members, one at a time, on the leader.
//!
//! A node joins as a learner, which counts in no quorum, and gets its vote once it has caught up.
//! Voters change through a joint configuration. The applied state remembers every id that has left.

use std::collections::{BTreeMap, BTreeSet};

use futures_util::future::join_all;
use openraft::ChangeMembers;
use openraft::raft::Precondition;
use pitlink_ledger::NodeId;
use pitlink_proto::pb::change_members_request::Kind as Asked;
use pitlink_proto::pb::change_members_response::Kind as Answered;
use pitlink_proto::tls::Address;
use pitlink_proto::{Malformed, pb};
use tokio::time::{Instant, timeout};
use tonic::Status;

use super::Replica;
use super::core::{Core, Leader, View};
use crate::form::Form;
use crate::limits::MEMBERS_MAX;
use crate::peer::Lane;
use crate::{Member, MembershipError};

type Refuse = fn(NodeId) -> MembershipError;

const OBSTACLES: [(pb::MemberObstacle, Refuse); 9] = [
    (pb::MemberObstacle::IdUsedUp, MembershipError::IdUsedUp),
    (pb::MemberObstacle::IdTaken, MembershipError::IdTaken),
    (pb::MemberObstacle::AddressTaken, MembershipError::AddressTaken),
    (pb::MemberObstacle::TooMany, MembershipError::TooMany),
    (pb::MemberObstacle::NotAMember, MembershipError::NotAMember),
    (pb::MemberObstacle::Behind, MembershipError::Behind),
    (pb::MemberObstacle::LastVoter, MembershipError::LastVoter),
    (pb::MemberObstacle::NoQuorumLeft, MembershipError::NoQuorumLeft),
    (pb::MemberObstacle::NoSuccessor, MembershipError::NoSuccessor),
];

enum Step {
    AlreadyDone,
    Refuse(pb::MemberObstacle),
    Change(ChangeMembers<NodeId, Option<Member>>),
}

/// Each of these works on any node and is safe to repeat.
impl Replica {
    /// The node need not be running yet. Its folder comes from [`crate::prepare_joiner`].
    pub async fn add_learner(
        &self,
        member: Member,
        deadline: Instant,
    ) -> Result<(), MembershipError> {
        self.change(member.id, Asked::Add(member.to_message()), deadline).await
    }

    /// Gives a learner a vote, unless it is away or behind.
    pub async fn promote(&self, id: NodeId, deadline: Instant) -> Result<(), MembershipError> {
        self.change(id, Asked::Promote(id.0), deadline).await
    }

    /// Gives a member another address. A node that answers there under another id is refused by
    /// every handshake, so a wrong address can do no more than cut the member off.
    pub async fn move_member(
        &self,
        id: NodeId,
        address: &Address,
        deadline: Instant,
    ) -> Result<(), MembershipError> {
        let member = self.0.core.view().member(id).cloned();
        let member = member.ok_or(MembershipError::NotAMember(id))?;
        let moved = Member { address: address.clone(), ..member };
        self.change(id, Asked::Relocate(moved.to_message()), deadline).await
    }

    /// Removes a voter or learner for good. A leader hands over first.
    pub async fn remove_member(
        &self,
        id: NodeId,
        deadline: Instant,
    ) -> Result<(), MembershipError> {
        self.change(id, Asked::Remove(id.0), deadline).await
    }

    /// The ids that can never be added again, as far as this node has applied.
    pub fn former_members(&self) -> BTreeSet<NodeId> {
        self.0.core.store.former()
    }

    async fn change(
        &self,
        id: NodeId,
        asked: Asked,
        deadline: Instant,
    ) -> Result<(), MembershipError> {
        let (core, asked) = (&*self.0.core, &asked);
        let answered = core.ask_leader(Lane::Control, |leader| async move {
            let Leader::There(mut client) = leader else {
                return core.change_members(asked.clone()).await;
            };
            let request = pb::ChangeMembersRequest { kind: Some(asked.clone()) };
            let kind = client.change_members(request).await?.into_inner().kind;
            kind.ok_or_else(|| Status::from(Malformed::missing()))
        });
        match core.within(deadline, answered).await? {
            // A node that was removed is sent nothing more.
            Answered::Index(_) if *asked == Asked::Remove(core.id.0) => Ok(()),
            Answered::Index(index) => {
                Ok(core.within(deadline, core.store.await_applied(index)).await?)
            }
            Answered::Obstacle(code) => {
                let known = OBSTACLES.iter().find(|(obstacle, _)| i32::from(*obstacle) == code);
                Err(known.map_or(MembershipError::Refused(id), |(_, refuse)| refuse(id)))
            }
        }
    }
}

impl Core {
    /// On the leader. After an error the caller asks again, and what was done is not done twice.
    pub(crate) async fn change_members(&self, asked: Asked) -> Result<Answered, Status> {
        let _one_at_a_time = self.changing.lock().await;
        self.leave_joint_configuration().await?;
        let index = self.read_index().await?;
        self.store.await_applied(index).await;
        let view = self.view();
        if *view.membership.log_id() != self.store.membership_id() {
            return Err(Status::unavailable("another change of members is on its way"));
        }
        let step = match asked {
            Asked::Add(member) => self.plan_addition(&view, Member::from_message(member)?),
            Asked::Relocate(member) => plan_move(&view, Member::from_message(member)?),
            Asked::Promote(id) => self.plan_promotion(&view, NodeId(id)).await,
            Asked::Remove(id) => self.plan_removal(&view, NodeId(id)).await?,
        };
        Ok(match step {
            Step::AlreadyDone => Answered::Index(index),
            Step::Refuse(obstacle) => Answered::Obstacle(obstacle.into()),
            Step::Change(change) => Answered::Index(self.commit_change(&view, change).await?),
        })
    }

    /// Finishes a change whose leader or caller went away between its two entries.
    pub(super) async fn leave_joint_configuration(&self) -> Result<(), Status> {
        let view = self.view();
        if view.leader == Some(self.id) && view.membership.get_joint_config().len() > 1 {
            self.commit_change(&view, ChangeMembers::AddVoterIds(BTreeSet::new())).await?;
        }
        Ok(())
    }

    async fn commit_change(
        &self,
        seen: &View,
        change: ChangeMembers<NodeId, Option<Member>>,
    ) -> Result<u64, Status> {
        let last_membership_log_id = *seen.membership.log_id();
        let unchanged = [Precondition::LastMembershipLogId { last_membership_log_id }];
        let written = self.raft.change_membership_if(change, false, unchanged).await;
        Ok(written.map_err(|error| Status::unavailable(error.to_string()))?.log_id.index)
    }

    fn plan_addition(&self, view: &View, member: Member) -> Step {
        let obstacle = match view.member(member.id) {
            Some(present) if *present == member => return Step::AlreadyDone,
            Some(_) => pb::MemberObstacle::IdTaken,
            None if self.store.is_former(member.id) => pb::MemberObstacle::IdUsedUp,
            None if view.members().any(|other| other.address == member.address) => {
                pb::MemberObstacle::AddressTaken
            }
            None if view.members().count() >= MEMBERS_MAX => pb::MemberObstacle::TooMany,
            None => {
                let added = BTreeMap::from([(member.id, Some(member))]);
                return Step::Change(ChangeMembers::AddNodes(added));
            }
        };
        Step::Refuse(obstacle)
    }

    async fn plan_promotion(&self, view: &View, id: NodeId) -> Step {
        let mut voters: BTreeSet<_> = view.membership.voter_ids().collect();
        let Some(learner) = view.member(id) else {
            return Step::Refuse(pb::MemberObstacle::NotAMember);
        };
        if !voters.insert(id) {
            return Step::AlreadyDone;
        }
        let fit = self.is_fit(learner, self.status().last_log_index);
        if timeout(self.probe_timeout(), fit).await != Ok(true) {
            return Step::Refuse(pb::MemberObstacle::Behind);
        }
        self.plan_voters(view, voters).await
    }

    async fn plan_removal(&self, view: &View, id: NodeId) -> Result<Step, Status> {
        let mut voters: BTreeSet<_> = view.membership.voter_ids().collect();
        if self.store.is_former(id) {
            return Ok(Step::AlreadyDone);
        }
        if view.member(id).is_none() {
            return Ok(Step::Refuse(pb::MemberObstacle::NotAMember));
        }
        if !voters.remove(&id) {
            return Ok(Step::Change(ChangeMembers::RemoveNodes(BTreeSet::from([id]))));
        }
        if voters.is_empty() {
            return Ok(Step::Refuse(pb::MemberObstacle::LastVoter));
        }
        match self.plan_voters(view, voters).await {
            Step::Change(_) if id == self.id => match self.abdicate(None).await? {
                Some(_) => Err(Status::unavailable("the leader hands over before it is removed")),
                None => Ok(Step::Refuse(pb::MemberObstacle::NoSuccessor)),
            },
            step => Ok(step),
        }
    }

    /// Once in the log, a configuration without a live quorum could not even be taken back.
    async fn plan_voters(&self, view: &View, voters: BTreeSet<NodeId>) -> Step {
        let others = view.members().filter(|it| it.id != self.id && voters.contains(&it.id));
        let probes: Vec<_> =
            others.map(|other| timeout(self.probe_timeout(), self.is_well(other))).collect();
        let well = join_all(probes).await.into_iter().filter(|well| *well == Ok(true)).count();
        if 2 * (well + usize::from(voters.contains(&self.id))) <= voters.len() {
            return Step::Refuse(pb::MemberObstacle::NoQuorumLeft);
        }
        Step::Change(ChangeMembers::ReplaceAllVoters(voters))
    }
}

/// Members may pass through each other's addresses while they all move, so none is refused as taken.
fn plan_move(view: &View, member: Member) -> Step {
    match view.member(member.id) {
        None => Step::Refuse(pb::MemberObstacle::NotAMember),
        Some(present) if *present == member => Step::AlreadyDone,
        Some(_) => {
            Step::Change(ChangeMembers::SetNodes(BTreeMap::from([(member.id, Some(member))])))
        }
    }
}
