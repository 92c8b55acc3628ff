//! The members, the leader, the quorum, and which sites the cluster could lose.

use std::collections::BTreeSet;
use std::fmt;

use anyhow::Context;
use pitlink_ledger::{NodeId, Position};
use pitlink_proto::pb;
use pitlink_rules::id_enum;
use serde::Serialize;

use crate::columns;

id_enum! {
    pub enum Standing as "role" {
        Leader = "leader",
        Follower = "follower",
        Learner = "learner",
        Unreachable = "unreachable",
        /// It answers, but its version lacks the rules level in force, so it can apply nothing.
        Outdated = "outdated",
        /// It runs, and is out of service until it is healed.
        Damaged = "damaged",
    }
}

#[derive(Serialize)]
pub struct Report {
    pub cluster: String,
    pub answered_by: NodeId,
    pub quorum: bool,
    pub leader: Option<NodeId>,
    pub nodes: Vec<NodeLine>,
    pub sites: Vec<SiteLine>,
}

#[derive(Serialize)]
pub struct SiteLine {
    pub site: String,
    /// The voters elsewhere that are well now.
    pub voters_left: usize,
    pub survives_loss: bool,
}

#[derive(Serialize)]
pub struct NodeLine {
    pub id: NodeId,
    pub site: String,
    pub address: String,
    pub voter: bool,
    pub role: Standing,
    pub term: Option<u64>,
    pub applied_index: Option<u64>,
    pub journal_position: Option<Position>,
    pub journal_hash: Option<String>,
    /// How much longer a drill keeps it out.
    pub dark_millis: Option<u64>,
    pub diverged_from: Vec<NodeId>,
    pub disk_stalled_millis: Option<u64>,
}

impl NodeLine {
    /// Each reads on from "node 2".
    pub fn troubles(&self) -> Vec<String> {
        let away = match (self.dark_millis, self.role) {
            (Some(left), _) => {
                Some(format!("is out in a drill for {} s more", left.div_ceil(1_000)))
            }
            (None, Standing::Unreachable) => Some("cannot be reached".to_owned()),
            (None, Standing::Outdated) => {
                Some("lacks the rules level in force, and needs the new version".to_owned())
            }
            (None, Standing::Damaged) => Some(
                "is out of service, since its data is damaged or old: run `pitlink heal` on its machine".to_owned(),
            ),
            (None, _) => None,
        };
        let stalled = self.disk_stalled_millis.map(|ms| format!("has waited {ms} ms for its disk"));
        let diverged = self.diverged_from.iter().map(|id| format!("has DIVERGED from node {id}"));
        away.into_iter().chain(stalled).chain(diverged).collect()
    }

    pub(crate) fn takes_part(&self) -> bool {
        !matches!(self.role, Standing::Unreachable | Standing::Outdated | Standing::Damaged)
            && self.dark_millis.or(self.disk_stalled_millis).is_none()
    }

    fn can_vote(&self) -> bool {
        self.voter && self.takes_part()
    }
}

impl Report {
    pub fn member(&self, id: NodeId) -> anyhow::Result<&NodeLine> {
        let found = self.nodes.iter().find(|node| node.id == id);
        found.with_context(|| format!("node {id} is not a member; see `pitlink member list`"))
    }
}

fn site_losses(nodes: &[NodeLine]) -> Vec<SiteLine> {
    let voters = nodes.iter().filter(|node| node.voter).count();
    let sites: BTreeSet<_> = nodes.iter().map(|node| &node.site).collect();
    let line = |site: &String| {
        let voters_left = nodes.iter().filter(|it| it.site != *site && it.can_vote()).count();
        SiteLine { site: site.clone(), voters_left, survives_loss: 2 * voters_left > voters }
    };
    sites.into_iter().map(line).collect()
}

impl From<pb::InspectResponse> for Report {
    fn from(inspection: pb::InspectResponse) -> Report {
        let mut report = Report::from(inspection.status.unwrap_or_default());
        for health in inspection.health {
            if let Some(node) = report.nodes.iter_mut().find(|node| node.id.0 == health.id) {
                node.role = if health.damaged { Standing::Damaged } else { node.role };
                node.dark_millis = health.dark_millis;
                node.diverged_from = health.diverged_from.into_iter().map(NodeId).collect();
                node.disk_stalled_millis = health.disk_stalled_millis;
            }
        }
        let versions = inspection.versions.unwrap_or_default();
        let lacks_level = |node: &NodeLine| {
            let told = versions.nodes.iter().find(|it| it.node == node.id.0);
            told.and_then(|it| it.build.as_ref())
                .is_some_and(|build| build.newest_level < versions.rules_level)
        };
        for node in report.nodes.iter_mut().filter(|node| lacks_level(node)) {
            node.role = Standing::Outdated;
        }
        Report { sites: site_losses(&report.nodes), ..report }
    }
}

