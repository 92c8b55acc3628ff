//! Clusters at an earlier rules level, or on more than one binary.

use std::path::Path;

use pitlink_ledger::{NodeId, Refusal};
use pitlink_local::Cluster;
use pitlink_proto::pb::upgrade_service_client::UpgradeServiceClient;
use pitlink_proto::{Wire, pb};

use crate::{Casino, visitor};

/// Makes the folders of a cluster that has not started what version 0.1.0's `init` makes them.
pub fn found_at_level_zero(cluster: &Cluster) -> std::io::Result<()> {
    for node in cluster.nodes.values() {
        let file = node.data_dir().join("format");
        let text = std::fs::read_to_string(&file)?;
        let (_, owner) = text.split_once('\n').unwrap_or_default();
        std::fs::write(file, format!("pitlink data format 1\n{owner}"))?;
    }
    Ok(())
}

impl Casino {
    pub async fn open_at_level_zero(&mut self) {
        found_at_level_zero(self).unwrap();
        Cluster::open(self).await.unwrap();
    }

    /// As the manual has an operator do it.
    pub async fn restart_on(&mut self, id: NodeId, binary: &Path) {
        if self.node(id).unwrap().pid().is_some() {
            self.stop_node(id).await.unwrap();
        }
        self.node(id).unwrap().binary = binary.to_owned();
        self.start_node(id).await.unwrap();
        self.run("status --wait --timeout 60").await.ok();
    }

    /// Waits until every pit has the cluster, and the cluster has all of its events.
    pub async fn until_linked(&self) {
        for pit in self.agents.keys() {
            self.pit_console(pit).unwrap().until_linked().await.unwrap();
        }
    }

    /// Asks one node, without the checks that `pitlink upgrade` makes first.
    pub async fn raise_level(&self, node: u64, level: u32) -> Option<Refusal> {
        let mut node = UpgradeServiceClient::new(visitor::as_operator(self, NodeId(node)).unwrap());
        let response = node.raise_level(pb::RaiseLevelRequest { level }).await.unwrap();
        Wire::from_wire(response.into_inner().refusal).unwrap()
    }
}
