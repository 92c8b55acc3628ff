//! Who may call the peer service: a node of this cluster, speaking for itself, that is a member.
//!
//! A node that was away may not yet know of a new member, and could never learn if it refused that
//! member as its leader. So a node that has no working leader also hears a stranger who shows that
//! it knows more. That never goes for a node that was removed, or for one from the other side of a
//! restore.

use openraft::Instant;
use openraft::async_runtime::WatchReceiver;
use pitlink_ledger::{Epoch, NodeId};
use pitlink_proto::tls::{Peer, Role};
use tonic::{Request, Status};

use crate::Unavailable;
use crate::peer::{HEARD_HEADER, LIFE_HEADER};
use crate::replica::Core;
use crate::types::{LogId, Vote};

impl Core {
    /// The calling node, member or not, of a call that a dark node does not answer.
    pub(super) fn caller<T>(&self, request: &Request<T>) -> Result<NodeId, Status> {
        self.condition.check_not_dark()?;
        self.caller_even_in_the_dark(request)
    }

    pub(super) fn caller_even_in_the_dark<T>(
        &self,
        request: &Request<T>,
    ) -> Result<NodeId, Status> {
        self.check_not_damaged()?;
        match &Peer::of(request)?.identity.role {
            Role::Node(_) if self.stopping.is_cancelled() => Err(Unavailable::Stopped.into()),
            Role::Node(id) if *id != self.id => {
                self.admit_life(*id, request)?;
                self.refuse_stranger_while_led(*id)?;
                let heard = request.metadata().get(HEARD_HEADER);
                match heard.and_then(|heard| heard.to_str().ok()?.parse().ok()) {
                    Some(heard) if self.admit_member(*id).is_ok() => self.hear(*id, heard),
                    _ => Ok(()),
                }
                .map(|()| *id)
            }
            role => Err(Status::permission_denied(format!(
                "Only other nodes may call this, not {role}."
            ))),
        }
    }

    /// A node that waits to join takes its life from the first state that it is sent.
    fn admit_life<T>(&self, caller: NodeId, request: &Request<T>) -> Result<(), Status> {
        let life = match request.metadata().get(LIFE_HEADER) {
            Some(life) => life.to_str().ok().and_then(|life| life.parse().ok()),
            None => Some(Epoch::default()),
        };
        if life == Some(self.store.life()) || self.view().membership.nodes().next().is_none() {
            return Ok(());
        }
        Err(Status::permission_denied(format!(
            "A restore lies between nodes {caller} and {}. Stop the one from before it for good.",
            self.id
        )))
    }

    /// A former member gets past this, to be told what it is.
    fn refuse_stranger_while_led(&self, caller: NodeId) -> Result<(), Status> {
        let view = self.view();
        if view.member(caller).is_some() || self.store.is_former(caller) {
            return Ok(());
        }
        let acknowledged = self.raft.data_metrics().borrow_watched().last_quorum_acked;
        let silences = [self.condition.since_led(), acknowledged.map(|at| (*at).elapsed())];
        let led = silences.into_iter().flatten().any(|time| time < 2 * self.timing.election_max);
        let alone = view.membership.voter_ids().eq([self.id]);
        if led || alone { self.admit_member(caller) } else { Ok(()) }
    }

    fn refuse_former(&self, caller: NodeId) -> Result<(), Status> {
        if self.store.is_former(caller) {
            return Err(Status::permission_denied(format!(
                "Node {caller} was removed from this cluster. Stop it for good."
            )));
        }
        Ok(())
    }

    /// A node that waits to join knows no members, and hears any node.
    pub(super) fn admit_member(&self, caller: NodeId) -> Result<(), Status> {
        self.refuse_former(caller)?;
        let membership = self.view().membership;
        if membership.get_node(&caller).is_some() || membership.nodes().next().is_none() {
            return Ok(());
        }
        Err(Status::permission_denied(format!("Node {caller} is not a member of this cluster.")))
    }

    pub(super) fn admit_leader(&self, caller: NodeId, vote: &Vote) -> Result<(), Status> {
        self.condition.check_not_dark()?;
        self.refuse_former(caller)?;
        own_vote(caller, vote)?;
        if !vote.committed {
            return Err(Status::invalid_argument("Only an elected leader may send this."));
        }
        let view = self.view();
        if *vote < view.vote {
            return self.admit_member(caller);
        }
        if view.member(caller).is_some() {
            self.condition.note_led();
        }
        Ok(())
    }

    pub(super) fn admit_candidate(
        &self,
        caller: NodeId,
        vote: &Vote,
        last: Option<LogId>,
    ) -> Result<(), Status> {
        self.refuse_former(caller)?;
        own_vote(caller, vote)?;
        if vote.committed {
            return Err(Status::invalid_argument("A candidate's vote cannot be committed."));
        }
        let own_last = self.raft.data_metrics().borrow_watched().last_log;
        if last > own_last { Ok(()) } else { self.admit_member(caller) }
    }
}

fn own_vote(caller: NodeId, vote: &Vote) -> Result<(), Status> {
    match vote.leader_id.node_id {
        named if named == caller => Ok(()),
        named => {
            Err(Status::permission_denied(format!("Node {caller} may not speak for node {named}.")))
        }
    }
}
