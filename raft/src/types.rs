//! openraft's generic types, filled in with ours.

use openraft::type_config::alias;
use pitlink_ledger::NodeId;

use crate::Member;
use crate::batch::Batch;

openraft::declare_raft_types!(
    /// Answers do not travel through openraft: see [`crate::state::Waiters`]. A node is optional
    /// only because openraft wants a default for it; every real membership has all its members.
    pub(crate) Types:
        D = Batch,
        R = (),
        NodeId = NodeId,
        Node = Option<Member>,
);

pub(crate) type Vote = alias::VoteOf<Types>;
pub(crate) type LogId = alias::LogIdOf<Types>;
pub(crate) type LogEntry = alias::EntryOf<Types>;
pub(crate) type Membership = openraft::Membership<NodeId, Option<Member>>;
pub(crate) type AppliedMembership = alias::StoredMembershipOf<Types>;
pub(crate) type SnapshotMeta = alias::SnapshotMetaOf<Types>;

pub(crate) fn log_id(term: u64, node: NodeId, index: u64) -> LogId {
    LogId::new(openraft::impls::leader_id_adv::LeaderId { term, node_id: node }, index)
}

/// The entry that names a cluster's founders. No leader wrote it.
pub(crate) fn first_log_id() -> LogId {
    log_id(0, NodeId(0), 0)
}
