//! What an agent tells its monitoring.

use std::sync::Arc;

use pitlink_ledger::PitName;
use pitlink_rocks::Scrub;
use pitlink_web::monitor::{Monitored, PART_PATIENCE, Process, Scrape};
use tokio::sync::watch;

use crate::engine::{Handle, Message, Vitals};
use crate::outbox::Trouble;

pub(crate) struct AgentMetrics {
    engine: Handle,
    process: Process,
    scrub: Arc<Scrub>,
    nearest_pit: watch::Receiver<Option<PitName>>,
}

impl AgentMetrics {
    pub fn new(
        engine: Handle,
        process: Process,
        scrub: Arc<Scrub>,
        nearest_pit: watch::Receiver<Option<PitName>>,
    ) -> AgentMetrics {
        AgentMetrics { engine, process, scrub, nearest_pit }
    }

    async fn vitals(&self) -> Result<Vitals, String> {
        let asked = self.engine.ask(|reply| Message::Vitals { reply }).await;
        asked.map_err(|refusal| refusal.message)
    }
}

impl Monitored for AgentMetrics {
    async fn metrics(&self, scrape: &mut Scrape) {
        self.process.report(scrape).await;
        let vitals = tokio::time::timeout(PART_PATIENCE, self.vitals()).await;
        let vitals = vitals.ok().and_then(Result::ok);
        scrape.gauge(
            "pitlink_agent_outbox_failed",
            "Whether the outbox cannot be written, or a write to it hangs.",
            vitals.as_ref().is_none_or(|vitals| vitals.failure.is_some()),
        );
        if let Some(vitals) = vitals {
            let trouble = vitals.failure.as_ref().map(|failure| &failure.trouble);
            Process::report_data(
                matches!(trouble, Some(Trouble::Damaged(_))),
                self.scrub.passed_at(),
                scrape,
            );
            report(&vitals, scrape);
        }
    }

    async fn live(&self) -> Result<(), String> {
        self.vitals().await.map(drop)
    }

    async fn ready(&self) -> Result<(), String> {
        match self.vitals().await? {
            Vitals { failure: Some(error), depth, .. } => {
                Err(format!("No input is taken: {error}. {depth} events are left to deliver."))
            }
            Vitals { fenced: true, depth, .. } => {
                Err(format!("Another controller has this pit. {depth} events are left to deliver."))
            }
            Vitals { cut_off: true, .. } => {
                Err("The pit is cut off from the cluster. Check the network.".into())
            }
            Vitals { recovering: 1.., depth, .. } => {
                Err(format!("The restored cluster is still owed {depth} events."))
            }
            Vitals { pit, census, .. } if census.tables == 0 => {
                let advice = match &*self.nearest_pit.borrow() {
                    Some(nearest) => format!("Was the certificate meant for pit {nearest}?"),
                    None => "Check the certificate, or apply a floor that has one.".into(),
                };
                Err(format!("The floor has no table in pit {pit}. {advice}"))
            }
            Vitals { depth, census, .. } if depth >= census.depth_max => {
                Err(format!("The outbox is full, with {depth} events."))
            }
            _ => Ok(()),
        }
    }
}

fn report(vitals: &Vitals, scrape: &mut Scrape) {
    let Vitals { pit, cut_off, offline, depth, retained, recovering, census, counters, .. } =
        vitals;
    scrape.registry(counters);
    scrape.gauges("pitlink_agent_info", "Always 1.", ["pit"], [([pit.to_string()], true)]);
    scrape.gauge("pitlink_agent_connected", "Whether it hears from a quorum.", !cut_off);
    scrape.gauge("pitlink_agent_fenced", "Whether another controller has its pit.", vitals.fenced);
    scrape.gauge("pitlink_agent_offline_seconds", "How long it has been cut off, or 0.", *offline);
    scrape.gauge("pitlink_agent_tables", "The pit's tables.", census.tables);
    scrape.gauge(
        "pitlink_agent_tables_past_offline_limit",
        "Tables with a sensor that takes no wager until the pit is back.",
        census.past_offline_limit,
    );
    scrape.gauge(
        "pitlink_agent_tables_recovering",
        "Tables that are bringing a restored cluster up to date.",
        *recovering,
    );
    scrape.gauge("pitlink_agent_outbox_events", "Events that await an answer.", *depth);
    scrape.gauge(
        "pitlink_agent_outbox_limit_events",
        "How many of those it takes to refuse START GAME.",
        census.depth_max,
    );
    scrape.gauge(
        "pitlink_agent_outbox_age_seconds",
        "How long the oldest of them has waited, or 0.",
        census.oldest_wait,
    );
    scrape.gauge("pitlink_agent_retained_events", "Answered events kept for a restore.", *retained);
}