impl From<pb::GetStatusResponse> for Report {
    fn from(status: pb::GetStatusResponse) -> Report {
        // A deposed leader may not know it yet, so only the answering node's word counts, and
        // only with a quorum behind it.
        let own = status.nodes.iter().find(|node| node.id == status.node);
        let leader = own.and_then(|node| node.progress.as_ref()?.leader).filter(|_| status.quorum);
        let nodes = status.nodes.into_iter().map(|node| {
            let progress = node.progress.as_ref();
            NodeLine {
                id: NodeId(node.id),
                role: match progress {
                    None => Standing::Unreachable,
                    Some(_) if leader == Some(node.id) => Standing::Leader,
                    Some(_) if node.voter => Standing::Follower,
                    Some(_) => Standing::Learner,
                },
                term: progress.map(|progress| progress.term),
                applied_index: progress.map(|progress| progress.applied_index),
                journal_position: progress.map(|progress| Position(progress.journal_position)),
                journal_hash: progress.map(|progress| format!("{:x}", progress.journal_hash)),
                site: node.site,
                address: node.address,
                voter: node.voter,
                dark_millis: None,
                diverged_from: Vec::new(),
                disk_stalled_millis: None,
            }
        });
        let nodes: Vec<_> = nodes.collect();
        Report {
            cluster: status.cluster,
            answered_by: NodeId(status.node),
            quorum: status.quorum,
            leader: leader.map(NodeId),
            sites: site_losses(&nodes),
            nodes,
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { cluster, answered_by, nodes, .. } = self;
        let up = nodes.iter().filter(|node| node.role != Standing::Unreachable).count();
        let verdict = if self.quorum { "has a quorum" } else { "has NO QUORUM" };
        let count = nodes.len();
        writeln!(f, "Cluster {cluster} {verdict}: node {answered_by} reaches {up} of {count}.\n")?;
        fn or_blank(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        let rows = nodes.iter().map(|node| {
            [
                node.id.to_string(),
                node.site.clone(),
                node.address.clone(),
                node.role.to_string(),
                if node.voter { "yes" } else { "no" }.to_owned(),
                or_blank(node.term),
                or_blank(node.journal_position),
                or_blank(node.journal_hash.as_ref().and_then(|hash| hash.get(..12))),
            ]
        });
        let headings = [">NODE", "SITE", "ADDRESS", "ROLE", "VOTES", ">TERM", ">JOURNAL", "HASH"];
        writeln!(f, "{}\n", columns(headings, rows))?;
        for node in nodes {
            for trouble in node.troubles() {
                writeln!(f, "Node {} {trouble}.", node.id)?;
            }
        }
        let voters = nodes.iter().filter(|node| node.voter).count();
        for SiteLine { site, voters_left, survives_loss } in &self.sites {
            let verdict = if *survives_loss { "would survive" } else { "would NOT survive" };
            writeln!(f, "It {verdict} the loss of {site}: {voters_left} of {voters} voters left.")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_voter_that_lacks_the_level_in_force_is_not_counted_on() {
        let node = |(id, site): (u64, &str)| pb::NodeReport {
            id,
            site: site.into(),
            voter: true,
            progress: Some(pb::NodeProgress::default()),
            ..Default::default()
        };
        let build = |node| {
            let build = pb::Build { newest_level: u32::from(node > 1), ..Default::default() };
            pb::NodeBuild { node, build: Some(build) }
        };
        let survived = |rules_level| {
            let nodes = (1..).zip(["east", "north", "south"]).map(node).collect();
            let builds = (1..=3).map(build).collect();
            let report = Report::from(pb::InspectResponse {
                status: Some(pb::GetStatusResponse { nodes, ..Default::default() }),
                versions: Some(pb::Versions { rules_level, nodes: builds, ..Default::default() }),
                ..Default::default()
            });
            let losses: Vec<_> = report.sites.iter().map(|site| site.survives_loss).collect();
            (losses, report.nodes[0].troubles().len())
        };
        assert_eq!(survived(0), (vec![true, true, true], 0));
        assert_eq!(survived(1), (vec![true, false, false], 1));
    }
}
