//! The wait before the jackpots are reopened.

use std::time::Duration;

use pitlink_ledger::{Presence, refuse};
use tokio::time::{Instant, sleep};

use crate::admin::{Admin, POLL_INTERVAL};
use crate::columns::listed;
use crate::jackpots::MissingPit;
use crate::versions::Survey;

/// Longer than a node waits before it takes an agent of level 0 to be done.
const HOMECOMING_PATIENCE: Duration = Duration::from_secs(8);

/// For before a reopening: gives the pits that are connected a moment to finish telling what they
/// know. At level 0, where the ledger checks nothing, it refuses while a pit is not connected.
pub async fn await_connected_pits(admin: &Admin) -> anyhow::Result<()> {
    let deadline = Instant::now() + HOMECOMING_PATIENCE;
    loop {
        let Survey { versions, jackpots, .. } = admin.survey().await?;
        let Some(jackpots) = jackpots.filter(|jackpots| jackpots.closed) else { return Ok(()) };
        let away = versions.agents.iter().filter(|it| !it.connected && versions.knows_every_pit());
        let away: Vec<_> = away.map(|agent| agent.pit.to_string()).collect();
        if jackpots.unchecked && !away.is_empty() {
            refuse!(
                InDoubt,
                "The jackpots wait for {}. To give one up, run `pitlink upgrade` and then `pitlink write-off`.",
                listed("pit", &away)
            );
        }
        let on_its_way =
            |it: &MissingPit| it.state == Presence::Awaited && !away.contains(&it.pit.to_string());
        if !jackpots.missing_pits.iter().any(on_its_way) || Instant::now() >= deadline {
            return Ok(());
        }
        sleep(POLL_INTERVAL).await;
    }
}
