//! Watching over the data folder, and leaving service when it cannot be trusted.
//!
//! Three things are found here: bytes that have gone bad, a folder that was taken away, and a log
//! that was put back to an earlier day. The last looks whole from within, so the other members say
//! in every call how many committed entries they know this node to have synced.

use std::io;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, SystemTime};

use openraft::LogIdOptionExt;
use pitlink_ledger::{Fault, NodeId};
use tokio::time::sleep;
use tonic::Status;

use super::Replica;
use super::core::Core;
use crate::damage::{Damage, Loss};
use crate::data_dir::has_lost_its_name;
use crate::rocks::blocking;

const LOOK_INTERVAL: Duration = Duration::from_millis(500);
/// How a damaged node's every answer to its peers begins.
pub(super) const OUT_OF_SERVICE: &str = "it is out of service";

impl Replica {
    /// Why it has left service, if its data is to blame.
    pub fn damage(&self) -> Option<&str> {
        self.0.core.damage.get().map(|damage| damage.cause.as_str())
    }

    /// When a scrub last found the log and the state sound.
    pub fn scrubbed_at(&self) -> Option<SystemTime> {
        self.0.core.store.scrub.passed_at()
    }

    /// For a replica that has stopped with [`Replica::damage`]. Closes its folder, so that
    /// [`crate::heal()`] can have it, and returns once that has done its work.
    pub async fn await_healing(&self) {
        let core = self.0.core.clone();
        let Some(damage) = core.damage.get().cloned() else { return };
        if let Err(error) = core.raft.shutdown().await {
            tracing::debug!(%error, "Raft did not end cleanly");
        }
        let dir = core.dir.clone();
        if let Err(error) = blocking(move || damage.note(&dir)).await {
            tracing::error!(%error, "the damage cannot be noted, so heal this node before a restart");
            self.shutdown().await;
            return std::future::pending().await;
        }
        self.shutdown().await;
        loop {
            sleep(LOOK_INTERVAL).await;
            let core = core.clone();
            // Deleting the folder takes the note away too.
            let healed = move || Ok(Damage::noted(&core.dir).is_none() && !core.store.is_missing());
            if blocking(healed).await.unwrap_or(false) {
                return;
            }
        }
    }
}

impl Core {
    fn leave_service(&self, loss: Loss, cause: String) {
        if !self.stopping.is_cancelled()
            && self.damage.set(Damage { loss, cause: cause.clone() }).is_ok()
        {
            tracing::error!(%cause, "this node is out of service; run `pitlink heal` on it");
            self.condition.retire();
            self.update_candidacy();
            self.stop(Fault(cause));
        }
    }

    /// It blocks.
    fn misses_its_folder(&self) -> bool {
        has_lost_its_name(&self.dir)
            || self.store.is_missing()
            || self.log.require_in_place().is_err()
    }

    pub(super) fn check_not_damaged(&self) -> Result<(), Status> {
        let refusal = |it: &Damage| Status::unavailable(format!("{OUT_OF_SERVICE}: {}", it.cause));
        self.damage.get().map(refusal).map_or(Ok(()), Err)
    }

    /// How many committed entries this node has synced.
    pub(super) fn kept(&self) -> u64 {
        self.log.written().min(self.store.progress().applied.next_index())
    }

    /// Takes `member`'s word that this node had synced so many.
    pub(crate) fn hear(&self, member: NodeId, heard: u64) -> Result<(), Status> {
        // In this order, since a snapshot reaches the state before the log.
        let has = self.log.extent().1.next_index().max(self.store.progress().applied.next_index());
        if heard > has {
            let cause = format!(
                "its data is older than it was: it has {has} log entries, and node {member} knows \
                 that it had {heard}"
            );
            self.leave_service(Loss::Memory, cause);
        }
        self.check_not_damaged()
    }
}

/// The thread ends when the scrub is stopped.
pub(super) fn start_scrub(core: Arc<Core>) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().name("scrub".into()).spawn(move || {
        let Core { log, store, .. } = &*core;
        let found =
            store.scrub.run(|pace| log.scrub(pace).and_then(|()| store.verify_on_disk(pace)));
        // A folder that is gone is for `watch_folder`, since it may be put back.
        if let Some(error) = found.filter(|_| !core.misses_its_folder()) {
            core.leave_service(Loss::Bytes, format!("its data is damaged ({error})"));
        }
    })
}

/// Returns once the folder has been missed twice running. A snapshot's arrival can explain once.
pub(super) async fn watch_folder(core: &Arc<Core>) {
    let mut missed = false;
    loop {
        sleep(LOOK_INTERVAL).await;
        let looking = core.clone();
        let gone = blocking(move || Ok(looking.misses_its_folder())).await.unwrap_or(false);
        if std::mem::replace(&mut missed, gone) && gone {
            let cause = format!(
                "all or part of {} was deleted or moved while the node ran; put it back as it \
                 was, or run `pitlink heal` on this node",
                core.dir.display()
            );
            tracing::error!(%cause, "the replica has stopped");
            return core.stop(Fault(cause));
        }
    }
}
