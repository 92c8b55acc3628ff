//! When to take a snapshot, and how much of the log to purge after it.

use std::sync::Arc;
use std::time::Duration;

use openraft::LogIdOptionExt;
use openraft::async_runtime::WatchReceiver;
use openraft::errors::Fatal;
use tokio::sync::watch;

use crate::SnapshotSettings;
use crate::log::LogReader;
use crate::state::Raft;
use crate::types::Types;

const INTERVAL: Duration = Duration::from_millis(100);
/// How far the log may grow while a transfer holds it.
const HELD_BYTES_MAX: u64 = 4 << 30;

/// The snapshots that are being sent. Their followers will need the entries that come after them,
/// and if those were purged meanwhile, a long transfer would only ever lead to the next.
#[derive(Clone, Default)]
pub(crate) struct Transfers(Arc<watch::Sender<()>>);

impl Transfers {
    /// The log is held until the result is dropped.
    pub fn begin(&self) -> watch::Receiver<()> {
        self.0.subscribe()
    }

    fn any(&self) -> bool {
        self.0.receiver_count() > 0
    }
}

pub(crate) async fn run(
    raft: &Raft,
    log: LogReader,
    settings: SnapshotSettings,
    transfers: Transfers,
) -> Result<(), Fatal<Types>> {
    let mut was_sending = false;
    loop {
        tokio::time::sleep(INTERVAL).await;
        let (applied, covered, purged) = {
            let metrics = raft.data_metrics();
            let metrics = metrics.borrow_watched();
            (
                metrics.last_applied.next_index(),
                metrics.snapshot.next_index(),
                metrics.purged.next_index(),
            )
        };
        if applied.saturating_sub(covered) >= settings.every_entries
            || log.bytes(covered..applied) >= settings.every_bytes
        {
            raft.trigger().snapshot().await?;
        }

        // One more turn after a transfer lets Raft begin to replicate, which holds the log itself.
        let sending = transfers.any();
        let held = (sending || was_sending) && log.bytes(0..u64::MAX) < HELD_BYTES_MAX;
        was_sending = sending;
        let keep_from = covered.saturating_sub(settings.keep_entries);
        let keep_from = keep_from.max(log.reach_back(covered, settings.keep_bytes)).min(covered);
        if keep_from > purged && !held {
            raft.trigger().purge_log(keep_from - 1).await?;
        }
    }
}
