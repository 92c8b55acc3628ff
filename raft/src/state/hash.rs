//! The hashes by which replicas are compared.

use std::io;
use std::sync::PoisonError;

use pitlink_ledger::{Ledger, Position};
use pitlink_proto::Record;

use super::database::regime_row;
use super::{JournalHash, Store};

/// One node at one moment. Nodes with the same `applied_index` must agree in all the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StateHash {
    pub applied_index: Option<u64>,
    pub position: Position,
    pub journal: JournalHash,
    /// Over the ledger in memory: its head, regime, links, tables, staff and unsettled hits.
    pub state: JournalHash,
}

impl Store {
    pub async fn state_hash(&self) -> StateHash {
        // A copy is much quicker than the encoding, and apply waits only for the copy.
        let (ledger, progress) = {
            let ledger = self.ledger.read().await;
            (ledger.clone(), *self.ledger_progress.lock().unwrap_or_else(PoisonError::into_inner))
        };
        let hashed = tokio::task::spawn_blocking(move || hash(&ledger)).await;
        // It fails only when the runtime shuts down, which is about to end the caller too.
        let Ok(state) = hashed else { return std::future::pending().await };
        StateHash {
            applied_index: progress.applied.map(|id| id.index),
            position: progress.position,
            journal: progress.hash,
            state,
        }
    }

    /// The chain's hash as stored beside the entry at `position`. It blocks.
    pub fn journal_hash(&self, position: Position) -> io::Result<JournalHash> {
        if position == Position(0) {
            return Ok(JournalHash::default());
        }
        let record = self.database.with(|database| database.journal_record(position))?;
        let hash = record.and_then(|record| record.first_chunk().copied()).map(JournalHash);
        hash.ok_or_else(|| io::Error::other(format!("the journal lacks entry {position}")))
    }
}

fn hash(ledger: &Ledger) -> JournalHash {
    let rows = std::iter::once(ledger.head().to_bytes())
        .chain(regime_row(ledger))
        .chain(ledger.links().map(Record::to_bytes))
        .chain(ledger.tables().map(Record::to_bytes))
        .chain(ledger.staff().map(Record::to_bytes))
        .chain(ledger.unsettled_hits().map(Record::to_bytes));
    rows.fold(JournalHash::default(), |hash, row| hash.followed_by(&row))
}
