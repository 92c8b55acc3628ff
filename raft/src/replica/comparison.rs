//! Checking, in the background, that the replicas are alike.
//!
//! The journal is a hash chain, so one hash at a position that both nodes have covers everything
//! before it. The hot state has no past: it is compared whenever both have applied the same entry.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::join_all;
use pitlink_ledger::Position;
use pitlink_proto::pb;
use tokio::time::{sleep, timeout};
use tonic::Status;

use super::Replica;
use super::core::Core;
use super::findings::Comparison;
use crate::peer::Lane;
use crate::rocks::blocking;
use crate::{JournalHash, Member, StateHash, batch};

const INTERVAL: Duration = Duration::from_secs(3);
/// Hashing the hot state takes time by the table, so a large floor is compared less often.
const INTERVAL_PER_TABLE: Duration = Duration::from_millis(5);

impl Replica {
    /// This node's hashes as far as it has applied. It needs no quorum.
    pub async fn state_hash(&self) -> StateHash {
        self.0.core.store.state_hash().await
    }
}

impl Core {
    pub(crate) async fn answer_comparison(
        &self,
        asked: pb::CompareRequest,
    ) -> Result<pb::CompareResponse, Status> {
        let progress = self.store.progress();
        let position = progress.position.min(Position(asked.journal_position));
        let mut state_hash = Bytes::new();
        if progress.applied.map(|id| id.index) == asked.applied_index {
            let own = self.store.state_hash().await;
            if own.applied_index == asked.applied_index {
                state_hash = Bytes::copy_from_slice(&own.state.0);
            }
        }
        let journal_hash = Bytes::copy_from_slice(&self.journal_hash(position).await?.0);
        Ok(pb::CompareResponse { journal_position: position.0, journal_hash, state_hash })
    }

    async fn journal_hash(&self, position: Position) -> Result<JournalHash, Status> {
        // Each read of a hung disk would hold a thread.
        if self.disk_stalled_for().is_some() {
            return Err(Status::unavailable("the disk hangs"));
        }
        let store = self.store.clone();
        let read = blocking(move || store.journal_hash(position)).await;
        read.map_err(|error| Status::unavailable(error.to_string()))
    }
}

pub(super) async fn run(core: &Core) {
    loop {
        let tables = core.store.ledger.read().await.tables().count();
        sleep(INTERVAL.max(INTERVAL_PER_TABLE * tables.try_into().unwrap_or(u32::MAX))).await;
        let others: Vec<_> = core.view().members().filter(|it| it.id != core.id).cloned().collect();
        core.comparisons.lock().retain(|id, _| others.iter().any(|member| member.id == *id));
        if others.is_empty() || core.condition.check_not_dark().is_err() {
            continue;
        }
        let own = core.store.state_hash().await;
        // One that fails is not noted, so its time grows old.
        join_all(others.iter().map(|other| timeout(INTERVAL, compare(core, own, other)))).await;
    }
}

async fn compare(core: &Core, own: StateHash, other: &Member) -> Result<(), Status> {
    let request =
        pb::CompareRequest { journal_position: own.position.0, applied_index: own.applied_index };
    let theirs = core.directory.client(other, Lane::Control).compare(request).await?.into_inner();
    let position = Position(theirs.journal_position);
    let journal_differs = core.journal_hash(position).await?.0[..] != theirs.journal_hash[..];

    let mut comparisons = core.comparisons.lock();
    let known = comparisons.entry(other.id).or_default();
    let state_differs = if theirs.state_hash.is_empty() {
        known.state_differs
    } else {
        own.state.0[..] != theirs.state_hash[..]
    };
    let found = Comparison { at: batch::now(), journal_differs, state_differs };
    if found.differs() && !known.differs() {
        tracing::error!(
            node = %other.id, %position, journal_differs, state_differs,
            "the replicas differ; keep both data folders, and replace the node that differs from the rest"
        );
    }
    *known = found;
    Ok(())
}
