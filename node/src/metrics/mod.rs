//! What a node tells its monitoring.
//!
//! No label names a table or a pit, so the number of series grows only with the meters.

mod books;
mod replica;

use pitlink_ledger::Level;
use pitlink_raft::Role;
use pitlink_web::monitor::{Monitored, PART_PATIENCE, Process, Scrape};
use prometheus::Registry;

use crate::Config;
use crate::state::State;
use books::Figures;

pub(crate) struct NodeMetrics {
    state: State,
    registry: Registry,
    process: Process,
}

impl NodeMetrics {
    pub fn new(state: State, registry: Registry, config: &Config) -> NodeMetrics {
        let process = Process::new(config.data_dir.clone(), state.credentials.clone());
        NodeMetrics { state, registry, process }
    }
}

impl Monitored for NodeMetrics {
    async fn metrics(&self, scrape: &mut Scrape) {
        let State { replica, fanout, tally, .. } = &self.state;
        scrape.registry(&self.registry);
        scrape.registry(&tally.registry);
        scrape.gauge(
            "pitlink_has_quorum",
            "Whether a quorum has just confirmed that this node is up to date.",
            self.state.has_quorum(),
        );
        replica::report(&replica.status(), scrape);
        scrape.gauge("pitlink_rules_level", "The rules level in force.", replica.level().0);
        let agents = fanout.agents();
        scrape.gauge(
            "pitlink_older_agents",
            "Agents with a session here that lack this node's newest rules level.",
            agents.iter().filter(|(_, build)| build.newest_level < Level::NEWEST).count(),
        );
        scrape.gauge(
            "pitlink_fenced_controllers",
            "Agents with a session here whose pit another controller has.",
            fanout.attendants().iter().filter(|it| it.fenced).count(),
        );
        self.process.report(scrape).await;
        Process::report_data(replica.damage().is_some(), replica.scrubbed_at(), scrape);
        let connected = fanout.pits();
        let reading =
            async { Figures::of(&*replica.ledger().await, &connected, replica.clock().now()) };
        if let Ok(figures) = tokio::time::timeout(PART_PATIENCE, reading).await {
            figures.report(scrape);
        }
    }

    async fn live(&self) -> Result<(), String> {
        // No restart mends damage.
        let replica = &self.state.replica;
        if replica.status().role == Role::Stopped && replica.damage().is_none() {
            return Err("The replica has stopped. The log says why.".into());
        }
        // An apply that hangs holds this.
        drop(self.state.replica.ledger().await);
        Ok(())
    }

    async fn ready(&self) -> Result<(), String> {
        let status = self.state.replica.status();
        if let Some(cause) = self.state.replica.damage() {
            Err(format!("The node is out of service: {cause}. Run `pitlink heal` on it."))
        } else if let Err(lapse) = self.state.credentials.check_dates() {
            Err(format!("No agent can connect: {lapse}."))
        } else if self.state.closing.is_cancelled() || status.role == Role::Stopped {
            Err("The node is stopping.".into())
        } else if let Some(lasted) = status.disk_stalled_for {
            Err(format!("A write has hung for {} s. Look at the disk.", lasted.as_secs()))
        } else if let Some(left) = status.dark_for {
            Err(format!("A drill keeps the node dark for another {} s.", left.as_secs()))
        } else if !self.state.has_quorum() {
            Err("The node has no quorum. Run `pitlink status`.".into())
        } else {
            Ok(())
        }
    }
}
