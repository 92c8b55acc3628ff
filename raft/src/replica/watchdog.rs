//! Keeping a node out of the leader's role while it is dark or its disk hangs.
//!
//! Heartbeats never touch the disk, so Raft alone would let a leader that can store nothing keep
//! its role for ever. Such a leader first offers the role to a fit voter. Then, whether or not that
//! worked, it calls nobody until its disk answers, and the others elect as if it had died.

use std::time::Duration;

use tokio::time::{sleep, timeout};

use super::Replica;
use super::core::Core;
use crate::{DARK_MAX, TooLong};

/// One write of the log, or the apply of one entry, that takes this long counts as hung.
const STALL: Duration = Duration::from_millis(1_500);
const HAND_OVER_TIMEOUT: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);

impl Replica {
    /// For `time` from now this node sends and answers no Raft traffic, takes no proposal and
    /// stands in no election. It still reports its status. A zero time or a restart ends it early.
    pub fn go_dark(&self, time: Duration) -> Result<(), TooLong> {
        if time > DARK_MAX {
            return Err(TooLong);
        }
        self.0.core.condition.darken(time);
        self.0.core.update_candidacy();
        tracing::warn!(seconds = time.as_secs_f64(), "dark for a drill");
        Ok(())
    }
}

impl Core {
    pub(super) fn disk_stalled_for(&self) -> Option<Duration> {
        self.log_writing.elapsed().max(self.store.applying.elapsed()).filter(|time| *time >= STALL)
    }

    pub(super) fn update_candidacy(&self) {
        self.raft.runtime_config().elect(self.condition.may_stand());
    }
}

pub(super) async fn run(core: &Core) {
    let mut was_stalled = false;
    loop {
        sleep(INTERVAL).await;
        let stalled = core.disk_stalled_for().is_some();
        if stalled && !was_stalled {
            tracing::error!("the disk hangs; this node will not lead until it answers");
            // Raft may itself be waiting for the disk, and never get to this.
            let _ = timeout(HAND_OVER_TIMEOUT, hand_over(core)).await;
        } else if was_stalled && !stalled {
            tracing::info!("the disk answers again");
        }
        was_stalled = stalled;
        core.condition.set_muted(stalled);
        core.update_candidacy();
    }
}

async fn hand_over(core: &Core) {
    if let Ok(Some(successor)) = core.abdicate(None).await {
        core.await_view(|view| view.leader == Some(successor)).await;
    }
}
