//! Who the nodes are, and which of them leads.
//!
//! A new node joins as a learner, which gets the log and has no vote. So a wrong address or a slow
//! first copy cannot cost the quorum: only a learner that has caught up is made a voter.

use std::time::Duration;

use anyhow::{bail, ensure};
use pitlink_ledger::{NodeId, SiteName};
use pitlink_proto::pb;
use pitlink_proto::tls::Address;
use serde::Serialize;
use tokio::time::{Instant, sleep};

use crate::admin::{Admin, POLL_INTERVAL, request_id};
use crate::status::Standing;

#[derive(Serialize)]
pub struct Handover {
    pub previous: Option<NodeId>,
    pub leader: NodeId,
}

/// To that node, or else to the voter that is most up to date.
pub async fn move_leader(admin: &Admin, to: Option<NodeId>) -> anyhow::Result<Handover> {
    let previous = admin.report_with_quorum().await?.leader;
    let leader = match to.filter(|node| Some(*node) == previous) {
        Some(already) => already,
        None => admin.transfer(previous, to).await?,
    };
    Ok(Handover { previous, leader })
}

pub async fn add_learner(
    admin: &Admin,
    id: NodeId,
    site: &SiteName,
    address: &Address,
) -> anyhow::Result<()> {
    let (site, address) = (site.to_string(), address.to_string());
    let request = &pb::AddLearnerRequest { request_id: request_id(), id: id.0, site, address };
    admin.call(|mut it| async move { it.add_learner(request.clone()).await }).await.map(drop)
}

/// Until it has what the cluster had when the wait began. The leader checks the rest.
/// `progress` gets how many log entries it has, and how many it needs.
pub async fn await_catch_up(
    admin: &Admin,
    id: NodeId,
    wait: Duration,
    mut progress: impl FnMut(u64, u64),
) -> anyhow::Result<()> {
    let deadline = Instant::now() + wait;
    let mut report = admin.report_with_quorum().await?;
    ensure!(!report.member(id)?.voter, "node {id} is a voter already");
    let goal = report.nodes.iter().filter_map(|node| node.applied_index).max().unwrap_or(0);
    loop {
        let learner = report.member(id)?;
        ensure!(
            learner.role != Standing::Outdated,
            "node {id} lacks the rules level in force, and stays a learner. Install the new version"
        );
        match learner.applied_index {
            Some(applied) if applied >= goal => return Ok(()),
            applied if Instant::now() < deadline => progress(applied.unwrap_or(0), goal),
            Some(applied) => bail!(
                "node {id} has {applied} of {goal} log entries, and stays a learner. Run this again"
            ),
            None => bail!(
                "node {id} does not answer at {}, and stays a learner. Start it, and run this again",
                learner.address
            ),
        }
        sleep(POLL_INTERVAL).await;
        report = admin.report_with_quorum().await?;
    }
}

pub async fn promote(admin: &Admin, id: NodeId) -> anyhow::Result<()> {
    let request = &pb::PromoteRequest { request_id: request_id(), id: id.0 };
    admin.call(|mut it| async move { it.promote(request.clone()).await }).await.map(drop)
}

pub async fn relocate(admin: &Admin, id: NodeId, address: &Address) -> anyhow::Result<()> {
    admin.report_with_quorum().await?.member(id)?;
    let address = address.to_string();
    let request = &pb::MoveMemberRequest { request_id: request_id(), id: id.0, address };
    admin.call(|mut it| async move { it.move_member(request.clone()).await }).await.map(drop)
}

pub async fn remove(admin: &Admin, id: NodeId) -> anyhow::Result<()> {
    admin.report_with_quorum().await?.member(id)?;
    let request = &pb::RemoveMemberRequest { request_id: request_id(), id: id.0 };
    admin.call(|mut it| async move { it.remove_member(request.clone()).await }).await.map(drop)
}
