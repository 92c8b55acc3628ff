//! Keeping the journal told of which binary this node runs.

use std::time::Duration;

use pitlink_ledger::Operation;

use crate::binary;
use crate::state::{Contact, State};

const REPEAT_PAUSE: Duration = Duration::from_secs(1);

/// Runs until it is dropped. It writes an entry only when the journal has another build for this
/// node, so a restart adds none.
pub(crate) async fn keep_on_record(state: State) {
    let Ok(build) = tokio::task::spawn_blocking(binary::read).await else { return };
    let mut contact = state.contact.clone();
    let record = Operation::RecordBuild(build.clone());
    loop {
        let current = *contact.borrow_and_update() == Contact::UpToDate;
        if current
            && state.replica.level() >= record.level()
            && state.replica.ledger().await.regime().builds.get(&state.id) != Some(&build)
        {
            let reason = format!("Node {} runs {build}.", state.id);
            if let Err(status) = state.enter(record.clone(), reason).await {
                tracing::debug!(cause = status.message(), "the build is not yet on record");
            }
            tokio::time::sleep(REPEAT_PAUSE).await;
        }
        if contact.changed().await.is_err() {
            return;
        }
    }
}
