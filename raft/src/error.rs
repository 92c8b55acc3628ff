//! Why a replica did not start, or did not answer.

use std::fmt;
use std::path::{Path, PathBuf};

use pitlink_ledger::{ClusterName, NodeId};
use pitlink_proto::tls::Role;

use crate::limits::MEMBERS_MAX;
use crate::{DARK_MAX, FORMAT};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StartError {
    #[error("the certificate is that of {0}; a node needs a node's certificate")]
    NotANode(Role),
    #[error("the settings are wrong: {0}")]
    Settings(String),
    #[error(
        "{} holds no data for this node ({missing} is missing). Check the path, and that its disk \
         is mounted. A node that has lost its data must not return under its old id as it is, \
         since it has forgotten how it voted: run `pitlink heal` on it. For a new cluster, run \
         `pitlink init`",
        .dir.display()
    )]
    Wiped { dir: PathBuf, missing: &'static str },
    #[error(
        "{} is in data format {found}, and this version reads only formats 1 to {FORMAT}; run the \
         version that wrote it, or a newer one",
        .dir.display()
    )]
    UnknownFormat { dir: PathBuf, found: String },
    #[error(
        "{} belongs to node {id} of cluster {cluster}, which is not whom the certificate names; \
         check both paths",
        .dir.display()
    )]
    OtherNode { dir: PathBuf, cluster: ClusterName, id: NodeId },
    #[error("{} is in use by a running node; stop that one first", .dir.display())]
    InUse { dir: PathBuf },
    #[error("{} is not empty; choose a new folder, since data is never written over", .dir.display())]
    NotEmpty { dir: PathBuf },
    #[error(
        "{} cannot be used: {cause}. Check the disk's space and permissions; if the data is \
         damaged, run `pitlink heal` on this node",
        .path.display()
    )]
    Storage { path: PathBuf, cause: String },
    #[error("{} is out of service: {cause}. Run `pitlink heal` on this node", .dir.display())]
    Damaged { dir: PathBuf, cause: String },
}

impl StartError {
    pub(crate) fn storage(path: &Path, cause: impl fmt::Display) -> StartError {
        StartError::Storage { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// After either, a command may or may not take effect. Sending it again is safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unavailable {
    #[error("no quorum answered in time, so the outcome is unknown; check that most nodes are up")]
    Deadline,
    #[error("this node has stopped, so the outcome is unknown; try another node")]
    Stopped,
}

impl From<Unavailable> for tonic::Status {
    fn from(unavailable: Unavailable) -> tonic::Status {
        tonic::Status::unavailable(unavailable.to_string())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TransferError {
    #[error("node {0} is not a voter; name one that `pitlink status` lists")]
    NotAVoter(NodeId),
    #[error("no successor is reachable and up to date, so the leader stays; see `pitlink status`")]
    NoSuccessor,
    #[error("node {0} won the election instead; try again")]
    OtherElected(NodeId),
    #[error(transparent)]
    Unavailable(#[from] Unavailable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MembershipError {
    #[error("node {0} was a member before, and an id is never used again; choose a new id")]
    IdUsedUp(NodeId),
    #[error("node {0} is a member already, at another site or address; choose a new id")]
    IdTaken(NodeId),
    #[error("another member has the address of node {0}; remove that one first, or choose another")]
    AddressTaken(NodeId),
    #[error("node {0} would be one more than the {MEMBERS_MAX} members allowed; remove one first")]
    TooMany(NodeId),
    #[error("node {0} is not a member; name one that `pitlink member list` shows")]
    NotAMember(NodeId),
    #[error("node {0} has not caught up; check that it runs and can be reached, then try again")]
    Behind(NodeId),
    #[error("node {0} is the last voter; add and promote another first")]
    LastVoter(NodeId),
    #[error(
        "after this change to node {0} too few voters would be reachable for a quorum; bring back \
         or remove those that are down first"
    )]
    NoQuorumLeft(NodeId),
    #[error("node {0} leads, and no other voter is fit to take over; see `pitlink status`")]
    NoSuccessor(NodeId),
    #[error("the leader refused the change to node {0}; upgrade this node to see why")]
    Refused(NodeId),
    #[error(transparent)]
    Unavailable(#[from] Unavailable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a node stays dark for at most {} seconds; ask for less", DARK_MAX.as_secs())]
pub struct TooLong;
