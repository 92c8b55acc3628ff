//! What a drill takes out, and whether that is safe.

use std::fmt;

use anyhow::{bail, ensure};
use pitlink_ledger::{NodeId, SiteName};

use crate::status::Report;

#[derive(Clone, Debug)]
pub enum Target {
    /// The leader's role moves, and every node stays.
    Leader,
    Node(NodeId),
    /// Every node there.
    Site(SiteName),
}

impl Target {
    /// None for the leader's drill, in which every node stays.
    pub(super) fn nodes_out(&self, cluster: &Report) -> anyhow::Result<Vec<NodeId>> {
        let out: Vec<_> = match self {
            Target::Leader => Vec::new(),
            Target::Node(node) => vec![cluster.member(*node)?.id],
            Target::Site(site) => {
                let there = cluster.nodes.iter().filter(|node| node.site == site.as_str());
                let there: Vec<_> = there.map(|node| node.id).collect();
                ensure!(!there.is_empty(), "no node stands at {site}; see `pitlink status`");
                there
            }
        };
        for node in cluster.nodes.iter().filter(|node| node.voter || out.contains(&node.id)) {
            if let Some(trouble) = node.troubles().first() {
                bail!("node {} {trouble}. Drill only when every voter is well", node.id);
            }
        }
        let voters = cluster.nodes.iter().filter(|node| node.voter).count();
        ensure!(voters > 1, "the cluster has one voter, so nothing could take over");
        let left = cluster.nodes.iter().filter(|it| it.voter && !out.contains(&it.id)).count();
        ensure!(
            2 * left > voters,
            "without {self}, {left} of {voters} voters would be left, which is no quorum. A real \
             failure there would stop the jackpots too: spread the voters over more sites"
        );
        Ok(out)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Target::Leader => f.write_str("the leader"),
            Target::Node(node) => write!(f, "node {node}"),
            Target::Site(site) => write!(f, "site {site}"),
        }
    }
}
