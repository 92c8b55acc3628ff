//! Whether the pits ride a drill out. One that knows only the nodes which are out does not.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Context, ensure};
use pitlink_ledger::NodeId;
use tokio::time::{Instant, sleep};

use crate::admin::{Admin, POLL_INTERVAL};
use crate::columns::listed;

const MOVING_PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Pits {
    pub connected: BTreeSet<String>,
    /// On the floor, and not connected.
    pub away: Vec<String>,
}

impl Pits {
    /// As connected to any node but those that are `out`. `None` if only version 0.1.0 answers.
    pub async fn survey(admin: &Admin, out: &[NodeId]) -> anyhow::Result<Option<Pits>> {
        let inspection = admin.inspect().await?;
        let Some(versions) = inspection.versions else { return Ok(None) };
        let staying = inspection.health.into_iter().filter(|it| !out.contains(&NodeId(it.id)));
        let connected: BTreeSet<_> = staying.flat_map(|it| it.pits).collect();
        let all = versions.pits.into_iter().map(|it| it.pit);
        Ok(Some(Pits { away: all.filter(|pit| !connected.contains(pit)).collect(), connected }))
    }

    /// Waits until each of those that were connected is so again, to a node that is not `out`.
    pub async fn await_all(
        &self,
        admin: &Admin,
        out: &[NodeId],
        ends: Option<Instant>,
    ) -> anyhow::Result<()> {
        let soonest = Instant::now() + MOVING_PATIENCE;
        let deadline = ends.map_or(soonest, |ends| ends.max(soonest));
        loop {
            let now = Pits::survey(admin, out)
                .await?
                .context("the nodes that stay cannot tell")?
                .connected;
            let lost: Vec<_> = self.connected.difference(&now).cloned().collect();
            if lost.is_empty() || Instant::now() >= deadline {
                ensure!(
                    lost.is_empty(),
                    "{} reached no node that stayed; check `nodes` and `discover` in agent.toml",
                    listed("pit", &lost)
                );
                return Ok(());
            }
            sleep(POLL_INTERVAL).await;
        }
    }
}
