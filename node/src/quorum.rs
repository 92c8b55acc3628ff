//! Knowing whether this node is up to date.
//!
//! Hearing from a leader proves nothing, since that leader may itself be cut off. So several times
//! a second the node does what a linearizable read does. Each success becomes a pulse to the
//! agents, and a failure sends them to another node.

use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{Instant, sleep};
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use crate::state::{Contact, State};

const PULSE_INTERVAL: Duration = Duration::from_millis(200);
const CHECK_TIMEOUT: Duration = Duration::from_millis(1_500);

/// Runs until it is dropped, and sends the result of every check, changed or not.
pub(crate) async fn watch(state: State, contact: watch::Sender<Contact>, health: HealthReporter) {
    loop {
        let now = match state.replica.barrier(Instant::now() + CHECK_TIMEOUT).await {
            Ok(()) if state.find_the_time().await.is_ok() => Contact::UpToDate,
            _ => Contact::NoQuorum,
        };
        if contact.send_replace(now) != now {
            match now {
                Contact::UpToDate => tracing::info!("in contact with a quorum"),
                Contact::NoQuorum => tracing::warn!("lost contact with the quorum"),
            }
            report(&health, now).await;
        }
        sleep(PULSE_INTERVAL).await;
    }
}

pub(crate) async fn report(health: &HealthReporter, contact: Contact) {
    let status = match contact {
        Contact::UpToDate => ServingStatus::Serving,
        Contact::NoQuorum => ServingStatus::NotServing,
    };
    for service in ["", "pitlink.v1.AgentService", "pitlink.v1.OperatorService"] {
        health.set_service_status(service, status).await;
    }
}
