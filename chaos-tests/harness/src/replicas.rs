//! Cutting nodes from each other, and waiting for what they then say of themselves.

use anyhow::{Context, Result, ensure};
use pitlink_ledger::NodeId;
use pitlink_local::{PATIENCE, Party, until};
use pitlink_proto::pb::backup_service_client::BackupServiceClient;
use pitlink_proto::pb::{GetStateHashRequest, GetStateHashResponse};

use crate::{Casino, visitor};

impl Casino {
    pub fn ids(&self) -> Vec<NodeId> {
        self.nodes.keys().copied().collect()
    }

    pub fn others(&self, node: NodeId) -> Vec<NodeId> {
        self.ids().into_iter().filter(|id| *id != node).collect()
    }

    /// Cuts the directions between nodes that `chosen` picks. Agents and operators still reach all.
    pub fn cut(&self, chosen: impl Fn(NodeId, NodeId) -> bool) {
        self.network.change(
            |from, to| matches!((from, to), (Party::Node(a), Party::Node(b)) if chosen(*a, *b)),
            |link| link.cut = true,
        );
    }

    pub fn cut_from_peers(&self, node: NodeId) {
        self.cut(|from, to| from == node || to == node);
    }

    /// Waits until the node says that it has a quorum, or that it has none.
    pub async fn until_quorum(&self, node: NodeId, expected: bool) -> Result<()> {
        let client = self.client_of(node, PATIENCE)?;
        until(&format!("node {node} to report quorum = {expected}"), || async {
            ensure!(client.status().await?.quorum == expected, "it says the opposite");
            Ok(())
        })
        .await
    }

    /// The leader and the term, once every node names the same.
    pub async fn reign(&self) -> Result<(NodeId, u64)> {
        until("every node to name one leader and term", || async {
            let nodes = self.client.status().await?.nodes;
            let named = nodes.iter().map(|node| {
                node.progress.as_ref().and_then(|own| Some((NodeId(own.leader?), own.term)))
            });
            let named: Vec<_> = named.collect();
            ensure!(named.iter().all(|one| *one == named[0]), "they name {named:?}");
            named[0].context("none names a leader")
        })
        .await
    }

    /// Waits for a node other than `old` to lead with a quorum.
    pub async fn successor(&self, old: NodeId) -> Result<NodeId> {
        let client = self.client_of(self.others(old)[0], PATIENCE)?;
        until("another leader", || async {
            let status = client.status().await?;
            let own = status.nodes.iter().find(|node| node.id == status.node);
            let leader = own.and_then(|node| node.progress.as_ref()?.leader).map(NodeId);
            leader.filter(|leader| status.quorum && *leader != old).context("there is none")
        })
        .await
    }

    /// Every member's hashes at one applied index. A member that does not answer is an error.
    pub async fn hashes(&self) -> Result<Vec<GetStateHashResponse>> {
        let mut hashes = Vec::new();
        for id in self.ids() {
            let mut node = BackupServiceClient::new(visitor::as_operator(self, id)?);
            let answer = node.get_state_hash(GetStateHashRequest {}).await;
            hashes.push(answer.with_context(|| format!("node {id} is unreachable"))?.into_inner());
        }
        let indexes: Vec<_> = hashes.iter().map(|hash| hash.applied_index).collect();
        ensure!(indexes.iter().all(|at| at.is_some() && *at == indexes[0]), "at {indexes:?}");
        Ok(hashes)
    }

    /// The tables must be quiet.
    pub async fn require_replicas_alike(&self) -> Result<()> {
        let hashes = until("every replica to reach one index", || self.hashes()).await?;
        ensure!(!hashes[0].state_hash.is_empty() && !hashes[0].journal_hash.is_empty());
        ensure!(hashes.iter().all(|hash| *hash == hashes[0]), "the replicas differ: {hashes:?}");
        Ok(())
    }
}
