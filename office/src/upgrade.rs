//! Raising the rules level, once every member has it.

use std::time::Duration;

use anyhow::ensure;
use pitlink_ledger::{Level, NodeId, PitName, Refusal, refusal};
use pitlink_proto::pb::upgrade_service_client::UpgradeServiceClient;
use pitlink_proto::{Wire, pb};
use serde::Serialize;
use tokio::time::{Instant, sleep};

use crate::admin::{Admin, POLL_INTERVAL};
use crate::apply::Mode;
use crate::status::NodeLine;
use crate::versions::Survey;

/// For the members to tell the journal what they run. One that is slower does so later.
const RECORD_PATIENCE: Duration = Duration::from_secs(5);

#[derive(Serialize)]
pub struct Upgrade {
    /// The level now in force.
    pub rules_level: Level,
    pub previous_level: Level,
    /// The level that was to be reached.
    pub target_level: Level,
    pub upgraded: bool,
    /// The members that stand in the way.
    pub holdouts: Vec<Holdout>,
    /// The pits whose agents lack the target level. They play on.
    pub older_agents: Vec<PitName>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Refusal>,
}

#[derive(Serialize)]
pub struct Holdout {
    pub node: NodeId,
    /// It reads on from "node 2".
    pub cause: String,
}

pub async fn upgrade(admin: &Admin, mode: Mode) -> anyhow::Result<Upgrade> {
    // The node asks its members again. They are asked here first because one of level 0 would
    // journal the call, which it does not know, as an intrusion.
    let survey = admin.survey_with_quorum().await?;
    let (level, versions) = (survey.versions.rules_level, &survey.versions);
    let target = versions.newest_level().max(level).max(Level::ONE);
    let members = survey.report.nodes.iter().filter(|_| target > level);
    let older = versions.agents.iter();
    let older = older.filter(|it| it.build.as_ref().is_some_and(|it| it.newest_level < target));
    let mut upgrade = Upgrade {
        rules_level: level,
        previous_level: level,
        target_level: target,
        upgraded: false,
        holdouts: members.filter_map(|node| holdout(&survey, node, target)).collect(),
        older_agents: older.map(|agent| agent.pit.clone()).collect(),
        error: None,
    };
    if !upgrade.holdouts.is_empty() {
        let named = upgrade.holdouts.iter().map(|it| format!("node {} {}", it.node, it.cause));
        upgrade.error = Some(refusal!(
            UpgradeBlocked,
            "Rules level {target} must wait: {}. Run this again once `pitlink status` shows every \
             member well and on the new version. Remove one that is gone for good.",
            named.collect::<Vec<_>>().join("; ")
        ));
    } else if target > level && mode == Mode::Apply {
        upgrade.error = raise(admin, target).await?;
        if upgrade.error.is_none() {
            (upgrade.upgraded, upgrade.rules_level) = (true, target);
        }
    }
    Ok(upgrade)
}

fn holdout(survey: &Survey, node: &NodeLine, target: Level) -> Option<Holdout> {
    let cause = match survey.versions.of_node(node.id) {
        _ if !node.takes_part() => format!("is silent (it {})", node.troubles().join(", and ")),
        Some(build) if build.newest_level >= target => return None,
        Some(build) => format!("is old (it runs version {})", build.version),
        None => "may be old (only nodes that cannot tell were asked)".to_owned(),
    };
    Some(Holdout { node: node.id, cause })
}

async fn raise(admin: &Admin, level: Level) -> anyhow::Result<Option<Refusal>> {
    let request = pb::RaiseLevelRequest { level: level.0 };
    let call = |node| async move { UpgradeServiceClient::new(node).raise_level(request).await };
    let refusal: Option<Refusal> = Wire::from_wire(admin.call_over(call).await?.refusal)?;
    let deadline = Instant::now() + RECORD_PATIENCE;
    let recorded = async || {
        let versions = admin.survey().await?.versions;
        ensure!(versions.rules_level >= level && !versions.recording);
        Ok(())
    };
    while refusal.is_none() && Instant::now() < deadline && recorded().await.is_err() {
        sleep(POLL_INTERVAL).await;
    }
    Ok(refusal)
}
